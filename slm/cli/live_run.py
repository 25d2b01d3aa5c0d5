"""Runs a live session to its end: displays, signals and the exit status."""

import signal
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import Any

from slm.cli import console
from slm.cli.live_options import Format
from slm.cli.live_output import Output
from slm.live.logs import Logs
from slm.live.session import Session
from slm.live.snapshot import Snapshot, Snapshots, describe_source
from slm.views.live.access import Access
from slm.views.live.terminal import live_terminal
from slm.views.terminal import terminal

# `timeout` and some service managers send one signal twice.
_INSIST_AFTER_S = 2.0


def run_session(
    session: Session,
    form: Format,
    *,
    screen: bool,
    open_logs: Callable[[], Logs] | None,
    web: tuple[Access, int] | None,
) -> int:
    """Measure until told to stop, print the summary and return the exit status."""
    displays: list[Callable[[Snapshot], None]] = []
    address = None
    with ExitStack() as ending, ExitStack() as running:
        if web:
            from slm.views.live.server import PageServer

            server = running.enter_context(closing(PageServer(*web, session.command)))
            displays.append(server.show)
            address = server.address
        session.start()
        signals = ending.enter_context(_stopping_on_signals(session))
        logs = running.enter_context(closing(open_logs())) if open_logs else None
        output = Output(session, form, logs, screen=screen)
        _greet(session, address)
        if screen:
            shown = live_terminal(terminal(), address, session.command, session.stop)
            displays.append(running.enter_context(shown))
        running.callback(session.close)
        snapshots = Snapshots(session)
        while session.running:
            session.step()
            if displays and (snapshot := snapshots.take()):
                for show in displays:
                    show(snapshot)
        running.close()
        output.errors += _failures(session)
        output.summarise()
    for error in output.errors:
        console.error(error)
    return 1 if output.errors else 130 if signal.SIGINT in signals else 0


def _greet(session: Session, address: str | None) -> None:
    shared = " (through the system's mixer, which converts other rates)"
    console.note(
        f"Listening to {describe_source(session)}{shared * session.source.device.converts}."
        " Ctrl-C ends."
    )
    if address:
        console.note(f"The page is at {address}")


def _failures(session: Session) -> Iterator[str]:
    measurement = session.measurement
    if measurement and measurement.done and session.feed.lost:
        yield "The device was lost, and was not back by the end. Check its cable."
    if measurement and measurement.recorder and measurement.recorder.failed:
        yield f"Not all audio could be written to {session.plan.record}. Make room there."


@contextmanager
def _stopping_on_signals(session: Session) -> Iterator[dict[int, float]]:
    """Give the signals received. The first asks for an orderly end, and a later one forces it."""
    received: dict[int, float] = {}

    def stop(number: int, _frame: Any) -> None:
        session.stop()
        if time.monotonic() - received.setdefault(number, time.monotonic()) > _INSIST_AFTER_S:
            raise KeyboardInterrupt

    numbers = [signal.SIGINT, signal.SIGTERM]
    for name in ("SIGHUP", "SIGBREAK"):
        # Under nohup, a closed terminal is no reason to stop.
        if (number := getattr(signal, name, None)) and signal.getsignal(number) != signal.SIG_IGN:
            numbers.append(number)
    before = {number: signal.signal(number, stop) for number in numbers}
    try:
        yield received
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
