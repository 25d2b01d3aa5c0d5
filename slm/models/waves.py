"""Sound in air: its speed and wavelength, and pressure, intensity and power as levels.

From Davis & Masten, Eqs. 15-1 to 15-12.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from slm.errors import UsageError
from slm.levels import REFERENCE_PRESSURE_PA, energy_mean, to_db, to_power
from slm.models import checks
from slm.models.decibels import TEXTBOOK
from slm.models.prediction import Prediction

ZERO_CELSIUS_K = 273.15
STANDARD_PRESSURE_KPA = 101.325
REFERENCE_WATTS = 1e-12
"""Of power in W, and of intensity in W/m²."""
QUANTITIES = (
    *("pressure_pa", "intensity_w_m2", "power_w"),
    *("pressure_level_db", "intensity_level_db", "power_level_db"),
)

_GAS_CONSTANT = 287.05
_HEMISPHERE_DB = 3.0


def speed_of_sound(temperature_c: float) -> float:
    """Return the speed of sound in air, in m/s."""
    checks.within("temperature_c", temperature_c, *checks.TEMPERATURE_RANGE_C)
    return 20.05 * math.sqrt(temperature_c + ZERO_CELSIUS_K)


def impedance(temperature_c: float, pressure_kpa: float) -> float:
    """Return ρc of dry air, in rayl."""
    speed = speed_of_sound(temperature_c)
    pascals = 1000 * checks.within("pressure_kpa", pressure_kpa, *checks.PRESSURE_RANGE_KPA)
    return speed * pascals / (_GAS_CONSTANT * (temperature_c + ZERO_CELSIUS_K))


def wave(
    frequency_hz: float,
    *,
    temperature_c: float = 20.0,
    speed_m_s: float | None = None,
    length_m: float | None = None,
) -> Prediction:
    """Return the wavelength and its kin, and how many wavelengths fit a length.

    Examples
    --------
    >>> round(wave(50, temperature_c=25).values["wavelength_m"], 2)
    6.92
    """
    checks.positive("frequency_hz", frequency_hz)
    speed = speed_of_sound(temperature_c) if speed_m_s is None else speed_m_s
    wavelength = checks.positive("speed_m_s", speed) / frequency_hz
    values = {
        "wavelength_m": wavelength,
        "period_s": 1 / frequency_hz,
        "wave_number_rad_m": 2 * math.pi / wavelength,
        "speed_m_s": speed,
    }
    if length_m is not None:
        values["wavelengths"] = checks.positive("length_m", length_m) / wavelength
    return Prediction(f"{TEXTBOOK}, chapter 15", values)


def convert(
    quantity: str,
    value: float,
    *,
    area_m2: float | None = None,
    temperature_c: float = 20.0,
    pressure_kpa: float = STANDARD_PRESSURE_KPA,
) -> Prediction:
    """Express one measure of a sound in all the others, for a plane or far-field wave.

    Parameters
    ----------
    quantity : str
        What `value` is: pressure_pa (rms), pressure_level_db, intensity_w_m2, intensity_level_db,
        power_w or power_level_db.
    area_m2 : float, optional
        The area that the power spreads over. Without it, power and the others are unrelated.

    Examples
    --------
    >>> round(convert("pressure_pa", 1).values["pressure_level_db"], 2)
    93.98
    """
    rho_c = impedance(temperature_c, pressure_kpa)
    # Each linear quantity with its level, its reference and the power that turns it into energy.
    scales = {
        "pressure_pa": ("pressure_level_db", REFERENCE_PRESSURE_PA, 2),
        "intensity_w_m2": ("intensity_level_db", REFERENCE_WATTS, 1),
        "power_w": ("power_level_db", REFERENCE_WATTS, 1),
    }
    above_intensity_db = {
        "pressure_level_db": float(to_db(rho_c * REFERENCE_WATTS / REFERENCE_PRESSURE_PA**2)),
        "intensity_level_db": 0.0,
        "power_level_db": math.nan
        if area_m2 is None
        else float(to_db(checks.positive("area_m2", area_m2))),
    }
    if checks.one_of("quantity", quantity, QUANTITIES) in scales:
        given, reference, exponent = scales[quantity]
        level = exponent * float(to_db(checks.not_negative(quantity, value) / reference))
    else:
        given, level = quantity, checks.level(quantity, value)
    values = {}
    for linear, (name, reference, exponent) in scales.items():
        shift = 0.0 if name == given else above_intensity_db[name] - above_intensity_db[given]
        if not math.isnan(shift):
            values[name] = level + shift
            values[linear] = reference * float(to_power(values[name] / exponent))
    if "pressure_pa" in values:
        values["impedance_rayl"] = rho_c
    return Prediction(f"{TEXTBOOK}, chapter 15; plane or far-field wave", values)


def directivity(
    levels_db: ArrayLike, *, average_db: float | None = None, hard_ground: bool = False
) -> Prediction:
    """Return the directivity index and factor of a source in each measured direction.

    Parameters
    ----------
    levels_db : array_like
        At one distance, in directions that each stand for an equal area.
    average_db : float, optional
        The level averaged over all directions, if not the energy mean of `levels_db`.
    hard_ground : bool
        The average is over a hemisphere, which adds 3 dB to the index.

    Examples
    --------
    >>> directivity([83, 77], average_db=80).tables["directions"][0]["index_db"]
    3.0
    """
    levels = checks.levels("levels_db", levels_db)
    average = energy_mean(levels) if average_db is None else checks.level("average_db", average_db)
    if not math.isfinite(average):
        raise UsageError("A silent source has no directivity. Give the levels with it running.")
    index = levels - average + _HEMISPHERE_DB * hard_ground
    names = ("direction_db", "index_db", "factor")
    rows = np.column_stack([levels, index, to_power(index)]).tolist()
    directions = [dict(zip(names, row, strict=True)) for row in rows]
    return Prediction(
        f"{TEXTBOOK}, chapter 15", {"average_db": average}, {"directions": directions}
    )
