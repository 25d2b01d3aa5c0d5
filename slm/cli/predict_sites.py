"""`slm predict traffic` and `slm predict construction`."""

from typing import Annotated, Any, Literal

import typer

from slm.cli import model_flags as shared
from slm.cli import options
from slm.cli.model_flags import PATH, RECEIVER, SOURCE, Flags, flag
from slm.cli.model_scenarios import receivers, run_scenario

TRAFFIC_EXAMPLES = """
slm predict traffic --cars 7800 --trucks 650 --speed 88.5 --distance 50,100
slm predict traffic --aadt 20000 --truck-percent 10 --speed 80 --distance 50
slm predict traffic --cars 1200 --speed 40 --vehicle 71 --at 4 --distance 60
slm predict traffic examples/traffic.toml
"""
CONSTRUCTION_EXAMPLES = """
slm predict construction --lmax 85 --usage 40 --distance 60
slm predict construction examples/construction.toml
"""

_ROW, _CRITERIA = "A row of like vehicles, in place of the Ontario model", "Criteria"
_Number = float | None


def traffic(
    context: typer.Context,
    scenario: shared.ScenarioFile = None,
    speed_km_h: Annotated[_Number, flag("--speed", "KM/H", "The mean speed.", SOURCE)] = None,
    cars_per_h: Annotated[_Number, flag("--cars", "N", "An hour, for the Leq.", SOURCE)] = None,
    trucks_per_h: Annotated[
        _Number, flag("--trucks", "N", "An hour, with six tyres or more.", SOURCE)
    ] = None,
    vehicles_per_day: Annotated[
        _Number, flag("--aadt", "N", "Vehicles on an average day, for the Ldn.", SOURCE)
    ] = None,
    trucks_percent: Annotated[
        _Number, flag("--truck-percent", "%", "Of --aadt: 10 is one in ten.", SOURCE)
    ] = None,
    vehicle_dba: Annotated[_Number, flag("--vehicle", "DBA", "The level of one.", _ROW)] = None,
    reference_distance_m: Annotated[_Number, flag("--at", "M", "Where that holds.", _ROW)] = None,
    length_m: Annotated[_Number, flag("--length", "M", "Default: 1000.", _ROW)] = None,
    distance_m: Annotated[
        str | None, flag("--distance", "M,...", "From the pavement's edge, or the row.", RECEIVER)
    ] = None,
    fhwa_category: Annotated[
        str | None, flag("--category", "A-G", "FHWA's land use. Default: B, homes.", _CRITERIA)
    ] = None,
    fhwa_edition: Annotated[
        Literal["2010", "pre2010"] | None, flag("--edition", "", "Default: 2010.", _CRITERIA)
    ] = None,
    existing_dba: Annotated[
        _Number, flag("--existing", "DBA", "The Leq before the road.", _CRITERIA)
    ] = None,
    output_format: options.FormatOption = options.Format.TABLE,
    plot: shared.Plot = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Predict road noise, and hold it against the FHWA and HUD criteria."""
    from slm.models.traffic import predict_traffic

    run_scenario(context, predict_traffic, _road)


def construction(
    context: typer.Context,
    scenario: shared.ScenarioFile = None,
    lmax_dba: Annotated[_Number, flag("--lmax", "DBA", "At 15.24 m (50 ft).", SOURCE)] = None,
    usage_percent: Annotated[
        _Number, flag("--usage", "%", "Of the time, at full power.", SOURCE)
    ] = None,
    count: Annotated[int | None, flag("--count", "N", "Like machines.", SOURCE)] = None,
    shielding_db: Annotated[_Number, flag("--shielding", "DB", "Default: 0.", PATH)] = None,
    distance_m: Annotated[_Number, flag("--distance", "M", "From the machine.", RECEIVER)] = None,
    limit_dba: shared.Limit = None,
    output_format: options.FormatOption = options.Format.TABLE,
    plot: shared.Plot = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Predict the Leq of plant by the FHWA's construction noise formula."""
    from slm.models.construction import predict_construction

    run_scenario(context, predict_construction, _machine)


def _road(flags: Flags) -> dict[str, Any]:
    flows = flags.table("cars_per_h", "trucks_per_h", "vehicles_per_day", "trucks_percent")
    row = flags.table("vehicle_dba", "reference_distance_m", "length_m")
    return {
        **flags.table("fhwa_edition"),
        "road": [{"name": "the road", **flags.table("speed_km_h"), **flows, **row}],
        "receiver": receivers(flags, flags.table("fhwa_category", "existing_dba")),
    }


def _machine(flags: Flags) -> dict[str, Any]:
    flags.require("distance_m")
    machine = flags.table("lmax_dba", "usage_percent", "count", "shielding_db", "distance_m")
    receiver = {"name": f"At {machine['distance_m']:g} m", **flags.table("limit_dba")}
    return {"machine": [{"name": "Machine", **machine}], "receiver": [receiver]}
