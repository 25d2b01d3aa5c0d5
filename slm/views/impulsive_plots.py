"""Pulses and onsets marked on the level history, and blasts by what became of them."""

import numpy as np
from matplotlib.axes import Axes

from slm.ratings.entry import Evidence, Need
from slm.ratings.impulsive.fast import FastHistory
from slm.ratings.impulsive.prominent import fast_history
from slm.ratings.impulsive.screening import STATUSES, screen_blasts
from slm.ratings.rating import Rating
from slm.views.charts import COLOURS, finite, style

PLOTTED = ("prominence", "pulses", "cdnl")

_BLUE, _ORANGE, _BLACK, _GREEN, _RED = COLOURS[:5]
_BELOW_FAST_DB, _DEPTH_DB = 20.0, 80.0
_TIME = "Time from the start (s)"


def plot(rating_id: str, rating: Rating, evidence: Evidence, ax: Axes) -> None:
    """Draw one of PLOTTED."""
    if rating_id == "cdnl":
        _blasts(rating, evidence, ax)
    else:
        history = fast_history(evidence, {})
        _levels(history, ax)
        _onsets(history.onsets.rows, ax)
        if Need.PULSES in evidence:
            _pulses(evidence[Need.PULSES].pulses.rows, ax)
        style(ax, _TIME, f"Level ({history.unit})", _title(rating_id, rating))
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))


def _title(rating_id: str, rating: Rating) -> str:
    if rating.value is None:
        return f"{rating_id.capitalize()}: {rating.label}"
    if rating_id == "pulses":
        return f"{rating.label}, {rating.value:.3g} a second"
    return (
        f"Prominence {rating.value:.1f} at {rating.details['onset_s']:.2f} s:"
        f" {rating.label}, add {rating.details['adjustment_db']:.1f} dB"
    )


def _levels(history: FastHistory, ax: Axes) -> None:
    times_s, fast_db, short_db = history.trace.points
    ax.plot(times_s, finite(short_db), color="0.65", linewidth=0.6, label="short LAeq")
    ax.plot(times_s, finite(fast_db), color=_BLUE, linewidth=1.2, label="LAF")
    if (sound_db := short_db[np.isfinite(short_db)]).size:
        lowest_db = max(np.percentile(sound_db, 0.5), sound_db.max() - _DEPTH_DB)
        lowest_db = max(lowest_db, np.nanmin(fast_db) - _BELOW_FAST_DB)
        ax.set_ylim(lowest_db - 3, sound_db.max() + 6)


def _onsets(onsets: np.ndarray, ax: Axes) -> None:
    if not onsets.size:
        return
    breaks = np.full(onsets.size, np.nan)
    times_s = np.column_stack([onsets["start_s"], onsets["end_s"], breaks]).ravel()
    levels_db = np.column_stack([onsets["start_db"], onsets["end_db"], breaks]).ravel()
    ax.plot(times_s, levels_db, ".-", color=_RED, markevery=(1, 3), label="prominent onset")
    _clipped(onsets["end_s"], onsets["end_db"], onsets["clipped"], ax)


def _pulses(pulses: np.ndarray, ax: Axes) -> None:
    if not pulses.size:
        return
    upright, spans = ax.get_xaxis_transform(), pulses[["start_s", "duration_s"]].tolist()
    ax.broken_barh(spans, (0, 1), transform=upright, color=_ORANGE, alpha=0.25, linewidth=0)
    # A pulse may be far narrower than a pixel.
    for clipped, marker, label in ((False, "^", "pulse"), (True, "x", "clipped pulse")):
        if (starts_s := pulses["start_s"][pulses["clipped"] == clipped]).size:
            look: dict = {"color": _BLACK if clipped else _ORANGE, "markersize": 4, "label": label}
            ax.plot(starts_s, np.full(starts_s.size, 0.02), marker, transform=upright, **look)


def _clipped(times: np.ndarray, levels_db: np.ndarray, clipped: np.ndarray, ax: Axes) -> None:
    if clipped.any():
        ax.plot(times[clipped], levels_db[clipped], "x", color=_BLACK, label="clipped: lower bound")


def _blasts(rating: Rating, evidence: Evidence, ax: Axes) -> None:
    level = "" if rating.value is None else f" {rating.value:.1f} dB(C)"
    title = f"CDNL{level}: {rating.label}"
    events = evidence.get(Need.BLASTS, evidence.get(Need.EVENTS))
    if events is None:
        log = evidence[Need.LEVEL_HISTORY].readings("LCeq")
        ax.plot(log.offset_s / 3600, finite(log.levels_db), ".", color=_BLUE)
        style(ax, "Time from the start (h)", "LCeq (dB)", title)
        return
    blasts = screen_blasts(events, vetted=True)
    hours = blasts.offset_s.max(initial=0) > 3600
    times, levels_db = blasts.offset_s / (3600 if hours else 1), blasts.column("LCE")
    for status, marker, colour in zip(
        STATUSES, "os^D", (_BLUE, _GREEN, _RED, _ORANGE), strict=True
    ):
        if np.any(which := blasts.labels == status):
            ax.plot(times[which], levels_db[which], marker, color=colour, label=status)
    _clipped(times, levels_db, blasts.values.get("overload", np.zeros(len(blasts))) > 0, ax)
    style(ax, "Time from the start (h)" if hours else _TIME, "CSEL (dB)", title)
