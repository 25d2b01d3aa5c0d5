"""A device and a measurement, joined."""

import queue
from dataclasses import replace
from datetime import datetime

import numpy as np

from slm.io.devices import Input
from slm.levels import Floats
from slm.live.feed import Feed
from slm.live.measurement import Measurement, Plan
from slm.live.recorder import prepare_folder
from slm.live.timekeeper import Gap
from slm.meter.result import Result
from slm.meter.settings import Setup

COMMANDS = {
    "pause": Measurement.toggle_pause,
    "reset": Measurement.reset,
    "mark": Measurement.mark,
}


class Session:
    """Gets all that is slow done first; `start` then opens the stream.

    Attributes
    ----------
    measurement : Measurement or None
        None until the first audio has come.
    """

    def __init__(self, source: Input, setup: Setup, plan: Plan) -> None:
        self.source, self.setup, self.plan = source, setup, plan
        self.measurement: Measurement | None = None
        self.feed = Feed(source, self._notify)
        self._commands: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._stopped = self._closed = False
        if plan.record:
            prepare_folder(plan.record)
        self._rehearse()

    @property
    def running(self) -> bool:
        """Whether there is more to measure."""
        return not (self._stopped or (self.measurement and self.measurement.done))

    def start(self) -> None:
        """Open the stream."""
        self.source.start()

    def step(self) -> None:
        """Measure what comes within a tenth of a second."""
        while self.measurement and not self._commands.empty():
            COMMANDS[self._commands.get()](self.measurement)
        for item in self.feed.poll():
            self._take(item)

    def command(self, name: str) -> None:
        """Ask for one of COMMANDS, from any thread."""
        self._commands.put(name)

    def stop(self) -> None:
        """Ask for the end, from any thread or a signal handler."""
        self._stopped = True

    def close(self) -> None:
        """Let go of the device and measure the last of its audio."""
        self.stop()
        if not self._closed:
            self._closed = True
            self.feed.close()
            for item in self.feed.timekeeper.release():
                self._take(item)
            self._begun().finish()

    def result(self) -> Result:
        """Return the overall levels so far."""
        measurement = self.measurement or Measurement(self.setup, self._start_time(), Plan())
        return replace(measurement.result(), source=self.source.name, channel=self.source.channel)

    def _rehearse(self) -> None:
        """Run every kernel once, since compiling with the stream open would lose audio."""
        unheard = replace(self.plan, duration_s=None, record=None, on_intervals=[], on_notice=[])
        rehearsal = Measurement(self.setup, self._start_time(), unheard)
        rehearsal.take(np.full(self.setup.sample_rate, 1e-3))
        rehearsal.finish()

    def _take(self, item: Floats | Gap) -> None:
        self._begun().take(item, self.feed.timekeeper.drift_s)

    def _notify(self, kind: str, message: str) -> None:
        if self.measurement:
            self.measurement.notify(kind, message)

    def _begun(self) -> Measurement:
        if self.measurement is None:
            self.measurement = Measurement(self.setup, self._start_time(), self.plan)
        return self.measurement

    def _start_time(self) -> datetime:
        return self.feed.start_time(self.plan.zone)
