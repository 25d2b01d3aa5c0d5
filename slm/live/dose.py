"""Workplace noise dose as it builds up."""

import math
from typing import Any

from slm.errors import UsageError, suggest
from slm.live.limits import State
from slm.live.notices import Notify
from slm.meter.intervals import Interval
from slm.meter.metrics import parse_metrics
from slm.ratings.columns import HIGHEST_LEVEL_DB
from slm.ratings.community.dose_criteria import Row, eu_criteria, us_criteria
from slm.ratings.community.dosimetry import DOSE_RULES, Dosimeter
from slm.ratings.history import LevelHistory

_EXTREMES = ("LASmax", "LApeak", "LCpeak", "LZpeak")
DOSE_METRICS = parse_metrics(["LAS", "LAeq", *_EXTREMES])
"""What a tick must hold."""

_AMBER_SHARE = 0.8
_CHECK_S = 1.0


def check_rules(names: str) -> tuple[str, ...]:
    """Return the ids in a list such as "niosh,osha-pel"."""
    rules = tuple(dict.fromkeys(names.lower().replace(",", " ").split()))
    for rule in rules or ("",):
        if rule not in DOSE_RULES:
            raise UsageError(
                f"There is no dose rule {rule[:40]!r}.{suggest(rule, DOSE_RULES)} Give --dose any"
                f" of: {', '.join(DOSE_RULES)}."
            )
    return rules


class DoseWatch:
    """Follows the dose and the peaks under one rule, and tells when they near or reach a limit."""

    def __init__(self, rule_id: str, shift_s: float, notify: Notify) -> None:
        self._rule_id, self._rule = rule_id, DOSE_RULES[rule_id]
        self._dosimeter, self._shift_s, self._notify = Dosimeter(self._rule), shift_s, notify
        self._state = State.CLEAR
        self._highest_db = dict.fromkeys(_EXTREMES, -math.inf)
        self._reached: set[str] = set()
        self._next_check_s = 0.0

    def add(self, tick: Interval) -> None:
        """Take the levels of one tick."""
        dosimeter, rule = self._dosimeter, self._rule
        dosimeter.add(tick.levels[rule.metric], tick.duration_s)
        risen = {n: tick.levels[n] for n, high in self._highest_db.items() if tick.levels[n] > high}
        self._highest_db |= risen
        if risen or dosimeter.measured_s >= self._next_check_s:
            self._next_check_s = dosimeter.measured_s + _CHECK_S
            self._check()

    def assessment(self) -> dict[str, Any]:
        """Return the record with each of the rule's criteria, and what qualifies them."""
        criteria, warnings = self._criteria()
        return self.record() | {"criteria": criteria, "warnings": warnings}

    def record(self) -> dict[str, Any]:
        """Return the dose so far, and what follows if the exposure goes on at its mean rate."""
        dosimeter, rule = self._dosimeter, self._rule
        return {
            "id": self._rule_id,
            "name": rule.name,
            "method": rule.method,
            "state": self._state.name.lower(),
            "dose_percent": dosimeter.dose_percent,
            "limit_percent": rule.limit_percent,
            "twa_db": dosimeter.twa_db,
            "shift_s": self._shift_s,
            "projected_percent": dosimeter.projected_percent(self._shift_s),
            "remaining_s": dosimeter.remaining_s,
        }

    def _criteria(self) -> tuple[list[Row], list[str]]:
        # Only garbage from a driver goes higher. That is an overload, and must not stop the meter.
        extremes = {
            name: [min(level, HIGHEST_LEVEL_DB)] for name, level in self._highest_db.items()
        }
        history = LevelHistory.of(extremes, interval_s=1.0)
        if self._rule_id == "lex":
            return eu_criteria(history, self._dosimeter, 0.0)
        return us_criteria(history, self._dosimeter, self._rule_id)

    def _check(self) -> None:
        rule, percent = self._rule, self._dosimeter.dose_percent
        if self._state is State.CLEAR and percent >= _AMBER_SHARE * rule.limit_percent:
            self._raise(
                State.AMBER,
                f"{rule.name}: a dose of {percent:.0f} %, of {rule.limit_percent:g} % allowed.",
            )
        for row in self._criteria()[0]:
            if not row["met"] and (name := row["criterion"]) not in self._reached:
                self._reached.add(name)
                self._raise(
                    State.AMBER if "lower action" in name else State.RED,
                    f"{name}: {row['level_db']:.1f} dB, where the limit is {row['limit_db']:g} dB.",
                )

    def _raise(self, state: State, message: str) -> None:
        self._state = max(self._state, state)
        self._notify(f"dose-{state.name.lower()}", message)
