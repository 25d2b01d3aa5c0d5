"""The look that all terminal output shares."""

import math

from rich import box
from rich.console import Console, JustifyMethod
from rich.table import Table
from rich.text import Text

from slm.io.text import printable

_EIGHTHS = " ▏▎▍▌▋▊▉"


def terminal() -> Console:
    """Return a console on standard output that never takes text for markup."""
    return Console(markup=False, highlight=False, emoji=False)


def text(content: str, style: str = "") -> Text:
    """Return users' text, made safe to print."""
    return Text(printable(content), style=style)


def table(*headers: str, left: tuple[int, ...] = (0,)) -> Table:
    """Return an empty table. Columns are right-aligned, but for those numbered in `left`."""
    made = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for column, header in enumerate(headers):
        justify: JustifyMethod = "left" if column in left else "right"
        made.add_column(text(header), justify=justify, overflow="fold")
    return made


def decibels(level: float | None) -> str:
    """Return a level to a tenth of a decibel, or a dash for silence and "not available"."""
    return f"{level:z.1f}" if level is not None and math.isfinite(level) else "-"


def duration(seconds: float) -> str:
    """Return a length of time as people say it: 10.002 s, 15 min 0 s, 26 h 5 min."""
    if seconds < 120:
        return f"{round(seconds, 3) or seconds:.6g} s"
    if seconds < 7200:
        return "{} min {} s".format(*divmod(round(seconds), 60))
    return "{} h {} min".format(*divmod(round(seconds / 60), 60))


def bar(share: float, width: int, *, ascii_only: bool = False) -> str:
    """Return a bar that fills a share of `width` characters."""
    eighths = round(8 * width * min(max(share, 0), 1)) if math.isfinite(share) else 0
    whole, part = divmod(eighths, 8)
    return "#" * whole if ascii_only else ("█" * whole + _EIGHTHS[part]).rstrip()
