"""Outdoor paths, traffic, plant, rooms, speech and sleep, against closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import slm
from slm import models

OCTAVES = [63, 125, 250, 500, 1000, 2000, 4000, 8000]
STILL = {"air_model": "none", "temperature_c": 39.9}  # where ρc is 400 rayl
MEASURED = {"level_dba": 80, "reference_distance_m": 10}


def outdoor(source, receiver, **scenario):
    sources = source if isinstance(source, list) else [source]
    content = {"weather": STILL, "source": sources, "receiver": [receiver], **scenario}
    return models.predict_outdoor(content)[0]


def level(*arguments, **scenario):
    return outdoor(*arguments, **scenario).values["level_dba"]


def warned(prediction, words):
    return any(words in warning for warning in prediction.warnings)


def test_power_spreads_over_a_sphere_or_a_hemisphere():
    source, receiver = {"power_dba": 100, "height_m": 0}, {"distance_m": 10, "height_m": 0}
    free = 100 - 10 * math.log10(4 * math.pi * 100)
    assert level(source, receiver) == pytest.approx(free, abs=0.01)
    assert level(source, receiver, ground="hard") == pytest.approx(free + 3.01, abs=0.01)


@pytest.mark.parametrize("place", [(5, 0), (30, 45), (0, 60), (-400, -10)])
def test_a_line_is_the_sum_of_its_points(place):
    points = [{"power_dba": 80, "position_m": (0, y)} for y in np.arange(-24.75, 25, 0.5)]
    line, receiver = {"power_dba": 100, "shape": "line", "length_m": 50}, {"position_m": place}
    assert level(line, receiver) == pytest.approx(level(points, receiver), abs=0.01)


def test_a_pattern_turns_with_its_source():
    pattern = [{"angle_deg": angle, "index_db": db} for angle, db in ((0, 4), (90, -2), (270, -8))]
    source = {**MEASURED, "bearing_deg": 90, "pattern": pattern}
    east, south, north = (level(source, {"position_m": p}) for p in ((10, 0), (0, -10), (0, 10)))
    assert (east, south, north) == pytest.approx((80, 74, 68))


def test_every_term_is_shown_and_they_add_up():
    source = {"power_db": [90] * 8, "frequencies_hz": OCTAVES, "directivity_db": 2}
    receiver = {"distance_m": 100, "vegetation_m": 10, "vegetation_db_per_m": 0.2, "wind_db": 3}
    wall = {"from_m": (-99, 10), "to_m": (99, 10), "height_m": 4}
    found = outdoor(source, receiver, ground="porous", barrier=[wall], weather={"fog": True})
    terms = "spreading directivity impedance air fog ground barrier vegetation wind"
    for band in found.tables["bands"]:
        losses = [band[f"{term}_db"] for term in terms.split()]
        assert all(losses)
        assert band["band_db"] == pytest.approx(90 - sum(losses))
        assert (band["fog_db"], band["vegetation_db"]) == pytest.approx((0.05, 2))
    assert warned(found, "Unconfirmed")


@pytest.mark.parametrize(
    ("ends", "height_m", "loss_db"),
    [(((-50, 5), (50, 5)), 1.5, 4.77), (((-50, 5), (50, 5)), 0.2, 0), (((9, 5), (50, 5)), 9, 0)],
)
def test_a_barrier_that_is_grazed_overlooked_or_missed(ends, height_m, loss_db):
    wall = {"from_m": ends[0], "to_m": ends[1], "height_m": height_m}
    assert level(MEASURED, {"distance_m": 10}, barrier=[wall]) == pytest.approx(80 - loss_db, 1e-4)


@given(st.floats(20, 95), st.sampled_from(["point", "line"]))
def test_the_limit_is_met_at_the_distance_found(limit_dba, shape):
    scenario = {"weather": {}, "ground": "porous"}
    source = {**MEASURED, "shape": shape}
    found = outdoor(source, {"limit_dba": limit_dba}, **scenario).values["limit_distance_m"]
    assert level(source, {"distance_m": found}, **scenario) == pytest.approx(limit_dba, abs=1e-3)


def test_a_limit_out_of_reach_has_no_distance():
    found = outdoor({**MEASURED, "shape": "line"}, {"limit_dba": 10})
    assert found.values["limit_distance_m"] is None
    assert warned(found, "not met within")


@pytest.mark.parametrize(
    ("source", "receiver", "weather", "words"),
    [
        ({}, {"distance_m": 900}, {}, "Beyond 800 m"),
        ({}, {"distance_m": 5}, {}, "inwards"),
        ({"size_m": 5}, {}, {}, "near field"),
        ({}, {}, {"temperature_c": 60}, "-20 to 50"),
        ({}, {}, {"humidity_percent": 5}, "10 to 100"),
        ({}, {}, {"air_model": "textbook", "temperature_c": 5}, "10 to 30"),
        ({}, {"vegetation_m": 5, "vegetation_db_per_m": 1}, {}, "0 to 0.3"),
        ({}, {"upwind": True}, {"sky": "day-clear", "wind_m_s": 1}, "no shadow zone"),
        ({}, {"upwind": True}, {"sky": "day-clear"}, "none is counted"),
    ],
)
def test_leaving_a_range_warns(source, receiver, weather, words):
    usual = {"distance_m": 100}
    assert warned(outdoor(MEASURED | source, usual | receiver, weather=weather), words)
    assert not warned(outdoor(MEASURED, usual, weather={}), words)


def from_spectrum(spectrum, **keys):
    source = {"measurement": "hum", "reference_distance_m": 10, **keys}
    scenario = {"source": [source], "receiver": [{"distance_m": 10}]}
    return models.predict_outdoor(scenario, measured={"hum": spectrum})[0]


def test_measured_thirds_become_octaves_with_their_a_level_kept():
    found = from_spectrum(slm.Spectrum([50, 63, 80], [90, 0, 0], warnings=["overloaded"]))
    assert [band["frequency_hz"] for band in found.tables["bands"]] == [63]
    assert found.values["level_dba"] == pytest.approx(90 - 30.2, abs=0.001)
    assert "overloaded" in found.warnings


def test_no_measured_band_is_dropped_unsaid():
    whistle = slm.Spectrum([800, 1000, 1250, 1600], [40, 40, 40, 80])
    assert from_spectrum(whistle).values["level_dba"] == pytest.approx(81, abs=0.01)
    assert warned(from_spectrum(whistle, frequencies_hz=[1000]), "of the 81.0 dBA")


ROAD = {"speed_km_h": 80, "cars_per_h": 2000, "vehicles_per_day": 20_000, "trucks_percent": 10}


def traffic(roads, **receiver):
    return models.predict_traffic({"road": roads, "receiver": [receiver]})[0]


def test_roads_add_and_are_held_against_both_criteria():
    found = traffic([ROAD, ROAD], distance_m=[50, 50])
    fhwa, hud = found.tables["criteria"]
    assert found.values["ldn_dba"] == pytest.approx(63.451 + 3.01, abs=0.01)
    assert (hud["criterion_dba"], hud["verdict"]) == (65, "normally unacceptable")
    assert fhwa["criterion_margin_db"] == pytest.approx(67 - found.values["leq_dba"])


def test_a_criterion_is_met_at_its_distance():
    hud = traffic([ROAD], distance_m=50).tables["criteria"][1]
    there = traffic([ROAD], distance_m=hud["criterion_distance_m"])
    assert there.values["ldn_dba"] == pytest.approx(65)


def test_a_total_that_would_miss_a_road_is_withheld():
    found = traffic([ROAD, {"speed_km_h": 10, "cars_per_h": 50}], distance_m=[50, 20])
    assert found.values["ldn_dba"] is None
    assert warned(found, "no total Ldn")
    assert warned(found, "10 km/h is outside")


def test_machines_add_by_usage_and_count():
    machine = {"lmax_dba": 90, "usage_percent": 25, "count": 2, "shielding_db": 3}
    receiver = {"position_m": (0, 152.4), "shielding_db": 2}
    (found,) = models.predict_construction({"machine": [machine] * 2, "receiver": [receiver]})
    assert (found.values["leq_dba"], found.values["lmax_dba"]) == pytest.approx((65, 65))
    assert warned(found, "Unconfirmed")


def test_a_partitions_elements_share_what_gets_through():
    elements = [{"area_m2": 9, "tl_db": [40, 50]}, {"area_m2": 1, "tl_db": [30, 40]}]
    source = {"level_db": [80, 80], "frequencies_hz": [500, 1000]}
    scenario = {"source": [source], "receiver": [{"absorption_m2": 10, "element": elements}]}
    (found,) = models.predict_room(scenario)
    through = 10 * math.log10(1.9)
    assert [b["band_db"] for b in found.tables["bands"]] == pytest.approx(
        [40 + through, 30 + through]
    )
    assert found.tables["elements"][1]["share_percent"] == pytest.approx(100 / 1.9)


@pytest.mark.parametrize(
    ("sil_db", "quality"),
    [(38.9, "excellent"), (39, "good"), (45, "good"), (50, "fair"), (57, "poor"), (57.1, "bad")],
)
def test_intelligibility_classes(sil_db, quality):
    normal = models.predict_speech(sil_db=sil_db, distance_m=1).tables["voices"][1]
    assert normal["intelligibility"] == quality


def test_speech_range_from_a_spectrum():
    found = models.predict_speech(slm.Spectrum([500, 1000, 2000, 4000], [36, 32, 28, 24]))
    assert found.tables["voices"][1]["range_m"] == pytest.approx(10)
    assert not found.warnings


def test_awakening_by_events():
    found = models.predict_awakening(sel_dba=55, reduction_db=15, events=2)
    once = 0.0087 * 10**1.79 / 100
    assert found.values["awakened_in_a_night_percent"] == pytest.approx(100 * once * (2 - once))
    assert models.predict_awakening(sel_dba=25).values["most_awakened_percent"] == 0
    assert warned(found, "Unconfirmed")


@given(st.floats(-20, 180), st.floats(0.01, 1e6))
def test_conversions_go_both_ways(level_db, area_m2):
    there = models.convert("power_level_db", level_db, area_m2=area_m2).values
    back = models.convert("pressure_pa", there["pressure_pa"], area_m2=area_m2).values
    assert back == pytest.approx(there, rel=1e-9, abs=1e-9)
    assert there["pressure_pa"] ** 2 / there["impedance_rayl"] == pytest.approx(
        there["power_w"] / area_m2
    )
