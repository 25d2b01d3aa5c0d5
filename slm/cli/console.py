"""Standard error: errors, warnings, notices and progress. Results never go there."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from slm.io.text import printable

_PROGRESS_DELAY_S = 0.5


def error(message: str) -> None:
    """Print an error as one line."""
    note(f"error: {message}")


def warn(message: str) -> None:
    """Print a warning as one line."""
    note(f"warning: {message}")


def note(message: str) -> None:
    """Print a remark as one line."""
    print(printable(message), file=sys.stderr)


def examples(lines: str) -> str:
    """Return command lines as the end of a help page."""
    escaped = lines.strip().replace("[", r"\[")
    return f"[bold]Examples[/bold]\n\n{escaped}"


def reflowed(command: Callable[..., Any]) -> str:
    """Return a command's docstring with each paragraph on one line, to be wrapped to the screen."""
    paragraphs = (command.__doc__ or "").split("\n\n")
    return "\n\n".join(" ".join(paragraph.split()) for paragraph in paragraphs)


@contextmanager
def notices(level: int) -> Iterator[None]:
    """Show what the library logs, such as the notice that it is compiling."""
    logger, handler = logging.getLogger("slm"), logging.StreamHandler()
    logger.setLevel(level)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


@contextmanager
def progress(description: str) -> Iterator[Callable[[float], None]]:
    """Give a function that takes the share done. A bar appears on a terminal once work is slow."""
    began = time.monotonic()
    bar: Any = None

    def update(share: float) -> None:
        nonlocal bar
        if bar is None and sys.stderr.isatty() and time.monotonic() - began > _PROGRESS_DELAY_S:
            bar = _start_bar(description)
        if bar is not None:
            bar.update(bar.task_ids[0], completed=share)

    try:
        yield update
    finally:
        if bar is not None:
            bar.stop()


def _start_bar(description: str) -> Any:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
    bar.add_task(escape(printable(description)), total=1)
    bar.start()
    return bar
