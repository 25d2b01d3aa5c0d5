"""Ground and barriers, with the wind from source to receiver (ISO 9613-2:1996, 7.3.2 and 7.4).

A point on the plan is the complex number x + iy.
"""

import math
from dataclasses import dataclass

import numpy as np

from slm.levels import Floats, to_db
from slm.models.outdoor.scenario import Barrier

_MOST_SCREENING_DB = 20.0
_SPEED_M_S = 340.0


@dataclass(frozen=True)
class Ray:
    """The straight way from a source to a receiver."""

    start: complex
    end: complex
    start_height_m: float
    end_height_m: float

    @property
    def plan_m(self) -> float:
        """Its length along the ground."""
        return abs(self.end - self.start)

    @property
    def length_m(self) -> float:
        """Its length through the air."""
        return math.hypot(self.plan_m, self.end_height_m - self.start_height_m)

    @property
    def mean_height_m(self) -> float:
        """Its mean height above the ground."""
        return (self.start_height_m + self.end_height_m) / 2


@dataclass(frozen=True)
class Detour:
    """The way over the top of a barrier: to the edge, from the edge, and straight through."""

    to_edge_m: float
    from_edge_m: float
    direct_m: float
    extra_m: float
    """Negative if the line of sight is open."""
    round_end_m: float = math.inf
    """The extra length of the way round the nearer end instead."""


def porous_ground_db(distance_m: float, mean_height_m: float) -> float:
    """Return Agr, which is meant for the A-weighted level of a sound without tones."""
    return max(0.0, 4.8 - 2 * mean_height_m / distance_m * (17 + 300 / distance_m))


def reflection_db(ray: Ray) -> float:
    """Return DΩ, the gain from the reflection in the ground near a source."""
    mirrored_m = math.hypot(ray.plan_m, ray.start_height_m + ray.end_height_m)
    return 10 * math.log10(1 + (ray.length_m / mirrored_m) ** 2)


def detour(ray: Ray, barrier: Barrier) -> Detour | None:
    """Return the way over a barrier, or None if the ray does not cross it on the plan."""
    ends = complex(*barrier.from_m), complex(*barrier.to_m)
    width_m = abs(ends[1] - ends[0])
    # In these coordinates the barrier runs along the real axis from 0.
    start, end = ((p - ends[0]) / (ends[1] - ends[0]) * width_m for p in (ray.start, ray.end))
    if not start.imag * end.imag < 0:
        return None
    share = start.imag / (start.imag - end.imag)
    if not 0 <= start.real + share * (end.real - start.real) <= width_m:
        return None
    to_edge = math.hypot(start.imag, barrier.height_m - ray.start_height_m)
    from_edge = math.hypot(end.imag, barrier.height_m - ray.end_height_m)
    extra = max(0.0, math.hypot(to_edge + from_edge, end.real - start.real) - ray.length_m)
    sight_m = ray.start_height_m + share * (ray.end_height_m - ray.start_height_m)
    round_end = min(abs(p - ray.start) + abs(ray.end - p) for p in ends) - ray.plan_m
    signed = extra if barrier.height_m >= sight_m else -extra
    return Detour(to_edge, from_edge, ray.length_m, signed, round_end)


def screening_db(frequencies_hz: Floats, way: Detour) -> Floats:
    """Return Dz of one edge, at nominal frequencies."""
    wind_factor = 1.0
    if way.extra_m > 0:
        spread = way.to_edge_m * way.from_edge_m * way.direct_m / (2 * way.extra_m)
        wind_factor = math.exp(-math.sqrt(spread) / 2000)
    ratio = 3 + 20 * way.extra_m * wind_factor * frequencies_hz / _SPEED_M_S
    return np.minimum(to_db(np.maximum(ratio, 1)), _MOST_SCREENING_DB)
