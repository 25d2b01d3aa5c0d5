"""Finding a calibrator's tone in a recording or on a device, and refusing a bad take."""

import numpy as np
import pytest

from tests.support import RATE, ROOT, noise, silence, tone, write_audio

# The usual tone here is at -20 dBFS, so 94 dB puts full scale at 114 dB.


@pytest.fixture
def calibrate(cli, tmp_path):
    def run(samples, *options, rate=RATE, subtype="PCM_24"):
        take = write_audio(tmp_path / "take.wav", samples, rate, subtype)
        return cli("calibrate", take, "--format", "json", *options)

    return run


def shaped(gain_db, seconds=10):
    samples = tone(seconds=seconds)
    return samples * 10 ** (gain_db(np.arange(samples.size) / RATE) / 20)


def handled(steady):
    """Put a tone among silence, knocks that clip, and its own leak while it is being fitted."""
    knock = np.clip(noise(0.3, rms=0.6), -1, 1)
    fitting = tone(seconds=1) * np.geomspace(0.01, 0.8, RATE)
    take = np.concatenate(
        [silence(1), knock, fitting, steady, knock, noise(4, rms=0.2), silence(1)]
    )
    return take + noise(take.size / RATE, rms=1e-4, seed=1)


@pytest.mark.parametrize(
    ("hz", "level", "rate"),
    [
        (1000, 94, 48000),
        (1000, 114, 44100),
        (251.19, 114, 96000),
        (250, 94, 8000),
        (1017, 93.8, 11025),
    ],
)
def test_the_profile_makes_the_take_read_the_calibrators_level(
    calibrate, cli, tmp_path, hz, level, rate
):
    profile = tmp_path / "mic.toml"
    (result,) = calibrate(tone(hz, 3, rate), "--level", level, "-o", profile, rate=rate).json[
        "results"
    ]
    assert result["full_scale_db"] == pytest.approx(level + 20, abs=0.003)
    assert result["tone_hz"] == pytest.approx(hz, abs=0.1)
    measured = cli("measure", tmp_path / "take.wav", "--calibration", profile, "--format", "json")
    assert measured.json["results"][0]["levels"]["LZeq"] == pytest.approx(level, abs=0.005)


def test_the_steady_stretch_is_found_among_handling_noise(calibrate):
    (result,) = calibrate(handled(tone(seconds=3))).json["results"]
    assert result["full_scale_db"] == pytest.approx(114, abs=0.005)
    assert (result["steady_from_s"], result["steady_to_s"]) == pytest.approx((2.3, 5.3), abs=0.11)


@pytest.mark.parametrize(
    "take",
    [
        pytest.param(lambda: tone(seconds=4) + 0.2, id="offset"),
        pytest.param(lambda: tone(seconds=4) + tone(8, 4, rms=0.1), id="wind"),
        pytest.param(lambda: tone(seconds=4) + tone(50, 4, rms=0.02), id="hum"),
        pytest.param(lambda: tone(seconds=4) + noise(4, rms=0.015), id="hiss"),
        pytest.param(lambda: tone(seconds=4) + tone(3000, 4, rms=0.003), id="3 % distortion"),
        pytest.param(
            lambda: np.append(tone(seconds=8, rms=0.002), tone(seconds=3)), id="leak first"
        ),
        pytest.param(lambda: shaped(lambda t: -np.exp(-t)), id="settling"),
        pytest.param(lambda: np.concatenate([tone(), [np.nan], tone(seconds=3)]), id="NaN"),
    ],
)
def test_what_surrounds_the_tone_does_not_count(calibrate, take):
    (result,) = calibrate(take(), subtype="FLOAT").json["results"]
    assert result["full_scale_db"] == pytest.approx(114, abs=0.02)


@pytest.mark.parametrize(
    ("take", "reason"),
    [
        (lambda: np.clip(tone(seconds=4, rms=0.72), -1, 1), "is clipped"),
        (lambda: np.clip(tone(seconds=4, rms=3), -1, 1), "is clipped"),
        (lambda: np.clip(tone(seconds=4), -0.1, 0.1), "probably clipped"),
        (lambda: np.append(tone(seconds=8, rms=0.01), np.clip(tone(rms=0.8), -1, 1)), "is clipped"),
        (lambda: shaped(lambda t: np.sin(2 * np.pi * 2 * t)), "unsteady"),
        (lambda: shaped(lambda t: np.sin(2 * np.pi * 0.1 * t)), "unsteady"),
        (lambda: shaped(lambda t: -0.1 * t), "unsteady"),
        (lambda: shaped(lambda t: -20 * (t > 7)), "unsteady"),
        (lambda: np.append(tone(seconds=6, rms=0.002), shaped(lambda t: t, 4)), "unsteady"),
        (lambda: tone(seconds=0.05), "too short"),
        (lambda: tone(seconds=1), "too short"),
        (lambda: np.concatenate([silence(2), tone(seconds=0.8), silence(2)]), "too short"),
        (lambda: noise(4), "not a tone"),
        (lambda: tone(seconds=4) + noise(4), "not a tone"),
        (lambda: tone(seconds=4) + tone(1300, 4), "not a tone"),
        (lambda: tone(440, 4), "440 Hz"),
        (lambda: silence(4), "silence"),
    ],
)
def test_a_bad_take_is_refused_with_the_reason(calibrate, tmp_path, take, reason):
    outcome = calibrate(take(), "-o", tmp_path / "mic.toml")
    assert (outcome.status, outcome.out) == (1, "")
    (line,) = outcome.err.splitlines()
    assert "take.wav: " in line
    assert reason in line.partition("take.wav")[2]
    assert not (tmp_path / "mic.toml").exists()


def test_another_frequency_can_be_named(calibrate):
    (result,) = calibrate(tone(440), "--frequency", 440).json["results"]
    assert result["full_scale_db"] == pytest.approx(114, abs=0.003)


def test_each_channel_gets_its_own_tone_and_not_crosstalk(calibrate):
    first, second = np.append(tone(), silence(2)), np.append(silence(2), tone(rms=0.05))
    channels = [first + 1e-3 * second, second + 1e-3 * first, 1e-3 * first, noise(4)]
    outcome = calibrate(np.column_stack(channels))
    found = {result["channel"]: result["full_scale_db"] for result in outcome.json["results"]}
    assert found == pytest.approx({1: 114, 2: 120.02}, abs=0.005)
    assert "channel 3 is left out: the tone is far weaker" in outcome.err
    assert "channel 4 is left out: the sound is not a tone" in outcome.err


def test_a_class_1_meters_own_take_gives_its_stated_full_scale(cli, reference):
    (take,) = (reference / "xl2").glob("*SLM_000_Audio*.wav")
    (result,) = cli("calibrate", take, "--format", "json").json["results"]
    assert result["full_scale_db"] == pytest.approx(128.1, abs=0.05)


def test_the_examples_work(cli):
    folder = ROOT / "calibration"
    for profile in folder.glob("*.toml"):
        outcome = cli("calibrate", folder / "calibrator-after.wav", "--check", profile)
        assert outcome.status == 0
        assert "-0.20 dB; it now reads 93.80 dB" in outcome.out


def test_a_device_is_listened_to_until_the_tone_is_steady(cli, microphone, tmp_path):
    microphone.play(np.append(noise(0.5), tone(seconds=30)), RATE)
    outcome = cli("calibrate", "--rate", RATE, "-o", tmp_path / "mic.toml", "--format", "json")
    assert outcome.json["results"][0]["full_scale_db"] == pytest.approx(114, abs=0.01)
    assert "Steady (1000 Hz, -20.00 dBFS)" in outcome.err
    assert "full_scale_db = 114.0" in (tmp_path / "mic.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize(("rms", "reason"), [(0, "digital silence"), (0.9, "is clipped")])
def test_listening_gives_up_with_the_reason(cli, microphone, rms, reason):
    microphone.play(np.clip(tone(seconds=30, rms=rms), -1, 1), RATE)
    outcome = cli("calibrate", "--rate", RATE, "--wait", "4s" if rms else "0.5s")
    assert outcome.status == 1
    assert reason in outcome.err.splitlines()[-1]
