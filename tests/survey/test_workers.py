import multiprocessing
import os
import pickle
import socket
from contextlib import nullcontext

import numpy as np
import pytest

from slm.io.documents import result_record
from slm.meter.settings import Settings
from slm.survey import batch, survey, workers
from slm.survey.batch import Batch
from slm.survey.inputs import open_survey
from tests.support import noise, silence, write_audio
from tests.survey.cards import NOON, RATE, after, named, restless, table_of

EVERYTHING = "LAeq,LZeq,LAE,LAFmax,LAFmin,LASmin,LAImax,LAIeq,LCpeak,LZpeak,LAF90,LAS10,LAFT5eq,LAS"
BANDS = ("--bands", "3", "--band-range", "20-100", "--band-metrics", "LZeq,LZFmax,LZF90")


@pytest.fixture(scope="module")
def long_audio():
    """A DC offset, and a bang that detectors still remember when a second stretch begins."""
    bang = noise(0.2, RATE, rms=0.2)
    return np.concatenate([restless(200) + 0.01, bang, silence(99.8, RATE), restless(260, seed=1)])


def assert_same(found, wanted):
    assert len(found) == len(wanted) > 0
    for a, b in zip(found, wanted, strict=True):
        np.testing.assert_allclose(*(np.fmax(table_of(r), -200) for r in (a, b)), atol=0.01)
        for key in ("start", "offset_s", "duration_s", "flags"):
            assert [row[key] for row in a["intervals"]] == [row[key] for row in b["intervals"]]
        assert (a["source"], a["duration_s"], a["warnings"]) == (
            b["source"],
            b["duration_s"],
            b["warnings"],
        )


@pytest.fixture
def in_stretches(cli, monkeypatch):
    """Compare one worker with stretches that are sent and returned as they would be to others."""

    def compare(*arguments, size=2):
        def submit(stretch):
            sent.append(stretch)
            return lambda: pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(stretch)).measure()))

        sent, command = [], ("measure", *arguments, "--format", "json")
        wanted = cli(*command, "--jobs", "1").json["results"]
        monkeypatch.setattr(survey, "open_pool", lambda *_: nullcontext(workers.Pool(size, submit)))
        assert_same(cli(*command).json["results"], wanted)
        return len(sent) + 1

    return compare


@pytest.mark.parametrize(
    ("suffix", "interval"),
    [(".wav", ["--interval", "3s"]), (".wav", []), (".flac", ["--interval", "1h"])],
)
def test_stretches_of_one_file(in_stretches, tmp_path, long_audio, suffix, interval):
    path = write_audio(tmp_path / f"long{suffix}", long_audio, RATE)
    assert in_stretches(path, "--metrics", EVERYTHING, *BANDS, *interval) == 2


@pytest.mark.parametrize("interval", ["1s", "45s", "2h"])
@pytest.mark.parametrize("size", [2, 3, 7])
def test_stretches_of_a_card_with_gaps(in_stretches, tmp_path, interval, size):
    for number, start_s in enumerate((7, 67, 127, 200, 260, 7300)):
        named(tmp_path, after(start_s), np.outer(restless(60, number), [1, 0.5]))
    options = ("--join", "--interval", interval, "--metrics", "LAeq,LAFmin,LAFT3eq,LAF50")
    assert in_stretches(tmp_path, *options, "--exclude", "100s-100.2s", size=size) == size


def test_a_truncated_flac_is_not_split(in_stretches, tmp_path, long_audio):
    path = write_audio(tmp_path / "long.flac", long_audio, RATE)
    path.write_bytes(path.read_bytes()[:-100_000])
    assert in_stretches(path, "--metrics", "LAeq") == 1


def test_little_work_starts_no_workers(tmp_path):
    with (
        open_survey([named(tmp_path, NOON, noise(120, 48000), 48000)]) as found,
        workers.open_pool(8, None, found.timelines, Settings.of()) as pool,
    ):
        assert pool.size == 1


@pytest.fixture
def card(tmp_path):
    for number in range(12):
        named(tmp_path / "card", after(30 * number), restless(30, number))
    return tmp_path / "card"


def run(card, pool, progress=None):
    with open_survey([card]) as found:
        results = Batch(found.timelines, Settings.of(interval_s=5), progress=progress).run(pool)
    return [result_record(result) for result in results]


def test_processes_give_the_same_even_if_one_dies(card, monkeypatch):
    def kill_one(share):
        if share > 0.4 and not killed:
            killed.append(min(set(multiprocessing.active_children()) - others, key=id))
            killed[0].kill()

    killed, others = [], set(multiprocessing.active_children())
    monkeypatch.setattr(workers, "_SAMPLES_PER_WORKER", {"fork": 1, "spawn": 1})
    with open_survey([card]) as found:
        opened = workers.open_pool(2, None, found.timelines, Settings.of())
    with opened as pool:
        assert_same(run(card, pool, kill_one), run(card, workers.ALONE))
    assert (pool.size, len(killed)) == (2, 1)


def test_progress_rises_to_the_whole(card):
    shares = []
    run(card, workers.ALONE, shares.append)
    assert (shares == sorted(shares), shares[0] < 0.1, shares[-1]) == (True, True, 1)


def test_a_cluster_gives_the_same_even_if_a_worker_is_killed(cli, card, monkeypatch):
    from distributed import Client, LocalCluster

    def kill_one(self, tally, samples):
        if tally.number == 3:
            victim = next(iter(cluster.workers.values()))
            os.kill(victim.pid, 9)
            killed.append(victim)
        advance(self, tally, samples)

    killed, advance = [], batch.Batch._advance
    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **local) as cluster, Client(cluster, timeout=120) as client:
        # The workers stay in the old folder, so they must not depend on the relative name.
        monkeypatch.chdir(card.parent)
        command = ("measure", "card", "--interval", "5s", "--format", "json")
        wanted = cli(*command).json["results"]
        monkeypatch.setattr(batch.Batch, "_advance", kill_one)
        monkeypatch.setattr(workers, "_CLUSTER_PATIENCE_S", 120)
        outcome = cli(*command, "--scheduler", cluster.scheduler_address)
        assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) >= 12
    assert (outcome.status, len(killed)) == (0, 1)
    assert_same(outcome.json["results"], wanted)


def test_a_scheduler_that_does_not_answer(cli, card, monkeypatch):
    monkeypatch.setattr(workers, "_CLUSTER_PATIENCE_S", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        outcome = cli("measure", card, "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert (outcome.status, "no Dask scheduler answers" in outcome.err) == (1, True)
