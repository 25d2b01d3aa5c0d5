"""Makes the values that ratings take from what a table holds."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from slm.errors import InputError
from slm.io.logs.choices import Choices
from slm.io.logs.flags import OVERLOAD
from slm.io.logs.series import Series
from slm.io.tables import Bands
from slm.io.tables.headings import Quantity
from slm.io.tables.stamps import SECOND_US
from slm.levels import Floats, energy_sum, to_db, to_power
from slm.meter.clock import UNDATED
from slm.ratings.entry import Need
from slm.ratings.events import EventList
from slm.ratings.history import LevelHistory
from slm.ratings.spectral.flyover import slow_from_averages
from slm.ratings.spectral.weighted import band_weights
from slm.ratings.spectrum import Spectrum, SpectrumHistory, band_numbers, list_bands

_LONGEST_SPECTRUM_STEP_S = 1.0
_MOST_SPECTRA = 1_000_000
_A_LEVEL_BANDS_HZ = (125, 4000)


@dataclass
class Values:
    """The values of one microphone, and why others cannot be made.

    Each carries the table's `warnings`, so that they reach its ratings from Python too.
    """

    choices: Choices
    warnings: tuple[str, ...]
    evidence: dict[Need, Any] = field(default_factory=dict)
    withheld: dict[Need, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    start: datetime | None = None
    duration_s: float | None = None

    def add_spectrum(self, bands: Bands) -> None:
        """Take a typed spectrum."""
        with self._attempt(Need.SPECTRUM):
            blank = (
                [f"No level is given at {list_bands(bands.blank_hz)}."] if bands.blank_hz else []
            )
            listed = [*bands.frequencies_hz, *bands.blank_hz]
            fraction = 3 if np.any(band_numbers(listed) % 3) else None
            spectrum = Spectrum(bands.frequencies_hz, bands.levels_db, fraction=fraction)
            weights = self._weights(bands.quantity, spectrum.frequencies_hz)
            self.evidence[Need.SPECTRUM] = Spectrum(
                spectrum.frequencies_hz,
                spectrum.levels_db - weights,
                fraction=fraction,
                warnings=(*self.warnings, *blank, *_not_an_average(bands.quantity)),
            )

    def add_series(self, series: Series) -> None:
        """Take a log or a list of events."""
        times_us = [*series.start_us[:1].tolist(), *(first for first, _ in series.observed_us)]
        first_us = min(times_us, default=0) if series.clock.on_clock else 0
        self.start = series.clock.time_at(first_us) if series.clock.on_clock else self.choices.start
        if self.start and self.start.date() < UNDATED:
            self.start += timedelta(days=1)
        offset_s = (series.start_us - first_us) / SECOND_US
        if series.is_events:
            self._add_events(series, offset_s, first_us)
            return
        bands = _band_group(series)
        with self._attempt(Need.SPECTRUM, Need.SPECTRUM_HISTORY):
            if bands:
                self._add_spectra(series, bands, offset_s)
        with self._attempt(Need.LEVEL_HISTORY):
            if np.isnan(series.duration_s).any():
                raise InputError("nothing shows how long a row lasts. Give --log-interval.")
            levels, warnings = series.values, []
            if "LAeq" not in levels and (summed := self._a_level(series, bands)) is not None:
                levels = {"LAeq": summed, **levels}
                warnings.append("LAeq was summed from the bands, as the log has no such column.")
            self.evidence[Need.LEVEL_HISTORY] = LevelHistory(
                origin=self.start,
                offset_s=offset_s,
                duration_s=series.duration_s,
                levels=levels,
                warnings=(*self.warnings, *warnings),
            )
            main = levels.get("LAeq", next(iter(levels.values())))
            self.duration_s = float(np.sum(series.duration_s, where=~np.isnan(main)))

    def _add_events(self, series: Series, offset_s: Floats, first_us: int) -> None:
        values = dict(series.values)
        if not np.isnan(series.duration_s).all():
            values["duration_s"] = series.duration_s
        if OVERLOAD in series.flags:
            values[OVERLOAD] = series.flags[OVERLOAD].astype(float)
        observed_s = (np.array(series.observed_us) - first_us) / SECOND_US
        self.duration_s = float(np.diff(observed_s).sum()) if observed_s.size else None
        with self._attempt(Need.EVENTS):
            self.evidence[Need.EVENTS] = EventList(
                origin=self.start,
                offset_s=offset_s,
                values=values,
                observed_s=observed_s if observed_s.size else None,
                labels=series.labels,
                warnings=self.warnings,
            )

    def _add_spectra(self, series: Series, bands: dict[float, str], offset_s: Floats) -> None:
        hertz, quantity = np.array(list(bands)), series.quantities[next(iter(bands.values()))]
        Spectrum(hertz, np.zeros(hertz.size))  # Refuses bands finer than thirds.
        weights, columns = (
            self._weights(quantity, hertz),
            [series.values[s] for s in bands.values()],
        )
        means = np.array([series.mean_db(symbol) for symbol in bands.values()]) - weights
        warnings = _not_an_average(quantity) + self._doubts(series, quantity, hertz, means)
        self.evidence[Need.SPECTRUM] = Spectrum(hertz, means, warnings=(*self.warnings, *warnings))
        stepped_s = np.median(np.diff(offset_s[:1000])) if offset_s.size > 1 else np.inf
        if stepped_s > _LONGEST_SPECTRUM_STEP_S * 1.01 or offset_s.size > _MOST_SPECTRA:
            raise InputError(
                f"spectra are needed every {_LONGEST_SPECTRUM_STEP_S:g} s or faster, and at most"
                f" {_MOST_SPECTRA:,} of them. Give a finer or a shorter log."
            )
        levels = np.column_stack(columns) - weights
        blank = np.isnan(levels)
        whole = ~blank.any(axis=1)
        if np.any(partly := ~whole & ~blank.all(axis=1)):
            row = int(partly.argmax())
            raise InputError(
                f"there is no level at {list_bands(hertz[blank[row]])} at {offset_s[row]:g} s."
                " Fill it in, or leave the row out."
            )
        # A Slow reading, or the average that stands in for one, belongs to the end of its row.
        times_s = offset_s + series.duration_s * bool(quantity.kind or quantity.detector)
        history = SpectrumHistory(times_s[whole], hertz, levels[whole], warnings=self.warnings)
        if quantity.kind == "eq" or quantity.detector not in ("", "S"):
            history = slow_from_averages(history)
        self.evidence[Need.SPECTRUM_HISTORY] = history

    def _weights(self, quantity: Quantity, frequencies_hz: Floats) -> Floats:
        """Return the weighting that the user says the bands have. One in the header is refused."""
        stated, shown = self.choices.band_weighting, quantity.weighting
        if stated is None and shown not in ("", "Z"):
            raise InputError(
                f"the table shows that the bands are {shown}-weighted, and unweighted ones are"
                f" needed. Give those, or --band-weighting {shown} to take the weighting off."
            )
        if stated not in (None, "Z"):
            self.notes.append(f"The {stated} weighting was taken off the bands.")
        return band_weights(stated or "Z", frequencies_hz)

    def _doubts(
        self, series: Series, quantity: Quantity, hertz: Floats, means: Floats
    ) -> list[str]:
        """Warn of bands without a stated weighting that add up to the log's LAeq as they are."""
        if quantity.weighting or self.choices.band_weighting or "LAeq" not in series.values:
            return []
        broadband_db = series.mean_db("LAeq")
        as_given, weighted = energy_sum(means), energy_sum(means + band_weights("A", hertz))
        if abs(as_given - broadband_db) < 0.3 and broadband_db - weighted > 1.5:
            return ["The bands add up to LAeq, so they may be A-weighted; see --band-weighting."]
        return []

    def _a_level(self, series: Series, bands: dict[float, str]) -> Floats | None:
        """Return LAeq from bands that leave no hole across the middle of the audible range."""
        if not bands or not (quantity := series.quantities[next(iter(bands.values()))]).is_average:
            return None
        hertz, (low_hz, high_hz) = np.array(list(bands)), _A_LEVEL_BANDS_HZ
        numbers = band_numbers(hertz)
        steps = set(np.diff(numbers).tolist())
        unbroken = steps == {1} or (steps == {3} and numbers[0] % 3 == 0)
        if not unbroken or hertz[0] > low_hz or hertz[-1] < high_hz:
            return None
        has = self.choices.band_weighting or quantity.weighting or "Z"
        gains = to_power(band_weights("A", hertz) - band_weights(has, hertz))
        powers = (
            g * to_power(series.values[s]) for g, s in zip(gains, bands.values(), strict=True)
        )
        return to_db(sum(powers))

    @contextmanager
    def _attempt(self, *needs: Need) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.withheld |= {need: str(error) for need in needs if need not in self.evidence}


def _band_group(series: Series) -> dict[float, str]:
    """Return the symbols, by rising frequency, of the bands that are most nearly LZeq."""
    groups: dict[Quantity, dict[float, str]] = {}
    for symbol, quantity in series.quantities.items():
        if quantity.band_hz and not np.isnan(series.values[symbol]).all():
            groups.setdefault(replace(quantity, band_hz=None), {})[quantity.band_hz] = symbol

    def rank(quantity: Quantity) -> tuple[bool, ...]:
        return quantity.is_average, not quantity.kind, quantity.weighting in ("", "Z")

    usable = [quantity for quantity in groups if any(rank(quantity)[:2])]
    return dict(sorted(groups[max(usable, key=rank)].items())) if usable else {}


def _not_an_average(quantity: Quantity) -> list[str]:
    symbol = f"L{quantity.weighting}{quantity.detector}{quantity.kind}"
    return [] if quantity.kind in ("eq", "") else [f"The bands are {symbol}, not averages."]
