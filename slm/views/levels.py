"""Measured results as terminal tables that read well at 80 columns."""

from collections.abc import Sequence

import numpy as np
from rich.console import Console
from rich.table import Table
from rich.text import Text

from slm.bands import frequency_label
from slm.meter.clock import stamp
from slm.meter.intervals import Intervals
from slm.meter.metrics import Metric, find_metric
from slm.meter.result import Result
from slm.views.terminal import bar, decibels, duration, table, terminal, text

_BAR_RANGE_DB = 60
_DETECTORS = {"F": "Fast", "S": "Slow", "I": "Impulse"}
_MEANINGS = {
    "eq": "equivalent continuous level",
    "E": "sound exposure level",
    "peak": "true peak",
    "crest": "peak minus Leq, in dB",
    "max": "maximum",
    "min": "minimum",
    "": "last reading",
    "T3eq": "mean of the 3 s maxima",
    "T5eq": "mean of the 5 s maxima",
}


def show_results(results: Sequence[Result]) -> None:
    """Print each result: what was measured, the levels, the bands and the intervals."""
    console = terminal()
    for number, result in enumerate(results):
        if number:
            console.line(2)
        console.print(heading(result))
        if result.levels:
            console.print("", _levels(result))
        if len(result.bands.get("nominal_hz", ())):
            console.print("", _bands(result, console))
        if len(result.intervals):
            _print_intervals(result.intervals, console)


def heading(result: Result) -> Text:
    """Return the lines that say what was measured, and what qualifies it."""
    lines = [text(f"{result.source}, channel {result.channel}", "bold")]
    facts = f"{duration(result.duration_s)} at {result.sample_rate} Hz"
    if result.start:
        facts += f", from {stamp(result.start).replace('T', ' ')}"
        facts += f" ({result.start_source})" if result.start_source else ""
    lines.append(text(facts))
    if result.full_scale_db is None:
        note = "Not calibrated: levels are in dB re a sample of 1.0. See slm calibrate --help."
        lines.append(text(note, "yellow"))
    else:
        scale = f"Full scale {result.full_scale_db:g} dB peak ({result.calibration_source})"
        lines.append(text(scale))
    if result.overload:
        lines.append(text("OVERLOAD: the true levels may be higher", "bold red"))
    if result.coverage < 1:
        lines.append(
            text(f"Gaps: {100 * result.coverage:.4g} % of the time was measured", "yellow")
        )
    if others := [flag.replace("_", " ") for flag in result.flags if flag != "gap"]:
        lines.append(text(f"Flagged: {', '.join(others)}", "yellow"))
    return Text("\n").join(lines)


def meaning(metric: Metric) -> str:
    """Return what a metric is, in a few words."""
    words = _MEANINGS.get(metric.kind, f"exceeded {metric.percent:g} % of the time")
    return f"{words}, {_DETECTORS[metric.detector]}" if metric.detector else words


def _levels(result: Result) -> Table:
    levels = table("Metric", result.unit, "", left=(0, 2))
    for name, level in result.levels.items():
        metric = find_metric(name)
        levels.add_row(name, decibels(level), text(meaning(metric) if metric else "", "dim"))
    return levels


def _bands(result: Result, console: Console) -> Table:
    columns = {name: levels for name, levels in result.bands.items() if name != "nominal_hz"}
    name, drawn = next(iter(columns.items()))
    top = 10 * np.ceil(np.max(drawn, where=np.isfinite(drawn), initial=-400) / 10)
    floor = top - _BAR_RANGE_DB
    width = min(console.width, 100) - 8 - sum(max(len(name), 6) + 2 for name in columns)
    scale = f"{name}, {floor:z.0f} to {top:z.0f} {result.unit}" if top > -400 else ""
    bars = [scale] if width >= 24 else []
    bands = table("Hz", *columns, *bars, left=(len(columns) + 1,))
    for row, nominal_hz in enumerate(result.bands["nominal_hz"]):
        share = (drawn[row] - floor) / _BAR_RANGE_DB
        drawing = [text(bar(share, width, ascii_only=console.options.ascii_only), "cyan")]
        cells = [decibels(levels[row]) for levels in columns.values()]
        bands.add_row(frequency_label(nominal_hz), *cells, *drawing[: len(bars)])
    return bands


def _print_intervals(intervals: Intervals, console: Console) -> None:
    """Print plain lines, which are quick in any number, in as many tables as the width needs."""
    if intervals.origin:
        times = ["Start", *((start or "").replace("T", " ") for start in intervals.stamps())]
    else:
        times = ["Offset s", *(f"{offset:.3f}" for offset in intervals.offset_s)]
    lengths = ["Length s", *(f"{round(seconds, 3):g}" for seconds in intervals.duration_s)]
    marks = zip(intervals.overload, intervals.flag_texts(), strict=True)
    notes = ["", *(f"{'OVERLOAD ' * bool(overload)}{flags}".strip() for overload, flags in marks)]
    leading = [_aligned(times), _aligned(lengths)]
    room = console.width - sum(len(column[0]) + 1 for column in leading) - max(map(len, notes)) - 1
    pages: list[list[list[str]]] = [[]]
    for name, levels in intervals.levels.items():
        column = _aligned([name, *map(decibels, levels.tolist())])
        if pages[-1] and sum(len(c[0]) + 1 for c in [*pages[-1], column]) > room:
            pages.append([])
        pages[-1].append(column)
    for page in pages:
        print_columns([*leading, *page], notes, console)
    if intervals.bands:
        console.print(
            text("Bands by interval are in --log, --format csv and --format json.", "dim")
        )


def print_columns(columns: list[list[str]], notes: list[str], console: Console) -> None:
    """Print right-aligned columns, each with its heading first, and a note after each row."""
    rows = zip(*map(_aligned, columns), notes, strict=True)
    header, *lines = (" ".join(row).rstrip() for row in rows)
    console.print("", text(header, "bold"), sep="\n", soft_wrap=True)
    console.file.write("\n".join(lines) + "\n")


def _aligned(cells: list[str]) -> list[str]:
    width = max(map(len, cells))
    return [cell.rjust(width) for cell in cells]
