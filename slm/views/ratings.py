"""Ratings as terminal tables that read well at 80 columns."""

from collections.abc import Iterator, Sequence

from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from slm.meter.clock import stamp
from slm.ratings.catalogue import ENTRIES, by_family
from slm.ratings.rating import Rating
from slm.survey.rate import Rated
from slm.views.details import DetailTable, detail_tables, scalar_details, shown_value
from slm.views.levels import heading
from slm.views.terminal import duration, table, terminal, text

_MOST_IN_FULL = 3
_MOST_ROWS = 40
_WIDEST_CELL = 26


def show_ratings(results: Sequence[Rated]) -> None:
    """Print each input's ratings: a few in full, or many by family with their notes beneath."""
    console = terminal()
    for number, rated in enumerate(results):
        if number:
            console.line(2)
        console.print(_heading(rated))
        if len(rated.ratings) <= _MOST_IN_FULL:
            for name, rating in rated.ratings.items():
                _show_in_full(name, rating, rated.subject.warnings, console)
        else:
            _show_overview(rated, console)
        if rated.refused:
            note = f"Not given: {', '.join(rated.refused)}. Name one with --ratings to see why."
            console.print("", text(note, "dim"), sep="\n")


def _heading(rated: Rated) -> Text:
    subject = rated.subject
    if result := getattr(subject, "result", None):
        return heading(result)
    lines = [text(subject.source + f", channel {subject.channel}" * (subject.channel > 1), "bold")]
    span = [duration(subject.duration_s)] if subject.duration_s else []
    span += [f"from {stamp(subject.start).replace('T', ' ')}"] if subject.start else []
    lines += [text(" ".join(span))] if span else []
    lines += [text(note, "dim") for note in subject.notes]
    if subject.overload:
        lines.append(text("OVERLOAD: the true levels may be higher", "bold red"))
    return Text("\n").join(lines)


def _show_overview(rated: Rated, console: Console) -> None:
    grid, notes = Table.grid(padding=(0, 1)), dict[str, int]()
    grid.add_column(no_wrap=True)
    grid.add_column(max_width=max(26, console.width - 54))
    grid.add_column(justify="right", no_wrap=True)
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for family, entries in by_family(ENTRIES[name] for name in rated.ratings).items():
        grid.add_row()
        grid.add_row(text(family, "bold"))
        for entry in entries:
            rating = rated.ratings[entry.id]
            own = (warning for warning in rating.warnings if warning not in rated.subject.warnings)
            marks = "".join(f"[{notes.setdefault(warning, len(notes) + 1)}]" for warning in own)
            remark = text(f"{rating.label} " if rating.label else "") + text(marks, "yellow")
            unit = text("" if rating.value is None else rating.unit)
            value = text(shown_value(rating.value, rating.unit), "bold")
            grid.add_row(text(f"  {entry.id}", "cyan"), text(entry.title), value, unit, remark)
    console.print(grid)
    footnotes = Table.grid(padding=(0, 1))
    for warning, number in notes.items():
        footnotes.add_row(text(f"[{number}]", "yellow"), text(warning))
    console.print(*(["", footnotes] if notes else []), "", sep="\n")
    console.print(text("Name up to three with --ratings for their meaning and details.", "dim"))


def _show_in_full(name: str, rating: Rating, general: Sequence[str], console: Console) -> None:
    value = (
        []
        if rating.value is None
        else [f"{shown_value(rating.value, rating.unit)} {rating.unit}".strip()]
    )
    said = ", ".join([*value, *filter(None, [rating.label])]) or "no value"
    console.print("", text(f"{ENTRIES[name].title} ({name}): {said}", "bold"), sep="\n")
    parts: list[Text | Table] = [text(rating.meaning)] if rating.meaning else []
    parts += [text(f"Warning: {w}", "yellow") for w in rating.warnings if w not in general]
    parts.append(text(f"Method: {rating.method}", "dim"))
    facts = Table.grid(padding=(0, 2))
    for fact in scalar_details(rating.details):
        facts.add_row(*map(text, fact))
    parts.append(facts)
    for listing in detail_tables(rating.details, rating.unit):
        more = f" (the first {_MOST_ROWS} of {len(listing.rows)}; --format json has all)"
        parts += [text(" "), text(listing.title + more * (len(listing.rows) > _MOST_ROWS))]
        parts += _fitted(listing, console.width - 2)
    for part in parts:
        console.print(Padding(part, (0, 0, 0, 2), expand=False))


def _fitted(listing: DetailTable, width: int) -> Iterator[Text | Table]:
    """Yield as many tables as the width needs, each starting with the first column."""
    columns = list(zip(*listing.rows[:_MOST_ROWS], strict=True))
    widths = [
        min(max(map(len, [*header.split(), *cells])), _WIDEST_CELL) + 2
        for header, cells in zip(listing.headers, columns, strict=True)
    ]
    pages = [[0]]
    for column in range(1, len(columns)):
        if sum(widths[other] for other in [*pages[-1], column]) > width:
            pages.append([0])
        pages[-1].append(column)
    for page in pages:
        made = table(*(listing.headers[column] for column in page))
        if sum(max(len(listing.headers[c]) + 2, widths[c]) for c in page) > width:
            for shown, column in zip(made.columns, page, strict=True):
                shown.width = widths[column] - 2
        for row in zip(*(columns[column] for column in page), strict=True):
            made.add_row(*map(text, row))
        if page is not pages[0]:
            yield text(" ")
        yield made
