"""Levels in rooms, through partitions and from outdoors (NBSIR 80-2137, Eqs. 3.1 to 3.8)."""

from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from slm.errors import InputError
from slm.levels import Floats, energy_sum, to_db, to_power
from slm.models.band_levels import Bands, combined
from slm.models.checks import Settings
from slm.models.emission import ONE_OR_MORE, Emitter, Levels, Measured
from slm.models.prediction import Prediction, against_limit
from slm.models.schema import (
    MOST_PLACES,
    Document,
    Length,
    Level,
    Name,
    Positive,
    Table,
    blamed_on,
    load,
    settings_name,
)

_REPORT = "NBSIR 80-2137"
_DIFFUSE_DB = 6.0
_HEMISPHERE_DB = 8.0
_NEARBY_M = 100.0
_DIFFUSE = "The sound in a room is taken to be diffuse, which is doubtful if it is well furnished."
_TOO_FAR = "Eq. 3.8 is for a nearby source. For air and ground, use slm predict outdoor."
_ONE_ROOM = "The partition stops so little that the rooms act as one, so this level is too high."

_Areas = Annotated[list[Positive], *ONE_OR_MORE]


class Source(Emitter):
    """A source. A pressure level is the reverberant one, or holds at `reference_distance_m`."""

    reference_distance_m: Length | None = None

    @model_validator(mode="after")
    def _check_distance(self) -> Self:
        if self.is_power and self.reference_distance_m is not None:
            raise ValueError("reference_distance_m is for a pressure level. Remove it")
        return self


class Element(Table):
    """A part of a partition, such as a wall, a door or a gap."""

    name: Name | None = None
    area_m2: Positive
    tl_db: Annotated[list[Annotated[Level, Field(ge=0)]], *ONE_OR_MORE]


class Receiver(Table):
    """A room behind a partition, or one in a building at `distance_m` from an outdoor source."""

    name: Name | None = None
    absorption_m2: _Areas | None = None
    element: Annotated[list[Element], Field(max_length=MOST_PLACES)] = Field(default=[])
    distance_m: Length | None = None
    level_reduction_db: Levels | None = None
    limit_dba: Level | None = None

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        indoors, outdoors = (
            (self.absorption_m2, self.element),
            (self.distance_m, self.level_reduction_db),
        )
        if not ((all(indoors) and not any(outdoors)) or (all(outdoors) and not any(indoors))):
            raise ValueError(
                "give absorption_m2 and `element` for a room behind a partition, or else"
                " distance_m and level_reduction_db for a source outdoors"
            )
        return self


class Scenario(Document):
    """A room scenario file. The sources share one room, or one place outdoors."""

    source_absorption_m2: _Areas | None = None
    source: Annotated[list[Source], Field(min_length=1, max_length=MOST_PLACES)]
    receiver: Annotated[list[Receiver], Field(max_length=MOST_PLACES)] = Field(default=[])


def composite_loss(areas_m2: Floats, losses_db: Floats) -> Floats:
    """Return the transmission loss of elements side by side; `losses_db` is (elements, bands)."""
    return 0 - to_db(areas_m2 @ to_power(-losses_db) / areas_m2.sum())


def predict_room(scenario: Settings, *, measured: Measured | None = None) -> list[Prediction]:
    """Predict the reverberant level in each receiving room, or else in the sources' own.

    Parameters
    ----------
    scenario : path or mapping
        A TOML or JSON file, as described in docs/prediction.md, or its content.
    measured : mapping of str to Spectrum, optional
        The spectrum of each `measurement` that the scenario names.

    Examples
    --------
    >>> (found,) = predict_room({"source": [{"power_dba": 80}], "source_absorption_m2": 10})
    >>> round(found.values["level_dba"], 1)
    76.0
    """
    checked = load(scenario, Scenario)
    with blamed_on(settings_name(scenario)):
        given = [source.bands(measured or {}) for source in checked.source]
        if not checked.receiver:
            room = _source_room(checked, given)
            return [_prediction("Source room", "Eq. 3.1", room, {}, room.levels_db, None)]
        predictions = []
        for number, receiver in enumerate(checked.receiver, 1):
            name = receiver.name or f"receiver {number}"
            source = _source_room(checked, given) if receiver.element else _outdoors(checked, given)
            with blamed_on(f"receiver[{number}]"):
                through = _through_partition if receiver.element else _through_shell
                predictions.append(through(source, receiver, name))
        return predictions


def _source_room(scenario: Scenario, given: list[Bands]) -> Bands:
    """Return the reverberant level of all the sources."""
    levels = []
    for source, bands in zip(scenario.source, given, strict=True):
        if not source.is_power and source.reference_distance_m is None:
            levels.append(bands.levels_db)
            continue
        if scenario.source_absorption_m2 is None:
            raise InputError("add source_absorption_m2, the absorption of the source's room.")
        absorption = bands.per_band("source_absorption_m2", scenario.source_absorption_m2)
        levels.append(_power(source, bands) - to_db(absorption) + _DIFFUSE_DB)
    return _together(scenario, given, levels, _DIFFUSE)


def _outdoors(scenario: Scenario, given: list[Bands]) -> Bands:
    """Return the sound power of all the sources."""
    if any(not each.is_power and each.reference_distance_m is None for each in scenario.source):
        raise InputError("outdoors, add reference_distance_m: the distance at which a level holds.")
    powers = [_power(source, bands) for source, bands in zip(scenario.source, given, strict=True)]
    return _together(scenario, given, powers)


def _power(source: Source, bands: Bands) -> Floats:
    if source.reference_distance_m is None:
        return bands.levels_db
    return bands.levels_db + 20 * np.log10(source.reference_distance_m) + _HEMISPHERE_DB


def _together(scenario: Scenario, given: list[Bands], levels: list[Floats], *notes: str) -> Bands:
    total = combined([replace(b, levels_db=each) for b, each in zip(given, levels, strict=True)])
    if total is None:
        raise InputError("the sources have different frequencies_hz. Give all in the same bands.")
    warnings = [*(warning for bands in given for warning in bands.warnings), *notes]
    if any(source.reference_distance_m for source in scenario.source):
        warnings.append("A sound power is estimated from a level over hard ground, with no echoes.")
    return replace(total, warnings=tuple(dict.fromkeys(warnings)))


def _through_partition(room: Bands, receiver: Receiver, name: str) -> Prediction:
    areas = np.array([element.area_m2 for element in receiver.element])
    losses = np.array([room.per_band("tl_db", element.tl_db) for element in receiver.element])
    loss = composite_loss(areas, losses)
    absorption = room.per_band("absorption_m2", receiver.absorption_m2 or [])
    reduction = loss - to_db(areas.sum() / absorption)
    columns = {
        "source_room_db": room.levels_db,
        "transmission_loss_db": loss,
        "noise_reduction_db": reduction,
    }
    levels = room.levels_db - reduction
    found = _prediction(name, "Eqs. 3.1 to 3.7", room, columns, levels, receiver.limit_dba)
    passed = areas * (to_power(-losses) @ (to_power(room.a_weighted(room.levels_db)) / absorption))
    elements = [
        {
            "element": element.name or f"element {index + 1}",
            "area_m2": element.area_m2,
            "share_percent": float(100 * passed[index] / max(passed.sum(), 1e-300)),
        }
        for index, element in enumerate(receiver.element)
    ]
    values = {**found.values, "source_room_dba": room.level_dba(room.levels_db)}
    found = replace(found, values=values, tables={"elements": elements, **found.tables})
    return found.warned(_ONE_ROOM) if (reduction < 0).any() else found


def _through_shell(power: Bands, receiver: Receiver, name: str) -> Prediction:
    distance_m = receiver.distance_m or 0
    spreading = 20 * np.log10(distance_m) + _HEMISPHERE_DB
    reduction = power.per_band("level_reduction_db", receiver.level_reduction_db or [])
    columns = {"source_db": power.levels_db, "spreading_db": spreading, "shell_db": reduction}
    levels = power.levels_db - spreading - reduction
    found = _prediction(name, "Eq. 3.8", power, columns, levels, receiver.limit_dba)
    return found.warned(_TOO_FAR) if distance_m > _NEARBY_M else found


def _prediction(
    name: str, equations: str, bands: Bands, columns: dict, levels: Floats, limit_dba: float | None
) -> Prediction:
    level_dba = bands.level_dba(levels)
    values = {
        "receiver": name,
        "level_dba": level_dba,
        "level_db": None if bands.frequencies_hz is None else energy_sum(levels),
        **against_limit(level_dba, limit_dba),
    }
    tables = {"bands": bands.rows(columns, levels)}
    return Prediction(f"{_REPORT}, {equations}", values, tables, bands.warnings)
