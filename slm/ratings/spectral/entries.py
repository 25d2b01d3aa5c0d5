"""The catalogue's entries for the ratings of a spectrum."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from slm.ratings.entry import Entry, Evidence, Need, Options
from slm.ratings.rating import Rating
from slm.ratings.spectral import (
    annoyance,
    estimates,
    flyover,
    loudness,
    loudness_signal,
    noisiness,
    rooms,
    speech,
    stevens,
    tonality,
    weighted,
)
from slm.ratings.spectral import options as flags

_Compute = Callable[[Evidence, Options], Rating]

_HOUR_S = 3600
_TONE_FLAGS = (flags.EDITION, flags.HELICOPTER, flags.SHARED_TONES)


def _of_spectrum(
    rate: Callable[..., Rating], arguments: Callable[[Options], dict[str, Any]] = lambda _: {}
) -> _Compute:
    return lambda evidence, options: rate(evidence[Need.SPECTRUM], **arguments(options))


def _level(weighting: str) -> _Compute:
    return _of_spectrum(partial(weighted.weighted_level, weighting=weighting))


def _noy_edition(options: Options) -> dict[str, Any]:
    return {"edition": "cr2376" if options["edition"] == "handbook" else "far36"}


def _tone_arguments(options: Options) -> dict[str, Any]:
    return _noy_edition(options) | {name: options[name] for name in ("helicopter", "shared_tones")}


def _nc_arguments(options: Options) -> dict[str, Any]:
    edition = "1957" if options["edition"] == "handbook" else "2019"
    return {"edition": edition, "room": options["room"]}


def _ai_arguments(options: Options) -> dict[str, Any]:
    return {"speech_level_db": options["speech_level"], "loudspeaker": options["loudspeaker"]}


def _zwicker(evidence: Evidence, options: Options) -> Rating:
    if Need.LOUDNESS in evidence:
        return loudness_signal.rate_stationary(evidence[Need.LOUDNESS])
    return loudness.zwicker(evidence[Need.SPECTRUM], field=options["field"])


def _zwicker_time(evidence: Evidence, options: Options) -> Rating:
    return loudness_signal.rate_time_varying(evidence[Need.LOUDNESS], trace=options["trace"])


def _epnl(evidence: Evidence, options: Options) -> Rating:
    if Need.SPECTRUM_HISTORY in evidence:
        return flyover.epnl(evidence[Need.SPECTRUM_HISTORY], **_tone_arguments(options))
    return flyover.epnl_from_log(evidence[Need.LEVEL_HISTORY], **_noy_edition(options))


def _is_one_whole_event(rating: Rating) -> bool:
    details = rating.details
    return rating.value is not None and not (details["truncated"] or details["several_events"])


def _estimate(target: str, source: str, title: str, rate_source: _Compute) -> Entry:
    def compute(evidence: Evidence, options: Options) -> Rating:
        known = rate_source(evidence, options)
        if known.value is None:
            return replace(known, unit=estimates.UNITS[target], method=estimates.METHOD, details={})
        estimate = estimates.estimate_rating(known.value, source=source, target=target)
        return estimate.warned(*known.warnings)

    return Entry(
        id=f"{target}-estimate",
        title=title,
        family="Approximate conversions",
        unit=estimates.UNITS[target],
        method=estimates.METHOD,
        purpose=f"A rule of thumb from {source}, to compare with old reports. Prefer {target}.",
        needs=(Need.SPECTRUM,),
        compute=compute,
        by_default=False,
    )


_LEVELS = {
    "Z": "The level of all the sound, with no frequency weighting.",
    "A": "The usual single figure for loudness, annoyance and risk to hearing.",
    "B": "An old weighting for moderately loud sound.",
    "C": "Nearly flat; well above the A-level, it shows low-frequency noise.",
    "D": "A quick guide to the perceived noise level of aircraft.",
    "E": "A quick guide to Stevens's Mark VII perceived level.",
}
_loudness = partial(Entry, family="Loudness", needs=(Need.SPECTRUM,))
_noisiness = partial(Entry, family="Noisiness and tones", needs=(Need.SPECTRUM,))
_speech = partial(Entry, family="Speech", needs=(Need.SPECTRUM,))
_rooms = partial(Entry, family="Room criteria", needs=(Need.SPECTRUM,))

ENTRIES: tuple[Entry, ...] = (
    *(
        Entry(
            id="oaspl" if weighting == "Z" else f"{weighting.lower()}-level",
            title="Overall level" if weighting == "Z" else f"{weighting}-weighted level",
            family="Weighted levels",
            unit=weighted.unit(weighting),
            method=weighted.METHODS[weighting],
            purpose=purpose,
            needs=(Need.SPECTRUM,),
            compute=_level(weighting),
        )
        for weighting, purpose in _LEVELS.items()
    ),
    _loudness(
        id="zwicker",
        title="Zwicker loudness level",
        unit="phon",
        method=f"{loudness.STANDARD}, stationary",
        purpose="How loud a steady sound is, tones included. Needs thirds, 25 Hz to 12.5 kHz.",
        needs=(Need.LOUDNESS, Need.SPECTRUM),
        compute=_zwicker,
        options=(flags.FIELD,),
    ),
    _loudness(
        id="zwicker-time",
        title="Time-varying loudness",
        unit="sone",
        method=f"{loudness.STANDARD}, time-varying",
        purpose="How loud a changing sound is: N5, the loudness exceeded for 5 % of the time.",
        needs=(Need.LOUDNESS,),
        compute=_zwicker_time,
        options=(flags.FIELD, flags.TRACE),
        default_up_to_s=_HOUR_S,
    ),
    _loudness(
        id="mark6",
        title="Stevens Mark VI",
        unit="phon",
        method=stevens.MARK6_METHOD,
        purpose="The loudness level of steady noise without tones, in a diffuse field.",
        compute=_of_spectrum(stevens.mark6),
    ),
    _loudness(
        id="mark7",
        title="Stevens Mark VII",
        unit="PLdB",
        method=stevens.MARK7_METHOD,
        purpose="Perceived level: loudness and noisiness on one scale, which doubles every 9 dB.",
        compute=_of_spectrum(stevens.mark7),
    ),
    _noisiness(
        id="pnl",
        title="Perceived noise level",
        unit="PNdB",
        method=noisiness.EDITIONS["far36"],
        purpose="How noisy broadband sound is. Needs thirds, 80 Hz to 10 kHz, or octaves.",
        compute=_of_spectrum(noisiness.pnl, _noy_edition),
        options=(flags.EDITION,),
    ),
    _noisiness(
        id="pnlt",
        title="Tone-corrected PNL",
        unit="PNdB",
        method=noisiness.EDITIONS["far36"],
        purpose="PNL plus a penalty for the strongest tone. Needs thirds, 80 Hz to 10 kHz.",
        compute=_of_spectrum(noisiness.pnlt, _tone_arguments),
        options=_TONE_FLAGS,
    ),
    _noisiness(
        id="epnl",
        title="Effective PNL",
        unit="EPNdB",
        method=noisiness.EDITIONS["far36"],
        purpose="One flyover, with tones and duration. Needs Slow thirds every 0.5 s, or PNLT.",
        needs=(Need.SPECTRUM_HISTORY, Need.LEVEL_HISTORY),
        compute=_epnl,
        options=_TONE_FLAGS,
        default_up_to_s=_HOUR_S,
        applies=_is_one_whole_event,
    ),
    _noisiness(
        id="anl",
        title="Annoyance level (estimate)",
        unit="dB",
        method=annoyance.METHOD,
        purpose="Wells's rating index of each third, and an estimate of ANL, whose sum is lost.",
        compute=_of_spectrum(annoyance.anl_estimate),
    ),
    _noisiness(
        id="tones",
        title="Tone survey",
        unit="tones",
        method=tonality.METHOD,
        purpose="Finds the thirds that stand out from both their neighbours.",
        compute=_of_spectrum(tonality.tones),
    ),
    _speech(
        id="ai",
        title="Articulation index",
        unit="",
        method=speech.AI_METHOD,
        purpose="The share of speech that is heard above steady noise, from 0 to 1.",
        compute=_of_spectrum(speech.ai, _ai_arguments),
        options=(flags.SPEECH_LEVEL, flags.LOUDSPEAKER),
    ),
    _speech(
        id="sil",
        title="Speech interference level",
        unit="dB",
        method=speech.SIL_METHOD,
        purpose="How far a voice carries in steady noise. Needs the octaves, 500 Hz to 4 kHz.",
        compute=_of_spectrum(speech.sil),
    ),
    _speech(
        id="psil",
        title="Preferred-octave SIL",
        unit="dB",
        method=speech.PSIL_METHOD,
        purpose="The older form of SIL. Needs the octaves, 500 Hz to 2 kHz.",
        compute=_of_spectrum(speech.psil),
    ),
    _rooms(
        id="nc",
        title="Noise criterion",
        unit="NC",
        method=rooms.METHODS["nc_2019"],
        purpose="Whether steady noise, such as ventilation, suits the use of a room.",
        compute=_of_spectrum(rooms.nc, _nc_arguments),
        options=(flags.EDITION, flags.ROOM),
    ),
    _rooms(
        id="pnc",
        title="Preferred noise criterion",
        unit="PNC",
        method=rooms.METHODS["pnc"],
        purpose="Like NC, but stricter about rumble and hiss.",
        compute=_of_spectrum(rooms.pnc, lambda options: {"room": options["room"]}),
        options=(flags.ROOM,),
    ),
    _rooms(
        id="nr",
        title="Noise rating",
        unit="NR",
        method=rooms.METHODS["nr"],
        purpose="The European counterpart of NC, used for building services.",
        compute=_of_spectrum(rooms.nr),
    ),
    _rooms(
        id="rc",
        title="Room criterion, Mark II",
        unit="RC",
        method=rooms.METHODS["rc"],
        purpose="The level and balance of ventilation noise. Needs the octaves, 31.5 Hz to 4 kHz.",
        compute=_of_spectrum(rooms.rc),
    ),
    _estimate("pnl", "d-level", "PNL from the D-level", _level("D")),
    _estimate("mark7", "mark6", "Mark VII from Mark VI", _of_spectrum(stevens.mark6)),
    _estimate("nc", "a-level", "NC from the A-level", _level("A")),
    _estimate("pnc", "a-level", "PNC from the A-level", _level("A")),
)
