"""Where a path leaves the range of the methods, and what they say of the wind."""

import math
from collections.abc import Iterator

import numpy as np

from slm.errors import InputError
from slm.models.outdoor.air import air_warnings
from slm.models.outdoor.path import Emission, Path
from slm.models.prediction import Row
from slm.models.waves import speed_of_sound
from slm.ratings.tables import load_table

_REFRACTION_M = 800.0
_MOST_VEGETATION_DB_PER_M = 0.3
_SHADOW_RANGE_HZ = (300.0, 5000.0)
_SMALL_KD = 0.3


def source_warnings(emission: Emission) -> Iterator[str]:
    """Yield what qualifies every path from a source."""
    scenario, source, bands = emission.scenario, emission.source, emission.bands
    weather = scenario.weather
    yield from bands.warnings
    yield from air_warnings(
        weather.air_model, bands.working_hz, weather.temperature_c, weather.humidity_percent
    )
    if bands.frequencies_hz is None and (weather.air_model != "none" or scenario.barrier):
        yield "Without a spectrum, air and barriers are estimated at 500 Hz."
    if source.is_power and scenario.ground == "none":
        yield "No ground is set, so this is a free field. Hard ground would add up to 3 dB."
    if scenario.ground != "none" and source.is_power:
        yield "Unconfirmed: the ground's reflection was not checked against ISO 9613-2's text."
    if scenario.ground == "porous" and bands.frequencies_hz is not None:
        yield "The porous ground term holds for the A-weighted total, and not for bands or tones."


def path_warnings(path: Path) -> Iterator[str]:
    """Yield what qualifies one path."""
    source, receiver, distance_m = path.emission.source, path.receiver, path.ray.length_m
    if distance_m > _REFRACTION_M:
        yield "Beyond 800 m, wind and temperature can change the level by more than 10 dB."
    if _in_near_field(path, min(distance_m, source.reference_distance_m or math.inf)):
        yield f"A distance is in the near field of {path.emission.name}, where spreading is unsure."
    if distance_m < (source.reference_distance_m or 0):
        yield f"The level of {path.emission.name} is carried inwards, with any background in it."
    if max(receiver.vegetation_db_per_m or [0]) > _MOST_VEGETATION_DB_PER_M:
        yield "The textbook gives vegetation 0 to 0.3 dB a metre."
    if receiver.vegetation_m > distance_m:
        yield f"The vegetation is deeper than the way from {path.emission.name}; only that counts."
    yield from _barrier_warnings(path)
    yield from _wind_warnings(path)


def shadow_zone(path: Path) -> Row:
    """Return where the shadow zone begins, and the receiver's distance as a multiple of that."""
    if not path.receiver.upwind:
        return {}
    begins_m = None if _too_calm(path) else _shadow_case(path)["distance_m"]
    return {"shadow_m": begins_m, "shadow_ratio": begins_m and path.ray.length_m / begins_m}


def _in_near_field(path: Path, distance_m: float) -> bool:
    size_m = path.emission.source.size_m
    if size_m is None:
        return False
    speed = speed_of_sound(path.emission.scenario.weather.temperature_c)
    in_wavelengths = size_m * path.emission.bands.working_hz.max() / speed
    small = 2 * math.pi * in_wavelengths < _SMALL_KD
    return not small and distance_m / size_m <= max(3, in_wavelengths)


def _barrier_warnings(path: Path) -> Iterator[str]:
    source = path.emission.source
    if not path.detours:
        return
    if path.emission.scenario.ground == "porous":
        yield "Unconfirmed: the barrier term, Dz - Agr, was not checked against ISO 9613-2's text."
    if len(path.detours) > 1:
        yield "A path crosses several barriers. Only the best one counts."
    if any(way.round_end_m < 4 * way.extra_m for way in path.detours):
        yield "Sound will also come round the end of a barrier, which is not counted."
    if source.shape == "line":
        yield "A line is screened as its nearest point is, which overstates what a barrier does."
    if any(way.to_edge_m < (source.reference_distance_m or 0) for way in path.detours):
        yield f"The level of {path.emission.name} is taken to be measured without the barrier."


def _shadow_case(path: Path) -> dict[str, float]:
    sky = path.emission.scenario.weather.sky
    if sky is None:
        raise InputError("`upwind` needs `sky`: day-clear, day-overcast or night-clear.")
    row = load_table("slm.models", "shadow_zone").where(sky=sky).rows[0]
    return {name: float(value) for name, value in row.items() if name != "sky"}


def _too_calm(path: Path) -> bool:
    wind, least = path.emission.scenario.weather.wind_m_s, _shadow_case(path)["wind_min_m_s"]
    return wind is not None and wind < least


def _wind_warnings(path: Path) -> Iterator[str]:
    if not path.receiver.upwind:
        return
    case, hz = _shadow_case(path), path.emission.bands.working_hz
    if _too_calm(path):
        yield f"In a wind under {case['wind_min_m_s']:g} m/s, no shadow zone can be counted on."
        return
    if (path.emission.scenario.weather.wind_m_s or 0) > case["wind_max_m_s"]:
        yield f"The shadow zone is tabulated for winds up to {case['wind_max_m_s']:g} m/s."
    if np.any((hz < _SHADOW_RANGE_HZ[0]) | (hz > _SHADOW_RANGE_HZ[1])):
        yield "The shadow zone is tabulated from 300 to 5000 Hz."
    if path.ray.length_m > case["distance_m"] and not any(path.receiver.wind_db):
        yield "The receiver is in the upwind shadow. No loss is given for it, so none is counted."
