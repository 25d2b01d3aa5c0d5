"""The catalogue's entries for impulsive noise and blasts."""

from functools import partial
from typing import Any

from slm.ratings.community.options import DAYS
from slm.ratings.entry import Entry, Evidence, Need, Option, Options
from slm.ratings.impulsive import blast_levels, bursts, corrections, descriptors, hearing, prominent
from slm.ratings.impulsive.blast_annoyance import COMBINATIONS
from slm.ratings.impulsive.blast_options import BLAST_OPTIONS, BLAST_THRESHOLD, chosen
from slm.ratings.rating import Rating

_HOLD = Option(
    "pulse_hold",
    "duration",
    "Bursts closer than this are one pulse. Default: 25ms, except in a regular train.",
)
_RESCALE = Option(
    "rescale_discarded", "flag", "Let kept time stand for that discarded for wind.", False
)
_DNL = Option("dnl", "number", "The A-weighted DNL of other noise, to add to blasts.", metavar="DB")
_COMBINATION = Option(
    "blast_combination", "text", "How CDNL is added to --dnl.", "1981", COMBINATIONS
)
_SHIFT = Option(
    "blast_shift", "number", "Read the blast annoyance curve this much higher.", 0.0, metavar="DB"
)
_POPULATION = Option("population", "number", "The people who live at this CDNL.", metavar="N")
_COUNTING = (*BLAST_OPTIONS, DAYS, _RESCALE)


def _counting(evidence: Evidence, options: Options) -> tuple[Any, dict[str, Any]]:
    needs = (Need.BLASTS, Need.EVENTS, Need.LEVEL_HISTORY)
    return next(evidence[need] for need in needs if need in evidence), {
        "threshold_db": chosen(options, BLAST_THRESHOLD),
        "days": chosen(options, DAYS),
        "rescale_discarded": chosen(options, _RESCALE),
    }


def _cdnl(evidence: Evidence, options: Options) -> Rating:
    source, counting = _counting(evidence, options)
    return blast_levels.cdnl(
        source,
        **counting,
        dnl_db=chosen(options, _DNL),
        combination=chosen(options, _COMBINATION),
        shift_db=chosen(options, _SHIFT),
        population=chosen(options, _POPULATION),
    )


def _high_energy(evidence: Evidence, options: Options) -> Rating:
    source, counting = _counting(evidence, options)
    return blast_levels.high_energy_ldn(source, **counting)


_impulsive = partial(
    Entry, family="Impulsive noise", unit="dB", needs=(Need.PULSES,), absolute=False
)

ENTRIES = (
    _impulsive(
        id="prominence",
        title="Onset prominence",
        unit="",
        method=prominent.METHOD,
        purpose="How suddenly and how far the level rises, and the adjustment to LAeq for it.",
        needs=(Need.ONSETS, Need.LEVEL_HISTORY),
        compute=prominent.rate_prominence,
        options=prominent.ONSET_OPTIONS,
    ),
    _impulsive(
        id="pulses",
        title="Pulse repetition rate",
        unit="Hz",
        method=descriptors.DESCRIPTORS,
        purpose="Each pulse, with its duration, rise time, duty cycle, and A and B durations.",
        compute=descriptors.rate_pulses,
        also_uses=(Need.ONSETS,),
        options=(_HOLD,),
    ),
    _impulsive(
        id="crest",
        title="Crest level",
        method=descriptors.DESCRIPTORS,
        purpose="How far the peak stands above the rms level, with the report's four variants.",
        compute=descriptors.rate_crest,
    ),
    _impulsive(
        id="kurtosis",
        title="Kurtosis",
        unit="",
        method=hearing.KURTOSIS_METHOD,
        purpose="How peaky the waveform is, and the adjustment to LAeq for hearing risk.",
        compute=descriptors.rate_kurtosis,
    ),
    _impulsive(
        id="ki-impulse",
        title="Impulse penalty (I)",
        method=descriptors.KI_IMPULSE,
        purpose="LAIeq − LAeq, the penalty from the I time weighting, with LAI − LAS.",
        compute=descriptors.rate_ki_impulse,
    ),
    _impulsive(
        id="ki-takt",
        title="Takt penalty",
        method=descriptors.KI_TAKT,
        purpose="LAFTeq − LAeq, the penalty from the Fast maxima of 5 s intervals.",
        compute=descriptors.rate_ki_takt,
    ),
    _impulsive(
        id="impulse-corrections",
        title="Impulse correction",
        method=corrections.METHOD,
        purpose="The recommended +7 dB, beside the other corrections that the report compares.",
        compute=descriptors.rate_corrections,
        also_uses=(Need.ONSETS,),
        options=(_HOLD,),
    ),
    _impulsive(
        id="burst-loudness",
        title="Burst loudness",
        method=bursts.METHOD,
        purpose="How much louder and noisier bursts are than their Leq, by several models.",
        compute=descriptors.rate_bursts,
        options=(_HOLD,),
        by_default=False,
    ),
    _impulsive(
        id="chaba",
        title="CHABA peak limit",
        method=hearing.CHABA_METHOD,
        purpose="A historical limit on the peak level, from the pulses' duration and number.",
        compute=descriptors.rate_chaba,
        options=(_HOLD,),
        absolute=True,
        by_default=False,
    ),
    Entry(
        id="cdnl",
        title="Blast day-night level",
        family="Blasts",
        unit="dB(C)",
        method=blast_levels.METHOD,
        purpose="Blasts and sonic booms over the day, with the zone and the share highly annoyed.",
        needs=(Need.BLASTS, Need.EVENTS, Need.LEVEL_HISTORY),
        compute=_cdnl,
        options=(*_COUNTING, _DNL, _COMBINATION, _SHIFT, _POPULATION),
        # Only the user knows that the bangs in a recording, or a log's LCeq, are blasts.
        default_up_to_s=0,
        applies=lambda rating: "events_counted" in rating.details,
    ),
    Entry(
        id="high-energy",
        title="High-energy level",
        family="Blasts",
        unit="dB",
        method=blast_levels.HIGH_ENERGY_METHOD,
        purpose="Blasts as the A-weighted day-night level that annoys as much.",
        needs=(Need.BLASTS, Need.EVENTS),
        compute=_high_energy,
        options=_COUNTING,
        by_default=False,
    ),
)
