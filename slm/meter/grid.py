"""Where intervals begin, in samples from the start of the measurement."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

import numpy as np

from slm.levels import Integers


class Grid(Protocol):
    """A division of time into numbered intervals."""

    def index(self, positions: Integers) -> Integers:
        """Return the number of the interval that holds each sample."""

    def start(self, indices: Integers) -> Integers:
        """Return the first sample of each interval."""


@dataclass(frozen=True)
class EvenGrid:
    """Intervals of one length. It is an exact fraction of samples, so they never drift."""

    length: Fraction
    origin: int = 0

    @classmethod
    def of(cls, seconds: float, sample_rate: int, origin: int = 0) -> "EvenGrid":
        """Return intervals of `seconds`, one of which starts at sample `origin`."""
        return cls(Fraction(seconds).limit_denominator(100_000) * sample_rate, origin)

    def index(self, positions: Integers) -> Integers:
        """Return the number of the interval that holds each sample."""
        return (positions - self.origin) * self.length.denominator // self.length.numerator

    def start(self, indices: Integers) -> Integers:
        """Return the first sample of each interval."""
        return self.origin - (-indices * self.length.numerator // self.length.denominator)


def boundaries(grid: Grid, after: int, up_to: int) -> Integers:
    """Return the interval starts that lie after one sample and no later than another."""
    first, last = grid.index(np.array([after, up_to]))
    return grid.start(np.arange(first + 1, last + 1))
