"""A device with a clock of its own, for faults and lengths of time that no real one offers."""

import time
from datetime import datetime

import numpy as np

from slm.io.capture import now
from slm.io.devices import Device
from slm.io.driver import Block
from slm.live.measurement import Measurement, Plan
from slm.live.timekeeper import Gap
from slm.meter.calibration import Calibration
from slm.meter.settings import Settings, Setup
from tests.support import ONE_PASCAL_DB, tone

RATE = 16000
BLOCK = RATE // 50
FULL_SCALE_DB = 140.0
NOON = datetime.fromisoformat("2026-05-04T12:00:00+00:00")


def sound(level_db, seconds, frequency_hz=1000.0):
    return tone(frequency_hz, seconds, RATE, rms=10 ** ((level_db - FULL_SCALE_DB) / 20))


def calibrator(seconds):
    return sound(ONE_PASCAL_DB, seconds)


def timed(samples, at=0.0):
    """Return the blocks of audio that begins `at` seconds in, each arriving on time."""
    return [
        Block(samples[first : first + BLOCK], at + min(first + BLOCK, samples.size) / RATE)
        for first in range(0, samples.size, BLOCK)
    ]


def fake_input(blocks, start=NOON):
    """Return a stand-in for `Input` that hands over these blocks at once. None is a wait."""

    class Fake:
        name, channel, sample_rate = "fake <b>mic</b>", 1, RATE
        device = Device(0, name, "none", 1, RATE, True)

        def __init__(self, *_choice):
            self._blocks = iter(blocks)
            self._origin = now() + start.timestamp() - time.time()

        def start(self):
            pass

        close = restart = start

        def read(self, _timeout_s):
            if (block := next(self._blocks)) is None:
                return None
            samples = block.samples.astype(np.float32).astype(np.float64)
            return block._replace(samples=samples, arrived=self._origin + block.arrived)

    return Fake


class Run:
    """A measurement that is fed by hand, and what it has given out."""

    def __init__(self, start=NOON, metrics="LAeq,LAFmin,LAFmax", interval_s=1.0, **plan):
        self.intervals = []
        settings = Settings.of(metrics=metrics, interval_s=interval_s)
        self.measurement = Measurement(
            Setup(RATE, settings, Calibration(FULL_SCALE_DB, "option")),
            start,
            Plan(**plan, on_intervals=[self.intervals.extend]),
        )

    def play(self, samples, block=RATE // 2):
        for first in range(0, samples.size, block):
            self.measurement.take(samples[first : first + block])

    def lose(self, seconds):
        self.measurement.take(Gap(round(seconds * RATE), "a test"))

    @property
    def kinds(self):
        return [notice.kind for notice in self.measurement.notices]
