"""Ratings of many spectra at once, in the editions of NBSIR 80-2137 (App. C).

The report splits each octave into three equal thirds, and rates the thirds from 50 Hz to 10 kHz.
"""

import numpy as np

from slm.levels import Floats, to_db, to_power
from slm.ratings.spectral.loudness import nbs_loudness_levels
from slm.ratings.spectral.noisiness import THIRDS_HZ, perceived_noise_levels
from slm.ratings.spectral.stevens import mark6_levels, mark7_levels
from slm.ratings.spectral.weighted import band_weights

# The report's noy constants are those of the 1974 handbook.
NOY_EDITION = "cr2376"

_OCTAVE_TO_THIRD_DB = 4.77
_HIGHEST_THIRD_DB = 110.0


def thirds(octaves_db: Floats) -> Floats:
    """Return 24 thirds for the eight octaves along the last axis."""
    return np.repeat(octaves_db - _OCTAVE_TO_THIRD_DB, 3, axis=-1)


def weighted_level(thirds_db: Floats, weighting: str) -> Floats:
    """Return the weighted level of thirds along the last axis."""
    return to_db(to_power(thirds_db) @ to_power(band_weights(weighting, THIRDS_HZ)))


def a_level(octaves_db: Floats) -> Floats:
    """Return the A-weighted level of octaves along the last axis."""
    return weighted_level(thirds(octaves_db), "A")


def loudness_levels(thirds_db: Floats, zwicker_offset_sone: float) -> dict[str, Floats]:
    """Return the four ratings of loudness and noisiness, for thirds along the last axis."""
    return {
        "Mark VI": mark6_levels(thirds_db, edition="nbs"),
        "Mark VII": mark7_levels(thirds_db, edition="nbs"),
        "Zwicker": nbs_loudness_levels(thirds_db, start_sone=zwicker_offset_sone),
        "PNL": perceived_noise_levels(thirds_db, edition=NOY_EDITION),
    }


def range_warnings(thirds_db: Floats) -> list[str]:
    """Return a warning if a band may be off the first table to end, Mark VI's at 8 kHz."""
    if thirds_db.max() <= _HIGHEST_THIRD_DB:
        return []
    return [
        f"A band is above {_HIGHEST_THIRD_DB:g} dB, where the tables of loudness and noisiness"
        " begin to run out and are extrapolated."
    ]
