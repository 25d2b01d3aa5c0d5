"""The summed sound power of the neighbours' units, as a distribution.

No weight is linear in energy, so levels cannot be averaged first. Every combination is listed while
they are few. Beyond that, sums that are nearly equal are merged, and the error is kept.
"""

from dataclasses import dataclass

import numpy as np

from slm.levels import Floats, to_db

MOST_SUMS = 10_000
_SAME_DB = 1e-9


@dataclass(frozen=True, eq=False)
class Distribution:
    """Energies and their probabilities. No level is further than `error_db` from its true one."""

    energy: Floats
    probability: Floats
    error_db: float = 0.0

    def binned(self, most: int) -> "Distribution":
        """Return at most `most` energies, each the mean of those that it stands for."""
        if len(self.energy) == 1:
            return self
        level = to_db(self.energy / self.energy.min())
        bins = np.unique(np.rint(level / _SAME_DB), return_inverse=True)[1]
        exact = bins.max() < most
        if not exact:
            bins = np.unique(np.rint(level * (most - 1) / level.max()), return_inverse=True)[1]
        # A probability can underflow, and its bin must still have a mean.
        weight = np.maximum(self.probability, 1e-200)
        probability = np.bincount(bins, weight).astype(np.float64)
        energy = np.bincount(bins, weight * self.energy) / probability
        moved_db = 0.0 if exact else float(np.abs(to_db(energy[bins] / self.energy)).max())
        return Distribution(energy, probability, self.error_db + moved_db)


def sum_of(count: int, unit: Distribution) -> Distribution:
    """Return the distribution of the summed energy of `count` units, each drawn independently."""
    total = Distribution(np.zeros(1), np.ones(1))
    for _ in range(count):
        energy = np.add.outer(total.energy, unit.energy).ravel()
        probability = np.outer(total.probability, unit.probability).ravel()
        total = Distribution(energy, probability, total.error_db).binned(MOST_SUMS)
    return total
