import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slm import UsageError
from slm.cli.live_options import parse_limit
from slm.live.monitor import Watchlist
from tests.live.simulated import RATE, Run, sound


def watching(*limits, **wanted):
    limits = tuple(parse_limit(text, 3.0) for text in limits)
    run = Run(watchlist=Watchlist(limits=limits, spectrum=False, **wanted))
    return run, run.measurement.monitor


def test_rolling_levels_are_energy_means_over_their_own_windows():
    run, monitor = watching(windows_s=(2, 10, 60))
    run.play(np.concatenate([sound(100, 3, 100), sound(90, 5, 100), sound(80, 5.05, 100)]))
    short, middle, long = monitor.windows()
    # At 100 Hz, A is -19.1 dB and C is -0.3 dB.
    assert (short["LAeq"], short["LCeq"]) == pytest.approx((60.9, 79.7), abs=0.1)
    assert middle["LCeq"] == pytest.approx(10 * math.log10((1e9 + 1e8) / 2) - 0.3, abs=0.1)
    assert long["LCeq"] == pytest.approx(10 * math.log10((3e10 + 5e9 + 5e8) / 13) - 0.3, abs=0.1)
    assert [w["coverage"] for w in (short, middle, long)] == pytest.approx([1, 1, 13 / 60])


def test_missing_time_is_never_silence_and_old_sound_leaves_the_window():
    run, monitor = watching(windows_s=(2, 10))
    run.play(sound(80, 2))
    run.lose(5)
    short, long = monitor.windows()
    assert math.isnan(short["LAeq"])
    assert (long["LAeq"], long["coverage"]) == pytest.approx((80, 0.2), abs=0.03)
    run.play(sound(60, 2.5))
    expected = [80, 80, *[math.nan] * 5, 60, 60]
    assert list(monitor.history) == pytest.approx(expected, abs=0.05, nan_ok=True)


def test_overload_is_latched_until_a_reset_and_marks_only_the_windows_that_hold_it():
    run, monitor = watching(windows_s=(1, 60))
    run.play(np.concatenate([sound(138, 0.1), sound(60, 2)]))
    assert (monitor.overload, [w["overload"] for w in monitor.windows()]) == (True, [False, True])
    run.measurement.reset()
    assert not monitor.overload


def test_a_limit_turns_amber_then_red_when_its_window_says_so():
    run, monitor = watching("LAeq,10s>100", "LCpeak>135")
    run.play(np.concatenate([sound(80, 10), sound(105, 5), sound(80, 14)]), RATE // 20)
    # t seconds at 105 dB give 10 lg((t·10^10.5 + (10 - t)·10^8) / 10): 97 at 1.56, 100 at 3.14.
    assert run.kinds == ["limit-amber", "limit-red", "limit-clear"]
    amber, red, *_ = run.measurement.notices
    assert (amber.offset_s, red.offset_s) == pytest.approx((11.6, 13.2), abs=0.06)
    rolling, peak = (watch.record() for watch in monitor.limits)
    assert (rolling["times_exceeded"], peak["times_exceeded"]) == (1, 0)
    assert rolling["exceeded_s"] == pytest.approx(15 - 2 * 3.14, abs=0.15)
    assert rolling["highest_db"] == pytest.approx(102.0, abs=0.05)
    assert [i.offset_s for i in run.intervals if "limit" in i.flags] == list(range(13, 22))


def test_one_short_bang_trips_a_peak_limit_and_flags_only_its_interval():
    run, monitor = watching("LZpeak>120")
    run.play(np.concatenate([sound(60, 1.5), sound(125, 0.002), sound(60, 5)]))
    assert run.kinds == ["limit-red", "limit-clear"]
    assert [i.offset_s for i in run.intervals if "limit" in i.flags] == [1]
    assert monitor.limits[0].record()["highest_db"] == pytest.approx(128, abs=0.3)


def test_a_level_that_hovers_at_a_limit_does_not_fill_the_log():
    run, _ = watching("LAeq,100ms>80")
    run.play(np.tile(np.concatenate([sound(81, 0.3), sound(79, 0.3)]), 10))
    assert run.kinds == ["limit-red"]


def test_dose_follows_each_rule():
    run, monitor = watching(dose_rules=("osha-pel", "niosh", "lex"), shift_s=4 * 3600)
    run.play(sound(100, 6))
    run.measurement.reset()
    run.play(sound(100, 36), 4 * RATE)
    osha, niosh, lex = (watch.record() for watch in monitor.doses)
    # 100 dB is allowed for 2 h by OSHA (Table G-16) and for 15 min by NIOSH (Table 1-1).
    assert (osha["dose_percent"], osha["projected_percent"]) == pytest.approx((0.5, 200), rel=0.01)
    assert (niosh["dose_percent"], niosh["remaining_s"]) == pytest.approx((4, 864), rel=0.01)
    assert lex["twa_db"] == pytest.approx(100 + 10 * math.log10(36 / 28_800), abs=0.03)


def test_a_dose_warns_as_it_nears_its_limit_and_stands_still_in_a_pause():
    run, monitor = watching(dose_rules=("niosh",))
    run.measurement.toggle_pause()
    run.play(sound(124, 6))
    assert monitor.doses[0].record()["dose_percent"] == 0
    assert monitor.latest.levels["LAF"] == pytest.approx(124, abs=0.05)
    run.measurement.toggle_pause()
    run.play(sound(124, 5))
    assert run.kinds == ["pause", "resume", "dose-amber", "dose-red"]


def test_one_peak_is_enough_to_break_a_rule():
    run, monitor = watching(dose_rules=("lex", "osha-pel"))
    run.play(np.concatenate([np.zeros(RATE), sound(133, 0.005), np.zeros(RATE)]))
    lex, osha = (watch.assessment() for watch in monitor.doses)
    assert [row["criterion"] for row in lex["criteria"] if not row["met"]] == [
        "EU lower action, LCpeak"
    ]
    assert (lex["state"], osha["state"], run.kinds) == ("amber", "clear", ["dose-amber"])


@pytest.mark.parametrize(
    ("text", "name", "level_db"),
    [
        ("LAeq,15min>100", "LAeq,15min", 100),
        (" laeq , 1 h > 99,5 dB", "LAeq,60min", 99.5),
        ("Lpk>-3", "LZpeak", -3),
        ("LAS>115", "LAS", 115),
    ],
)
def test_limits_are_read_as_people_write_them(text, name, level_db):
    limit = parse_limit(text, 3)
    assert (limit.name, limit.level_db) == (name, level_db)


@given(st.integers(0, 14), st.integers(0, 3), st.text(max_size=4))
def test_a_mistyped_limit_is_refused_or_read(at, dropped, typed):
    text = "LAeq,15min>100"
    with suppress(UsageError):
        limit = parse_limit(text[:at] + typed + text[at + dropped :], 3)
        assert parse_limit(f"{limit.name}>{limit.level_db:g}", 3) == limit
