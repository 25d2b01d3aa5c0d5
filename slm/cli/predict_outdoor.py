"""`slm predict outdoor`."""

from typing import Annotated, Any, Literal

import typer

from slm.cli import model_flags as shared
from slm.cli import options
from slm.cli.model_flags import PATH, RECEIVER, SOURCE, WEATHER, Flags, flag
from slm.cli.model_scenarios import receivers, run_scenario, source_table
from slm.errors import UsageError

EXAMPLES = """
slm predict outdoor --level 90 --at 50 --distance 200 --limit 55
slm predict outdoor --measurement pump.wav --at 10 --distance 80,160
slm predict outdoor examples/outdoor.toml --plot site.png
"""

_ENDLESS_M = 1e6
_Number = float | None
_Text = str | None


def outdoor(
    context: typer.Context,
    scenario: shared.ScenarioFile = None,
    level_db: shared.Level = None,
    power_db: shared.Power = None,
    frequencies_hz: shared.Frequencies = None,
    measurement: shared.Measurement = None,
    reference_distance_m: Annotated[
        _Number, flag("--at", "M", "Where the level or measurement holds.", SOURCE)
    ] = None,
    line: Annotated[bool, flag("--line", "", "A line source, not a point.", SOURCE)] = False,
    length_m: Annotated[_Number, flag("--length", "M", "Of a line, if it ends.", SOURCE)] = None,
    size_m: Annotated[_Number, flag("--size", "M", "To check for the near field.", SOURCE)] = None,
    directivity_db: Annotated[
        _Text, flag("--directivity", "DB,...", "The index towards the receiver.", SOURCE)
    ] = None,
    source_height_m: Annotated[
        _Number, flag("--source-height", "M", "Default: 1.5.", SOURCE)
    ] = None,
    distance_m: Annotated[
        _Text, flag("--distance", "M,...", "From the source, along the ground.", RECEIVER)
    ] = None,
    height_m: Annotated[_Number, flag("--height", "M", "Default: 1.5.", RECEIVER)] = None,
    limit_dba: Annotated[
        _Number, flag("--limit", "DBA", "Find the distance at which this is met.", RECEIVER)
    ] = None,
    ground: Annotated[
        Literal["none", "hard", "porous"] | None,
        flag("--ground", "KIND", "none (the default), hard or porous.", PATH),
    ] = None,
    barrier_at: Annotated[
        _Number, flag("--barrier-at", "M", "A long wall this far from the source.", PATH)
    ] = None,
    barrier_height_m: Annotated[_Number, flag("--barrier-height", "M", "Its height.", PATH)] = None,
    barrier_db: Annotated[_Text, flag("--barrier-loss", "DB,...", "A known loss.", PATH)] = None,
    vegetation_m: Annotated[_Number, flag("--vegetation", "M", "Its depth.", PATH)] = None,
    vegetation_db_per_m: Annotated[
        _Text, flag("--vegetation-loss", "DB,...", "A metre: 0 to 0.3.", PATH)
    ] = None,
    temperature_c: shared.Temperature = None,
    humidity_percent: Annotated[_Number, flag("--humidity", "%", "Default: 50.", WEATHER)] = None,
    pressure_kpa: shared.AirPressure = None,
    air_model: Annotated[
        Literal["iso9613", "textbook", "none"] | None,
        flag("--air", "MODEL", "iso9613 (the default), textbook or none.", WEATHER),
    ] = None,
    fog: Annotated[bool, flag("--fog", "", "Count 0.5 dB a kilometre.", WEATHER)] = False,
    wind_db: Annotated[_Text, flag("--wind-loss", "DB,...", "Default: 0.", WEATHER)] = None,
    sky: Annotated[
        Literal["day-clear", "day-overcast", "night-clear"] | None,
        flag(
            "--upwind",
            "SKY",
            "Find the shadow zone: day-clear, day-overcast or night-clear.",
            WEATHER,
        ),
    ] = None,
    wind_m_s: Annotated[_Number, flag("--wind-speed", "M/S", "With --upwind.", WEATHER)] = None,
    full_scale: options.FullScale = None,
    calibration: options.CalibrationFile = None,
    channel: shared.Channel = None,
    output_format: options.FormatOption = options.Format.TABLE,
    plot: shared.Plot = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Carry a level outdoors, band by band, and show each term of the attenuation.

    A list of decibels is one value for all bands, or one for each.
    """
    from slm.models.outdoor.predict import predict_outdoor
    from slm.models.outdoor.scenario import Scenario

    run_scenario(context, predict_outdoor, _scenario, with_measurements=Scenario)


def _scenario(flags: Flags) -> dict[str, Any]:
    flags.parse_lists("directivity_db", "barrier_db", "vegetation_db_per_m", "wind_db")
    source = {
        **source_table(flags),
        **flags.table("length_m", "size_m", "directivity_db"),
        **flags.table(height_m="source_height_m"),
    }
    if "line" in flags.values:
        # Facing north, a point has its receivers to the north; so has a line that runs west.
        source.update(shape="line", bearing_deg=-90)
    losses = flags.table("barrier_db", "vegetation_m", "vegetation_db_per_m", "wind_db")
    receiver = {**flags.table("height_m", "limit_dba"), **losses, "upwind": "sky" in flags.values}
    weather = ("temperature_c", "humidity_percent", "pressure_kpa", "air_model", "fog")
    if "wind_m_s" in flags.values and "sky" not in flags.values:
        raise UsageError("--wind-speed goes with --upwind. For a loss by wind, give --wind-loss.")
    return {
        **flags.table("ground"),
        "weather": flags.table(*weather, "sky", "wind_m_s"),
        "source": [source],
        "receiver": receivers(flags, receiver),
        "barrier": _barriers(flags),
    }


def _barriers(flags: Flags) -> list[dict[str, Any]]:
    north_m, height_m = (flags.values.get(name) for name in ("barrier_at", "barrier_height_m"))
    if north_m is None and height_m is None:
        return []
    if north_m is None or height_m is None:
        raise UsageError("Give --barrier-at and --barrier-height together.")
    if not 0 < north_m < max(flags.values.get("distance_m", [_ENDLESS_M])):
        raise UsageError(f"--barrier-at = {north_m:g}: must be between the source and --distance.")
    return [{"from_m": (-_ENDLESS_M, north_m), "to_m": (_ENDLESS_M, north_m), "height_m": height_m}]
