"""Plots of the spectrum ratings: room curves, specific loudness, tones and the PNLT history."""

import math
from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

from slm.levels import Floats
from slm.ratings.entry import Evidence, Need
from slm.ratings.rating import Rating
from slm.ratings.spectral import loudness, noisiness, rooms
from slm.ratings.spectrum import Spectrum
from slm.views.charts import COLOURS, finite, frequency_axis, style

_MAIN, _SECOND, _DARK, _, _MARK = COLOURS[:5]
_GREY = "0.62"
_NR_CURVES_BEYOND = 25


def plot(rating_id: str, rating: Rating, evidence: Evidence, ax: Axes) -> None:
    """Draw one of PLOTTED."""
    _PLOTS[rating_id](rating, evidence, ax)


def _tangent_curves(rating: Rating, _: Evidence, ax: Axes) -> None:
    family = rooms.curves(next(key for key, name in rooms.METHODS.items() if name == rating.method))
    numbers = family.numbers
    if family.symbol == "NR" and rating.value is not None:
        numbers = np.arange(numbers[0], numbers[-1] + 1, 5)
        numbers = numbers[np.abs(numbers - rating.value) <= _NR_CURVES_BEYOND]
    own = None if rating.value is None else family.at(math.ceil(rating.value))
    _room_chart(rating, family.octaves_hz, {n: family.at(n) for n in numbers}, own, ax)


def _room_criterion(rating: Rating, _: Evidence, ax: Axes) -> None:
    lowest, highest = rooms.RC_RANGE
    curves = {float(n): rooms.rc_curve(n) for n in range(lowest, highest + 1, 5)}
    own = None if rating.value is None else rooms.rc_curve(rating.value)
    _room_chart(rating, rooms.RC_OCTAVES_HZ, curves, own, ax)


def _room_chart(
    rating: Rating, octaves_hz: Floats, curves: dict[float, Floats], own: Floats | None, ax: Axes
) -> None:
    for number, levels in curves.items():
        ax.plot(octaves_hz, levels, color=_GREY, linewidth=0.7)
        ax.annotate(
            f"{rating.unit}-{number:g}",
            (octaves_hz[-1], levels[-1]),
            xytext=(6, 0),
            textcoords="offset points",
            va="center",
            fontsize="x-small",
            color="0.35",
            annotation_clip=False,
        )
    if own is not None:
        ax.plot(octaves_hz, own, "--", color=_SECOND, label=str(rating.label).partition("(")[0])
    measured_hz, levels = _by_band(rating.details.get("octave_db", {}))
    ax.plot(measured_hz, levels, "o-", color=_MAIN, markersize=4, label="Octave levels")
    if governing_hz := rating.details.get("governing_band_hz"):
        _ring(ax, measured_hz, levels, [governing_hz], "Governing band")
    frequency_axis(ax, octaves_hz)
    ax.set_xlim(octaves_hz[0] / 1.15, octaves_hz[-1] * 1.04)
    _finish(ax, "Octave (Hz)", "Level (dB SPL)", f"{rating.label}, {rating.method}")


def _specific_loudness(rating: Rating, _: Evidence, ax: Axes) -> None:
    specific = rating.details["specific_sone_per_bark"]
    barks, heights = np.append(0, loudness.BARKS), [specific[0], *specific]
    ax.fill_between(barks, heights, color=_MAIN, alpha=0.15, linewidth=0)
    ax.plot(barks, heights, color=_MAIN)
    ax.set(xlim=(0, 24), xticks=range(0, 25, 2))
    ax.set_ylim(bottom=0)
    title = f"{rating.value:.1f} phon, {rating.label}, {rating.method}"
    style(ax, "Critical-band rate (Bark)", "Specific loudness (sone/Bark)", title)


def _loudness_history(rating: Rating, evidence: Evidence, ax: Axes) -> None:
    step_s, sones = evidence[Need.LOUDNESS].history.trace()
    name = "Loudness" if step_s < 0.1 else f"Greatest in each {step_s:.3g} s"
    ax.plot(step_s * np.arange(sones.size), sones, color=_MAIN, linewidth=0.9, label=name)
    ax.axhline(rating.value or 0, color=_SECOND, linestyle="--", label="N5")
    ax.set_ylim(bottom=0)
    title = f"N5 {rating.value:.2f} sone, {rating.method}"
    _finish(ax, "Time from the start (s)", "Loudness (sone)", title)


def _tone_correction(rating: Rating, evidence: Evidence, ax: Axes) -> None:
    thirds = evidence[Need.SPECTRUM].between(*noisiness.THIRDS_HZ[[0, -1]])
    band_hz = rating.details.get("tone_band_hz")
    ax.plot(
        *_by_band(rating.details.get("background_db", {})), "--", color=_SECOND, label="Background"
    )
    correction = f"Correction {rating.details.get('tone_correction_db', 0):.1f} dB"
    _thirds(ax, thirds, [band_hz] if band_hz else [], correction)
    _finish(ax, "Third-octave band (Hz)", "Level (dB SPL)", _title("PNLT", rating))


def _tone_survey(rating: Rating, evidence: Evidence, ax: Axes) -> None:
    tonal_hz = [tone["band_hz"] for tone in rating.details["tones"]]
    _thirds(ax, evidence[Need.SPECTRUM].between(20, 12_500), tonal_hz, "Tone")
    _finish(ax, "Third-octave band (Hz)", "Level (dB SPL)", f"{rating.label}, {rating.method}")


def _flyover(rating: Rating, _: Evidence, ax: Axes) -> None:
    title = _title("EPNL", rating)
    if rating.value is None:
        style(ax, "Time (s)", "Level (PNdB)", title)
        return
    details, history = rating.details, rating.details["history"]
    times_s, toned = history["time_s"], np.array(history["pnlt_db"], dtype=np.float64)
    ax.axvspan(*details["limits_s"], color=_MAIN, alpha=0.08, linewidth=0, label="Counted")
    ax.plot(times_s, toned, ".-", color=_MAIN, label="PNLT")
    if any(corrections := history["tone_correction_db"]):
        ax.plot(times_s, toned - corrections, ":", color=_DARK, label="PNL")
    ax.axhline(details["pnltm_db"] - 10, color=_SECOND, linestyle="--", label="10 dB down")
    _finish(ax, "Time (s)", "Level (PNdB)", title + " (truncated)" * details["truncated"])


def _thirds(ax: Axes, spectrum: Spectrum, marked_hz: list[float], mark_name: str) -> None:
    bands_hz, levels = spectrum.frequencies_hz, finite(spectrum.levels_db)
    ax.plot(bands_hz, levels, "o-", color=_MAIN, markersize=3, label="Band levels")
    if marked_hz:
        _ring(ax, bands_hz, levels, marked_hz, mark_name)
    frequency_axis(ax, bands_hz)


def _ring(ax: Axes, bands_hz: Floats, levels: Floats, marked_hz: list[float], name: str) -> None:
    marked = np.isin(bands_hz, marked_hz)
    ax.scatter(bands_hz[marked], levels[marked], 150, facecolor="none", edgecolor=_MARK, label=name)


def _by_band(values: dict[str, float | None]) -> tuple[Floats, Floats]:
    return np.array(list(values), np.float64), np.array(list(values.values()), np.float64)


def _title(name: str, rating: Rating) -> str:
    shown = rating.label if rating.value is None else f"{rating.value:.1f} {rating.unit}"
    return f"{name} {shown}, {rating.method}"


def _finish(ax: Axes, x_label: str, y_label: str, title: str) -> None:
    style(ax, x_label, y_label, title)
    ax.legend(fontsize="small", edgecolor="none")


_PLOTS: dict[str, Callable[[Rating, Evidence, Axes], None]] = {
    "nc": _tangent_curves,
    "pnc": _tangent_curves,
    "nr": _tangent_curves,
    "rc": _room_criterion,
    "zwicker": _specific_loudness,
    "zwicker-time": _loudness_history,
    "pnlt": _tone_correction,
    "epnl": _flyover,
    "tones": _tone_survey,
}
PLOTTED = tuple(_PLOTS)
