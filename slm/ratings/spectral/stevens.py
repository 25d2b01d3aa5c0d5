"""Stevens's Mark VI loudness level and Mark VII perceived level.

The array functions take levels of shape (..., 24), for the thirds from 50 Hz to 10 kHz. Their
edition "nbs" is the program listing of NBSIR 80-2137, which differs at the ends of the scales.
"""

import numpy as np

from slm.levels import Floats, Integers
from slm.ratings.checks import check_choice
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import (
    HANDBOOK,
    INAUDIBLE,
    MASKED_SHARE,
    absent_as_silent,
    by_band,
    finite,
    level_of,
    masked_sum,
    span,
    tidy,
)
from slm.ratings.spectral.tonality import tone_warnings
from slm.ratings.spectrum import Spectrum, nominal_frequencies
from slm.ratings.tables import load_table

MARK6_METHOD = f"ISO R532 method A ({HANDBOOK})"
MARK7_METHOD = f"Stevens 1972 ({HANDBOOK})"

_EDITIONS = ("cr2376", "nbs")
_THIRDS = np.arange(17, 41)
_MARK6_HIGHEST_DB = 120.0
_MARK7_HIGHEST_DB = 140.0
_OCTAVE_TO_THIRD_DB = 4.9
_NBS_RISE_AT_10_KHZ_DB = 7.5485


def mark6(spectrum: Spectrum) -> Rating:
    """Return the Mark VI loudness level in phon, for steady, smooth noise in a diffuse field.

    Every octave or third from 25 Hz to 12.5 kHz counts.

    Examples
    --------
    >>> octaves_hz = [31.5, 63, 125, 250, 500, 1000, 2000, 4000, 8000]
    >>> round(mark6(Spectrum(octaves_hz, [75, 79, 82, 85, 85, 87, 82, 75, 68])).value)
    99
    """
    used = spectrum.between(25, 12_500)
    equivalent = _level_at_1000_hz(used.numbers, used.levels_db, "cr2376")
    indices = _mark6_indices(equivalent, "cr2376")
    sones = float(masked_sum(indices, MASKED_SHARE[used.fraction]))
    warnings = absent_as_silent(used, span(used)) + tone_warnings(spectrum, "Mark VI")
    if equivalent.max() > _MARK6_HIGHEST_DB:
        warnings.append("A band is above the Mark VI table, which is extrapolated.")
    if 0 < sones < 1:
        warnings.append("Below 1 sone, Mark VI does not give true phons.")
    return Rating(
        finite(level_of(sones)),
        "phon",
        MARK6_METHOD,
        label=None if sones else INAUDIBLE,
        details={"sone": sones, "band_sone": by_band(used.frequencies_hz, indices)},
    ).warned(*spectrum.warnings, *warnings)


def mark7(spectrum: Spectrum) -> Rating:
    """Return the Mark VII perceived level in PLdB, from every octave or third up to 12.5 kHz.

    Its sones are not those of Mark VI or Zwicker: 1 is a third at 3150 Hz and 32 dB.

    Examples
    --------
    >>> round(mark7(Spectrum([3150], [50])).details["sone"], 2)
    4.0
    """
    used = spectrum.between(1.25, 12_500)
    band_sones = _mark7_sones(used.numbers, used.levels_db, "cr2376")
    loudest = band_sones.max()
    if used.fraction == 1:
        as_thirds = _mark7_sones(used.numbers, used.levels_db - _OCTAVE_TO_THIRD_DB, "cr2376")
        loudest = as_thirds[band_sones.argmax()]
    share = float(_mark7_share(loudest, "cr2376")) * (2 if used.fraction == 1 else 1)
    sones = float(masked_sum(band_sones, share))
    warnings = absent_as_silent(used, span(used))
    if sones and not share:
        warnings.append("The loudest band is too faint for Mark VII's sum, so only it counts.")
    if used.levels_db.max() > _MARK7_HIGHEST_DB:
        warnings.append(f"A band is above {_MARK7_HIGHEST_DB:g} dB, where Mark VII's tables end.")
    if band_sones[used.frequencies_hz < 50].sum() > 0.02 * band_sones.sum():
        warnings.append("Bands below 50 Hz add to the result; their contours are extrapolated.")
    return Rating(
        float(_perceived_level(sones)) if sones else None,
        "PLdB",
        MARK7_METHOD,
        label=None if sones else INAUDIBLE,
        details={
            "sone": sones,
            "factor": share,
            "band_sone": by_band(used.frequencies_hz, band_sones),
        },
    ).warned(*spectrum.warnings, *warnings)


def mark6_levels(levels_db: Floats, *, edition: str = "cr2376") -> Floats:
    """Return the phons of each spectrum; -inf for one without loudness."""
    check_choice("edition", edition, _EDITIONS)
    indices = _mark6_indices(_level_at_1000_hz(_THIRDS, levels_db, edition), edition)
    return level_of(masked_sum(indices, MASKED_SHARE[3]))


def mark7_levels(levels_db: Floats, *, edition: str = "cr2376") -> Floats:
    """Return the PLdB of each spectrum; -inf for one without loudness."""
    check_choice("edition", edition, _EDITIONS)
    band_sones = _mark7_sones(_THIRDS, levels_db, edition)
    sones = masked_sum(band_sones, _mark7_share(band_sones.max(axis=-1), edition))
    if edition == "nbs":
        with np.errstate(divide="ignore"):
            return 32 + 9 * np.log2(sones)
    return np.where(sones > 0, _perceived_level(sones), -np.inf)


def _level_at_1000_hz(numbers: Integers, levels_db: Floats, edition: str) -> Floats:
    """Follow Mark VI's contours: -3 dB an octave, -6 below their knee, and +12 above 9 kHz."""
    octaves, frequencies_hz = (numbers - 30) / 3, nominal_frequencies(numbers)
    falling = np.minimum(levels_db + 3 * octaves, 1.2 * (levels_db + 6 * octaves) - 2)
    rise = 3 * np.log2(9) - 12 * np.log2(frequencies_hz / 9000)
    rising = levels_db + (_NBS_RISE_AT_10_KHZ_DB if edition == "nbs" else rise)
    return tidy(np.where(frequencies_hz > 9000, rising, falling))


def _mark6_indices(equivalent_db: Floats, edition: str) -> Floats:
    table = load_table(__package__, "mark6_index")
    indices = np.interp(equivalent_db, table["level_db"], table["index_sone"], left=0)
    beyond = np.maximum(equivalent_db - _MARK6_HIGHEST_DB, 0)
    return indices + 20 * beyond if edition == "nbs" else indices * 2 ** (beyond / 10)


def _level_at_3150_hz(numbers: Integers, levels_db: Floats, edition: str) -> Floats:
    """Follow Mark VII's contours, which fan out below 400 Hz."""
    at_80_hz_and_up = np.where(numbers < 19, 160 - (160 - levels_db) * 19 / numbers, levels_db)
    band = np.clip(numbers, 19, 26)
    rise = 1.5 * (26 - band)
    knee = rise + (75 if edition == "nbs" else 76)
    at_400_hz_and_up = np.select(
        [at_80_hz_and_up < knee, at_80_hz_and_up <= knee + 45],
        [115 - (115 - at_80_hz_and_up) * 26 / band, at_80_hz_and_up - rise],
        160 - (160 - at_80_hz_and_up) * 26 / band,
    )
    return at_400_hz_and_up - np.interp(numbers, [31, 35, 39, 41], [8, 0, 0, 8])


def _mark7_sones(numbers: Integers, levels_db: Floats, edition: str) -> Floats:
    equivalent = _level_at_3150_hz(numbers, levels_db, edition)
    if edition == "nbs":
        table = load_table(__package__, "mark7_sones_nbs")
        sones = np.interp(equivalent, table["level_db"], table["sones"])
        beyond = np.maximum(equivalent - _MARK7_HIGHEST_DB, 0)
        return np.where(levels_db > 0, sones * 2 ** (beyond / 9), 0.0)
    return 2 ** (-32 / 9) * np.cbrt(np.maximum(2 ** (equivalent / 3) - 0.5, 0))


def _mark7_share(loudest_sone: Floats, edition: str) -> Floats:
    table = load_table(__package__, "mark7_factor")
    return np.interp(loudest_sone, table["sones"], table["F"], left=None if edition == "nbs" else 0)


def _perceived_level(sones: Floats | float) -> Floats:
    return 3 * np.log2(2 ** (32 / 3) * np.asarray(sones) ** 3 + 0.5)
