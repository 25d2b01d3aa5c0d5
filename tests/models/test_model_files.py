"""Scenario, product and household files: what is refused, and that the refusal names the key."""

import copy
import csv
import json
import math
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slm import InputError, models
from slm.models.impact.assessment import EXAMPLE
from tests.support import ROOT

MODELS = {
    "outdoor": models.predict_outdoor,
    "traffic": models.predict_traffic,
    "construction": models.predict_construction,
    "room": models.predict_room,
    "product": models.product_impact,
}
FILES = {name: ROOT / "examples" / f"{name}.toml" for name in MODELS} | {"product": EXAMPLE}
CONTENT = {name: tomllib.loads(path.read_text(encoding="utf-8")) for name, path in FILES.items()}
REMOVED = object()


def edited(name, keys, value):
    content = place = copy.deepcopy(CONTENT[name])
    for key in keys[:-1]:
        place = place[key]
    if value is REMOVED:
        del place[keys[-1]]
    else:
        place[keys[-1]] = value
    return content


@pytest.mark.parametrize(
    ("name", "key", "value", "words"),
    [
        *((name, "format_version", 2, "format_version = 2") for name in MODELS),
        *((name, "colour", 1, "Unknown key colour") for name in MODELS),
        ("outdoor", "weather.humidity", 50, "weather.humidity. Did you mean humidity_percent"),
        ("outdoor", "source.1.reference_distance_m", -5, "source[2].reference_distance_m = -5"),
        ("outdoor", "source.0.power_db", [90, 90], "8 values for 2 levels"),
        ("outdoor", "receiver.1.wind_db", [1, 2], "receiver[2]: wind_db: has 2 values"),
        ("outdoor", "receiver", [{"position_m": [0, 0], "height_m": 3}], "stands on Cooling fan"),
        ("outdoor", "receiver", [{"distance_m": 9}], "needs position_m"),
        ("outdoor", "receiver", [{"position_m": [9, 9]}] * 101, "at most 100"),
        ("traffic", "receiver.0.distance_m", [60, -1], "receiver[1].distance_m[2] = -1"),
        ("traffic", "receiver.0.distance_m", 60, "1 values for 2 roads"),
        ("traffic", "road.0.trucks_percent", REMOVED, "trucks_percent"),
        ("construction", "machine.0.usage_percent", 140, "machine[1].usage_percent = 140"),
        ("room", "receiver.0.element.1.area_m2", 0, "element[2].area_m2 = 0"),
        ("room", "source_absorption_m2", REMOVED, "add source_absorption_m2"),
        ("product", "period_share.0700-0900", 0.15, "period_share: the shares add up to 1.1"),
        ("product", "operator_share.male_home", 0, "operator_share: the shares add up to 0.9"),
        ("product", "room_share.townhouse.living", 0.5, "room_share.townhouse: the shares"),
        ("product", "sound_power_probability.0", 0.5, "sound_power_probability: the shares"),
        ("product", "room_share.townhouse.livng", 0, "townhouse.livng. Did you mean living"),
        ("product", "ownership", 99.2, "ownership = 99.2"),
        ("product", "ownership", 0, "ownership: nobody"),
        ("product", "minutes_per_day", 700, "would run for 525 of the 480 minutes"),
        ("product", "minutes_per_day", 300, "but is there for only"),
        ("product", "minutes_per_day.apartment", REMOVED, "minutes_per_day.apartment is missing"),
        ("product", "neighbours", 1000, "neighbours = 1000: must be a whole number from 0 to 12"),
        ("product", "sound_power_dba", [70] * 101, "the limit is 100"),
        ("product", "spectrum_db", [60] * 7, "spectrum_db: has 7 levels"),
    ],
)
def test_a_refusal_names_the_file_and_the_key(name, key, value, words, tmp_path):
    keys = [int(part) if part.isdigit() else part for part in key.split(".")]
    path = tmp_path / "case.json"
    path.write_text(json.dumps(edited(name, keys, value)))
    with pytest.raises(InputError) as refusal:
        MODELS[name](path)
    assert str(refusal.value).startswith(f"{path}: ")
    assert words in str(refusal.value)


def places(value, keys=()):
    inner = value.items() if isinstance(value, dict) else ()
    for key, item in enumerate(value[:2]) if isinstance(value, list) else inner:
        yield (*keys, key)
        yield from places(item, (*keys, key))


ODD = [REMOVED, None, True, "", "7", [], {}, [[1]], {"a": 1}, math.nan, math.inf, 10**400]


@pytest.mark.parametrize("name", MODELS)
@settings(max_examples=100)
@given(data=st.data())
def test_a_mutated_file_gives_a_result_or_a_refusal(name, data):
    keys = data.draw(st.sampled_from(list(places(CONTENT[name]))))
    value = data.draw(st.sampled_from([*ODD, 0, -1, 1e-9, 300, -300, 1e7, 1e12]) | st.floats())
    try:
        outcome = repr(MODELS[name](edited(name, keys, value)))
    except InputError as refusal:
        assert str(refusal).startswith("the settings: ")
    else:
        assert ": nan" not in outcome


def test_inputs_by_day_and_as_probabilities_agree():
    days = {"school_weekday": 4.8, "nonschool_weekday": 0, "weekend": 24}
    where = {"period_share": {"0900-1700": 1}, "room_share": {"living": 1}}
    by_minutes = CONTENT["product"] | where | {"minutes_per_day": days}
    chances = {day: {"0900-1700": {"living": minutes / 480}} for day, minutes in days.items()}
    direct = by_minutes | dict.fromkeys([*where, "minutes_per_day"]) | {"on_probability": chances}
    first, second = (models.product_impact(each) for each in (by_minutes, direct))
    assert first.levels["dwellings"]["apartment"]["minutes_per_day"] == pytest.approx(
        0.534 * 4.8 + 0.285 * 24
    )
    assert first.effects[5].noise_impact_index == pytest.approx(
        second.effects[5].noise_impact_index
    )


@pytest.fixture
def tables(cli, tmp_path):
    """Return a function that edits the rows of a written table, and gives its path."""
    assert cli("impact", "--write-tables", tmp_path).status == 0

    def edit(name, change, **dialect):
        path = tmp_path / f"{name}.csv"
        rows = change(list(csv.reader(path.read_text().splitlines()[1:])))
        with path.open("w", newline="", encoding="utf-8-sig") as file:
            csv.writer(file, **dialect).writerows(rows)
        return path

    return edit


def test_own_tables_replace_the_demonstration_data(tables, tmp_path):
    def scaled(factor, keys):
        return lambda rows: [
            rows[0],
            *(
                [*r[:keys], *(f"{factor * float(c):g}".replace(".", ",") for c in r[keys:])]
                for r in rows[:0:-1]
            ),
        ]

    tables("population", scaled(0.5, 1), delimiter=";")
    product = tmp_path / "product.json"
    product.write_text(json.dumps(CONTENT["product"] | {"tables": ["population.csv"]}))
    halved = models.product_impact(product)
    assert halved.effects[4].weighted_population_millions["operator"] == pytest.approx(
        4.395 / 2, rel=0.002
    )
    assert halved.demonstration_tables == ("time-use", "isolation")
    others = [tables(name, scaled(0.9, 4), delimiter=";") for name in ("time-use", "isolation")]
    assert models.product_impact(product, tables=others).warnings == ()


def test_a_row_of_totals_is_not_counted(tables):
    path = tables("population", lambda rows: [*rows, ["Total", 104.9, 31.4, 73.4]])
    impact = models.product_impact(EXAMPLE, tables=[path])
    assert impact.total_population_millions == pytest.approx(209.7)


def with_cell(row, column, text):
    return lambda rows: [
        *rows[:row],
        [*rows[row][:column], text, *rows[row][column + 1 :]],
        *rows[row + 1 :],
    ]


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("time-use", with_cell(1, 4, "100"), "line 2: the rooms add up to 200.1 minutes"),
        ("time-use", lambda rows: rows[:-1], "there is no row for"),
        ("population", lambda rows: [*rows, rows[1]], "a second row for male_home"),
        ("population", with_cell(1, 1, "7400000"), "million people"),
        ("population", with_cell(2, 0, "male_employd"), "Did you mean male_employed"),
        ("population", with_cell(0, 0, "who"), "no population, time-use or isolation table"),
        ("isolation", with_cell(3, 6, ""), "line 4: 250 is blank"),
    ],
)
def test_a_bad_table_is_refused_by_its_line(name, change, words, tables):
    with pytest.raises(InputError, match=f"{name}.csv") as refusal:
        models.product_impact(EXAMPLE, tables=[tables(name, change)])
    assert words in str(refusal.value)
