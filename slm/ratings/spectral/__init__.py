"""Ratings from a spectrum: weighted levels, loudness, noisiness, speech and room criteria."""

from slm.ratings.spectral.annoyance import anl_estimate
from slm.ratings.spectral.estimates import estimate_rating
from slm.ratings.spectral.flyover import epnl, epnl_from_pnlt
from slm.ratings.spectral.loudness import zwicker
from slm.ratings.spectral.loudness_signal import zwicker_signal, zwicker_time
from slm.ratings.spectral.noisiness import pnl, pnlt
from slm.ratings.spectral.room_uses import room_criteria
from slm.ratings.spectral.rooms import nc, nr, pnc, rc
from slm.ratings.spectral.speech import ai, psil, sil
from slm.ratings.spectral.stevens import mark6, mark7
from slm.ratings.spectral.tonality import tones
from slm.ratings.spectral.weighted import weighted_level

__all__ = [
    "ai",
    "anl_estimate",
    "epnl",
    "epnl_from_pnlt",
    "estimate_rating",
    "mark6",
    "mark7",
    "nc",
    "nr",
    "pnc",
    "pnl",
    "pnlt",
    "psil",
    "rc",
    "room_criteria",
    "sil",
    "tones",
    "weighted_level",
    "zwicker",
    "zwicker_signal",
    "zwicker_time",
]
