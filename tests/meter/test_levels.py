"""Tones, bursts and noise through the public meter, against closed forms."""

import numpy as np
import pytest
from scipy import signal

import slm
from tests.support import FULL_SCALE_DB, ONE_PASCAL_DB, RATE, noise, silence, tone


def measure(samples, metrics=None, rate=RATE, **options):
    return slm.measure(
        samples, sample_rate=rate, full_scale_db=FULL_SCALE_DB, metrics=metrics, **options
    )


def standard_curves(f):
    """IEC 61672-1 Annex E, IEC 60651 and IEC 537, in dB re 1 kHz."""

    def gains(f):
        c = f**2 / ((f**2 + 20.598997**2) * (f**2 + 12194.217**2))
        h = ((1037918.48 - f**2) ** 2 + 1080768.16 * f**2) / (
            (9837328 - f**2) ** 2 + 11723776 * f**2
        )
        return {
            "A": c * f**2 / np.sqrt((f**2 + 107.65265**2) * (f**2 + 737.86223**2)),
            "B": c * f / np.sqrt(f**2 + 158.48932**2),
            "C": c,
            "D": f * np.sqrt(h / ((f**2 + 79919.29) * (f**2 + 1345600))),
            "Z": 1.0,
        }

    return {name: 20 * np.log10(gain / gains(1000.0)[name]) for name, gain in gains(f).items()}


@pytest.mark.parametrize("rate", [8000, 11025, 16000, 44100, 48000, 51200, 192000, 384000])
def test_weightings_follow_their_curves_at_any_rate(rate):
    for hz in np.unique(np.geomspace(10, min(20_000, 0.45 * rate), 9).round()):
        samples = tone(hz, 2.1, rate)
        rows = measure(samples, "LAeq LBeq LCeq LDeq LZeq", rate, interval_s=1.0).intervals
        for weighting, gain in standard_curves(hz).items():
            level = rows.levels[f"L{weighting}eq"][1]
            assert level == pytest.approx(ONE_PASCAL_DB + gain, abs=0.02), (weighting, hz)


def test_a_low_rate_warns_and_leaves_out_the_bands_it_cannot_carry():
    assert "holds no sound above 8 kHz" in measure(tone(rate=16000), "LAeq", 16000).warnings[0]
    result = measure(tone(rate=44100), "LAeq", 44100, bands=1)
    assert result.bands["nominal_hz"][-1] == 8000
    assert result.warnings == (
        "The 16000 Hz band is left out: the sample rate of 44100 Hz is too low.",
    )


@pytest.mark.parametrize(("rate", "hz"), [(51200, 19.95), (384000, 6.31)])
def test_low_bands_are_exact_at_high_rates(rate, hz):
    result = measure(
        tone(hz, 20, rate), [], rate, bands=3, band_range_hz=(hz, 20_000), interval_s=10
    )
    assert result.intervals.bands["LZeq"][1, 0] == pytest.approx(ONE_PASCAL_DB, abs=0.02)
    assert np.isfinite(result.bands["LZeq"]).all()


@pytest.mark.parametrize("fraction", [1, 2, 3, 6, 12, 24])
def test_the_bands_of_a_tone_add_up_to_it(fraction):
    rows = measure(tone(987), [], bands=fraction, interval_s=1).intervals
    # Neighbouring eighth-order Butterworth bands overlap by up to 0.23 dB.
    total = 10 * np.log10(np.sum(10 ** (rows.bands["LZeq"][1] / 10)))
    assert total == pytest.approx(ONE_PASCAL_DB, abs=0.25)


def test_band_statistics_under_a_weighting():
    names = "LAeq LAE LAFmax LAFmin LASmax LAS90 LZF10"
    result = measure(tone(100, 10), [], bands=1, band_metrics=names, band_range_hz=(125, 125))
    weighted = result.bands["LZF10"][0] + standard_curves(100.0)["A"]
    for name in ("LAeq", "LAFmax", "LAFmin", "LASmax", "LAS90"):
        assert result.bands[name][0] == pytest.approx(weighted, abs=0.07), name
    assert result.bands["LAE"][0] == pytest.approx(result.bands["LAeq"][0] + 10)


@pytest.mark.parametrize("burst_s", [0.2, 0.002])
@pytest.mark.parametrize("block", [1000, 4096])
@pytest.mark.parametrize("offset_s", [0.1, 0.6831])
def test_toneburst_maxima(burst_s, block, offset_s):
    samples = np.concatenate([silence(offset_s), tone(4000, burst_s), silence(0.5)])
    meter = slm.Meter(RATE, full_scale_db=FULL_SCALE_DB, metrics="LZFmax LZSmax LZImax LZE")
    for start in range(0, samples.size, block):
        meter.process(samples[start : start + block])
    levels = meter.result().levels
    for name, tau in {"LZFmax": 0.125, "LZSmax": 1.0, "LZImax": 0.035}.items():
        expected = ONE_PASCAL_DB + 10 * np.log10(1 - np.exp(-burst_s / tau))
        assert levels[name] == pytest.approx(expected, abs=0.02)
    assert levels["LZE"] == pytest.approx(ONE_PASCAL_DB + 10 * np.log10(burst_s), abs=0.01)


@pytest.mark.parametrize("sound", [tone(seconds=8), noise(8)], ids=["tone", "noise"])
def test_detectors_read_the_mean_square_and_decay_at_their_rates(sound):
    rows = measure(np.append(sound, silence(2)), "LZF LZS LZI LZFeq", interval_s=0.5).intervals
    assert rows.levels["LZFeq"][4:16].mean() == pytest.approx(ONE_PASCAL_DB, abs=0.03)
    for name, db_per_s in {"LZF": 34.74, "LZS": 4.343, "LZI": 2.895}.items():
        assert 2 * (rows.levels[name][15] - rows.levels[name][16]) == pytest.approx(db_per_s, 0.01)


def test_settling_spoils_no_statistic():
    levels = measure(tone(seconds=10), "LAeq LAFmin LA90 LAF99.9 LASmin LAImin LAFT5eq").levels
    assert list(levels.values()) == pytest.approx([ONE_PASCAL_DB] * 7, abs=0.02)


def test_a_recording_too_short_to_settle_has_no_minimum():
    result = measure(tone(seconds=0.5), "LAFmin LAF90")
    assert np.isnan(list(result.levels.values())).all()
    assert "Too short for LAFmin, LAF90" in result.warnings[0]


def test_percentiles_match_those_of_every_sample():
    samples = noise(30) * 10 ** np.sin(np.arange(30 * RATE) / 20_000)
    keep = np.exp(-1 / (0.125 * RATE))
    fast = signal.lfilter([1 - keep], [1, -keep], samples**2)[round(0.75 * RATE) :]
    percents = [0.1, 1, 10, 50, 90, 99.9]
    levels = measure(samples, [f"LZF{percent}" for percent in percents], z_corner_hz=0).levels
    exact = FULL_SCALE_DB + 10 * np.log10(np.percentile(fast, 100 - np.array(percents)))
    assert list(levels.values()) == pytest.approx(exact, abs=0.02)


def test_takt_level_is_the_mean_of_each_period_s_maximum():
    loud, quiet = tone(seconds=1), tone(seconds=1, rms=0.01)
    samples = np.concatenate([loud, *[quiet] * 14])
    levels = measure(samples, "LAFT3eq LAFT5eq").levels
    assert levels["LAFT3eq"] == pytest.approx(ONE_PASCAL_DB + 10 * np.log10(1.04 / 5), abs=0.02)
    assert levels["LAFT5eq"] == pytest.approx(ONE_PASCAL_DB + 10 * np.log10(1.02 / 3), abs=0.02)


@pytest.mark.parametrize("hz", [997, 6000, 8000, 9600, 12_000])
@pytest.mark.parametrize("phase", [0, 0.3, np.pi / 6, np.pi / 4])
def test_the_peak_is_found_between_samples(hz, phase):
    levels = measure(tone(hz, 0.6, phase=phase), "LZpeak LZcrest").levels
    assert levels["LZpeak"] == pytest.approx(ONE_PASCAL_DB + 3.01, abs=0.05)
    assert levels["LZcrest"] == pytest.approx(3.01, abs=0.05)


def test_a_dc_offset_changes_nothing():
    floor = noise(3, rms=0.001)
    assert measure(floor + 0.03).levels == pytest.approx(
        measure(floor).levels, abs=1e-6, nan_ok=True
    )
    assert measure(floor + 0.03).levels["LZeq"] == pytest.approx(ONE_PASCAL_DB - 40, abs=0.01)


def test_z_can_pass_dc():
    level = measure(np.full(RATE, 0.1), "LZeq", z_corner_hz=0).levels["LZeq"]
    assert level == pytest.approx(ONE_PASCAL_DB)


def test_full_scale_is_a_peak_level():
    result = slm.measure(tone(rms=0.5**0.5), sample_rate=RATE, full_scale_db=103.01)
    assert result.levels["Leq"] == pytest.approx(100, abs=0.01)
    assert (result.unit, slm.measure(tone(), sample_rate=RATE).unit) == ("dB SPL", "dBFS")


@pytest.mark.parametrize(
    ("kind", "scale", "zero"), [("i2", 2**15, 0), ("i4", 2**31, 0), ("u1", 128, 128)]
)
def test_integers_are_scaled_by_their_type(kind, scale, zero):
    samples = (tone(997) * scale + zero).round().astype(kind)
    assert measure(samples).levels["LAeq"] == pytest.approx(ONE_PASCAL_DB, abs=0.02)


@pytest.mark.parametrize("code", [32767, -32768])
def test_overload_latches_in_either_polarity(code):
    samples = (tone(seconds=3) * 2**15).astype(np.int16)
    samples[RATE + 5] = code
    result = measure(samples, interval_s=1)
    assert result.overload
    assert result.intervals.overload.tolist() == [False, True, False]


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_an_invalid_sample_flags_its_interval_and_harms_no_other(bad):
    samples = tone(seconds=3)
    samples[RATE + 24] = bad
    rows = measure(samples, bands=3, interval_s=1).intervals
    assert rows.flag_texts() == ["", "invalid_samples", ""]
    assert rows.levels["LAeq"] == pytest.approx([ONE_PASCAL_DB] * 3, abs=0.01)
    assert rows.bands["LZeq"][2].max() == pytest.approx(ONE_PASCAL_DB, abs=0.01)


def test_silence_after_a_burst_is_silence():
    rows = measure(np.append(noise(1), silence(30)), "LAeq LCeq", bands=3, interval_s=1).intervals
    assert np.isneginf([rows.levels["LAeq"][-1], rows.levels["LCeq"][-1]]).all()
    assert np.isneginf(rows.bands["LZeq"][-1]).all()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"metrics": "LAFmx"}, "Did you mean LAFmax"),
        ({"full_scale_db": -3}, "makes no sense"),
        ({"full_scale_db": np.nan}, "makes no sense"),
        ({"bands": 5}, "no 1/5-octave bands"),
        ({"interval_s": 0.001}, "10 ms"),
        ({"bands": 3, "band_metrics": "LZpeak"}, "not measured in bands"),
    ],
)
def test_senseless_settings_are_refused(options, words):
    with pytest.raises(slm.UsageError, match=words):
        slm.Meter(RATE, **options)


@pytest.mark.parametrize("block", [np.zeros((10, 2)), np.zeros(10, dtype=np.int64), ["a"]])
def test_ambiguous_blocks_are_refused(block):
    with pytest.raises(slm.InputError):
        slm.Meter(RATE).process(block)
