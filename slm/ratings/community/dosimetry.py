"""Noise dose under each workplace rule, whole or accumulated as the levels come in."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from slm.levels import Floats
from slm.ratings.periods import HOUR_S

WORKING_DAY_S = 8 * HOUR_S


@dataclass(frozen=True)
class DoseRule:
    """How a regulation turns A-weighted levels and times into a dose.

    Attributes
    ----------
    criterion_db : float
        The level that gives 100 % in 8 h.
    exchange_db : float
        The rise in level that halves the time allowed.
    threshold_db : float
        Lower levels add nothing.
    twa_slope_db : float
        The rise in TWA for ten times the dose, as the regulation rounds it.
    limit_percent : float
        The dose at which the regulation asks for action.
    metric : {"LAS", "LAeq"}
        The level that is to be integrated.
    """

    name: str
    method: str
    criterion_db: float
    exchange_db: float
    threshold_db: float
    twa_slope_db: float
    limit_percent: float = 100.0
    metric: str = "LAS"

    def percent_per_second(self, levels_db: ArrayLike) -> Floats:
        """Return the dose that one second at each level adds. A blank (NaN) adds none."""
        levels = np.asarray(levels_db, dtype=np.float64)
        rate = 100 / WORKING_DAY_S * np.exp2((levels - self.criterion_db) / self.exchange_db)
        return np.where(levels >= self.threshold_db, rate, 0.0)

    def dose_percent(self, levels_db: ArrayLike, duration_s: ArrayLike) -> float:
        """Return the dose from levels that were each held for a time. Doses add."""
        return float(np.sum(self.percent_per_second(levels_db) * np.asarray(duration_s)))

    def allowed_s(self, level_db: float) -> float:
        """Return the time at a steady level that gives 100 %; infinite below the threshold."""
        rate = float(self.percent_per_second(level_db))
        return 100 / rate if rate else math.inf

    def twa_db(self, dose_percent: float, over_s: float = WORKING_DAY_S) -> float | None:
        """Return the steady level that gives a dose in 8 h, or in `over_s`; None for no dose."""
        if dose_percent <= 0:
            return None
        share = dose_percent / 100 * WORKING_DAY_S / over_s
        return self.criterion_db + self.twa_slope_db * math.log10(share)


DOSE_RULES = {
    "osha-pel": DoseRule("OSHA PEL", "29 CFR 1910.95(b), Appendix A", 90, 5, 90, 16.61),
    "osha-hc": DoseRule("OSHA HC", "29 CFR 1910.95(c), Appendix A", 90, 5, 80, 16.61, 50),
    "niosh": DoseRule("NIOSH REL", "NIOSH 98-126", 85, 3, 80, 10),
    # 100 % is the upper action value. The exchange rate is that of equal energy, not a round 3.
    "lex": DoseRule(
        "LEX,8h", "Directive 2003/10/EC", 85, 10 * math.log10(2), -math.inf, 10, metric="LAeq"
    ),
}


SUPERSEDED_RULES = {
    "niosh-1972-a": DoseRule("NIOSH line A", "NIOSH 1972 (unconfirmed)", 85, 5, 80, 16.61),
    "niosh-1972-b": DoseRule("NIOSH line B", "NIOSH 1972 (unconfirmed)", 90, 5, 85, 16.61),
}


@dataclass
class Dosimeter:
    """A running dose. Feed it the rule's `metric`, sampled ten times a second or more."""

    rule: DoseRule
    dose_percent: float = 0.0
    measured_s: float = 0.0

    def add(self, levels_db: ArrayLike, duration_s: ArrayLike) -> None:
        """Take levels in dB, and how long each was held. A blank (NaN) is time not measured."""
        self.dose_percent += self.rule.dose_percent(levels_db, duration_s)
        self.measured_s += float(np.sum(~np.isnan(levels_db) * np.asarray(duration_s)))

    @property
    def twa_db(self) -> float | None:
        """The 8 h time-weighted average, if no more exposure follows."""
        return self.rule.twa_db(self.dose_percent)

    @property
    def average_db(self) -> float | None:
        """Lavg: the steady level that gives the same dose in the time measured."""
        return self.rule.twa_db(self.dose_percent, self.measured_s)

    @property
    def remaining_s(self) -> float:
        """The time until the rule's limit, if the exposure goes on at its mean rate so far."""
        if self.dose_percent <= 0:
            return math.inf
        return max(0.0, self.measured_s * (self.rule.limit_percent / self.dose_percent - 1))

    def projected_percent(self, shift_s: float = WORKING_DAY_S) -> float:
        """Return the dose of a whole shift at the mean rate so far."""
        return self.dose_percent * shift_s / self.measured_s if self.measured_s else 0.0
