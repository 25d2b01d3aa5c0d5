"""Levels against time on a chart: the clock axis, thinning, steps with gaps, and shaded periods."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from slm.levels import Floats, Integers, to_db, to_power
from slm.ratings.community.series import Series
from slm.ratings.history import Readings
from slm.ratings.periods import DAY_S, HOUR_S, UNDATED, Scheme, Timetable
from slm.views.charts import COLOURS, finite

MOST_POINTS = 1500

_STEPS_S = (0.1, 1, 2, 5, 10, 30, 60, 120, 300, 900, 1800, HOUR_S, 6 * HOUR_S, DAY_S, 30 * DAY_S)
_SHADES = {"evening": "0.94", "night": "0.86"}


class TimeAxis:
    """Shows elapsed time as the local clock, or as a plain count where that is unknown."""

    def __init__(self, origin: datetime | None, length_s: float, ax: Axes) -> None:
        self.origin = origin
        self._zero, self._unit_s = 0.0, HOUR_S if length_s > 2 * HOUR_S else 1
        if origin is None or length_s < 600:
            ax.set_xlabel(f"Time from the start ({'s' if self._unit_s == 1 else 'h'})")
            return
        self._zero, self._unit_s = float(dates.date2num(origin)), DAY_S
        locator = dates.AutoDateLocator(origin.tzinfo, minticks=3, maxticks=9)
        undated = origin.date() == UNDATED
        concise = dates.ConciseDateFormatter(locator, origin.tzinfo, show_offset=False)
        concise.formats[2] = concise.zero_formats[3] = "%a %d"
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.DateFormatter("%H:%M") if undated else concise)
        ax.set_xlabel("Local time" if undated else f"Local time, from {origin.date()}")

    def __call__(self, offset_s: ArrayLike) -> Floats:
        """Return the places of elapsed seconds on the axis."""
        return self._zero + np.asarray(offset_s) / self._unit_s


def step_for(length_s: float) -> float:
    """Return a round step that cuts a span into no more points than a chart can show."""
    return next((step for step in _STEPS_S if length_s / step <= MOST_POINTS), _STEPS_S[-1])


def thinned(readings: Readings, step_s: float, *, maxima: bool = False) -> Readings:
    """Return the Leq of each step, or its maximum, so that weeks of rows draw as a line."""
    offset_s, duration_s, levels_db = readings
    firsts: Integers = np.flatnonzero(np.diff((offset_s + 1e-6) // step_s, prepend=-np.inf))
    if maxima:
        levels_db = np.maximum.reduceat(levels_db, firsts)
    else:
        exposure = np.add.reduceat(duration_s * to_power(levels_db), firsts)
        levels_db = to_db(exposure / np.add.reduceat(duration_s, firsts))
    ends_s = np.maximum.reduceat(offset_s + duration_s, firsts)
    return Readings(offset_s[firsts], ends_s - offset_s[firsts], levels_db)


def draw_steps(readings: Readings, along: TimeAxis, ax: Axes, **look: Any) -> None:
    """Draw each level for as long as it held, with a break at each gap."""
    edges = np.column_stack([readings.offset_s, readings.offset_s + readings.duration_s])
    gaps = 2 * (1 + np.flatnonzero(edges[1:, 0] - edges[:-1, 1] > readings.duration_s[:-1] / 2))
    heights = np.insert(finite(readings.levels_db).repeat(2), gaps, np.nan)
    ax.plot(along(np.insert(edges.ravel(), gaps, np.nan)), heights, **{"linewidth": 0.8, **look})


def shade_periods(
    periods: Sequence[dict[str, Any]], span_s: tuple[float, float], along: TimeAxis, ax: Axes
) -> None:
    """Shade the evenings and nights of a rating's `periods`, or its one period."""
    for row in periods:
        name = row["period"].rpartition("_")[2]
        if name not in _SHADES and len(periods) > 1:
            continue
        hours = [int(end[:2]) + int(end[3:]) / 60 for end in row["hours"].split("-")]
        table = Timetable(along.origin, *span_s, Scheme(("in", "out"), (*hours,), (0, 0)))
        edges_s = table.edges_s.clip(*span_s)
        shaded = (table.period == 0) & (np.diff(edges_s) > 0)
        if shaded.any():
            spans = np.column_stack([along(edges_s[:-1]), np.diff(along(edges_s))])[shaded]
            label = None if name in ax.get_legend_handles_labels()[1] else name
            look: dict[str, Any] = {"facecolor": _SHADES.get(name, "0.94"), "label": label}
            ax.broken_barh(
                spans.tolist(), (0, 1), transform=ax.get_xaxis_transform(), zorder=0, **look
            )


def draw_exceedance(levels: Series, ax: Axes, unit: str = "dB", marked: int = 0) -> None:
    """Draw the share of the time above each level, with L10, L50 and L90 on it."""
    spread, percents = levels.distribution, np.linspace(0, 100, 401)
    curve_db = np.interp(-percents, -spread.percent_at_or_above, finite(spread.levels_db))
    ax.plot(percents, curve_db, color=COLOURS[0])
    for percent in (10, 50, 90):
        if np.isfinite(level_db := spread.exceeded(percent)):
            ax.plot(percent, level_db, "o", color=COLOURS[4 if percent == marked else 2])
            place: dict[str, Any] = {"xytext": (5, 6), "textcoords": "offset points"}
            ax.annotate(f"L{percent} {level_db:.1f}", (percent, level_db), size="small", **place)
    ax.set(xlim=(0, 102), xlabel="Time above the level (%)", ylabel=f"{levels.name} ({unit})")
