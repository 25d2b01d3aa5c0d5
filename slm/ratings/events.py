"""Single events such as fly-overs, pass-bys and blasts."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, tzinfo

import numpy as np
from numpy.typing import ArrayLike

from slm.errors import InputError
from slm.levels import Floats
from slm.ratings.columns import ClockTime, check_levels, elapsed, in_order_of_time

_NOT_NEGATIVE = ("duration_s", "effective_duration_s", "count")


@dataclass(frozen=True, eq=False, kw_only=True)
class EventList:
    """Events in order of time. `EventList.of` makes one from plain lists and clock times.

    Attributes
    ----------
    origin : datetime or None
        The clock time at an offset of 0. Its zone, if it has one, gives local time.
    offset_s : ndarray
        The time of each event's maximum, in elapsed seconds.
    values : dict of ndarray
        By column of the event list: duration_s, LAE, LAmax, PNLmax, EPNL, LCE, LZpeak and so on.
        With `count`, a row stands for that many like events, which may be a fraction.
    observed_s : ndarray of shape (stretches, 2), optional
        The start and end offsets of the time that was watched, where that is known.
    labels : ndarray of str, optional
        What each event was, such as "takeoff B737".
    """

    origin: datetime | None = None
    offset_s: Floats
    values: dict[str, Floats]
    observed_s: Floats | None = None
    warnings: tuple[str, ...] = ()
    labels: np.ndarray | None = None

    def __post_init__(self) -> None:
        offset_s, values = in_order_of_time(self.offset_s, self.values)
        for name in values.keys() & _NOT_NEGATIVE:
            if np.any((values[name] < 0) | np.isinf(values[name])):
                raise InputError(f"An event's {name} is negative or infinite; give 0 or more.")
        if self.labels is not None:
            labels = np.asarray(self.labels, dtype=str)
            if labels.shape != offset_s.shape:
                raise InputError(f"There are {labels.size} labels for {offset_s.size} events.")
            object.__setattr__(self, "labels", labels[np.argsort(self.offset_s, kind="stable")])
        if self.observed_s is not None:
            observed_s = np.asarray(self.observed_s, dtype=np.float64).reshape(-1, 2)
            if not np.all(np.isfinite(observed_s).all(axis=1) & (np.diff(observed_s)[:, 0] >= 0)):
                raise InputError("A stretch of observed time ends before it starts.")
            object.__setattr__(self, "observed_s", observed_s[np.argsort(observed_s[:, 0])])
        object.__setattr__(self, "offset_s", offset_s)
        object.__setattr__(self, "values", values)

    def __len__(self) -> int:
        return self.offset_s.size

    def __repr__(self) -> str:
        return f"<EventList: {len(self)} events with {', '.join(self.values)}>"

    @classmethod
    def of(
        cls,
        times: Iterable[ClockTime],
        *,
        tz: tzinfo | str | None = None,
        labels: Iterable[str] | None = None,
        **values: ArrayLike,
    ) -> "EventList":
        """Make a list from clock times and columns, each a list or one number for all events.

        Parameters
        ----------
        times : list of datetime or str
            The time of each maximum, such as "22:15" or "2026-05-04 22:15".
        tz : str, optional
            The local time zone, such as "Europe/Berlin".

        Examples
        --------
        >>> EventList.of(["12:00", "23:00"], EPNL=90, count=[30, 4])
        <EventList: 2 events with EPNL, count>
        """
        origin, offset_s = elapsed(times, tz)
        names = None if labels is None else np.array(list(labels))
        columns: dict = values
        return cls(origin=origin, offset_s=offset_s, values=columns, labels=names)

    @property
    def counts(self) -> Floats:
        """The number of events that each row stands for."""
        return self.column("count") if "count" in self.values else np.ones(len(self))

    def first_of(self, *names: str) -> str | None:
        """Return the first of some names whose column is there and not all blank."""
        present = (name for name in names if name in self.values)
        return next((n for n in present if not (self and np.isnan(self.values[n]).all())), None)

    def column(self, *names: str) -> Floats:
        """Return the first of some columns that is there. A blank in it is an error."""
        name = self.first_of(*names)
        if name is None and not self:
            return np.empty(0)
        if name is None:
            known = ", ".join(n for n in self.values if self.first_of(n)) or "only times"
            raise InputError(f"The events have no {names[0]} (they have {known:.80}); add it.")
        column = self.values[name]
        if blanks := np.count_nonzero(np.isnan(column)):
            raise InputError(
                f"{name} is blank for {blanks} of {len(self)} events, first for event"
                f" {np.argmax(np.isnan(column)) + 1} in order of time; fill it in or drop those."
            )
        if name not in _NOT_NEGATIVE:
            check_levels(name, column)
        return column
