"""How far speech carries in noise, by the speech interference level (ISO 9921)."""

import math

from slm.errors import InputError, UsageError
from slm.models import checks
from slm.models.prediction import Prediction, Row
from slm.ratings.spectral.speech import sil
from slm.ratings.spectrum import Spectrum

VOICES_DBA = {"relaxed": 54.0, "normal": 60.0, "raised": 66.0, "loud": 72.0, "very loud": 78.0}
"""At 1 m."""

_METHOD = "ISO 9921, in a free field; a stand-in for Davis & Masten, Fig. 15-18"
_FAIR_DB = 10.0
_QUALITIES_DB = {"good": 15.0, "fair": _FAIR_DB, "poor": 3.0, "bad": -math.inf}
_EXCELLENT_DB = 21.0
_SIL_BELOW_A_DB = 8.0
_NOISE_RANGE_DB = (0.0, 160.0)


def predict_speech(
    spectrum: Spectrum | None = None,
    *,
    sil_db: float | None = None,
    noise_dba: float | None = None,
    distance_m: float | None = None,
) -> Prediction:
    """Predict how far each voice is fairly understood, and how well at a distance.

    Parameters
    ----------
    spectrum, sil_db, noise_dba
        The noise, as one of: bands that cover the octaves from 500 Hz to 4 kHz, the mean of those
        octaves, or an A-weighted level.
    distance_m : float, optional
        From the talker to the listener.

    Examples
    --------
    >>> round(predict_speech(noise_dba=73, distance_m=6).values["voice_needed_dba"], 1)
    90.6
    """
    level_db, warnings = _interference(spectrum, sil_db, noise_dba)
    values: Row = {"sil_db": level_db}
    voices: list[Row] = [
        {"voice": voice, "voice_dba": dba, "range_m": 10 ** ((dba - level_db - _FAIR_DB) / 20)}
        for voice, dba in VOICES_DBA.items()
    ]
    if distance_m is not None:
        spreading_db = 20 * math.log10(checks.positive("distance_m", distance_m))
        values.update(distance_m=distance_m, voice_needed_dba=level_db + _FAIR_DB + spreading_db)
        for row in voices:
            margin_db = row["voice_dba"] - spreading_db - level_db
            row.update(margin_db=margin_db, intelligibility=_quality(margin_db))
    return Prediction(_METHOD, values, {"voices": voices}, warnings)


def _interference(
    spectrum: Spectrum | None, sil_db: float | None, noise_dba: float | None
) -> tuple[float, tuple[str, ...]]:
    if sum(each is not None for each in (spectrum, sil_db, noise_dba)) != 1:
        raise UsageError("Give the noise as exactly one of noise_dba, sil_db and `spectrum`.")
    if noise_dba is not None:
        level_db = checks.within("noise_dba", noise_dba, *_NOISE_RANGE_DB) - _SIL_BELOW_A_DB
        return level_db, ("Unconfirmed: without a spectrum, SIL is estimated as LA - 8 dB.",)
    if spectrum is None:
        return checks.within("sil_db", sil_db or 0, *_NOISE_RANGE_DB), ()
    rating = sil(spectrum)
    if rating.value is None:
        raise InputError("an octave from 500 Hz to 4 kHz is silent. Give a measurement of noise.")
    return rating.value, rating.warnings


def _quality(margin_db: float) -> str:
    settled = round(margin_db, 9)
    if settled > _EXCELLENT_DB:
        return "excellent"
    return next(quality for quality, least in _QUALITIES_DB.items() if settled >= least)
