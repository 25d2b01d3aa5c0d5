"""Options that put recordings on the clock. `slm.survey.clock.Clock.of` checks their values."""

from typing import Annotated

import typer

from slm.cli.options import CLOCK

Inputs = Annotated[
    list[str],
    typer.Argument(
        metavar="INPUT...", help="Audio files, folders or patterns, or - for standard input."
    ),
]
Join = Annotated[
    bool,
    typer.Option(
        "--join",
        help="Put the files in order of time and treat them as one recording, with gaps.",
        rich_help_panel=CLOCK,
    ),
]
Start = Annotated[
    str | None,
    typer.Option(
        "--start",
        metavar="TIME",
        help="When the audio began, such as 2026-05-04T22:15:00; 'modified' counts back from each"
        " file's modification time. Default: from the metadata or the name.",
        rich_help_panel=CLOCK,
    ),
]
Zone = Annotated[
    str | None,
    typer.Option(
        "--tz",
        metavar="ZONE",
        help="The zone to show, and that of times without an offset: Europe/Berlin, UTC, +01:00.",
        rich_help_panel=CLOCK,
    ),
]
RecorderZone = Annotated[
    str | None,
    typer.Option(
        "--recorder-tz",
        metavar="ZONE",
        help="The zone of the recorder's clock, if it is not --tz and the files do not say.",
        rich_help_panel=CLOCK,
    ),
]
NamePattern = Annotated[
    str | None,
    typer.Option(
        "--name-pattern",
        metavar="PATTERN",
        help="Take start times from file names, such as %d.%m.%Y_%H%M%S.",
        rich_help_panel=CLOCK,
    ),
]
Exclude = Annotated[
    list[str] | None,
    typer.Option(
        "--exclude",
        metavar="RANGE|FILE",
        help="Leave out 90s-2min (from the start), 22:00-06:00 (every day),"
        " 2026-05-04T14:00/15:30, or the labels of an Audacity file. May be repeated.",
        rich_help_panel=CLOCK,
    ),
]
