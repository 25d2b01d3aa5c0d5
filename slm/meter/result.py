"""The result of measuring one channel."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING

import numpy as np

from slm.levels import Floats
from slm.meter.intervals import Intervals
from slm.meter.metrics import ByMetric
from slm.notebook import html_table

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """Levels, with everything that qualifies them. Silence is -inf; "not available" is NaN.

    Attributes
    ----------
    source : str or None
        The file or device.
    files : tuple of str
        The files that were joined, in order of time.
    channel : int
        Counted from 1.
    start, start_source : datetime and str, or None
        The clock time of the first sample, and where it came from.
    duration_s : float
        The audio that was measured, without gaps.
    coverage : float
        Its share of the time from the first sample to the last.
    unit : str
        "dB SPL", or "dBFS" (dB re a sample of 1.0) without a calibration.
    full_scale_db, calibration_source : float and str, or None
        The peak level that a sample of 1.0 stands for, and where it came from.
    overload : bool
        A sample reached full scale.
    flags, warnings : tuple of str
        Other things that qualify the levels, as keywords and as sentences.
    levels : dict of float
        By metric.
    bands : dict of ndarray
        "nominal_hz" and each band metric; empty without bands.
    intervals : Intervals
        Empty unless an interval was asked for.
    """

    source: str | None = None
    files: tuple[str, ...] = ()
    channel: int = 1
    sample_rate: int
    start: datetime | None = None
    start_source: str | None = None
    duration_s: float
    coverage: float = 1.0
    unit: str
    full_scale_db: float | None
    calibration_source: str | None
    overload: bool = False
    flags: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    levels: ByMetric[float]
    bands: ByMetric[Floats]
    intervals: Intervals = field(default_factory=Intervals)

    def _repr_html_(self) -> str:
        caption = f"{self.source or 'Array'}, channel {self.channel}, {self.duration_s:g} s"
        page = html_table(caption, ["Metric", self.unit], self.levels.items(), self.warnings)
        if self.bands:
            rows = zip(*self.bands.values(), strict=True)
            page += html_table(f"Bands, {self.unit}", list(self.bands), rows)
        return page + (self.intervals._repr_html_() if len(self.intervals) else "")

    def as_interval(self) -> Intervals:
        """Return the overall levels as a table of one row."""
        by_band = {
            name: row[np.newaxis] for name, row in self.bands.items() if name != "nominal_hz"
        }
        return Intervals(
            origin=self.start,
            offset_s=np.zeros(1),
            duration_s=np.array([self.duration_s]),
            overload=np.array([self.overload]),
            flags={name: np.array([True]) for name in self.flags},
            levels=ByMetric({name: np.array([level]) for name, level in self.levels.items()}),
            nominal_hz=tuple(self.bands.get("nominal_hz", ())),
            bands=ByMetric(by_band),
        )

    def to_dataframe(self) -> "pd.DataFrame":
        """Return the intervals, or the overall levels as one row if there are none.

        The index is the start time where that is known. `attrs` holds the unit and the warnings.
        """
        frame = (self.intervals if len(self.intervals) else self.as_interval()).to_dataframe()
        frame.attrs.update(unit=self.unit, source=self.source, warnings=list(self.warnings))
        return frame

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the level history, or else the spectrum, or else the levels; return the axes."""
        from slm.views.plots import plot_result

        return plot_result(self, ax)
