"""Single events such as fly-overs, pass-bys and blasts."""

from dataclasses import dataclass
from datetime import datetime

from slm.levels import Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class EventList:
    """Events in order of time.

    Attributes
    ----------
    origin : datetime or None
        The clock time at an offset of 0. Its zone, if it has one, gives local time.
    offset_s : ndarray
        The time of each event's maximum, in elapsed seconds.
    values : dict of ndarray
        By column of the event list: duration_s, LAE, LAmax, PNLmax, EPNL, LCE, LZpeak and so on.
    observed_s : ndarray of shape (stretches, 2), optional
        The start and end offsets of the time that was watched, where that is known.
    """

    origin: datetime | None = None
    offset_s: Floats
    values: dict[str, Floats]
    observed_s: Floats | None = None
    warnings: tuple[str, ...] = ()
