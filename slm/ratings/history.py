"""Levels against time, from a recording or from any meter's log."""

from dataclasses import dataclass
from datetime import datetime

from slm.levels import Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class LevelHistory:
    """Rows in order of time. Time that no row covers is missing, not silent.

    Attributes
    ----------
    origin : datetime or None
        The clock time at an offset of 0. Its zone, if it has one, gives local time.
    offset_s, duration_s : ndarray
        The start of each row in elapsed seconds, and its length.
    levels : dict of ndarray
        By standard symbol (LAeq, LAFmax, LAF; bands as LZeq_1000Hz). NaN is a blank.
    """

    origin: datetime | None = None
    offset_s: Floats
    duration_s: Floats
    levels: dict[str, Floats]
    warnings: tuple[str, ...] = ()
