"""A worker's exposure under the rules of OSHA, NIOSH and the European Union."""

from collections.abc import Sequence

import numpy as np

from slm.errors import InputError
from slm.levels import Floats, energy_sum
from slm.ratings.checks import check_choice, check_level, check_range
from slm.ratings.community.dose_criteria import (
    RULES,
    Row,
    dose_series,
    eu_criteria,
    steady_limit_db,
    us_criteria,
    verdict,
)
from slm.ratings.community.dosimetry import (
    DOSE_RULES,
    WORKING_DAY_S,
    DoseRule,
    Dosimeter,
)
from slm.ratings.community.equivalent import day_rows
from slm.ratings.community.scales import detailed, settled
from slm.ratings.community.series import Series
from slm.ratings.history import LevelHistory
from slm.ratings.periods import DAY_S, HOUR_S, WHOLE_DAY
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import finite

_WORKING_DAYS = 5
_WEEKLY_UNCHECKED = "Unconfirmed: the weekly level was not checked against the directive."


def dose(
    history: LevelHistory,
    *,
    rule: str = "osha-pel",
    shift_s: float = WORKING_DAY_S,
    nrr_db: float | None = None,
    attenuation_db: float = 0.0,
    split_days_h: float = 0.0,
) -> Rating:
    """Return the 8 h time-weighted average in dB(A), with the dose in `details["dose_percent"]`.

    Up to 24 h is one shift, also across midnight. Of a longer history, the worst day is rated.

    Parameters
    ----------
    rule : {"osha-pel", "osha-hc", "niosh", "lex", "niosh-1972-a", "niosh-1972-b"}
        With "lex" the value is LEX,8h, and 100 % is the upper action value.
    shift_s : float
        The shift that the dose is projected to.
    nrr_db : float, optional
        The noise reduction rating of hearing protectors, for the US rules.
    attenuation_db : float
        What hearing protectors take off, which counts only for the EU's limit values.
    split_days_h : float
        The hour at which one day gives way to the next; for night shifts, choose noon.

    Examples
    --------
    >>> shift = LevelHistory.of({"LAS": [90, 95, 85]}, interval_s=[14400, 7200, 7200])
    >>> round(dose(shift, rule="osha-hc").details["dose_percent"], 1)
    112.5
    """
    check_choice("rule", rule, RULES)
    check_range("The shift, in hours,", shift_s / HOUR_S, 1 / 60, 24)
    check_range("The noise reduction rating, in dB,", nrr_db, 0, 50)
    check_range("The attenuation, in dB,", attenuation_db, 0, 50)
    chosen = RULES[rule]
    levels = dose_series(history, chosen)
    meter, days = _worst_day(levels, chosen, split_days_h)
    if rule == "lex":
        rows, notes = eu_criteria(history, meter, attenuation_db)
    else:
        rows, notes = us_criteria(history, meter, rule)
    projected_percent = meter.projected_percent(shift_s)
    details = {
        "dose_percent": meter.dose_percent,
        "measured_h": meter.measured_s / HOUR_S,
        "average_db": meter.average_db,
        "shift_h": shift_s / HOUR_S,
        "projected_dose_percent": projected_percent,
        "projected_twa_db": chosen.twa_db(projected_percent),
        "remaining_h": finite(meter.remaining_s / HOUR_S),
    }
    if rule == "lex":
        notes += [_WEEKLY_UNCHECKED] * ("weeks" in days)
        details["exposure_pa2h"] = 3.2e-9 * 10**8.5 * meter.dose_percent / 100
    elif nrr_db is not None and meter.twa_db is not None:
        details["protected_twa_db"] = protected_level(meter.twa_db, nrr_db).value
        notes += protected_level(meter.twa_db, nrr_db).warnings
    if chosen.metric == "LAS":
        notes += levels.averaging_warnings()
    label, meaning = verdict(rule, meter, rows, shift_s)
    if "days" in days:
        meaning = f"on the worst day, {days['worst_day']}: {meaning}"
    rating = Rating(meter.twa_db, "dB(A)", chosen.method, label, meaning, details, levels.warnings)
    gaps = levels.gap_warnings("exposure in the rest is not in the dose")
    return detailed(rating, criteria=rows, **days).warned(*notes, *gaps)


def allowed_time(level_db: float, *, rule: str = "osha-pel") -> float:
    """Return the hours at a steady level that give a dose of 100 %; infinite under the threshold.

    Examples
    --------
    >>> round(allowed_time(100, rule="niosh"), 2)
    0.25
    """
    check_choice("rule", rule, RULES)
    check_level("A level", level_db)
    return RULES[rule].allowed_s(level_db) / HOUR_S


def action_level(shift_s: float, *, rule: str = "osha-hc") -> float:
    """Return the steady level in dB(A) that reaches a rule's limit in a shift of some length.

    Examples
    --------
    >>> round(action_level(12 * 3600), 1)
    82.1
    """
    check_choice("rule", rule, RULES)
    check_range("The shift, in hours,", shift_s / HOUR_S, 1 / 60, 24)
    return max(steady_limit_db(RULES[rule], shift_s), settled(RULES[rule].threshold_db))


def lex_weekly(daily_db: Sequence[float]) -> Rating:
    """Return the weekly exposure level from each working day's LEX,8h. It is always over 5 days.

    Examples
    --------
    >>> round(lex_weekly([88, 82, 82, 79, 85, 85]).value, 1)
    85.2
    """
    if not 1 <= len(daily_db) <= 7:
        raise InputError(f"A week has 1 to 7 working days, not {len(daily_db)}.")
    for level_db in daily_db:
        check_level("A daily exposure", level_db)
    rating = Rating(energy_sum(daily_db, 1 / _WORKING_DAYS), "dB(A)", DOSE_RULES["lex"].method)
    return rating.warned(_WEEKLY_UNCHECKED)


def protected_level(twa_db: float, nrr_db: float, *, weighting: str = "A") -> Rating:
    """Return the TWA in dB(A) under protectors: less NRR - 7 if A-weighted, less NRR if C.

    Examples
    --------
    >>> protected_level(98, 25).value
    80.0
    """
    check_choice("weighting", weighting, ("A", "C"))
    check_level("A TWA", twa_db)
    check_range("The noise reduction rating, in dB,", nrr_db, 0, 50)
    value = twa_db - max(0.0, nrr_db - 7.0 * (weighting == "A"))
    rating = Rating(float(value), "dB(A)", "29 CFR 1910.95, Appendix B")
    return rating.warned("Unconfirmed: the use of the NRR was not checked against the regulation.")


def _worst_day(levels: Series, rule: DoseRule, split_days_h: float) -> tuple[Dosimeter, Row]:
    if rule.metric == "LAeq":
        counted, parts = levels.readings, levels.exposures * rule.percent_per_second(0)
    else:
        counted = levels.readings.where(levels.readings.levels_db >= rule.threshold_db)
        parts = rule.percent_per_second(counted.levels_db) * counted.duration_s
    if levels.length_s <= DAY_S + 1:
        return Dosimeter(rule, float(parts.sum()), levels.measured_s), {}
    table = levels.timetable(WHOLE_DAY, split_days_h)
    doses = table.by_day(table.share_out(counted.offset_s, counted.duration_s, parts))[:, 0]
    measured_s = table.by_day(levels.seconds_in(table))[:, 0]
    worst = int(np.argmax(np.where(measured_s > 0, doses, -1)))
    details: Row = {"worst_day": table.day_name(worst)}
    details |= day_rows(levels, table, [rule.twa_db(part) or np.nan for part in doses.tolist()])
    for row, part, seconds in zip(
        details.get("days", []), doses.tolist(), measured_s, strict=False
    ):
        row["dose_percent"] = part if seconds else None
    if rule.metric == "LAeq":
        details["weeks"] = _weeks(rule, table.dates, doses)
    return Dosimeter(rule, float(doses[worst]), float(measured_s[worst])), details


def _weeks(rule: DoseRule, dates: list, doses: Floats) -> list[Row]:
    weeks = np.array(["{}-W{:02}".format(*date.isocalendar()) for date in dates])
    return [
        {
            "week": week,
            "value": rule.twa_db(float(doses[weeks == week].sum()) / _WORKING_DAYS),
            "days_measured": int(np.count_nonzero(doses[weeks == week])),
        }
        for week in dict.fromkeys(weeks.tolist())
    ]
