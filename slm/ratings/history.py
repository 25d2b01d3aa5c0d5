"""Levels against time, from a recording or from any meter's log."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from slm.errors import InputError, UsageError
from slm.levels import Floats
from slm.ratings.columns import (
    ClockTime,
    as_column,
    as_datetime,
    check_levels,
    elapsed,
    in_order_of_time,
)


class Readings(NamedTuple):
    """Levels of one kind, each with its start and the time that it was held."""

    offset_s: Floats
    duration_s: Floats
    levels_db: Floats

    def where(self, chosen: np.ndarray | slice) -> "Readings":
        """Return the readings that a mask or a slice picks."""
        return Readings(*(column[chosen] for column in self))

    @property
    def span_s(self) -> tuple[float, float]:
        """The first start and the last end."""
        first = np.searchsorted(self.offset_s, self.offset_s[-1] - self.duration_s.max())
        late = self.where(slice(first, None))
        return float(self.offset_s[0]), float(np.max(late.offset_s + late.duration_s))


@dataclass(frozen=True, eq=False, kw_only=True)
class LevelHistory:
    """Rows in order of time. Time that no row covers is missing, not silent.

    `LevelHistory.of` makes one from plain lists and clock times.

    Attributes
    ----------
    origin : datetime or None
        The clock time at an offset of 0. Its zone, if it has one, gives local time.
    offset_s, duration_s : ndarray
        The start of each row in elapsed seconds, and its length.
    levels : dict of ndarray
        By standard symbol (LAeq, LAFmax, LAF; bands as LZeq_1000Hz). NaN is a blank.
    distributions : dict of Readings
        From a recording: the time that LAF and LAS spent at each level, which the rows are too
        coarse to show. There is one histogram for each day, and its offsets are that day's first.
    """

    origin: datetime | None = None
    offset_s: Floats
    duration_s: Floats
    levels: dict[str, Floats]
    warnings: tuple[str, ...] = ()
    distributions: dict[str, Readings] = field(default_factory=dict)

    def __post_init__(self) -> None:
        columns = {**self.levels, "duration_s": self.duration_s}
        offset_s, levels = in_order_of_time(self.offset_s, columns)
        duration_s = levels.pop("duration_s")
        if not np.all((duration_s > 0) & (duration_s < np.inf)):
            raise InputError("A row's duration is blank, zero or negative; each must be above 0 s.")
        # Ratings share what they work out from a history, so it must not change under them.
        for column in (offset_s, duration_s, *levels.values()):
            column.flags.writeable = False
        object.__setattr__(self, "offset_s", offset_s)
        object.__setattr__(self, "duration_s", duration_s)
        object.__setattr__(self, "levels", levels)

    def __len__(self) -> int:
        return self.offset_s.size

    def __repr__(self) -> str:
        return f"<LevelHistory: {len(self)} rows of {', '.join(self.levels)}>"

    @classmethod
    def of(
        cls,
        levels: ArrayLike | Mapping[str, ArrayLike],
        *,
        interval_s: ArrayLike | None = None,
        start: ClockTime | None = None,
        times: Iterable[ClockTime] | None = None,
        tz: tzinfo | str | None = None,
    ) -> "LevelHistory":
        """Make a history from plain lists.

        Parameters
        ----------
        levels : list of float, or dict of them
            LAeq in dB, or columns by symbol. None or NaN is a blank.
        interval_s : float or list of float, optional
            The length of every row, or of each. By default 1 s, or the usual step of `times`.
        start : datetime or str, optional
            When the first row starts, such as "07:00" or "2026-05-04 07:00"; the rest follow on.
        times : list of datetime or str, optional
            When each row starts, instead of `start`.
        tz : str, optional
            The local time zone, such as "Europe/Berlin".

        Examples
        --------
        >>> LevelHistory.of([71, 75, 70], interval_s=3600, start="07:00").offset_s.tolist()
        [0.0, 3600.0, 7200.0]
        """
        named = levels if isinstance(levels, Mapping) else {"LAeq": levels}
        columns = {name: as_column(name, values).copy() for name, values in named.items()}
        rows = max((column.size for column in columns.values()), default=0)
        if times is None:
            origin = None if start is None else as_datetime(start, tz)
            duration_s = as_column("interval_s", 1.0 if interval_s is None else interval_s, rows)
            offset_s = _end_to_end(duration_s)
        elif start is None:
            origin, offset_s = elapsed(times, tz)
            step_s = _usual_step_s(offset_s) if interval_s is None else interval_s
            duration_s = as_column("interval_s", step_s, offset_s.size)
        else:
            raise UsageError("Give start or times, not both.")
        return cls(origin=origin, offset_s=offset_s, duration_s=duration_s, levels=columns)

    def first_of(self, *names: str) -> str | None:
        """Return the first of some symbols whose column is there and not all blank."""
        present = (name for name in names if name in self.levels)
        return next((name for name in present if _has_values(self.levels[name])), None)

    def readings(self, name: str) -> Readings:
        """Return one column without its blanks."""
        readings = Readings(self.offset_s, self.duration_s, self.levels[name])
        check_levels(name, readings.levels_db)
        blank = np.isnan(readings.levels_db)
        return readings.where(~blank) if blank.any() else readings


def whole_span_s(history: LevelHistory) -> tuple[float, float]:
    """Return the first start and the last end of all the rows, blank or not."""
    return Readings(history.offset_s, history.duration_s, history.offset_s).span_s


def _has_values(column: Floats) -> bool:
    return not (np.isnan(column[:1]).all() and np.isnan(column).all())


def _end_to_end(duration_s: Floats) -> Floats:
    if np.all(duration_s == duration_s[:1]):
        # A running sum would drift.
        return np.arange(duration_s.size) * duration_s
    return np.concatenate([[0], np.cumsum(duration_s[:-1])])


def _usual_step_s(offset_s: Floats) -> float:
    steps = np.diff(np.sort(offset_s))
    if steps.size == 0 or steps.min() <= 0:
        raise InputError("The times do not show how long each row is; give interval_s.")
    return float(np.quantile(steps, 0.5, method="lower"))
