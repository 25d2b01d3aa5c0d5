"""The other ways to a profile, drift, editing, and reading one back."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import slm
from slm.io.profile import read_profile
from slm.io.wave_writer import WaveWriter
from tests.support import RATE, ROOT, noise, tone, write_audio

MINIMAL = "format_version = 1\n[channel.1]\nfull_scale_db = 114\n"


@pytest.fixture
def profile(tmp_path):
    return tmp_path / "mic.toml"


@pytest.fixture
def take(tmp_path):
    return write_audio(tmp_path / "take.wav", tone())


@pytest.mark.parametrize(
    "voltage", ["1Vpk", "0.7071 Vrms", "2Vpp", "707,1mVrms", "-3.01dBV", "-0.792 dBu"]
)
def test_sensitivity_and_voltage(cli, profile, voltage):
    # 1 V at 50 mV/Pa is 20 Pa, or a million times 20 µPa.
    outcome = cli("calibrate", "--sensitivity", 50, "--full-scale-voltage", voltage, "-o", profile)
    assert outcome.status == 0
    assert slm.load_calibration(profile).full_scale_db == pytest.approx(120, abs=0.002)


@pytest.mark.parametrize(("reading", "metric"), [("73.5", "LAeq"), ("lcpeak=73,5 dB", "LCpeak")])
def test_a_reference_reading_is_reproduced_with_the_correction(
    cli, tmp_path, profile, reading, metric
):
    take = write_audio(tmp_path / "noise.wav", noise())
    response = ROOT / "calibration/response.txt"
    outcome = cli("calibrate", take, "--reference", reading, "--response", response, "-o", profile)
    assert outcome.status == 0
    assert slm.measure(take, calibration=profile).levels[metric] == pytest.approx(73.5, abs=0.002)


@pytest.mark.parametrize(
    ("samples", "reason"),
    [
        (np.ones(RATE), "clipped"),
        (np.zeros(RATE), "silent"),
        (np.full((RATE, 2), 0.1), "--channel"),
    ],
)
def test_a_useless_reference_recording_is_refused(cli, tmp_path, samples, reason):
    outcome = cli("calibrate", write_audio(tmp_path / "a.wav", samples), "--reference", 70)
    assert outcome.status == 1
    assert reason in outcome.err.partition("a.wav")[2]


@pytest.mark.parametrize(
    ("drift_db", "options", "status"),
    [(0.0, (), 0), (0.5, (), 0), (0.6, (), 1), (-0.6, (), 1), (0.6, ("--max-drift", 1), 0)],
)
def test_drift_is_reported_against_its_limit(
    cli, tmp_path, take, profile, drift_db, options, status
):
    cli("calibrate", take, "--level", 114, "-o", profile)
    before = profile.read_bytes()
    later = write_audio(tmp_path / "later.wav", tone() * 10 ** (drift_db / 20))
    outcome = cli("calibrate", later, "--check", profile, "--format", "json", *options)
    (result,) = outcome.json["results"]
    assert (outcome.status, result["passed"]) == (status, not status)
    assert (result["drift_db"], result["reading_db"]) == pytest.approx((drift_db, 114 + drift_db))
    assert profile.read_bytes() == before


def test_checks_are_kept_until_the_next_calibration(cli, tmp_path, take, profile):
    cli("calibrate", take, "--noise-floor", 25, "-o", profile)
    later = write_audio(tmp_path / "later.wav", 2 * tone())
    assert [cli("calibrate", t, "--check", profile, "--update").status for t in (take, later)] == [
        0,
        1,
    ]
    table = read_profile(profile).of_channel(1)
    assert [(check.drift_db, check.passed) for check in table.checks] == [(0, True), (6.02, False)]
    assert table.full_scale_db == 114
    assert table.created <= table.checks[0].time

    cli("calibrate", later, "-o", profile, "--update")
    table = read_profile(profile).of_channel(1)
    assert (table.full_scale_db, table.noise_floor_db, table.checks) == (107.979, 25, [])


def test_channels_are_added_one_by_one_and_never_borrowed(cli, tmp_path, profile):
    stereo = write_audio(tmp_path / "stereo.wav", np.column_stack([tone(), tone()]))
    cli("calibrate", "--full-scale", 110, "-o", profile)
    with pytest.raises(slm.InputError, match="no calibration for channel 2"):
        slm.measure(stereo, calibration=profile, channel=2)
    assert cli("calibrate", stereo, "--channel", 2, "-o", profile).status == 1
    assert cli("calibrate", stereo, "--channel", 2, "-o", profile, "--update").status == 0
    results = cli("measure", stereo, "--calibration", profile, "--format", "json").json["results"]
    assert [result["levels"]["LAeq"] for result in results] == pytest.approx([90, 94], abs=0.005)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["mic.toml", "stereo.wav"]


def test_a_250_hz_calibrator_still_reads_true_with_a_response(cli, tmp_path, profile):
    take = write_audio(tmp_path / "take.wav", tone(250, 4))
    response = tmp_path / "response.txt"
    response.write_text("20 -4\n250 -2\n1000 0\n20000 0\n")
    together, added = ([take, "--response", response], ["--response", response, "--update"])
    for steps in ([together], [[take], added], [together, added]):
        for arguments in steps:
            assert cli("calibrate", *arguments, "-o", profile, "--overwrite").status == 0
        level = slm.measure(take, calibration=profile).levels["LZeq"]
        assert level == pytest.approx(94, abs=0.04)


def test_a_noise_floor_turns_on_the_under_range_flag(cli, profile):
    samples = np.concatenate([tone(rms=1e-4), tone(rms=3e-4)])  # 34 and 43.5 dB
    for options, flagged in [((), [False] * 2), (("--noise-floor", 30), [True, False])]:
        cli("calibrate", "--full-scale", 114, *options, "-o", profile, "--overwrite")
        result = slm.measure(samples, sample_rate=RATE, calibration=profile, interval_s=2)
        assert ["under_range" in interval.flags for interval in result.intervals] == flagged


def test_precedence_is_flag_then_profile_then_metadata_then_name(tmp_path, profile):
    profile.write_text(MINIMAL)
    plain = write_audio(tmp_path / "a_FS128.1dB(PK).wav", tone())
    tagged = tmp_path / "b_FS128.1dB(PK).wav"
    with tagged.open("wb") as file:
        WaveWriter(file, RATE, 2, full_scales_db=[101.5, 102.5]).write(np.zeros((RATE, 2)))
    results = [
        slm.measure(tagged, channel=1, calibration=profile, full_scale_db=99),
        slm.measure(tagged, channel=1, calibration=profile),
        slm.measure(tagged, channel=2),
        slm.measure(plain),
    ]
    assert [(r.full_scale_db, r.calibration_source.split()[-1]) for r in results] == [
        (99, "option"),
        (114, str(profile).split()[-1]),
        (102.5, "metadata"),
        (128.1, "name"),
    ]
    with pytest.raises(slm.InputError, match="--full-scale"):
        slm.measure(plain.rename(tmp_path / "FS999dB(PK).wav"))


def test_any_file_name_survives_in_a_profile(cli, tmp_path, profile):
    take = write_audio(tmp_path / "Käl 'x' [bold] \x7f 🎤.wav", tone())
    assert "\x7f" not in cli("calibrate", take, "-o", profile).out
    assert read_profile(profile).of_channel(1).source == "Käl 'x' [bold] \\x7f 🎤.wav"


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (MINIMAL.replace("114", "114,5"), "line 3"),
        (MINIMAL.replace("scale_db", "scale"), "Did you mean full_scale_db?"),
        (MINIMAL.replace("114", '"loud"'), "channel.1.full_scale_db"),
        (MINIMAL.replace("114", "nan"), "channel.1.full_scale_db"),
        (MINIMAL.replace("114", "true"), "channel.1.full_scale_db"),
        (MINIMAL.replace("114", "-26"), "channel.1.full_scale_db"),
        (MINIMAL.replace("channel.1", "channel.left"), "channel.left"),
        (MINIMAL.replace("= 1\n", "= 2\nnew_key = 1\n"), "format_version = 2"),
        (MINIMAL + "response = [[100, 0], [50, 1]]", "channel.1.response"),
        (MINIMAL + "response = [[100, 0], [200]]", "channel.1.response[2]"),
        ("", "format_version"),
    ],
)
def test_a_malformed_profile_names_the_line_or_key(cli, take, profile, text, named):
    profile.write_text(text)
    outcome = cli("measure", take, "--calibration", profile)
    (line,) = outcome.err.splitlines()
    assert outcome.status == 1
    assert "mic.toml" in line
    assert named in line


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_profile_saved_on_windows(profile, encoding):
    profile.write_text("# Mikrofon für draußen\n" + MINIMAL, encoding=encoding, newline="\r\n")
    assert slm.load_calibration(profile).full_scale_db == 114


@given(st.integers(0, 700), st.integers(0, 8), st.text('0123456789.-e=[]"\n, xé\0', max_size=4))
def test_a_damaged_profile_is_read_or_refused(profile, at, cut, inserted):
    text = (ROOT / "calibration/usb-microphone.toml").read_text(encoding="utf-8")
    profile.write_text(text[:at] + inserted + text[at + cut :], encoding="utf-8")
    try:
        assert 20 <= slm.load_calibration(profile).full_scale_db <= 220
    except slm.InputError as error:
        assert "mic.toml" in str(error)


@pytest.mark.parametrize(
    "arguments",
    [
        "--sensitivity 50",
        "--sensitivity 50 --full-scale-voltage 2",
        "--sensitivity 50 --full-scale-voltage 2V",
        "--sensitivity -26 --full-scale-voltage 2Vrms",
        "--reference 70",
        "--full-scale 5",
        "--full-scale 120 --max-boost 3",
        "--full-scale 120 --noise-floor 500",
        "--full-scale 120 --update",
        "TAKE --full-scale 120",
        "TAKE --level nan",
        "TAKE --level 94 --reference 70",
        "TAKE --reference loud",
        "TAKE --reference LZcrest=30",
        "TAKE --device 1",
        "TAKE --max-drift 1",
        "TAKE --check a.toml -o b.toml",
    ],
)
def test_wrong_usage(cli, take, arguments):
    outcome = cli("calibrate", *(take if word == "TAKE" else word for word in arguments.split()))
    assert (outcome.status, outcome.out) == (2, "")
