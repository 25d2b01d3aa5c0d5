"""Synthetic signals and paths for tests."""

from pathlib import Path

import numpy as np
import soundfile

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
RATE = 48000
# With this full scale a sample of 1.0 is 10 Pa, so the default tone is 1 Pa, or 93.98 dB.
FULL_SCALE_DB = 20 * np.log10(10 / 20e-6)
ONE_PASCAL_DB = 20 * np.log10(1 / 20e-6)


def tone(frequency_hz=1000.0, seconds=2.0, rate=RATE, rms=0.1, phase=0.0):
    times = np.arange(round(seconds * rate)) / rate
    return np.sqrt(2) * rms * np.sin(2 * np.pi * frequency_hz * times + phase)


def noise(seconds=2.0, rate=RATE, rms=0.1, seed=0):
    samples = np.random.default_rng(seed).standard_normal(round(seconds * rate))
    return samples * rms / np.sqrt(np.mean(samples**2))


def silence(seconds, rate=RATE):
    return np.zeros(round(seconds * rate))


def write_audio(path, samples, rate=RATE, subtype="PCM_24", **options):
    soundfile.write(path, samples, rate, subtype, **options)
    return path
