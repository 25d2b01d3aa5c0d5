"""Construction plant, by the formula of the FHWA's Roadway Construction Noise Model."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from slm.errors import InputError
from slm.levels import energy_sum
from slm.models.checks import Settings
from slm.models.prediction import Prediction, Row, against_limit, criterion_row
from slm.models.schema import (
    MOST_PLACES,
    Document,
    Length,
    Level,
    Name,
    Point,
    Positive,
    Table,
    blamed_on,
    load,
    settings_name,
)
from slm.ratings.community import limits

_METHOD = "FHWA Roadway Construction Noise Model, with the user's data"
_REFERENCE_M = 15.24
_UNCONFIRMED = "Unconfirmed: the formula has not been checked against the FHWA's own text."

_Shielding = Annotated[Level, Field(ge=0)]


class Machine(Table):
    """A machine, or several alike. `lmax_dba` holds at 15.24 m (50 ft)."""

    name: Name | None = None
    lmax_dba: Level
    usage_percent: Annotated[Positive, Field(le=100)]
    count: Annotated[int, Field(strict=True, ge=1, le=10_000)] = 1
    position_m: Point = (0, 0)
    distance_m: Length | None = None
    shielding_db: _Shielding = 0

    @model_validator(mode="after")
    def _check_place(self) -> Self:
        if self.distance_m is not None and "position_m" in self.model_fields_set:
            raise ValueError("give position_m or distance_m, not both")
        return self


class Receiver(Table):
    """A listener. Its shielding adds to each machine's."""

    name: Name | None = None
    position_m: Point | None = None
    shielding_db: _Shielding = 0
    limit_dba: Level | None = None


class Scenario(Document):
    """A construction scenario file."""

    machine: Annotated[list[Machine], Field(min_length=1, max_length=MOST_PLACES)]
    receiver: Annotated[list[Receiver], Field(min_length=1, max_length=MOST_PLACES)] = Field(
        default=[Receiver()]
    )


def predict_construction(scenario: Settings) -> list[Prediction]:
    """Predict the Leq of construction plant at each receiver, and the loudest machine's Lmax.

    Parameters
    ----------
    scenario : path or mapping
        A TOML or JSON file, as described in docs/prediction.md, or its content.

    Examples
    --------
    >>> machine = {"lmax_dba": 85, "usage_percent": 10, "distance_m": 152.4}
    >>> round(predict_construction({"machine": [machine]})[0].values["leq_dba"], 1)
    55.0
    """
    checked = load(scenario, Scenario)
    predictions = []
    for number, receiver in enumerate(checked.receiver, 1):
        with blamed_on(settings_name(scenario)):
            rows = [_row(each, n, receiver) for n, each in enumerate(checked.machine, 1)]
        leq_dba = energy_sum([row["machine_leq_dba"] for row in rows])
        values = {
            "receiver": receiver.name or f"receiver {number}",
            "leq_dba": leq_dba,
            "lmax_dba": max(row["machine_lmax_dba"] for row in rows),
            **against_limit(leq_dba, receiver.limit_dba),
        }
        warnings = [_UNCONFIRMED]
        if any(row["path_m"] < _REFERENCE_M for row in rows):
            warnings.append("Nearer than 15.24 m, a large machine is no point source.")
        response = criterion_row("Suburb, 8 h Leq (Davis & Masten)", limits.construction(leq_dba))
        tables = {"criteria": [response], "machines": rows}
        predictions.append(Prediction(_METHOD, values, tables, tuple(warnings)))
    return predictions


def _row(machine: Machine, number: int, receiver: Receiver) -> Row:
    if (machine.distance_m is None) == (receiver.position_m is None):
        raise InputError(
            f"machine[{number}]: give it distance_m, or else give every receiver position_m."
        )
    distance_m = machine.distance_m or math.dist(machine.position_m, receiver.position_m or ())
    if distance_m < 1e-3:
        raise InputError(f"machine[{number}]: a receiver stands on it. Change position_m.")
    spreading_db = 20 * math.log10(distance_m / _REFERENCE_M)
    shielding_db = machine.shielding_db + receiver.shielding_db
    usage_db = 10 * math.log10(100 / machine.usage_percent)
    lmax_dba = machine.lmax_dba - spreading_db - shielding_db
    return {
        "machine": machine.name or f"machine {number}",
        "count": machine.count,
        "path_m": distance_m,
        "source_db": machine.lmax_dba,
        "spreading_db": spreading_db,
        "shielding_db": shielding_db,
        "usage_db": usage_db,
        "machine_lmax_dba": lmax_dba,
        "machine_leq_dba": lmax_dba - usage_db + 10 * math.log10(machine.count),
    }
