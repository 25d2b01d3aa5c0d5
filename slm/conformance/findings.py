"""What the tests found: points, the checks that they make up, and the verdict."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from slm.bands import Band
from slm.conformance.limits import CONFIRMED, Limits
from slm.levels import Floats

METER, FILTERS, WITHDRAWN = "IEC 61672-1:2013", "IEC 61260-1:2014", "IEC 60651 and IEC 537"
FAULTS = "faults"
"""The unit of a check that is right or wrong, with nothing in between."""


class Status(StrEnum):
    """How a point or a check came out."""

    PASSED = "passed"
    FAILED = "failed"
    NOT_APPLICABLE = "not applicable"


class Topic(NamedTuple):
    """What a check is about, and where a standard asks for it."""

    id: str
    name: str
    standard: str
    clause: str = ""
    unit: str = "dB"


@dataclass(frozen=True)
class Point:
    """One figure against its limits. `measured` is None if the sample rate cannot carry it.

    `exact` is the closed form that the goal was rounded from, where there is one.
    """

    label: str
    measured: float | None
    goal: float
    limits: Limits
    exact: float = math.nan
    frequency_hz: float | None = None

    @property
    def deviation(self) -> float:
        """Measured minus goal."""
        return math.nan if self.measured is None else self.measured - self.goal

    @property
    def margin(self) -> float:
        """The distance to the nearer limit, which is negative outside it."""
        return min((room for room, _ in self._room()), default=math.nan)

    @property
    def strain(self) -> float:
        """The share of its tolerance that the point uses; over 1 is a failure."""
        if math.isnan(self.deviation):
            return math.inf
        return max(1 - room / max(abs(limit), 1e-9) for room, limit in self._room())

    @property
    def status(self) -> Status:
        """The verdict. A reading that is not a number fails."""
        if self.measured is None:
            return Status.NOT_APPLICABLE
        return Status.PASSED if self.margin >= 0 else Status.FAILED

    def _room(self) -> list[tuple[float, float]]:
        lower, upper = self.limits.lower, self.limits.upper
        sides = [(self.deviation - lower, lower), (upper - self.deviation, upper)]
        return [(room, limit) for room, limit in sides if math.isfinite(limit)]


@dataclass(frozen=True)
class Check:
    """One test of a standard: points that were all measured, or none of which could be."""

    topic: Topic
    points: tuple[Point, ...]

    @property
    def worst(self) -> Point:
        """The point that uses most of its tolerance."""
        return max(self.points, key=lambda point: point.strain)

    @property
    def status(self) -> Status:
        """The verdict on the worst point."""
        return self.worst.status

    @property
    def extent(self) -> str:
        """The first and last frequency, length of burst or kind of signal."""
        ends = (self.points[0], self.points[-1])
        return " to ".join(dict.fromkeys(point.label.partition(",")[0] for point in ends))

    @property
    def caveat(self) -> str | None:
        """What to say of limits that are poorly confirmed."""
        sources = min(point.limits.sources for point in self.points)
        return None if sources >= CONFIRMED else ("no source", "one source")[sources]


def checks_of(topic: Topic, points: Sequence[Point]) -> Iterator[Check]:
    """Yield a check, and a second for any points that could not be measured: they never pass."""
    measured = tuple(point for point in points if point.measured is not None)
    beyond = tuple(point for point in points if point.measured is None)
    if measured:
        yield Check(topic, measured)
    if beyond:
        yield Check(topic._replace(id=f"{topic.id}-beyond-rate") if measured else topic, beyond)


@dataclass(frozen=True, eq=False)
class BandResponse:
    """The attenuation of steady tones in one band, at rising frequencies.

    `aliased` marks the tones that a lower sample rate would fold onto the middle of the band.
    """

    band: Band
    frequencies_hz: Floats
    attenuation_db: Floats
    aliased: np.ndarray

    def where(self, chosen: np.ndarray) -> "BandResponse":
        """Return some of the tones."""
        columns = ("frequencies_hz", "attenuation_db", "aliased")
        return replace(self, **{name: getattr(self, name)[chosen] for name in columns})


@dataclass(frozen=True)
class Verification:
    """All the checks at one sample rate, and the band responses behind them by bands per octave."""

    sample_rate: int
    performance_class: int
    checks: tuple[Check, ...]
    responses: dict[int, list[BandResponse]] = field(default_factory=dict)

    @property
    def passed(self) -> bool:
        """No check failed."""
        return not self.count(Status.FAILED)

    def count(self, status: Status) -> int:
        """Return the number of checks that came out one way."""
        return sum(check.status is status for check in self.checks)
