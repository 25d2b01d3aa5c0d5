import numpy as np
import pytest

from slm import InputError, LevelHistory
from slm import ratings as r
from slm.ratings.community.dosimetry import DOSE_RULES, Dosimeter

HOUR = 3600


def steady(level_db, hours, **others):
    columns = {"LAS": level_db, "LAeq": level_db, **others}
    return LevelHistory.of({name: [level] * round(hours * HOUR) for name, level in columns.items()})


@pytest.mark.parametrize(
    ("rule", "level_db", "label"),
    [
        ("osha-pel", 90, "under the limit"),
        ("osha-pel", 90.1, "limit exceeded"),
        ("osha-hc", 84.9, "under the action level"),
        ("osha-hc", 85, "action level reached"),
        ("niosh", 84.9, "under the limit"),
        ("niosh", 85, "limit reached"),
        ("lex", 79.9, "under the action values"),
        ("lex", 80, "lower action value reached"),
        ("lex", 87, "upper action value reached"),
        ("lex", 87.1, "limit value exceeded"),
    ],
)
def test_each_limit_has_its_side(rule, level_db, label):
    rating = r.dose(steady(level_db, 8), rule=rule)
    assert (rating.value, rating.label) == (pytest.approx(level_db, abs=0.001), label)


def test_part_of_a_shift_is_projected():
    rating = r.dose(steady(95, 1), shift_s=10 * HOUR)
    expected = {
        "dose_percent": 25,
        "projected_dose_percent": 250,
        "remaining_h": 3,
        "average_db": 95,
    }
    assert {key: rating.details[key] for key in expected} == pytest.approx(expected, abs=0.001)
    assert (rating.value, rating.label) == (pytest.approx(80, abs=0.001), "heading for the limit")


def test_under_the_threshold_there_is_no_twa():
    rating = r.dose(steady(89.9, 1))
    assert (rating.value, rating.details["dose_percent"], rating.details["remaining_h"]) == (
        None,
        0,
        None,
    )
    assert "no dose" in rating.meaning


def test_a_peak_alone_breaks_a_limit():
    quiet_but_for_a_shot = steady(70, 0.1, LCpeak=138, LZpeak=141)
    assert r.dose(quiet_but_for_a_shot, rule="lex").label == "upper action value reached"
    assert r.dose(quiet_but_for_a_shot).label == "limit exceeded"
    assert any("not checked" in warning for warning in r.dose(steady(70, 0.1), rule="lex").warnings)


def test_levels_beyond_oshas_range_count_and_are_flagged():
    rating = r.dose(steady(135, 0.01), rule="osha-hc")
    assert rating.details["dose_percent"] == pytest.approx(100 * 0.01 / (8 / 2**9))
    assert any("above 130" in warning for warning in rating.warnings)


def test_protectors_count_only_where_the_rule_allows():
    assert (
        r.dose(steady(95, 8), rule="lex", attenuation_db=20).label == "upper action value reached"
    )
    assert r.dose(steady(95, 8), nrr_db=27).details["protected_twa_db"] == pytest.approx(
        75, abs=0.001
    )
    assert r.protected_level(100, 27, weighting="C").value == 73


def test_a_night_shift_is_one_exposure():
    shift = LevelHistory.of([85] * 8, interval_s=HOUR, start="2026-05-04 22:00")
    assert r.dose(shift, rule="lex").value == pytest.approx(85)
    assert r.dose(shift, rule="lex").details["exposure_pa2h"] == pytest.approx(1.01, abs=0.01)
    assert "logged Leq" in r.dose(shift, rule="osha-hc").warnings[-1]


def test_a_week_is_rated_by_its_worst_day_and_as_a_week():
    daily = [88, 82, 82, 79, 85, 85]
    mornings = [f"2026-05-{4 + day:02} 08:00" for day in range(6)]
    rating = r.dose(LevelHistory.of(daily, times=mornings, interval_s=8 * HOUR), rule="lex")
    assert (rating.value, rating.details["worst_day"]) == (pytest.approx(88), "2026-05-04")
    assert [day["value"] for day in rating.details["days"]] == pytest.approx(daily)
    assert rating.details["weeks"][0]["value"] == pytest.approx(85.21, abs=0.01)


def test_a_running_dose_is_the_whole_dose():
    meter = Dosimeter(DOSE_RULES["osha-hc"])
    for level_db, hours in ((90, 4), (np.nan, 1), (95, 2), (85, 2)):
        meter.add([level_db], [hours * HOUR])
    assert (meter.dose_percent, meter.measured_s, meter.remaining_s) == (
        pytest.approx(112.5),
        8 * HOUR,
        0,
    )


@pytest.mark.parametrize(
    ("mean_db", "label"), [(25, "not impaired"), (92, "impaired"), (93, "totally impaired")]
)
def test_the_fences_of_hearing(mean_db, label):
    rating = r.hearing_level({500: mean_db - 5, 1000: mean_db, 2000: mean_db + 5, 4000: 110})
    assert (rating.value, rating.label, rating.details["worst_in_noise_notch"]) == (
        mean_db,
        label,
        True,
    )


def test_threshold_shifts():
    baseline = {1000: 0, 2000: 5, 3000: 5, 4000: 10}
    rating = r.threshold_shift(baseline, {1000: 0, 2000: 10, 3000: 15, 4000: 20})
    assert [row["shift_db"] for row in rating.details["shifts"]] == [0, 5, 10, 10]
    assert rating.label == "no standard threshold shift"
    assert r.threshold_shift(baseline, {4000: 30}).value is None
    with pytest.raises(InputError, match="500 Hz"):
        r.hearing_level(baseline)


@pytest.mark.parametrize("blank", [0, 3, 7])
def test_a_blank_hour_is_reported_wherever_it_falls_in_the_shift(blank):
    levels = [None if hour == blank else 85 for hour in range(8)]
    rating = r.dose(LevelHistory.of(levels, interval_s=HOUR), rule="lex")
    assert rating.details["dose_percent"] == pytest.approx(87.5)
    assert "87.5 % of the time has data" in rating.warnings[-1]
