"""The handbook's rules of thumb between ratings. None replaces computing the rating."""

from numbers import Real

import numpy as np

from slm.errors import UsageError
from slm.levels import Floats, energy_sum
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import HANDBOOK, finite
from slm.ratings.spectral.rooms import curves
from slm.ratings.spectral.weighted import band_weights

METHOD = f"{HANDBOOK}, rule of thumb"

UNITS = {
    "a-level": "dB(A)",
    "d-level": "dB(D)",
    "pnl": "PNdB",
    "mark6": "phon",
    "mark7": "PLdB",
    "nc": "NC",
    "pnc": "PNC",
}
_CAVEATS = {
    ("d-level", "pnl"): "PNL is about LD + 7 for loud, smooth noise that is mainly above 355 Hz",
    ("mark6", "mark7"): "Mark VII is about Mark VI - 8",
    ("nc", "a-level"): "real noise is about 5 dB(A) below a spectrum that follows its NC curve",
    ("pnc", "a-level"): "real noise is 3 to 5 dB(A) below a spectrum that follows its PNC curve",
    ("nc", "mark6"): "a spectrum that follows an NC curve is about 22 phon above its number",
}
_OFFSETS_DB = {("d-level", "pnl"): 7.0, ("mark6", "mark7"): -8.0}


def estimate_rating(value: float, *, source: str, target: str) -> Rating:
    """Return a rough value of one rating from another, labelled as an estimate.

    Parameters
    ----------
    source, target : str
        Either way round: "d-level" and "pnl"; "mark6" and "mark7"; "nc" and "mark6"; "nc" or
        "pnc" and "a-level".

    Examples
    --------
    >>> estimate_rating(100, source="d-level", target="pnl").value
    107.0
    """
    pair = next((pair for pair in _CAVEATS if set(pair) == {source, target}), None)
    if pair is None:
        known = ", ".join(" and ".join(pair) for pair in _CAVEATS)
        raise UsageError(f"No rule links {source} to {target}. There are rules for {known}.")
    if not (isinstance(value, Real) and np.isfinite(value)):
        raise UsageError(f"{value!r} cannot be converted; give a number.")
    forwards = pair[0] == source
    if pair in _OFFSETS_DB:
        estimate = finite(value + _OFFSETS_DB[pair] * (1 if forwards else -1))
    else:
        numbers, levels = _along_curves(*pair)
        known_values, wanted = (numbers, levels) if forwards else (levels, numbers)
        estimate = finite(np.interp(value, known_values, wanted, np.nan, np.nan))
    return Rating(
        estimate,
        UNITS[target],
        METHOD,
        label="off the curves" if estimate is None else "estimate",
        details={"source": source, "source_value": float(value)},
        warnings=(f"This is an approximate conversion, not the rating: {_CAVEATS[pair]}.",),
    )


def _along_curves(name: str, other: str) -> tuple[Floats, Floats]:
    """Return the numbers of the NC or PNC curves, and the other rating at each."""
    family = curves("nc_1957" if name == "nc" else name)
    if other == "mark6":
        return family.numbers, family.numbers + 22
    weighted = family.levels_db + band_weights("A", family.octaves_hz)
    on_curves = np.array([energy_sum(curve) for curve in weighted])
    return family.numbers, on_curves - (5 if name == "nc" else 4)
