import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slm import EventList, InputError, LevelHistory, UsageError
from slm import ratings as r

HOUR = 3600
STEADY_LDEN = 10 * np.log10((12 + 4 * 10**0.5 + 80) / 24)


def hourly(levels, start="2026-05-04 00:00", tz="Europe/Berlin"):
    return LevelHistory.of(levels, interval_s=HOUR, start=start, tz=tz)


@pytest.mark.parametrize(("date", "hours"), [("2026-10-25", 25), ("2026-03-29", 23)])
def test_a_day_when_the_clocks_change_keeps_the_nominal_weights(date, hours):
    day = hourly([60] * hours, f"{date} 00:00")
    rating = r.lden(day)
    assert round(rating.value, 1) == 66.4
    assert rating.value == pytest.approx(60 + STEADY_LDEN)
    assert [(d["date"], d["coverage_percent"]) for d in rating.details["days"]] == [(date, 100)]
    assert rating.details["periods"][2]["measured_h"] == hours - 16
    assert not rating.warnings
    assert len({row["start"] for row in r.hnl(day).details["hours"]}) == hours


def test_periods_follow_the_clock_after_it_changes():
    levels = np.full(25, 40.0)
    levels[7] = 80  # Seven hours after midnight the clock reads 06:00.
    day = hourly(levels, "2026-10-25 00:00")
    assert r.lday(day).value == pytest.approx(40)
    assert r.lnight(day).value == pytest.approx(10 * np.log10((8e4 + 1e8) / 9))


def test_a_row_stamped_at_seven_is_day_and_not_night():
    day = hourly([80 if hour == 7 else 40 for hour in range(24)])
    assert r.lnight(day).value == pytest.approx(40)
    assert r.lday(day).value == pytest.approx(10 * np.log10((11e4 + 1e8) / 12))


def test_a_row_across_a_boundary_is_split():
    history = LevelHistory.of([70, 50], interval_s=[2 * HOUR, 22 * HOUR], start="06:30")
    assert r.lnight(history).value == pytest.approx(10 * np.log10((0.5e7 + 7.5e5) / 8))


def test_missing_time_is_not_silence():
    levels = [None if hour < 4 else 60 for hour in range(24)] + [60] * 24
    rating = r.lden(hourly([60, *levels[1:]]))
    assert rating.value == pytest.approx(60 + STEADY_LDEN)
    assert [p["coverage_percent"] for p in rating.details["periods"]] == [100, 100, 100 * 13 / 16]
    (incomplete,) = rating.details["incomplete_days"]
    assert (incomplete["date"], incomplete["night_percent"]) == ("2026-05-04", 62.5)
    assert "night 81.2 %" in rating.warnings[0]


def test_a_period_without_data_gives_no_value_and_says_why():
    working_day = hourly([60] * 12, "2026-05-04 08:00")
    rating = r.lden(working_day)
    assert (rating.value, rating.label) == (None, "no data for night")
    assert "23:00-07:00" in rating.warnings[0]
    assert r.lnight(working_day).value is None
    assert r.lday(working_day).value == pytest.approx(60)
    assert r.levening(working_day).details["coverage_percent"] == 25


def test_several_days_give_each_day_and_their_energy_mean():
    rating = r.lden(hourly([50] * 24 + [None] * 24 + [60] * 24))
    values = [day["value"] for day in rating.details["days"]]
    assert values == [pytest.approx(50 + STEADY_LDEN), None, pytest.approx(60 + STEADY_LDEN)]
    assert rating.value == pytest.approx(10 * np.log10(5.5e5) + STEADY_LDEN)
    json.dumps(rating.details, allow_nan=False)


def test_days_may_be_split_so_that_nights_stay_whole():
    nights = r.lnight(hourly([50] * 24 + [60] * 24, "2026-05-04 07:00"), split_days_h=7)
    assert [day["value"] for day in nights.details["days"]] == pytest.approx([50, 60])


def test_periods_and_penalties_can_be_set():
    day = hourly([60] * 24)
    italian = r.lden(day, starts_h=(6, 20, 22), penalties_db=(3, 8))
    assert italian.value == pytest.approx(60 + 10 * np.log10((14 + 2 * 10**0.3 + 8 * 10**0.8) / 24))
    late = r.ldn(day, starts_h=(7, 24))
    assert late.value == pytest.approx(60 + 10 * np.log10((17 + 70) / 24))
    assert "not those that the criteria assume" in late.warnings[0]
    exact = r.cnel(day, penalties_db=(5, 10))
    assert exact.value == pytest.approx(60 + 10 * np.log10((12 + 3 * 10**0.5 + 90) / 24))
    assert not exact.warnings


@pytest.mark.parametrize(
    "wrong", [{"starts_h": (7,)}, {"starts_h": (19, 7, 23)}, {"penalties_db": (0, 5, 10)}]
)
def test_senseless_periods_are_refused(wrong):
    with pytest.raises(UsageError):
        r.lden(hourly([60] * 24), **wrong)


def test_ldn_is_held_against_epa_and_hud():
    rating = r.ldn(hourly([55] * 24))
    margins = [(row["margin_db"], row["met"]) for row in rating.details["criteria"]]
    assert margins == [
        (pytest.approx(-6.41, abs=0.01), False),
        (pytest.approx(3.59, abs=0.01), True),
    ]
    assert rating.label == "above goal"


def test_silence_has_no_level():
    rating = r.ldn(hourly([-np.inf] * 24))
    assert (rating.value, rating.label) == (None, "silent")


def test_day_levels_need_a_clock():
    with pytest.raises(InputError, match="--start"):
        r.lden(LevelHistory.of([60] * 24, interval_s=HOUR))


@given(st.lists(st.integers(30, 90), min_size=24, max_size=60), st.integers(0, 23))
def test_finer_rows_of_the_same_sound_rate_alike(levels, hour):
    start = f"2026-10-24 {hour:02}:20"
    fine = LevelHistory.of(np.repeat(levels, 6), interval_s=600, start=start, tz="Europe/Berlin")
    for function in (r.lden, r.ldn, r.cnel, r.leq, r.hnl):
        assert function(fine).value == pytest.approx(function(hourly(levels, start)).value)


def test_events_give_the_level_of_their_exposure():
    events = EventList.of(["2026-05-04 12:00", "2026-05-04 22:00"], LAE=90)
    assert r.ldn(events).value == pytest.approx(90 + 10 * np.log10(11 / 86400))
    assert r.ldn(events, days=2).value == pytest.approx(90 + 10 * np.log10(5.5 / 86400))
