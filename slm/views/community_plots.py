"""Plots of the community and workplace ratings: levels by the clock, their spread, and dose."""

from collections.abc import Callable

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes

from slm.levels import Floats, to_db, to_power
from slm.ratings.community.dose_criteria import RULES, dose_series
from slm.ratings.community.series import energy_series, varying_series
from slm.ratings.entry import Evidence, Need
from slm.ratings.events import EventList
from slm.ratings.history import LevelHistory, Readings
from slm.ratings.periods import DAY_S, HOUR_S, UNDATED, Scheme, Timetable
from slm.ratings.rating import Rating
from slm.views.charts import COLOURS, finite, style

_MAIN, _SECOND, _DARK, _, _MARK = COLOURS[:5]
_SHADES = {"evening": "0.94", "night": "0.86"}
_STEPS_S = (0.1, 1, 10, 60, 300, 900, HOUR_S, DAY_S)
_MOST_POINTS = 1500
_DEEPEST_DB = 80
_EVENT_COLUMNS = {"nef": "EPNL", "wecpnl": "EPNL", "isopsophic": "PNLmax", "nni": "PNLmax"}


def plot(rating_id: str, rating: Rating, evidence: Evidence, ax: Axes) -> None:
    """Draw one of PLOTTED."""
    _PLOTS[rating_id](rating_id, rating, evidence, ax)
    said = [] if rating.value is None else [f"{rating.value:.1f} {rating.unit}"]
    title = f"{rating_id}: {', '.join([*said, *filter(None, [rating.label])])}"
    style(ax, ax.get_xlabel(), ax.get_ylabel(), title)
    if ax.get_legend_handles_labels()[0]:
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.16)}
        ax.legend(frameon=False, fontsize="small", ncols=5, **place)


class _TimeAxis:
    """Shows elapsed time as the local clock, or as a plain count where that is unknown."""

    def __init__(self, source: LevelHistory | EventList, length_s: float, ax: Axes) -> None:
        origin = source.origin
        self._zero, self._unit_s = 0.0, HOUR_S if length_s > 2 * HOUR_S else 1
        if origin is None or length_s < 600:
            ax.set_xlabel(f"Time from the start ({'s' if self._unit_s == 1 else 'h'})")
            return
        self._zero, self._unit_s = float(dates.date2num(origin)), DAY_S
        locator = dates.AutoDateLocator(origin.tzinfo, maxticks=9)
        undated = origin.date() == UNDATED
        concise = dates.ConciseDateFormatter(locator, origin.tzinfo, show_offset=False)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.DateFormatter("%H:%M") if undated else concise)
        ax.set_xlabel("Local time" if undated else f"Local time, from {origin.date()}")

    def __call__(self, offset_s: Floats) -> Floats:
        return self._zero + np.asarray(offset_s) / self._unit_s


def _history(rating_id: str, rating: Rating, evidence: Evidence, ax: Axes) -> None:
    history = evidence.get(Need.LEVEL_HISTORY)
    if history is None:
        return _events(rating_id, rating, evidence, ax)
    levels = energy_series(history)
    along = _TimeAxis(history, levels.length_s, ax)
    step_s = next((s for s in _STEPS_S if levels.length_s / s <= _MOST_POINTS), _STEPS_S[-1])
    _steps(_averaged(levels.readings, step_s), along, ax, color=_MAIN, label=levels.name)
    if "periods" in rating.details:
        _shade(rating, history, levels.span_s, along, ax)
    if rating.value is not None and rating_id not in ("sel", "senel"):
        ax.axhline(rating.value, color=_MARK, linestyle="--", linewidth=1.2, label=rating_id)
    ax.set_xlim(*along(np.array(levels.span_s)))
    ax.set_ylim(bottom=max(ax.get_ylim()[0], ax.get_ylim()[1] - _DEEPEST_DB))
    ax.set_ylabel("Level (dB)")


def _events(rating_id: str, rating: Rating, evidence: Evidence, ax: Axes) -> None:
    events = evidence[Need.EVENTS]
    usual = ("LAmax", "LASmax", "LAFmax", "ALT") if rating_id in ("ni", "kosten") else ("LAE",)
    name = events.first_of(_EVENT_COLUMNS.get(rating_id, ""), *usual, "PNLmax")
    if name is None or not events:
        return
    span_s = events.offset_s[0] - HOUR_S, events.offset_s[-1] + HOUR_S
    along, levels_db = _TimeAxis(events, span_s[1] - span_s[0], ax), finite(events.values[name])
    ax.plot(along(events.offset_s), levels_db, "o", markersize=4, color=_MAIN, label="events")
    if events.origin is not None and "periods" in rating.details:
        _shade(rating, events, span_s, along, ax)
    ax.set_xlim(*along(np.array(span_s)))
    ax.set_ylabel(f"{name} (dB)")


def _exceedance(rating_id: str, rating: Rating, evidence: Evidence, ax: Axes) -> None:
    levels = varying_series(evidence[Need.LEVEL_HISTORY])
    spread = levels.distribution
    percents = np.linspace(0, 100, 401)
    curve_db = np.interp(-percents, -spread.percent_at_or_above, finite(spread.levels_db))
    ax.plot(percents, curve_db, color=_MAIN)
    for percent in (10, 50, 90):
        if np.isfinite(level_db := spread.exceeded(percent)):
            ax.plot(percent, level_db, "o", color=_MARK if rating_id == f"l{percent}" else _DARK)
            place = {"xytext": (5, 6), "textcoords": "offset points", "fontsize": "small"}
            ax.annotate(f"L{percent} {level_db:.1f}", (percent, level_db), **place)
    ax.set(xlim=(0, 102), xlabel="Time above the level (%)", ylabel=f"{levels.name} (dB)")


def _dose(rating_id: str, rating: Rating, evidence: Evidence, ax: Axes) -> None:
    rule, history, details = RULES[rating_id], evidence[Need.LEVEL_HISTORY], rating.details
    ax.axhline(rule.limit_percent, color=_MARK, linestyle="--", label=f"{rule.limit_percent:g} %")
    ax.set_ylabel("Dose (%)")
    if "days" in details:
        names = [day["date"] for day in details["days"]]
        doses = [day["dose_percent"] or 0 for day in details["days"]]
        ax.bar(range(len(names)), doses, color=_MAIN, label="each day")
        every = 1 + len(names) // 7
        ax.set_xticks(range(0, len(names), every), names[::every], fontsize="small")
        return
    levels = dose_series(history, rule)
    levels = energy_series(history) if levels.tallied else levels
    offset_s, duration_s, levels_db = levels.readings
    growth = np.cumsum(rule.percent_per_second(levels_db) * duration_s)
    # A recording's rows show when the dose grew; its size is from the Slow level.
    growth *= details["dose_percent"] / growth[-1] if growth[-1] else 0
    rows = np.unique(np.linspace(0, growth.size - 1, _MOST_POINTS).astype(int))
    times_s = np.append(offset_s[0], (offset_s + duration_s)[rows])
    along = _TimeAxis(history, levels.length_s, ax)
    ax.plot(along(times_s), np.append(0, growth[rows]), color=_MAIN, label="dose so far")
    ax.set_ylim(bottom=0)


def _averaged(readings: Readings, step_s: float) -> Readings:
    """Return the Leq of each step, so that weeks of rows draw as a line."""
    offset_s, duration_s, levels_db = readings
    firsts = np.flatnonzero(np.diff((offset_s + 1e-6) // step_s, prepend=-np.inf))
    exposure, seconds = (np.add.reduceat(duration_s * p, firsts) for p in (to_power(levels_db), 1))
    ends_s = np.maximum.reduceat(offset_s + duration_s, firsts)
    return Readings(offset_s[firsts], ends_s - offset_s[firsts], to_db(exposure / seconds))


def _steps(readings: Readings, along: _TimeAxis, ax: Axes, **look: str) -> None:
    edges = np.column_stack([readings.offset_s, readings.offset_s + readings.duration_s])
    gaps = 2 * (1 + np.flatnonzero(edges[1:, 0] - edges[:-1, 1] > readings.duration_s[:-1] / 2))
    heights = np.insert(finite(readings.levels_db).repeat(2), gaps, np.nan)
    ax.plot(along(np.insert(edges.ravel(), gaps, np.nan)), heights, linewidth=0.8, **look)


def _shade(
    rating: Rating,
    source: LevelHistory | EventList,
    span_s: tuple[float, float],
    along: _TimeAxis,
    ax: Axes,
) -> None:
    """Shade the evenings and nights of the rating's own periods, or its one period."""
    for row in rating.details["periods"]:
        name = row["period"].rpartition("_")[2]
        if name not in _SHADES and len(rating.details["periods"]) > 1:
            continue
        hours = [int(end[:2]) + int(end[3:]) / 60 for end in row["hours"].split("-")]
        table = Timetable(source.origin, *span_s, Scheme(("in", "out"), (*hours,), (0, 0)))
        edges = along(table.edges_s)
        spans = np.column_stack([edges[:-1], np.diff(edges)])[table.period == 0]
        label = None if name in ax.get_legend_handles_labels()[1] else name
        look = {"facecolor": _SHADES.get(name, "0.94"), "zorder": 0, "label": label}
        ax.broken_barh(spans, (0, 1), transform=ax.get_xaxis_transform(), **look)


_PLOTS: dict[str, Callable[[str, Rating, Evidence, Axes], None]] = {
    **dict.fromkeys(("leq", "senel", "lden", "lnight", "ldn", "cnel"), _history),
    **dict.fromkeys(("l90", "npl"), _exceedance),
    **dict.fromkeys(("nef", "wecpnl", "isopsophic", "nni", "ni", "kosten"), _events),
    **dict.fromkeys(("osha-pel", "osha-hc", "niosh", "lex"), _dose),
}
PLOTTED = tuple(_PLOTS)
