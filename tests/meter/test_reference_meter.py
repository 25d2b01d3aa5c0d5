"""Real recordings, against a type-approved meter and against the analogue meter's equations."""

import json

import numpy as np
import pytest
import soundfile
from scipy import fft

import slm


@pytest.mark.parametrize("number", range(3))
def test_reproduces_an_nti_xl2_from_its_recording(cli, reference, number):
    case = json.loads((reference / "cases.json").read_text())[number]
    bands = case["expect_bands"]
    outcome = cli(
        *("measure", reference / case["file"], "--format", "json", "--interval", "1s"),
        *("--metrics", ",".join(case["expect"]), "--band-range", "6.3-20k"),
        *("--bands", bands["bands_per_octave"]),
    )
    [result] = outcome.json["results"]
    assert (result["full_scale_db"], result["unit"]) == (case["full_scale_db"], "dB SPL")
    assert result["calibration_source"] == "file metadata"
    assert result["start"] == case["start"]
    assert not result["warnings"]
    for name, (level, tolerance) in case["expect"].items():
        assert result["levels"][name] == pytest.approx(level, abs=tolerance), name
    measured = dict(zip(result["bands"]["nominal_hz"], result["bands"]["LZeq"], strict=True))
    for label, (level, tolerance) in bands["LZeq"].items():
        assert measured[float(label)] == pytest.approx(level, abs=tolerance), label
    per_second = case["expect_per_second"]
    for name in ("LAeq", "LCeq"):
        logged = [interval["levels"][name] for interval in result["intervals"][:10]]
        assert logged == pytest.approx(per_second[name], abs=per_second["tolerance"])


def analogue_meter(samples, rate):
    """IEC 61672-1 Annex E and the detectors' transfer functions, applied to the spectrum."""
    factor, size = 8, fft.next_fast_len(samples.size + 12 * rate, real=True)
    s = 2j * np.pi * fft.rfftfreq(size, 1 / rate)
    w1, w2, w3, w4 = 2 * np.pi * np.array([20.598997, 107.652649, 737.862231, 12194.217148])
    c_gain = w4**2 * s**2 / ((s + w1) ** 2 * (s + w4) ** 2)
    a_gain = c_gain * s**2 / ((s + w2) * (s + w3)) * 10 ** (1.999656 / 20)
    spectrum = fft.rfft(samples, size)
    a = fft.irfft(spectrum * a_gain, size)
    c = factor * fft.irfft(spectrum * c_gain * 10 ** (0.061902 / 20), factor * size)
    c = c[: factor * samples.size]
    squares = {"LAeq": np.mean(a[: samples.size] ** 2), "LCeq": np.mean(c**2)}
    squares["LCpeak"] = np.max(c**2)
    for name, tau in (("LAFmax", 0.125), ("LASmax", 1.0), ("LAImax", 0.035)):
        squares[name] = fft.irfft(fft.rfft(a**2) / (1 + s * tau), size)[: samples.size].max()
    return {name: 10 * np.log10(square) + 103.01 for name, square in squares.items()}


@pytest.mark.parametrize("sound", ["hammer", "jackhammer", "propeller-driven airplane"])
def test_real_impulsive_sound_reads_as_on_the_analogue_meter(reference, sound):
    [path] = (reference / "iso532-1").glob(f"* ({sound}).wav")
    expected = analogue_meter(*soundfile.read(path))
    levels = slm.measure(path, full_scale_db=103.01, metrics=list(expected)).levels
    for name, level in expected.items():
        assert levels[name] == pytest.approx(level, abs=0.4 if name == "LCpeak" else 0.1), name
