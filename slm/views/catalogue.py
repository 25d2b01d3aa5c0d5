"""The catalogue of ratings as people read it: as a list, and one by one."""

from collections.abc import Sequence
from typing import Any

from rich.table import Table

from slm.ratings.catalogue import by_family
from slm.ratings.entry import Entry, Need
from slm.views.terminal import terminal, text

_TYPED_FORMS = {
    Need.SPECTRUM: "frequency_hz,level_db",
    Need.SPECTRUM_HISTORY: "time_s,50,63,...",
    Need.LEVEL_HISTORY: "start,LAeq,... or any meter's log",
    Need.EVENTS: "time,duration_s,LAE,LAmax,PNLmax,EPNL,LCE,...",
}


def _typed_needs(entry: Entry) -> list[Need]:
    """Return what a table can supply to a rating, in place of a recording."""
    return [need for need in entry.needs if need in _TYPED_FORMS]


def entry_record(entry: Entry) -> dict[str, Any]:
    """Return what `--list` and `--explain` give as JSON or CSV."""
    return {
        "id": entry.id,
        "title": entry.title,
        "family": entry.family,
        "unit": entry.unit,
        "method": entry.method,
        "purpose": entry.purpose,
        "inputs": ["recording", *(need.name.lower() for need in _typed_needs(entry))],
        "needs_calibration": entry.absolute,
        "options": [option.flag for option in entry.options],
    }


def show_list(entries: Sequence[Entry]) -> None:
    """Print each rating's id, name, purpose and inputs, by family."""
    console, width = terminal(), max(len(entry.id) for entry in entries)
    for family, members in by_family(entries).items():
        grid = _grid(width)
        for entry in members:
            about = text(f"{entry.title}. {entry.purpose}") + text(
                f" ({typed_inputs(entry)})", "dim"
            )
            grid.add_row(text(entry.id, "cyan"), about)
        console.print(text(family, "bold"), grid, "", sep="\n")
    console.print(text("A recording serves for any. slm rate --explain ID tells more.", "dim"))


def show_explanations(entries: Sequence[Entry]) -> None:
    """Print what each rating is for, its source, what it needs and its options."""
    console = terminal()
    for entry in entries:
        grid = _grid(max([6, *(len(option.flag) for option in entry.options)]))
        needs = ["a calibrated recording" if entry.absolute else "a recording"]
        needs += [f"or {need.value} ({_TYPED_FORMS[need]})" for need in _typed_needs(entry)]
        facts = {"Method": entry.method, "Unit": entry.unit or "none", "Needs": ", ".join(needs)}
        for name, fact in (facts | {o.flag: o.described for o in entry.options}).items():
            grid.add_row(text(name, "cyan"), text(fact))
        console.print(text(f"{entry.id}: {entry.title}", "bold"), text(entry.purpose), sep="\n")
        console.print("", grid, "", text(f"slm rate INPUT --ratings {entry.id}", "dim"), sep="\n")


def typed_inputs(entry: Entry) -> str:
    """Return what will do as input besides a recording, in words."""
    return " or ".join(need.value for need in _typed_needs(entry)) or "recording"


def _grid(first_width: int) -> Table:
    grid = Table.grid(padding=(0, 2))
    grid.add_column(min_width=first_width, no_wrap=True)
    grid.add_column(overflow="fold")
    return grid
