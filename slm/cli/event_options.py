"""Options that say what an event is, and how much audio is kept around it."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from slm.cli.options import OUTPUT, parse_duration
from slm.ratings import event_options
from slm.ratings.entry import Option

if TYPE_CHECKING:
    from slm.survey.event_spans import EventRule

EVENTS = "What is an event"


def flag_for(option: Option, panel: str = EVENTS) -> Any:
    """Return the flag for an option of the ratings, so that both have one name and explanation."""
    return typer.Option(
        option.flag,
        metavar=option.metavar or None,
        help=option.described,
        rich_help_panel=panel,
    )


def _roll(name: str, when: str) -> Any:
    return typer.Option(
        name,
        metavar="TIME",
        help=f"The audio that a clip has {when} its event.",
        rich_help_panel=OUTPUT,
    )


Threshold = Annotated[float | None, flag_for(event_options.THRESHOLD)]
Above = Annotated[float | None, flag_for(event_options.ABOVE)]
BackgroundWindow = Annotated[str | None, flag_for(event_options.BACKGROUND_WINDOW)]
Hysteresis = Annotated[float | None, flag_for(event_options.HYSTERESIS)]
MinDuration = Annotated[str | None, flag_for(event_options.MIN_DURATION)]
MergeGap = Annotated[str | None, flag_for(event_options.MERGE_GAP)]
Slow = Annotated[bool, flag_for(event_options.SLOW)]
PreRoll = Annotated[str, _roll("--pre-roll", "before")]
PostRoll = Annotated[str, _roll("--post-roll", "after")]


def event_rule(**typed: float | str | None) -> "EventRule":
    """Return the checked rule for these options as typed, by their names."""
    from slm.survey.event_spans import EventRule

    return EventRule.of(
        {
            name: parse_duration(v, f"--{name.replace('_', '-')}") if isinstance(v, str) else v
            for name, v in typed.items()
        }
    )
