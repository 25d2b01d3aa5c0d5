"""Who hears the product, where and for how long (NBSIR 80-2137, section 6 and App. C).

Subscripts are the report's: dwelling i, person m, day n, period p, source room j, listener's
room k, octave s and power level v.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slm.errors import InputError
from slm.levels import Floats, to_power
from slm.models.impact.axes import (
    DAY_MINUTES,
    DAYS,
    DWELLINGS,
    NIGHT,
    PEOPLE,
    PERIOD_MINUTES,
    PERIODS,
    ROOMS,
)
from slm.models.impact.households import Households
from slm.models.impact.metrics import a_level
from slm.models.impact.product import Product

_OVERDRAWN_MINUTES = 0.2
_NIGHT_PENALTY = 10.0


@dataclass(frozen=True, eq=False)
class Energies:
    """Yearly mean octave energies for a sound power of 0 dBA, in shape (i, m, s)."""

    operator: Floats
    primary: Floats
    one_neighbour: Floats


@dataclass(frozen=True, eq=False)
class Exposure:
    """A product in the homes that own it."""

    product: Product
    households: Households

    @cached_property
    def people(self) -> Floats:
        """The millions who live with the product, in shape (i, m)."""
        return self.households.population * self.product.ownership[:, np.newaxis]

    @cached_property
    def operating_minutes(self) -> Floats:
        """The minutes for which each person works the product on an average day: (i, m)."""
        return np.outer(self.product.running_minutes.sum(axis=1), self.product.operator_share)

    @cached_property
    def bystander_minutes(self) -> Floats:
        """The minutes in each room that are not spent operating, in shape (i, m, n, p, k)."""
        product, present = self.product, self.households.minutes
        operating = np.einsum(
            "inpk,p,m->imnpk", product.on_probability, PERIOD_MINUTES, product.operator_share
        )
        spare = present - operating
        overdrawn = (spare <= -_OVERDRAWN_MINUTES) & (self.people > 0)[..., None, None, None]
        for cell in map(tuple, np.argwhere(overdrawn)):
            dwelling, person, day, period, room = cell
            raise InputError(
                f"operator_share.{PEOPLE[person]} would work the product for {operating[cell]:.3g}"
                f" min in room_share.{ROOMS[room]} during {PERIODS[period]}, but is there for only"
                f" {present[cell]:g} min ({DWELLINGS[dwelling]}, {DAYS[day]}). Change those shares,"
                " period_share or minutes_per_day, or the time-use table."
            )
        return spare

    @cached_property
    def overlap_minutes(self) -> Floats:
        """The minutes a day in room k with the product on in room j, in shape (i, m, p, j, k)."""
        return np.einsum(
            "n,imnpk,inpj->impjk",
            self.product.day_share,
            self.bystander_minutes,
            self.product.on_probability,
        )

    @cached_property
    def running_dba(self) -> Floats:
        """The level while a unit of 0 dBA runs, in shape (paths, i, j, k)."""
        return a_level(self.product.spectrum_db - self.households.attenuation_db)

    def energies(self, *, night_penalty: bool = False) -> Energies:
        """Return the energies for Leq, or for Ldn. The operator never has the night penalty."""
        product = self.product
        gain = np.ones(len(PERIODS))
        gain[NIGHT] = _NIGHT_PENALTY if night_penalty else 1
        heard = to_power(product.spectrum_db - self.households.attenuation_db)
        received = np.einsum("p,impjk,xijks->xims", gain, self.overlap_minutes, heard)
        # The report keeps slightly negative bystander times; their sum is still not an energy.
        primary, one_neighbour = np.maximum(received, 0) / DAY_MINUTES
        at_ear = product.spectrum_energy * to_power(product.operator_offset_db)
        operator = np.multiply.outer(self.operating_minutes / DAY_MINUTES, at_ear)
        return Energies(operator, primary, one_neighbour)
