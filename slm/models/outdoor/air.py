"""Absorption by the air."""

import math

import numpy as np
from numpy.typing import ArrayLike

from slm.errors import UsageError
from slm.levels import Floats
from slm.models import checks
from slm.models.waves import STANDARD_PRESSURE_KPA, ZERO_CELSIUS_K
from slm.models.weighting import FREQUENCY_RANGE_HZ, exact_frequencies

AIR_MODELS = {
    "iso9613": "air by ISO 9613-1",
    "textbook": "air by Davis & Masten's formula",
    "none": "no air absorption",
}
FOG_DB_PER_M = 0.0005

_ROOM_TEMPERATURE_K = 293.15
_TRIPLE_POINT_K = 273.16


def air_absorption(
    frequencies_hz: ArrayLike,
    *,
    temperature_c: float = 20.0,
    humidity_percent: float = 50.0,
    pressure_kpa: float = STANDARD_PRESSURE_KPA,
    air_model: str = "iso9613",
) -> Floats:
    """Return the attenuation of pure tones by the air, in dB per metre.

    Parameters
    ----------
    frequencies_hz : array_like
        ISO 9613-1 takes the label of a band, such as 8000, for its exact middle.
    air_model : {"iso9613", "textbook", "none"}
        ISO 9613-1:1993, tabulated for -20 to 50 °C, 10 to 100 % and 50 Hz to 10 kHz; or the
        older formula of Davis & Masten, which gives far less at low and middle frequencies.

    Examples
    --------
    >>> (1000 * air_absorption([1000])).round(2)
    array([4.66])
    """
    frequencies = checks.numbers("frequencies_hz", frequencies_hz)
    for frequency in frequencies:
        checks.within("frequencies_hz", frequency, *FREQUENCY_RANGE_HZ)
    checks.within("temperature_c", temperature_c, *checks.TEMPERATURE_RANGE_C)
    checks.within("humidity_percent", humidity_percent, 0, 100)
    checks.within("pressure_kpa", pressure_kpa, *checks.PRESSURE_RANGE_KPA)
    if checks.one_of("air_model", air_model, AIR_MODELS) == "none":
        return np.zeros_like(frequencies)
    if air_model == "textbook":
        return _textbook(frequencies, temperature_c, humidity_percent)
    kelvin, atmospheres = temperature_c + ZERO_CELSIUS_K, pressure_kpa / STANDARD_PRESSURE_KPA
    return _iso9613(exact_frequencies(frequencies), kelvin, humidity_percent, atmospheres)


def air_warnings(
    air_model: str, frequencies_hz: Floats, temperature_c: float, humidity_percent: float
) -> list[str]:
    """Return the ways in which the conditions leave a model's range."""
    if air_model == "textbook":
        found = {
            "The textbook's air absorption is far below ISO 9613-1's at low and middle"
            " frequencies.": True,
            "The textbook's air absorption holds from 10 to 30 °C.": not 10 <= temperature_c <= 30,
            "Away from 20 °C the textbook's air absorption is for 50 % humidity only, which was"
            " used.": temperature_c != 20 and humidity_percent != 50,
        }
    else:
        # The 31.5 Hz octave is below the tables too, but loses under 0.1 dB in a kilometre.
        found = {
            "ISO 9613-1 is tabulated from -20 to 50 °C.": not -20 <= temperature_c <= 50,
            "ISO 9613-1 is tabulated from 10 to 100 % humidity.": humidity_percent < 10,
            "ISO 9613-1 is tabulated from 50 Hz to 10 kHz.": frequencies_hz.max() > 10_000
            or frequencies_hz.max() < 50,
        }
    return [text for text, applies in found.items() if applies and air_model != "none"]


def _iso9613(hz: Floats, kelvin: float, humidity_percent: float, atmospheres: float) -> Floats:
    warmth = kelvin / _ROOM_TEMPERATURE_K
    saturation = 10 ** (-6.8346 * (_TRIPLE_POINT_K / kelvin) ** 1.261 + 4.6151)
    vapour = humidity_percent * saturation / atmospheres
    oxygen_hz = atmospheres * (24 + 4.04e4 * vapour * (0.02 + vapour) / (0.391 + vapour))
    nitrogen_hz = (
        atmospheres
        * warmth**-0.5
        * (9 + 280 * vapour * math.exp(-4.170 * (warmth ** (-1 / 3) - 1)))
    )
    classical = 1.84e-11 * warmth**0.5 / atmospheres
    oxygen = 0.01275 * math.exp(-2239.1 / kelvin) / (oxygen_hz + hz**2 / oxygen_hz)
    nitrogen = 0.1068 * math.exp(-3352.0 / kelvin) / (nitrogen_hz + hz**2 / nitrogen_hz)
    return 8.686 * hz**2 * (classical + warmth**-2.5 * (oxygen + nitrogen))


def _textbook(hz: Floats, temperature_c: float, humidity_percent: float) -> Floats:
    humidity = checks.positive("humidity_percent", humidity_percent) if temperature_c == 20 else 50
    divisor = 1 + 4e-6 * (temperature_c - 20) * hz
    if divisor.min() <= 0:
        raise UsageError(
            f"air_model = textbook: has no answer at {hz.max():g} Hz and {temperature_c:g} °C."
            " Use iso9613."
        )
    return 7.4e-8 * hz**2 / humidity / divisor
