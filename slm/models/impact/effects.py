"""The twenty effects, and the weight that each gives to a level (NBSIR 80-2137, section 5).

Where the report's text and its program differ, these follow the program, which made its results.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from slm.errors import UsageError
from slm.levels import Floats, to_db, to_power
from slm.models import checks
from slm.models.prediction import Prediction
from slm.ratings.tables import load_table

REPORT = "NBSIR 80-2137"
HEARING_LIMIT_DBA = 70.0
LONGEST_EVENT_S = 120.0
SPEECH, SLEEP = "LA", "SEL"

Weight = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Effect:
    """An effect of noise: the level that it depends on, and a person's weight at that level."""

    title: str
    metric: str
    equation: str
    weight: Weight
    unit: str = "people"


def _above(threshold: float, weight: Weight) -> Weight:
    """Return a weight that is 0 up to a threshold, and beyond it a function of the excess."""
    return lambda x: np.where(x > threshold, weight(np.maximum(x - threshold, 0)), 0.0)


def dose(leq_dba: ArrayLike) -> Floats:
    """Return the share of the allowed dose, a yearly Leq of 70 dB. It may be above 1."""
    return to_power(np.asarray(leq_dba) - HEARING_LIMIT_DBA)


def _chaba(ldn: Floats) -> Floats:
    # Eq. 5.7 divided through by 10^(0.03 x), so that silence gives 0 rather than 0/0.
    return 3.36e-6 * 10 ** (0.073 * ldn) / (0.2 + 1.43e-4 * 10 ** (0.05 * ldn))


def _sentences_lost(level_dba: Floats) -> Floats:
    curve = load_table("slm.models.impact", "sentences_lost")
    as_listed = np.where(level_dba > 76, 75.9, level_dba)
    return np.interp(as_listed, curve["level_dba"], curve["fraction"])


def event_level(level_dba: ArrayLike, duration_s: ArrayLike) -> Floats:
    """Return the SEL of an event, of which the first two minutes count (Eq. 5.21)."""
    return np.asarray(level_dba) + to_db(np.minimum(duration_s, LONGEST_EVENT_S))


_BY_LEVEL = _above(40, lambda excess: excess / 35)
_BY_LOUDNESS = _above(40, lambda excess: 2 ** (excess / 10) / 11.31)
_SHIFT, _EVENTS = "person-dB", "events a night"

EFFECTS = {
    1: Effect("Hearing: share of dose", "Leq", "5.3", lambda x: np.minimum(dose(x), 1)),
    2: Effect("Hearing loss, 0.5-4 kHz", "Leq", "5.4", _above(70, lambda d: 0.025 * d**2), _SHIFT),
    3: Effect("Hearing loss, 4 kHz", "Leq", "5.5", _above(70, lambda d: 0.6 * d**1.2), _SHIFT),
    4: Effect("CHABA, outdoor source", "Ldn", "5.7", _chaba),
    5: Effect("CHABA, indoor source", "Ldn", "5.8", lambda x: _chaba(x + 15)),
    6: Effect("Fractional impact", "Ldn", "5.6", _above(55, lambda d: 0.05 * d)),
    7: Effect(
        "Alexandre-Barde energy", "Ldn", "5.9", _above(55, lambda d: (to_power(d) - 1) / 100)
    ),
    8: Effect(
        "Alexandre-Barde loudness", "Ldn", "5.10", _above(55, lambda d: (2 ** (d / 10) - 1) / 3)
    ),
    9: Effect(
        "Alexandre-Barde synthetic", "Ldn", "5.11", _above(55, lambda d: d * 2 ** (d / 10) / 80)
    ),
    10: Effect("Speech interference", SPEECH, "5.20", _sentences_lost),
    11: Effect("Mark VI level", "Mark VI", "5.12", _BY_LEVEL),
    12: Effect("Mark VI loudness", "Mark VI", "5.13", _BY_LOUDNESS),
    13: Effect("Mark VII level", "Mark VII", "5.14", _above(32, lambda d: d / 43)),
    14: Effect("Mark VII loudness", "Mark VII", "5.15", _above(32, lambda d: 2 ** (d / 9) / 14.81)),
    15: Effect("Zwicker level", "Zwicker", "5.16", _BY_LEVEL),
    16: Effect("Zwicker loudness", "Zwicker", "5.17", _BY_LOUDNESS),
    17: Effect("Perceived noise level", "PNL", "5.18", _BY_LEVEL),
    18: Effect("Perceived noisiness", "PNL", "5.19", _BY_LOUDNESS),
    19: Effect(
        "Sleep disruption", SLEEP, "5.22", lambda x: np.clip(0.0135 * x - 0.5, 0, 1), _EVENTS
    ),
    20: Effect("Awakening", SLEEP, "5.23", lambda x: np.clip(0.011 * x - 0.495, 0, 1), _EVENTS),
}


def weighted_population(levels_db: ArrayLike, people: ArrayLike, *, effect: int) -> Prediction:
    """Weigh groups of people by the level at which each lives (NBSIR 80-2137, Eqs. 5.1, 5.2).

    Parameters
    ----------
    levels_db, people : array_like
        For each group, its level in the effect's metric, and its size.
    effect : int
        From 1 to 20, as in `slm impact`.

    Examples
    --------
    >>> weighted_population([60, 75], [1000, 100], effect=6).values["weighted_population"]
    350.0
    """
    if effect not in EFFECTS:
        raise UsageError(f"effect = {effect}: must be a whole number from 1 to 20.")
    chosen, levels = EFFECTS[effect], checks.levels("levels_db", levels_db)
    counts = checks.weights("people", people, len(levels))
    weights = chosen.weight(levels)
    weighted = float(counts @ weights)
    groups = [
        {"group_level_db": level, "group_people": count, "weight": weight}
        for level, count, weight in np.column_stack([levels, counts, weights]).tolist()
    ]
    values = {
        "effect": chosen.title,
        "metric": chosen.metric,
        "people": float(counts.sum()),
        "weighted_population": weighted,
        "noise_impact_index": weighted / float(counts.sum()),
    }
    return Prediction(f"{REPORT}, Eqs. 5.1, 5.2 and {chosen.equation}", values, {"groups": groups})


def yearly_dose(
    level_dba: float, *, hours_per_day: float, days_per_year: float = 365
) -> Prediction:
    """Return the yearly Leq of a regular exposure, and its share of the allowed dose.

    From NBSIR 80-2137, 5.1.1. The allowance is the US EPA's 70 dBA all day, every day.

    Examples
    --------
    >>> round(yearly_dose(90, hours_per_day=2, days_per_year=25).values["yearly_leq_dba"], 1)
    67.6
    """
    hours = checks.within("hours_per_day", hours_per_day, 0, 24)
    days = checks.within("days_per_year", days_per_year, 0, 365)
    leq = checks.level("level_dba", level_dba) + to_db(hours * days / 8760)
    weight = float(EFFECTS[1].weight(leq))
    values = {
        "yearly_leq_dba": float(leq),
        "dose_percent": 100 * float(dose(leq)),
        "weight": weight,
        "equivalent_minutes_per_day": 1440 * weight,
    }
    return Prediction(f"{REPORT}, 5.1.1", values)
