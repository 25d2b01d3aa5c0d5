"""Zwicker loudness of a one-third-octave spectrum (ISO 532-1:2017, stationary method)."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from slm.levels import Floats, to_power
from slm.ratings.checks import check_choice
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import absent_as_silent, level_of, require, require_thirds, span
from slm.ratings.spectrum import Spectrum, centres
from slm.ratings.tables import load_table

STANDARD = "ISO 532-1:2017"
FIELDS = ("free", "diffuse")
THIRDS_HZ = centres(25, 12_500, fraction=3)
BARKS = np.arange(1, 241) / 10
"""Where specific loudness is given."""
CRITICAL_BANDS = 20

_HIGHEST_DB = 120.0
_FAINTEST_PHON = 3.0
_LOW_THIRDS = 11
_LOW_GROUPS = (slice(0, 6), slice(6, 9), slice(9, 11))
_ON_THE_LIMIT = 1 + 1e-10


@dataclass(frozen=True, eq=False)
class _Edition:
    """The constants of each critical band, as power ratios, and the upper slopes."""

    transmission: dict[str, Floats]
    threshold: Floats
    excitation: Floats
    scale: Floats
    rest: float
    upper_barks: Floats
    slope_limits: Floats
    slopes: Floats


def zwicker(spectrum: Spectrum, *, field: str = "free") -> Rating:
    """Return the loudness level in phon, with the loudness and specific loudness in `details`.

    Parameters
    ----------
    spectrum : Spectrum
        Thirds from 25 Hz to 12.5 kHz. Bands that are absent at either end count as silent. For a
        waveform use `zwicker_signal`, as the leakage of the standard's own filters counts.
    field : {"free", "diffuse"}
        Sound from the front, or from all sides.

    Examples
    --------
    >>> low = [-60, -60, 78, 79, 89, 72, 80, 89, 75, 87, 85, 79, 86, 80]
    >>> high = [71, 70, 72, 71, 72, 74, 69, 65, 67, 77, 68, 58, 45, 30]
    >>> zwicker(Spectrum(THIRDS_HZ, low + high)).label
    '83.3 sone'
    """
    check_choice("field", field, FIELDS)
    require_thirds(spectrum, "Zwicker loudness")
    used = spectrum.between(THIRDS_HZ[0], THIRDS_HZ[-1])
    require(used, span(used), "Zwicker loudness")
    levels = used.levels_at(THIRDS_HZ, absent_db=-np.inf)
    sones, specific = specific_loudness(core_loudness(to_power(levels[np.newaxis]), field)[0])
    warnings = absent_as_silent(used, THIRDS_HZ) + range_warnings(levels.max())
    if not sones:
        warnings.append(f"The sound is inaudible; the standard calls that {_FAINTEST_PHON:g} phon.")
    return Rating(
        loudness_level(sones),
        "phon",
        f"{STANDARD}, stationary, {field} field",
        label=f"{sones:.{1 if sones >= 10 else 2}f} sone",
        details={"sone": sones, "field": field, "specific_sone_per_bark": specific.tolist()},
    ).warned(*spectrum.warnings, *warnings)


def loudness_level(sones: float) -> float:
    """Return the phons that go with a loudness."""
    if sones >= 1:
        return float(level_of(sones))
    return max(_FAINTEST_PHON, 40 * (sones + 0.0005) ** 0.35)


def range_warnings(highest_db: float) -> list[str]:
    """Return a warning if a band is above the standard's tables."""
    if highest_db <= _HIGHEST_DB:
        return []
    return [f"A band is above {_HIGHEST_DB:g} dB, where the tables of {STANDARD} end."]


def core_loudness(powers: Floats, field: str) -> Floats:
    """Return sone/Bark in each critical band, for rows of 28 mean squares re (20 µPa)²."""
    limits, gains = _low_frequency_steps()
    weighted = powers.copy()
    for band in range(_LOW_THIRDS):
        weighted[:, band] *= gains[band, np.searchsorted(limits[band], powers[:, band])]
    core = _core(weighted, field, _edition(""))
    core[:, 0] *= np.minimum(1, 0.4 + 0.32 * core[:, 0] ** 0.2)
    return core


def total_loudness(core: Floats) -> Floats:
    """Return the sones of each row of core loudness, with the masking slopes drawn in."""
    return _areas(core, _edition(""), np.empty(0))


def specific_loudness(core: Floats) -> tuple[float, Floats]:
    """Return the sones for one row of core loudness, and the sone/Bark at each of BARKS."""
    specific = np.zeros(BARKS.size)
    return float(_areas(core[np.newaxis], _edition(""), specific)[0]), specific


def nbs_loudness_levels(levels_db: Floats, *, start_sone: float = 0.0) -> Floats:
    """Return phons in a diffuse field by ISO 532-1975, as NBSIR 80-2137 lists it.

    `levels_db` has shape (..., 24), for 50 Hz to 10 kHz. That report's sum starts at 0.2 sone.
    """
    # The listing has nothing below 50 Hz, and 0 dB at 12.5 kHz, which is below threshold.
    powers = np.pad(to_power(levels_db).reshape(-1, 24), ((0, 0), (3, 1)))
    edition = _edition("_nbs")
    sones = start_sone + _areas(_core(powers, "diffuse", edition), edition, np.empty(0))
    with np.errstate(divide="ignore"):
        return 40 + 10 * np.log10(sones.reshape(np.shape(levels_db)[:-1])) / 0.301


def _core(powers: Floats, field: str, edition: _Edition) -> Floats:
    heard = np.empty((len(powers), CRITICAL_BANDS))
    for band, thirds in enumerate(_LOW_GROUPS):
        heard[:, band] = sum(powers[:, thirds].T)
    heard[:, len(_LOW_GROUPS) :] = powers[:, _LOW_THIRDS:]
    heard *= edition.transmission[field]
    core = edition.scale * (np.sqrt(np.sqrt(edition.rest + edition.excitation * heard)) - 1)
    return np.maximum(core, 0) * (heard > edition.threshold)


def _areas(core: Floats, edition: _Edition, specific: Floats) -> Floats:
    from slm.ratings.spectral.loudness_kernels import draw_slopes

    sones = np.empty(len(core))
    draw_slopes(core, edition.upper_barks, edition.slope_limits, edition.slopes, sones, specific)
    return sones


@cache
def _low_frequency_steps() -> tuple[Floats, Floats]:
    """Return, by band, the powers at which the equal-loudness weight changes, and the weights."""
    table = load_table(__package__, "zwicker_low_frequencies")
    weights_db = table.matrix(table.columns[1:]).T
    return to_power(table["rap_db"] - weights_db)[:, :-1] * _ON_THE_LIMIT, to_power(weights_db)


@cache
def _edition(suffix: str) -> _Edition:
    bands = load_table(__package__, f"zwicker_bands{suffix}")
    slopes = load_table(__package__, f"zwicker_slopes{suffix}")
    columns = bands.matrix(("a0_db", "ddf_db", "ltq_db", "dcb_db"))[:CRITICAL_BANDS]
    ear_db, diffuse_db, threshold_db, width_db = columns.T
    factor, rest = (0.064, 1.0) if suffix else (0.0635, 0.75)
    return _Edition(
        transmission={"free": to_power(-ear_db), "diffuse": to_power(diffuse_db - ear_db)},
        threshold=to_power(threshold_db) * _ON_THE_LIMIT,
        excitation=0.25 * to_power(-width_db - threshold_db),
        scale=factor * 10 ** (0.025 * threshold_db),
        rest=rest,
        upper_barks=bands["zup_bark"],
        slope_limits=slopes["rns"],
        slopes=slopes.matrix(slopes.columns[1:]),
    )
