"""All waveform descriptors together: speed against the SciPy yardstick, and memory against length.

Usage: python -m benchmarks.impulsive
"""

from pathlib import Path

import numpy as np
import soundfile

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

RATINGS = "prominence,pulses,crest,kurtosis,ki-impulse,ki-takt,impulse-corrections,burst-loudness"


def write_hammering(path: Path, minutes: int) -> Path:
    """Write ten synthetic blows a second over a background, so that there is much to measure."""
    generator, since_s = np.random.default_rng(0), np.arange(60 * RATE) % (RATE // 10) / RATE
    minute = generator.standard_normal(since_s.size) * (0.003 + 0.15 * np.exp(-since_s / 0.008))
    with soundfile.SoundFile(path, "w", RATE, 1, "PCM_24") as file:
        for _ in range(minutes):
            file.write(minute)
    return path


def main() -> None:
    """Print the figures."""
    with scratch() as folder:
        hammering = write_hammering(folder / "hammering.wav", 2)
        for path in (hammering, write_noise(folder / "noise.wav", 120)):
            own_s = cpu_seconds(lambda path=path: slm.rate(path, RATINGS, full_scale_db=120))
            ratio = baseline_seconds(path) / own_s
            report(f"2 min of {path.stem}: times as fast as SciPy", ratio, at_least=3)
        peaks_mb = [
            process_usage([*SLM, "rate", path, "--ratings", RATINGS]).peak_mb
            for path in (hammering, write_hammering(folder / "long.wav", 30))
        ]
        report("Peak memory for 2 min, MB", peaks_mb[0])
        report("Peak memory for 30 min over that for 2 min", peaks_mb[1] / peaks_mb[0], at_most=1.2)


if __name__ == "__main__":
    main()
