from datetime import datetime, timedelta
from itertools import pairwise
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import numpy as np
import pytest
import soundfile

import slm
from slm.live import recorder, timebase
from slm.live.clips import ClipRule
from slm.meter.grid import EvenGrid
from slm.survey.event_spans import EventRule
from tests.live.simulated import BLOCK, FULL_SCALE_DB, NOON, RATE, Run, calibrator, sound
from tests.support import noise


def test_live_levels_are_those_of_the_same_audio_measured_whole():
    audio = noise(4.3, RATE) * np.linspace(0.1, 1, round(4.3 * RATE))
    run = Run(metrics=None, interval_s=0.125)
    run.play(audio, BLOCK)
    run.measurement.finish()
    whole = slm.measure(audio, sample_rate=RATE, full_scale_db=FULL_SCALE_DB, interval_s=0.125)
    assert run.measurement.result().levels == pytest.approx(whole.levels, abs=1e-6)
    for live, expected in zip(run.intervals, whole.intervals, strict=True):
        assert live.levels == pytest.approx(expected.levels, abs=1e-6, nan_ok=True)
        assert (live.offset_s, live.flags) == (expected.offset_s, ())


def test_an_interval_comes_out_with_the_block_after_its_end():
    run = Run()
    run.play(calibrator(2.02), BLOCK)
    assert [interval.offset_s for interval in run.intervals] == [0, 1]


def test_an_interval_cut_by_a_loss_comes_out_while_the_device_is_still_away():
    run = Run()
    run.play(calibrator(1.5))
    run.lose(0.3)
    assert len(run.intervals) == 1
    run.lose(5)
    assert (run.intervals[1].duration_s, run.intervals[1].flags) == (0.5, ("gap",))
    result = run.measurement.result()
    assert result.coverage == pytest.approx(1.5 / 6.8)
    assert result.levels["LAeq"] == pytest.approx(93.98, abs=0.05)
    run.play(calibrator(0.1))
    assert [notice.message[:6] for notice in run.measurement.notices] == ["5.30 s"]


def test_a_pause_leaves_its_sound_out_and_says_so():
    run = Run()
    run.play(sound(60, 1.5))
    run.measurement.toggle_pause()
    run.play(sound(110, 1))
    run.measurement.toggle_pause()
    run.play(sound(60, 1.5))
    run.measurement.mark()
    run.play(sound(60, 1))
    run.measurement.finish()
    result = run.measurement.result()
    assert result.levels["LAFmax"] == pytest.approx(60, abs=0.1)
    assert "The meter was paused for 1.0 s." in result.warnings
    paused = ("gap", "paused")
    assert [interval.flags for interval in run.intervals] == [(), paused, paused, (), ("mark",)]


def test_after_a_reset_a_short_average_is_right_at_once():
    run = Run()
    run.play(np.concatenate([sound(140, 1), calibrator(3)]))
    assert run.measurement.result().overload
    run.measurement.reset()
    run.play(calibrator(0.3))
    result = run.measurement.result()
    assert list(result.levels.values()) == pytest.approx([93.98] * 3, abs=0.05)
    assert (result.start, result.overload) == (NOON + timedelta(seconds=4), False)
    assert (result.coverage, result.duration_s) == (1, pytest.approx(0.3))


def test_long_intervals_follow_the_clock_through_a_repeated_hour():
    run = Run(datetime(2026, 10, 25, 1, 59, 58, tzinfo=ZoneInfo("Europe/Berlin")), interval_s=3600)
    for _ in range(3):
        run.play(calibrator(3))
        run.lose(3597)
    run.measurement.finish()
    starts = [f"{interval.start:%H:%M:%S%z}" for interval in run.intervals]
    assert starts == ["01:59:58+0200", "02:00:00+0200", "02:00:00+0100", "03:00:00+0100"]


@pytest.mark.parametrize("ppm", [-200, 200])
@pytest.mark.parametrize("interval_s", [1, 7, 3600])
def test_times_stay_true_for_a_week_of_drift(ppm, interval_s):
    grid = EvenGrid.of(interval_s, RATE)
    clock = timebase.Timebase(NOON, RATE, grid)
    for second in range(0, 7 * 86_400, 100):
        clock.steer(second * RATE, second * ppm * 1e-6)
    assert clock.offset_s(second * RATE) == pytest.approx(second * (1 + ppm * 1e-6), abs=0.6)
    numbers = np.arange(6 * 86_400 // interval_s)
    starts = clock.intervals.start(numbers)
    assert np.abs(np.diff(starts) / RATE - interval_s).max() <= max(0.25, 3e-4 * interval_s)
    assert np.array_equal(clock.intervals.index(starts), numbers)
    assert np.array_equal(clock.intervals.index(starts - 1), numbers - 1)


@pytest.mark.parametrize("drift_s", [-0.2, 0.2])
def test_drift_is_made_up_for_with_no_gap_and_each_file_measures_as_logged(tmp_path, drift_s):
    run = Run(record=tmp_path)
    run.lose(1790)
    for block in np.split(noise(20, RATE).astype(np.float32).astype(float), 100):
        run.measurement.take(block, drift_s)
    run.measurement.finish()
    assert [i.start - NOON for i in run.intervals[:20]] == [
        timedelta(0, 1790 + n) for n in range(20)
    ]
    assert run.intervals[9].duration_s == pytest.approx(1 - drift_s)
    assert not any(interval.flags for interval in run.intervals)
    second = slm.measure(tmp_path / "slm_2026-05-04T123000+0000.wav", interval_s=1)
    logged = [interval.levels["LAeq"] for interval in run.intervals[10:]]
    assert second.intervals.levels["LAeq"] == pytest.approx(logged, abs=0.01)


def test_drift_is_reported_and_a_clock_too_bad_for_a_crystal_is_a_warning():
    run = Run()
    run.lose(20_000)
    run.measurement.take(calibrator(1), 1.0)
    run.measurement.take(calibrator(1), -40.0)
    drift, fault = list(run.measurement.notices)[1:]
    assert "50 ppm slow" in drift.message and not drift.warns
    assert "2000 ppm fast" in fault.message and fault.warns
    assert "s late" in run.measurement.result().warnings[-1]


def test_digital_silence_prompts_one_hint_and_a_noise_gate_none():
    run = Run()
    run.play(np.zeros(5 * RATE))
    assert run.kinds == ["silence"]
    assert "permission" in run.measurement.result().warnings[-1]
    gated = Run()
    gated.play(np.concatenate([calibrator(1), np.zeros(5 * RATE)]))
    assert gated.kinds == []


def test_files_end_at_quarter_hours_and_gaps_and_hold_every_sample(tmp_path):
    audio = noise(5, RATE).astype(np.float32)
    run = Run(NOON - timedelta(seconds=2), record=tmp_path)
    run.play(audio[: 4 * RATE].astype(float), 777)
    run.lose(1.25)
    run.play(audio[4 * RATE :].astype(float))
    files = sorted(tmp_path.iterdir())
    assert np.array_equal(np.concatenate([soundfile.read(file)[0] for file in files]), audio)
    results = [slm.measure(file) for file in files]
    assert [(result.start - NOON).total_seconds() for result in results] == [-2, 0, 3.25]
    assert {result.full_scale_db for result in results} == {FULL_SCALE_DB}
    run.measurement.finish()


def test_a_full_disk_stops_the_recording_but_not_the_measuring(tmp_path, monkeypatch):
    disk = SimpleNamespace(free=0)
    monkeypatch.setattr(recorder.shutil, "disk_usage", lambda _: disk)
    run = Run(NOON - timedelta(seconds=2), record=tmp_path)
    run.play(calibrator(1))
    disk.free = 2**40
    run.play(calibrator(2))
    run.measurement.finish()
    assert (run.kinds, len(run.intervals)) == (["recording"], 3)
    assert [file.name for file in tmp_path.iterdir()] == ["slm_2026-05-04T120000+0000.wav"]


@pytest.mark.parametrize("rule", [{"threshold_db": 70}, {"above_db": 20}])
def test_only_the_audio_around_events_is_kept(tmp_path, rule):
    edges, levels = [0, 6, 8, 20, 20.1, 40, 42, 48], [50, 80, 50, 75, 50, 90, 50]
    audio = [sound(level, b - a) for (a, b), level in zip(pairwise(edges), levels, strict=True)]
    run = Run(record=tmp_path, clips=ClipRule(EventRule(**rule, least_s=1, merge_s=1), 3, 2))
    run.play(np.concatenate(audio), 5 * BLOCK)
    run.measurement.finish()
    clips = [slm.measure(file) for file in sorted(tmp_path.iterdir())]
    assert [(clip.start - NOON).total_seconds() for clip in clips] == pytest.approx(
        [3, 37], abs=0.1
    )
    assert [clip.duration_s for clip in clips] == pytest.approx([7.5, 7.7], abs=0.4)
    assert [clip.levels["LAE"] for clip in clips] == pytest.approx([83.01, 93.01], abs=0.05)
    assert run.kinds == ["event", "event"]
