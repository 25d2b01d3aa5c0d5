"""Reading a microphone's response, and taking it out of the signal."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

import slm
from slm.dsp.correction import Response, design_correction
from slm.io.response_file import parse_response, read_response
from tests.support import RATE, noise, tone

POINTS = [(20.5, -1.5), (1000, 0), (20000, 2.25)]
PLAIN = "20.5 -1.5\n1000 0\n20000 2.25\n"


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        '"Sens Factor =-0.5dB, SERNO: 1"\n"90-degree file"\n20.5\t-1.5\n1000\t0\n20000\t2.25',
        "* REW\n* Freq(Hz) SPL(dB) Phase(degrees)\n0 0 0\n20.5 92.5 10\n1000 94 0\n2e4 96.25 -170",
        "Hz,dB\n20.5,-1.5\n1000,0\n20000,2.25\n,\n",
        "20.5, -1.5, 0\n1000, 0, 0\n20000, +2.25, 0",
        "Frequenz;Pegel;\n20,5;-1,5;\n1000;0;\n20000;2,25;",
        "20,5 -1,5\n1000 0\n20000 2,25",
        '"20,5","-1,5"\n"1000","0"\n"20000","2,25"',
        "90 degree file\n 20.5 Hz −1.5 dB # low\n1000\u00a00\n; note\n20000 2.25\n20000 2.25",
        "Serial 123\nSensitivity(1kHz) -38.5\n20.5,-1.5,0,lowest\n1000,0,0,\n20000,2.25,highest",
        "20000 2.25\n1000 0\n20.5 -1.5",
    ],
)
def test_response_files_as_people_have_them(text):
    assert parse_response(text, "mic.txt").points == POINTS


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (PLAIN.replace("1000 0", "1000 O"), "line 2"),
        (PLAIN.replace("-1.5", "-l.5"), "line 1"),
        (PLAIN.replace("1000 0", "1000 nan"), "line 2"),
        (PLAIN.replace("1000 0", "1000 200"), "line 1"),
        (PLAIN + "21000", "line 4"),
        (PLAIN + "15000 1", "line 4"),
        (PLAIN + "20000 1", "line 4"),
        ("20\t0\n1,000\t0\n2,000\t0", "line 2"),
        ("20,5,-1,5\n1000,0,0,0", "line 1"),
        ("-1.5 20\n0 1000", "line 1"),
        ("Frequency,Phase,Magnitude\n20,5,1\n1000,0,0", "line 1"),
        ("0.02 -1\n1 0\n20 2", "lines 1 to 3"),
        *((f"Hz,dB\n{cell},1\n50,0\n1000,0", "line 2") for cell in ("", "NaN", "#DIV/0!", "~20")),
        ("1" * 5000, "line 1"),
        ("Just words", "no frequency response"),
    ],
)
def test_a_malformed_response_names_the_line(text, named):
    with pytest.raises(slm.InputError, match=f"^mic.txt.*{named}"):
        parse_response(text, "mic.txt")


@given(st.integers(0, len(PLAIN)), st.integers(0, 4), st.text('0159.,;-e"\t\n #x\0é', max_size=5))
def test_a_damaged_response_is_sound_or_refused(at, cut, inserted):
    try:
        points = parse_response(PLAIN[:at] + inserted + PLAIN[at + cut :], "mic.txt").points
    except slm.InputError as error:
        assert str(error).startswith("mic.txt")
    else:
        assert np.isfinite(points).all()
        assert (np.diff([0, *(hz for hz, _ in points)]) > 0).all()


def settled_level(hz, rate, calibration):
    meter = slm.Meter(rate, calibration=calibration, metrics="LZeq", interval_s=round(hz) / hz)
    meter.process(tone(hz, 2.1, rate))
    return meter.result().intervals[1].levels["LZeq"]


@pytest.mark.parametrize(
    ("name", "rate"), [("7175488", 48000), ("7175488_90deg", 44100), ("7175488_90deg", 96000)]
)
def test_a_umik_is_corrected_within_a_tenth_of_a_decibel(cli, reference, tmp_path, name, rate):
    path, profile = reference / "mic-calibration" / f"{name}.txt", tmp_path / "umik.toml"
    outcome = cli("calibrate", "--full-scale", 120, "--response", path, "-o", profile)
    assert "sensitivity line" in outcome.err
    calibration = slm.load_calibration(profile)
    assert calibration.full_scale_db == 120
    assert len(read_response(path).points) == 615

    hz, levels = np.loadtxt(path, comments='"').T
    for tone_hz in np.geomspace(20, 20000, 16):
        microphone_db = np.interp(tone_hz, hz, levels) - np.interp(1000, hz, levels)
        assert settled_level(tone_hz, rate, calibration) == pytest.approx(
            100 - microphone_db, abs=0.1
        )


def test_boost_is_limited_and_the_user_is_told(cli, tmp_path):
    path, profile = tmp_path / "mic.txt", tmp_path / "mic.toml"
    path.write_text("30 -30\n60 -30\n200 0\n5000 0\n10000 20\n")
    for options, boost_db in [((), 12), (("--max-boost", 20), 20)]:
        arguments = (
            "--full-scale",
            120,
            "--response",
            path,
            *options,
            "-o",
            profile,
            "--overwrite",
        )
        warnings = cli("calibrate", *arguments).err
        assert f"limited to {boost_db} dB" in warnings
        assert "covers 30 to 10000 Hz" in warnings
        levels = [settled_level(hz, RATE, slm.load_calibration(profile)) for hz in (40, 15000)]
        assert levels == pytest.approx([100 + boost_db, 80], abs=0.05)


def test_a_response_too_jagged_to_follow_is_reported(cli, tmp_path):
    path = tmp_path / "mic.txt"
    path.write_text("20 0\n30 0\n30.2 10\n30.4 0\n20000 0\n")
    assert "too jagged" in cli("calibrate", "--full-scale", 120, "--response", path).err


@pytest.fixture
def resonant():
    """A minimum-phase microphone with a resonance at 6 kHz, and its response."""
    b, a = signal.iirpeak(6000, 2, fs=RATE)
    microphone = (a + 1.5 * b, a)
    hz = np.geomspace(10, RATE / 2, 800)
    levels = 20 * np.log10(np.abs(signal.freqz(*microphone, hz, fs=RATE)[1]))
    return microphone, Response(tuple(hz), tuple(levels))


def test_the_correction_is_minimum_phase_so_it_restores_the_waveform(resonant):
    microphone, response = resonant
    restored = signal.lfilter(*microphone, design_correction(response, RATE))
    assert restored == pytest.approx(signal.unit_impulse(restored.size), abs=0.001)


@pytest.mark.parametrize("size", [480, 9973, 10**6])
def test_a_corrected_meter_reads_the_sound_itself_in_blocks_of_any_size(resonant, size):
    microphone, response = resonant
    sound, metrics = np.append(np.zeros(100), noise(1.5)), "LAeq LZeq LCpeak LZpeak LAFmax"
    heard = signal.lfilter(*microphone, sound)
    meter = slm.Meter(RATE, calibration=slm.Calibration(response=response), metrics=metrics)
    for start in range(0, heard.size, size):
        meter.process(heard[start : start + size])
        meter.take_intervals()
    ideal = slm.measure(sound, sample_rate=RATE, metrics=metrics)
    assert meter.result().levels == pytest.approx(ideal.levels, abs=0.005)
