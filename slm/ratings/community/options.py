"""The settings of the community and workplace ratings, as flags of `slm rate`."""

import re

from slm.errors import UsageError
from slm.ratings.community.adjusted import SOURCES_DB
from slm.ratings.community.assessment import DISTRICTS_DB, TIMES_OF_DAY_DB
from slm.ratings.community.composite import NEIGHBOURHOODS, RANKS
from slm.ratings.community.counting import CountingOptions
from slm.ratings.community.dosimetry import WORKING_DAY_S
from slm.ratings.community.kinds import SPREADS
from slm.ratings.community.limits import EPA_LAND_USES, FHWA_EDITIONS, FHWA_METRICS
from slm.ratings.entry import Option, Options
from slm.ratings.periods import DAY_EVENING_NIGHT, DAY_NIGHT

DEGREES = ("none", "just", "clearly", "highly")
"""How perceptible a feature is."""


def _level(name: str, help_text: str) -> Option:
    return Option(name, "number", help_text, metavar="DB")


def _flag(name: str, help_text: str) -> Option:
    return Option(name, "flag", help_text, False)


PERIODS = Option(
    "periods", "text", "When day, evening and night start, such as 6,20,22.", metavar="HOURS"
)
PENALTIES = Option("penalties", "text", "For evening and night, such as 5,10.", metavar="DB,DB")
SPLIT_DAYS = Option(
    "split_days", "number", "The hour at which each listed day begins.", 0.0, metavar="HOUR"
)
DAYS = Option("days", "number", "The events are all that occurred in so many days.", metavar="N")
SAMPLED = _flag("sampled", "Short recordings sample the time; they are not clips of events.")
SEASON = _level("season", "WECPNL and NI, for the climate: -5 cool, 0 mild (default), 5 hot.")
NI_PERIODS = Option("ni_periods", "integer", "NI: 2 leaves out the evening.", 3, metavar="2|3")
WINTER = _flag("winter", "CNR: the source runs only in winter.")
ON_BASE = _flag("on_base", "CNR: the housing is on a military base.")

FLOOR = _level("floor", "Levels under it do not count in SENEL, HNL and Kosten's B.")
SENEL_LIMIT = _level("senel_limit", "SENEL: the site's limit; it sets the floor 30 dB lower.")
SENEL_DOWN = _level("senel_down", "SENEL: cut the event this far below its maximum.")
SPREAD = Option(
    "spread", "text", "Noise type: what must stay within 5 dB to be steady.", "range", (*SPREADS,)
)

SHIFT = Option("shift", "duration", "The shift to project a dose to (default 8h).", WORKING_DAY_S)
NRR = _level("nrr", "The noise reduction rating of hearing protectors.")
ATTENUATION = _level("attenuation", "What protectors take off, for the EU limit values.")

TONAL = Option("tonal", "text", "How audible tones are; by default, measured.", None, DEGREES)
IMPULSIVE = Option(
    "impulsive", "text", "How audible impulses are; by default, measured.", None, DEGREES
)
INTERMITTENT = _flag("intermittent", "BS 4142: the source audibly starts and stops.")
DISTINCTIVE = _flag("distinctive", "BS 4142: it stands out, though neither tonal nor impulsive.")
ON_TIME = Option(
    "on_time", "number", "The share of the period that the source runs.", metavar="PERCENT"
)
TIME_OF_DAY = Option(
    "time_of_day",
    "text",
    "The period assessed; by default, from the clock.",
    None,
    (*TIMES_OF_DAY_DB,),
)
DISTRICT = Option("district", "text", "Sets the criterion of Lr and NR.", None, (*DISTRICTS_DB,))
BASIC = _level("basic", "The basic criterion: by default 40 for Lr, and 35 for NR.")
BACKGROUND = _level("background", "BS 4142: LAF90 without the source.")
RESIDUAL = _level("residual", "LAeq without the source.")
SOURCE = Option("source", "text", "For ISO 1996 and the share annoyed.", None, (*SOURCES_DB,))
SOURCE_DB = _level("source_db", "ISO 1996's adjustment for rail (-6 to -3) or aircraft (5 to 8).")
TONE_DB = _level("tone_db", "ISO 1996's adjustment for tones (3 to 6).")
RANK = Option("rank", "text", f"CNR's level rank, {RANKS[0]} to {RANKS[-1]}.", metavar="LETTER")
NEIGHBOURHOOD = Option(
    "neighbourhood", "text", "CNR: the background, as a class.", "suburban", (*NEIGHBOURHOODS,)
)
CNR_STEPS = Option("cnr_steps", "integer", "Further letters to move CNR by.", metavar="N")
ACCUSTOMED = _flag("accustomed", "CNR: the community has had some such noise before.")

LAND_USE = Option("land_use", "text", "For EPA's levels.", "residential", EPA_LAND_USES)
INDOORS = _flag("indoors", "Use EPA's indoor levels.")
FHWA_CATEGORY = Option("fhwa_category", "text", "FHWA's land use, A to G.", "B", metavar="LETTER")
FHWA_EDITION = Option("fhwa_edition", "text", "Of FHWA's criteria.", "2010", FHWA_EDITIONS)
FHWA_METRIC = Option("fhwa_metric", "text", "The level that FHWA judges.", "Leq", FHWA_METRICS)
EXISTING = _level("existing", "The hourly level before a road project.")

_NUMBER = re.compile(r"([+-]?\d{1,3}(?:\.\d{1,9})?)(?::([0-5]\d))?", re.ASCII)


def numbers(options: Options, option: Option) -> tuple[float, ...] | None:
    """Read a list of numbers or clock times, such as 7,19,22:30."""
    given = options.get(option.name)
    if not isinstance(given, str):
        return None if given is None else tuple(map(float, given))
    matches = [_NUMBER.fullmatch(word) for word in re.split(r"[,;/\s]+", given.strip())]
    if not all(matches):
        raise UsageError(f"{option.flag} cannot be {given!r:.40}. {option.help}")
    return tuple(float(match[1]) + int(match[2] or 0) / 60 for match in matches if match)


def check_clock_options(options: Options) -> None:
    """Refuse senseless hours and penalties, before a long recording is read."""
    starts_h = numbers(options, PERIODS)
    scheme = DAY_EVENING_NIGHT if len(starts_h or ()) == 3 else DAY_NIGHT
    scheme.adapted(starts_h, numbers(options, PENALTIES))


def counting(options: Options) -> CountingOptions:
    """Return how events are to be counted into days."""
    days, sampled = options["days"], options["sampled"]
    if days is not None and sampled:
        raise UsageError("--days says that no event is missing, and --sampled that some are.")
    return {"days": days, "split_days_h": options["split_days"], "sampled": sampled}
