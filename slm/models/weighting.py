"""Weighted levels of tones and bands, and what they tell of a spectrum (Davis & Masten, ch. 15)."""

import numpy as np
from numpy.typing import ArrayLike

from slm.dsp.weighting import weighting_db
from slm.errors import UsageError
from slm.levels import Floats, energy_sum
from slm.models import checks
from slm.models.prediction import Prediction
from slm.ratings.spectrum import band_numbers, nominal_frequencies

FREQUENCY_RANGE_HZ = (1.0, 100_000.0)


def exact_frequencies(frequencies_hz: ArrayLike) -> Floats:
    """Return frequencies, with each that is the label of a band replaced by its exact middle."""
    given = np.asarray(frequencies_hz, dtype=np.float64)
    numbers = band_numbers(given)
    return np.where(given == nominal_frequencies(numbers), 10 ** (numbers / 10), given)


def tabulated_weights(weighting: str, frequencies_hz: ArrayLike) -> Floats:
    """Return the weights of bands or of any tones, to the standards' tenth of a decibel."""
    return np.round(weighting_db(weighting, exact_frequencies(frequencies_hz)), 1)


def weighted_levels(frequencies_hz: ArrayLike, levels_db: ArrayLike) -> Prediction:
    """Return the A, B, C and unweighted levels of tones or bands together.

    Examples
    --------
    >>> round(weighted_levels([100], [90]).values["level_dba"], 1)
    70.9
    """
    levels = checks.levels("levels_db", levels_db)
    given = checks.numbers("frequencies_hz", frequencies_hz)
    frequencies = [checks.within("frequency", each, *FREQUENCY_RANGE_HZ) for each in given]
    if len(frequencies) != len(levels):
        raise UsageError("frequencies_hz: give one for each level.")
    dba, dbb, dbc, dbz = (energy_sum(levels + tabulated_weights(w, frequencies)) for w in "ABCZ")
    values = {
        "level_dba": dba,
        "level_dbb": dbb,
        "level_dbc": dbc,
        "level_db": dbz,
        "character": spectral_character(dba, dbc) if np.isfinite(dba) else None,
    }
    outside = min(frequencies) < 10 or max(frequencies) > 20_000
    warnings = ("The weightings are defined from 10 Hz to 20 kHz, and were extended.",) * outside
    return Prediction("IEC 61672-1 (A, C) and IEC 60651 (B)", values, warnings=warnings)


def spectral_character(level_dba: float, level_dbc: float) -> str:
    """Return "mid_high" (above about 500 Hz), "low" (below about 200 Hz) or "mixed".

    The textbook gives no limits. These, 3 and 10 dB of LC minus LA, fit its examples.
    """
    excess = round(level_dbc - level_dba, 9)
    return "mid_high" if excess <= 3 else "low" if excess >= 10 else "mixed"
