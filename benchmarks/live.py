"""The live meter through real PortAudio: its share of a core, and how soon a change shows.

It needs the virtual microphone of the tests, and so Linux.
"""

import json
import os
import pty
import re
import subprocess
import threading
import urllib.request
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pyte
import soundfile

from benchmarks.common import RATE, SLM, report, scratch
from slm.io.capture import now
from slm.io.devices import open_input
from slm.views.live.drawing import large
from tests.microphone import virtual_microphone
from tests.support import SHARED

STEPS = 10
# An odd length puts the steps at every point between two ticks.
PERIOD_S, LOUD_S = 2.51, 0.4
QUIET_RMS, LOUD_RMS, FULL_SCALE_DB = 1e-3, 0.1, 135
_WAIT_S = 3


def cpu_seconds_of(pid: int) -> float:
    """Return the CPU time so far of a running process and its children."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    own = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    return own + sum(cpu_seconds_of(int(child)) for child in children)


def terminal_readings(terminal: int) -> Iterator[bool]:
    """Yield, whenever the screen changes, whether its large reading is from 90 to 119 dB."""
    screen = pyte.Screen(80, 24)
    emulator = pyte.ByteStream(screen)
    while True:
        emulator.feed(os.read(terminal, 2**16))
        rows = ["".join(screen.buffer[y][x].data for x in range(12, 19)) for y in range(3, 8)]
        yield [row.strip() for row in rows] in ([r.strip() for r in large(d)] for d in "901")


def page_readings(notes: Iterator[str]) -> Iterator[bool]:
    """Yield, for each message to a page, whether its large reading is over 90 dB."""
    address = next(filter(None, (re.search(r"http://\S+", line) for line in notes)))[0]
    for line in urllib.request.urlopen(f"{address}events"):
        if line.startswith(b"data: {"):
            level = json.loads(line[6:])["text"]["level"]
            yield level != "-" and float(level) >= 90


def measure(display: str) -> None:
    """Listen beside the meter, and note when each step reaches the driver and the display."""
    ours, theirs = pty.openpty()
    web = display == "page"
    command = [*SLM, "live", "--bands", "3", "--full-scale", str(FULL_SCALE_DB)]
    meter = subprocess.Popen(
        command + ["--web-port", "0"] * web,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL if web else theirs,
        stderr=subprocess.PIPE,
        text=True,
        env={**os.environ, "TERM": "xterm", "COLUMNS": "80", "LINES": "24", "PYTHONUTF8": "1"},
    )
    readings = page_readings(meter.stderr) if web else terminal_readings(ours)
    heard_s, shown = [0.0], []
    next(readings)
    threading.Thread(
        target=lambda: shown.extend(now() for up in readings if up), daemon=True
    ).start()
    with meter, open_input() as source:
        began, cpu_before_s = now(), cpu_seconds_of(meter.pid)
        # The driver delivers in bursts, so a sample's time is reckoned from the earliest block.
        origin, elapsed_s = np.inf, 0.0
        while len(heard_s) <= STEPS or elapsed_s < heard_s[-1] + 1:
            block = source.read(_WAIT_S)
            loud = np.flatnonzero(np.abs(block.samples) > 20 * QUIET_RMS)
            if loud.size and elapsed_s > heard_s[-1] + 2 * LOUD_S:
                heard_s.append(elapsed_s + loud[0] / RATE)
            elapsed_s += block.samples.size / RATE
            origin = min(origin, block.arrived - elapsed_s)
        share = (cpu_seconds_of(meter.pid) - cpu_before_s) / (now() - began)
        meter.terminate()
    steps = [origin + seconds for seconds in heard_s[2:]]
    delays = [1000 * (min(time for time in shown if time > step) - step) for step in steps]
    report(f"{display}: % of one core, both processes", 100 * share, at_most=10)
    report(f"{display}: ms from a step to its display, median", np.median(delays))
    report(f"{display}: ms from a step to its display, worst", max(delays), at_most=200)


def main() -> None:
    """Play noise that steps from about 73 to 113 dB, once for each display."""
    times = np.arange(round((STEPS + 6) * PERIOD_S * RATE)) / RATE
    rms = np.where(times % PERIOD_S > PERIOD_S - LOUD_S, LOUD_RMS, QUIET_RMS)
    with scratch() as folder:
        steps = rms * np.random.default_rng(0).standard_normal(times.size)
        soundfile.write(folder / "steps.wav", steps, RATE, "FLOAT")
        for display in ("terminal", "page"):
            with (
                virtual_microphone(SHARED / "tools" / "virtual-mic", folder / "steps.wav") as found,
                patch.dict(os.environ, found),
            ):
                measure(display)


if __name__ == "__main__":
    main()
