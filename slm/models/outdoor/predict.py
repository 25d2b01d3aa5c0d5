"""`predict_outdoor`: the level at each receiver, and the distance at which a limit is met."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from slm.errors import InputError
from slm.levels import energy_sum
from slm.models.band_levels import combined
from slm.models.checks import Settings
from slm.models.decibels import TEXTBOOK
from slm.models.emission import Measured
from slm.models.outdoor.air import AIR_MODELS
from slm.models.outdoor.path import NEAREST_M, Emission, Path
from slm.models.outdoor.scenario import Receiver, Scenario
from slm.models.outdoor.validity import path_warnings, shadow_zone, source_warnings
from slm.models.prediction import Prediction, Row, against_limit
from slm.models.schema import blamed_on, load, settings_name

SEARCH_RANGE_M = (0.1, 100_000.0)
_SEARCH_STEPS = 240
_HALVINGS = 24


def predict_outdoor(scenario: Settings, *, measured: Measured | None = None) -> list[Prediction]:
    """Predict the level at each receiver of an outdoor scenario, band by band.

    Parameters
    ----------
    scenario : path or mapping
        A TOML or JSON file, as described in docs/prediction.md, or its content.
    measured : mapping of str to Spectrum, optional
        The spectrum of each `measurement` that the scenario names.

    Returns
    -------
    list of Prediction
        One for each receiver. Its table "bands" has every term of the attenuation.

    Examples
    --------
    >>> source = {"level_db": 90, "frequencies_hz": 1000, "reference_distance_m": 50}
    >>> (found,) = predict_outdoor({"source": [source], "receiver": [{"distance_m": 200}]})
    >>> round(found.values["level_dba"], 1)
    77.3
    """
    checked = load(scenario, Scenario)
    emissions, predictions = [], []
    with blamed_on(settings_name(scenario)):
        for number, source in enumerate(checked.source, 1):
            with blamed_on(f"source[{number}]"):
                name = source.name or f"source {number}"
                emissions.append(Emission(checked, source, name, source.bands(measured or {})))
        for number, receiver in enumerate(checked.receiver, 1):
            with blamed_on(f"receiver[{number}]"):
                predictions.append(_at(receiver, receiver.name or f"receiver {number}", emissions))
    return predictions


def _at(receiver: Receiver, name: str, emissions: list[Emission]) -> Prediction:
    paths = [Path(emission, receiver, _place(receiver, emissions)) for emission in emissions]
    reach: Row = {}
    warnings = [warning for emission in emissions for warning in source_warnings(emission)]
    if receiver.limit_dba is not None and len(paths) == 1:
        at_limit, reach["limit_distance_m"], remarks = _limit_distance(paths[0], receiver.limit_dba)
        warnings += remarks
        if receiver.position_m is None and receiver.distance_m is None:
            paths = [at_limit]
    level_dba = energy_sum([path.level_dba for path in paths])
    total = combined([replace(p.emission.bands, levels_db=p.levels_db) for p in paths])
    unweighted = all(path.emission.bands.frequencies_hz is not None for path in paths)
    values = {
        "receiver": name,
        "level_dba": level_dba,
        "level_db": energy_sum(np.concatenate([p.levels_db for p in paths]))
        if unweighted
        else None,
        **against_limit(level_dba, receiver.limit_dba),
        **reach,
    }
    bands = [row for path in paths for row in _band_rows(path)]
    if total and unweighted and len(paths) > 1:
        blank = dict.fromkeys(["source_db", *paths[0].terms])
        bands += [{"source": "All sources", **row} for row in total.rows(blank, total.levels_db)]
    warnings += [warning for path in paths for warning in path_warnings(path)]
    tables = {"sources": [_source_row(path) for path in paths], "bands": bands}
    return Prediction(
        _method(emissions[0].scenario), values, tables, tuple(dict.fromkeys(warnings))
    )


def _place(receiver: Receiver, emissions: list[Emission]) -> complex:
    if receiver.position_m is not None:
        return complex(*receiver.position_m)
    if len(emissions) > 1:
        raise InputError("among several sources, a receiver needs position_m.")
    emission = emissions[0]
    # Straight ahead of a point, and square to a line.
    way = emission.heading * (-1j if emission.source.shape == "line" else 1)
    return emission.position + way * (receiver.distance_m or 1)


def _limit_distance(path: Path, limit_dba: float) -> tuple[Path, float | None, list[str]]:
    """Return the path to the place beyond which a limit is met, its distance, and any warnings.

    The level may rise again with distance, as it does out of the shadow of a barrier. So the search
    comes in from far away, along the line from the source through the receiver.
    """
    start, plan_m = path.ray.start, path.ray.plan_m
    if plan_m < NEAREST_M:
        return path, None, ["Straight above the source, there is no one way to a quieter place."]

    def at(distance_m: float) -> Path:
        return replace(path, place=start + (path.place - start) * distance_m / plan_m)

    nearest_m, furthest_m = SEARCH_RANGE_M
    if at(furthest_m).level_dba > limit_dba:
        return at(furthest_m), None, [f"The limit is not met within {furthest_m / 1000:g} km."]
    for outer, inner in pairwise(np.geomspace(furthest_m, nearest_m, _SEARCH_STEPS).tolist()):
        if at(inner).level_dba > limit_dba:
            for _ in range(_HALVINGS):
                middle = (inner + outer) / 2
                too_loud = at(middle).level_dba > limit_dba
                inner, outer = (middle, outer) if too_loud else (inner, middle)
            return at(outer), outer, list(path_warnings(at(outer)))
    return at(nearest_m), nearest_m, [f"The limit is met from {nearest_m:g} m, the nearest tried."]


def _source_row(path: Path) -> Row:
    return {
        "source": path.emission.name,
        "path_m": path.ray.length_m,
        **shadow_zone(path),
        "source_dba": path.level_dba,
    }


def _band_rows(path: Path) -> list[Row]:
    bands = path.emission.bands
    rows = bands.rows({"source_db": bands.levels_db, **path.terms}, path.levels_db)
    return [{"source": path.emission.name, **row} for row in rows]


def _method(scenario: Scenario) -> str:
    parts = [f"{TEXTBOOK}, Eqs. 15-16 to 15-24", AIR_MODELS[scenario.weather.air_model]]
    if scenario.ground != "none" or scenario.barrier:
        parts.append("ground and barriers by ISO 9613-2:1996, downwind")
    return "; ".join(parts)
