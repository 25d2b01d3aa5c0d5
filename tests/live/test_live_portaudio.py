"""`slm live` as a process of its own, through real PortAudio. Nothing here counts on its pace."""

import csv
import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

import numpy as np
import pytest

import slm
from slm.io.devices import SILENT_S
from tests.support import FULL_SCALE_DB, ONE_PASCAL_DB, tone

DEADLINE_S = 120


def wait_for(condition):
    ends = time.monotonic() + DEADLINE_S
    while not (found := condition()):
        assert time.monotonic() < ends, "waited in vain"
        time.sleep(0.05)
    return found


def logged(path):
    text = path.read_text() if path.exists() else ""
    return list(csv.DictReader(text[: text.rfind("\n") + 1].splitlines()))


def at_one_pascal(row):
    return abs(float(row["LAeq"] or 0) - ONE_PASCAL_DB) < 0.05


@pytest.fixture
def meter(microphone, tmp_path):
    """Start `slm live` in the test's folder, listening to a long tone of 1 Pa."""
    microphone.play(np.tile(tone(seconds=1, rate=8000), 300), 8000)
    with ExitStack() as stack:

        def start(*arguments, **streams):
            usual = ("--rate", "8000", "--full-scale", str(FULL_SCALE_DB), "--interval", "250ms")
            pipes = {
                "stdin": subprocess.DEVNULL,
                "stdout": subprocess.PIPE,
                "stderr": subprocess.PIPE,
            }
            command = [sys.executable, "-m", "slm", "live", *usual, *arguments]
            process = stack.enter_context(
                subprocess.Popen(command, cwd=tmp_path, text=True, **pipes | streams)
            )
            stack.callback(process.kill)
            return process

        yield start


def test_python_hears_a_tone_and_its_recording_measures_the_same(microphone, tmp_path):
    microphone.play(np.tile(tone(seconds=1), 60))
    with slm.listen(
        full_scale_db=FULL_SCALE_DB, bands=3, interval_s=0.5, record=tmp_path, duration_s=DEADLINE_S
    ) as live:
        assert any(abs(interval.levels["LAeq"] - ONE_PASCAL_DB) < 0.02 for interval in live)
    heard, recorded = live.result(), slm.measure_survey(tmp_path, bands=3).results[0]
    assert abs(time.time() - heard.start.timestamp()) < 2 * DEADLINE_S
    assert heard.levels == pytest.approx(recorded.levels, abs=0.01, nan_ok=True)
    assert heard.bands["LZeq"] == pytest.approx(recorded.bands["LZeq"], abs=0.01)


def test_with_no_device_there_is_advice_and_no_file(cli, microphone, tmp_path):
    outcome = cli("live", "--log", tmp_path / "a.csv")
    assert (outcome.status, list(tmp_path.iterdir())) == (1, [])
    assert "Plug in a microphone" in outcome.err


def test_an_unplugged_device_is_waited_for_and_a_stalled_one_cannot_hold_up_the_end(
    meter, microphone, tmp_path
):
    def told(kind):
        return [row for row in logged(tmp_path / "a.notices.csv") if row["kind"] == kind]

    log = tmp_path / "a.csv"
    process = meter("--log", log.name, "--format", "json")
    wait_for(lambda: any(map(at_one_pascal, logged(log))))
    microphone.unplug()
    lost_at = float(wait_for(lambda: told("lost"))[0]["offset_s"])
    microphone.play(np.tile(tone(seconds=1, rate=8000), 300), 8000)
    wait_for(lambda: any(at_one_pascal(r) and float(r["offset_s"]) > lost_at for r in logged(log)))
    losses = len(told("lost"))
    microphone.stall()
    wait_for(lambda: len(told("lost")) > losses)
    process.terminate()
    [result] = json.loads(process.communicate(timeout=DEADLINE_S)[0])["results"]
    assert (process.returncode, result["flags"]) == (0, ["gap"])
    assert told("reconnected")
    assert max(float(row["offset_s"]) for row in told("gap")) > lost_at + SILENT_S
    assert result["duration_s"] == pytest.approx(
        sum(float(r["duration_s"]) for r in logged(log)), abs=1e-3
    )


def test_ctrl_c_ends_with_a_summary(meter):
    process = meter("--format", "jsonl")
    assert json.loads(process.stdout.readline())["offset_s"] == 0
    process.send_signal(signal.SIGINT)
    _, err = process.communicate(timeout=DEADLINE_S)
    assert process.returncode == 130
    assert "equivalent continuous level" in err
    assert "Traceback" not in err


def test_a_reader_that_leaves_ends_the_meter_quietly(meter):
    process = meter()
    assert "LAeq" in process.stdout.readline()
    process.stdout.close()
    assert "error" not in process.stderr.read().lower()
    assert process.wait(DEADLINE_S) == 0


def test_kill_9_loses_nothing_that_was_printed_and_leaves_no_process(meter, tmp_path):
    process = meter("--format", "jsonl", "--log", "a.jsonl", "--record", "audio")
    printed = [process.stdout.readline() for _ in range(4)]
    process.kill()
    process.wait()
    assert (tmp_path / "a.jsonl").read_text().startswith("".join(printed))
    recorded_s = sum(
        slm.measure(file).duration_s
        for file in (tmp_path / "audio").iterdir()
        if file.stat().st_size > 1000
    )
    assert recorded_s >= sum(json.loads(line)["duration_s"] for line in printed) - 1e-6
    wait_for(lambda: not subprocess.check_output(["pactl", "list", "short", "source-outputs"]))


def test_the_screen_answers_its_keys_and_gives_the_terminal_back(meter, monkeypatch):
    import pty
    import termios

    import pyte

    for name, value in {"TERM": "xterm", "PYTHONUTF8": "1", "COLUMNS": "80", "LINES": "24"}.items():
        monkeypatch.setenv(name, value)
    screen = pyte.Screen(80, 24)
    emulator, written = pyte.ByteStream(screen), bytearray()
    ours, theirs = pty.openpty()
    os.set_blocking(ours, False)
    modes = termios.tcgetattr(theirs)

    def shows(pattern):
        with suppress(BlockingIOError):
            while data := os.read(ours, 2**16):
                written.extend(data)
                emulator.feed(data)
        return re.search(pattern, "\n".join(screen.display))

    with open(ours, "wb", buffering=0) as keyboard, open(theirs, "rb"):  # noqa: PTH123
        process = meter("--limit", "LAF>90", stdin=theirs, stdout=theirs, stderr=theirs)
        wait_for(lambda: shows(r"OVER LAF +94\.\d"))
        for key, answer in [
            (b"m", "Mark 1"),
            (b"r", "Reset after"),
            (b"p", "PAUSED"),
            (b"q", "Times over"),
        ]:
            keyboard.write(key)
            wait_for(lambda answer=answer: shows(answer) or answer.encode() in written)
        wait_for(lambda: shows("^") and process.poll() is not None)
        assert (process.returncode, termios.tcgetattr(theirs)) == (0, modes)
    assert b"\x1b[?1049l" in written
