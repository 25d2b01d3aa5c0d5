"""Surveys at scale: two workers against one, many files against one, and memory by file count.

The first figure is wall time, so it needs two idle cores.
"""

import os
import shutil
from datetime import datetime, timedelta
from pathlib import Path

from benchmarks.common import SLM, Usage, process_usage, report, scratch, write_noise

MINUTES = 200
JOB = ("--full-scale", "120", "--bands", "3", "--interval", "1s", "--overwrite")


def card(folder: Path, original: Path, count: int, step_s: float) -> Path:
    """Fill a folder with links to one file, named as if each followed the last."""
    folder.mkdir()
    for number in range(count):
        start = datetime(2026, 5, 4) + timedelta(seconds=number * step_s)
        os.link(original, folder / f"{start:%Y%m%d_%H%M%S}.wav")
    return folder


def best(folder: Path, *arguments: object, repeats: int = 3) -> Usage:
    """Return the quickest of some runs of the standard job."""
    command = (*SLM, "measure", *arguments, *JOB, "--log", folder / "log.csv", "--format", "json")
    runs = [process_usage(command) for _ in range(repeats)]
    return min(runs, key=lambda usage: usage.wall_s)


def main() -> None:
    """Print each figure beside its target."""
    with scratch() as folder:
        minute = write_noise(folder / "minute.wav", 60)
        many = card(folder / "many", minute, MINUTES, 60)
        long = write_noise(folder / "long.wav", 60 * MINUTES)
        one_file = best(folder, long, "--jobs", 1)
        joined = best(folder, many, "--join", "--jobs", 1)
        apart = best(folder, many, "--jobs", 1)
        report("200 joined files / one file, CPU", joined.cpu_s / one_file.cpu_s, at_most=1.3)
        report("200 separate files / one file, CPU", apart.cpu_s / one_file.cpu_s, at_most=1.3)
        for name, alone, inputs in (
            ("one long file", one_file, [long]),
            ("200 joined files", joined, [many, "--join"]),
            ("200 separate files", apart, [many]),
        ):
            shared = best(folder, *inputs, "--jobs", 2)
            report(f"Two workers / one, {name}, speed", alone.wall_s / shared.wall_s, at_least=1.7)
            report("  the same, CPU", shared.cpu_s / alone.cpu_s)
        long.unlink()

        short, peaks_mb = write_noise(folder / "short.wav", 2), []
        for count in (200, 5000):
            files = card(folder / "short", short, count, 2)
            peaks_mb.append(best(folder, files, "--join", "--jobs", 1, repeats=1).peak_mb)
            shutil.rmtree(files)
        report("5000 joined files / 200, peak memory", peaks_mb[1] / peaks_mb[0], at_most=1.1)


if __name__ == "__main__":
    main()
