"""The prominence of impulses, and the adjustment for it: NT ACOU 112 and ISO/PAS 1996-3."""

from typing import Any

import numpy as np

from slm.errors import InputError
from slm.levels import energy_mean, to_db
from slm.ratings.entry import Evidence, Need, Option, Options
from slm.ratings.history import LevelHistory
from slm.ratings.impulsive.fast import DEFAULT_PERIOD_S, FastHistory, Period, analyse_log
from slm.ratings.impulsive.onsets import DEEPEST_RISE_DB, adjustment_db
from slm.ratings.impulsive.shortlist import Shortlist
from slm.ratings.rating import Rating

METHOD = "NT ACOU 112; ISO/PAS 1996-3"
ONSET_OPTIONS = (
    Option(
        "onset_period",
        "duration",
        "The time that the most prominent onset governs.",
        DEFAULT_PERIOD_S,
    ),
    Option("pass_by", "flag", "Take onset rates from the upper half of each rise.", False),
)
NOT_IMPULSIVE, REGULAR, HIGHLY = "not impulsive", "regular impulsive", "highly impulsive"

_HIGHLY_ABOVE_DB = 5.0


def prominence(
    history: LevelHistory | FastHistory,
    *,
    period_s: float = DEFAULT_PERIOD_S,
    pass_by: bool = False,
) -> Rating:
    """Return the prominence P of the most prominent onset, after NT ACOU 112.

    It needs no calibration, and is not meant for gunfire or blasts.

    Parameters
    ----------
    history : LevelHistory
        LAF, or short LAeq, every 25 ms or sooner.
    period_s : float, default 1800
        Each period takes the adjustment of its own most prominent onset.
    pass_by : bool
        Take onset rates from the upper half of each rise, as for passing vehicles.

    Returns
    -------
    Rating
        The value is None if nothing rises faster than 10 dB/s. `details["adjustment_db"]` is
        always the adjustment KI, and `details["onsets"]` lists those with P above 5.

    Examples
    --------
    >>> levels = np.interp(np.arange(100) / 100, [0.2, 0.3], [50, 70])
    >>> rating = prominence(LevelHistory.of({"LAF": levels}, interval_s=0.01))
    >>> round(rating.value, 1), round(rating.details["adjustment_db"], 1)
    (9.5, 8.1)
    """
    if isinstance(history, LevelHistory):
        history = analyse_log(history, period_s=period_s, pass_by=pass_by)
    candidates = [period.onset for period in history.periods.values() if period.onset is not None]
    governing = max(candidates, key=lambda onset: onset["prominence"], default=None)
    adjustment = _adjustment(governing)
    details: dict[str, Any] = {"adjustment_db": adjustment}
    if governing is not None:
        row = _row(governing)
        details |= {"onset_s": row["time_s"], "onset_rate_db_per_s": row["rate_db_per_s"]}
        details["level_difference_db"] = row["rise_db"]
    details |= {"prominent_onsets": history.onsets.count, "step_s": history.step_s}
    details |= _rating_level(history) | {"onsets": [_row(onset) for onset in history.onsets.rows]}
    return Rating(
        None if governing is None else float(governing["prominence"]),
        "",
        METHOD,
        HIGHLY if adjustment > _HIGHLY_ABOVE_DB else REGULAR if adjustment else NOT_IMPULSIVE,
        f"Add {adjustment:.1f} dB to LAeq for impulses."
        if adjustment
        else "No onset is prominent (P above 5), so there is no adjustment.",
        details,
        (*history.warnings, *_faults(history.onsets)),
    )


def fast_history(evidence: Evidence, options: Options) -> FastHistory:
    """Return the digest from a recording, or else make it from the level log."""
    if Need.ONSETS in evidence:
        return evidence[Need.ONSETS]
    if Need.LEVEL_HISTORY not in evidence:
        raise InputError("onsets need a recording, or a log with a level every 25 ms or sooner.")
    return analyse_log(evidence[Need.LEVEL_HISTORY], **onset_settings(options))


def onset_settings(options: Options) -> dict[str, Any]:
    """Return the keywords that ONSET_OPTIONS stand for."""
    period_s = options.get("onset_period")
    return {
        "period_s": DEFAULT_PERIOD_S if period_s is None else period_s,
        "pass_by": bool(options.get("pass_by")),
    }


def rate_prominence(evidence: Evidence, options: Options) -> Rating:
    """Return `prominence` from Need.ONSETS or Need.LEVEL_HISTORY, whichever is there."""
    return prominence(fast_history(evidence, options))


def _adjustment(onset: np.void | None) -> float:
    return 0.0 if onset is None else adjustment_db(float(onset["prominence"]))


def _row(onset: np.void) -> dict[str, Any]:
    return {
        "time_s": float(onset["start_s"]),
        "rate_db_per_s": float(onset["rate_db_per_s"]),
        "rise_db": float(onset["end_db"] - onset["start_db"]),
        "prominence": float(onset["prominence"]),
        "clipped": bool(onset["clipped"]),
    }


def _rating_level(history: FastHistory) -> dict[str, Any]:
    """Return the level with each period's adjustment added, and the periods if there are more."""
    rows = [_period_row(start_s, p) for start_s, p in history.periods.items() if p.duration_s]
    details: dict[str, Any] = {}
    if rows and history.unit != "dBFS":
        adjusted = [row["laeq_db"] + row["adjustment_db"] for row in rows]
        details["rating_level_db"] = energy_mean(adjusted, [row["duration_s"] for row in rows])
    return details | ({"periods": rows} if len(rows) > 1 else {})


def _period_row(start_s: float, period: Period) -> dict[str, Any]:
    return {
        "start_s": start_s,
        "duration_s": period.duration_s,
        "laeq_db": float(to_db(period.exposure / period.duration_s)),
        "prominence": None if period.onset is None else float(period.onset["prominence"]),
        "adjustment_db": _adjustment(period.onset),
    }


def _faults(found: Shortlist) -> list[str]:
    faults, onsets = list(found.warnings), found.rows
    if clipped := found.clipped:
        faults.append(
            f"Clipped onsets: {clipped}. Their rise and prominence are only lower bounds."
        )
    if (onsets["end_db"] - onsets["start_db"] > DEEPEST_RISE_DB - 1e-6).any():
        faults.append(
            f"An onset rises out of digital silence, and is counted as {DEEPEST_RISE_DB:g} dB."
            " A real background would make it less prominent; trim the silence if it is an edit."
        )
    return faults
