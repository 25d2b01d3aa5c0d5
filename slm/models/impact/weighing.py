"""The weighted population of each effect and group, in millions (NBSIR 80-2137, App. C)."""

from collections.abc import Iterator

import numpy as np

from slm.levels import Floats, to_db, to_power
from slm.models.impact import metrics
from slm.models.impact.axes import BEDROOM, DWELLINGS, NIGHT, PERIOD_MINUTES, WAKING_MINUTES
from slm.models.impact.effects import EFFECTS, SLEEP, SPEECH, Effect, event_level
from slm.models.impact.exposure import Energies, Exposure
from slm.models.impact.neighbours import MOST_SUMS, Distribution, sum_of

GROUPS = ("operator", "primary", "secondary", "operator_plus_primary", "total")

ByGroup = dict[str, float | None]
"""None for a group that an effect does not have."""


def weigh(exposure: Exposure) -> tuple[dict[int, ByGroup], float, set[str]]:
    """Return each effect's weighted population, the binning error in dB, and any ranges left."""
    yearly, error_db, warnings = _yearly_effects(exposure)
    weighted: dict[int, ByGroup] = {}
    for number, effect in EFFECTS.items():
        special = {SPEECH: _speech, SLEEP: _sleep}.get(effect.metric)
        found = special(exposure, effect) if special else yearly[number]
        weighted[number] = {group: found.get(group) for group in GROUPS}
    return weighted, error_db, warnings


def _yearly_effects(exposure: Exposure) -> tuple[dict[int, dict[str, float]], float, set[str]]:
    product = exposure.product
    plain, penalised = exposure.energies(), exposure.energies(night_penalty=True)
    own = Distribution(to_power(product.power_dba), product.probability)
    totals = {number: dict.fromkeys(GROUPS, 0.0) for number in EFFECTS}
    error_db, warnings = 0.0, set()
    for dwelling in range(len(DWELLINGS)):
        people = exposure.people[dwelling]
        if not people.any():
            continue
        next_door = sum_of(int(product.neighbours[dwelling]), own)
        coarse = next_door.binned(MOST_SUMS // len(own.energy))
        error_db = max(error_db, coarse.error_db)
        for group, own_energy, other_energy, probability in _cases(own, next_door, coarse):
            octaves, night_weighted = (
                _octave_levels(energies, dwelling, group, own_energy, other_energy)[people > 0]
                for energies in (plain, penalised)
            )
            thirds = metrics.thirds(octaves)
            warnings.update(metrics.range_warnings(thirds))
            levels = metrics.loudness_levels(thirds, product.zwicker_offset_sone)
            levels.update(Leq=metrics.a_level(octaves), Ldn=metrics.a_level(night_weighted))
            for number, effect in EFFECTS.items():
                if effect.metric in levels:
                    weights = effect.weight(levels[effect.metric])
                    totals[number][group] += float(people[people > 0] @ weights @ probability)
    return totals, error_db, warnings


def _cases(
    own: Distribution, next_door: Distribution, coarse: Distribution
) -> Iterator[tuple[str, Floats, Floats, Floats]]:
    """Yield each group, with the power at home, the power next door and the chance of each case."""
    for group in ("operator", "primary", "operator_plus_primary"):
        yield group, own.energy, np.zeros_like(own.energy), own.probability
    yield "secondary", np.zeros_like(next_door.energy), next_door.energy, next_door.probability
    at_home, others = np.meshgrid(own.energy, coarse.energy, indexing="ij")
    chance = np.outer(own.probability, coarse.probability)
    yield "total", at_home.ravel(), others.ravel(), chance.ravel()


def _octave_levels(
    energies: Energies, dwelling: int, group: str, own: Floats, next_door: Floats
) -> Floats:
    """Return the yearly levels of a group, in shape (people, cases, octaves)."""
    operator, primary = energies.operator[dwelling], energies.primary[dwelling]
    at_home = {"operator": operator, "primary": primary}.get(group, operator + primary)
    return to_db(
        np.einsum("ms,c->mcs", at_home, own)
        + np.einsum("ms,c->mcs", energies.one_neighbour[dwelling], next_door)
    )


def _speech(exposure: Exposure, effect: Effect) -> dict[str, float]:
    """Return the people who lose a sentence at any one moment of the waking day (Eq. 5.20)."""
    product, people = exposure.product, exposure.people
    at_ear = effect.weight(product.power_dba + product.operator_offset_db) @ product.probability
    in_rooms = effect.weight(np.add.outer(exposure.running_dba[0], product.power_dba))
    by_day = np.delete(exposure.overlap_minutes, NIGHT, axis=2)
    lost = np.einsum("impjk,ijk->im", by_day, in_rooms @ product.probability)
    operator = float(at_ear * np.sum(people * exposure.operating_minutes)) / WAKING_MINUTES
    primary = float(np.sum(people * np.maximum(lost, 0))) / WAKING_MINUTES
    both = operator + primary
    return {"operator": operator, "primary": primary, "operator_plus_primary": both, "total": both}


def _sleep(exposure: Exposure, effect: Effect) -> dict[str, float]:
    """Return the disturbances in a night, with every resident in bed (Eqs. 5.21 to 5.23)."""
    product = exposure.product
    running_s = 60 * PERIOD_MINUTES[NIGHT] * product.on_probability[:, :, NIGHT]
    event_s = np.maximum(60 * product.event_minutes, 1e-9)
    # Rounding must not turn exactly three events into two and a remainder, or add a remainder.
    whole = np.floor(running_s / event_s + 1e-9)
    remainder_s = running_s - whole * event_s
    remainder_s[remainder_s < 1e-9 * event_s] = 0
    in_bed = np.add.outer(exposure.running_dba[..., BEDROOM], product.power_dba)[:, :, np.newaxis]

    def weight(duration_s: Floats) -> Floats:
        return effect.weight(event_level(in_bed, duration_s[..., np.newaxis])) @ product.probability

    events = np.einsum(
        "xinj,n->xi", whole * weight(event_s) + weight(remainder_s), product.day_share
    )
    residents = exposure.people.sum(axis=1)
    primary, secondary = (
        float(events[0] @ residents),
        float(events[1] * product.neighbours @ residents),
    )
    return {"primary": primary, "secondary": secondary, "total": primary + secondary}
