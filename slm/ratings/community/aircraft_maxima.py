"""Indices of a day's fly-overs that start from their maxima: N, NNI, NI and B."""

from dataclasses import replace
from typing import Unpack

import numpy as np

from slm.errors import UsageError
from slm.levels import Floats, energy_sum, to_db, to_power
from slm.ratings.checks import check_range
from slm.ratings.community.counting import CountingOptions, EventTally
from slm.ratings.community.day_levels import CALIFORNIAN
from slm.ratings.community.scales import classified, detailed, judged
from slm.ratings.community.tally import ratio
from slm.ratings.events import EventList
from slm.ratings.periods import DAY_NIGHT, DAY_S, HOUR_S, NO_CLOCK, Numbers, Scheme
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import HANDBOOK, finite
from slm.ratings.spectral.noisiness import THIRDS_HZ, aircraft_thirds, tone_corrections
from slm.ratings.spectral.weighted import band_weights
from slm.ratings.spectrum import Spectrum

_ISOPSOPHIC = Scheme(("day", "early_night", "late_night"), (6, 22, 2), (0, 0, 0))
_NOISINESS = {2: DAY_NIGHT, 3: replace(CALIFORNIAN, penalties_db=(0, 5, 10))}
_KOSTEN_WEIGHTS = {6: 8, 7: 4, 8: 1, 18: 2, 19: 3, 20: 4, 21: 6, 22: 8, 23: 10}
_KOSTEN = Scheme(
    tuple(f"from {hour:02}" for hour in _KOSTEN_WEIGHTS),
    tuple(_KOSTEN_WEIGHTS),
    (0,) * len(_KOSTEN_WEIGHTS),
)
_MAXIMA = ("LAmax", "LASmax", "LAFmax")


def isopsophic(events: EventList, **counting: Unpack[CountingOptions]) -> Rating:
    """Return the French isopsophic index N in PNdB, from PNLmax. See `nef` for the keywords.

    Examples
    --------
    >>> round(isopsophic(EventList.of(["12:00"], PNLmax=110, count=10)).value, 1)
    90.0
    """
    power = to_power(events.column("PNLmax"))
    days = EventTally(events, _ISOPSOPHIC, **counting)
    (day, early, late), sums = days.daily().T, days.daily(power)
    day_db, night_db = _mean_db(sums[:, 0], day), _mean_db(sums[:, 1:].sum(axis=1), early + late)
    n_day, n_night = day_db + to_db(day) - 30, night_db + 0.6 * to_db(3 * early + late) - 31
    rating = days.rating(to_db(to_power(n_day) + to_power(n_night)), "PNdB", f"{HANDBOOK}, p. 230")
    parts = {"day_mean_db": day_db, "night_mean_db": night_db, "n_day": n_day, "n_night": n_night}
    rating = detailed(rating, **{name: finite(part[0]) for name, part in parts.items()})
    return judged(classified(rating, "isopsophic"), {"France, unrestricted building": 84})


def nni(
    events: EventList,
    *,
    heard: float | None = None,
    starts_h: Numbers = None,
    **counting: Unpack[CountingOptions],
) -> Rating:
    """Return the noise and number index, from PNLmax: the day's, or the night's if all are then.

    Day and night are never merged; `details["periods"]` has both.

    Parameters
    ----------
    heard : float, optional
        The aircraft heard in that day or night, if the events are only a sample of them.
    starts_h : (float, float), default (7, 22)
        The hours at which day and night start. See `nef` for the other keywords.

    Examples
    --------
    >>> round(nni(EventList.of(["12:00"] * 3, PNLmax=[99, 105, 107]), heard=30).value)
    47
    """
    check_range("The number of aircraft heard", heard, 0.01, 1e9)
    power, scheme = to_power(events.column("PNLmax")), DAY_NIGHT.adapted(starts_h, (0,))
    if events.origin is None:
        noon_s = np.full(len(events), 12.0 * HOUR_S)
        events = replace(events, origin=NO_CLOCK, offset_s=noon_s, observed_s=None)
        events = replace(events, warnings=(*events.warnings, "No clock: all count as one day's."))
    days = EventTally(events, scheme, **counting)
    counts = days.daily()
    period = int(counts[0, 1] > 0 and not counts[0, 0] > 0)
    means_db = _mean_db(days.daily(power), counts)
    if heard is not None and counts[0, period] > 0:
        counts[:, period] *= heard / counts[0, period]
    values = means_db + 1.5 * to_db(counts) - 80
    columns = {"count": counts, "mean_db": means_db, "value": values}
    rating = days.tally.rating(values[:, period], "NNI", f"{HANDBOOK}, p. 286", columns, period)
    rows = days.tally.rating(values[:, period], "", "", columns).details["periods"]
    name = scheme.names[period]
    rating = detailed(rating, period=name, night_nni=finite(values[0, 1]), periods=rows)
    return judged(classified(rating, f"nni_{name}"), {f"Britain, {name}": (50, 30)[period]})


def ni(
    events: EventList,
    *,
    season_db: float = 0.0,
    periods: int = 3,
    **counting: Unpack[CountingOptions],
) -> Rating:
    """Return the South African noisiness index in dB(A).

    An event's level is its ALT (see `tone_corrected_a_level`), or else LAmax. Its time is
    effective_duration_s, or else follows from LAE and LAmax, or else is duration_s.

    Parameters
    ----------
    periods : {2, 3}
        With 3, the evening from 19:00 to 22:00 takes 5 dB. See `wecpnl` for the other keywords.

    Examples
    --------
    >>> round(ni(EventList.of(["12:00"], ALT=90, effective_duration_s=8.64)).value, 1)
    50.0
    """
    check_range("The seasonal correction, in dB,", season_db, -5, 5)
    if periods not in _NOISINESS:
        raise UsageError(f"The noisiness index has 2 or 3 periods, not {periods}.")
    power, notes = to_power(events.column(*("ALT",) * ("ALT" in events.values), *_MAXIMA)), []
    if events and not events.first_of("ALT"):
        notes.append("The events have no ALT, so LAmax is used without a correction for tones.")
    if events.first_of("effective_duration_s"):
        seconds = events.column("effective_duration_s")
    elif events.first_of("LAE") and events.first_of(*_MAXIMA):
        exposure, highest = to_power(events.column("LAE")), to_power(events.column(*_MAXIMA))
        seconds = np.nan_to_num(ratio(exposure, highest))
    else:
        seconds = events.column("duration_s")
        notes.append("duration_s is taken as the effective duration, 10^((LAE - LAmax)/10).")
    days = EventTally(events, _NOISINESS[periods], **counting)
    exposure = (days.daily(power * seconds) * _NOISINESS[periods].weights).sum(axis=1)
    rating = days.rating(to_db(exposure / DAY_S) + season_db, "dB(A)", f"{HANDBOOK}, p. 244")
    rating = classified(detailed(rating, season_db=season_db), "ni").warned(*notes)
    return judged(rating, {"South Africa, housing": 70})


def tone_corrected_a_level(spectrum: Spectrum) -> Rating:
    """Return ALT in dB(A), from the thirds at a fly-over's maximum.

    Every band takes its own tone correction before the sum, where PNLT adds only the greatest.

    Examples
    --------
    >>> whine = Spectrum(THIRDS_HZ, np.where(THIRDS_HZ == 1000, 90, 30))
    >>> round(tone_corrected_a_level(whine).value, 1)
    96.7
    """
    levels_db, warnings = aircraft_thirds(spectrum, "ALT")
    corrected_db = levels_db + tone_corrections(levels_db, edition="cr2376")
    value = finite(energy_sum(corrected_db + band_weights("A", THIRDS_HZ)))
    return Rating(value, "dB(A)", f"{HANDBOOK}, p. 244").warned(*spectrum.warnings, *warnings)


def kosten(
    events: EventList, *, threshold_db: float | None = None, **counting: Unpack[CountingOptions]
) -> Rating:
    """Return Kosten's total noise load B, from LAmax. A year's events take the year's constant.

    Events under `threshold_db` are left out. See `nef` for the other keywords.

    Examples
    --------
    >>> round(kosten(EventList.of(["12:00"], LAmax=90, count=10)).value, 1)
    34.0
    """
    check_range("The threshold, in dB,", threshold_db, 0, 200)
    levels_db = events.column(*_MAXIMA)
    loads = np.where(levels_db >= (threshold_db or -np.inf), 10 ** (levels_db / 15), 0)
    days = EventTally(events, _KOSTEN, **counting)
    weights = np.array(list(_KOSTEN_WEIGHTS.values()), dtype=np.float64)
    values, constant = 2 * to_db((days.daily(loads) * weights).sum(axis=1)) - 106, 106
    if days.tally.days in (365, 366):
        values[0], constant = values[0] + 106 + 2 * to_db(days.tally.days) - 157, 157
    rating = days.rating(values, "Ke", f"{HANDBOOK}, p. 256", weight=weights[np.newaxis])
    rating = classified(detailed(rating, constant=constant), "kosten")
    return judged(rating, {"Netherlands, admissible": 45})


def _mean_db(sums: Floats, counts: Floats) -> Floats:
    """Return the energy mean: -inf without events, and NaN without data."""
    return to_db(np.where(counts == 0, 0, ratio(sums, counts)))
