import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from tests.support import FULL_SCALE_DB, ONE_PASCAL_DB, noise, tone, write_audio
from tests.survey.cards import NOON, RATE, after, named, rows_of

OPTIONS = ("--join", "--tz", "Europe/Berlin", "--interval", "1s", "--full-scale", FULL_SCALE_DB)
STARTS = [f"2026-05-04T12:00:0{second}+02:00" for second in (0, 0, 1, 1, 5, 5, 6, 6)]
LEVELS = [ONE_PASCAL_DB, ONE_PASCAL_DB - 20] * 4


@pytest.fixture
def card(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stereo = np.outer(tone(1000, 2, RATE), [1, 0.1])
    for start_s in (0, 5):
        named(tmp_path / "=1+1", after(start_s), stereo)
    return "=1+1"


def logged(cli, card, path):
    outcome = cli("measure", card, *OPTIONS, "--bands", "1", "--log", path)
    assert outcome.status == 0, outcome.err
    assert {file.name for file in path.parent.iterdir()} == {card, path.name}
    return path


def test_csv_keeps_a_name_like_a_formula_as_text(cli, card, tmp_path):
    rows = rows_of(logged(cli, card, tmp_path / "site.csv"))
    assert list(rows[0])[:6] == ["start", "offset_s", "duration_s", "channel", "overload", "LAeq"]
    assert [row["start"] for row in rows] == STARTS
    assert [float(row["LZeq_1000Hz"]) for row in rows] == pytest.approx(LEVELS, abs=0.05)
    assert {row["source"] for row in rows} == {"'=1+1"}


def test_json_lines(cli, card, tmp_path):
    rows = list(
        map(json.loads, logged(cli, card, tmp_path / "site.jsonl").read_text().splitlines())
    )
    assert [row["start"] for row in rows] == STARTS
    assert [row["levels"]["LAeq"] for row in rows] == pytest.approx(LEVELS, abs=0.02)
    first = rows[0]
    assert (first["format_version"], first["source"], first["unit"]) == (1, "=1+1", "dB SPL")
    assert np.argmax(first["bands"]["LZeq"]) == first["bands"]["nominal_hz"].index(1000)


def test_parquet_has_zoned_times(cli, card, tmp_path):
    frame = pd.read_parquet(logged(cli, card, tmp_path / "site.parquet"))
    assert str(frame.start.dt.tz) == "Europe/Berlin"
    assert [time.isoformat() for time in frame.start] == STARTS
    assert list(frame.LAeq) == pytest.approx(LEVELS, abs=0.02)
    assert (set(frame.source), frame.overload.dtype) == ({"=1+1"}, bool)


def test_without_an_interval_each_file_has_a_row(cli, card, tmp_path):
    write_audio(tmp_path / card / "untimed.wav", tone(1000, 3, RATE), RATE)
    assert cli("measure", card, "--channel", "1", "--log", "all.parquet").status == 0
    frame = pd.read_parquet("all.parquet")
    assert (list(frame.duration_s), list(frame.start.isna())) == ([2, 2, 3], [False, False, True])


@pytest.mark.parametrize("name", ["site.csv", "site.parquet"])
def test_a_log_is_kept_unless_overwritten(cli, card, tmp_path, name):
    (tmp_path / name).write_text("mine")
    assert "--overwrite" in cli("measure", card, "--log", name).err
    assert cli("measure", card, "--log", name, "--overwrite", "--jobs", "0").status == 2
    assert (tmp_path / name).read_text() == "mine"
    assert cli("measure", card, "--log", name, "--overwrite").status == 0


def test_an_input_is_never_overwritten(cli, card, tmp_path):
    take = next((tmp_path / card).iterdir())
    assert "also an input" in cli("measure", card, "--log", take, "--overwrite").err


_WITH_SMALL_DISK = """
import resource, sys
from slm.cli.app import run
resource.setrlimit(resource.RLIMIT_FSIZE, (6000, 6000))
sys.exit(run(sys.argv[1:]))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_full_disk_leaves_whole_rows_and_can_be_resumed(cli, tmp_path):
    command = ["measure", named(tmp_path, NOON, noise(100, RATE)), "--interval", "1s", "--log"]
    whole, log = tmp_path / "whole.csv", tmp_path / "site.csv"
    cli(*command, whole)
    ended = subprocess.run(
        [sys.executable, "-B", "-c", _WITH_SMALL_DISK, *command, log],
        capture_output=True,
        text=True,
    )
    assert (ended.returncode, ended.stderr.count("\n")) == (1, 1)
    assert "site.csv cannot be written" in ended.stderr
    assert len(rows_of(log)) > 10
    assert rows_of(log) == rows_of(whole)[: len(rows_of(log))]
    assert cli(*command, log, "--resume").status == 0
    assert log.read_bytes() == whole.read_bytes()
