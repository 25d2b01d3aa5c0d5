"""The ratings' and the table reader's own options as flags, for `slm rate` and `slm report`."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from slm.cli.options import CLOCK, parse_duration
from slm.ratings.catalogue import ENTRIES, with_defaults
from slm.ratings.entry import Option
from slm.survey.rate import ALL_OPTIONS

_TYPES = {"number": float, "integer": int, "text": str, "duration": str, "path": Path}
_METAVARS = {"number": "X", "integer": "N", "text": "TEXT", "duration": "TIME", "path": "FILE"}

Inputs = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="INPUT...",
        help="Recordings, a survey's folder, any meter's log, or a typed spectrum or event list.",
        show_default=False,
    ),
]
Join = Annotated[
    bool | None,
    typer.Option(
        "--join/--separate",
        help="Treat all inputs as one survey, or each file by itself. Default: only a folder of"
        " timed recordings is joined.",
        show_default=False,
        rich_help_panel=CLOCK,
    ),
]


def takes_rating_options(*, hidden: bool = False) -> Callable[[Any], Any]:
    """Give a command one flag for each option, which it receives in its `**keywords`."""

    def extend(command: Any) -> Any:
        *own, _ = inspect.signature(command).parameters.values()
        added = [_parameter(option, hidden) for option in ALL_OPTIONS.values()]
        command.__signature__ = inspect.Signature(own + added)
        command.__annotations__ = {each.name: each.annotation for each in own + added}
        return command

    return extend


def read_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return every option's checked value from what the flags gave."""
    durations = {
        name: parse_duration(text, ALL_OPTIONS[name].flag)
        for name, text in given.items()
        if ALL_OPTIONS[name].kind == "duration" and text is not None
    }
    return with_defaults({**given, **durations}, ALL_OPTIONS)


def _parameter(option: Option, hidden: bool) -> inspect.Parameter:
    families = [entry.family for entry in ENTRIES.values() if option in entry.options]
    is_flag = option.kind == "flag"
    flag = typer.Option(
        option.flag,
        metavar=None if is_flag else option.metavar or _METAVARS[option.kind],
        help=option.described.replace("[", r"\["),
        hidden=hidden,
        show_default=False,
        rich_help_panel=families[0] if families else "Tables and logs",
    )
    kind: Any = bool if is_flag else _TYPES[option.kind] | None
    return inspect.Parameter(
        option.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=False if is_flag else None,
        annotation=Annotated[kind, flag],
    )
