"""The level from one road: the Ontario model (Davis & Masten, 15-25, 15-26), or a vehicle row."""

import math
from collections.abc import Iterator
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from slm.levels import energy_sum, to_db
from slm.models.prediction import Row
from slm.models.schema import Length, Level, Name, NotNegative, Number, Positive, Table

ONTARIO_DB_PER_DECADE = 13.9
MOST_VEHICLES = 10_000

# The source gives no range. These are ordinary roads, beyond which an empirical fit is a guess.
_USUAL_SPEEDS_KM_H = (30, 130)
_USUAL_DISTANCES_M = (5, 500)


class Road(Table):
    """A straight road in the open. With `vehicle_dba` it is a row of like vehicles."""

    name: Name | None = None
    speed_km_h: Annotated[Positive, Field(le=500)]
    cars_per_h: NotNegative | None = None
    trucks_per_h: NotNegative | None = None
    vehicles_per_day: Positive | None = None
    trucks_percent: Annotated[Number, Field(ge=0, le=100)] | None = None
    vehicle_dba: Level | None = None
    reference_distance_m: Length | None = None
    length_m: Length = 1000

    @property
    def hourly_flow(self) -> float:
        """The vehicles in an hour."""
        return (self.cars_per_h or 0) + (self.trucks_per_h or 0)

    @property
    def spacing_m(self) -> float:
        """From one vehicle to the next."""
        return 1000 * self.speed_km_h / self.hourly_flow

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        hourly = self.cars_per_h is not None or self.trucks_per_h is not None
        if self.hourly_flow < 1e-3 and (hourly or self.vehicles_per_day is None):
            raise ValueError(
                "there is no traffic. Give cars_per_h or trucks_per_h above 0, or vehicles_per_day"
            )
        if (self.vehicles_per_day is None) != (self.trucks_percent is None):
            raise ValueError("give vehicles_per_day and trucks_percent together")
        if (self.vehicle_dba is None) != (self.reference_distance_m is None):
            raise ValueError("give vehicle_dba and reference_distance_m together")
        if self.vehicle_dba is not None:
            self._check_row()
        elif "length_m" in self.model_fields_set:
            raise ValueError("length_m is for a row of vehicles. Add vehicle_dba, or remove it")
        return self

    def _check_row(self) -> None:
        if self.trucks_per_h or self.vehicles_per_day:
            raise ValueError("the vehicles of a row are all alike. Count them in cars_per_h only")
        if self.length_m > MOST_VEHICLES * self.spacing_m:
            raise ValueError(f"the row has over {MOST_VEHICLES} vehicles. Shorten length_m")


def road_levels(road: Road, distance_m: float) -> Row:
    """Return the hourly Leq and the Ldn, where the road's keys allow each."""
    if road.vehicle_dba is not None:
        return _row_levels(road, road.vehicle_dba, distance_m)
    place_db = 0.13 * road.speed_km_h - ONTARIO_DB_PER_DECADE * math.log10(distance_m)
    hourly = (road.cars_per_h or 0) + 6 * (road.trucks_per_h or 0)
    daily = (road.vehicles_per_day or 0) * (1 + (road.trucks_percent or 0) / 20)
    return {
        "road_leq_dba": 42.3 + 10.2 * math.log10(hourly) + place_db if hourly else None,
        "road_ldn_dba": 31.0 + 10.2 * math.log10(daily) + place_db if daily else None,
    }


def road_warnings(road: Road, name: str, distance_m: float) -> Iterator[str]:
    """Yield what qualifies a road's levels."""
    if road.vehicle_dba is not None:
        if distance_m < road.spacing_m / 2:
            yield f"The vehicles on {name} pass one by one, so this is nearer a maximum than a Leq."
        return
    for value, (low, high), unit in (
        (road.speed_km_h, _USUAL_SPEEDS_KM_H, "km/h"),
        (distance_m, _USUAL_DISTANCES_M, "m"),
    ):
        if not low <= value <= high:
            yield (
                f"The Ontario model is empirical and states no range; {value:g} {unit} is outside"
                f" the ordinary {low} to {high} {unit}."
            )
    if 0 < (road.trucks_percent or 0) < 1:
        yield f"Trucks on {name} are taken as {road.trucks_percent:g} %; for one in ten, give 10."


def _row_levels(road: Road, vehicle_dba: float, distance_m: float) -> Row:
    count = max(1, round(road.length_m / road.spacing_m))
    along_m = (np.arange(count) - count // 2) * road.spacing_m
    each_dba = vehicle_dba - 2 * to_db(np.hypot(distance_m, along_m) / road.reference_distance_m)
    return {
        "road_leq_dba": energy_sum(each_dba),
        "road_ldn_dba": None,
        "spacing_m": road.spacing_m,
        "vehicles_per_km": 1000 / road.spacing_m,
        "nearest_vehicle_dba": float(each_dba.max()),
    }
