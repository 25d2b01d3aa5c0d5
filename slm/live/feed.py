"""A device that is kept going: its audio and gaps in order, through stalls and unplugging."""

import threading
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta, tzinfo
from time import time

from slm.errors import InputError
from slm.io.capture import now
from slm.io.devices import SILENT_S, STARTING_S, Input
from slm.levels import Floats
from slm.live.notices import Notify
from slm.live.timekeeper import Gap, Timekeeper

_POLL_S = 0.1
_RETRY_S = (0.5, 1.0, 1.0, 2.0, 2.0, 2.0, 5.0)
_CLOCK_SET_S = 2.0


class Feed:
    """Reads an input that has been started. No call waits for more than a tenth of a second.

    Attributes
    ----------
    lost : bool
        The device has stopped sending, and a thread is trying to open it again.
    """

    def __init__(self, source: Input, notify: Notify) -> None:
        self.lost = False
        self.timekeeper = Timekeeper(source.sample_rate)
        self._source, self._notify = source, notify
        # Polls are counted, not timed, so that a pause of this process is no fault of the device.
        self._polls_left = round(STARTING_S / _POLL_S)
        self._reopening: threading.Thread | None = None
        self._closed = threading.Event()
        self._epoch = time() - now()

    def start_time(self, zone: tzinfo) -> datetime:
        """Return the time of the first frame, to the nearest second."""
        return datetime.fromtimestamp(round(self._epoch + (self.timekeeper.origin or now())), zone)

    def poll(self) -> Iterator[Floats | Gap]:
        """Yield what has come, which may be nothing."""
        if self._reopening:
            self._reopening.join(_POLL_S)
            if not self._reopening.is_alive():
                self._reopening, self._polls_left = None, round(STARTING_S / _POLL_S)
            yield from self.timekeeper.wait(now())
        elif block := self._source.read(_POLL_S):
            self._polls_left = round(SILENT_S / _POLL_S)
            if self.lost:
                self.lost = False
                self._notify("reconnected", "The device is back.")
            yield from self.timekeeper.add(block)
        else:
            self._polls_left -= 1
            if self.lost:
                yield from self.timekeeper.wait(now())
            if self._polls_left <= 0:
                yield from self.timekeeper.release()
                self._lose()
        self._watch_clock()

    def close(self) -> None:
        """Let go of the device, also in the middle of opening it."""
        self._closed.set()
        self._source.close()

    def _lose(self) -> None:
        if self.timekeeper.origin is None:
            raise InputError(
                f"{self._source.name}: the device opened but sends no audio. Check its cable and"
                " its clock source, or choose another from slm devices."
            )
        if not self.lost:
            self.lost = True
            self._notify("lost", "The device is lost: check its cable. Trying to reconnect.")
        self._reopening = threading.Thread(target=self._reopen, name="slm-reopen", daemon=True)
        self._reopening.start()

    def _reopen(self) -> None:
        self._source.close()
        waits = iter(_RETRY_S)
        while not self._closed.wait(next(waits, _RETRY_S[-1])):
            with suppress(InputError, OSError):
                self._source.restart()
                break
        if self._closed.is_set():
            self._source.close()

    def _watch_clock(self) -> None:
        # This thread can be held up between two readings, which is no step of the clock.
        before, clock, after = now(), time(), now()
        step = clock - before - self._epoch
        if abs(step) > _CLOCK_SET_S + after - before:
            self._epoch += step
            self._notify(
                "clock",
                f"The computer's clock was set {'forward' if step > 0 else 'back'} by"
                f" {timedelta(seconds=round(abs(step)))}. Times go on as they were; restart the"
                " meter to follow it.",
            )
