"""`product_impact`: from a product file to the weighted population of every effect."""

from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from slm.errors import InputError
from slm.models import checks
from slm.models.impact.effects import EFFECTS, REPORT
from slm.models.impact.engineering import engineering_levels
from slm.models.impact.exposure import Exposure
from slm.models.impact.households import read_households
from slm.models.impact.product import POWER_RANGE_DBA, ProductFile, product_of
from slm.models.impact.weighing import ByGroup, weigh
from slm.models.schema import blamed_on, load, settings_name
from slm.ratings.spectrum import Spectrum

EXAMPLE = Path(__file__).with_name("example.toml")
ASSUMPTIONS = (
    "The noise is steady, with no background and no correction for tones or impulses.",
    "Everyone of one type has the same average exposure.",
    "Only people in homes that own the product count, and all their neighbours own it too.",
    "For sleep, every resident is in the bedroom, and part of a use is an event every night.",
    "Effects 11 to 18 are the report's hypotheses; 2 and 3 are means over a population.",
)


@dataclass(frozen=True)
class EffectImpact:
    """One effect. Groups are operator, primary, secondary, operator_plus_primary and total.

    Attributes
    ----------
    title, metric, equation, unit : str
        What is weighed, by which level and equation of the report, and what is then counted.
    weighted_population_millions, noise_impact_index : dict of float
        By group, with None for one that the effect does not have. The index is the weighted
        population over the population at risk.
    """

    title: str
    metric: str
    equation: str
    unit: str
    weighted_population_millions: ByGroup
    noise_impact_index: ByGroup


@dataclass(frozen=True, kw_only=True)
class Impact:
    """The noise impact of a class of product.

    Attributes
    ----------
    scenario : str
        "baseline", or what was changed.
    sound_power_dba, sound_power_probability : tuple of float
        The units in use.
    effects : dict of EffectImpact
        By the report's numbers, 1 to 20.
    levels : dict
        For the unit of mean sound power: the level at the operator, the levels in each room and
        next door while it runs, and each person's yearly Leq and dose.
    demonstration_tables : tuple of str
        Those of the three tables that are the report's own.
    binning_error_db : float
        The most by which binning moved the neighbours' level; 0 if every combination was listed.
    """

    name: str | None
    scenario: str
    method: str = REPORT
    total_population_millions: float
    population_at_risk_millions: float
    sound_power_dba: tuple[float, ...]
    sound_power_probability: tuple[float, ...]
    effects: dict[int, EffectImpact]
    levels: dict[str, Any]
    demonstration_tables: tuple[str, ...]
    binning_error_db: float
    assumptions: tuple[str, ...] = ASSUMPTIONS
    warnings: tuple[str, ...]


def product_impact(
    product: checks.Settings,
    *,
    spectrum: Spectrum | None = None,
    tables: Iterable[str | PathLike[str]] = (),
    quieter_db: float = 0.0,
    limit_dba: float | None = None,
) -> Impact:
    """Find a household product's noise impact on the public (NBSIR 80-2137).

    Parameters
    ----------
    product : path or mapping
        A TOML or JSON product file, as `slm impact --example` writes, or its content.
    spectrum : Spectrum, optional
        Takes the place of the file's spectrum. It needs the octaves from 63 Hz to 8 kHz.
    tables : iterable of path
        Population, time-use or isolation tables, which take the place of the file's.
    quieter_db : float
        Lowers the sound power of every unit.
    limit_dba : float, optional
        Brings units that are then above this sound power level down to it.

    Examples
    --------
    >>> vacuum = product_impact(EXAMPLE)
    >>> round(vacuum.effects[4].weighted_population_millions["primary"], 1)
    13.3
    """
    checks.within("quieter_db", quieter_db, -60, 160)
    if limit_dba is not None:
        checks.within("limit_dba", limit_dba, *POWER_RANGE_DBA)
    file, name = load(product, ProductFile), settings_name(product)
    households = read_households(file.tables, Path(name).parent, tables)
    with blamed_on(name):
        changed = product_of(file, spectrum).changed(quieter_db, limit_dba)
        warnings = (*(spectrum.warnings if spectrum else ()), *_notes(file, spectrum))
        scenario = _scenario_name(quieter_db, limit_dba)
        return _assess(Exposure(changed, households), file.name, scenario, warnings)


def change_percent(baseline: Impact, scenario: Impact) -> dict[int, float | None]:
    """Return the change in each effect's total weighted population; None where it was zero."""
    changes = {}
    for number in EFFECTS:
        before, after = (
            impact.effects[number].weighted_population_millions["total"] or 0
            for impact in (baseline, scenario)
        )
        changes[number] = 100 * (after / before - 1) if before else None
    return changes


def _assess(exposure: Exposure, name: str | None, scenario: str, notes: tuple[str, ...]) -> Impact:
    at_risk, households = float(exposure.people.sum()), exposure.households
    if at_risk < 1e-12:
        raise InputError(
            "ownership: nobody in the population owns the product. Give a share above 0."
        )
    weighted, error_db, ranges_left = weigh(exposure)
    warnings = [*notes, *households.warnings, *sorted(ranges_left)]
    if error_db:
        warnings.append(
            "The neighbours' levels have too many combinations to list, so they were binned:"
            f" no level moved by more than {error_db:.2g} dB."
        )
    return Impact(
        name=name,
        scenario=scenario,
        total_population_millions=float(households.population.sum()),
        population_at_risk_millions=at_risk,
        sound_power_dba=tuple(exposure.product.power_dba.tolist()),
        sound_power_probability=tuple(exposure.product.probability.tolist()),
        effects={number: _effect(number, groups, at_risk) for number, groups in weighted.items()},
        levels=engineering_levels(exposure),
        demonstration_tables=households.demonstration,
        binning_error_db=error_db,
        warnings=tuple(warnings),
    )


def _effect(number: int, weighted: ByGroup, at_risk: float) -> EffectImpact:
    effect = EFFECTS[number]
    index = {group: None if value is None else value / at_risk for group, value in weighted.items()}
    return EffectImpact(effect.title, effect.metric, effect.equation, effect.unit, weighted, index)


def _scenario_name(quieter_db: float, limit_dba: float | None) -> str:
    steps = []
    if quieter_db:
        steps.append(f"{abs(quieter_db):g} dB {'quieter' if quieter_db > 0 else 'louder'}")
    if limit_dba is not None:
        steps.append(f"sound power limited to {limit_dba:g} dBA")
    return ", then ".join(steps) or "baseline"


def _notes(file: ProductFile, spectrum: Spectrum | None) -> Iterable[str]:
    if file.measured_at_m is not None:
        yield (
            f"The sound power is estimated from one level at {file.measured_at_m:g} m by spherical"
            " spreading. Reflections from a floor or a room make it too high."
        )
    elif spectrum is not None:
        yield "The measurement gives only the spectrum's shape; sound_power_dba sets its level."
