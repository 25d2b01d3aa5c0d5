"""The look that all plots share: colours, axes and saving."""

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from slm.bands import bands_between, frequency_label
from slm.errors import UsageError
from slm.io.output import open_output
from slm.io.text import printable

# Okabe and Ito's colours, ordered so that neighbours also differ in grey print.
COLOURS = ("#0072B2", "#E69F00", "#000000", "#009E73", "#D55E00", "#56B4E9", "#CC79A7")
LINE_STYLES = ("-", "--", ":", "-.")
PICTURE_FORMATS = ("png", "svg", "pdf")


def new_figure(width_in: float = 8, height_in: float = 4) -> Figure:
    """Return a figure that needs no display and no global state."""
    return Figure(figsize=(width_in, height_in), layout="constrained")


def axes_or_new(ax: Axes | None) -> Axes:
    """Return the axes given, or new ones that a notebook or `pyplot.show` will display."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(8, 4), layout="constrained")[1]


def style(ax: Axes, x_label: str, y_label: str, title: str = "") -> None:
    """Label the axes and quieten the frame. The title may be users' text."""
    ax.set_xlabel(x_label)
    ax.set_ylabel(y_label)
    ax.set_title(printable(title), loc="left", fontsize="medium", parse_math=False)
    ax.grid(color="0.88", linewidth=0.6)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)


def frequency_axis(ax: Axes, frequencies_hz: Sequence[float] | np.ndarray, axis: str = "x") -> None:
    """Make an axis logarithmic, with nominal labels at the octaves, or the thirds if few."""
    low, high = min(frequencies_hz), max(frequencies_hz)
    bands = bands_between(1 if high > 12 * low else 3, low, high)
    ticks = [band.nominal_hz for band in bands if 0.97 * low <= band.mid_hz <= 1.03 * high]
    ticks = ticks[:: 1 + len(ticks) // 14]
    (ax.set_xscale if axis == "x" else ax.set_yscale)("log")
    chosen = ax.xaxis if axis == "x" else ax.yaxis
    chosen.set_ticks(ticks, [frequency_label(hz) for hz in ticks])
    chosen.set_minor_locator(NullLocator())


def picture_format(path: str | PathLike[str]) -> str:
    """Return the format that a file's name asks for."""
    suffix = Path(path).suffix.lower().lstrip(".")
    if suffix not in PICTURE_FORMATS:
        raise UsageError(f"{path}: a plot's name must end in .png, .svg or .pdf.")
    return suffix


def save_figure(figure: Figure, path: str | PathLike[str], *, overwrite: bool) -> None:
    """Write a figure as PNG, SVG or PDF, by the file's name."""
    kind = picture_format(path)
    with open_output(path, overwrite=overwrite, binary=True) as file:
        figure.savefig(file, format=kind, dpi=130)


def finite(levels: Iterable[float] | np.ndarray) -> np.ndarray:
    """Return levels with silence as NaN, which leaves a break in a line."""
    values = np.asarray(levels, dtype=np.float64)
    return np.where(np.isfinite(values), values, np.nan)
