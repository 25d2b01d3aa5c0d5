"""How noise interferes with speech: the articulation index, SIL and PSIL."""

from numbers import Real

import numpy as np

from slm.errors import InputError, UsageError
from slm.levels import Floats, energy_sum
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import HANDBOOK, SILENT, by_band, require, require_octaves
from slm.ratings.spectral.tonality import tone_warnings
from slm.ratings.spectrum import Spectrum
from slm.ratings.tables import load_table

AI_METHOD = f"ANSI S3.5-1969 ({HANDBOOK})"
SIL_METHOD = f"ANSI S12.65; distances from {HANDBOOK}, Table SIL-I"
PSIL_METHOD = f"{HANDBOOK}, three octaves; distances from Table SIL-I"
NORMAL_SPEECH_DB = 65.0

_PEAKS_ABOVE_RMS_DB = 12.0
_SPEECH_RANGE_DB = (0.0, 140.0)
_LOUDSPEAKER_LEVELS_DB = np.arange(85, 131, 5)
_LOUDSPEAKER_LOSSES_DB = (0, 2, 4, 7, 11, 15, 19, 23, 27, 30)
_VOICES_AT_1_FT_DB = {"normal": 67, "raised": 73, "very loud": 79, "shouting": 85}
_FOOT_M = 0.3048
_TABLE_RANGE_M = (0.5 * _FOOT_M, 12 * _FOOT_M)


def ai(
    noise: Spectrum,
    *,
    speech_level_db: float = NORMAL_SPEECH_DB,
    speech_peaks: Spectrum | None = None,
    response: Spectrum | None = None,
    loudspeaker: bool = False,
) -> Rating:
    """Return the articulation index, from 0 to 1, for male talkers in steady noise.

    Parameters
    ----------
    noise : Spectrum
        Thirds from 200 Hz to 5 kHz, or octaves from 250 Hz to 4 kHz.
    speech_level_db : float
        The long-term rms level of the standard speech spectrum at the listener.
    speech_peaks : Spectrum, optional
        Measured speech to use instead, in the bands of the noise: its rms levels plus 12 dB.
    response : Spectrum, optional
        The gain in dB of a sound system, in the bands of the noise.
    loudspeaker : bool
        The speech comes from a loudspeaker in a reverberant room, where high levels help less.

    Examples
    --------
    >>> round(ai(Spectrum([250, 500, 1000, 2000, 4000], [60, 62, 60, 55, 45])).value, 2)
    0.32
    """
    check_speech_level(speech_level_db)
    kind = "octave" if noise.fraction == 1 else "third"
    table = load_table(__package__, "articulation").where(bands=kind)
    bands_hz, threshold = table["f_hz"], table["threshold_db"]
    masking = np.maximum(require(noise, bands_hz, "AI"), threshold)
    peaks = table["speech_peak_db"] + speech_level_db - NORMAL_SPEECH_DB
    if speech_peaks is not None:
        peaks = _in_bands_of(noise, speech_peaks, bands_hz, "speech")
        speech_level_db = energy_sum(speech_peaks.levels_db) - _PEAKS_ABOVE_RMS_DB
    if response is not None:
        peaks = peaks + _in_bands_of(noise, response, bands_hz, "response")
    if loudspeaker:
        peaks = peaks - np.interp(speech_level_db, _LOUDSPEAKER_LEVELS_DB, _LOUDSPEAKER_LOSSES_DB)
    audible = np.clip(np.minimum(peaks, table["max_db"]) - masking, 0, 30)
    warnings = tone_warnings(noise.between(160, 6300), "AI")
    if (masking - threshold).max() > 84:
        warnings.append("The noise is over 84 dB above threshold, and masks more than AI allows.")
    if kind == "octave" and (peaks > table["max_db"]).any():
        warnings.append("The speech reaches the limit of tolerance, which is an estimate.")
    return Rating(
        float(table["weight"] @ audible),
        "",
        f"{AI_METHOD}, from {kind}s",
        details={
            "speech_level_db": float(speech_level_db),
            "loudspeaker": bool(loudspeaker),
            "speech_above_noise_db": by_band(bands_hz, audible),
        },
    ).warned(*noise.warnings, *warnings)


def sil(spectrum: Spectrum) -> Rating:
    """Return the speech interference level in dB: the mean of the octaves from 500 Hz to 4 kHz.

    `details["voices"]` says how far each voice carries at an AI of about 0.4.

    Examples
    --------
    >>> sil(Spectrum([500, 1000, 2000, 4000], [62, 60, 55, 45])).value
    55.5
    """
    level = float(require_octaves(spectrum, 500, 4000, "SIL").mean())
    return _with_distances(level, level, SIL_METHOD).warned(*spectrum.warnings)


def psil(spectrum: Spectrum) -> Rating:
    """Return the preferred-octave SIL in dB: the mean of the octaves at 500 Hz, 1 and 2 kHz.

    The table of talking distances is for four octaves, so it takes 4 kHz too where that is given.

    Examples
    --------
    >>> psil(Spectrum([500, 1000, 2000], [62, 60, 55])).value
    59.0
    """
    level = float(require_octaves(spectrum, 500, 2000, "PSIL").mean())
    if spectrum.octaves().lacks([4000]):
        return _with_distances(level, level, PSIL_METHOD).warned(
            *spectrum.warnings, "Without the 4000 Hz octave, the distances take PSIL for SIL."
        )
    four_octaves = float(require_octaves(spectrum, 500, 4000, "PSIL").mean())
    return _with_distances(level, four_octaves, PSIL_METHOD).warned(*spectrum.warnings)


def check_speech_level(level_db: float) -> None:
    """Refuse a level that no voice or loudspeaker has."""
    lowest, highest = _SPEECH_RANGE_DB
    if not (isinstance(level_db, Real) and lowest <= level_db <= highest):
        raise UsageError(
            f"A speech level of {level_db} dB makes no sense; give {lowest:g} to"
            f" {highest:g} dB. A normal voice is about {NORMAL_SPEECH_DB:g} dB at 1 m."
        )


def _in_bands_of(noise: Spectrum, other: Spectrum, bands_hz: Floats, name: str) -> Floats:
    if other.fraction != noise.fraction:
        raise InputError(f"the {name} and the noise must both be in thirds or both in octaves.")
    return require(other, bands_hz, f"the {name} for AI")


def _with_distances(level_db: float, sil_db: float, method: str) -> Rating:
    if level_db == -np.inf:
        return Rating(None, "dB", method, label=f"an octave is {SILENT}")
    if sil_db < 0:
        return Rating(level_db, "dB", method, meaning="The noise is too faint to mask speech.")
    distances = {
        voice: _FOOT_M * 10 ** ((limit - sil_db) / 20)
        for voice, limit in _VOICES_AT_1_FT_DB.items()
    }
    nearest, furthest = _TABLE_RANGE_M
    beyond = [voice for voice, metres in distances.items() if not nearest <= metres <= furthest]
    if distances["normal"] > furthest:
        meaning = f"A normal voice is understood at over {furthest:.1f} m."
    elif distances["shouting"] < nearest:
        meaning = f"Not even a shout is understood at {nearest:.2f} m."
    else:
        reaches = [
            f"{metres:.2g} m ({voice})"
            for voice, metres in distances.items()
            if voice not in beyond
        ]
        meaning = f"Speech is just understood at {', '.join(reaches)}."
    voices = [
        {"voice": voice, "distance_m": metres, "extrapolated": voice in beyond}
        for voice, metres in distances.items()
    ]
    return Rating(level_db, "dB", method, meaning=meaning, details={"voices": voices})
