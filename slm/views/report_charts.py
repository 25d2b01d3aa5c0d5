"""The charts of a report. Each is a figure with its caption, made only if the input allows."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from slm.errors import InputError
from slm.levels import Floats, to_db, to_power
from slm.ratings.catalogue import ENTRIES
from slm.ratings.community.series import SAMPLED, duration_text, energy_series, varying_series
from slm.ratings.entry import Need
from slm.ratings.history import LevelHistory, whole_span_s
from slm.ratings.periods import DAY_S, HOURS, Timetable
from slm.ratings.spectral.weighted import band_weights
from slm.ratings.spectrum import Spectrum
from slm.survey.findings import MAXIMA, Findings
from slm.views.charts import COLOURS, finite, frequency_axis, new_figure, style
from slm.views.histories import (
    TimeAxis,
    draw_exceedance,
    draw_steps,
    shade_periods,
    step_for,
    thinned,
)
from slm.views.rating_plots import PLOTS

# Its lightness rises evenly, so it reads in grey and with any colour blindness.
_COLOUR_MAP = "cividis"
_RANGE_DB = 70
_BAND_COLUMN = re.compile(r"(L\w+)_([\d.]+)Hz")
_NIGHT = [{"period": "night", "hours": "23:00-07:00"}]


class Chart(NamedTuple):
    """A figure under its heading."""

    title: str
    figure: Figure
    caption: str


def charts(findings: Findings) -> Iterator[Chart]:
    """Yield every chart that the input supports."""
    for draw in (_history, _spectrum, _spectrogram, _exceedance, _heat_map):
        with suppress(InputError):
            yield from draw(findings)
    evidence = findings.rated.subject.evidence
    for name, rating in findings.rated.ratings.items():
        if name in findings.named and name in PLOTS:
            figure, ax = _axes(4.2)
            PLOTS[name](name, rating, evidence, ax)
            yield Chart(ENTRIES[name].title, figure, rating.method)


def _history(findings: Findings) -> Iterator[Chart]:
    history = findings.history
    if not history or not (name := history.first_of("LAeq", *SAMPLED, *history.levels)):
        return
    figure, ax = _axes(3.6)
    rows = history.readings(name)
    length_s = rows.span_s[1] - rows.span_s[0]
    along, step_s = TimeAxis(history.origin, length_s, ax), step_for(length_s)
    means = thinned(rows, step_s)
    merged = means.offset_s.size < rows.offset_s.size
    if top := history.first_of(*MAXIMA) or (merged and name):
        label = top if top != name else f"highest {name}"
        maxima = thinned(history.readings(top), step_s, maxima=True)
        draw_steps(maxima, along, ax, color=COLOURS[1], linewidth=0.6, label=label)
    draw_steps(means, along, ax, color=COLOURS[0], linewidth=1.0, label=name)
    if history.origin:
        periods = (r.details.get("periods", ()) for r in findings.rated.ratings.values())
        shade_periods(next((p for p in periods if len(p) > 1), _NIGHT), rows.span_s, along, ax)
    if findings.loudest:
        events, rank = findings.loudest
        heights = events.values[events.first_of("LAmax", rank) or rank]
        look: dict[str, Any] = {"color": COLOURS[2], "markersize": 5, "clip_on": False}
        ax.plot(along(events.offset_s), heights, "v", label="loudest events", **look)
    ax.set_xlim(*along(rows.span_s))
    ax.set_ylim(bottom=max(ax.get_ylim()[0], ax.get_ylim()[1] - 1.3 * _RANGE_DB))
    _finish(ax, ax.get_xlabel(), f"Level ({findings.level_unit})")
    step = duration_text(step_s if merged else float(np.median(rows.duration_s)))
    kept = ", with the maximum in each" if top else ""
    yield Chart("Level history", figure, f"Steps of {step}{kept}. A break is missing time.")


def _spectrum(findings: Findings) -> Iterator[Chart]:
    spectrum, bands = findings.supplied(Need.SPECTRUM), findings.result and findings.result.bands
    spectrum = Spectrum(bands["nominal_hz"], bands["LZeq"], fraction=3) if bands else spectrum
    if spectrum is None or not np.isfinite(spectrum.levels_db).any():
        return
    figure, ax = _axes(3.2)
    hz, levels = spectrum.frequencies_hz, finite(spectrum.levels_db)
    weighted = levels + band_weights("A", hz)
    floor = 10 * np.floor(max(np.nanmin(weighted), np.nanmax(levels) - _RANGE_DB) / 10 - 0.3)
    half = 10 ** (0.13 / spectrum.fraction)
    bars = {"width": hz * (half - 1 / half), "bottom": floor, "align": "edge"}
    ax.bar(hz / half, levels - floor, color=COLOURS[5], label="unweighted", **bars)
    ax.plot(hz, weighted, "o-", color=COLOURS[2], markersize=3, linewidth=0.9, label="A-weighted")
    frequency_axis(ax, hz)
    ax.set_ylim(bottom=floor)
    _finish(ax, "Frequency (Hz)", f"Band level ({findings.level_unit})")
    kind = "Octave" if spectrum.fraction == 1 else "One-third-octave"
    yield Chart("Spectrum", figure, f"{kind} levels of the whole input.")


def _spectrogram(findings: Findings) -> Iterator[Chart]:
    history = findings.history or _as_history(findings)
    found = (
        [match for name in history.levels if (match := _BAND_COLUMN.fullmatch(name))]
        if history
        else []
    )
    if not history or len(history) < 2 or not found:
        return
    metric = next((match[1] for match in found if match[1].endswith("eq")), found[0][1])
    columns = dict(sorted((float(match[2]), match[0]) for match in found if match[1] == metric))
    first_s, last_s = whole_span_s(history)
    step_s = max(step_for(last_s - first_s), float(np.median(history.duration_s)))
    cell = ((history.offset_s + history.duration_s / 2 - first_s) // step_s).astype(int)
    levels = np.array([_cell_means(cell, history, name) for name in columns.values()])
    if len(columns) < 3 or not np.isfinite(levels).any():
        return
    figure, ax = _axes(3.4)
    along = TimeAxis(history.origin, last_s - first_s, ax)
    hz = np.array(list(columns))
    edges_hz = np.sqrt(np.append(hz[0] ** 2 / hz[1], hz) * np.append(hz, hz[-1] ** 2 / hz[-2]))
    edges = along(first_s + step_s * np.arange(levels.shape[1] + 1))
    _mesh(ax, edges, edges_hz, levels, f"{metric} ({findings.level_unit})")
    frequency_axis(ax, hz, "y")
    ax.set_xlim(*along((first_s, last_s)))
    ax.set_ylabel("Frequency (Hz)")
    yield Chart(
        "Spectrogram", figure, f"Band levels, as energy means over {duration_text(step_s)}."
    )


def _exceedance(findings: Findings) -> Iterator[Chart]:
    if (history := findings.supplied(Need.LEVEL_HISTORY) or findings.history) and len(history) > 1:
        levels = varying_series(history)
        figure, ax = _axes(2.8)
        draw_exceedance(levels, ax, findings.level_unit)
        style(ax, ax.get_xlabel(), ax.get_ylabel())
        caption = " ".join(
            ["The share of the time above each level.", *levels.averaging_warnings()]
        )
        yield Chart("Exceedance", figure, caption)


def _heat_map(findings: Findings) -> Iterator[Chart]:
    if not findings.history or findings.history.origin is None:
        return
    levels = energy_series(findings.history)
    if levels.length_s <= DAY_S or (levels.step_s or 0) > 3601:
        return
    table = Timetable(levels.origin, *levels.span_s, HOURS)
    seconds, days = table.by_day(levels.seconds_in(table)), len(table.dates)
    hourly = to_db(table.by_day(levels.exposure_in(table)) / np.where(seconds > 0, seconds, np.nan))
    figure, ax = _axes(min(1.3 + 0.2 * days, 6))
    _mesh(ax, np.arange(25.0), np.arange(days + 1.0), hourly, f"LAeq ({findings.level_unit})")
    named = np.arange(0, days, 1 + days // 32)
    ax.set_yticks(
        named + 0.5,
        [f"{table.dates[d]:%a} {table.day_name(d)}" for d in named.tolist()],
        size="small",
    )
    ax.set(xticks=range(0, 25, 2), xlabel="Hour of the day (local time)", ylim=(days, 0))
    yield Chart("Day by hour", figure, "LAeq of each hour. White is an hour without data.")


def _as_history(findings: Findings) -> LevelHistory | None:
    spectra = findings.supplied(Need.SPECTRUM_HISTORY)
    if spectra is None or len(spectra.times_s) < 2:
        return None
    columns = zip(spectra.frequencies_hz, spectra.levels_db.T, strict=True)
    step_s = np.full(len(spectra.times_s), np.median(np.diff(spectra.times_s)))
    levels = {f"LZ_{hz:g}Hz": column for hz, column in columns}
    return LevelHistory(offset_s=spectra.times_s, duration_s=step_s, levels=levels)


def _cell_means(cell: np.ndarray, history: LevelHistory, name: str) -> Floats:
    seconds = np.where(np.isnan(history.levels[name]), 0, history.duration_s)
    exposure = np.bincount(cell, seconds * np.nan_to_num(to_power(history.levels[name])))
    seconds = np.bincount(cell, seconds)
    return to_db(exposure / np.where(seconds > 0, seconds, np.nan))


def _mesh(ax: Axes, x_edges: Floats, y_edges: Floats, levels_db: Floats, label: str) -> None:
    known = levels_db[np.isfinite(levels_db)]
    top = known.max() if known.size else 0
    bottom = np.clip(np.quantile(np.append(known, top), 0.005), top - _RANGE_DB, top - 3)
    shown = np.maximum(levels_db, bottom)
    mesh = ax.pcolormesh(
        x_edges, y_edges, shown, cmap=_COLOUR_MAP, vmin=bottom, vmax=top, rasterized=True
    )
    ax.figure.colorbar(mesh, label=label, pad=0.015, aspect=25)


def _axes(height_in: float) -> tuple[Figure, Axes]:
    figure = new_figure(9, height_in)
    figure.set_dpi(170)
    return figure, figure.add_subplot()


def _finish(ax: Axes, x_label: str, y_label: str) -> None:
    style(ax, x_label, y_label)
    ax.legend(frameon=False, fontsize="small", ncols=6, loc="lower left", bbox_to_anchor=(0, 1))
