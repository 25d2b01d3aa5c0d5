"""A verification as one HTML page, with the measured responses drawn inside their masks."""

import platform
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from slm.conformance.findings import BandResponse, Check, Status, Verification
from slm.conformance.limits import attenuation_mask, breakpoints
from slm.levels import Floats
from slm.views import conformance
from slm.views.charts import COLOURS, frequency_axis, new_figure, style
from slm.views.html import inline_svg, render

_FORBIDDEN = {"color": "#f3d9d6", "linewidth": 0}
_OFF_THE_CHART_DB = 300


def verification_page(verification: Verification) -> str:
    """Return the report."""
    measured = {c.topic.id: c for c in verification.checks if c.status != Status.NOT_APPLICABLE}
    figures = {
        "Frequency weightings: measured level, and its deviation from the design goal.": (
            _weightings([measured[f"weighting-{weighting}"] for weighting in "ACZBD"])
        )
    }
    if "toneburst-E" in measured:
        bursts = [measured[f"toneburst-{quantity}"] for quantity in ("Fmax", "Smax", "E")]
        figures["4 kHz tonebursts, A-weighted: deviation from the reference response."] = (
            _tonebursts(bursts)
        )
    for fraction, responses in verification.responses.items():
        caption = (
            f"1/{fraction}-octave bands: all {len(responses)}, and then laid over one another."
        )
        figures[caption] = _bands(responses, verification.performance_class)
    return render(
        "conformance.html",
        verification=verification,
        words=conformance,
        figures={caption: inline_svg(figure, caption) for caption, figure in figures.items()},
        made=datetime.now().astimezone().isoformat(" ", "minutes"),
        computer=f"{platform.system()} {platform.machine()}, Python {platform.python_version()}",
    )


def _shade(ax: Axes, x: Floats, lower: Floats, upper: Floats, span: tuple[float, float]) -> None:
    """Shade what lies outside the limits."""
    for limit, beyond in ((lower, -_OFF_THE_CHART_DB), (upper, _OFF_THE_CHART_DB)):
        ax.fill_between(x, np.clip(limit, -200, 200), beyond, **_FORBIDDEN)  # type: ignore[arg-type]
    ax.set_ylim(*span)
    ax.margins(x=0)


def _deviations(ax: Axes, x: Floats, check: Check, every: int, span: tuple[float, float]) -> None:
    rows = [(p.deviation, p.limits.lower, p.limits.upper) for p in check.points[::every]]
    deviations, lower, upper = np.transpose(rows)
    _shade(ax, x, lower, upper, span)
    ax.plot(x, deviations, ".-", color=COLOURS[0], clip_on=check.status is Status.FAILED)


def _weightings(checks: Sequence[Check]) -> Figure:
    figure = new_figure(9, 8)
    overview, *panels = figure.subplots(3, 2).ravel()
    for ax, check, colour in zip(panels, checks, COLOURS, strict=False):
        hz = np.array([point.frequency_hz for point in check.points])
        levels = [point.measured for point in check.points]
        overview.plot(hz, levels, color=colour, label=check.topic.name[0])
        _deviations(ax, hz, check, 1, (-6, 6))
        frequency_axis(ax, hz)
        style(ax, "Frequency, Hz", "Deviation, dB", check.topic.name)
    frequency_axis(overview, hz)
    style(overview, "Frequency, Hz", "Level re 1 kHz, dB", "Measured")
    overview.legend(ncols=3, frameon=False, loc="lower right")
    return figure


def _tonebursts(checks: Sequence[Check]) -> Figure:
    figure = new_figure(9, 2.8)
    for ax, check in zip(figure.subplots(1, 3), checks, strict=True):
        # Each length of burst has a point for A, C and Z, in that order.
        lengths_ms = np.array([float(point.label.split()[0]) for point in check.points[::3]])
        _deviations(ax, lengths_ms, check, 3, (-5.5, 2.5))
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter("{x:g}")
        style(ax, "Length of burst, ms", "Deviation, dB", check.topic.name)
    return figure


def _bands(responses: Sequence[BandResponse], performance_class: int) -> Figure:
    figure, fraction = new_figure(9, 6.5), responses[0].band.fraction
    axes = figure.subplot_mosaic([["all", "all"], ["pass", "stop"]])
    stop_ratios = breakpoints(fraction, "stop")
    edge, far = stop_ratios[0], stop_ratios[-1] * stop_ratios[1]
    panels = {"pass": (edge**1.3, (-6.5, 1)), "stop": (far, (-110, 5))}
    line: dict[str, Any] = {"linewidth": 0.6, "color": COLOURS[0]}
    dots: dict[str, Any] = {"markersize": 3, "color": COLOURS[4]}
    for response in responses:
        tones = response.where(~response.aliased)
        seen = tones.where(tones.attenuation_db < 125)
        axes["all"].plot(seen.frequencies_hz, -seen.attenuation_db, **line)
        aliases = response.where(response.aliased & (response.attenuation_db < 125))
        axes["all"].plot(aliases.frequencies_hz, -aliases.attenuation_db, ".", **dots)
        ratios = tones.frequencies_hz / response.band.mid_hz
        for name, (reach, _) in panels.items():
            near = np.abs(np.log(ratios)) <= np.log(reach)
            axes[name].plot(ratios[near], -tones.attenuation_db[near], **line)
    for name, (reach, span) in panels.items():
        ratios = np.geomspace(1 / reach, reach, 801)
        least, most = attenuation_mask(ratios, fraction, performance_class)
        _shade(axes[name], ratios, -most, -least, span)
        marked = edge if name == "pass" else stop_ratios[-1]
        ticks = marked ** np.linspace(-1, 1, 5)
        axes[name].set_xscale("log")
        axes[name].set_xticks(ticks, [f"{tick:.3g}" for tick in ticks])
        axes[name].minorticks_off()
        style(axes[name], "Frequency re mid-band", "Gain, dB", f"{name.title()} band")
    span_hz = [responses[0].band.mid_hz / 2, responses[0].frequencies_hz[-1]]
    frequency_axis(axes["all"], span_hz)
    axes["all"].set(xlim=span_hz, ylim=(-110, 5))
    style(axes["all"], "Frequency, Hz", "Gain, dB", "Every band; dots are tones that could alias")
    return figure
