"""The meter's speed, as ratios of CPU time on one core: `python -m benchmarks.speed`."""

import sys
from functools import partial
from pathlib import Path

import numpy as np

import slm
from benchmarks.common import (
    RATE,
    SLM,
    baseline_seconds,
    cpu_seconds,
    process_usage,
    report,
    scratch,
    write_noise,
)
from slm.dsp.vector import LANES

MINUTES = 20
AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma"}


def job_seconds(source: Path | np.ndarray, bands: int = 3) -> float:
    """Return the CPU time of the standard job: default metrics, thirds and 1 s intervals."""
    options = {"sample_rate": RATE, "full_scale_db": 120.0, "bands": bands, "interval_s": 1.0}
    return cpu_seconds(partial(slm.measure, source, **options), repeats=5)


def against_the_baseline(long: Path, folder: Path) -> float:
    """Report the standard job with this CPU's vectors and with AVX2; return its time."""
    baseline, job = baseline_seconds(long), job_seconds(long)
    per_sample = 1e9 / (60 * MINUTES * RATE)
    report("SciPy baseline, ns a sample", baseline * per_sample)
    report(f"Standard job with {LANES} lanes, ns a sample", job * per_sample)
    report("  times as fast as the baseline", baseline / job, at_least=25 if LANES == 8 else 12)
    if LANES == 8:
        limited = AVX2 | {"NUMBA_CACHE_DIR": str(folder / "avx2")}
        narrow = process_usage([sys.executable, "-m", "benchmarks.speed", long], limited)
        report("  the same, limited to AVX2", baseline / float(narrow.output), at_least=12)
    return job


def scaling(long_s: float, short: Path, folder: Path) -> None:
    """Report how the cost grows with bands, length and channels, and that silence adds none."""
    short_s = job_seconds(short)
    report("1/24 octaves against thirds", job_seconds(short, 24) / short_s, at_most=8)
    report("Ten times the length", long_s / short_s, at_most=10.5)
    eight = write_noise(folder / "eight.wav", 6 * MINUTES, channels=8)
    one_s, eight_s = (
        cpu_seconds(partial(slm.measure_survey, path, bands=3, interval_s=1.0, jobs=1), 5)
        for path in (short, eight)
    )
    report("Eight channels against one", eight_s / one_s, at_most=8.5)
    sound = 0.1 * np.random.default_rng(0).standard_normal(121 * RATE)
    burst = np.where(np.arange(sound.size) < RATE, 3 * sound, 0)
    report(
        "Silence after a burst against noise", job_seconds(burst) / job_seconds(sound), at_most=1
    )

    def in_small_blocks() -> None:
        meter = slm.Meter(RATE, bands=3, interval_s=1.0)
        for start in range(0, sound.size, 256):
            meter.process(sound[start : start + 256])

    report("Blocks of 256 samples, % of real time", cpu_seconds(in_small_blocks) / 1.21, at_most=2)


def start_up(short: Path, folder: Path) -> None:
    """Report whole processes against importing numba and scipy.signal."""
    cache = {"NUMBA_CACHE_DIR": str(folder / "cache")}
    command = [*SLM, "measure", short, "--bands", "3", "--full-scale", "120"]
    imports = [sys.executable, "-c", "import numba, scipy.signal"]
    first, *warm = (process_usage(command, cache).cpu_s for _ in range(4))
    import_s = min(process_usage(imports).cpu_s for _ in range(3))
    report("Warm slm measure of two minutes against the imports", min(warm) / import_s, at_most=1)
    report("The first run, which compiles, against the imports", first / import_s, at_most=15)


def main() -> None:
    """Run every measure, or, given a file, print the time of the standard job on it."""
    if sys.argv[1:]:
        print(job_seconds(Path(sys.argv[1])))
        return
    with scratch() as folder:
        long = write_noise(folder / "long.wav", 60 * MINUTES)
        short = write_noise(folder / "short.wav", 6 * MINUTES)
        scaling(against_the_baseline(long, folder), short, folder)
        start_up(short, folder)


if __name__ == "__main__":
    main()
