"""Workplace noise dose as it builds up."""

from typing import Any

from slm.errors import UsageError, suggest
from slm.live.limits import State
from slm.live.notices import Notify
from slm.meter.intervals import Interval
from slm.ratings.community.dosimetry import DOSE_RULES, Dosimeter

_AMBER_SHARE = 0.8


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
    """Follows the dose under one rule, and tells when it nears and reaches the rule's limit."""

    def __init__(self, rule_id: str, shift_s: float, notify: Notify) -> None:
        self.rule_id, self.rule = rule_id, DOSE_RULES[rule_id]
        self.state = State.CLEAR
        self._dosimeter, self._shift_s, self._notify = Dosimeter(self.rule), shift_s, notify

    def add(self, tick: Interval) -> None:
        """Take the levels of one tick."""
        rule = self.rule
        self._dosimeter.add(tick.levels[rule.metric], tick.duration_s)
        share = self._dosimeter.dose_percent / rule.limit_percent
        state = State((share >= _AMBER_SHARE) + (share >= 1))
        if state > self.state:
            self.state = state
            self._notify(
                f"dose-{state.name.lower()}",
                f"The {rule.name} dose has reached {self._dosimeter.dose_percent:.0f} %; its limit"
                f" is {rule.limit_percent:g} %.",
            )

    def record(self) -> dict[str, Any]:
        """Return the dose so far, and what follows if the exposure goes on at its mean rate."""
        dosimeter, rule = self._dosimeter, self.rule
        return {
            "id": self.rule_id,
            "name": rule.name,
            "method": rule.method,
            "state": self.state.name.lower(),
            "dose_percent": dosimeter.dose_percent,
            "limit_percent": rule.limit_percent,
            "twa_db": dosimeter.twa_db,
            "shift_s": self._shift_s,
            "projected_percent": dosimeter.projected_percent(self._shift_s),
            "remaining_s": dosimeter.remaining_s,
        }
