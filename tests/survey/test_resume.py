import os
import signal
import subprocess
import sys
from itertools import count

import numpy as np
import pandas as pd
import pytest

from slm.survey import batch
from tests.survey.cards import NOON, after, named, restless, rows_of, table_of

OPTIONS = ("--interval", "7s", "--metrics", "LAeq,LASmax,LAF90,LAFT5eq,LCpeak", "--format", "json")


@pytest.fixture(scope="module")
def card(tmp_path_factory):
    folder = tmp_path_factory.mktemp("card")
    for number, start_s in enumerate((0, 100, 250)):
        named(folder, after(start_s), restless(100, seed=number))
    return folder


@pytest.fixture
def interrupt(cli, monkeypatch):
    """Run a command that saves after every block, and press Ctrl-C just before one of the saves."""

    def run(saves, *arguments):
        def commit(journal, mark):
            if next(calls) == saves:
                raise KeyboardInterrupt
            real(journal, mark)

        from slm.survey.journal import Journal

        calls, real = count(), Journal.commit
        with monkeypatch.context() as patch:
            patch.setattr(batch, "_SAVE_EVERY_S", 0)
            patch.setattr(Journal, "commit", commit)
            outcome = cli("measure", *arguments)
        assert (outcome.status, "--resume" in outcome.err) == (130, True)

    return run


@pytest.mark.parametrize("join", [["--join"], []])
@pytest.mark.parametrize("saves", [0, 1, 3, 5])
def test_no_row_is_lost_or_doubled(cli, interrupt, card, tmp_path, join, saves):
    whole, log = tmp_path / "whole.csv", tmp_path / "site.csv"
    expected = cli("measure", card, *join, *OPTIONS, "--log", whole).json
    interrupt(saves, card, *join, *OPTIONS, "--log", log)
    assert 0 < len(rows_of(log)) < len(rows_of(whole))
    resumed = cli("measure", card, *join, *OPTIONS, "--log", log, "--resume").json
    assert log.read_bytes() == whole.read_bytes()
    for found, wanted in zip(resumed["results"], expected["results"], strict=True):
        assert (found["duration_s"], found["warnings"]) == (
            wanted["duration_s"],
            wanted["warnings"],
        )
        np.testing.assert_allclose(table_of(found), table_of(wanted), atol=0.002)
    assert {file.name for file in tmp_path.iterdir()} == {"whole.csv", "site.csv"}


def test_finished_files_are_not_read_again(cli, interrupt, card, tmp_path, monkeypatch):
    from slm.survey.recording import Recording

    arguments, opened, real = (card, *OPTIONS, "--log", tmp_path / "a.csv"), [], Recording.open
    interrupt(7, *arguments)
    monkeypatch.setattr(Recording, "open", lambda r: opened.append(r.source) or real(r))
    assert len(cli("measure", *arguments, "--resume").json["results"]) == 3
    assert opened == [str(max(card.iterdir()))]


def test_parquet_is_readable_after_an_interruption_and_resumes(cli, interrupt, card, tmp_path):
    whole, log = tmp_path / "whole.parquet", tmp_path / "site.parquet"
    cli("measure", card, "--join", *OPTIONS, "--log", whole)
    interrupt(2, card, "--join", *OPTIONS, "--log", log)
    assert 0 < len(pd.read_parquet(log)) < len(pd.read_parquet(whole))
    for _ in range(2):
        assert cli("measure", card, "--join", *OPTIONS, "--log", log, "--resume").status == 0
        pd.testing.assert_frame_equal(pd.read_parquet(log), pd.read_parquet(whole))


def test_changes_are_noticed(cli, interrupt, tmp_path):
    take, log = named(tmp_path / "card", NOON, restless(200)), tmp_path / "site.csv"
    arguments = (take.parent, *OPTIONS, "--log", log)
    interrupt(2, *arguments)
    written = log.read_bytes()

    def refusal(*more):
        outcome = cli("measure", *arguments, *more)
        assert (outcome.status, outcome.err.count("\n")) == (1, 1)
        return outcome.err

    assert "Add --resume" in refusal()
    for change in (
        ["--full-scale", "120"],
        ["--exclude", "1-2"],
        ["--tz", "UTC"],
        ["--bands", "1"],
    ):
        assert "settings changed" in refusal("--resume", *change)
    assert log.read_bytes() == written
    log.write_bytes(written.replace(b"false", b"FALSE"))
    assert "was changed after the run stopped" in refusal("--resume")
    os.utime(take, (0, 0))
    assert "input files changed" in refusal("--resume")
    assert cli("measure", *arguments, "--resume", "--overwrite").status == 0


def test_resuming_a_finished_log_changes_nothing(cli, card, tmp_path):
    arguments = ("measure", card, *OPTIONS, "--log", tmp_path / "site.csv", "--resume")
    assert cli(*arguments).status == 0
    written = (tmp_path / "site.csv").read_bytes()
    assert cli(*arguments).status == 0
    assert "settings changed" in cli(*arguments, "--full-scale", "120").err
    assert (tmp_path / "site.csv").read_bytes() == written


_KILLED_AT_THE_THIRD_SAVE = """
import itertools, os, signal, sys
from slm.cli.app import run
from slm.survey import batch, journal, workers
calls, commit = itertools.count(), journal.Journal.commit
batch._SAVE_EVERY_S, workers._SAMPLES_PER_WORKER["fork"] = 0, 1
journal.Journal.commit = lambda *a: os.kill(os.getpid(), 9) if next(calls) == 2 else commit(*a)
run(sys.argv[1:])
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_after_kill_9_no_worker_lives_on_and_the_run_resumes(cli, card, tmp_path):
    whole, log = tmp_path / "whole.jsonl", tmp_path / "site.jsonl"
    command = ["measure", card, *OPTIONS, "--jobs", "2", "--log"]
    cli(*command, whole)
    # The pipes close only when the workers, which share them, have ended too.
    ended = subprocess.run(
        [sys.executable, "-c", _KILLED_AT_THE_THIRD_SAVE, *command, log],
        capture_output=True,
        timeout=300,
    )
    assert ended.returncode == -signal.SIGKILL
    with log.open("a") as file:
        file.write('{"start": "half a li')
    assert cli(*command, log, "--resume").status == 0
    assert log.read_bytes() == whole.read_bytes()
