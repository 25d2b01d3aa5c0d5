"""Plots of predicted levels, and of a product's impact."""

import textwrap
from collections.abc import Iterable, Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from slm.io.text import printable
from slm.models.impact.assessment import Impact, change_percent
from slm.models.prediction import Prediction
from slm.views.charts import COLOURS, LINE_STYLES, finite, frequency_axis, new_figure, style

_LEVELS = {"level_dba": "Level", "leq_dba": "Leq", "ldn_dba": "Ldn", "lmax_dba": "Lmax"}
_MARKERS = "osD"
_MOST_SPECTRA = len(COLOURS)
_MOST_NOTES = 12
_LONGEST_NAME = 30
_NOTE_IN = 0.14


def plot_predictions(predictions: Sequence[Prediction]) -> Figure:
    """Draw the level at each receiver against its limit, and the spectra if there are any."""
    spectra = [each for each in predictions if _spectrum(each)]
    figure = new_figure(10, max(3.8, 1 + 0.25 * len(predictions)))
    axes = figure.subplots(1, 2 if spectra else 1, squeeze=False)[0]
    _receivers(predictions, axes[0])
    if spectra:
        _spectra(spectra, axes[1])
    notes = (note for each in predictions for note in (each.method, *each.warnings))
    return _with_notes(figure, notes)


def plot_impact(baseline: Impact, scenario: Impact | None = None) -> Figure:
    """Draw each effect's noise impact index, and what a scenario changes."""
    figure = new_figure(10, 6.5)
    axes = figure.subplots(1, 2 if scenario else 1, sharey=True, squeeze=False)[0]
    numbers, compared = list(baseline.effects), [baseline, *([scenario] if scenario else [])]
    for impact, colour, marker in zip(compared, COLOURS, _MARKERS, strict=False):
        index = [each.noise_impact_index["total"] or np.nan for each in impact.effects.values()]
        axes[0].plot(index, numbers, marker, color=colour, markersize=5, label=impact.scenario)
    if any(each.noise_impact_index["total"] for each in baseline.effects.values()):
        axes[0].set_xscale("log")
    labels = [f"{number}  {effect.title}" for number, effect in baseline.effects.items()]
    axes[0].set_yticks(numbers, labels)
    axes[0].set_ylim(numbers[-1] + 0.7, 0.3)
    style(axes[0], "Noise impact index, total (no mark: zero)", "", baseline.name or "")
    if scenario:
        axes[0].legend(frameon=False, loc="upper left", bbox_to_anchor=(0, -0.09), ncols=2)
        changes = change_percent(baseline, scenario).values()
        bars = axes[1].barh(numbers, [change or 0 for change in changes], color=COLOURS[1])
        axes[1].bar_label(bars, ["" if c is None else f"{c:z.0f}" for c in changes], padding=2)
        axes[1].margins(x=0.12)
        style(axes[1], "Change in weighted population (%)", "", scenario.scenario)
    return _with_notes(
        figure, (note for each in compared for note in (each.method, *each.warnings))
    )


def _name(prediction: Prediction) -> str:
    """Return a receiver's name, safe from the markup of formulas."""
    return printable(prediction.values["receiver"])[:_LONGEST_NAME].replace("$", r"\$")


def _receivers(predictions: Sequence[Prediction], ax: Axes) -> None:
    places = range(len(predictions))
    given = [key for key in _LEVELS if any(p.values.get(key) is not None for p in predictions)]
    for key, colour, marker in zip(given, COLOURS, _MARKERS, strict=False):
        levels = finite([each.values[key] for each in predictions])
        ax.plot(levels, places, marker, color=colour, label=_LEVELS[key])
        for level, place in zip(levels, places, strict=True):
            ax.annotate(
                f"{level:.1f}", (level, place), (0, 6), textcoords="offset points", ha="center"
            )
    limits: dict[str, list[tuple[float, int]]] = {}
    for place, each in enumerate(predictions):
        named = {row["criterion"]: row["criterion_dba"] for row in each.tables.get("criteria", [])}
        for name, limit in {"Limit": each.values.get("limit_dba"), **named}.items():
            if limit is not None:
                limits.setdefault(name, []).append((limit, place))
    for (name, marks), colour in zip(limits.items(), cycle(COLOURS[2:])):
        ax.plot(*zip(*marks, strict=True), "|", color=colour, markersize=16, mew=2, label=name)
    ax.set_yticks(places, [_name(each) for each in predictions])
    ax.set_ylim(len(places) - 0.4, -0.6)
    ax.margins(x=0.12)
    if given:
        ax.legend(frameon=False, loc="lower left", bbox_to_anchor=(0, 1), ncols=5, fontsize="small")
    style(ax, "A-weighted level (dB)", "")


def _spectrum(prediction: Prediction) -> dict[float, float]:
    """Return the level in each band, if all the sources have the same bands."""
    rows = prediction.tables.get("bands", [])
    if len(prediction.tables.get("sources", [])) > 1:
        rows = [row for row in rows if row["source_db"] is None]
    return {row["frequency_hz"]: row["band_db"] for row in rows if len(rows) > 1}


def _spectra(predictions: Sequence[Prediction], ax: Axes) -> None:
    loudest = sorted(predictions, key=lambda each: -each.values["level_dba"])
    for each, colour, line in zip(loudest, COLOURS, cycle(LINE_STYLES)):
        hz, levels = zip(*sorted(_spectrum(each).items()), strict=True)
        ax.plot(hz, finite(levels), line, marker=".", color=colour, label=f" {_name(each)}")
    frequency_axis(ax, hz)
    ax.legend(frameon=False, fontsize="small")
    title = f"The {_MOST_SPECTRA} loudest receivers" if len(loudest) > _MOST_SPECTRA else ""
    style(ax, "Frequency (Hz)", "Band level at the receiver (dB)", title)


def _with_notes(figure: Figure, notes: Iterable[str]) -> Figure:
    """Put the method and the warnings under a figure, so that they go wherever it is pasted."""
    lines = [line for note in dict.fromkeys(notes) for line in textwrap.wrap(printable(note), 170)]
    if len(lines) > _MOST_NOTES:
        lines[_MOST_NOTES:] = ["More warnings were printed with the results."]
    figure.set_figheight(figure.get_figheight() + _NOTE_IN * len(lines))
    figure.supxlabel(
        "\n".join(lines), x=0.01, ha="left", fontsize=7.5, color="0.3", parse_math=False
    )
    return figure
