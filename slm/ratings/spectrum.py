"""Band levels: at one time (`Spectrum`), and against time (`SpectrumHistory`).

Bands are matched by their number n = 10 lg f, so that 50 Hz is 17 and 1 kHz is 30.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from slm.bands import Band
from slm.errors import InputError
from slm.levels import Floats, Integers, to_db, to_power

LEVEL_LIMIT_DB = 250.0
"""Far above any sound in air: a greater "level" is some other quantity."""

_BAND_RANGE = (0, 50)  # 1 Hz to 100 kHz
_OFF_CENTRE_LIMIT = 0.24  # of a third: takes 32, 3000 and 12000 Hz, but no sixth-octave band


def band_numbers(frequencies_hz: ArrayLike) -> Integers:
    """Return the number of the one-third-octave band that holds each frequency."""
    return np.rint(to_db(frequencies_hz)).astype(np.int64)


def nominal_frequencies(numbers: Iterable[int]) -> Floats:
    """Return the nominal mid-band frequencies of numbered bands."""
    return np.array([Band(3, int(number) - 30).nominal_hz for number in numbers])


def centres(low_hz: float, high_hz: float, *, fraction: int) -> Floats:
    """Return the nominal octaves (`fraction` 1) or thirds (3) from one band to another."""
    first, last = band_numbers([low_hz, high_hz])
    return nominal_frequencies(range(first, last + 1, 3 // fraction))


def list_bands(frequencies_hz: Iterable[float]) -> str:
    """Return bands for a message: "50, 63 and 80 Hz". A long run is given by its ends."""
    ordered = sorted(frequencies_hz)
    names = [f"{frequency:g}" for frequency in ordered]
    if len(names) > 4 and len(set(np.diff(band_numbers(ordered)))) == 1:
        return f"{names[0]} to {names[-1]} Hz"
    return f"{', '.join(names[:-1])} and {names[-1]} Hz" if len(names) > 1 else f"{names[0]} Hz"


@dataclass(frozen=True, eq=False, init=False)
class _BandLevels:
    """Levels whose last axis runs over rising octave or one-third-octave bands."""

    frequencies_hz: Floats
    levels_db: Floats
    fraction: int
    warnings: tuple[str, ...]

    def _set_bands(
        self,
        frequencies_hz: Floats,
        levels_db: Floats,
        fraction: int | None,
        warnings: Iterable[str],
    ) -> None:
        numbers = _checked_numbers(frequencies_hz)
        _check_levels(frequencies_hz, levels_db)
        on_octaves = not np.any(numbers % 3)
        if fraction not in (None, 3) and not (fraction == 1 and on_octaves):
            raise InputError(
                f"fraction={fraction} does not fit these bands. Give 1 for octaves, or 3."
            )
        order = np.argsort(numbers)
        vars(self).update(
            frequencies_hz=nominal_frequencies(numbers[order]),
            levels_db=levels_db[..., order],
            fraction=fraction or (1 if on_octaves else 3),
            warnings=tuple(warnings),
        )
        self.frequencies_hz.flags.writeable = self.levels_db.flags.writeable = False

    @property
    def numbers(self) -> Integers:
        """The band numbers."""
        return band_numbers(self.frequencies_hz)

    def lacks(self, frequencies_hz: ArrayLike) -> list[float]:
        """Return those of the bands that are not here."""
        absent = np.setdiff1d(band_numbers(frequencies_hz), self.numbers)
        return nominal_frequencies(absent).tolist()

    def levels_at(self, frequencies_hz: ArrayLike, *, absent_db: float | None = None) -> Floats:
        """Return the levels of some bands. One that is not here is `absent_db`, or an error."""
        if absent_db is None and (absent := self.lacks(frequencies_hz)):
            kind = "octave" if self.fraction == 1 else "one-third-octave"
            raise InputError(
                f"there is no {kind} level at {list_bands(absent)}. Add the missing bands."
            )
        wanted, numbers = band_numbers(frequencies_hz), self.numbers
        nearest = np.minimum(np.searchsorted(numbers, wanted), len(numbers) - 1)
        filler = np.nan if absent_db is None else absent_db
        return np.where(numbers[nearest] == wanted, self.levels_db[..., nearest], filler)


@dataclass(frozen=True, eq=False, init=False)
class Spectrum(_BandLevels):
    """Unweighted octave or one-third-octave levels.

    Parameters
    ----------
    frequencies_hz : array_like
        Nominal or exact mid-band frequencies, in any order. They are kept nominal and rising.
    levels_db : array_like
        In dB re 20 µPa. Minus infinity is a silent band; leave out one that was not measured.
    fraction : {1, 3}, optional
        Octaves or thirds. By default, octaves if every frequency is an octave's.
    warnings : iterable of str
        What qualifies the levels. Ratings of the spectrum repeat them.

    Examples
    --------
    >>> Spectrum([800, 1000, 1250], [60, 60, 60]).octaves().levels_db.round(1)
    array([64.8])
    """

    def __init__(
        self,
        frequencies_hz: ArrayLike,
        levels_db: ArrayLike,
        *,
        fraction: int | None = None,
        warnings: Iterable[str] = (),
    ) -> None:
        frequencies = _numbers(frequencies_hz, "frequencies", dimensions=1)
        levels = _numbers(levels_db, "levels", dimensions=1)
        if len(levels) != len(frequencies):
            raise InputError(
                f"there are {len(frequencies)} frequencies and {len(levels)} levels. "
                "Give one level for each band."
            )
        self._set_bands(frequencies, levels, fraction, warnings)

    def between(self, low_hz: float, high_hz: float) -> "Spectrum":
        """Return the bands from one frequency to another, both included."""
        first, last = band_numbers([low_hz, high_hz])
        kept = (first <= self.numbers) & (self.numbers <= last)
        if not kept.any():
            raise InputError(
                f"there is no band from {low_hz:g} to {high_hz:g} Hz. Add bands in that range."
            )
        return Spectrum(
            self.frequencies_hz[kept],
            self.levels_db[kept],
            fraction=self.fraction,
            warnings=self.warnings,
        )

    def octaves(self) -> "Spectrum":
        """Return octaves, each the energy sum of its thirds. One that lacks a third is left out."""
        if self.fraction == 1:
            return self
        here = set(self.numbers.tolist())
        whole = [n for n in sorted(here) if n % 3 == 0 and {n - 1, n + 1} <= here]
        if not whole:
            raise InputError("no octave has all three of its thirds. Add the missing bands.")
        thirds = self.levels_db[np.searchsorted(self.numbers, np.add.outer(whole, (-1, 0, 1)))]
        levels = to_db(to_power(thirds).sum(axis=1))
        return Spectrum(nominal_frequencies(whole), levels, fraction=1, warnings=self.warnings)


@dataclass(frozen=True, eq=False, init=False)
class SpectrumHistory(_BandLevels):
    """Spectra at rising times in seconds.

    `levels_db` has shape (times, bands). The other arguments are as for `Spectrum`.
    """

    times_s: Floats

    def __init__(
        self,
        times_s: ArrayLike,
        frequencies_hz: ArrayLike,
        levels_db: ArrayLike,
        *,
        fraction: int | None = None,
        warnings: Iterable[str] = (),
    ) -> None:
        times = _numbers(times_s, "times", dimensions=1)
        frequencies = _numbers(frequencies_hz, "frequencies", dimensions=1)
        levels = _numbers(levels_db, "levels", dimensions=2)
        if levels.shape != (len(times), len(frequencies)):
            raise InputError(
                f"the levels have shape {levels.shape}, for {len(times)} times and "
                f"{len(frequencies)} bands. Give a row for each time and a column for each band."
            )
        if not np.isfinite(times).all():
            raise InputError("a time is not a number. Give each spectrum its time in seconds.")
        if len(back := np.flatnonzero(np.diff(times) <= 0)):
            raise InputError(
                f"the time {times[back[0] + 1]:g} s follows {times[back[0]]:g} s. "
                "Put the spectra in order of time, each once."
            )
        self._set_bands(frequencies, levels, fraction, warnings)
        vars(self).update(times_s=times.copy())

    def mean(self) -> Spectrum:
        """Return the energy mean of the spectra, which count equally."""
        levels = to_db(to_power(self.levels_db).mean(axis=0))
        return Spectrum(self.frequencies_hz, levels, fraction=self.fraction, warnings=self.warnings)


def _numbers(values: ArrayLike, name: str, *, dimensions: int) -> Floats:
    shape = "a list of numbers" if dimensions == 1 else "rows of numbers, all of one length"
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"the {name} are not all numbers. Give {shape}.") from None
    if array.size == 0:
        raise InputError(f"there are no {name}. Give {shape}.")
    if array.ndim != dimensions:
        raise InputError(f"the {name} have shape {array.shape}. Give {shape}.")
    return array


def _checked_numbers(frequencies_hz: Floats) -> Integers:
    with np.errstate(invalid="ignore"):
        exact = to_db(frequencies_hz)
        nearest = np.clip(np.rint(exact), *_BAND_RANGE)
        strange = ~(np.abs(exact - nearest) <= _OFF_CENTRE_LIMIT)
    if strange.any():
        raise InputError(
            f"{frequencies_hz[strange][0]:g} Hz is not the middle of an octave or "
            "one-third-octave band. Give levels in those bands, with frequencies in hertz."
        )
    distinct, counts = np.unique(nearest, return_counts=True)
    if (counts > 1).any():
        twice = nominal_frequencies(distinct[counts > 1])
        raise InputError(
            f"there is more than one level for {list_bands(twice)}. "
            "Give one for each octave or one-third-octave band."
        )
    return nearest.astype(np.int64)


def _check_levels(frequencies_hz: Floats, levels_db: Floats) -> None:
    highest = np.atleast_2d(levels_db).max(axis=0)
    if np.isnan(highest).any():
        raise InputError(
            f"the level at {list_bands(frequencies_hz[np.isnan(highest)])} is not a number. "
            "Fill it in, or leave the band out."
        )
    if highest.max() > LEVEL_LIMIT_DB:
        raise InputError(
            f"the level at {frequencies_hz[highest.argmax()]:g} Hz is {highest.max():g} dB, above "
            f"the limit of {LEVEL_LIMIT_DB:g} dB. Give sound pressure levels re 20 µPa."
        )
