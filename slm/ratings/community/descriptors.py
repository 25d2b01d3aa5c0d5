"""Assessments of any input. What the user does not describe is measured where it can be."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from slm.errors import InputError
from slm.ratings.community import adjusted, assessment, composite
from slm.ratings.community.day_levels import lden, ldn
from slm.ratings.community.equivalent import leq
from slm.ratings.community.options import DEGREES, PERIODS, numbers
from slm.ratings.community.scales import detailed
from slm.ratings.community.series import duration_text, energy_series
from slm.ratings.entry import Evidence, Need, Options
from slm.ratings.impulsive.prominent import rate_prominence
from slm.ratings.periods import DAY_EVENING_NIGHT, HOUR_S
from slm.ratings.rating import Rating
from slm.ratings.spectral import tones, weighted_level

_BS_TONAL_DB, _BS_IMPULSIVE_DB = (0, 2, 4, 6), (0, 3, 6, 9)
_ISO_IMPULSES = ("none", "regular", "regular", "highly")


@dataclass
class _Case:
    """An input and the user's options, with notes of what had to be found or assumed."""

    evidence: Evidence
    options: Options
    details: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def ambient_db(self) -> float:
        """Return the A-weighted level of all the sound."""
        if Need.LEVEL_HISTORY in self.evidence:
            found = leq(self.evidence[Need.LEVEL_HISTORY])
        elif Need.SPECTRUM in self.evidence:
            found = weighted_level(self.evidence[Need.SPECTRUM], weighting="A")
        else:
            found = ldn(self.evidence[Need.EVENTS], days=self.options["days"])
            found = replace(found, value=found.details["leq24_db"])
            found = found.warned("The level is the LAeq of the events, spread over 24 h.")
        if found.value is None:
            raise InputError("There is no sound to rate.")
        self.warnings += found.warnings
        return found.value

    def source_db(self) -> float:
        """Return the level without the residual sound, if that is given."""
        if self.options["residual"] is None:
            return self.ambient_db()
        found = adjusted.residual_correction(self.ambient_db(), self.options["residual"])
        self.details["measured_db"] = found.details["measured_db"]
        self.warnings += found.warnings
        return found.value or 0.0

    def tonal(self) -> int:
        """Return how perceptible tones are, from 0 to 3. One that the survey finds counts 3."""
        if self.options["tonal"] is not None:
            return DEGREES.index(self.options["tonal"])
        with suppress(InputError):
            if Need.SPECTRUM in self.evidence:
                found = tones(self.evidence[Need.SPECTRUM])
                self.details["tone_survey"] = found.label
                return 3 * bool(found.value)
        self.warnings.append("Tones cannot be judged from this input; describe them with --tonal.")
        return 0

    def impulsive(self) -> tuple[int, float]:
        """Return how perceptible impulses are, from 0 to 3, and BS 4142's correction for them."""
        if self.options["impulsive"] is not None:
            degree = DEGREES.index(self.options["impulsive"])
            return degree, _BS_IMPULSIVE_DB[degree]
        with suppress(InputError):
            if self.evidence.keys() & {Need.ONSETS, Need.LEVEL_HISTORY}:
                found = rate_prominence(self.evidence, self.options)
                adjustment_db = found.details["adjustment_db"]
                self.details |= {"prominence": found.value, "prominence_ki_db": adjustment_db}
                self.warnings += found.warnings
                return 3 if "highly" in str(found.label) else int(adjustment_db > 0), adjustment_db
        self.warnings.append("Impulses cannot be judged from this input; use --impulsive.")
        return 0, 0.0

    def time_of_day(self) -> str:
        """Return the period given, or else the one that holds most of the measurement."""
        history, given = self.evidence.get(Need.LEVEL_HISTORY), self.options["time_of_day"]
        if history is None or history.origin is None:
            self.warnings += [] if given else ["Taken as by day; if not, give --time-of-day."]
            return given or "day"
        levels = energy_series(history)
        table = levels.timetable(DAY_EVENING_NIGHT.adapted(numbers(self.options, PERIODS)))
        seconds = table.by_day(levels.seconds_in(table)).sum(axis=0)
        period = given or table.scheme.names[int(seconds.argmax())]
        if np.count_nonzero(seconds) > 1:
            self.warnings.append(f"The input spans several periods, and all is rated as {period}.")
        return period

    def criterion(self) -> dict[str, Any]:
        """Return the keywords that Lr and the NR method share."""
        options = self.options
        if options["district"] is None:
            self.warnings.append("The district is taken as rural, the strictest; give --district.")
        return {
            "tonal": bool(self.tonal()),
            "impulsive": bool(self.impulsive()[0]),
            "on_time_percent": self.on_time_percent,
            "time_of_day": self.time_of_day(),
            "district": options["district"] or "rural",
            **({} if options["basic"] is None else {"basic_db": options["basic"]}),
        }

    @property
    def on_time_percent(self) -> float:
        """The share of the time that the source runs."""
        return 100.0 if self.options["on_time"] is None else self.options["on_time"]

    def finish(self, rating: Rating) -> Rating:
        """Return the rating with the notes."""
        return detailed(rating, **self.details).warned(*self.warnings)


def rate_lr(evidence: Evidence, options: Options) -> Rating:
    """Return the rating level of ISO/R 1996."""
    case = _Case(evidence, options)
    return case.finish(assessment.lr(case.source_db(), **case.criterion()))


def rate_nr(evidence: Evidence, options: Options) -> Rating:
    """Return the NR assessment."""
    case = _Case(evidence, options)
    return case.finish(assessment.nr_community(evidence[Need.SPECTRUM], **case.criterion()))


def rate_cnr(evidence: Evidence, options: Options) -> Rating:
    """Return the composite noise rating, from the rank if that is given."""
    case, source = _Case(evidence, options), options["rank"] or evidence.get(Need.SPECTRUM)
    if source is None:
        raise InputError("CNR needs a spectrum, or the level rank; give --rank.")
    rating = composite.cnr(
        source,
        neighbourhood=options["neighbourhood"],
        steps=options["cnr_steps"] or 0,
        on_time_percent=options["on_time"],
        tonal=bool(case.tonal()),
        impulsive=bool(case.impulsive()[0]),
        daytime_only=options["time_of_day"] in ("day", "weekend"),
        winter_only=options["winter"],
        accustomed=options["accustomed"],
    )
    return case.finish(rating)


def rate_residual(evidence: Evidence, options: Options) -> Rating:
    """Return the level without the residual sound."""
    if options["residual"] is None:
        raise InputError("The LAeq without the source is needed; give it with --residual.")
    case = _Case(evidence, options)
    return case.finish(adjusted.residual_correction(case.ambient_db(), options["residual"]))


def rate_iso1996(evidence: Evidence, options: Options) -> Rating:
    """Return the rating level of ISO 1996-1. A whole day takes Lden's adjustments for the time."""
    case = _Case(evidence, options)
    level_db, whole_day = case.source_db(), None
    source = evidence.get(Need.LEVEL_HISTORY, evidence.get(Need.EVENTS))
    if source is not None and source.origin is not None and options["time_of_day"] is None:
        whole_day = lden(source, starts_h=numbers(options, PERIODS), days=options["days"]).value
    rating = adjusted.iso1996(
        level_db,
        source=options["source"] or "industry",
        source_db=options["source_db"],
        tonal=options["tone_db"] is None and bool(case.tonal()),
        tone_db=options["tone_db"],
        impulsive=_ISO_IMPULSES[case.impulsive()[0]],
        present_percent=case.on_time_percent,
        time_of_day="day" if whole_day else case.time_of_day().removesuffix("-strict"),
    )
    if whole_day and rating.value is not None:
        time_db = whole_day - case.ambient_db()
        rating = replace(rating, value=rating.value + time_db, label="day-evening-night")
        rating = detailed(rating, time_db=time_db)
    return case.finish(rating)


def rate_bs4142(evidence: Evidence, options: Options) -> Rating:
    """Return the excess of the rating level over the background."""
    if options["background"] is None:
        raise InputError("BS 4142 needs the LAF90 without the source; give it with --background.")
    case = _Case(evidence, options)
    rating = adjusted.bs4142(
        case.ambient_db(),
        background_db=options["background"],
        residual_db=options["residual"],
        on_time_percent=case.on_time_percent,
        tonal_db=_BS_TONAL_DB[case.tonal()],
        impulsive_db=case.impulsive()[1],
        intermittent=options["intermittent"],
        distinctive=options["distinctive"],
    )
    reference_s = HOUR_S / 4 if case.time_of_day().startswith("night") else float(HOUR_S)
    history = evidence.get(Need.LEVEL_HISTORY)
    if history is not None and energy_series(history).measured_s > 1.1 * reference_s:
        case.warnings.append(
            f"The level is the mean of {duration_text(energy_series(history).measured_s)}; the"
            f" worst {duration_text(reference_s)}, which BS 4142 rates, may be higher."
        )
    return case.finish(detailed(rating, reference_s=reference_s))
