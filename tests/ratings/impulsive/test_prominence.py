"""Onsets and their prominence, from logs and from audio."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slm import ratings
from slm.errors import InputError
from slm.ratings.history import LevelHistory
from slm.ratings.impulsive.onsets import OnsetFinder, predicted_prominence
from tests.ratings.impulsive.signals import gated, rated
from tests.support import RATE, noise, silence, tone


def log(times_s, levels_db, step_s=0.01, seconds=1.0):
    levels = np.interp(np.arange(0, seconds, step_s), times_s, levels_db)
    return LevelHistory.of({"LAF": levels}, interval_s=step_s)


def figures(rating):
    names = ("onset_rate_db_per_s", "level_difference_db")
    return [
        *(rating.details[name] for name in names),
        rating.value,
        rating.details["adjustment_db"],
    ]


def test_the_formula(example):
    case = example["prominence_formula"]
    assert predicted_prominence(*case.inputs.values()).tolist() == case.expected


@pytest.mark.parametrize("step_s", [0.001, 0.01, 0.025])
def test_a_ramp(example, step_s):
    # A faster log is read every 10 ms, at the end of each step.
    late_s = max(0, 0.01 - step_s)
    rating = ratings.prominence(log([0.2 + late_s, 0.3 + late_s], [50, 70], step_s))
    assert figures(rating) == example["prominence_ramp"].expected
    assert rating.label == "highly impulsive"


def test_close_onsets_merge(example):
    case = example["prominence_merge"]
    rating = ratings.prominence(log(case.inputs["laf_breakpoints_s"], case.inputs["laf_db"]))
    assert figures(rating) == case.expected
    apart = ratings.prominence(log([0.2, 0.25, 0.35, 0.4], [50, 60, 60, 70]))
    assert [onset["rise_db"] for onset in apart.details["onsets"]] == pytest.approx([10, 10])


def test_a_pass_by_takes_the_upper_half():
    rating = ratings.prominence(log([0.2, 0.7, 0.8], [50, 60, 70]), pass_by=True)
    assert figures(rating)[:2] == pytest.approx([100, 20])


def test_each_period_has_its_own_adjustment():
    rating = ratings.prominence(log([0.2, 0.3], [50, 70], seconds=4), period_s=2)
    assert [row["adjustment_db"] for row in rating.details["periods"]] == pytest.approx(
        [8.109, 0], abs=1e-3
    )
    first_db = rating.details["periods"][0]["laeq_db"] + 8.109
    assert 10 ** (rating.details["rating_level_db"] / 10) == pytest.approx(
        (10 ** (first_db / 10) + 1e7) / 2, rel=1e-3
    )


def test_a_slow_log_is_refused_with_the_way_out():
    with pytest.raises(InputError, match=r"every 0\.1 s. Log faster"):
        ratings.prominence(log([0.2, 0.3], [50, 70], 0.1))


def test_a_step_in_a_tone_from_audio_and_from_short_leq(example):
    samples = np.concatenate([tone(rms=0.01), tone(rms=0.1)])
    short_leq = LevelHistory.of([50] * 200 + [70] * 200, interval_s=0.01)
    for rating in (rated("prominence", samples), ratings.prominence(short_leq)):
        assert figures(rating)[2:] == example["prominence_step"].expected
        assert rating.details["onset_s"] == pytest.approx(2)


@pytest.mark.parametrize(
    "parts",
    [
        [tone()],
        [noise(5)],
        [silence(0.1), noise(2)],
        [noise(2, rms=0.001), RATE, noise(2)],
        [silence(2)],
    ],
    ids=["tone", "noise", "padded", "after a gap", "silence"],
)
def test_a_start_is_not_an_onset(parts):
    rating = rated("prominence", *parts)
    assert (rating.label, rating.details["adjustment_db"]) == ("not impulsive", 0)


def test_it_needs_no_calibration_and_no_particular_blocks():
    samples = gated(0.02, 0.7, 25, hz=1000, rate=8000) + noise(25, 8000, 1e-3)
    usual = rated("prominence", samples, rate=8000)
    other = rated("prominence", samples, rate=8000, block=999, full_scale_db=None)
    assert usual.details["prominent_onsets"] == other.details["prominent_onsets"] == 36
    assert other.value == pytest.approx(usual.value)
    assert "rating_level_db" not in other.details


@given(
    st.lists(st.sampled_from([-3, -0.3, 0, 0.2, 1, 5]), min_size=2, max_size=80), st.integers(1, 9)
)
def test_onsets_do_not_depend_on_how_readings_arrive(steps_db, size):
    columns = np.arange(len(steps_db)) / 100, np.cumsum(steps_db), np.zeros(len(steps_db))

    def onsets(size):
        finder, firsts = OnsetFinder(0.01), range(0, len(steps_db), size)
        found = [finder.add(*(column[n : n + size] for column in columns)) for n in firsts]
        return np.concatenate([*found, finder.close()]).tolist()

    assert onsets(size) == onsets(len(steps_db))
