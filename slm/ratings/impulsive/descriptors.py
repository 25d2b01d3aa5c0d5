"""The ratings that need the waveform. Each takes the `Waveform` digest of a recording."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any

import numpy as np

from slm.errors import InputError
from slm.ratings.community.scales import detailed
from slm.ratings.entry import Evidence, Need, Options
from slm.ratings.impulsive import bursts, corrections, hearing
from slm.ratings.impulsive.waveform import Waveform
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import SILENT, finite

DESCRIPTORS = "EPA 550/9-79-103, pp. 2-8 to 2-14"
KI_IMPULSE, KI_TAKT = "DIN 45645-2", "TA Lärm; DIN 45641"
NO_PULSES = "no pulses"

_TAKT_S = 5.0
_INCIDENTAL_PERCENT = 10.0
_TIMES = ("duration", "rise", "a_duration", "b_duration")

Compute = Callable[[Evidence, Options], Rating]


def _of_waveform(unit: str, method: str) -> Callable[[Callable[..., Rating]], Compute]:
    """Make a catalogue function that deals with silence, and flags clipping."""

    def decorate(rate: Callable[[Waveform, Evidence], Rating]) -> Compute:
        @wraps(rate)
        def compute(evidence: Evidence, options: Options) -> Rating:
            waveform: Waveform = evidence[Need.PULSES]
            if waveform.silent:
                return Rating(None, unit, method, SILENT)
            rating = rate(waveform, evidence)
            if not waveform.overload:
                return rating
            pulses = waveform.pulses
            what = f"{pulses.clipped} of {pulses.count} pulses" if pulses.clipped else "the audio"
            return detailed(rating, clipped=True).warned(
                f"Clipped: {what}. Peaks, crest levels, kurtosis and what rests on them are only"
                " lower bounds."
            )

        return compute

    return decorate


def crest_levels(waveform: Waveform) -> dict[str, float | None]:
    """Return the four crest levels that the EPA report uses."""
    levels = waveform.levels
    return {
        "LApeak_minus_LASmax_db": finite(levels["LApeak"] - levels["LASmax"]),
        "LZpeak_minus_LZSmax_db": finite(levels["LZpeak"] - levels["LZSmax"]),
        "LCpeak_minus_LAeq_db": finite(levels["LCpeak"] - levels["LAeq"]),
        "peak_250Hz_minus_LASmax_db": finite(waveform.octave_peak_db - levels["LASmax"]),
    }


@_of_waveform("dB", DESCRIPTORS)
def rate_crest(waveform: Waveform, _: Evidence) -> Rating:
    """Return LZpeak − LZeq, with the other crest levels."""
    meaning = "LZpeak − LZeq. A tone gives 3 dB, and steady random noise 10 to 15 dB."
    value = finite(waveform.levels["LZpeak"] - waveform.levels["LZeq"])
    details: dict[str, Any] = crest_levels(waveform)
    if waveform.pulses.count and (a_crest_db := details["LApeak_minus_LASmax_db"]) is not None:
        details["as_blade_slap"] = corrections.blade_slap(a_crest_db)
    return Rating(value, "dB", DESCRIPTORS, None, meaning, details)


@_of_waveform("Hz", DESCRIPTORS)
def rate_pulses(waveform: Waveform, _: Evidence) -> Rating:
    """Return the repetition rate, with the median shape of the pulses and a list of them."""
    pulses = waveform.pulses
    details: dict[str, Any] = {"count": pulses.count}
    if not pulses.count:
        meaning = "Nothing brief stands out of the sound around it."
        return Rating(None, "Hz", DESCRIPTORS, NO_PULSES, meaning, details | {"pulses": []})
    details |= {"period_s": pulses.median("period_s"), "duty_cycle": pulses.duty}
    details["energy_share_percent"] = waveform.pulse_energy_percent
    details |= _shape(pulses.median)
    details |= {"type": _type(pulses.median("lobes")), "pulses": [*map(_row, pulses.rows)]}
    label = "one pulse" if pulses.count == 1 else f"{pulses.count} pulses"
    meaning = f"A pulse typically lasts {details['duration_ms']:.3g} ms."
    rating = Rating(pulses.rate_hz, "Hz", DESCRIPTORS, label, meaning, details, pulses.warnings)
    if round(pulses.rate_hz or 0, 1) > corrections.HIGHEST_RATE_HZ:
        return rating.warned(corrections.too_fast(pulses.rate_hz))
    return rating


@_of_waveform("", hearing.KURTOSIS_METHOD)
def rate_kurtosis(waveform: Waveform, _: Evidence) -> Rating:
    """Return the kurtosis, and the adjustment of LAeq for hearing risk."""
    rating, levels = hearing.kurtosis_of(waveform.windows), waveform.levels
    rating = detailed(rating, bandwidth_hz=waveform.sample_rate / 2)
    if waveform.unit == "dBFS":
        return rating
    adjustment_db = rating.details["adjustment_db"]
    rating = detailed(rating, adjusted_laeq_db=finite(levels["LAeq"] + adjustment_db))
    if adjustment_db >= 0.5 and (levels["LAeq"] < 70 or levels["LZpeak"] > 140):
        return rating.warned("The adjustment is doubtful below 70 dB(A) and for peaks over 140 dB.")
    return rating


@_of_waveform("dB", KI_IMPULSE)
def rate_ki_impulse(waveform: Waveform, _: Evidence) -> Rating:
    """Return LAIeq − LAeq, with Reichardt's LAI − LAS and the report's objective correction."""
    levels = waveform.levels
    details = {
        "LAImax_minus_LASmax_db": finite(levels["LAImax"] - levels["LASmax"]),
        "LAeq_minus_LASmax_db": finite(levels["LAeq"] - levels["LASmax"]),
    }
    meaning = "LAIeq − LAeq. Impulsive noise in industry typically gives 3 to 10 dB."
    value = finite(levels["LAIeq"] - levels["LAeq"])
    return Rating(value, "dB", KI_IMPULSE, None, meaning, details)


@_of_waveform("dB", KI_TAKT)
def rate_ki_takt(waveform: Waveform, _: Evidence) -> Rating:
    """Return LAFTeq − LAeq."""
    meaning = "LAFTeq − LAeq, the penalty for noise that is heard as impulsive."
    value = finite(waveform.levels["LAFT5eq"] - waveform.levels["LAeq"])
    rating = Rating(value, "dB", KI_TAKT, None, meaning)
    short = waveform.duration_s < _TAKT_S
    return rating.warned("There is less than one whole interval of 5 s.") if short else rating


@_of_waveform("dB", corrections.METHOD)
def rate_corrections(waveform: Waveform, evidence: Evidence) -> Rating:
    """Return the EPA report's corrections, or none if there are no pulses."""
    if not waveform.pulses.count:
        return _no_correction(corrections.METHOD)
    crests, varying = crest_levels(waveform), evidence[Need.ONSETS].fluctuation
    rating = corrections.impulse_corrections(
        crest_db=crests["LApeak_minus_LASmax_db"],
        rate_hz=waveform.pulses.rate_hz,
        octave_crest_db=crests["peak_250Hz_minus_LASmax_db"],
        helicopter_db=waveform.helicopter_db,
        peak_index=varying and varying.peak_index,
        sigma_db=varying and varying.sigma_db,
    )
    if waveform.pulses.count == 1:
        rating = rating.warned("The 7 dB is for repetitive impulses, and there is only one.")
    if (share := waveform.pulse_energy_percent) < _INCIDENTAL_PERCENT:
        rating = rating.warned(
            f"The pulses hold only {share:.2g} % of the sound's energy. Apply a correction only if"
            " they belong to the source, and are heard as its character."
        )
    return detailed(rating, **vars(varying)) if varying else rating


@_of_waveform("dB", bursts.METHOD)
def rate_bursts(waveform: Waveform, _: Evidence) -> Rating:
    """Return the models of burst loudness, for the median pulse."""
    duration_s, rate_hz = waveform.pulses.median("duration_s"), waveform.pulses.rate_hz
    if duration_s is None:
        return _no_correction(bursts.METHOD)
    return bursts.burst_corrections(
        min(duration_s, 1 / rate_hz) if rate_hz else duration_s, rate_hz
    )


@_of_waveform("dB", hearing.CHABA_METHOD)
def rate_chaba(waveform: Waveform, _: Evidence) -> Rating:
    """Return CHABA's limit, were the recording's pulses all those of a day."""
    pulses = waveform.pulses
    if not pulses.count:
        return Rating(None, "dB", hearing.CHABA_METHOD, NO_PULSES)
    kind = _type(pulses.median("lobes"))
    if kind is None:
        raise InputError("the pulses stand too little above the background to have a B duration.")
    name = f"{kind.lower()}_duration_s"
    duration: dict[str, Any] = {name: pulses.median(name)}
    rating = hearing.chaba_limit(count=pulses.count, **duration)
    peak_db = waveform.levels["LZpeak"]
    margin_db = (rating.value or 0) - peak_db
    side = "under" if margin_db >= 0 else "over"
    return replace(
        detailed(rating, count=pulses.count, **duration, peak_db=peak_db, margin_db=margin_db),
        meaning=f"The peak is {abs(margin_db):.1f} dB {side} this limit, if these are all of the"
        " day's impulses and they meet the ear head on.",
    )


def _no_correction(method: str) -> Rating:
    meaning = "No pulses were found, so there is no correction."
    return Rating(0.0, "dB", method, NO_PULSES, meaning, {"corrections": []})


def _type(lobes: float | None) -> str | None:
    """Return A for a pulse and at most one rebound within 20 dB of the peak; B if it rings on."""
    return None if lobes is None else "A" if lobes <= 2 else "B"


def _shape(field: Callable[[str], float | None]) -> dict[str, float | None]:
    seconds = {name: field(f"{name}_s") for name in _TIMES}
    shape = {f"{name}_ms": value and 1000 * value for name, value in seconds.items()}
    return shape | {name: field(name) for name in ("peak_db", "signal_to_noise_db")}


def _row(pulse: np.void) -> dict[str, Any]:
    shape = _shape(lambda name: finite(pulse[name]))
    return {"time_s": float(pulse["start_s"]), **shape, "clipped": bool(pulse["clipped"])}
