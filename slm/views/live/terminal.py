"""Shows the screen and reads the keys, in threads, so that a slow terminal delays no measuring."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from rich.console import Console
from rich.control import Control
from rich.segment import ControlType, Segment, Segments
from rich.style import Style

from slm.live.snapshot import Snapshot
from slm.views.live.drawing import TO_ASCII
from slm.views.live.screen import KEYS, Line, Screen

_POLL_S = 0.1
_ERASE_LINE = Control((ControlType.ERASE_IN_LINE, 2)).segment


class _Painter:
    """Draws the latest snapshot, and of that only the lines that have changed."""

    def __init__(self, console: Console, screen: Screen) -> None:
        self._console, self._screen = console, screen
        self._snapshot: Snapshot | None = None
        self._wake = threading.Event()
        self._drawn: list[Line] = []
        self._size = console.size

    def show(self, snapshot: Snapshot | None) -> None:
        self._snapshot = snapshot
        self._wake.set()

    def run(self) -> None:
        with suppress(OSError):
            while self._wake.wait():
                self._wake.clear()
                if not (snapshot := self._snapshot):
                    return
                self._draw(snapshot)

    def _draw(self, snapshot: Snapshot) -> None:
        console, segments = self._console, []
        if (size := console.size) != self._size or not self._drawn:
            self._size, self._drawn = size, []
            segments.append(Control.clear().segment)
        lines = self._screen.lines(snapshot, size.width, size.height)
        ascii_only = not console.encoding.startswith("utf")
        for row, line in enumerate(lines):
            if self._drawn[row : row + 1] != [line]:
                segments += [Control.move_to(0, row).segment, _ERASE_LINE]
                segments += [
                    Segment(
                        text.translate(TO_ASCII) if ascii_only else text,
                        Style.parse(style or "none"),
                    )
                    for text, style in line
                ]
        self._drawn = lines
        console.print(Segments(segments), end="", crop=False)


def has_screen() -> bool:
    """Return whether standard output is a terminal that can be drawn on."""
    return sys.stdout.isatty() and not Console().is_dumb_terminal


@contextmanager
def live_terminal(
    console: Console, address: str | None, act: Callable[[str], None], stop: Callable[[], None]
) -> Iterator[Callable[[Snapshot], None]]:
    """Take over the terminal, and give a function that shows a snapshot.

    `address` is that of the live page. Keys call `act` with "pause", "reset" or "mark", or `stop`.
    """
    painter, ended = _Painter(console, Screen(address)), threading.Event()

    def read_keys(next_key: Callable[[], str]) -> None:
        with suppress(OSError, EOFError):
            while not ended.is_set():
                if (action := KEYS.get(next_key().lower().replace(" ", "p"))) == "quit":
                    stop()
                elif action:
                    act(action)

    with ExitStack() as stack:
        _take_screen(console, True)
        stack.callback(_take_screen, console, False)
        threads = [threading.Thread(target=painter.run, daemon=True)]
        if sys.stdin and sys.stdin.isatty():
            keys = stack.enter_context(_keyboard())
            threads.append(threading.Thread(target=read_keys, args=(keys,), daemon=True))
        for thread in threads:
            thread.start()
            stack.callback(thread.join, 1)
        stack.callback(painter.show, None)
        stack.callback(ended.set)
        yield painter.show


def _take_screen(console: Console, taken: bool) -> None:
    # A terminal that has gone must not keep the files from being closed.
    with suppress(OSError):
        console.set_alt_screen(taken)
        console.show_cursor(not taken)


if sys.platform == "win32":

    @contextmanager
    def _keyboard() -> Iterator[Callable[[], str]]:
        import msvcrt
        import time

        def next_key() -> str:
            time.sleep(0 if msvcrt.kbhit() else _POLL_S)
            key = msvcrt.getwch() if msvcrt.kbhit() else ""
            # Arrows and function keys come as a prefix and a letter.
            return key + msvcrt.getwch() if key in ("\0", "\xe0") else key

        yield next_key

else:

    @contextmanager
    def _keyboard() -> Iterator[Callable[[], str]]:
        import select
        import termios
        import tty

        keyboard = sys.stdin.fileno()

        def next_key() -> str:
            if not select.select([keyboard], [], [], _POLL_S)[0]:
                return ""
            # All at once, so that neither the escape sequence of F3 nor a paste is taken for keys.
            if not (typed := os.read(keyboard, 4096)):
                raise EOFError
            return typed.decode(errors="replace").strip("\r\n")

        before = termios.tcgetattr(keyboard)
        tty.setcbreak(keyboard)
        # Ctrl-Z would stop the measuring, and leave the shell on the meter's screen.
        modes = termios.tcgetattr(keyboard)
        modes[tty.CC][termios.VSUSP] = os.fpathconf(keyboard, "PC_VDISABLE")
        termios.tcsetattr(keyboard, termios.TCSANOW, modes)
        try:
            yield next_key
        finally:
            with suppress(termios.error):
                termios.tcsetattr(keyboard, termios.TCSANOW, before)
