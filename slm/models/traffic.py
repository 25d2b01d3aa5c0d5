"""`predict_traffic`: the level from roads at each receiver, held against FHWA and HUD criteria."""

from typing import Annotated, Literal

from pydantic import Field

from slm.errors import InputError
from slm.levels import energy_sum
from slm.models.checks import Settings
from slm.models.decibels import TEXTBOOK
from slm.models.emission import AS_LIST
from slm.models.prediction import Prediction, Row, criterion_row
from slm.models.roads import ONTARIO_DB_PER_DECADE, Road, road_levels, road_warnings
from slm.models.schema import (
    MOST_PLACES,
    Document,
    Length,
    Name,
    Number,
    Table,
    blamed_on,
    load,
    settings_name,
)
from slm.ratings.community import limits
from slm.ratings.rating import Rating

_METRICS = {"leq_dba": "Leq", "ldn_dba": "Ldn"}


class Receiver(Table):
    """A listener, with a distance from each road: from the pavement's edge, or from a row."""

    name: Name | None = None
    distance_m: Annotated[list[Length], AS_LIST, Field(max_length=MOST_PLACES)]
    fhwa_category: Literal["A", "B", "C", "D", "E", "F", "G"] = "B"
    existing_dba: Annotated[Number, Field(ge=0, le=200)] | None = None


class Scenario(Document):
    """A traffic scenario file."""

    fhwa_edition: Literal["2010", "pre2010"] = "2010"
    fhwa_approach_db: Annotated[Number, Field(ge=0, le=20)] = 1
    fhwa_increase_db: Annotated[Number, Field(ge=5, le=15)] = 10
    road: Annotated[list[Road], Field(min_length=1, max_length=MOST_PLACES)]
    receiver: Annotated[list[Receiver], Field(min_length=1, max_length=MOST_PLACES)]


def predict_traffic(scenario: Settings) -> list[Prediction]:
    """Predict the hourly Leq and the Ldn of road traffic at each receiver, without barriers.

    Parameters
    ----------
    scenario : path or mapping
        A TOML or JSON file, as described in docs/prediction.md, or its content.

    Examples
    --------
    >>> road = {"cars_per_h": 7800, "speed_km_h": 88.5}
    >>> (found,) = predict_traffic({"road": [road], "receiver": [{"distance_m": 46.35}]})
    >>> round(found.values["leq_dba"], 1), found.tables["criteria"][0]["verdict"]
    (70.3, 'impact')
    """
    checked, predictions = load(scenario, Scenario), []
    for number, receiver in enumerate(checked.receiver, 1):
        with blamed_on(f"{settings_name(scenario)}: receiver[{number}]"):
            predictions.append(_at(checked, receiver, receiver.name or f"receiver {number}"))
    return predictions


def _at(scenario: Scenario, receiver: Receiver, name: str) -> Prediction:
    if len(receiver.distance_m) != len(scenario.road):
        raise InputError(
            f"distance_m: has {len(receiver.distance_m)} values for {len(scenario.road)} roads."
            " List the distance from each, in their order."
        )
    rows: list[Row] = []
    warnings: list[str] = []
    for road, distance_m in zip(scenario.road, receiver.distance_m, strict=True):
        road_name = road.name or f"road {len(rows) + 1}"
        rows.append({"road": road_name, "path_m": distance_m, **road_levels(road, distance_m)})
        warnings += road_warnings(road, road_name, distance_m)
    values: Row = {"receiver": name}
    for key, metric in _METRICS.items():
        levels = [row[f"road_{key}"] for row in rows]
        values[key] = None if None in levels else energy_sum(levels)
        if 0 < levels.count(None) < len(levels):
            warnings.append(f"There is no total {metric}, as not every road has the flow for it.")
    criteria = []
    for criterion, rating in _ratings(scenario, receiver, values).items():
        reach_m = _limit_distance(scenario, receiver, rating)
        criteria.append({**criterion_row(criterion, rating), "criterion_distance_m": reach_m})
        warnings += rating.warnings
        if "interior" in (rating.meaning or ""):
            warnings.append("This FHWA category is for indoors, but the level is the one outdoors.")
    tables = {"roads": rows, "criteria": criteria}
    return Prediction(_method(scenario), values, tables, tuple(dict.fromkeys(warnings)))


def _ratings(scenario: Scenario, receiver: Receiver, values: Row) -> dict[str, Rating]:
    ratings = {}
    if values["leq_dba"] is not None:
        ratings[f"FHWA {receiver.fhwa_category} ({scenario.fhwa_edition}), Leq"] = limits.fhwa(
            values["leq_dba"],
            category=receiver.fhwa_category,
            edition=scenario.fhwa_edition,
            approach_db=scenario.fhwa_approach_db,
            existing_db=receiver.existing_dba,
            increase_db=scenario.fhwa_increase_db,
        )
    if values["ldn_dba"] is not None:
        ratings["HUD, Ldn"] = limits.hud(values["ldn_dba"])
    return ratings


def _limit_distance(scenario: Scenario, receiver: Receiver, rating: Rating) -> float | None:
    """Return how far from a lone Ontario road the level falls to a criterion."""
    margin_db = rating.details["margin_db"]
    if margin_db is None or len(scenario.road) > 1 or scenario.road[0].vehicle_dba is not None:
        return None
    return receiver.distance_m[0] * 10 ** (-margin_db / ONTARIO_DB_PER_DECADE)


def _method(scenario: Scenario) -> str:
    kinds = (
        "Ontario model (Eqs. 15-25, 15-26)" if road.vehicle_dba is None else "row of point sources"
        for road in scenario.road
    )
    return f"{TEXTBOOK}: {' and '.join(dict.fromkeys(kinds))}; no barriers"
