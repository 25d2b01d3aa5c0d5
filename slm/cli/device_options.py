"""Options of the commands that listen to a device."""

from typing import Annotated

import typer

INPUT = "Input"

Device = Annotated[
    str | None,
    typer.Option(
        "--device",
        metavar="NAME",
        help="A number or part of a name from slm devices. Default: the system's input.",
        rich_help_panel=INPUT,
    ),
]
Rate = Annotated[
    int | None,
    typer.Option(
        "--rate",
        metavar="HZ",
        min=8000,
        max=384_000,
        help="The sample rate. Default: the one that slm devices shows.",
        rich_help_panel=INPUT,
    ),
]
