"""`slm db`: arithmetic on levels. Parameters are named as those of the functions they feed."""

from typing import Annotated, Literal

import typer

from slm.cli import options
from slm.cli.model_flags import AirPressure, Flags, Temperature, flag, subcommand
from slm.cli.model_output import print_predictions
from slm.cli.options import Format, FormatOption
from slm.errors import UsageError

EXAMPLES = """
slm db sum 68 79 75
slm db diff 58 52
slm db convert --pressure 1
"""

command = typer.Typer(
    help="Add, subtract and average levels; convert pressure, intensity and power.",
    no_args_is_help=True,
)

_Levels = Annotated[list[float], typer.Argument(metavar="DB...", help="Levels in dB.")]
# Lets a negative level through as an argument.
_NEGATIVES = {"ignore_unknown_options": True}
_UNSURE_DIFFERENCE_DB = 3.0


def _print_level(method: str, output_format: Format, *warnings: str, **values: float) -> None:
    from slm.models.prediction import Prediction

    print_predictions([Prediction(method, values, warnings=warnings)], output_format)


@subcommand(command, "sum", "slm db sum 68 79 75\nslm db sum 56 --count 16", **_NEGATIVES)
def add(
    context: typer.Context,
    levels: _Levels,
    count: Annotated[float, flag("--count", "N", "How many there are of each.")] = 1,
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Add the levels of unrelated sources."""
    from slm.models.decibels import level_sum

    with Flags(context).blamed():
        _print_level("energy sum", output_format, level_db=level_sum(levels, count=count))


@subcommand(command, "diff", "slm db diff 58 52", **_NEGATIVES)
def subtract(
    total: Annotated[float, typer.Argument(metavar="TOTAL", help="The level of everything.")],
    part: Annotated[float, typer.Argument(metavar="PART", help="The level to take out of it.")],
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Take a background out of a total.

    The plain difference is given too. For levels before and after a measure, it is the insertion
    loss.
    """
    from slm.models.decibels import level_difference

    level_db, difference_db = level_difference(total, part), round(total - part, 9)
    unsure = "The levels are within 3 dB, so ISO 1996-2 would quote the total, as an upper bound."
    warnings = [unsure] if difference_db <= _UNSURE_DIFFERENCE_DB else []
    _print_level(
        "energy difference",
        output_format,
        *warnings,
        level_db=level_db,
        difference_db=difference_db,
    )


@subcommand(
    command,
    "mean",
    "slm db mean 90 70 --durations 10,30\nslm db mean 38 51 68 78 --kind pressure",
    **_NEGATIVES,
)
def mean(
    context: typer.Context,
    levels: _Levels,
    kind: Annotated[
        Literal["energy", "pressure", "arithmetic"], flag("--kind", "", "What is averaged.")
    ] = "energy",
    durations: Annotated[
        str | None, flag("--durations", "T,...", "How long each lasts, in any one unit.")
    ] = None,
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Average levels. The energy mean is the Leq; the others give less."""
    from slm.models.decibels import level_mean

    flags = Flags(context)
    flags.parse_lists("durations")
    with flags.blamed():
        level_db = level_mean(levels, kind=kind, **flags.table("durations"))
    _print_level(f"{kind} mean", output_format, level_db=level_db)


@subcommand(
    command, "convert", "slm db convert --pressure 1\nslm db convert --power 0.01 --area 314"
)
def convert(
    context: typer.Context,
    pressure_pa: Annotated[float | None, flag("--pressure", "PA", "Rms.")] = None,
    pressure_level_db: Annotated[float | None, flag("--pressure-level", "DB", "Re 20 µPa.")] = None,
    intensity_w_m2: Annotated[float | None, flag("--intensity", "W/M2", "Intensity.")] = None,
    intensity_level_db: Annotated[
        float | None, flag("--intensity-level", "DB", "Re 1 pW/m².")
    ] = None,
    power_w: Annotated[float | None, flag("--power", "W", "Sound power.")] = None,
    power_level_db: Annotated[float | None, flag("--power-level", "DB", "Re 1 pW.")] = None,
    area_m2: Annotated[
        float | None, flag("--area", "M2", "What the power spreads over: links it to the others.")
    ] = None,
    temperature_c: Temperature = None,
    pressure_kpa: AirPressure = None,
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Convert between pressure, intensity, power and their levels."""
    from slm.models import waves

    flags = Flags(context)
    given = flags.table(*waves.QUANTITIES)
    if len(given) != 1:
        raise UsageError("Give exactly one quantity, such as --pressure 1 or --power-level 90.")
    with flags.blamed():
        conditions = flags.table("area_m2", "temperature_c", "pressure_kpa")
        print_predictions([waves.convert(*given.popitem(), **conditions)], output_format)


@subcommand(command, "wavelength", "slm db wavelength 500 --temperature 25 --length 6.92")
def wavelength(
    context: typer.Context,
    frequency: Annotated[str, typer.Argument(metavar="HZ", help="Such as 50 or 1k.")],
    speed_m_s: Annotated[float | None, flag("--speed", "M/S", "If not that in air.")] = None,
    length_m: Annotated[float | None, flag("--length", "M", "Count the waves in this.")] = None,
    temperature_c: Temperature = None,
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Give the wavelength, period and wave number of a frequency."""
    from slm.models.waves import wave

    flags, frequency_hz = Flags(context), options.parse_frequency(frequency, "HZ")
    if speed_m_s is not None and temperature_c is not None:
        raise UsageError("--temperature sets the speed. Give it or --speed, not both.")
    with flags.blamed():
        found = wave(frequency_hz, **flags.table("speed_m_s", "length_m", "temperature_c"))
    print_predictions([found], output_format)


@subcommand(
    command,
    "weight",
    "slm db weight 90 --frequency 100\nslm db weight 76 78 82 81 80 80 73 65 --frequency 63-8k",
    **_NEGATIVES,
)
def weight(
    context: typer.Context,
    levels: _Levels,
    frequencies_hz: Annotated[
        str, flag("--frequency", "HZ,...", "One for each level. 63-8k is those octaves.")
    ],
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Give the A, B and C levels of tones or bands, and where their energy lies."""
    from slm.models.weighting import weighted_levels

    flags = Flags(context)
    flags.parse_lists("frequencies_hz")
    with flags.blamed():
        print_predictions([weighted_levels(flags.values["frequencies_hz"], levels)], output_format)


@subcommand(command, "directivity", "slm db directivity 83 80 74 80 --hard-ground", **_NEGATIVES)
def directivity(
    context: typer.Context,
    levels: _Levels,
    average_db: Annotated[
        float | None, flag("--average", "DB", "Over all directions. Default: that of the levels.")
    ] = None,
    hard_ground: Annotated[bool, flag("--hard-ground", "", "Measured over a hemisphere.")] = False,
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Give the directivity index and factor from levels around a source."""
    from slm.models import waves

    with Flags(context).blamed():
        found = waves.directivity(levels, average_db=average_db, hard_ground=hard_ground)
    print_predictions([found], output_format)
