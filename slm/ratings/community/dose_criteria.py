"""Holds a dose and its peaks against each rule's limits."""

import math
from typing import Any

from slm.ratings.community.dosimetry import (
    DOSE_RULES,
    SUPERSEDED_RULES,
    WORKING_DAY_S,
    DoseRule,
    Dosimeter,
)
from slm.ratings.community.scales import (
    criterion,
    settled,
)
from slm.ratings.community.series import SAMPLED, Series, duration_text, energy_series, series
from slm.ratings.history import LevelHistory
from slm.ratings.spectral.common import finite

RULES = DOSE_RULES | SUPERSEDED_RULES
_EU_VALUES_DB = {"lower action": (80, 135), "upper action": (85, 137), "limit": (87, 140)}
_PEAK_LIMIT_DB = 140.0
_OSHA_STEADY_LIMIT_DB = 115.0
_OSHA_RANGE_TOP_DB = 130.0
_SLOW = ("LASmax", "LAS", "LAeq", *SAMPLED)

Row = dict[str, Any]


def dose_series(history: LevelHistory, rule: DoseRule) -> Series:
    """Return the rule's own level, unless LAS was read so seldom that averages do better."""
    if rule.metric == "LAeq":
        return energy_series(history)
    levels = series(history, "LAS", "LAeq", *SAMPLED)
    return series(history, "LAeq", levels.name) if (levels.step_s or 0) > 1.01 else levels


def steady_limit_db(rule: DoseRule, over_s: float = WORKING_DAY_S) -> float:
    """Return the steady level that reaches the limit of a rule in some time."""
    return rule.twa_db(rule.limit_percent, over_s) or math.nan


def _highest(history: LevelHistory, *names: str) -> tuple[str | None, float | None]:
    name = history.first_of(*names)
    return name, None if name is None else finite(series(history, name).highest_db)


def us_criteria(history: LevelHistory, meter: Dosimeter, rule: str) -> tuple[list[Row], list[str]]:
    """Return the criteria of a US rule, and warnings."""
    rows, notes, osha = [], [], rule.startswith("osha")
    if meter.twa_db is not None:
        met = _within(rule, meter.dose_percent)
        limit_db = round(steady_limit_db(meter.rule), 1)
        rows.append(criterion(f"{meter.rule.name}, TWA", meter.twa_db, limit_db, met=met))
    peaks = ("LZpeak", "LCpeak", "LApeak")
    name, peak_db = _highest(history, *(peaks if osha else reversed(peaks)))
    if peak_db is not None:
        rows.append(criterion(f"{meter.rule.name}, {name}", peak_db, _PEAK_LIMIT_DB))
    elif name is None:
        notes.append("There is no peak level, so the 140 dB limit is not checked.")
    name, steady_db = _highest(history, *_SLOW)
    if osha and steady_db is not None:
        rows.append(criterion(f"OSHA, highest {name}", steady_db, _OSHA_STEADY_LIMIT_DB))
        if steady_db > _OSHA_RANGE_TOP_DB:
            notes.append("Levels above 130 dB(A), where OSHA's range ends, are counted in full.")
        if any(not row["met"] for row in rows if "TWA" not in row["criterion"]):
            notes.append("Unconfirmed: the 115 and 140 dB limits were not checked against OSHA.")
    if rule == "niosh":
        notes.append("Unconfirmed: the 80 dB threshold was not checked against NIOSH 98-126.")
    return rows, notes


def eu_criteria(
    history: LevelHistory, meter: Dosimeter, attenuation_db: float
) -> tuple[list[Row], list[str]]:
    """Return the action and limit values that can be checked, and warnings."""
    name, peak_db = _highest(history, "LCpeak")
    rows = []
    for kind, limits_db in _EU_VALUES_DB.items():
        pairs = zip(("LEX,8h", "LCpeak"), (meter.twa_db, peak_db), limits_db, strict=True)
        for symbol, level_db, limit_db in pairs:
            if level_db is not None and kind == "limit":
                rows.append(criterion(f"EU limit, {symbol}", level_db - attenuation_db, limit_db))
            elif level_db is not None:
                met = settled(level_db) < limit_db
                rows.append(criterion(f"EU {kind}, {symbol}", level_db, limit_db, met=met))
    return rows, [] if name else ["There is no LCpeak, so the peak values are not checked."]


def _within(rule: str, dose_percent: float) -> bool:
    """Say whether a dose keeps to a rule. Only OSHA's PEL allows the limit itself."""
    excess = settled(dose_percent - RULES[rule].limit_percent)
    return excess < 0 or (excess == 0 and rule == "osha-pel")


def verdict(rule: str, meter: Dosimeter, rows: list[Row], shift_s: float) -> tuple[str, str]:
    """Return the label and the meaning of a dose."""
    missed = [row["criterion"] for row in rows if not row["met"]]
    projected = meter.projected_percent(shift_s)
    meaning = f"a dose of {meter.dose_percent:.4g} % in {duration_text(meter.measured_s)}"
    partial = meter.measured_s < shift_s - 1
    if not meter.dose_percent:
        meaning = f"no dose: no level reached the threshold in {duration_text(meter.measured_s)}"
    elif partial:
        meaning += f"; at that rate, {projected:.4g} % in a shift of {duration_text(shift_s)}"
    limit = "action level" if rule == "osha-hc" else "limit"
    if rule != "lex":
        if missed:
            return f"{limit} {'exceeded' if rule == 'osha-pel' else 'reached'}", meaning
        heading = partial and not _within(rule, projected)
        return f"heading for the {limit}" if heading else f"under the {limit}", meaning
    if missed:
        kind = missed[-1].removeprefix("EU ").partition(",")[0]
        return f"{kind} value {'exceeded' if kind == 'limit' else 'reached'}", meaning
    heading = partial and (meter.rule.twa_db(projected) or 0) >= _EU_VALUES_DB["lower action"][0]
    return "heading for an action value" if heading else "under the action values", meaning
