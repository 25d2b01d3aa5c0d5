"""The levels behind the impact, for the unit of mean sound power: what a product engineer asks."""

from typing import Any

import numpy as np

from slm.levels import to_db
from slm.models.impact.axes import DAY_MINUTES, DWELLINGS, PEOPLE, ROOMS
from slm.models.impact.effects import dose
from slm.models.impact.exposure import Exposure
from slm.models.impact.metrics import a_level
from slm.ratings.community.dosimetry import DOSE_RULES


def engineering_levels(exposure: Exposure) -> dict[str, Any]:
    """Return the level at the operator, and the levels and doses in each kind of dwelling."""
    product = exposure.product
    power_dba = product.mean_power_dba
    attended = product.operator_share.any()
    operator_dba = power_dba + product.operator_offset_db if attended else None
    dwellings = {}
    for index, dwelling in enumerate(DWELLINGS):
        minutes = float(product.running_minutes[index].sum())
        if not exposure.people[index].any():
            continue
        dwellings[dwelling] = {
            "minutes_per_day": minutes,
            "sole_operator_dose_percent": _doses(operator_dba, minutes),
            "running_in": _while_running(exposure, index),
            "yearly": _yearly(exposure, index),
        }
    return {"sound_power_dba": power_dba, "operator_dba": operator_dba, "dwellings": dwellings}


def _doses(level_dba: float | None, minutes: float) -> dict[str, float] | None:
    """Return the share of a day's allowance for one who does all the work: EPA's, and at work."""
    if level_dba is None:
        return None
    at_work = {
        name: rule.dose_percent(level_dba, 60 * minutes) for name, rule in DOSE_RULES.items()
    }
    return {"epa": 100 * float(dose(level_dba)) * minutes / DAY_MINUTES, **at_work}


def _while_running(exposure: Exposure, dwelling: int) -> dict[str, Any]:
    product = exposure.product
    at_home, next_door = exposure.running_dba[:, dwelling] + product.mean_power_dba
    return {
        ROOMS[source]: {
            "at_home_dba": dict(zip(ROOMS, at_home[source].tolist(), strict=True)),
            "next_door_dba": dict(zip(ROOMS, next_door[source].tolist(), strict=True)),
        }
        for source in np.flatnonzero(product.running_minutes[dwelling])
    }


def _yearly(exposure: Exposure, dwelling: int) -> dict[str, Any]:
    product, energies = exposure.product, exposure.energies()
    parts = [
        each[dwelling] for each in (energies.operator, energies.primary, energies.one_neighbour)
    ]
    total = parts[0] + parts[1] + product.neighbours[dwelling] * parts[2]
    leq = a_level(to_db(np.array([*parts, total]))) + product.mean_power_dba
    names = ("operator_leq_dba", "primary_leq_dba", "one_neighbour_leq_dba", "total_leq_dba")
    return {
        person: {**dict(zip(names, row, strict=True)), "dose_percent": 100 * float(dose(row[-1]))}
        for person, row in zip(PEOPLE, leq.T.tolist(), strict=True)
    }
