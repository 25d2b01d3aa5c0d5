"""PNLT and EPNL of a day of half-second spectra, against the SciPy yardstick on 2 minutes of audio.

Usage: python -m benchmarks.pnlt
"""

import numpy as np

import slm
from benchmarks.common import baseline_seconds, cpu_seconds, report, scratch, write_noise
from slm.ratings.spectral.noisiness import THIRDS_HZ
from slm.ratings.spectrum import SpectrumHistory

if __name__ == "__main__":
    times_s = np.arange(0, 86_400, 0.5)
    levels_db = np.random.default_rng(0).normal(65, 8, (times_s.size, THIRDS_HZ.size))
    day_s = cpu_seconds(lambda: slm.ratings.epnl(SpectrumHistory(times_s, THIRDS_HZ, levels_db)))
    with scratch() as folder:
        yardstick_s = baseline_seconds(write_noise(folder / "noise.wav", 120))
    report("a day of half-second spectra, s of CPU", day_s)
    report("over the SciPy baseline for 2 minutes of audio", day_s / yardstick_s, at_most=1)
