"""Criteria for steady noise in rooms: the NC, PNC, NR and RC Mark II curves."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from slm.errors import InputError
from slm.levels import Floats, energy_mean
from slm.ratings.checks import check_choice
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import (
    HANDBOOK,
    SILENT,
    by_band,
    finite,
    require_octaves,
    round_half_up,
    tidy,
)
from slm.ratings.spectral.room_uses import with_uses
from slm.ratings.spectrum import Spectrum, centres, list_bands
from slm.ratings.tables import load_table

NC_EDITIONS = ("2019", "1957")
METHODS = {
    "nc_2019": "ANSI/ASA S12.2-2019",
    "nc_1957": f"Beranek 1957 ({HANDBOOK})",
    "pnc": f"Beranek, Blazier and Figwer 1971 ({HANDBOOK})",
    "nr": f"ISO/R 1996:1971 ({HANDBOOK})",
    "rc": "RC Mark II (ASHRAE; ANSI/ASA S12.2-2019, Annex D)",
}
RC_OCTAVES_HZ = centres(16, 8000, fraction=1)
RC_RANGE = (25, 50)

_SIL_OCTAVES_HZ = (500, 1000, 2000, 4000)
_RC_REGIONS = {"LF": slice(0, 3), "MF": slice(3, 6), "HF": slice(6, 9)}
_RC_MEANINGS = {
    "N": "The spectrum is neutral.",
    "LF": "Low frequencies dominate.",
    "MF": "Middle frequencies dominate.",
    "HF": "High frequencies dominate.",
}


@dataclass(frozen=True, eq=False)
class Curves:
    """A family of curves; `levels_db` has a row for each of `numbers` and a column per octave."""

    symbol: str
    method: str
    numbers: Floats
    octaves_hz: Floats
    levels_db: Floats

    def at(self, number: float) -> Floats:
        """Return the curve of any number within the family."""
        return np.array([np.interp(number, self.numbers, band) for band in self.levels_db.T])

    def reached(self, levels_db: Floats) -> Floats:
        """Return the curve that each octave touches: -inf below the family, and inf above it."""
        reached = []
        for level, band in zip(tidy(levels_db), tidy(self.levels_db).T, strict=True):
            # Where curves coincide, the lowest of them counts.
            distinct, lowest = np.unique(band, return_index=True)
            reached.append(np.interp(level, distinct, self.numbers[lowest], -np.inf, np.inf))
        return tidy(reached)


@cache
def curves(name: str) -> Curves:
    """Return "nc_2019", "nc_1957", "pnc" or "nr"."""
    table = load_table(__package__, name)
    if name == "nr":
        numbers = np.arange(0.0, 131, 10)
        levels = table["a"] + np.outer(numbers, table["b"])
        return Curves("NR", METHODS[name], numbers, table["f_hz"], levels)
    symbol, octaves = table.columns[0], table.columns[1:]
    octaves_hz = np.array(octaves, dtype=np.float64)
    return Curves(symbol.upper(), METHODS[name], table[symbol], octaves_hz, table.matrix(octaves))


def nc(spectrum: Spectrum, *, edition: str = "2019", room: str | None = None) -> Rating:
    """Return the noise criterion of octaves, or of thirds summed to octaves.

    Parameters
    ----------
    edition : {"2019", "1957"}
        ANSI S12.2 takes the curve at the SIL if no octave exceeds it. Otherwise, and in the
        original, the rating is the highest curve touched. The label rounds it up.
    room : str, optional
        A use, such as "library", whose recommended curves to compare with.

    Examples
    --------
    >>> office = Spectrum([63, 125, 250, 500, 1000, 2000, 4000], [63, 61, 60, 62, 60, 55, 45])
    >>> nc(office).label, nc(office, edition="1957").label
    ('NC-60', 'NC-59')
    """
    check_choice("edition", str(edition), NC_EDITIONS)
    family = curves(f"nc_{edition}")
    rating = _by_tangency(spectrum, family)
    if str(edition) == "2019" and (number := _by_sil(spectrum.octaves(), family)) is not None:
        details = {**rating.details, "found_by": "SIL", "governing_band_hz": None}
        rating = replace(rating, value=float(number), label=f"NC-{number}", details=details)
    return with_uses(rating, room)


def pnc(spectrum: Spectrum, *, room: str | None = None) -> Rating:
    """Return the highest preferred noise criterion curve that the octaves touch. See `nc`.

    Examples
    --------
    >>> pnc(Spectrum([250, 500, 1000, 2000], [60, 62, 60, 55])).label
    'PNC-61'
    """
    return with_uses(_by_tangency(spectrum, curves("pnc")), room)


def nr(spectrum: Spectrum) -> Rating:
    """Return the highest noise rating curve that the octaves touch. The label rounds it up.

    Examples
    --------
    >>> rating = nr(Spectrum([500, 1000, 2000], [55, 51, 52]))
    >>> rating.label, rating.details["governing_band_hz"]
    ('NR-55', 2000.0)
    """
    return _by_tangency(spectrum, curves("nr"))


def rc(spectrum: Spectrum) -> Rating:
    """Return the room criterion, Mark II, of the octaves from 16 Hz (or 31.5 Hz) to 4 kHz.

    The label carries ASHRAE's descriptor (N, LF, MF or HF); `details["tag"]` is that of
    ANSI S12.2 (N, R for rumble, H for hiss, or RH).

    Examples
    --------
    >>> rc(Spectrum(RC_OCTAVES_HZ, [64, 65, 64, 57, 47, 40, 35, 30, 23, 17])).label
    'RC-35(LF)'
    """
    require_octaves(spectrum, 31.5, 4000, "RC")
    levels = spectrum.octaves().levels_at(RC_OCTAVES_HZ, absent_db=np.nan)
    if (three_octaves := levels[5:8].mean()) == -np.inf:
        label = f"an octave is {SILENT}"
        return Rating(None, "RC", METHODS["rc"], label=label, warnings=spectrum.warnings)
    number = round_half_up(three_octaves)
    excess, given = tidy(levels - rc_curve(number)), ~np.isnan(levels)
    regions = {name: energy_mean(excess[part][given[part]]) for name, part in _RC_REGIONS.items()}
    quality = float(tidy(max(regions.values()) - min(regions.values())))
    descriptor = "N" if quality <= 5 else max(regions, key=regions.__getitem__)
    rumble, hiss = bool((excess[:6] > 5).any()), bool((excess[6:] > 3).any())
    details = {
        "descriptor": descriptor,
        "tag": "R" * rumble + "H" * hiss or "N",
        "quality_index_db": finite(quality),
        **{f"{name.lower()}_excess_db": finite(mean) for name, mean in regions.items()},
        "governing_band_hz": float(RC_OCTAVES_HZ[np.nanargmax(excess)]),
        "band_excess_db": by_band(RC_OCTAVES_HZ[given], excess[given]),
        "octave_db": by_band(RC_OCTAVES_HZ[given], levels[given]),
    }
    meaning = _RC_MEANINGS[descriptor] + " It rumbles." * rumble + " It hisses." * hiss
    warnings = [] if given[0] else ["There is no 16 Hz octave, so rumble there is missed."]
    if not RC_RANGE[0] <= number <= RC_RANGE[1]:
        warnings.append("The RC curves run from {} to {}; this is beyond them.".format(*RC_RANGE))
    label = f"RC-{number}({descriptor})"
    rating = Rating(float(number), "RC", METHODS["rc"], label, meaning, details)
    return rating.warned(*spectrum.warnings, *warnings)


def rc_curve(number: float) -> Floats:
    """Return the reference curve from 16 Hz to 8 kHz: -5 dB an octave, and level at the bottom."""
    curve = number + 5.0 * np.arange(6, -4, -1)
    curve[:2] = max(number + 25, 55)
    return curve


def _by_tangency(spectrum: Spectrum, family: Curves) -> Rating:
    levels = spectrum.octaves().levels_at(family.octaves_hz, absent_db=np.nan)
    given, symbol = ~np.isnan(levels), family.symbol
    if not given.any():
        raise InputError(
            f"{symbol} needs octaves from {list_bands(family.octaves_hz)}, and there is none."
            " Add bands in that range."
        )
    reached = family.reached(levels)[given]
    highest, octaves_hz = float(reached.max()), family.octaves_hz[given]
    if on_scale := math.isfinite(highest):
        label = f"{symbol}-{math.ceil(highest)}"
    elif highest > 0:
        label = f"above {symbol}-{family.numbers[-1]:g}"
    else:
        label = f"below {symbol}-{family.numbers[0]:g}"
    details = {
        "found_by": "tangency",
        "governing_band_hz": float(octaves_hz[reached.argmax()]) if on_scale else None,
        "band_curve": by_band(octaves_hz, reached),
        "octave_db": by_band(octaves_hz, levels[given]),
    }
    rating = Rating(finite(highest), symbol, family.method, label, None, details, spectrum.warnings)
    if given.all():
        return rating
    absent = list_bands(family.octaves_hz[~given])
    return rating.warned(f"There is no octave at {absent}; with it, {symbol} could be higher.")


def _by_sil(octaves: Spectrum, family: Curves) -> int | None:
    """Return the SIL as a whole number, if there is such a curve and no octave exceeds it."""
    level = octaves.levels_at(_SIL_OCTAVES_HZ, absent_db=np.nan).mean()
    if not np.isfinite(level):
        return None
    number = round_half_up(level)
    excess = octaves.levels_at(family.octaves_hz, absent_db=-np.inf) - family.at(number)
    fits = family.numbers[0] <= number <= family.numbers[-1] and tidy(excess).max() <= 0
    return number if fits else None
