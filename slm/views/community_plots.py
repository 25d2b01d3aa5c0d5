"""Plots of the community and workplace ratings: levels by the clock, their spread, and dose."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

from slm.ratings.community.dose_criteria import RULES, dose_series
from slm.ratings.community.series import energy_series, varying_series
from slm.ratings.entry import Evidence, Need
from slm.ratings.periods import HOUR_S
from slm.ratings.rating import Rating
from slm.views.charts import COLOURS, finite, style
from slm.views.histories import (
    MOST_POINTS,
    TimeAxis,
    draw_exceedance,
    draw_steps,
    shade_periods,
    step_for,
    thinned,
)

_MAIN, _MARK = COLOURS[0], COLOURS[4]
_DEEPEST_DB = 80
_EVENT_COLUMNS = {"nef": "EPNL", "wecpnl": "EPNL", "isopsophic": "PNLmax", "nni": "PNLmax"}


def plot(rating_id: str, rating: Rating, evidence: Evidence, ax: Axes) -> None:
    """Draw one of PLOTTED."""
    _PLOTS[rating_id](rating_id, rating, evidence, ax)
    said = [] if rating.value is None else [f"{rating.value:.1f} {rating.unit}"]
    title = f"{rating_id}: {', '.join([*said, *filter(None, [rating.label])])}"
    style(ax, ax.get_xlabel(), ax.get_ylabel(), title)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(
            frameon=False,
            fontsize="small",
            ncols=5,
            loc="upper center",
            bbox_to_anchor=(0.5, -0.16),
        )


def _history(rating_id: str, rating: Rating, evidence: Evidence, ax: Axes) -> None:
    history = evidence.get(Need.LEVEL_HISTORY)
    if history is None:
        return _events(rating_id, rating, evidence, ax)
    levels = energy_series(history)
    along = TimeAxis(history.origin, levels.length_s, ax)
    draw_steps(
        thinned(levels.readings, step_for(levels.length_s)),
        along,
        ax,
        color=_MAIN,
        label=levels.name,
    )
    if "periods" in rating.details:
        shade_periods(rating.details["periods"], levels.span_s, along, ax)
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
    along, levels_db = (
        TimeAxis(events.origin, span_s[1] - span_s[0], ax),
        finite(events.values[name]),
    )
    ax.plot(along(events.offset_s), levels_db, "o", markersize=4, color=_MAIN, label="events")
    if events.origin is not None and "periods" in rating.details:
        shade_periods(rating.details["periods"], span_s, along, ax)
    ax.set_xlim(*along(np.array(span_s)))
    ax.set_ylabel(f"{name} (dB)")


def _exceedance(rating_id: str, rating: Rating, evidence: Evidence, ax: Axes) -> None:
    marked = 90 if rating_id == "l90" else 0
    draw_exceedance(varying_series(evidence[Need.LEVEL_HISTORY]), ax, marked=marked)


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
    rows = np.unique(np.linspace(0, growth.size - 1, MOST_POINTS).astype(int))
    times_s = np.append(offset_s[0], (offset_s + duration_s)[rows])
    along = TimeAxis(history.origin, levels.length_s, ax)
    ax.plot(along(times_s), np.append(0, growth[rows]), color=_MAIN, label="dose so far")
    ax.set_ylim(bottom=0)


_PLOTS: dict[str, Callable[[str, Rating, Evidence, Axes], None]] = {
    **dict.fromkeys(("leq", "senel", "lden", "lnight", "ldn", "cnel"), _history),
    **dict.fromkeys(("l90", "npl"), _exceedance),
    **dict.fromkeys(("nef", "wecpnl", "isopsophic", "nni", "ni", "kosten"), _events),
    **dict.fromkeys(("osha-pel", "osha-hc", "niosh", "lex"), _dose),
}
PLOTTED = tuple(_PLOTS)
