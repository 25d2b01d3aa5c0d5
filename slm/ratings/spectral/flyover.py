"""Effective perceived noise level of one event (14 CFR 36, A36.4.4 to A36.4.6)."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from slm.errors import InputError
from slm.levels import Floats, to_db, to_power
from slm.ratings.checks import check_choice
from slm.ratings.history import LevelHistory
from slm.ratings.rating import Rating
from slm.ratings.spectral import noisiness
from slm.ratings.spectral.common import tidy
from slm.ratings.spectral.duration import STEP_S, integrate
from slm.ratings.spectral.noisiness import EDITIONS
from slm.ratings.spectrum import LEVEL_LIMIT_DB, SpectrumHistory

_STEP_TOLERANCE_S = 0.005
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
    rating = integrate(times_s, durations_s, plain + correction, correction, edition)
    if rating.value is not None:
        corrections = noisiness.tone_corrections(
            levels[np.searchsorted(times_s, rating.details["max_time_s"])],
            edition=edition,
            helicopter=helicopter,
            shared_tones=shared_tones,
        )
        first, last = rating.details["records"]
        counted = slice(first - 1, last)
        rating.details.update(
            pnl_max_db=float(plain.max()),
            tone_correction_db=float(corrections.max()),
            tone_band_hz=noisiness.tone_band(corrections),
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
    durations, levels, corrections = _checked_series(pnlt_db, durations_s, tone_corrections_db)
    return integrate(np.cumsum(durations) - durations, durations, levels, corrections, edition)


def epnl_from_log(log: LevelHistory, *, edition: str = "far36") -> Rating:
    """Return the EPNL of a table of PNLT. A column of PNL beside it gives the tone corrections."""
    if "PNLT" not in log.levels:
        raise InputError(
            "EPNL needs unweighted one-third-octave levels every 0.5 s, or a column of PNLT."
            " Give those, or a recording."
        )
    pnlt_db = log.levels["PNLT"]
    corrections = tidy(pnlt_db - log.levels["PNL"]) if "PNL" in log.levels else 0.0
    checked = _checked_series(pnlt_db, log.duration_s, corrections)
    return integrate(log.offset_s, *checked, edition).warned(*log.warnings)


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


def _checked_series(
    pnlt_db: ArrayLike, durations_s: ArrayLike, tone_corrections_db: ArrayLike
) -> tuple[Floats, Floats, Floats]:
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
    return durations, levels, corrections


def _durations(times_s: Floats) -> Floats:
    """Return the time that each record stands for. A gap is not shared out among its neighbours."""
    if times_s.size == 1:
        return np.array([STEP_S])
    steps = np.diff(times_s)
    usual = np.quantile(steps, 0.5, method="lower")
    steps = np.pad(np.where(steps > 1.5 * usual, usual, steps), 1, mode="edge")
    return (steps[:-1] + steps[1:]) / 2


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
