"""Perceived noise level, without and with the tone correction (14 CFR 36, A36.4.2 and A36.4.3).

The array functions take levels of shape (..., 24), for the thirds from 50 Hz to 10 kHz.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from slm.errors import InputError
from slm.levels import Floats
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
    require,
    require_thirds,
    tidy,
)
from slm.ratings.spectrum import Spectrum, SpectrumHistory, centres, list_bands
from slm.ratings.tables import load_table

EDITIONS = {"far36": "14 CFR 36, A36.4", "cr2376": f"{HANDBOOK} (1974)"}
THIRDS_HZ = centres(50, 10_000, fraction=3)
AS_MEASURED = (
    "Levels are rated as they are: aircraft certification also removes background noise and"
    " ground reflections, and adjusts to reference conditions."
)

_OCTAVES = slice(1, None, 3)
_FROM_80_HZ = 2
_HIGHEST_DB = 150.0
_MID_RANGE = (THIRDS_HZ >= 500) & (THIRDS_HZ <= 5000)
_SPECTRA_AT_ONCE = 1024  # keeps the intermediate arrays in the CPU's cache


@dataclass(frozen=True)
class ToneSteps:
    """The steps of the tone correction, by band from the first that it covers."""

    marked: NDArray[np.bool_]
    adjusted_db: Floats
    background_db: Floats


def pnl(spectrum: Spectrum, *, edition: str = "far36") -> Rating:
    """Return the perceived noise level in PNdB.

    Parameters
    ----------
    spectrum : Spectrum
        Thirds from 50 Hz (or 80 Hz) to 10 kHz, or octaves from 63 Hz to 8 kHz, which only the
        handbook provides for. Other bands are ignored.
    edition : {"far36", "cr2376"}
        Today's aircraft rule, or the 1974 handbook, whose noy table NBSIR 80-2137 also uses.

    Examples
    --------
    >>> round(pnl(Spectrum(THIRDS_HZ, np.where(THIRDS_HZ == 1000, 80, 0))).value, 1)
    80.0
    """
    check_choice("edition", edition, EDITIONS)
    warnings: list[str] = []
    if spectrum.fraction == 1:
        edition, columns = "cr2376", _OCTAVES
        require(spectrum, THIRDS_HZ[columns], "PNL")
        levels = spectrum.levels_at(THIRDS_HZ, absent_db=-np.inf)
    else:
        columns = slice(None)
        levels, warnings = aircraft_thirds(spectrum, "PNL")
    band_noys = noys(levels, edition=edition)[columns]
    total = masked_sum(band_noys, MASKED_SHARE[spectrum.fraction])
    return Rating(
        finite(level_of(total)),
        "PNdB",
        EDITIONS[edition] + ", from octaves" * (spectrum.fraction == 1),
        label=None if total else INAUDIBLE,
        details={"noy": float(total), "band_noy": by_band(THIRDS_HZ[columns], band_noys)},
    ).warned(*spectrum.warnings, *warnings, *range_warnings(levels))


def pnlt(
    spectrum: Spectrum,
    *,
    edition: str = "far36",
    helicopter: bool = False,
    shared_tones: bool = False,
) -> Rating:
    """Return the tone-corrected perceived noise level in PNdB.

    Parameters
    ----------
    spectrum : Spectrum
        Thirds from 50 Hz (or 80 Hz) to 10 kHz.
    edition : {"far36", "cr2376"}
        The handbook ignores tones that stand out by less than 3 dB.
    helicopter : bool
        Look for tones from 50 Hz up rather than 80 Hz, as ICAO Annex 16 does for helicopters.
    shared_tones : bool
        Allow for a tone spread over two bands, as a footnote in the handbook does.

    Examples
    --------
    >>> details = pnlt(Spectrum(THIRDS_HZ, np.where(THIRDS_HZ == 1000, 79, 70))).details
    >>> details["tone_correction_db"], details["tone_band_hz"]
    (3.0, 1000.0)
    """
    levels, _ = aircraft_thirds(spectrum, "PNLT", helicopter=helicopter)
    plain = pnl(spectrum, edition=edition)
    if plain.value is None:
        return Rating(None, plain.unit, plain.method, plain.label, warnings=plain.warnings)
    first = _first_band(helicopter)
    if (silent := THIRDS_HZ[first:][np.isinf(levels[first:])]).size:
        raise InputError(
            f"PNLT needs sound in every band, and there is none at {list_bands(silent)}."
            " Give the measured level, however low."
        )
    corrections = tone_corrections(
        levels, edition=edition, helicopter=helicopter, shared_tones=shared_tones
    )
    background = tone_steps(levels[first:], shared_tones=shared_tones).background_db
    details = {
        "pnl_db": plain.value,
        "tone_correction_db": float(corrections.max()),
        "tone_band_hz": tone_band(corrections),
        "band_correction_db": by_band(THIRDS_HZ[first:], corrections[first:]),
        "background_db": by_band(THIRDS_HZ[first:], background),
    }
    value = plain.value + float(corrections.max())
    method = plain.method + variant_name(helicopter, shared_tones)
    return Rating(value, "PNdB", method, details=details).warned(*plain.warnings, AS_MEASURED)


def noys(levels_db: Floats, *, edition: str = "far36") -> Floats:
    """Return the noisiness of each band (A36.4.7)."""
    check_choice("edition", edition, EDITIONS)
    table = load_table(__package__, "noy")
    spl_a = table["spl_a_cr2376" if edition == "cr2376" else "spl_a"]
    spl_b, spl_c, spl_d, spl_e = (table[f"spl_{segment}"] for segment in "bcde")
    exponents = np.select(
        [levels_db >= spl_a, levels_db >= spl_b, levels_db >= spl_e, levels_db >= spl_d],
        [
            table["m_c"] * (levels_db - spl_c),
            table["m_b"] * (levels_db - spl_b),
            table["m_e"] * (levels_db - spl_e) + np.log10(0.3),
            table["m_d"] * (levels_db - spl_d) + np.log10(0.1),
        ],
        -np.inf,
    )
    return np.exp(np.log(10) * exponents)


def perceived_noise_levels(levels_db: Floats, *, edition: str = "far36") -> Floats:
    """Return the PNL of each spectrum; -inf for one without noisiness."""
    return level_of(masked_sum(noys(levels_db, edition=edition), MASKED_SHARE[3]))


def tone_steps(levels_db: Floats, *, shared_tones: bool = False) -> ToneSteps:
    """Return the smooth background under finite levels (steps 1 to 7)."""
    slopes = tidy(np.diff(levels_db))
    before, after = slopes[..., :-1], slopes[..., 1:]
    bends = np.abs(tidy(after - before)) > 5
    marked = np.zeros(levels_db.shape, dtype=bool)
    marked[..., 2:] = bends & (after > 0) & (after > before)
    marked[..., 1:-1] |= bends & (after <= 0) & (before > 0)

    between = levels_db.copy()
    between[..., 1:-1] = (levels_db[..., :-2] + levels_db[..., 2:]) / 2
    between[..., -1] = levels_db[..., -2] + slopes[..., -2]
    if shared_tones:
        between = _between_unmarked(levels_db, marked, otherwise=between)
    adjusted = np.where(marked, between, levels_db)

    slopes = np.diff(adjusted)
    slopes = np.concatenate([slopes[..., :1], slopes, slopes[..., -1:]], axis=-1)
    mean_slopes = (slopes[..., :-2] + slopes[..., 1:-1] + slopes[..., 2:]) / 3
    background = np.concatenate([levels_db[..., :1], mean_slopes], axis=-1).cumsum(axis=-1)
    return ToneSteps(marked, adjusted, background)


def tone_corrections(
    levels_db: Floats,
    *,
    edition: str = "far36",
    helicopter: bool = False,
    shared_tones: bool = False,
) -> Floats:
    """Return the correction in dB for each band (steps 8 and 9). The greatest one counts.

    A spectrum with a silent band has no slopes to judge, and gets no correction.
    """
    first = _first_band(helicopter)
    covered = levels_db[..., first:]
    covered = np.where(np.isfinite(covered).all(axis=-1, keepdims=True), covered, 0.0)
    excess = np.zeros(levels_db.shape)
    background = tone_steps(covered, shared_tones=shared_tones).background_db
    excess[..., first:] = tidy(covered - background)
    factor = np.where(_MID_RANGE, 2.0, 1.0)
    if edition == "cr2376":
        ceiling = np.where(_MID_RANGE, 6.7, 3.3)
        return np.select([excess >= 20, excess >= 3], [ceiling, factor * excess / 6], 0.0)
    return factor * np.clip(np.minimum(excess / 3 - 0.5, excess / 6), 0, 10 / 3)


def tone_corrected_levels(
    levels_db: Floats,
    *,
    edition: str = "far36",
    helicopter: bool = False,
    shared_tones: bool = False,
) -> tuple[Floats, Floats]:
    """Return the PNL and the tone correction of each row of a history. Their sum is PNLT."""
    plain, correction = np.empty(len(levels_db)), np.empty(len(levels_db))
    for start in range(0, len(levels_db), _SPECTRA_AT_ONCE):
        rows = slice(start, start + _SPECTRA_AT_ONCE)
        plain[rows] = perceived_noise_levels(levels_db[rows], edition=edition)
        correction[rows] = tone_corrections(
            levels_db[rows], edition=edition, helicopter=helicopter, shared_tones=shared_tones
        ).max(axis=-1)
    return plain, correction


def aircraft_thirds(
    spectrum: Spectrum | SpectrumHistory, rating: str, *, helicopter: bool = False
) -> tuple[Floats, list[str]]:
    """Return the 24 bands, and a warning if 50 or 63 Hz had to be taken as silent."""
    require_thirds(spectrum, rating)
    require(spectrum, THIRDS_HZ[_first_band(helicopter) :], rating)
    return spectrum.levels_at(THIRDS_HZ, absent_db=-np.inf), absent_as_silent(spectrum, THIRDS_HZ)


def tone_band(corrections: Floats) -> float | None:
    """Return the band that sets the tone correction, if there is one."""
    return float(THIRDS_HZ[corrections.argmax()]) if corrections.any() else None


def variant_name(helicopter: bool, shared_tones: bool) -> str:
    """Return what to add to the name of the method."""
    return ", tones from 50 Hz" * helicopter + ", tones over two bands" * shared_tones


def range_warnings(levels_db: Floats) -> list[str]:
    """Return a warning if a band is above the noy curves."""
    too_high = levels_db.max() > _HIGHEST_DB
    return [f"A band is above {_HIGHEST_DB:g} dB, where the noy curves end."] if too_high else []


def _first_band(helicopter: bool) -> int:
    return 0 if helicopter else _FROM_80_HZ


def _between_unmarked(levels_db: Floats, marked: NDArray[np.bool_], otherwise: Floats) -> Floats:
    """Return the mean of the nearest unmarked band on each side, where there are both."""
    count = levels_db.shape[-1]
    below = np.maximum.accumulate(np.where(marked, 0, np.arange(count)), axis=-1)
    downwards = np.where(marked, count, np.arange(count))[..., ::-1]
    above = np.minimum.accumulate(downwards, axis=-1)[..., ::-1]
    sides = (np.take_along_axis(levels_db, side % count, axis=-1) for side in (below, above))
    return np.where(above < count, sum(sides) / 2, otherwise)
