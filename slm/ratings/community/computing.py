"""Joins the evidence of an input and the options of `slm rate` to each rating's function."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from slm.errors import InputError
from slm.ratings.community import aircraft, aircraft_maxima, day_levels, limits
from slm.ratings.community.conversions import LINES, convert_aircraft_rating
from slm.ratings.community.hourly import clock_hours, hnl
from slm.ratings.community.options import PENALTIES, PERIODS, counting, numbers
from slm.ratings.community.response import TRAFFIC, expected_response
from slm.ratings.community.scales import detailed
from slm.ratings.community.series import duration_text, energy_series
from slm.ratings.community.statistics import ln
from slm.ratings.entry import Evidence, Need, Option, Options
from slm.ratings.periods import HOUR_S
from slm.ratings.rating import Rating

Compute = Callable[[Evidence, Options], Rating]

_BUILDING_DAY_H = 8


def calling(
    function: Callable[..., Rating],
    needs: tuple[Need, ...],
    keywords: dict[str, Option],
    *,
    counted: bool,
) -> Compute:
    """Return what calls a function on the first evidence there is, with the options given.

    With `counted`, it also takes the keywords of `EventTally`.
    """

    def compute(evidence: Evidence, options: Options) -> Rating:
        given: dict[str, Any] = {
            keyword: numbers(options, o) if o in (PERIODS, PENALTIES) else options[o.name]
            for keyword, o in keywords.items()
            if options[o.name] is not None
        }
        if counted:
            given |= counting(options)
        return function(next(evidence[need] for need in needs if need in evidence), **given)

    return compute


def with_response(compute: Compute, metric: str) -> Compute:
    """Return a computation that also gives the share of people affected, if --source is given."""

    def responding(evidence: Evidence, options: Options) -> Rating:
        rating, source = compute(evidence, options), options["source"]
        if rating.value is None or source not in TRAFFIC:
            return rating
        share = expected_response(rating.value, metric=metric, source=source)
        meaning = "; ".join(filter(None, [rating.meaning, f"as a yearly level, {share.meaning}"]))
        key = f"{share.label}_percent".replace(" ", "_")
        return detailed(replace(rating, meaning=meaning), **{key: share.value}).warned(
            *share.warnings
        )

    return responding


def rate_epa(evidence: Evidence, options: Options) -> Rating:
    """Hold Ldn or Leq(24) against EPA's level for the land use."""
    day, place = _ldn(evidence, options), {name: options[name] for name in ("land_use", "indoors")}
    if day.value is None:
        return day
    return limits.epa(day.value, day.details["leq24_db"], **place).warned(*day.warnings)


def rate_hud(evidence: Evidence, options: Options) -> Rating:
    """Hold Ldn against HUD's site standards."""
    day = _ldn(evidence, options)
    if day.value is None:
        return day
    rating = limits.hud(day.value, loud_impulsive=options["impulsive"] == "highly")
    return detailed(rating, ldn_db=day.value).warned(*day.warnings)


def rate_hud_legacy(evidence: Evidence, options: Options) -> Rating:
    """Class a site by HUD's superseded criteria."""
    loud = options["impulsive"] == "highly"
    return limits.hud_legacy(evidence[Need.LEVEL_HISTORY], loud_repetitive=loud)


def rate_fhwa(evidence: Evidence, options: Options) -> Rating:
    """Hold the loudest hour against FHWA's criteria."""
    source = _levels_or_events(evidence)
    hour = hnl(source)
    if options["fhwa_metric"] == "L10":
        if "hours" in hour.details or Need.LEVEL_HISTORY not in evidence:
            raise InputError("FHWA's L10 needs the levels of one hour; cut it out, or use Leq.")
        hour = ln(source, 10).warned(*hour.warnings)
    if hour.value is None:
        return hour
    rating = limits.fhwa(
        hour.value,
        **{name: options[f"fhwa_{name}"] for name in ("category", "edition", "metric")},
        existing_db=options["existing"],
    )
    return detailed(rating, loudest_hour=hour.details.get("loudest_hour")).warned(*hour.warnings)


def rate_construction(evidence: Evidence, _: Options) -> Rating:
    """Give the response to the loudest eight hours of the clock."""
    levels = energy_series(evidence[Need.LEVEL_HISTORY])
    hours = clock_hours(levels)
    if not levels.exposure:
        raise InputError("There is no sound to rate.")
    first, level_db = hours.loudest(_BUILDING_DAY_H)
    rating = limits.construction(level_db).warned(*levels.warnings)
    measured_s = float(hours.measured_s[first : first + _BUILDING_DAY_H].sum())
    if measured_s < 0.99 * _BUILDING_DAY_H * HOUR_S:
        return rating.warned(f"{duration_text(measured_s)} stands for the whole 8 h.")
    return detailed(rating, loudest_8_hours_from=hours.name(first))


def rate_conversions(evidence: Evidence, options: Options) -> Rating:
    """Estimate every aircraft index from the first that the events allow."""
    sources: dict[str, Callable[..., Rating]] = {
        "nef": aircraft.nef,
        "isopsophic": aircraft_maxima.isopsophic,
        "kosten": aircraft_maxima.kosten,
    }
    for source, function in sources.items():
        with suppress(InputError):
            found = function(evidence[Need.EVENTS], **counting(options))
            if found.value is None:
                return found
            all_of = {
                t: convert_aircraft_rating(found.value, source=source, target=t) for t in LINES
            }
            rows = [{"rating": t, "value": r.value, "unit": r.unit} for t, r in all_of.items()]
            rating = replace(all_of["ldn"], meaning=f"Ldn and the rest, estimated from {source}")
            return detailed(rating, estimates=rows).warned(*found.warnings)
    raise InputError("Conversions need events with clock times and EPNL, PNLmax or LAmax.")


def _levels_or_events(evidence: Evidence) -> Any:
    return evidence[Need.LEVEL_HISTORY if Need.LEVEL_HISTORY in evidence else Need.EVENTS]


def _ldn(evidence: Evidence, options: Options) -> Rating:
    return day_levels.ldn(_levels_or_events(evidence), days=options["days"])
