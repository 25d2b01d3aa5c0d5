"""The live meter without a screen: a line for each interval, and tables at the end."""

from collections.abc import Iterator, Sequence
from typing import Any

from rich.console import Console

from slm.meter.intervals import Intervals
from slm.views.live.wording import time_left
from slm.views.terminal import decibels, duration, table, text

_USUAL = ("LAeq", "LCeq", "LAFmax", "LCpeak")
_MOST_METRICS = 6


def interval_lines(intervals: Intervals, unit: str) -> Iterator[str]:
    """Yield lines that each explain themselves, as they may be read among others in a journal."""
    names = list(intervals.levels)
    if len(names) > _MOST_METRICS:
        names = [name for name in names if name in _USUAL] or names[:_MOST_METRICS]
    for start, interval in zip(intervals.stamps(), intervals, strict=True):
        levels = [f"{name} {decibels(interval.levels[name]):>5}" for name in names]
        marks = ["OVERLOAD"] * interval.overload + list(interval.flags)
        yield " ".join([start or "", *levels, unit, *marks]) + "\n"


def show_watched(
    limits: Sequence[dict[str, Any]], doses: Sequence[dict[str, Any]], console: Console
) -> None:
    """Print how each limit was kept, and each dose."""
    if limits:
        kept = table("Limit", "dB", "Highest", "Times over", "Time over")
        for limit in limits:
            times, highest = limit["times_exceeded"], decibels(limit["highest_db"])
            cells = (limit["name"], f"{limit['limit_db']:g}", highest, str(times))
            kept.add_row(*cells, duration(limit["exceeded_s"]), style="bold red" * bool(times))
        console.print("", kept)
    if doses:
        shift = f"In {doses[0]['shift_s'] / 3600:g} h %"
        taken = table("Rule", "Dose %", "Limit %", "TWA dB", shift, "Time left")
        for dose in doses:
            taken.add_row(
                dose["name"],
                f"{dose['dose_percent']:.2f}",
                f"{dose['limit_percent']:g}",
                decibels(dose["twa_db"]),
                f"{dose['projected_percent']:.0f}",
                time_left(dose),
            )
        note = "TWA is for the dose so far. The last two columns assume that the noise goes on."
        checks = table("Criterion", "dB", "Limit", "", left=(0, 3))
        for row in (row for dose in doses for row in dose["criteria"]):
            verdict = "met" if row["met"] else text("NOT MET", "bold red")
            checks.add_row(
                row["criterion"], decibels(row["level_db"]), f"{row['limit_db']:g}", verdict
            )
        console.print("", taken, text(note, "dim"), "", checks)
