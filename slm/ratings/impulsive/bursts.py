"""How loud and how noisy bursts are beside steady sound: EPA 550/9-79-103, section 3.1."""

import math
from typing import Any

from slm.ratings.checks import check_positive
from slm.ratings.impulsive.trains import detector_maximum_db, duty_cycle
from slm.ratings.rating import Rating

METHOD = "EPA 550/9-79-103, 3.1"
EAR_TIME_CONSTANT_S = 0.035

_ROUND_ROBIN_DB = 12.5
_SMALL_WINDOW_S, _SMALL_KNEE_S = 0.5, 0.015
_SLOW_BELOW_HZ = 10.0


def burst_corrections(
    duration_s: float,
    rate_hz: float | None = None,
    *,
    time_constant_s: float = EAR_TIME_CONSTANT_S,
) -> Rating:
    """Return by how much steady sound must exceed the Leq of bursts, to be as loud or as noisy.

    The value is the ISO round robin's 12.5 dB, which is for loudness and not for annoyance.
    `details["corrections"]` has the report's models side by side; never add two. Those for a
    lone burst take its Leq over 0.5 s.

    Parameters
    ----------
    rate_hz : float, optional
        Bursts a second; None for a lone one.
    time_constant_s : float, default 0.035
        Of the ear, in the RC model. Published values run from 10 ms to over 200 ms.

    Examples
    --------
    >>> rows = burst_corrections(0.1, 1).details["corrections"]
    >>> [round(row["correction_db"], 1) for row in rows if row["method"] == "Izumi 75-A"]
    [14.0]
    """
    check_positive(duration_s=duration_s, rate_hz=rate_hz)
    period_s = math.inf if rate_hz is None else 1 / rate_hz
    duty = duty_cycle(duration_s, period_s) or min(1.0, duration_s / _SMALL_WINDOW_S)
    spread_db = -10 * math.log10(duty)
    heard_db = detector_maximum_db(duration_s, period_s, time_constant_s)
    rows = [
        _row("ISO round robin", _ROUND_ROBIN_DB, "repetitive; ±0.9 dB", rate_hz is not None),
        _row("RC ear model", heard_db + spread_db, "within one critical band"),
    ]
    details: dict[str, Any] = {"rc_level_db": heard_db}
    if rate_hz is None:
        rows += [
            _row("Small et al.", _small_db(duration_s), "noise, to 500 ms", duration_s <= 0.5),
            _row("Fidell and Pearsons", 12.5, "single sounds; ±3.5 dB", True),
        ]
    else:
        recovered = -math.expm1(-15 * (period_s - duration_s))
        relative_db = 6 * math.log10(duty) + (10 * math.log10(rate_hz) + 10) * recovered
        slow = rate_hz <= _SLOW_BELOW_HZ
        rows += [
            _row("Pollack", min(10.0, spread_db), "noise, 30 dB above background"),
            _row("Izumi 75-A", relative_db + spread_db, "noisiness; pink noise, to 10 Hz", slow),
        ]
        details["izumi_lrb_db"] = relative_db
    details["annoyance_excess_db"] = 3.0 if (rate_hz or 0) < _SLOW_BELOW_HZ else 0.0
    return Rating(
        _ROUND_ROBIN_DB,
        "dB",
        METHOD,
        meaning="Steady sound with this much more LAeq was judged as loud as impulses."
        " The models are alternatives: never add two.",
        details=details | {"corrections": rows},
    )


def _small_db(duration_s: float) -> float:
    within_s = min(max(duration_s, _SMALL_KNEE_S), _SMALL_WINDOW_S)
    shortfall = math.log10(max(_SMALL_KNEE_S / duration_s, 1))
    return 10 * math.log10(_SMALL_WINDOW_S / within_s) - 2.5 * shortfall


def _row(method: str, value_db: float, scope: str, within: bool | None = None) -> dict[str, Any]:
    return {"method": method, "correction_db": value_db, "range": scope, "in_range": within}
