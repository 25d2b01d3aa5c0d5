"""The C-weighted day-night level of blasts, after CERL TR N-167."""

from dataclasses import replace
from typing import Any

import numpy as np

from slm.errors import InputError
from slm.levels import Floats, to_db, to_power
from slm.ratings.checks import check_range
from slm.ratings.community.counting import EventTally
from slm.ratings.community.scales import detailed
from slm.ratings.community.series import duration_text, series
from slm.ratings.community.tally import Tally
from slm.ratings.events import EventList
from slm.ratings.history import LevelHistory
from slm.ratings.impulsive import blast_annoyance as annoyance
from slm.ratings.impulsive.blast_options import DAY_THRESHOLD_DB
from slm.ratings.impulsive.screening import (
    ACCEPTED,
    LONGEST_BLAST_S,
    REVIEW,
    STATUSES,
    BlastList,
    faults,
    screen_blasts,
)
from slm.ratings.periods import DAY_NIGHT, DAY_S, HOUR_S
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import finite

METHOD = f"{annoyance.WG84}, p. 4"
HIGH_ENERGY_METHOD = "ISO 1996-1, Annex B [U]"
NO_BLASTS = "no qualifying blasts"

_WHOLE_DAY_S = 23 * HOUR_S
_LEAST_HIGH_ENERGY_DB = 70.0


def cdnl(
    source: EventList | LevelHistory,
    *,
    threshold_db: float = DAY_THRESHOLD_DB,
    days: float | None = None,
    rescale_discarded: bool = False,
    dnl_db: float | None = None,
    combination: str = "1981",
    shift_db: float = 0.0,
    population: float | None = None,
) -> Rating:
    """Return the C-weighted day-night level in dB(C), with its zone and the share highly annoyed.

    It is for blasts and sonic booms, not for small arms.

    Parameters
    ----------
    source : EventList or LevelHistory
        Events with LCE, of which those that have a status count only if accepted; or the LCeq of
        blasts alone.
    threshold_db : float, default 85
        Only events above this CSEL count, or above 10 dB less at night. 0 counts all.
    days : float, optional
        The days that the events stand for; by default, the dates from the first to the last.
    rescale_discarded : bool
        Let the time that was kept stand for that lost to wind and other sources.
    dnl_db, combination, shift_db
        As for `combined_dnl`.
    population : float, optional
        The people who live at this level, for the weighted population.

    Examples
    --------
    >>> rating = cdnl(EventList.of(["12:00", "23:00"], LCE=[100, 90], count=[10, 2]))
    >>> round(rating.value, 1), rating.label
    (61.4, 'zone I')
    """
    check_range("The population", population, 0, 1e10)
    if isinstance(source, LevelHistory):
        rating = _of_levels(source)
    else:
        blasts = _Counted(source, threshold_db, days, rescale_discarded)
        rating = blasts.rating(blasts.csel_db, "dB(C)", METHOD)
        # Paper 5, Eq. 3: tried and rejected there, and given only for comparison.
        corrected_db = blasts.csel_db + np.clip(blasts.csel_db - 92.5, 0, 10)
        if rating.value is not None:
            rating = detailed(rating, with_rejected_correction_db=blasts.level_db(corrected_db))
    if rating.value is None:
        return rating
    return _with_response(rating, rating.value, dnl_db, combination, shift_db, population)


def high_energy_ldn(
    events: EventList,
    *,
    threshold_db: float = DAY_THRESHOLD_DB,
    days: float | None = None,
    rescale_discarded: bool = False,
) -> Rating:
    """Return the day-night rating level of blasts after ISO 1996-1, Annex B [U], in dB.

    It compares with an A-weighted Ldn. The keywords are those of `cdnl`.

    Examples
    --------
    >>> round(high_energy_ldn(EventList.of(["12:00"], LCE=110)).value, 1)
    77.6
    """
    blasts = _Counted(events, threshold_db, days, rescale_discarded)
    csel_db = blasts.csel_db
    adjusted_db = np.where(csel_db >= 100, 2 * csel_db - 93, 1.18 * csel_db - 11)
    rating = blasts.rating(adjusted_db, "dB", HIGH_ENERGY_METHOD)
    if np.any(blasts.counted & (csel_db < _LEAST_HIGH_ENERGY_DB)):
        rating = rating.warned("The adjustment is extended below its range, a CSEL of 70 dB.")
    return rating.warned("[U] unconfirmed: the formula was not checked against the standard.")


class _Counted:
    """The events of a list that count, summed into one mean day."""

    def __init__(
        self, events: EventList, threshold_db: float, days: float | None, rescale: bool
    ) -> None:
        self._blasts = blasts = _screened(events, threshold_db)
        self.csel_db, self._qualifying = blasts.column("LCE"), blasts.values["qualifying"] > 0
        self.counted = self._qualifying & (blasts.labels == ACCEPTED)
        self._notes = list(faults(blasts))
        observed_s = DAY_S if blasts.observed_s is None else np.diff(blasts.observed_s).sum()
        if observed_s < _WHOLE_DAY_S:
            blasts = replace(blasts, observed_s=None)
            self._notes.append(
                f"The {duration_text(observed_s)} of audio is taken to hold all of the blasts;"
                " any at other times would raise the level."
            )
        self._events = EventTally(blasts, DAY_NIGHT, days=days)
        self._weights = self._rescaling() if rescale else np.ones(len(blasts))

    def level_db(self, exposures_db: Floats, also: np.ndarray | bool = False) -> float | None:
        """Return the day-night level of the events that count, and of any others given."""
        return finite(_day_night_db(self._daily(to_power(exposures_db), also))[0])

    def rating(self, exposures_db: Floats, unit: str, method: str) -> Rating:
        """Return the day-night level, with what became of every event."""
        blasts, exposure = self._blasts, self._daily(to_power(exposures_db))
        columns = {"count": self._daily(1.0), "level_db": to_db(exposure / DAY_NIGHT.lengths_s)}
        rating = self._events.rating(_day_night_db(exposure), unit, method, **columns)
        fates = {
            "counted": self.counted,
            "below_threshold": (blasts.labels == ACCEPTED) ^ self.counted,
        }
        fates |= {status.replace(" ", "_"): blasts.labels == status for status in STATUSES[1:]}
        details = {f"events_{name}": float(blasts.counts @ which) for name, which in fates.items()}
        details["discarded_s"] = float(np.diff(blasts.discarded_s).sum())
        rating = detailed(rating, **details).warned(*self._notes)
        if (pending := fates[REVIEW] & self._qualifying).any():
            with_db = self.level_db(exposures_db, pending)
            rating = detailed(rating, with_review_db=with_db).warned(
                f"Events to review: {pending.sum()}, not counted. Listen, and set each status in"
                f" the list to accepted or other source. With them the level is {with_db:.1f} dB."
            )
        if np.any(blasts.values.get("duration_s", np.zeros(1)) * self.counted > LONGEST_BLAST_S):
            rating = rating.warned("Events of over 2 s are counted; make sure they are blasts.")
        return rating if self.counted.any() else replace(rating, label=NO_BLASTS)

    def _daily(self, values: Floats | float, also: np.ndarray | bool = False) -> Floats:
        return self._events.daily(values * self._weights * (self.counted | also))

    def _rescaling(self) -> Floats:
        """Return for each event the observed time of its period, over the part that was kept."""
        blasts, tally = self._blasts, self._events.tally
        table = tally.table

        def by_period(stretches_s: Floats) -> Floats:
            within_s = stretches_s.clip(*table.edges_s[[0, -1]])
            within_s = within_s[np.diff(within_s)[:, 0] > 0]
            return table.by_day(table.integrate(within_s[:, 0], np.diff(within_s)[:, 0])).sum(
                axis=0
            )

        if blasts.observed_s is None:
            observed_s = (tally.days or 1) * DAY_NIGHT.lengths_s
        else:
            observed_s = by_period(blasts.observed_s)
        kept_s = observed_s - by_period(blasts.discarded_s)
        if np.any((kept_s < 1e-3) & (observed_s > 0)):
            raise InputError("All of the day or the night is discarded, so none can stand for it.")
        factors = np.divide(observed_s, kept_s, out=np.ones(2), where=observed_s > 0)
        self._notes.append(
            "Rescaled for discarded time: {:.3g} times by day, {:.3g} at night.".format(*factors)
        )
        return factors[table.period[table.locate(blasts.offset_s)]]


def _screened(events: EventList, threshold_db: float) -> BlastList:
    blasts = screen_blasts(events, threshold_db=threshold_db, vetted=True)
    if isinstance(events, BlastList):
        # Only the first screening knew of windy blocks that hold no event.
        return replace(blasts, discarded_s=events.discarded_s)
    return blasts


def _day_night_db(exposure: Floats) -> Floats:
    return to_db((exposure * DAY_NIGHT.weights).sum(axis=1) / DAY_S)


def _of_levels(history: LevelHistory) -> Rating:
    levels = series(history, "LCeq")
    tally = Tally.of_levels(levels, DAY_NIGHT, 0.0)
    exposure = tally.daily(levels.exposure_in(tally.table))
    columns = {"level_db": to_db(exposure / DAY_NIGHT.lengths_s)}
    rating = tally.rating(_day_night_db(exposure), "dB(C)", METHOD, columns)
    return rating.warned("All of the logged LCeq is taken as blast noise, without a threshold.")


def _with_response(
    rating: Rating,
    cdnl_db: float,
    dnl_db: float | None,
    combination: str,
    shift_db: float,
    population: float | None,
) -> Rating:
    zone = annoyance.land_use_zone(cdnl_db)
    annoyed = annoyance.percent_highly_annoyed(cdnl_db, shift_db=shift_db)
    total = annoyance.combined_dnl(cdnl_db, dnl_db, combination=combination, shift_db=shift_db)
    details: dict[str, Any] = {"highly_annoyed_percent": annoyed.value, **zone.details}
    details["equivalent_dnl_db"] = total.details["equivalent_dnl_db"]
    warnings = annoyed.warnings
    if dnl_db is not None:
        details["combined_dnl_db"] = total.value
        details["combined_highly_annoyed_percent"] = total.details["highly_annoyed_percent"]
        warnings += total.warnings
    if population is not None:
        curve = "1977" if combination == "1977" else "general"
        weighted = annoyance.weighted_population(total.value or 0.0, population, curve=curve)
        details["weighted_population"] = weighted.value
    meaning = f"{annoyed.value:.0f} % highly annoyed; {zone.meaning}"
    return replace(detailed(rating, **details), label=zone.label, meaning=meaning).warned(*warnings)
