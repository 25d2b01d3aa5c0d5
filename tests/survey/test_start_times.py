import os
import struct
from datetime import UTC, datetime

import pytest

from slm.io.name_times import NamePattern, time_in_name
from slm.io.wave_writer import WaveWriter
from tests.support import noise, write_audio
from tests.survey.cards import NOON, RATE, audiomoth, named, with_chunk


def start_of(cli, *arguments):
    outcome = cli("measure", *arguments, "--metrics", "LAeq", "--format", "json")
    assert outcome.status == 0, outcome.err
    result = outcome.json["results"][0]
    return result["start"], result["start_source"]


@pytest.fixture
def take(tmp_path):
    return write_audio(tmp_path / "take.wav", noise(0.1, RATE), RATE)


@pytest.mark.parametrize(
    ("file", "start", "source"),
    [
        ("formats/A101_3.WAV", "2018-12-31T12:40:06", "bext"),
        ("formats/STE-000.wav", "2023-11-05T17:54:35", "bext"),
        ("formats/Scene_1_2AG-T001_Tr1.WAV", "2019-02-13T22:40:18", "bext"),
        ("formats/nuendo_quad.wav", "2022-12-02T10:21:06", "bext"),
        ("formats/protools_umid.wav", "2020-01-05T07:56:18", "bext"),
        ("formats/audiomoth_icmt_2020.wav", "2020-04-04T10:25:00+00:00", "AudioMoth comment"),
        ("formats/audiomoth_guano.WAV", "2024-09-03T19:31:30+01:00", "GUANO"),
        ("formats/wildlife_acoustics_echometer.wav", "2022-08-15T21:34:14+01:00", "GUANO"),
        ("field/songmeter/S4A03895_20190522_061500.wav", "2019-05-22T06:15:00", "file name"),
        ("xl2/2026-02-06_SLM_000_Audio_FS128.1dB(PK)_00.wav", "2026-02-06T11:13:12+01:00", "bext"),
        ("formats/wav_float.wav", None, None),
    ],
)
def test_real_recorders(cli, reference, file, start, source):
    assert start_of(cli, reference / file) == (start, source)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("20260504_221503.WAV", "2026-05-04T22:15:03"),
        ("20260504_221503T.WAV", "2026-05-04T22:15:03"),
        ("SM3_0+1_20260504$221503.wav", "2026-05-04T22:15:03"),
        ("site 2026-05-04 22.15.03.flac", "2026-05-04T22:15:03"),
        ("2026-05-04T22-15-03Z.wav", "2026-05-04T22:15:03+00:00"),
        ("20260504T221503-0330_bar.wav", "2026-05-04T22:15:03-03:30"),
        ("slm_2026-05-04T221503+0200.wav", "2026-05-04T22:15:03+02:00"),
        ("20260504_221503-0001.wav", "2026-05-04T22:15:03"),
        ("20260504_221503.250.wav", "2026-05-04T22:15:03.250000"),
        ("rec20260504221503.wav", "2026-05-04T22:15:03"),
        ("2026-05-04_22h15.wav", "2026-05-04T22:15:00"),
        ("260504-221503.WAV", "2026-05-04T22:15:03"),
        ("5678.260504221503.wav", "2026-05-04T22:15:03"),
        ("5E88607C.WAV", "2020-04-04T10:25:00+00:00"),
        ("260504_0001.wav", None),
        ("20260504_0001.wav", None),
        ("20261304_221503.wav", None),
        ("19700101_000000.WAV", None),
        ("50000000.wav", None),
        ("ZOOM0001.WAV", None),
    ],
)
def test_usual_names(name, expected):
    time = time_in_name(name)
    assert (time and time.isoformat()) == expected


@pytest.mark.parametrize(
    ("pattern", "name", "expected"),
    [
        ("%d.%m.%Y_%H%M", "site_04.05.2026_2215.wav", "2026-05-04T22:15:00"),
        ("*_%d%b%y_*_%H-%M-%S.wav", "a_04MAY26_gate_22-15-03.WAV", "2026-05-04T22:15:03"),
        ("%Y-%m-%d/%H%M%S", "card/2026-05-04/221503.wav", "2026-05-04T22:15:03"),
        ("%Y_%j_%H", "2026_124_22.wav", "2026-05-04T22:00:00"),
        ("(%s)", "take (1585995900).wav", "2020-04-04T10:25:00+00:00"),
    ],
)
def test_name_patterns(pattern, name, expected):
    assert NamePattern.of(pattern).read(name).isoformat() == expected


def test_a_pattern_overrides_metadata_and_says_when_it_does_not_fit(cli, take):
    path = audiomoth(take, NOON).rename(take.with_name("01.02.2026_0304.wav"))
    assert start_of(cli, path, "--name-pattern", "%d.%m.%Y_%H%M") == (
        "2026-02-01T03:04:00",
        "name pattern",
    )
    assert "does not fit" in cli("measure", path, "--name-pattern", "%Y%m%d%H").err


def test_ixml_and_wamd_alone(cli, take, tmp_path):
    other = write_audio(tmp_path / "other.wav", noise(0.1, RATE), RATE)
    xml = (
        b"<BWFXML><BEXT><BWF_ORIGINATION_DATE>2026-05-04</BWF_ORIGINATION_DATE>"
        b"<BWF_ORIGINATION_TIME>22:15:03</BWF_ORIGINATION_TIME></BEXT></BWFXML>"
    )
    assert start_of(cli, with_chunk(take, b"iXML", xml)) == ("2026-05-04T22:15:03", "iXML")
    time = b"2026-05-04 22:15:03-05:00"
    with_chunk(other, b"wamd", struct.pack("<HI", 5, len(time)) + time)
    assert start_of(cli, other) == ("2026-05-04T22:15:03-05:00", "wamd")


def test_bext_keeps_the_fraction_of_a_second(cli, tmp_path):
    with (tmp_path / "a.wav").open("wb") as file:
        WaveWriter(file, RATE, start=NOON.replace(microsecond=250_000)).write(noise(0.1, RATE))
    assert start_of(cli, tmp_path / "a.wav")[0] == "2026-05-04T12:00:00.250"


def test_the_recorders_offset_wins_and_tz_sets_the_zone_shown(cli, take):
    audiomoth(take, NOON, "UTC-3:30")
    assert start_of(cli, take, "--tz", "europe/berlin")[0] == "2026-05-04T17:30:00+02:00"


def test_tz_interprets_a_time_without_an_offset(cli, tmp_path):
    path = named(tmp_path, NOON, noise(0.1, RATE))
    assert start_of(cli, path, "--tz", "Europe/Berlin")[0] == "2026-05-04T12:00:00+02:00"
    in_utc = start_of(cli, path, "--tz", "Europe/Berlin", "--recorder-tz", "UTC")
    assert in_utc[0] == "2026-05-04T14:00:00+02:00"


def test_start_overrides_metadata(cli, take):
    audiomoth(take, NOON)
    found = start_of(cli, take, "--start", "2026-01-02 3:04", "--tz", "+05:45")
    assert found == ("2026-01-02T03:04:00+05:45", "option")


def test_modification_time_is_used_only_when_asked(cli, take):
    closed = datetime(2026, 5, 4, 12, tzinfo=UTC).timestamp()
    os.utime(take, (closed, closed))
    assert start_of(cli, take) == (None, None)
    found = start_of(cli, take, "--start", "modified", "--tz", "UTC")
    assert found == ("2026-05-04T11:59:59.900+00:00", "modification time")


def test_a_name_that_contradicts_the_metadata_is_reported(cli, tmp_path):
    path = audiomoth(named(tmp_path, NOON, noise(0.1, RATE)), NOON.replace(minute=7))
    assert "The name says 2026-05-04T12:00:00" in cli("measure", path).err


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["--tz", "Berlin"], "Did you mean Europe/Berlin?"),
        (["--tz", "../../etc"], "Unknown time zone"),
        (["--start", "04/05/2026"], "Write 2026-05-04T22:15:00"),
        (["--start", "2026-10-25T02:30", "--tz", "Europe/Berlin"], "occurs twice"),
        (["--start", "2026-03-29T02:30", "--tz", "Europe/Berlin"], "does not exist"),
        (["--name-pattern", "%H%M"], "a date and an hour"),
        (["--name-pattern", "%Y%Y%m%d%H"], "at most once"),
        (["--exclude", "20s-10s"], "does not end after it starts"),
        (["--exclude", "soon"], "neither a label file nor a range"),
        (["--jobs", "0"], "give 1 to"),
        (["--resume"], "Add the --log"),
    ],
)
def test_bad_options_get_one_line(cli, take, arguments, advice):
    outcome = cli("measure", take, *arguments)
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert advice in outcome.err
