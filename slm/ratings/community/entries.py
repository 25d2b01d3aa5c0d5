"""The catalogue's entries for community and workplace noise."""

from collections.abc import Callable
from functools import partial
from typing import Any

from slm.ratings import community
from slm.ratings.community import computing, descriptors
from slm.ratings.community import options as o
from slm.ratings.community.adjusted import BS_METHOD, ISO_METHOD, RESIDUAL_METHOD
from slm.ratings.community.computing import Compute, calling, with_response
from slm.ratings.community.day_levels import CNEL_METHOD, LDEN_METHOD, LDN_METHOD
from slm.ratings.community.dosimetry import DOSE_RULES
from slm.ratings.community.scales import TEXTBOOK
from slm.ratings.entry import Entry, Need, Option
from slm.ratings.event_options import EVENT_OPTIONS
from slm.ratings.impulsive.prominent import ONSET_OPTIONS
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import HANDBOOK

_LEVELS, _EVENTS = (Need.LEVEL_HISTORY,), (Need.EVENTS,)
_EITHER = (*_LEVELS, *_EVENTS)
_ANY = (Need.LEVEL_HISTORY, Need.SPECTRUM, Need.EVENTS)
_COUNTING = (o.DAYS, o.SAMPLED, o.SPLIT_DAYS, *EVENT_OPTIONS)
_CHARACTER = (o.TONAL, o.IMPULSIVE, o.ON_TIME, o.TIME_OF_DAY, *ONSET_OPTIONS)
_BY_DAY = {"split_days_h": o.SPLIT_DAYS}
_BY_PERIOD = {"starts_h": o.PERIODS, **_BY_DAY}
_WEIGHTED = {"penalties_db": o.PENALTIES, "days": o.DAYS, **_BY_PERIOD}
_BRIEF_S = 600


def _entry(
    family: str,
    id_: str,
    title: str,
    method: str | int,
    purpose: str,
    compute: Compute,
    **fields: Any,
) -> Entry:
    """Return an entry. A number for the method is a page of the handbook."""
    method = f"{HANDBOOK}, p. {method}" if isinstance(method, int) else method
    fields = {"unit": "dB(A)", "needs": _LEVELS, **fields}
    return Entry(
        id=id_,
        title=title,
        family=family,
        method=method,
        purpose=purpose,
        compute=compute,
        **fields,
    )


def _plain(
    family: str,
    id_: str,
    title: str,
    method: str | int,
    purpose: str,
    function: Callable[..., Rating],
    keywords: dict[str, Option],
    *,
    response: str = "",
    counted: bool = False,
    **fields: Any,
) -> Entry:
    """Return the entry of a function whose keywords are options."""
    needs = fields.get("needs", _LEVELS)
    compute, options = calling(function, needs, keywords, counted=counted), (*keywords.values(),)
    if response:
        compute, options = with_response(compute, response), (*options, o.SOURCE)
    options += _COUNTING if counted else EVENT_OPTIONS if needs == _EVENTS else ()
    return _entry(family, id_, title, method, purpose, compute, options=options, **fields)


def _spans_an_hour(rating: Rating) -> bool:
    """Keep the ratings of a day from a short recording, unless they are asked for."""
    return rating.details.get("span_h", 1) >= 0.99


def _lasts(rating: Rating) -> bool:
    return rating.details.get("duration_s", _BRIEF_S) >= _BRIEF_S


def _is_exposure(rating: Rating) -> bool:
    """Give a dose for an hour or more, or for less if it is loud enough to matter."""
    details = rating.details
    missed = any(not row["met"] for row in details["criteria"])
    return missed or details["measured_h"] >= 0.99 or details["projected_dose_percent"] >= 25


def _has_flights(rating: Rating) -> bool:
    return rating.value is not None and _spans_an_hour(rating)


_time = partial(_plain, "Over time")
_day = partial(_plain, "Whole day", needs=_EITHER, applies=_spans_an_hour)
_period = partial(_day, applies=lambda r: "coverage_percent" in r.details and _spans_an_hour(r))
_aircraft = partial(
    _plain, "Aircraft", needs=_EVENTS, unit="PNdB", counted=True, applies=_has_flights
)
_assessment = partial(
    _entry, "Assessment", needs=_ANY, also_uses=(Need.SPECTRUM, Need.ONSETS), by_default=False
)
_criteria = partial(_entry, "Criteria", by_default=False)


def _percentile(percent: int, purpose: str) -> Entry:
    title, function = f"Level exceeded {percent} %", partial(community.ln, percent=percent)
    return _time(f"l{percent}", title, TEXTBOOK, purpose, function, _BY_DAY)


def _dose(rule: str, title: str, purpose: str) -> Entry:
    protectors = {"attenuation_db": o.ATTENUATION} if rule == "lex" else {"nrr_db": o.NRR}
    function, keywords = partial(community.dose, rule=rule), {"shift_s": o.SHIFT, **protectors}
    return _plain(
        "Workplace",
        rule,
        title,
        DOSE_RULES[rule].method,
        purpose,
        function,
        keywords | _BY_DAY,
        applies=_is_exposure,
    )


# fmt: off
ENTRIES = (
    _time("leq", "Equivalent level", 100, "The steady level with the same energy.",
          community.leq, _BY_DAY),
    _percentile(10, "The louder moments, as of passing traffic."),
    _percentile(50, "The median level."),
    _percentile(90, "The background level."),
    _time("sel", "Sound exposure level", 104, "All the energy, packed into one second.",
          community.sel, {}),
    _time("senel", "Single event level", 104, "The exposure of one event, above a threshold.",
          community.senel,
          {"threshold_db": o.FLOOR, "limit_db": o.SENEL_LIMIT, "down_db": o.SENEL_DOWN},
          applies=lambda r: r.details["whole_event"] and r.details["duration_s"] <= _BRIEF_S),
    _time("hnl", "Hourly noise level", 114, "The level of each hour, and of the loudest.",
          community.hnl, {"threshold_db": o.FLOOR}, needs=_EITHER, applies=_lasts),
    _time("npl", "Noise pollution level", 218, "Leq, plus a penalty for its fluctuation.",
          community.npl, _BY_DAY, applies=_lasts),
    _time("tni", "Traffic noise index", 290, "The background, plus four times the spread.",
          community.tni, _BY_DAY, applies=_lasts),
    _time("q", "Mean annoyance level", 236, "A mean that trades 4 dB for twice the time.",
          community.q, _BY_DAY, applies=_lasts),
    _time("noise-type", "Type of noise", TEXTBOOK,
          "Impulse, continuous, intermittent or fluctuating.", community.noise_type,
          {"spread": o.SPREAD}, needs=(Need.SHORT_LEVELS, *_LEVELS), unit="", absolute=False,
          default_up_to_s=3600),

    _day("lden", "Day-evening-night level", LDEN_METHOD,
         "The EU's 24 h level: 5 dB more in the evening, 10 dB at night.",
         community.lden, _WEIGHTED, response="Lden"),
    _period("lday", "Day level", LDEN_METHOD, "LAeq from 07:00 to 19:00.",
            community.lday, _BY_PERIOD | {"days": o.DAYS}),
    _period("levening", "Evening level", LDEN_METHOD, "LAeq from 19:00 to 23:00.",
            community.levening, _BY_PERIOD | {"days": o.DAYS}),
    _period("lnight", "Night level", LDEN_METHOD, "LAeq from 23:00 to 07:00, with no penalty.",
            community.lnight, _BY_PERIOD | {"days": o.DAYS}, response="Lnight"),
    _day("ldn", "Day-night level", LDN_METHOD, "The US 24 h level: 10 dB more from 22:00 to 07:00.",
         community.ldn, _WEIGHTED, response="Ldn"),
    _day("cnel", "Community noise level", CNEL_METHOD,
         "California's 24 h level: Ldn with the evening counted three times.",
         community.cnel, _WEIGHTED),

    _aircraft("nef", "Noise exposure forecast", 206, "A day's EPNL, for planning around airports.",
              community.nef, {}, unit="NEF"),
    _aircraft("tnel", "Total noise exposure", 212, "The EPNL of all the flights together.",
              community.tnel, {}, counted=False, by_default=False),
    _aircraft("ecpnl", "Continuous PNL", 212, "TNEL spread over the day.",
              community.ecpnl, {}, by_default=False),
    _aircraft("wecpnl", "Weighted continuous PNL", 212, "ICAO's index, with night and season.",
              community.wecpnl, {"season_db": o.SEASON}),
    _aircraft("isopsophic", "Isopsophic index", 230, "France's index N, from PNLmax.",
              community.isopsophic, {}),
    _aircraft("nni", "Noise and number index", 286, "Britain's index, for a day or a night.",
              community.nni, {"starts_h": o.PERIODS}, unit="NNI"),
    _aircraft("ni", "Noisiness index", 244, "South Africa's index, from A-levels and durations.",
              community.ni, {"season_db": o.SEASON, "periods": o.NI_PERIODS}, unit="dB(A)"),
    _aircraft("kosten", "Total noise load B", 256, "The Dutch index: the percentage of nuisance.",
              community.kosten, {"threshold_db": o.FLOOR}, unit="Ke"),
    _aircraft("cnr-aircraft", "Composite rating, aircraft", 184,
              "PNLmax with steps for the number of flights and the night.", community.cnr_aircraft,
              {"winter_only": o.WINTER, "on_base": o.ON_BASE}, unit="CNR"),
    _entry("Aircraft", "conversions", "Approximate conversions", 324,
           "Every aircraft index, estimated from one that the events allow.",
           computing.rate_conversions, needs=_EVENTS, options=_COUNTING, by_default=False),

    _assessment("lr", "Rating level, 1971", 262, "The response to a level and its character.",
                descriptors.rate_lr,
                options=(*_CHARACTER, o.DISTRICT, o.BASIC, o.RESIDUAL, o.PERIODS, o.DAYS)),
    _assessment("nr-community", "NR assessment", 272, "As the rating level, from NR curves.",
                descriptors.rate_nr, needs=(Need.SPECTRUM,), also_uses=(*_LEVELS, Need.ONSETS),
                unit="NR", options=(*_CHARACTER, o.DISTRICT, o.BASIC, o.PERIODS)),
    _assessment("cnr", "Composite noise rating", 170, "The response, as a letter from A to M.",
                descriptors.rate_cnr, needs=(Need.SPECTRUM, *_EITHER), unit="",
                options=(*_CHARACTER, o.RANK, o.NEIGHBOURHOOD, o.CNR_STEPS, o.WINTER,
                         o.ACCUSTOMED)),
    _assessment("iso1996", "Rating level, 2016", ISO_METHOD,
                "LAeq with adjustments for source, character and time.", descriptors.rate_iso1996,
                options=(*_CHARACTER, o.SOURCE, o.SOURCE_DB, o.TONE_DB, o.RESIDUAL, o.PERIODS,
                         o.DAYS)),
    _assessment("residual", "Level without residual", RESIDUAL_METHOD,
                "LAeq of the source alone.", descriptors.rate_residual, also_uses=(),
                options=(o.RESIDUAL, o.DAYS)),
    _assessment("bs4142", "Rating over background", BS_METHOD,
                "The impact of industrial or commercial sound on homes.", descriptors.rate_bs4142,
                unit="dB", options=(*_CHARACTER, o.BACKGROUND, o.RESIDUAL, o.INTERMITTENT,
                                    o.DISTINCTIVE, o.PERIODS, o.DAYS)),

    _criteria("epa", "EPA protective levels", "EPA 550/9-74-004",
              "Ldn or Leq(24) against the yearly level for a land use.", computing.rate_epa,
              needs=_EITHER, options=(o.LAND_USE, o.INDOORS, o.DAYS)),
    _criteria("hud", "HUD site standards", "24 CFR 51.103", "Whether a site's Ldn suits housing.",
              computing.rate_hud, needs=_EITHER, options=(o.IMPULSIVE, o.DAYS)),
    _criteria("hud-legacy", "HUD, superseded", TEXTBOOK, "The time a day above 45 to 89 dB.",
              computing.rate_hud_legacy, options=(o.IMPULSIVE,)),
    _criteria("fhwa", "FHWA traffic criteria", "23 CFR 772",
              "The loudest hour against the limit for a land use.", computing.rate_fhwa,
              needs=_EITHER, options=(o.FHWA_CATEGORY, o.FHWA_EDITION, o.FHWA_METRIC, o.EXISTING)),
    _criteria("construction", "Construction noise", TEXTBOOK,
              "The response to the loudest 8 h of building work.", computing.rate_construction),

    _dose("osha-pel", "OSHA exposure limit", "TWA and dose from 90 dB up, at 5 dB a doubling."),
    _dose("osha-hc", "OSHA hearing conservation", "The same from 80 dB up; 50 % calls for action."),
    _dose("niosh", "NIOSH exposure limit", "TWA and dose against 85 dB, at 3 dB a doubling."),
    _dose("lex", "EU daily exposure", "LEX,8h and LCpeak against the action and limit values."),
)
# fmt: on
