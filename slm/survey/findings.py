"""What a report says of one rated input: headline levels, limits, history and loudest events."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from slm.meter.result import Result
from slm.ratings.catalogue import ENTRIES
from slm.ratings.community.series import SAMPLED
from slm.ratings.entry import Need
from slm.ratings.events import EventList
from slm.ratings.history import LevelHistory
from slm.survey.limit_checks import StatedLimit, check_limit, highest
from slm.survey.rate import Rated

MAXIMA = ("LAFmax", "LAmax", "LASmax", "LAImax")

_HEADLINE_METRICS = ("LAeq", "LAFmax", "LAF10", "LAF90", "LCpeak")
_HEADLINE_RATINGS = {"lden": "Lden", "ldn": "Ldn", "lnight": "Lnight"}
_EVENT_RANKS = ("LAmax", "LAE", "LCE", "EPNL", "PNLmax")
_LOUDEST = 10


class Figure(NamedTuple):
    """A headline value."""

    name: str
    value: float | None
    unit: str
    label: str | None = None


@dataclass(frozen=True)
class Findings:
    """A rated input, the ids of the ratings that were asked for, and the user's own limits."""

    rated: Rated
    named: Sequence[str] = ()
    stated_limits: Sequence[StatedLimit] = ()

    @property
    def result(self) -> Result | None:
        """The plain measurement, if the input was a recording."""
        return getattr(self.rated.subject, "result", None)

    @property
    def level_unit(self) -> str:
        """The unit of the input's own levels."""
        return self.rated.subject.unit.removesuffix(" SPL")

    def supplied(self, need: Need) -> Any:
        """Return one of the values that the input gave, or None."""
        return self.rated.subject.evidence.get(need)

    @cached_property
    def history(self) -> LevelHistory | None:
        """The rows to draw: a recording's intervals with their bands, or a log's own."""
        if self.result is None:
            return self.supplied(Need.LEVEL_HISTORY)
        rows = self.result.intervals
        return LevelHistory(
            origin=rows.origin,
            offset_s=rows.offset_s,
            duration_s=rows.duration_s,
            levels=rows.columns(),
        )

    @cached_property
    def headline(self) -> list[Figure]:
        """The few figures that a reader looks for first."""
        ratings, figures = self.rated.ratings, list(self._plain_figures())
        shown = _HEADLINE_RATINGS | {name: ENTRIES[name].title for name in self.named}
        if not figures:
            shown = {name: ENTRIES[name].title for name in list(ratings)[:3]} | shown
        for name, title in (shown | _HEADLINE_RATINGS).items():
            rating = ratings.get(name)
            if rating and (rating.value is not None or name in self.named):
                figures.append(Figure(title, rating.value, rating.unit, rating.label))
        return figures

    @cached_property
    def limits(self) -> list[dict[str, Any]]:
        """The user's limits, then the criteria of the ratings that were asked for."""
        checked = [check_limit(limit, self.rated, self.result) for limit in self.stated_limits]
        ratings = (self.rated.ratings[name] for name in self.named if name in self.rated.ratings)
        return checked + [row for rating in ratings for row in rating.details.get("criteria", ())]

    @cached_property
    def loudest(self) -> tuple[EventList, str] | None:
        """The loudest events, or a log's loudest rows, and the column that ranks them."""
        events = self.supplied(Need.EVENTS)
        if events is None and self.history:
            events = _loudest_rows(self.history)
        if not events or not (rank := events.first_of(*_EVENT_RANKS, *events.values)):
            return None
        chosen = np.sort(np.argsort(-events.values[rank], kind="stable")[:_LOUDEST])
        values = {name: column[chosen] for name, column in events.values.items()}
        return EventList(
            origin=events.origin, offset_s=events.offset_s[chosen], values=values
        ), rank

    def _plain_figures(self) -> Iterator[Figure]:
        ratings, history = self.rated.ratings, self.history
        if self.result is not None:
            for name in _HEADLINE_METRICS:
                yield Figure(name, self.result.levels[name], self.level_unit)
        elif history:
            for name, title in {"leq": "LAeq", "l10": "L10", "l90": "L90"}.items():
                if name in ratings:
                    yield Figure(title, ratings[name].value, self.level_unit)
            for name in filter(None, [history.first_of(*MAXIMA), history.first_of("LCpeak")]):
                yield Figure(name, highest(history, name), self.level_unit)


def _loudest_rows(history: LevelHistory) -> EventList | None:
    """Return the highest rows, no two of them close together, as they would be one event."""
    if not (name := history.first_of(*MAXIMA, *SAMPLED, "LAeq")):
        return None
    offset_s, duration_s, levels_db = history.readings(name)
    apart_s, left, rows = max(60.0, 1.5 * duration_s[0]), levels_db.copy(), list[int]()
    while len(rows) < _LOUDEST and left[row := int(left.argmax())] > -np.inf:
        rows.append(row)
        left[
            slice(*np.searchsorted(offset_s, offset_s[row] + np.array([-apart_s, apart_s])))
        ] = -np.inf
    values = {name: levels_db[rows], "duration_s": duration_s[rows]}
    return EventList(origin=history.origin, offset_s=offset_s[rows], values=values)
