"""The collectors that make spectra and loudness from a stream of blocks."""

import numpy as np
import pytest

from slm import Calibration, InputError, UsageError, ratings
from slm.meter.settings import Settings, Setup
from slm.ratings.spectral.loudness_history import LoudnessHistory
from slm.ratings.spectral.loudness_signal import rate_stationary, rate_time_varying
from slm.ratings.spectral.noisiness import THIRDS_HZ
from slm.ratings.spectrum import SpectrumHistory
from slm.survey.collectors import loudness, spectrum, spectrum_history
from tests.support import FULL_SCALE_DB, ONE_PASCAL_DB, RATE, noise, silence, tone

EXACT_THIRDS_HZ = 10 ** (np.arange(17, 41) / 10)


def collect(module, *pieces, rate=RATE, block=30_000, **options):
    """Feed arrays in blocks; a number among them is a gap of that many seconds."""
    setup = Setup(rate, Settings.of(), Calibration(FULL_SCALE_DB))
    collector = module.collector(setup, options)
    for piece in pieces:
        if np.isscalar(piece):
            collector.skip(round(piece * rate))
        else:
            for start in range(0, piece.size, block):
                collector.process(piece[start : start + block])
    return collector.finish()


def chord(seconds):
    """Return a tone of 60 dB in the middle of each third."""
    rms = 10 ** ((60 - FULL_SCALE_DB) / 20)
    return sum(tone(hz, seconds, rms=rms, phase=hz) for hz in EXACT_THIRDS_HZ)


def test_weighted_levels_come_from_the_waveform():
    # Near a band's edge, the weight of its middle is 0.9 dB out.
    found = collect(spectrum, tone(109.6, seconds=5))
    assert found.frequencies_hz[found.levels_db.argmax()] == 100
    assert ratings.weighted_level(found).value == pytest.approx(ONE_PASCAL_DB - 17.9, abs=0.1)


def test_a_low_sample_rate_is_named_as_the_cause_of_missing_bands():
    audio = noise(rate=16_000)
    with pytest.raises(InputError, match=r"8000 and 10000 Hz.*higher sample rate"):
        ratings.pnl(collect(spectrum, audio, rate=16_000))
    with pytest.raises(InputError, match="higher sample rate"):
        ratings.epnl(collect(spectrum_history, audio, rate=16_000))


def test_a_mistyped_room_is_refused_before_any_audio():
    with pytest.raises(UsageError, match="Did you mean office"):
        collect(spectrum, room="ofice")


def test_epnl_of_a_burst_follows_the_slow_detector():
    audio = chord(20)
    audio[4 * RATE : 10 * RATE] *= 10
    found = collect(spectrum_history, audio)
    times_s = np.arange(1, 41) / 2
    start, on, off = (-np.expm1(-np.maximum(times_s - at_s, 0)) for at_s in (0, 4, 10))
    slow_db = 60 + 10 * np.log10(start + 99 * (on - off))
    expected = ratings.epnl(SpectrumHistory(times_s, THIRDS_HZ, np.outer(slow_db, np.ones(24))))
    rating = ratings.epnl(found)
    assert found.times_s == pytest.approx(times_s)
    assert found.levels_at([1000])[:, 0] == pytest.approx(slow_db, abs=0.1)
    assert rating.value == pytest.approx(expected.value, abs=0.1)
    assert rating.details["limits_s"] == expected.details["limits_s"]


@pytest.mark.parametrize(("start_db", "flagged"), [(-8, True), (-12, False)])
def test_the_rise_of_the_detector_does_not_hide_a_late_start(start_db, flagged):
    pieces = noise(2) * 10 ** (start_db / 20), noise(6), noise(4) / 100
    rating = ratings.epnl(collect(spectrum_history, *pieces))
    assert any("start within the event" in warning for warning in rating.warnings) == flagged


def test_slow_spectra_stay_on_the_half_second_around_gaps_and_bad_samples():
    invalid = np.full(RATE, np.nan)
    found = collect(spectrum_history, noise(1.2), 1.0, noise(0.8), invalid, noise(0.7))
    assert found.times_s.tolist() == [0.5, 1.0, 2.5, 3.0, 4.5]


def test_a_long_recording_keeps_only_what_is_around_its_noisiest_moment(monkeypatch):
    monkeypatch.setattr(spectrum_history, "LONGEST_S", 10.0)
    monkeypatch.setattr(spectrum_history, "_BATCH_S", 1)
    audio = noise(40, rms=0.001)
    audio[5 * RATE : 6 * RATE] *= 30
    audio[24 * RATE : 25 * RATE] *= 100
    found = collect(spectrum_history, audio)
    assert found.times_s.tolist() == np.arange(20, 30.5, 0.5).tolist()
    assert "noisiest moment, 25.0 s" in ratings.epnl(found).warnings[0]


@pytest.mark.parametrize("rate", [44_100, 48_000])
def test_loudness_does_not_depend_on_the_blocks(rate):
    audio = noise(1.5, rate) * np.linspace(0, 1, round(1.5 * rate))
    whole, cut = (
        rate_time_varying(collect(loudness, audio, rate=rate, block=block, trace=True), trace=True)
        for block in (10**6, 997)
    )
    assert len(whole.details["trace_sone"]) == 750
    assert cut.details["trace_sone"] == pytest.approx(whole.details["trace_sone"], abs=1e-9)
    assert cut.value == pytest.approx(whole.value)


@pytest.mark.parametrize("rate", [16_000, 44_100, 96_000])
def test_loudness_at_other_rates_is_right_and_says_it_was_resampled(rate):
    audio = tone(1000, rate=rate, rms=10 ** ((60 - FULL_SCALE_DB) / 20))
    rating = rate_stationary(collect(loudness, audio, rate=rate, ratings=["zwicker"]))
    assert rating.details["sone"] == pytest.approx(4.019, rel=0.002)
    assert "resampled" in rating.warnings[0]


def test_a_gap_is_not_silence_and_an_offset_is_not_sound():
    audio = tone(1000, 1, rms=10 ** ((60 - FULL_SCALE_DB) / 20)) + 0.03
    found = collect(loudness, audio, 100.0, audio, trace=True)
    varying = rate_time_varying(found, trace=True)
    assert rate_stationary(found).details["sone"] == pytest.approx(4.019, rel=0.002)
    assert varying.value == pytest.approx(4.019, rel=0.02)
    assert varying.details["trace_sone"][500:50_500] == [None] * 50_000


def test_loudness_survives_silence_and_bad_samples():
    assert rate_time_varying(collect(loudness, silence(1))).value == 0
    audio = tone(1000, 3, rms=0.1)
    audio[100] = np.nan
    rating = ratings.zwicker_time(audio, sample_rate=RATE, full_scale_db=80)
    assert rating.value == pytest.approx(4.019, rel=0.02)
    assert "Invalid audio" in rating.warnings[0]


@pytest.mark.parametrize("module", [spectrum, spectrum_history])
def test_no_valid_audio_is_refused(module):
    with pytest.raises(InputError, match="valid audio"):
        collect(module, np.full(RATE, np.nan))


def test_too_little_audio_is_refused():
    with pytest.raises(InputError, match="longer recording"):
        rate_stationary(collect(loudness, noise(0.1)))


def test_a_long_trace_is_thinned_without_losing_its_peak_or_its_percentile():
    sones = np.random.default_rng(3).uniform(1, 20, 10_000)
    history = LoudnessHistory(points=64)
    for first in range(0, sones.size, 300):
        history.add(first, sones[first : first + 300])
    step_s, trace = history.trace()
    assert step_s == pytest.approx(0.002 * 256)
    assert trace.tolist() == [sones[at : at + 256].max() for at in range(0, sones.size, 256)]
    assert history.exceeded(5) == pytest.approx(np.sort(sones)[9499:9501].mean(), rel=1e-4)
