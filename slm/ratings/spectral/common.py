"""What the ratings of a spectrum share: checks on bands, rounding, and Stevens's summation."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from slm.errors import InputError
from slm.levels import Floats
from slm.ratings.spectrum import Spectrum, SpectrumHistory, centres, list_bands

HANDBOOK = "NASA CR-2376"
SILENT = "silent"
INAUDIBLE = "below threshold"

MASKED_SHARE = {3: 0.15, 1: 0.3}
"""How much the bands other than the loudest count, for thirds and for octaves."""


def tidy(values: ArrayLike) -> Floats:
    """Round off arithmetic noise, as levels typed to 0.1 dB land exactly on thresholds."""
    return np.asarray(values, dtype=np.float64).round(9)


def round_half_up(value: float) -> int:
    """Round as the standards do, not to the even number."""
    return int(np.floor(tidy(value) + 0.5))


def masked_sum(bands: Floats, share: ArrayLike) -> Floats:
    """Return the greatest along the last axis, plus a share of all the others."""
    greatest = bands.max(axis=-1)
    return greatest + np.asarray(share) * (bands.sum(axis=-1) - greatest)


def level_of(magnitude: ArrayLike) -> Floats:
    """Return phons for sones, or PNdB for noys: 40 for 1, and 10 more for each doubling."""
    with np.errstate(divide="ignore"):
        return 40 + 10 * np.log2(np.asarray(magnitude, dtype=np.float64))


def finite(value: ArrayLike) -> float | None:
    """Return a number as JSON can hold it."""
    number = float(np.asarray(value))
    return number if np.isfinite(number) else None


def finite_list(values: Floats) -> list[float | None]:
    """Return numbers as JSON can hold them."""
    return [value if math.isfinite(value) else None for value in values.tolist()]


def by_band(frequencies_hz: Iterable[float], values: Iterable[float]) -> dict[str, float | None]:
    """Return values keyed by nominal frequency, for `Rating.details`."""
    return {f"{hz:g}": finite(value) for hz, value in zip(frequencies_hz, values, strict=True)}


def require_thirds(spectrum: Spectrum | SpectrumHistory, rating: str) -> None:
    """Refuse octaves, which cannot be split."""
    if spectrum.fraction != 3:
        raise InputError(
            f"{rating} needs one-third-octave bands, and these are octaves."
            " Give thirds or a recording."
        )


def require(spectrum: Spectrum | SpectrumHistory, bands_hz: Floats, rating: str) -> Floats:
    """Return the levels of the bands that a rating needs, or name those that are missing."""
    if absent := spectrum.lacks(bands_hz):
        kind = "octaves" if spectrum.fraction == 1 else "thirds"
        top_is_missing = absent[-1] == bands_hz[-1] >= 4000
        by_rate = ", or record at a higher sample rate" if top_is_missing else ""
        raise InputError(
            f"{rating} needs the {kind} from {bands_hz[0]:g} to {bands_hz[-1]:g} Hz, and there is"
            f" no level at {list_bands(absent)}. Add what is missing{by_rate}."
        )
    return spectrum.levels_at(bands_hz)


def require_octaves(spectrum: Spectrum, low_hz: float, high_hz: float, rating: str) -> Floats:
    """Return octave levels, from whole sets of thirds if that is what there is."""
    if spectrum.fraction == 3:
        require(spectrum, centres(0.8 * low_hz, 1.25 * high_hz, fraction=3), rating)
    return require(spectrum.octaves(), centres(low_hz, high_hz, fraction=1), rating)


def span(spectrum: Spectrum) -> Floats:
    """Return every band from the lowest of a spectrum to its highest."""
    low_hz, high_hz = spectrum.frequencies_hz[[0, -1]]
    return centres(low_hz, high_hz, fraction=spectrum.fraction)


def absent_as_silent(spectrum: Spectrum | SpectrumHistory, bands_hz: Floats) -> list[str]:
    """Return a warning if any of the bands is absent, for a rating that can do without them."""
    absent = spectrum.lacks(bands_hz)
    return [f"There is no level at {list_bands(absent)}; taken as silent."] if absent else []
