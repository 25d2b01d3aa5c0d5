"""Effective perceived noise level of one event (14 CFR 36, A36.4.4 to A36.4.6)."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from slm.errors import InputError
from slm.levels import Floats, energy_sum, to_db, to_power
from slm.ratings.rating import Rating
from slm.ratings.spectral import noisiness
from slm.ratings.spectral.common import INAUDIBLE, check_choice, finite_list, tidy
from slm.ratings.spectral.noisiness import EDITIONS
from slm.ratings.spectrum import LEVEL_LIMIT_DB, SpectrumHistory

STEP_S = 0.5
_REFERENCE_S = {"far36": 10.0, "cr2376": STEP_S * 10**1.3}  # the handbook subtracts exactly 13 dB
_SHARING_REACH_S = 1.01
_STEP_TOLERANCE_S = 0.005
_LONGEST_DIP_S = 10.0
_MARGIN_RECORDS = 20
_SLOW_S = 1.0


def epnl(
    history: SpectrumHistory,
    *,
    edition: str = "far36",
    helicopter: bool = False,
    shared_tones: bool = False,
) -> Rating:
    """Return the effective perceived noise level in EPNdB.

    Parameters
    ----------
    history : SpectrumHistory
        One event, as Slow one-third-octave levels every 0.5 s. They are not smoothed here.
    edition : {"far36", "cr2376"}
        The handbook has no band sharing, and puts the 10 dB-down limits further out.
    helicopter, shared_tones : bool
        As for `pnlt`.

    Examples
    --------
    >>> times_s = np.arange(0, 20, 0.5)
    >>> levels_db = np.outer(80 - 2 * abs(times_s - 10), np.ones(24))
    >>> epnl(SpectrumHistory(times_s, noisiness.THIRDS_HZ, levels_db)).details["limits_s"]
    [5.0, 15.0]
    """
    check_choice("edition", edition, EDITIONS)
    levels, warnings = noisiness.aircraft_thirds(history, "EPNL", helicopter=helicopter)
    plain, correction = noisiness.tone_corrected_levels(
        levels, edition=edition, helicopter=helicopter, shared_tones=shared_tones
    )
    times_s, durations_s = history.times_s, _durations(history.times_s)
    rating = _integrate(times_s, durations_s, plain + correction, correction, edition)
    if rating.value is not None:
        corrections = noisiness.tone_corrections(
            levels[np.searchsorted(times_s, rating.details["max_time_s"])],
            edition=edition,
            helicopter=helicopter,
            shared_tones=shared_tones,
        )
        first, last = rating.details["records"]
        counted = slice(first - 1, last)
        shown = slice(max(0, first - 1 - _MARGIN_RECORDS), last + _MARGIN_RECORDS)
        rating.details.update(
            pnl_max_db=float(plain.max()),
            tone_correction_db=float(corrections.max()),
            tone_band_hz=noisiness.tone_band(corrections),
            history={
                "time_s": times_s[shown].tolist(),
                "pnl_db": finite_list(plain[shown]),
                "pnlt_db": finite_list((plain + correction)[shown]),
            },
        )
        warnings += _record_warnings(times_s[counted], durations_s[counted])
        if np.isinf(history.levels_db[counted]).any():
            warnings.append("Spectra with a silent band get no tone correction.")
    method = rating.method + noisiness.variant_name(helicopter, shared_tones)
    return replace(rating, method=method).warned(
        *history.warnings, *warnings, *noisiness.range_warnings(levels), noisiness.AS_MEASURED
    )


def epnl_from_pnlt(
    pnlt_db: ArrayLike,
    *,
    durations_s: ArrayLike = STEP_S,
    tone_corrections_db: ArrayLike = 0.0,
    edition: str = "far36",
) -> Rating:
    """Return the effective perceived noise level in EPNdB from a series of PNLT.

    Parameters
    ----------
    durations_s : array_like
        The length of every record, or of each. Times in the result count from the first.
    tone_corrections_db : array_like
        Those already in `pnlt_db`. Without them there is no adjustment for band sharing.
    edition : {"far36", "cr2376"}

    Examples
    --------
    >>> round(epnl_from_pnlt([60] + [100] * 20 + [60]).value, 1)
    100.0
    """
    check_choice("edition", edition, EDITIONS)
    try:
        levels = np.asarray(pnlt_db, dtype=np.float64)
        durations, corrections = (
            np.broadcast_to(np.asarray(values, dtype=np.float64), levels.shape)
            for values in (durations_s, tone_corrections_db)
        )
    except (TypeError, ValueError):
        raise InputError(
            "EPNL needs a list of PNLT, with one duration and tone correction for all or for each."
        ) from None
    if levels.ndim != 1 or not levels.size or not (levels <= LEVEL_LIMIT_DB).all():
        raise InputError(f"EPNL needs a list of PNLT, each a number up to {LEVEL_LIMIT_DB:g} PNdB.")
    if not (np.isfinite(durations) & (durations > 0)).all():
        raise InputError("a record's duration is not a positive number. Give seconds.")
    if not ((corrections >= 0) & (corrections <= 6.7)).all():
        raise InputError("a tone correction is outside 0 to 6.7 dB. Give PNLT minus PNL.")
    return _integrate(np.cumsum(durations) - durations, durations, levels, corrections, edition)


def slow_from_averages(history: SpectrumHistory) -> SpectrumHistory:
    """Return the Slow readings that go with plain averages, such as the LZeq of a log.

    The detector is taken to have settled on the first spectrum.
    """
    powers = to_power(history.levels_db)
    kept = np.exp(-np.diff(history.times_s) / _SLOW_S)
    for row, share in enumerate(kept.tolist(), start=1):
        powers[row] += share * (powers[row - 1] - powers[row])
    warning = "The spectra are plain averages; Slow levels were simulated from them (unchecked)."
    return SpectrumHistory(
        history.times_s,
        history.frequencies_hz,
        to_db(powers),
        fraction=history.fraction,
        warnings=(*history.warnings, warning),
    )


def _durations(times_s: Floats) -> Floats:
    """Return the time that each record stands for. A gap is not shared out among its neighbours."""
    if times_s.size == 1:
        return np.array([STEP_S])
    steps = np.diff(times_s)
    usual = np.quantile(steps, 0.5, method="lower")
    steps = np.pad(np.where(steps > 1.5 * usual, usual, steps), 1, mode="edge")
    return (steps[:-1] + steps[1:]) / 2


def _integrate(
    times_s: Floats, durations_s: Floats, pnlt_db: Floats, corrections_db: Floats, edition: str
) -> Rating:
    peak = int(pnlt_db.argmax())
    if pnlt_db[peak] == -np.inf:
        return Rating(None, "EPNdB", EDITIONS[edition], label=INAUDIBLE)
    nearby = corrections_db[np.abs(times_s - times_s[peak]) <= _SHARING_REACH_S]
    sharing = max(0.0, float(tidy(nearby.mean() - corrections_db[peak]))) * (edition == "far36")
    highest = float(pnlt_db[peak]) + sharing
    margins = tidy(pnlt_db - (highest - 10))
    first, last = _limits(margins, edition)
    counted = slice(first, last + 1)
    total = energy_sum(pnlt_db[counted], durations_s[counted]) - to_db(_REFERENCE_S[edition])
    value = float(total) + sharing
    details = {
        "pnltm_db": highest,
        "max_time_s": float(times_s[peak]),
        "band_sharing_db": sharing,
        "duration_correction_db": value - highest,
        "limits_s": [float(times_s[first]), float(times_s[last])],
        "records": [first + 1, last + 1],
        "truncated": bool(margins[0] > 0 or margins[-1] > 0),
    }
    warnings = _event_warnings(times_s, margins)
    return Rating(value, "EPNdB", EDITIONS[edition], details=details, warnings=tuple(warnings))


def _limits(margins_db: Floats, edition: str) -> tuple[int, int]:
    """Return the first and last records that count, from their height above the 10 dB-down line."""
    inside = np.flatnonzero(margins_db >= 0 if edition == "far36" else margins_db > 0)

    def limit(record: int, outwards: int) -> int:
        neighbour = record + outwards
        if not 0 <= neighbour < margins_db.size:
            return record
        closer = abs(margins_db[neighbour]) < abs(margins_db[record])
        return neighbour if closer or edition == "cr2376" else record

    return limit(int(inside[0]), -1), limit(int(inside[-1]), 1)


def _event_warnings(times_s: Floats, margins_db: Floats) -> list[str]:
    found = []
    ends = [
        name for name, margin in (("start", margins_db[0]), ("end", margins_db[-1])) if margin > 0
    ]
    if ends:
        found.append(
            f"Truncated: at the {' and the '.join(ends)}, PNLT is less than 10 dB below its"
            " maximum. EPNL is for one whole event."
        )
    if np.diff(times_s[margins_db >= 0]).max(initial=0) > _LONGEST_DIP_S:
        found.append(
            "This looks like several events, and all between them counts."
            " `slm events` gives the EPNL of each."
        )
    return found


def _record_warnings(times_s: Floats, durations_s: Floats) -> list[str]:
    found = []
    if np.abs(durations_s - STEP_S).max() > _STEP_TOLERANCE_S:
        found.append(
            f"The spectra are about {np.median(durations_s):.3g} s apart; the method has them"
            f" every {STEP_S} s."
        )
    if (np.diff(times_s) > 1.5 * durations_s[1:]).any():
        found.append("Spectra are missing within the event, so EPNL reads low.")
    return found
