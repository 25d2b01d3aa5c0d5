"""Each term of the attenuation from one source to one receiver (Davis & Masten, 15-16 to 15-24).

From a measured level, each term is its value at the receiver less its value where the level holds.
"""

import cmath
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slm.errors import InputError
from slm.levels import Floats
from slm.models.band_levels import Bands
from slm.models.checks import LEVEL_RANGE_DB
from slm.models.outdoor.air import FOG_DB_PER_M, air_absorption
from slm.models.outdoor.scenario import Receiver, Scenario, Source
from slm.models.outdoor.terrain import (
    Detour,
    Ray,
    detour,
    porous_ground_db,
    reflection_db,
    screening_db,
)
from slm.models.waves import impedance

NEAREST_M = 0.001
_REFERENCE_RAYL = 400.0


@dataclass(frozen=True, eq=False)
class Emission:
    """A source in its scenario."""

    scenario: Scenario
    source: Source
    name: str
    bands: Bands

    @property
    def position(self) -> complex:
        """Its place on the plan."""
        return complex(*self.source.position_m)

    @property
    def heading(self) -> complex:
        """The unit step in the way that a point faces, or that a line runs."""
        return cmath.rect(1, math.radians(90 - self.source.bearing_deg))

    @cached_property
    def air_db_per_m(self) -> Floats:
        """The absorption in each of its bands."""
        keys = {"temperature_c", "humidity_percent", "pressure_kpa", "air_model"}
        return air_absorption(
            self.bands.working_hz, **self.scenario.weather.model_dump(include=keys)
        )

    @cached_property
    def _pattern(self) -> tuple[Floats, Floats]:
        angles = np.array([each.angle_deg % 360 for each in self.source.pattern])
        index = np.array([self.bands.per_band("index_db", e.index_db) for e in self.source.pattern])
        if angles.max() <= 180:
            return np.concatenate([angles, -angles]), np.concatenate([index, index])
        return angles, index

    def pattern_db(self, angle_deg: float) -> Floats | float:
        """Return the directivity index at an angle. A pattern of one side holds for both."""
        if not self.source.pattern:
            return 0.0
        angles, index = self._pattern
        return np.array([np.interp(angle_deg, angles, band, period=360) for band in index.T])


@dataclass(frozen=True, eq=False)
class Path:
    """The way from a source to a receiver that stands at `place`."""

    emission: Emission
    receiver: Receiver
    place: complex

    @cached_property
    def _offset(self) -> complex:
        """The receiver's place, with the source at 0 and heading along the real axis."""
        return (self.place - self.emission.position) / self.emission.heading

    @cached_property
    def ray(self) -> Ray:
        """The straight way from the nearest point of the source."""
        source, start = self.emission.source, self.emission.position
        if source.shape == "line":
            half_m = math.inf if source.length_m is None else source.length_m / 2
            start += self.emission.heading * min(max(self._offset.real, -half_m), half_m)
        return Ray(start, self.place, source.height_m, self.receiver.height_m)

    @cached_property
    def detours(self) -> list[Detour]:
        """The way over each barrier that is crossed."""
        found = (detour(self.ray, barrier) for barrier in self.emission.scenario.barrier)
        return [way for way in found if way]

    @cached_property
    def terms(self) -> dict[str, Floats | float]:
        """What is taken from the source's level in each band. A gain is negative."""
        emission, receiver, distance_m = self.emission, self.receiver, self.ray.length_m
        if distance_m < NEAREST_M:
            raise InputError(f"it stands on {emission.name}. Change position_m or height_m.")
        per_band, weather = emission.bands.per_band, emission.scenario.weather
        travelled_m = distance_m - (emission.source.reference_distance_m or 0)
        per_metre = per_band("vegetation_db_per_m", receiver.vegetation_db_per_m or [0])
        rho_c = impedance(weather.temperature_c, weather.pressure_kpa)
        impedance_db = 10 * math.log10(_REFERENCE_RAYL / rho_c)
        return {
            "spreading_db": self._spreading_db(),
            "directivity_db": 0 - self._directivity_db(),
            "impedance_db": impedance_db if emission.source.is_power else 0.0,
            "air_db": emission.air_db_per_m * travelled_m,
            "fog_db": FOG_DB_PER_M * travelled_m if weather.fog else 0.0,
            "ground_db": self._ground_db(),
            "barrier_db": self._barrier_db() + per_band("barrier_db", receiver.barrier_db),
            "vegetation_db": per_metre * min(receiver.vegetation_m, distance_m),
            "wind_db": per_band("wind_db", receiver.wind_db),
        }

    @cached_property
    def levels_db(self) -> Floats:
        """The level at the receiver in each of the source's bands."""
        levels = self.emission.bands.levels_db - sum(self.terms.values())
        if levels.max() > LEVEL_RANGE_DB[1]:
            raise InputError(
                f"{self.emission.name} would give over {LEVEL_RANGE_DB[1]:g} dB there. Check its"
                " level and reference_distance_m."
            )
        return levels

    @cached_property
    def level_dba(self) -> float:
        """The A-weighted level at the receiver."""
        return self.emission.bands.level_dba(self.levels_db)

    def _spreading_db(self) -> float:
        source = self.emission.source
        across_m = math.hypot(self._offset.imag, self.receiver.height_m - source.height_m)
        here = _intensity(source, self._offset.real, across_m)
        if source.reference_distance_m is None:
            return -10 * math.log10(here / (4 * math.pi))
        return 10 * math.log10(_intensity(source, 0, source.reference_distance_m) / here)

    def _directivity_db(self) -> Floats:
        emission, source = self.emission, self.emission.source
        index = emission.bands.per_band("directivity_db", source.directivity_db)
        measured_db = 0.0 if source.is_power else emission.pattern_db(0)
        return index + emission.pattern_db(-math.degrees(cmath.phase(self._offset))) - measured_db

    def _porous_db(self, distance_m: float) -> float:
        porous = self.emission.scenario.ground == "porous"
        return porous_ground_db(distance_m, self.ray.mean_height_m) if porous else 0.0

    def _ground_db(self) -> float:
        reference_m, here = (
            self.emission.source.reference_distance_m,
            self._porous_db(self.ray.length_m),
        )
        if reference_m is not None:
            return here - self._porous_db(reference_m)
        return here if self.emission.scenario.ground == "none" else here - reflection_db(self.ray)

    def _barrier_db(self) -> Floats | float:
        if not self.detours:
            return 0.0
        screening = [screening_db(self.emission.bands.working_hz, way) for way in self.detours]
        return np.maximum(np.max(screening, axis=0) - self._porous_db(self.ray.length_m), 0)


def _intensity(source: Source, along_m: float, across_m: float) -> float:
    """Return the mean of 1/r² over a source. For an endless line, only ratios have a meaning."""
    if source.shape == "point":
        return 1 / (along_m**2 + across_m**2)
    if source.length_m is None:
        return 1 / across_m
    ends_product = along_m**2 - source.length_m**2 / 4
    if across_m < 1e-9:
        return 1 / ends_product
    angle = math.atan2(across_m * source.length_m, across_m**2 + ends_product)
    return angle / (across_m * source.length_m)
