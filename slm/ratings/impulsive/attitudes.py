"""Relations for social surveys of blast noise, from CERL TR N-167."""

import math

import numpy as np
from numpy.typing import ArrayLike

from slm.errors import InputError
from slm.levels import to_db
from slm.ratings.checks import check_positive, check_range
from slm.ratings.columns import as_column


def normalised_percent(approving_percent: float, others_percent: float) -> float:
    """Return the share highly annoyed, had 62 % of people approved of complaining (Papers 5, 7).

    The arguments are the shares highly annoyed among those who approve, and among the rest.

    >>> round(normalised_percent(45.9, 14.3), 1)
    33.9
    """
    for percent in (approving_percent, others_percent):
        check_range("A percentage", percent, 0, 100)
    return 0.62 * approving_percent + 0.38 * others_percent


def implied_shift_db(annoyed_ratio: float) -> float:
    """Return the change of level that a ratio of two shares highly annoyed implies (Paper 4).

    >>> round(implied_shift_db(2), 1)
    9.0
    """
    check_positive(annoyed_ratio=annoyed_ratio)
    return 30 * math.log10(annoyed_ratio)


def night_adjustment_db(event_ratios: ArrayLike, bothered_ratios: ArrayLike) -> float:
    """Return the night penalty that one or more sites imply (Papers 6 and 7).

    Each site has a day-to-night ratio of events, and one of the times that people were bothered.

    >>> round(night_adjustment_db([6.5, 88.1], [2.59, 2.63]), 1)
    12.6
    """
    events = as_column("event_ratios", np.atleast_1d(event_ratios))
    bothered = as_column("bothered_ratios", bothered_ratios, events.size)
    if not (events.size and np.all((events > 0) & (bothered > 0))):
        raise InputError("Give both ratios for each site, all above 0.")
    return float(to_db(np.mean(events / bothered)))


def final_percent(observed_percent: float, months: float) -> float:
    """Return the share highly annoyed in the end, from that some months after the noise began.

    The time constant of 6 months is a conjecture of Paper 7 (Table XI).

    >>> round(final_percent(17, 4.5))
    32
    """
    check_range("A percentage", observed_percent, 0, 100)
    check_positive(months=months)
    return min(100.0, observed_percent / -math.expm1(-months / 6))
