"""The bands that a prediction works in, with their levels and A-weights."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from slm.errors import InputError
from slm.levels import Floats, energy_sum, to_db, to_power
from slm.models.prediction import Row
from slm.models.weighting import tabulated_weights
from slm.ratings.spectrum import Spectrum, centres

_ESTIMATING_HZ = np.array([500.0])
_NEGLIGIBLE_DB = 0.1


@dataclass(frozen=True, eq=False)
class Bands:
    """Levels by band. A lone A-weighted level has no frequencies, and goes as the 500 Hz band."""

    frequencies_hz: Floats | None
    levels_db: Floats
    weights_db: Floats
    warnings: tuple[str, ...] = ()

    @property
    def working_hz(self) -> Floats:
        """The frequencies at which attenuations are found."""
        return _ESTIMATING_HZ if self.frequencies_hz is None else self.frequencies_hz

    def per_band(self, key: str, values: list[float]) -> Floats:
        """Return a key's one value, or its values by band, for every band."""
        count, hz = len(self.levels_db), self.frequencies_hz
        if len(values) not in (1, count):
            bands = "one level" if hz is None else f"{count} bands, {hz[0]:g} to {hz[-1]:g} Hz"
            raise InputError(
                f"{key}: has {len(values)} values for {bands}. Give one, or one for each of"
                " frequencies_hz."
            )
        return np.broadcast_to(np.array(values, dtype=np.float64), count)

    def a_weighted(self, levels_db: Floats) -> Floats:
        """Return levels in these bands with the A-weighting."""
        return levels_db + self.weights_db

    def level_dba(self, levels_db: Floats) -> float:
        """Return the A-weighted total of levels in these bands."""
        return energy_sum(self.a_weighted(levels_db))

    def rows(self, columns: Mapping[str, Any], levels_db: Floats) -> list[Row]:
        """Return a row for each band: its frequency, the columns, and the level that results."""
        cells = {
            "frequency_hz": self.frequencies_hz,
            **columns,
            "band_db": None if self.frequencies_hz is None else levels_db,
            "band_dba": self.a_weighted(levels_db),
        }
        filled = [np.broadcast_to(cell, len(levels_db)).tolist() for cell in cells.values()]
        return [dict(zip(cells, row, strict=True)) for row in zip(*filled, strict=True)]


def combined(parts: list[Bands]) -> Bands | None:
    """Return the sum of levels that share their bands, or None if they do not."""
    first = parts[0].frequencies_hz
    if not all(np.array_equal(part.frequencies_hz, first) for part in parts):  # type: ignore[arg-type]
        return None
    levels = to_db(sum(to_power(part.levels_db) for part in parts))
    weighted = to_db(sum(to_power(part.a_weighted(part.levels_db)) for part in parts))
    return Bands(first, levels, _weights(weighted, levels))


def measured_bands(spectrum: Spectrum, wanted_hz: list[float] | None) -> Bands:
    """Return the wanted bands of a measurement.

    By default these are its octaves from 31.5 Hz to 8 kHz, or to 16 kHz if that one counts, or its
    own bands if octaves would miss some of its A-weighted level.
    """
    weights = tabulated_weights("A", spectrum.frequencies_hz)
    whole = Bands(spectrum.frequencies_hz, spectrum.levels_db, weights, spectrum.warnings)
    whole_dba = whole.level_dba(whole.levels_db)
    choices = [wanted_hz] if wanted_hz else [_octaves(spectrum, top) for top in (8000, 16_000)]
    for bands_hz in filter(None, choices):
        chosen = _chosen(spectrum, weights, np.array(bands_hz))
        kept_dba = chosen.level_dba(chosen.levels_db)
        if kept_dba >= whole_dba - _NEGLIGIBLE_DB:
            return chosen
        if wanted_hz:
            lost = f"The bands chosen hold {kept_dba:.1f} of the {whole_dba:.1f} dBA measured."
            return replace(chosen, warnings=(*chosen.warnings, lost))
    return whole


def _octaves(spectrum: Spectrum, highest_hz: float) -> list[float]:
    """Return the octaves from 31.5 Hz up that a spectrum has in full."""
    steps = np.array([1] if spectrum.fraction == 1 else [0.8, 1, 1.25])
    return [hz for hz in centres(31.5, highest_hz, fraction=1) if not spectrum.lacks(hz * steps)]


def _chosen(spectrum: Spectrum, weights_db: Floats, bands_hz: Floats) -> Bands:
    # An octave takes the weight of its own thirds: its middle can be 4 dB off for a low hum.
    weighted = Spectrum(
        spectrum.frequencies_hz, spectrum.levels_db + weights_db, fraction=spectrum.fraction
    )
    if Spectrum(bands_hz, np.zeros_like(bands_hz)).fraction == 1:
        spectrum, weighted = spectrum.octaves(), weighted.octaves()
    levels = spectrum.levels_at(bands_hz)
    return Bands(
        bands_hz, levels, _weights(weighted.levels_at(bands_hz), levels), spectrum.warnings
    )


def _weights(weighted_db: Floats, levels_db: Floats) -> Floats:
    heard = np.isfinite(levels_db) & np.isfinite(weighted_db)
    return np.subtract(weighted_db, levels_db, out=np.zeros_like(levels_db), where=heard)
