"""A product file, and the arrays that the model takes from it (NBSIR 80-2137, 6.4)."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from slm.errors import InputError
from slm.levels import Floats, energy_mean, to_power
from slm.models.impact import keyed
from slm.models.impact.axes import (
    DAY_MINUTES,
    DAYS,
    DWELLINGS,
    OCTAVES_HZ,
    PEOPLE,
    PERIOD_MINUTES,
    PERIODS,
    ROOMS,
)
from slm.models.impact.metrics import a_level
from slm.models.schema import Document, FileName, Level, Name, Number, Positive
from slm.ratings.spectrum import Spectrum

MOST_POWER_LEVELS = 100
MOST_NEIGHBOURS = 12
POWER_RANGE_DBA = (0.0, 160.0)
_SPHERE_DB = 11.0
_USE_KEYS = ("minutes_per_day", "period_share", "room_share")

_Power = Annotated[Number, Field(ge=POWER_RANGE_DBA[0], le=POWER_RANGE_DBA[1])]
_Share = Annotated[Number, Field(ge=0, le=1)]


class ProductFile(Document):
    """The keys of a product file. Those of type Any are checked by `keyed`."""

    name: Name | None = None
    octave_hz: list[Positive] = Field(default=[*map(float, OCTAVES_HZ)])
    spectrum_db: list[Level] | None = None
    measurement: FileName | None = None
    measured_at_m: Positive | None = None
    sound_power_dba: list[_Power] | None = None
    sound_power_probability: list[_Share] | None = None
    operator_offset_db: Annotated[Number, Field(ge=-100, le=40)]
    operator_share: Any
    ownership: Any
    minutes_per_day: Any = None
    minutes_per_use: Any
    period_share: Any = None
    room_share: Any = None
    on_probability: Any = None
    day_share: Any = Field(default=dict(zip(DAYS, (0.534, 0.181, 0.285), strict=True)))
    neighbours: Any = Field(default=dict(zip(DWELLINGS, (2, 2, 4), strict=True)))
    zwicker_offset_sone: Annotated[Number, Field(ge=0, le=1)] = 0.2
    tables: Annotated[list[FileName], Field(max_length=3)] = Field(default=[])


@dataclass(frozen=True, eq=False, kw_only=True)
class Product:
    """A class of product, and how it is used.

    Attributes
    ----------
    spectrum_db : (octaves,)
        Scaled to an A-weighted level of 0 dB.
    power_dba, probability : (levels,)
        The sound power levels of the units in use, and the share of the units that has each.
    operator_share : (people,)
    ownership, neighbours : (dwellings,)
    day_share : (days,)
    on_probability : (dwellings, days, periods, rooms)
        The chance that the product is running there and then.
    event_minutes : (dwellings, days, rooms)
        The part of one use that is spent in each room.
    """

    spectrum_db: Floats
    power_dba: Floats
    probability: Floats
    operator_offset_db: float
    operator_share: Floats
    ownership: Floats
    neighbours: Floats
    day_share: Floats
    on_probability: Floats
    event_minutes: Floats
    zwicker_offset_sone: float

    @property
    def mean_power_dba(self) -> float:
        """The energy mean of the units in use."""
        return energy_mean(self.power_dba, self.probability)

    @property
    def running_minutes(self) -> Floats:
        """The minutes of use on an average day, in shape (dwellings, rooms)."""
        return np.einsum("inpj,n,p->ij", self.on_probability, self.day_share, PERIOD_MINUTES)

    @property
    def spectrum_energy(self) -> Floats:
        """The octave energies for a sound power level of 0 dBA."""
        return to_power(self.spectrum_db)

    def changed(self, quieter_db: float, limit_dba: float | None) -> "Product":
        """Return the product with every unit quieter, and then none above a limit."""
        ceiling = np.inf if limit_dba is None else limit_dba
        return replace(self, power_dba=np.minimum(self.power_dba - quieter_db, ceiling))


def product_of(file: ProductFile, measured: Spectrum | None) -> Product:
    """Check a file's keys against each other. A measured spectrum takes the place of its own."""
    spectrum_db = _spectrum(file, measured)
    level_dba = float(a_level(spectrum_db))
    if not np.isfinite(level_dba):
        raise InputError("the spectrum is silent. Give a measurement of the product running.")
    power_dba, probability = _powers(file, level_dba)
    on_probability = _on_probability(file)
    minutes = np.einsum("inpj,p->inj", on_probability, PERIOD_MINUTES)
    room_share = minutes / np.maximum(minutes.sum(axis=-1, keepdims=True), 1e-300)
    minutes_per_use = keyed.by_dwelling_and_day(
        "minutes_per_use", file.minutes_per_use, keyed.number(0, DAY_MINUTES, above=True)
    )
    return Product(
        spectrum_db=spectrum_db - level_dba,
        power_dba=power_dba,
        probability=probability,
        operator_offset_db=file.operator_offset_db,
        operator_share=keyed.shares(PEOPLE, or_none=True)("operator_share", file.operator_share),
        ownership=keyed.by_dwelling("ownership", file.ownership, keyed.number(0, 1)),
        neighbours=keyed.by_dwelling(
            "neighbours", file.neighbours, keyed.number(0, MOST_NEIGHBOURS, whole=True)
        ),
        day_share=keyed.shares(DAYS)("day_share", file.day_share),
        on_probability=on_probability,
        event_minutes=minutes_per_use[..., np.newaxis] * room_share,
        zwicker_offset_sone=file.zwicker_offset_sone,
    )


def _spectrum(file: ProductFile, measured: Spectrum | None) -> Floats:
    if measured is not None:
        return measured.octaves().levels_at(OCTAVES_HZ)
    if file.measurement is not None:
        raise InputError("measurement: only slm impact reads it. In Python, pass spectrum=.")
    if file.spectrum_db is None:
        raise InputError("The key spectrum_db is missing; add it, or name a measurement.")
    if sorted(file.octave_hz) != list(OCTAVES_HZ):
        raise InputError("octave_hz: must list the eight octaves from 63 to 8000 Hz.")
    if len(file.spectrum_db) != len(OCTAVES_HZ):
        raise InputError(
            f"spectrum_db: has {len(file.spectrum_db)} levels. Give one for each of the eight"
            " octaves from 63 to 8000 Hz."
        )
    return np.array(file.spectrum_db)[np.argsort(file.octave_hz)]


def _powers(file: ProductFile, level_dba: float) -> tuple[Floats, Floats]:
    levels, shares = file.sound_power_dba, file.sound_power_probability
    if file.measured_at_m is not None:
        if levels is not None or shares is not None:
            raise InputError(
                "measured_at_m gives the sound power. Remove it, or else sound_power_dba and"
                " sound_power_probability."
            )
        power_dba = level_dba + 20 * np.log10(file.measured_at_m) + _SPHERE_DB
        levels = [keyed.number(*POWER_RANGE_DBA)("the sound power from measured_at_m", power_dba)]
    if not levels:
        raise InputError("The key sound_power_dba is missing or empty; add it, or measured_at_m.")
    if len(levels) > MOST_POWER_LEVELS:
        raise InputError(
            f"sound_power_dba: has {len(levels)} levels, and the limit is {MOST_POWER_LEVELS}."
            " Group them in wider classes, such as 1 dB."
        )
    shares = [1.0] if shares is None and len(levels) == 1 else shares or []
    if len(shares) != len(levels):
        raise InputError(
            f"sound_power_probability: has {len(shares)} shares for the {len(levels)} levels of"
            " sound_power_dba. Give one for each."
        )
    probability = keyed.check_shares("sound_power_probability", np.array(shares))
    return np.array(levels)[probability > 0], probability[probability > 0]


def _on_probability(file: ProductFile) -> Floats:
    given = [key for key in _USE_KEYS if getattr(file, key) is not None]
    if file.on_probability is None:
        keys, chance = "minutes_per_day and period_share", _from_minutes(file, given)
    elif given:
        raise InputError(f"on_probability takes the place of {given[0]}. Remove one of them.")
    else:
        read = keyed.table(PERIODS, keyed.table(ROOMS, keyed.number(0, 1)), np.zeros(len(ROOMS)))
        keys = "on_probability"
        chance = keyed.by_dwelling_and_day(keys, file.on_probability, read)
    busy = chance.sum(axis=-1)
    # Two sets of shares multiply here, and each may be off by the tolerance.
    for dwelling, day, period in np.argwhere(busy > (1 + keyed.SHARE_TOLERANCE) ** 2):
        length = PERIOD_MINUTES[period]
        raise InputError(
            f"{keys}: the product would run for {busy[dwelling, day, period] * length:.4g} of the"
            f" {length:g} minutes in {PERIODS[period]} ({DWELLINGS[dwelling]}, {DAYS[day]})."
            " Spread its use over other periods."
        )
    return chance


def _from_minutes(file: ProductFile, given: list[str]) -> Floats:
    for key in _USE_KEYS:
        if key not in given:
            raise InputError(f"The key {key} is missing; add it.")
    readers = keyed.number(0, DAY_MINUTES), keyed.shares(PERIODS), keyed.shares(ROOMS)
    minutes, by_period, by_room = (
        keyed.by_dwelling_and_day(key, getattr(file, key), read)
        for key, read in zip(_USE_KEYS, readers, strict=True)
    )
    return np.einsum("in,inp,inj->inpj", minutes, by_period / PERIOD_MINUTES, by_room)
