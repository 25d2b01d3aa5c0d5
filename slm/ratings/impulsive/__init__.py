"""Ratings of impulsive noise and blasts.

The lesser relations of the two reports are in the modules `trains`, `booms` and `attitudes`.
"""

from slm.ratings.impulsive.blast_annoyance import (
    combined_dnl,
    land_use_zone,
    percent_highly_annoyed,
    weighted_population,
)
from slm.ratings.impulsive.blast_levels import cdnl, high_energy_ldn
from slm.ratings.impulsive.bursts import burst_corrections
from slm.ratings.impulsive.corrections import impulse_corrections
from slm.ratings.impulsive.hearing import chaba_limit
from slm.ratings.impulsive.prominent import prominence
from slm.ratings.impulsive.screening import WindLog, screen_blasts
from slm.ratings.impulsive.trains import needle_leq

__all__ = [
    "WindLog",
    "burst_corrections",
    "cdnl",
    "chaba_limit",
    "combined_dnl",
    "high_energy_ldn",
    "impulse_corrections",
    "land_use_zone",
    "needle_leq",
    "percent_highly_annoyed",
    "prominence",
    "screen_blasts",
    "weighted_population",
]
