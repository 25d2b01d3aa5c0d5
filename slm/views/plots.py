"""Plots of a measured result."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from slm.meter.result import Result
from slm.views.charts import COLOURS, LINE_STYLES, axes_or_new, finite, frequency_axis, style

_MOST_LINES = 4
_FAVOURITES = ("LAeq", "LAFmax", "LAF90", "LCpeak")


def plot_result(result: Result, ax: Axes | None = None) -> Axes:
    """Draw the level history, or else the spectrum, or else the levels."""
    ax = axes_or_new(ax)
    title = (result.source or "") + (" (overload)" if result.overload else "")
    if len(result.intervals) and result.levels:
        _history(result, ax)
        style(ax, "Time from the start (s)", f"Level ({result.unit})", title)
    elif len(result.bands.get("nominal_hz", ())):
        _spectrum(result, ax)
        style(ax, "Frequency (Hz)", f"Band level ({result.unit})", title)
    else:
        levels = {name: level for name, level in result.levels.items() if "crest" not in name}
        ax.plot(finite(list(levels.values())), list(levels), "o", color=COLOURS[0])
        ax.invert_yaxis()
        style(ax, f"Level ({result.unit})", "", title)
    return ax


def _history(result: Result, ax: Axes) -> None:
    intervals = result.intervals
    names = list(intervals.levels)
    if len(names) > _MOST_LINES:
        names = [name for name in _FAVOURITES if name in names] or names[:_MOST_LINES]
    edges = np.column_stack([intervals.offset_s, intervals.offset_s + intervals.duration_s])
    gaps = 2 * (1 + np.flatnonzero(edges[1:, 0] - edges[:-1, 1] > 1e-6))
    for name, colour, line in zip(names, COLOURS, LINE_STYLES, strict=False):
        steps = np.insert(finite(intervals.levels[name]).repeat(2), gaps, np.nan)
        ax.plot(np.insert(edges.ravel(), gaps, np.nan), steps, line, color=colour, label=name)
    ax.legend(frameon=False)


def _spectrum(result: Result, ax: Axes) -> None:
    nominal_hz = result.bands["nominal_hz"]
    names = [name for name in result.bands if name != "nominal_hz"]
    for name, colour, line in zip(names, cycle(COLOURS), cycle(LINE_STYLES)):
        ax.plot(nominal_hz, finite(result.bands[name]), line, marker=".", color=colour, label=name)
    frequency_axis(ax, nominal_hz)
    ax.legend(frameon=False)
