"""Where events begin and end in a series of levels, one every 10 ms."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slm.errors import UsageError
from slm.levels import Floats
from slm.ratings import event_options as defaults
from slm.ratings.entry import Options

STEP_S = 0.01
DOWN_DB = 10.0
LONGEST_EVENT_S = 3600
LONGEST_REACH_S = 60

# A 10 dB-down point further out than this is a dip in the background, not the event's flank.
_REACH_PER_DURATION, _SHORTEST_REACH_S = 3, 3
_RULE_OPTIONS = {
    "threshold_db": (defaults.THRESHOLD, -200, 250, "dB"),
    "above_db": (defaults.ABOVE, 0.1, 100, "dB"),
    "background_s": (defaults.BACKGROUND_WINDOW, 5, 86_400, "s"),
    "hysteresis_db": (defaults.HYSTERESIS, 0, 60, "dB"),
    "least_s": (defaults.MIN_DURATION, 0, LONGEST_EVENT_S / 2, "s"),
    "merge_s": (defaults.MERGE_GAP, 0, LONGEST_EVENT_S / 2, "s"),
}


def steps(seconds: float) -> int:
    """Return the number of levels in a length of time."""
    return round(seconds / STEP_S)


@dataclass(frozen=True)
class EventRule:
    """What counts as an event. Given both thresholds, the level must exceed both.

    Attributes
    ----------
    threshold_db, above_db : float, optional
        A fixed level, and a margin over the level exceeded 90 % of the last `background_s`.
    hysteresis_db : float
        An event ends this far below the threshold.
    least_s, merge_s : float
        Events less than `merge_s` apart are one; those then shorter than `least_s` are dropped.
    detector : {"F", "S"}
    """

    threshold_db: float | None = None
    above_db: float | None = None
    background_s: float = defaults.BACKGROUND_WINDOW_S
    hysteresis_db: float = defaults.HYSTERESIS_DB
    least_s: float = defaults.LEAST_DURATION_S
    merge_s: float = defaults.MERGE_GAP_S
    detector: str = "F"

    def __post_init__(self) -> None:
        if self.threshold_db is None and self.above_db is None:
            object.__setattr__(self, "above_db", defaults.ABOVE_DB)
        for name, (option, lowest, highest, unit) in _RULE_OPTIONS.items():
            if (value := getattr(self, name)) is not None and not lowest <= value <= highest:
                raise UsageError(
                    f"{option.flag} cannot be {value:g} {unit}; give"
                    f" {lowest:g} to {highest:g} {unit}."
                )

    @classmethod
    def of(cls, options: Options) -> "EventRule":
        """Return the rule for the values of `EVENT_OPTIONS`. Missing ones take their defaults."""
        values = {name: options.get(option.name) for name, (option, *_) in _RULE_OPTIONS.items()}
        given = {name: value for name, value in values.items() if value is not None}
        return cls(**given, detector="S" if options.get(defaults.SLOW.name) else "F")

    def __str__(self) -> str:
        level, limits = f"LA{self.detector}", []
        if self.threshold_db is not None:
            limits.append(f"above {self.threshold_db:g} dB")
        if self.above_db is not None:
            limits.append(f"{self.above_db:g} dB above its running {level}90")
        return f"{level} {' and '.join(limits)}"


class Span(NamedTuple):
    """The levels from number `first` up to `stop`."""

    first: int
    stop: int


def spans_above(levels: Floats, thresholds: Floats, rule: EventRule) -> list[Span]:
    """Return where the levels are in an event, merged but not yet sifted by duration."""
    over, under = levels > thresholds, ~(levels > thresholds - rule.hysteresis_db)
    decided = np.maximum.accumulate(np.where(over | under, np.arange(levels.size), 0))
    edges = np.flatnonzero(np.diff(over[decided], prepend=False, append=False))
    firsts, stops = edges[::2], edges[1::2]
    apart = firsts[1:] - stops[:-1] >= steps(rule.merge_s)
    firsts, stops = (
        np.append(firsts[:1], firsts[1:][apart]),
        np.append(stops[:-1][apart], stops[-1:]),
    )
    return list(map(Span, firsts.tolist(), stops.tolist()))


def reach(span: Span) -> int:
    """Return how far outside an event its 10 dB-down points are looked for."""
    in_proportion = _REACH_PER_DURATION * (span.stop - span.first)
    return min(max(in_proportion, steps(_SHORTEST_REACH_S)), steps(LONGEST_REACH_S))


def down_points(levels: Floats, span: Span, bounds: Span) -> tuple[int | None, int | None]:
    """Return the first level within 10 dB of an event's maximum, and the one after the last.

    Either is None if the level has not fallen that far at the end of `bounds`.
    """
    inside = levels[span.first : span.stop]
    floor = np.nanmax(inside) - DOWN_DB
    first, last = span.first + np.flatnonzero(inside >= floor)[[0, -1]]
    before = np.flatnonzero(levels[bounds.first : first] < floor)
    after = np.flatnonzero(levels[last : bounds.stop] < floor)
    return (
        int(bounds.first + before[-1] + 1) if before.size else None,
        int(last + after[0]) if after.size else None,
    )


class Background:
    """The level exceeded 90 % of the recent time. The opening half minute is its own background."""

    _EVERY, _RENEWAL, _OPENING = steps(0.1), steps(5), steps(30)

    def __init__(self, window_s: float, floor_db: float) -> None:
        self._window, self._floor_db = steps(window_s) // self._EVERY, floor_db
        self._opening = min(self._OPENING, self._window * self._EVERY)
        self._readings: Floats = np.empty(0)
        self._count = 0
        self._level_db = floor_db

    @property
    def needs(self) -> int:
        """The number of levels that the next call should have, unless the audio is over."""
        return 1 if self._count else self._opening

    def follow(self, levels: Floats) -> Floats:
        """Return the background at each of the next levels."""
        found, done = np.empty(levels.size), 0
        if not self._count:
            self._renew(levels[: self._opening : self._EVERY])
        while done < levels.size:
            if self._count % self._RENEWAL == 0 and self._count >= self._opening:
                self._renew(self._readings)
            part = levels[done : done + self._RENEWAL - self._count % self._RENEWAL]
            new = part[-self._count % self._EVERY :: self._EVERY]
            self._readings = np.append(self._readings, new)[-self._window :]
            found[done : done + part.size] = self._level_db
            done, self._count = done + part.size, self._count + part.size
        return found

    def _renew(self, readings: Floats) -> None:
        if (valid := readings[~np.isnan(readings)]).size:
            rank = valid.size // 10
            self._level_db = max(np.partition(valid, rank)[rank], self._floor_db)
