"""Sonic booms and single blasts: the conversions of CERL TR N-167."""

import math

import numpy as np
from numpy.typing import ArrayLike

from slm.levels import REFERENCE_PRESSURE_PA, energy_sum
from slm.ratings.checks import check_choice, check_level, check_positive
from slm.ratings.columns import as_column
from slm.ratings.impulsive.blast_annoyance import REPORT, WG84
from slm.ratings.rating import Rating

PASCALS_PER_PSF = 47.88

# The slope and the intercept of CSEL on peak level: WG84 and its Table 1; Paper 5, Eq. A1.
_CSEL_LINES = {
    "average": (1.0, -26.0),
    "large": (1 / 0.85, -50.35),
    "B-58": (1.1363, -45.5),
    "F-104": (1.23, -56.0),
    "XB-70": (1.0756, -36.8),
}
_PEAK_RANGE_DB = (123, 137)
_BAND_WEIGHTS_DB = (-22.0, -11.3, -5.3, -1.0)
_DOUBLING_DB = {"blast": 8.4, "aircraft": 9.7}
_HOUSE_ATTENUATION_DB = {"blast": (4, 8), "aircraft": (15, 20)}


def peak_level_db(overpressure_psf: float) -> float:
    """Return the peak level of an overpressure in pounds per square foot.

    >>> round(peak_level_db(1), 1)
    127.6
    """
    check_positive(overpressure_psf=overpressure_psf)
    return 20 * math.log10(overpressure_psf * PASCALS_PER_PSF / REFERENCE_PRESSURE_PA)


def boom_csel(peak_db: float, *, aircraft: str = "average") -> Rating:
    """Return a boom's CSEL from its peak level, and the jet fly-over that annoys as much indoors.

    The aircraft is "average", "large", "B-58", "F-104" or "XB-70".

    >>> boom_csel(130).value, boom_csel(130).details
    (104.0, {'equal_jet_lae_db': 109.0, 'equal_jet_pnl_db': 107.5})
    """
    check_choice("aircraft", aircraft, _CSEL_LINES)
    check_level("A peak level", peak_db)
    slope, intercept = _CSEL_LINES[aircraft]
    csel_db = slope * peak_db + intercept
    details = {"equal_jet_lae_db": csel_db + 5, "equal_jet_pnl_db": peak_db - 22.5}
    method = f"{REPORT}, Paper 5, Eq. A1" if aircraft == "large" else f"{WG84}, Table 1"
    rating = Rating(csel_db, "dB(C)", method, details=details)
    if _PEAK_RANGE_DB[0] <= peak_db <= _PEAK_RANGE_DB[1]:
        return rating
    return rating.warned("The conversion rests on booms with peaks of 123 to 137 dB.")


def csel_from_bands(exposures_db: ArrayLike) -> float:
    """Return a boom's CSEL from its exposure levels in 0-10, 10-20, 20-30 and 30-1000 Hz (Paper 3).

    >>> round(csel_from_bands([122, 111.3, 105.3, 101]), 1)
    106.0
    """
    return energy_sum(np.add(as_column("exposures_db", exposures_db, 4), _BAND_WEIGHTS_DB))


def annoyance_ratio(change_db: float, *, source: str = "blast") -> float:
    """Return how many times more annoying a "blast" (CSEL above 85 dB) or "aircraft" (LAE) gets.

    >>> annoyance_ratio(8.4)
    2.0
    """
    check_choice("source", source, _DOUBLING_DB)
    return 2 ** (change_db / _DOUBLING_DB[source])


def indoor_range_db(outdoor_db: float, *, source: str = "blast") -> tuple[float, float]:
    """Return the lowest and highest level of a "blast" or "aircraft" inside a house (Paper 1).

    >>> indoor_range_db(100)
    (92, 96)
    """
    check_choice("source", source, _HOUSE_ATTENUATION_DB)
    least, most = _HOUSE_ATTENUATION_DB[source]
    return outdoor_db - most, outdoor_db - least


def floor_vibration(peak_mm_per_s: float) -> str:
    """Return how a transient vibration of the floor is felt (Paper 2).

    >>> floor_vibration(3)
    'distinctly perceptible'
    """
    check_positive(zero_too=True, peak_mm_per_s=peak_mm_per_s)
    if peak_mm_per_s < 1.5:
        return "barely perceptible"
    return "distinctly perceptible" if peak_mm_per_s <= 9 else "above the report's range"
