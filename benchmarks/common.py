"""Synthetic input, clocks and the report line that all benchmarks share."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

RATE = 48000
SLM = (sys.executable, "-m", "slm")


@contextmanager
def scratch() -> Iterator[Path]:
    """Give a folder that is removed afterwards."""
    with tempfile.TemporaryDirectory(prefix="slm-benchmark-") as folder:
        yield Path(folder)


def write_noise(path: Path, seconds: float, channels: int = 1) -> Path:
    """Write the standard job's input: 48 kHz, 24-bit white noise at -20 dB re full scale."""
    generator, frames = np.random.default_rng(0), round(seconds * RATE)
    kind = "RF64" if 3 * channels * frames > 4e9 else "WAV"
    block = 0.1 * generator.standard_normal((min(frames, 61 * RATE), channels))
    with soundfile.SoundFile(path, "w", RATE, channels, "PCM_24", format=kind) as file:
        for start in range(0, frames, len(block)):
            file.write(block[: frames - start])
    return path


def write_log(path: Path, days: int) -> Path:
    """Write a level for every second of some days."""
    import pandas as pd

    starts = pd.date_range("2026-05-01", periods=days * 86_400, freq="s")
    levels = np.random.default_rng(0).normal(55, 8, starts.size).round(1)
    pd.DataFrame({"start": starts, "LAeq": levels}).to_csv(path, index=False)
    return path


def cpu_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """Return the least CPU time of several calls, so that one of them is warm."""
    times = []
    for _ in range(repeats):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def baseline_seconds(path: Path, repeats: int = 2) -> float:
    """Return the CPU time that the SciPy yardstick takes for a file."""
    from benchmarks import scipy_baseline

    return cpu_seconds(lambda: scipy_baseline.run(str(path)), repeats)


@dataclass(frozen=True)
class Usage:
    """What a whole process cost."""

    cpu_s: float
    wall_s: float
    peak_mb: float
    output: str


# A child inherits its parent's peak memory, so a small process in between starts and measures it.
_WATCHER = """
import os, subprocess, sys
_, status, used = os.wait4(subprocess.Popen(sys.argv[1:]).pid, 0)
print(f"\\n{used.ru_utime + used.ru_stime} {used.ru_maxrss}", end="")
sys.exit(status != 0)
"""


def process_usage(command: Sequence[object], environment: Mapping[str, str] | None = None) -> Usage:
    """Run a command to its end (on Linux or macOS)."""
    began = time.perf_counter()
    ended = subprocess.run(
        [sys.executable, "-S", "-c", _WATCHER, *map(str, command)],
        env={**os.environ, **(environment or {})},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    output, _, figures = ended.stdout.rpartition("\n")
    cpu_s, peak = map(float, figures.split())
    peak_mb = peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return Usage(cpu_s, time.perf_counter() - began, peak_mb, output)


def report(
    what: str, value: float, *, at_least: float | None = None, at_most: float | None = None
) -> None:
    """Print a figure beside its target."""
    verdict = ""
    if at_least is not None:
        verdict = f"at least {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    elif at_most is not None:
        verdict = f"at most {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
    print(f"{what:<62} {value:>8.3g}  {verdict}".rstrip(), flush=True)
