"""`slm predict room`."""

from typing import Annotated, Any

import typer

from slm.cli import model_flags as shared
from slm.cli import options
from slm.cli.model_flags import PATH, RECEIVER, SOURCE, Flags, flag, parse_numbers
from slm.cli.model_scenarios import receivers, run_scenario, source_table
from slm.errors import UsageError

EXAMPLES = """
slm predict room --power 80 --absorption 10
slm predict room --level 76 --element 10:40 --element 2:20 --receiver-absorption 20
slm predict room --power 80 --distance 10 --reduction 20
slm predict room examples/room.toml
"""


def room(
    context: typer.Context,
    scenario: shared.ScenarioFile = None,
    level_db: shared.Level = None,
    power_db: shared.Power = None,
    frequencies_hz: shared.Frequencies = None,
    measurement: shared.Measurement = None,
    reference_distance_m: Annotated[
        float | None,
        flag("--at", "M", "Where the level holds, if it is not the reverberant one.", SOURCE),
    ] = None,
    source_absorption_m2: Annotated[
        str | None, flag("--absorption", "M2,...", "Of the source's room.", SOURCE)
    ] = None,
    element: Annotated[
        list[str] | None,
        flag("--element", "M2:DB,...", "The area and TL of a part of the partition. Repeat.", PATH),
    ] = None,
    distance_m: Annotated[
        str | None, flag("--distance", "M,...", "From a source outdoors to mid-room.", PATH)
    ] = None,
    level_reduction_db: Annotated[
        str | None, flag("--reduction", "DB,...", "Of the building's shell.", PATH)
    ] = None,
    absorption_m2: Annotated[
        str | None, flag("--receiver-absorption", "M2,...", "Behind the partition.", RECEIVER)
    ] = None,
    limit_dba: shared.Limit = None,
    full_scale: options.FullScale = None,
    calibration: options.CalibrationFile = None,
    channel: shared.Channel = None,
    output_format: options.FormatOption = options.Format.TABLE,
    plot: shared.Plot = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Give the level in a source's room, behind a partition, or indoors from outdoors.

    A list is one value for all bands, or one for each.
    """
    from slm.models.rooms import Scenario, predict_room

    run_scenario(context, predict_room, _scenario, with_measurements=Scenario)


def _scenario(flags: Flags) -> dict[str, Any]:
    flags.parse_lists("source_absorption_m2", "absorption_m2", "level_reduction_db")
    receiver = flags.table("absorption_m2", "level_reduction_db", "limit_dba")
    flags.table(area_m2="element", tl_db="element")
    if elements := flags.values.get("element"):
        receiver["element"] = [_element(each) for each in elements]
    return {
        **flags.table("source_absorption_m2"),
        "source": [source_table(flags)],
        "receiver": receivers(flags, receiver) if receiver or "distance_m" in flags.values else [],
    }


def _element(text: str) -> dict[str, Any]:
    area, _, losses = text.partition(":")
    if not losses or "," in area:
        raise UsageError(f"--element {text!r:.60} needs an area and a loss. Write 10:40.")
    area_m2, *tl_db = parse_numbers(f"{area},{losses}", "--element")
    return {"area_m2": area_m2, "tl_db": tl_db}
