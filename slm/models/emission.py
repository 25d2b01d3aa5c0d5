"""What a source in a scenario gives off: a level or a sound power, as one figure or by band."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from slm.errors import InputError
from slm.models.band_levels import Bands, measured_bands
from slm.models.schema import MOST_BANDS, FileName, Level, Name, Number, Table, blamed_on
from slm.models.weighting import FREQUENCY_RANGE_HZ, tabulated_weights
from slm.ratings.spectrum import Spectrum

Measured = Mapping[str, Spectrum]
"""Spectra by the name of the measurement, as a scenario writes it."""


def _listed(value: Any) -> Any:
    value = value.tolist() if isinstance(value, np.ndarray) else value
    return value if isinstance(value, list | tuple) else [value]


AS_LIST = BeforeValidator(_listed)
ONE_OR_MORE = (AS_LIST, Field(min_length=1, max_length=MOST_BANDS))
Levels = Annotated[list[Level], *ONE_OR_MORE]
_Frequency = Annotated[Number, Field(ge=FREQUENCY_RANGE_HZ[0], le=FREQUENCY_RANGE_HZ[1])]


class Emitter(Table):
    """The keys that say how loud a source is. Exactly one of five gives its level."""

    name: Name | None = None
    frequencies_hz: Annotated[list[_Frequency], *ONE_OR_MORE] | None = None
    level_db: Levels | None = None
    power_db: Levels | None = None
    level_dba: Level | None = None
    power_dba: Level | None = None
    measurement: FileName | None = None

    @property
    def is_power(self) -> bool:
        """Whether its levels are of sound power, not of pressure."""
        return self.power_db is not None or self.power_dba is not None

    @model_validator(mode="after")
    def _check_levels(self) -> Self:
        keys = ("level_dba", "power_dba", "level_db", "power_db", "measurement")
        if sum(getattr(self, key) is not None for key in keys) != 1:
            raise ValueError(
                "give exactly one of level_dba, level_db, power_dba, power_db, `measurement`"
            )
        by_band, frequencies = self.level_db or self.power_db or [], self.frequencies_hz or []
        if frequencies and not by_band and self.measurement is None:
            raise ValueError("frequencies_hz goes with unweighted levels: level_db or power_db")
        if by_band and len(frequencies) != len(by_band):
            raise ValueError(
                f"frequencies_hz has {len(frequencies)} values for {len(by_band)} levels. Give one"
                " for each level"
            )
        if len(set(frequencies)) < len(frequencies):
            raise ValueError("frequencies_hz has a frequency twice. Give each once")
        return self

    def bands(self, measured: Measured) -> Bands:
        """Return its levels."""
        if self.measurement is not None:
            if self.measurement not in measured:
                raise InputError(
                    f"measurement = {self.measurement}: only slm predict reads it. In Python, pass"
                    " its Spectrum in measured=."
                )
            with blamed_on(self.measurement):
                return measured_bands(measured[self.measurement], self.frequencies_hz)
        if self.frequencies_hz is None:
            level_dba = self.power_dba if self.is_power else self.level_dba
            return Bands(None, np.array([level_dba]), np.zeros(1))
        frequencies, levels = np.array(self.frequencies_hz), self.level_db or self.power_db
        return Bands(frequencies, np.array(levels), tabulated_weights("A", frequencies))
