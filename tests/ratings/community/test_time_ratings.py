import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slm import EventList, InputError, LevelHistory, UsageError
from slm import ratings as r

HOUR = 3600


@given(st.lists(st.integers(300, 900), min_size=1, max_size=50), st.floats(0, 100))
def test_percentiles_of_even_samples_are_interpolated(tenths, percent):
    levels = np.divide(tenths, 10)
    found = r.ln(LevelHistory.of({"LAF": levels}, interval_s=0.1), percent)
    assert found.value == pytest.approx(np.percentile(levels, 100 - percent))
    assert not found.warnings


def test_percentiles_of_uneven_rows_are_weighted_by_time():
    history = LevelHistory.of({"LAF": [80, 60, 40]}, interval_s=[5, 10, 85])
    assert [r.ln(history, percent).value for percent in (1, 10, 50)] == [80, 60, 40]


def test_the_histogram_and_the_exceedance_curve_are_weighted_by_time():
    history = LevelHistory.of({"LAF": [67.9, 67, 69.5]}, interval_s=[5, 10, 85])
    assert np.array(r.histogram(history)) == pytest.approx(np.array([[67, 69], [15, 85]]))
    assert r.exceedance(history)[1] == pytest.approx([100, 90, 85])


def test_percentiles_of_logged_leq_say_so():
    history = LevelHistory.of([50, 60, 70], interval_s=60)
    for rating in (r.ln(history, 90), r.npl(history), r.tni(history)):
        assert "logged Leq values (LAeq over 1 min)" in rating.warnings[0]
        assert (rating.details["level"], rating.details["step_s"]) == ("LAeq", 60)


def test_each_day_has_its_own_statistics():
    levels = [40] * 24 + [None] * 24 + [50] * 12
    history = LevelHistory.of(levels, interval_s=HOUR, start="2026-05-04 00:00")
    for rating in (r.ln(history, 90), r.leq(history), r.npl(history), r.q(history)):
        days = [(day["value"], day["coverage_percent"]) for day in rating.details["days"]]
        assert days == [(pytest.approx(40), 100), (None, 0), (pytest.approx(50), 50)]
        assert "Only 60 % of the time has data" in rating.warnings[-1]


def test_both_forms_of_npl_agree_for_normal_levels():
    rating = r.npl(LevelHistory.of({"LAF": np.random.default_rng(0).normal(60, 5, 100_000)}))
    assert rating.value == pytest.approx(60 + 0.115 * 25 + 2.56 * 5, abs=0.1)
    assert rating.details["from_percentiles_db"] == pytest.approx(rating.value, abs=0.3)
    assert rating.label == "normally unacceptable"


def test_q_trades_four_decibels_for_twice_the_time():
    history = LevelHistory.of([80] * 10)
    assert r.q(history).value - r.q(history, span_s=20).value == pytest.approx(4, abs=0.01)
    with pytest.raises(UsageError, match="span"):
        r.q(history, span_s=9)


def test_senel_can_be_cut_and_is_held_against_its_limit():
    event = LevelHistory.of([60, 81, 75, 90, 80, 79, 60])
    rating = r.senel(event, down_db=10, limit_db=90)
    assert rating.value == pytest.approx(10 * np.log10(10**8.1 + 10**7.5 + 1e9 + 1e8))
    assert not rating.details["criteria"][0]["met"]
    assert not rating.warnings
    assert "10 dB below" in r.senel(LevelHistory.of([60, 90, 81])).warnings[0]
    assert r.senel(event, threshold_db=90).label == "below the threshold"


def test_the_loudest_hour_passes_over_a_scrap_of_one():
    history = LevelHistory.of([90, 60, 70], interval_s=[60, HOUR, HOUR], start="2026-05-04 06:59")
    rating = r.hnl(history)
    assert (rating.value, rating.details["loudest_hour"]) == (70, "2026-05-04T08:00:00")
    assert [row["value"] for row in rating.details["hours"]] == pytest.approx([90, 60, 70])


def test_events_of_several_hours_are_not_heaped_into_one():
    rating = r.hnl(EventList.of(["09:10", "11:10", "11:50"], LAE=90))
    assert rating.value == pytest.approx(90 + 10 * np.log10(2 / HOUR))


def test_sel_says_when_time_is_missing_or_counted_twice():
    assert "not counted" in r.sel(LevelHistory.of([70, None, 70])).warnings[0]
    doubled = LevelHistory.of([70, 70], times=["09:00", "09:00"], interval_s=1)
    assert "Rows overlap" in r.sel(doubled).warnings[0]


@pytest.mark.parametrize(
    ("function", "levels", "cause"),
    [
        (r.leq, [], "no levels"),
        (r.leq, [None], "no levels"),
        (r.leq, {"LCeq": [60]}, "no LAeq, only LCeq"),
        (r.leq, [60, 999.9], "no sound level"),
        (r.npl, [60, -np.inf], "digital silence"),
        (r.tni, [60, -np.inf], "digital silence"),
    ],
)
def test_unusable_levels_are_refused(function, levels, cause):
    with pytest.raises(InputError, match=cause):
        function(LevelHistory.of(levels))


def test_a_bare_list_is_told_how_to_become_a_history():
    with pytest.raises(InputError, match=r"LevelHistory\.of"):
        r.leq([60, 70])


def test_a_history_cannot_go_stale():
    levels = np.array([60.0, 60.0])
    history = LevelHistory.of(levels)
    assert r.leq(history).value == 60
    levels += 10
    with pytest.raises(ValueError, match="read-only"):
        history.levels["LAeq"] += 10
    assert r.ln(history, 50).value == 60
    history.levels["LAeq"] = levels
    assert r.leq(history).value == 70


def short_levels(*stretches):
    levels = [np.full(round(100 * seconds), level) for level, seconds in stretches]
    return LevelHistory.of(np.concatenate(levels), interval_s=0.01)


@pytest.mark.parametrize(
    ("stretches", "kind"),
    [
        ([(70, 3), (74.9, 3)], "continuous"),
        ([(70, 3), (75.1, 3)], "fluctuating"),
        ([(90, 0.05), (30, 0.4)] * 20, "continuous"),
        ([(30, 0.6), (90, 0.05)] * 20, "impulse"),
        ([(50, 2), (90, 0.2), (50, 2)], "impulse"),
        ([(51, 2), (90, 0.2), (51, 2)], "fluctuating"),
        ([(30, 2), (90, 1.1)] * 3, "intermittent"),
        ([(90, 2), (30, 0.8), (90, 2)], "fluctuating"),
        ([(-np.inf, 2)], "silent"),
    ],
)
def test_noise_types(stretches, kind):
    assert r.noise_type(short_levels(*stretches)).label == kind


def test_the_caller_sets_what_makes_a_noise_type():
    assert (
        r.noise_type(short_levels(*[(70, 2), (60, 2)] * 3), threshold_db=65).label == "intermittent"
    )
    assert r.noise_type(short_levels(*[(90, 0.05), (30, 0.4)] * 9), gap_s=0.2).label == "impulse"
    with_a_bump = short_levels((70, 20), (78, 0.3), (70, 20))
    assert r.noise_type(with_a_bump).label == "fluctuating"
    assert r.noise_type(with_a_bump, spread="percentiles").label == "continuous"
    with pytest.raises(InputError, match="every 10 ms"):
        r.noise_type(LevelHistory.of([70] * 9))
