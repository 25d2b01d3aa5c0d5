"""The composite noise rating for community noise, CNR."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from slm.errors import InputError, UsageError
from slm.levels import energy_sum
from slm.ratings.checks import check_choice, check_range
from slm.ratings.community.assessment import duration_correction_db
from slm.ratings.community.scales import classified, table
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import HANDBOOK, absent_as_silent
from slm.ratings.spectrum import Spectrum, centres

RANKS = "abcdefghijklm"
NEIGHBOURHOODS = {"quiet": 1, "suburban": 0, "urban": -1, "near-industry": -2, "industrial": -3}


def cnr(
    source: Spectrum | str,
    *,
    neighbourhood: str = "suburban",
    steps: int = 0,
    on_time_percent: float | None = None,
    tonal: bool = False,
    impulsive: bool = False,
    daytime_only: bool = False,
    winter_only: bool = False,
    accustomed: bool = False,
) -> Rating:
    """Return the composite noise rating as a letter in `label`, and as its index from A = 0.

    Parameters
    ----------
    source : str or Spectrum
        The level rank, "a" to "m", which gives an exact result; or a spectrum, which is ranked by
        the stand-in curves of `level_rank`.
    neighbourhood : {"quiet", "suburban", "urban", "near-industry", "industrial"}
        Moves the letter by +1 to -3.
    steps : int
        Further letters, as read from the handbook's figures for background and repetitiveness.
    on_time_percent : float, optional
        The share of 8 h that the source runs, for a stand-in of the second figure.
    tonal, impulsive : bool
        Each adds a letter.
    daytime_only, winter_only, accustomed : bool
        Each takes one off; the last is for a community that has had some such noise before.

    Examples
    --------
    >>> cnr("c", tonal=True, impulsive=True).label
    'E'
    """
    check_choice("neighbourhood", neighbourhood, NEIGHBOURHOODS)
    check_range("The number of steps", steps, -12, 12)
    ranked = Rating(None, "", "", source.lower()) if isinstance(source, str) else level_rank(source)
    check_choice("level rank", ranked.label or "", list(RANKS))
    notes = list(ranked.warnings)
    steps += NEIGHBOURHOODS[neighbourhood] + tonal + impulsive
    steps -= daytime_only + winter_only + accustomed
    if on_time_percent is not None:
        steps += round(duration_correction_db(on_time_percent) / 5)
        notes.append("Stand-in: the steps for repetitiveness follow the equal-energy rule.")
    index = RANKS.index(ranked.label or "") + steps
    details = {"rank": ranked.label, "steps": steps}
    rating = Rating(float(index), "", f"{HANDBOOK}, p. 170", details=details)
    rating, letter = classified(rating, "cnr_community"), RANKS[np.clip(index, 0, 12)].upper()
    if letter not in "DE":
        notes.append("Stand-in: the response is known only for D and E; allow a letter either way.")
    if not 0 <= index < len(RANKS):
        notes.append(f"The rating lies beyond the scale, which ends at {letter}.")
    return replace(rating, label=letter, details=details | {"response": rating.label}).warned(
        *notes
    )


def level_rank(source: Spectrum | Sequence[float], *, curves_db: ArrayLike | None = None) -> Rating:
    """Return the level rank of a noise as a letter in `label`, and as its index from a = 0.

    Parameters
    ----------
    source : Spectrum or list of float
        Modern bands, or the eight old octaves from 20-75 Hz to 4800-10000 Hz.
    curves_db : array_like of shape (13, 8), optional
        The upper edge of each rank in the old octaves, in place of the stand-in curves.

    Examples
    --------
    >>> level_rank([45, 50, 45, 41, 33, 34, 27, 22]).label
    'c'
    """
    notes: list[str] = []
    if isinstance(source, Spectrum):
        octaves, bands_hz = source.octaves(), centres(31.5, 8000, fraction=1)
        modern = octaves.levels_at(bands_hz, absent_db=-np.inf)
        if len(octaves.lacks(bands_hz)) == bands_hz.size:
            raise InputError("CNR needs octaves from 31.5 Hz to 8 kHz; add bands in that range.")
        notes += [*source.warnings, *absent_as_silent(octaves, bands_hz)]
        levels_db = np.array([energy_sum(modern[:2]), *modern[2:]])
    else:
        levels_db = np.asarray(source, dtype=np.float64)
    if curves_db is None:
        ranks = table("cnr_level_rank")
        curves_db = ranks.matrix(ranks.columns[1:])
        notes.append("Stand-in: the rank is from NR-like curves; allow one letter either way.")
    if levels_db.shape != (8,) or np.isnan(levels_db).any():
        raise InputError("CNR needs a level in each of the eight old octaves; give all eight.")
    if np.shape(curves_db) != (len(RANKS), 8):
        raise UsageError("The curves need 13 rows, for the ranks a to m, of 8 levels each.")
    under = np.all(levels_db.round(9) <= np.asarray(curves_db), axis=1)
    if not under.any():
        raise InputError("The noise is above level rank m, where CNR ends; use another rating.")
    index = int(under.argmax())
    return Rating(float(index), "", f"{HANDBOOK}, p. 170", RANKS[index]).warned(*notes)


def cnr_1957(level_db: float) -> Rating:
    """Return the zone of the 1957 rating, for a corrected Leq in dB of the 300-600 Hz octave.

    Examples
    --------
    >>> cnr_1957(50).label
    'zone 2'
    """
    check_range("The corrected level, in dB,", level_db, -50, 200)
    return classified(Rating(float(level_db), "dB", f"{HANDBOOK}, p. 185"), "cnr_1957")
