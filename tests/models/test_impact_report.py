"""The worked examples of NBSIR 80-2137, and closed forms for what its sample leaves untried."""

import itertools
import json
import math
import tomllib

import numpy as np
import pytest

from slm import models
from slm.models.impact import metrics
from slm.models.impact.assessment import EXAMPLE
from slm.models.impact.effects import event_level
from slm.models.impact.neighbours import Distribution, sum_of

VACUUM = tomllib.loads(EXAMPLE.read_text(encoding="utf-8"))
CASES = (
    *("fractional_exposure", "equal_energy_70", "equal_energy_73", "equal_energy_76"),
    *("unity_at_75", "sel_cap", "vacuum_cleaner", "vacuum_cleaner_sleep"),
    *("ratings_vacuum_spectrum", "ratings_1khz_octave", "vacuum_cleaner_yearly_levels"),
    *("vacuum_cleaner_total", "hearing_loss_80", "room_formulas"),
)


@pytest.fixture(scope="module")
def cases(shared):
    document = json.loads((shared / "methods/examples/product-impact.json").read_text())
    (listed,) = (value for value in document.values() if isinstance(value, list))
    return {case["id"]: case for case in listed}


def weight(effect, level_db):
    return models.weighted_population([level_db], [1], effect=effect).values["weighted_population"]


def from_command(cli, path, inputs):
    path.write_text(json.dumps(inputs))
    (result,) = cli("impact", path, "--format", "json").json["results"]
    found = {
        "total_population": 1e6 * result["total_population_millions"],
        "population_at_risk": 1e6 * result["population_at_risk_millions"],
    }
    for number, effect in result["effects"].items():
        for group, millions in effect["weighted_population_millions"].items():
            found[f"wp.{number}.{group}"] = millions and 1e6 * millions
            found[f"nii.{number}.{group}"] = effect["noise_impact_index"][group]
    return found


def ratings(octaves_db):
    levels = metrics.loudness_levels(metrics.thirds(octaves_db), 0.2)
    return {
        "la_db": metrics.a_level(octaves_db),
        "mark6_phon": levels["Mark VI"],
        "mark7_pldb": levels["Mark VII"],
        "pnl_pndb": levels["PNL"],
        "zwicker_phon_offset_0.2": levels["Zwicker"],
        "zwicker_phon_offset_0": metrics.loudness_levels(metrics.thirds(octaves_db), 0)["Zwicker"],
    }


def rooms(inputs):
    inside = {"absorption_m2": inputs["receiving_absorption_m2"], "element": inputs["elements"]}
    outside = {"distance_m": inputs["outdoor_distance_m"]}
    behind, indoors = models.predict_room(
        {
            "source": [{"power_dba": inputs["sound_power_db"]}],
            "source_absorption_m2": inputs["source_absorption_m2"],
            "receiver": [inside, {**outside, "level_reduction_db": inputs["level_reduction_db"]}],
        }
    )
    (band,) = behind.tables["bands"]
    return {
        "source_room_db": behind.values["source_room_dba"],
        "composite_tl_db": band["transmission_loss_db"],
        "noise_reduction_db": band["noise_reduction_db"],
        "receiving_room_db": behind.values["level_dba"],
        "indoor_from_outdoor_db": indoors.values["level_dba"],
    }


def computed(inputs, cases, cli, path):
    if "hours_per_day" in inputs:
        dose = models.yearly_dose(**inputs).values
        return {**dose, "yearly_leq_db": dose["yearly_leq_dba"], "w1": dose["weight"]}
    if level_db := inputs.get("ldn_db", inputs.get("leq_db")):
        return {f"w{effect}": weight(effect, level_db) for effect in range(1, 10)}
    if "duration_s" in inputs:
        return {"sel_db": event_level(**inputs)}
    if "octave_levels_db" in inputs:
        return ratings(np.array(inputs["octave_levels_db"]))
    if "elements" in inputs:
        return rooms(inputs)
    product = cases[inputs["base"]]["inputs"] if "base" in inputs else inputs
    if "person" not in inputs:
        return from_command(cli, path, product)
    one = {"sound_power_dba": [inputs["sound_power_dba"]], "sound_power_probability": [1]}
    dwelling = models.product_impact(product | one).levels["dwellings"][inputs["dwelling"]]
    yearly = dwelling["yearly"][inputs["person"]]
    return {f"leq_db.{key.removesuffix('_leq_dba')}": value for key, value in yearly.items()}


def test_no_example_is_left_out(cases):
    assert set(cases) == set(CASES)


@pytest.mark.parametrize("name", CASES)
def test_example(name, cases, cli, tmp_path):
    found = computed(cases[name]["inputs"], cases, cli, tmp_path / "product.json")
    for check in cases[name]["checks"]:
        expected = check["recomputed"] if check["printed"] is None else check["printed"]
        close = pytest.approx(expected, rel=check.get("rel_tol", 0), abs=check.get("abs_tol", 0))
        assert found[check["quantity"]] == close, check["quantity"]


def test_the_example_file_is_the_reports_sample():
    effects = models.product_impact(EXAMPLE).effects
    printed = {1: 3.606, 4: 13.35, 10: 0.6631, 11: 109.9, 13: 96.77, 15: 149.5, 17: 96.98}
    found = {number: effects[number].weighted_population_millions["primary"] for number in printed}
    assert found == pytest.approx(printed, rel=0.002)


def test_the_reports_own_tables_read_as_the_built_in_ones(shared):
    names = ("nbs_population", "nbs_time_in_rooms", "nbs_noise_reduction")
    tables = [shared / "methods/tables" / f"{name}.csv" for name in names]
    impact = models.product_impact(EXAMPLE, tables=tables)
    assert impact.demonstration_tables == ("population", "time-use", "isolation")


@pytest.mark.parametrize(
    ("effect", "threshold", "just_above"),
    [(2, 70, 0), (6, 55, 0), (11, 40, 0), (12, 40, 1 / 11.31), (14, 32, 1 / 14.81)],
)
def test_a_weight_is_zero_at_its_threshold(effect, threshold, just_above):
    assert weight(effect, threshold) == weight(effect, -math.inf) == 0
    assert weight(effect, threshold + 1e-6) == pytest.approx(just_above, abs=1e-6)


def at_night(**changes):
    night = {"operator_share": {}, "period_share": {"2200-0700": 1}, "room_share": {"bedroom": 1}}
    one_unit = {"sound_power_dba": [75], "sound_power_probability": [1]}
    return models.product_impact(VACUUM | night | one_unit | changes)


def test_the_night_counts_tenfold_in_ldn_only():
    impact = at_night(ownership={"single_family": 0, "townhouse": 0, "apartment": 1})
    yearly = impact.levels["dwellings"]["apartment"]["yearly"].values()
    leq = np.array([person["primary_leq_dba"] for person in yearly])
    millions = np.array([5.2, 18.1, 15, 10.9, 17.2, 7])
    primary = {n: impact.effects[n].weighted_population_millions["primary"] for n in (1, 6)}
    assert primary[1] == pytest.approx(millions @ 10 ** ((leq - 70) / 10))
    assert primary[6] == pytest.approx(millions @ (0.05 * (leq + 10 - 55))) != 0
    assert impact.effects[10].weighted_population_millions["total"] == 0


@pytest.mark.parametrize(
    ("minutes", "per_use", "events_s"), [(10.5, 5, [120, 120, 30]), (0.9, 0.3, [18, 18, 18])]
)
def test_a_night_is_cut_into_events(minutes, per_use, events_s):
    ownership = {"single_family": 1, "townhouse": 0, "apartment": 0}
    impact = at_night(ownership=ownership, minutes_per_day=minutes, minutes_per_use=per_use)
    running = impact.levels["dwellings"]["single_family"]["running_in"]["bedroom"]
    sel = running["at_home_dba"]["bedroom"] + 10 * np.log10(events_s)
    assert impact.effects[20].noise_impact_index["primary"] == pytest.approx(
        np.sum(0.011 * sel - 0.495)
    )


def test_the_operators_levels_and_doses():
    loud = {"sound_power_dba": [112], "sound_power_probability": [1], "minutes_per_day": 12}
    levels = models.product_impact(VACUUM | loud).levels
    doses = levels["dwellings"]["townhouse"]["sole_operator_dose_percent"]
    assert levels["operator_dba"] == pytest.approx(100)
    # At 100 dBA, NIOSH allows 15 min and OSHA 2 h; EPA allows a thousandth of the day.
    assert [doses[rule] for rule in ("niosh", "osha-pel", "epa")] == pytest.approx(
        [80, 10, 100 * 12 / 1.44]
    )


def test_scenarios_equal_the_edited_product():
    changed = models.product_impact(VACUUM, quieter_db=5, limit_dba=77)
    edited = models.product_impact(VACUUM | {"sound_power_dba": [65, 70, 75, 77, 77]})
    assert changed.effects == edited.effects


def test_neighbours_are_every_combination():
    unit = Distribution(np.array([1.0, 3.0, 10.0]), np.array([0.5, 0.3, 0.2]))
    found = sum_of(4, unit)
    draws = [list(draw) for draw in itertools.product(range(3), repeat=4)]
    mean_root = sum(unit.probability[d].prod() * unit.energy[d].sum() ** 0.5 for d in draws)
    assert found.error_db == 0
    assert found.probability @ found.energy**0.5 == pytest.approx(mean_root)


def test_a_fine_distribution_is_binned_with_its_error_stated():
    levels = np.linspace(60, 90, 40)
    fine = {"sound_power_dba": levels.tolist(), "sound_power_probability": [1 / 40] * 40}
    flats = {"ownership": {"single_family": 0, "townhouse": 0, "apartment": 1}}
    impact = models.product_impact(VACUUM | fine | flats)
    assert 0 < impact.binning_error_db < 0.2
    assert any("binned" in warning for warning in impact.warnings)
    # Below its cap the first effect is linear in energy, so its groups do add up.
    dose = impact.effects[1].weighted_population_millions
    assert dose["total"] == pytest.approx(dose["operator_plus_primary"] + dose["secondary"])
