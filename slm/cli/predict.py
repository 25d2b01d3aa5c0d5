"""`slm predict`: the group, and its commands that take no scenario."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from slm.cli import model_flags as shared
from slm.cli import options, predict_outdoor, predict_room, predict_sites
from slm.cli.model_flags import RECEIVER, SOURCE, Flags, flag, subcommand
from slm.cli.model_measurements import measured_spectrum, refuse_calibration
from slm.cli.model_output import print_predictions
from slm.cli.options import Format, FormatOption

EXAMPLES = """
slm predict outdoor --level 90 --at 50 --distance 200 --limit 55
slm predict traffic examples/traffic.toml
slm predict speech --noise 73 --distance 2
"""

command = typer.Typer(help="Take levels to where people are.", no_args_is_help=True)

subcommand(command, "outdoor", predict_outdoor.EXAMPLES)(predict_outdoor.outdoor)
subcommand(command, "traffic", predict_sites.TRAFFIC_EXAMPLES)(predict_sites.traffic)
subcommand(command, "construction", predict_sites.CONSTRUCTION_EXAMPLES)(predict_sites.construction)
subcommand(command, "room", predict_room.EXAMPLES)(predict_room.room)


@subcommand(
    command,
    "speech",
    "slm predict speech --noise 73 --distance 2\nslm predict speech --measurement canteen.wav",
)
def speech(
    context: typer.Context,
    noise_dba: Annotated[float | None, flag("--noise", "DBA", "Its level.", SOURCE)] = None,
    sil_db: Annotated[
        float | None, flag("--sil", "DB", "The mean of its octaves from 500 Hz to 4 kHz.", SOURCE)
    ] = None,
    spectrum: shared.Measurement = None,
    distance_m: Annotated[float | None, flag("--distance", "M", "To the talker.", RECEIVER)] = None,
    full_scale: options.FullScale = None,
    calibration: options.CalibrationFile = None,
    channel: shared.Channel = None,
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Give how far each voice is fairly understood in a noise (ISO 9921)."""
    from slm.models.speech import predict_speech

    flags, measured = Flags(context), None
    if spectrum is None:
        refuse_calibration(flags.values)
    else:
        measured = measured_spectrum(Path(spectrum), flags.values)
    with flags.blamed():
        found = predict_speech(measured, noise_dba=noise_dba, sil_db=sil_db, distance_m=distance_m)
    print_predictions([found], output_format)


@subcommand(
    command,
    "awakening",
    "slm predict awakening --sel 90 --reduction 15 --events 6\n"
    "slm predict awakening --lnight 55 --source rail",
)
def awakening(
    context: typer.Context,
    sel_dba: Annotated[float | None, flag("--sel", "DBA", "The LAE of one event.")] = None,
    reduction_db: Annotated[
        float | None, flag("--reduction", "DB", "Of the building, if --sel is outdoors.")
    ] = None,
    events: Annotated[int | None, flag("--events", "N", "Such events in a night.")] = None,
    lnight_dba: Annotated[
        float | None, flag("--lnight", "DBA", "Or the yearly night level outdoors.")
    ] = None,
    source: Annotated[
        Literal["road", "rail", "aircraft"] | None, flag("--source", "", "Of --lnight.")
    ] = None,
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Give the share of sleepers woken by events, or disturbed over a year."""
    from slm.models.awakening import predict_awakening

    flags = Flags(context)
    with flags.blamed():
        given = flags.table("sel_dba", "reduction_db", "events", "lnight_dba", "source")
        print_predictions([predict_awakening(**given)], output_format)


@subcommand(command, "guide", "slm predict guide\nslm predict guide engines")
def guide(
    topic: Annotated[
        Literal["control", "engines", "products"],
        typer.Argument(metavar="TOPIC", help="control, engines or products."),
    ] = "control",
    output_format: FormatOption = Format.TABLE,
) -> None:
    """List what noise control achieves, or the levels of small sources."""
    from slm.models import guide

    print_predictions([guide.guide(topic)], output_format)
