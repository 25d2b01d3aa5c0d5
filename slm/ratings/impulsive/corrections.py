"""Corrections for the annoyance of impulses, from EPA 550/9-79-103 (Table 4, 3.2.2 and 4.1)."""

import math
from typing import Any

from slm.ratings.checks import check_level, check_positive
from slm.ratings.rating import Rating

METHOD = "EPA 550/9-79-103, Table 4 and p. 4-9"
RECOMMENDED_DB = 7.0
HIGHEST_RATE_HZ = 20.0

Row = dict[str, Any]


def impulse_corrections(
    *,
    crest_db: float | None = None,
    rate_hz: float | None = None,
    octave_crest_db: float | None = None,
    peak_index: float | None = None,
    sigma_db: float | None = None,
    helicopter_db: float | None = None,
    pnl_excess_db: float | None = None,
    blasts: float | None = None,
) -> Rating:
    """Return the EPA report's recommended +7 dB, and the other corrections that it compares.

    They are alternatives: never add two. Each is given if its inputs are.

    Parameters
    ----------
    crest_db, rate_hz : float, optional
        LApeak − LASmax and the repetition rate, for Munch and King and for Galloway.
    octave_crest_db : float, optional
        The peak in the 250 Hz octave minus LASmax, for Leverton.
    peak_index : float, optional
        Keighley's: the peaks in a minute that pass the mean by 5, 10, 15 and 20 dB, summed.
    sigma_db : float, optional
        The standard deviation of the A level.
    helicopter_db : float, optional
        The NPL/ISO correction, to be listed with the others.
    pnl_excess_db : float, optional
        The PNL of a sonic boom minus that of the background, for Kryter.
    blasts : float, optional
        Their number, for Schomer.

    Returns
    -------
    Rating
        `details["corrections"]` has a row for each method. `in_range` is None where the range
        is a kind of source, which only a listener can tell.

    Examples
    --------
    >>> rows = impulse_corrections(crest_db=19).details["corrections"]
    >>> [row["correction_db"] for row in rows if row["method"] == "Munch and King"]
    [11.0]
    """
    check_positive(rate_hz=rate_hz, blasts=blasts)
    check_positive(zero_too=True, peak_index=peak_index, sigma_db=sigma_db)
    for level_db in (crest_db, octave_crest_db, helicopter_db, pnl_excess_db):
        check_level("A difference of levels", level_db or 0)
    repetitive = None if rate_hz is None else round(rate_hz, 1) <= HIGHEST_RATE_HZ
    rows = [
        _row("EPA 1979", RECOMMENDED_DB, "LAeq", "repetitive, to 20 Hz; no helicopter", repetitive),
        _row("ISO R 1996", 5, "LAeq", "any noise judged impulsive"),
        _row("ISO 1996-1 regular [U]", 5, "LAeq", "car doors, ball games, bells"),
        _row("ISO 1996-1 highly [U]", 12, "LAeq", "hammering, piling, small arms"),
        *([] if crest_db is None else _by_crest(crest_db, rate_hz)),
    ]
    if octave_crest_db is not None:
        leverton_db = min(6.0, max(0.0, 6 * (octave_crest_db - 11) / 9))
        rows.append(_row("Leverton", leverton_db, "EPNL", "blade slap"))
    if helicopter_db is not None:
        rows.append(_row("NPL/ISO [U]", helicopter_db, "PNLT", "helicopters"))
    if peak_index is not None:
        rows.append(_row("Keighley", 3.52 * peak_index**0.5, "LAeq", "offices; found too large"))
    if sigma_db is not None:
        rows.append(_row("Anderson and Robinson", 4 * sigma_db, "LAeq", "impulsive noise (4σ)"))
        rows.append(_row("Robinson", 2.56 * sigma_db, "LAeq", "unsteady noise (2.56σ)"))
    if pnl_excess_db is not None:
        rows.append(_row("Kryter [U]", 25 / 70 * pnl_excess_db, "EPNL", "sonic booms"))
    if blasts is not None:
        rows.append(_row("Schomer", 10 * math.log10(blasts), "EPNL", "blasts"))
    rows.append(_row("ISO R 1999", 10, "LAeq", "hearing risk, not annoyance"))
    return Rating(
        RECOMMENDED_DB,
        "dB",
        METHOD,
        meaning="The report's tentative correction to LAeq, which EPA did not endorse."
        " The others are alternatives: never add two.",
        details={"corrections": rows},
        warnings=("Corrections marked [U] are unconfirmed: not checked against their source.",),
    ).warned(*([] if repetitive is not False else [too_fast(rate_hz)]))


def helicopter_correction_db(kurtosis: float) -> float:
    """Return the NPL/ISO correction [U] for half a second with this mean(p⁴)/mean(p²)²."""
    return min(5.5, max(0.0, 0.8 * (10 * math.log10(max(kurtosis - 1, 1.0)) - 3)))


def blade_slap(crest_db: float) -> str:
    """Return how impulsive NPL's listeners found helicopters of this crest level (p. 3-39)."""
    limits = {"not impulsive": 5, "slightly impulsive": 10, "moderately impulsive": 15}
    return next((word for word, below in limits.items() if crest_db < below), "very impulsive")


def too_fast(rate_hz: float | None) -> str:
    """Return the warning for pulses that fuse into a buzz."""
    return f"At {rate_hz:.3g} a second the pulses are beyond the report's scope of about 20."


def _by_crest(crest_db: float, rate_hz: float | None) -> list[Row]:
    munch_king_db = 0 if crest_db < 14 else min(crest_db - 8, 13)
    fitted = 13.5 <= crest_db <= 16
    rows = [
        _row("Munch and King", munch_king_db, "LAE", "blade slap"),
        _row("Galloway", -4 + 0.54 * crest_db, "EPNL", "blade slap, crest 13.5-16 dB", fitted),
    ]
    if rate_hz is not None:
        with_rate_db = -5.9 + 0.46 * crest_db + 0.19 * rate_hz
        within = fitted and 11 <= rate_hz <= 25
        rows.append(_row("Galloway with rate", with_rate_db, "EPNL", "also 11-25 Hz", within))
    return rows


def _row(method: str, value_db: float, add_to: str, scope: str, within: bool | None = None) -> Row:
    return {
        "method": method,
        "correction_db": float(value_db),
        "add_to": add_to,
        "range": scope,
        "in_range": within,
    }
