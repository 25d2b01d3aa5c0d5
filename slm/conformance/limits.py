"""Acceptance limits, and how well each is confirmed."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from slm.bands import OCTAVE_RATIO, Band
from slm.levels import Floats
from slm.ratings.tables import DataTable, load_table

CONFIRMED = 2
"""Limits on which this many independent transcriptions agree need no mark."""

Row = Mapping[str, str]


@dataclass(frozen=True)
class Limits:
    """Bounds on measured minus goal, ends included, and the number of sources that give them."""

    lower: float
    upper: float
    sources: int = CONFIRMED


def table(name: str) -> DataTable:
    """Return one of the tables in `data`."""
    return load_table("slm.conformance", name)


def limits_in(row: Row, performance_class: int, sources: int = CONFIRMED) -> Limits:
    """Return the limits in a table's row. `sources` counts where the row does not say."""
    column = f"class{performance_class}"
    stated = row.get(f"{column}_sources") or row.get("sources") or sources
    return Limits(float(row[f"{column}_lo"]), float(row[f"{column}_hi"]), int(stated))


def single_figure(quantity: str, performance_class: int) -> tuple[float, Limits]:
    """Return a goal and limits that a standard gives in words."""
    (row,) = table("single_figures").where(quantity=quantity).rows
    return float(row["reference_db"]), limits_in(row, performance_class)


def exact_hz(row: Row) -> float:
    """Return the frequency that a table's values belong to; its labels are up to 1 % off."""
    return Band.containing(float(row["nominal_hz"]), 3).mid_hz


def breakpoints(fraction: int, region: str) -> Floats:
    """Return the corners of the "pass" or "stop" mask as ratios to mid-band, from 1 upwards.

    Examples
    --------
    >>> breakpoints(3, "stop").round(5).tolist()
    [1.12202, 1.29437, 1.88173, 3.05365, 5.39195]
    """
    for_octaves = OCTAVE_RATIO ** table("attenuation").where(region=region)["exponent"]
    narrowing = (OCTAVE_RATIO ** (0.5 / fraction) - 1) / (OCTAVE_RATIO**0.5 - 1)
    return 1 + (for_octaves - 1) * narrowing


def attenuation_mask(
    ratios: ArrayLike, fraction: int, performance_class: int
) -> tuple[Floats, Floats]:
    """Return the least and the most attenuation in dB at ratios to the mid-band frequency.

    At a band edge, the limits of both sides apply.
    """
    distance = np.abs(np.log(ratios))
    past_edge = distance - np.log(OCTAVE_RATIO) / (2 * fraction)

    def limit(region: str, side: str) -> Floats:
        values = table("attenuation").where(region=region)[f"class{performance_class}_{side}"]
        return np.interp(distance, np.log(breakpoints(fraction, region)), values)

    return (
        np.where(past_edge > -1e-9, limit("stop", "lo"), limit("pass", "lo")),
        np.where(past_edge > 1e-9, np.inf, limit("pass", "hi")),
    )
