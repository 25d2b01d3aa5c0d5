"""Collectors turn audio into the values that ratings need, all in one pass.

Each kind of `Need` has a module here with `collector(setup, options) -> Collector`, where `setup`
gives the channel's rate, calibration, clip level and start.
"""

from typing import Any, Protocol

from slm.levels import Floats


class Listener(Protocol):
    """Takes one channel in blocks of float64 samples with full scale at 1, in bounded memory."""

    def process(self, samples: Floats) -> None:
        """Take the next block."""

    def skip(self, samples: int) -> None:
        """Leave a gap."""


class Collector(Listener, Protocol):
    """A listener that makes one value of all that it heard."""

    def finish(self) -> Any:
        """Return the value."""
