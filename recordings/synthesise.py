"""Makes the synthetic sample recordings in this folder. None of them is real sound."""

import sys
from datetime import datetime
from pathlib import Path

import numpy as np

from slm.dsp.weighting import analogue_response
from slm.io.wave_writer import WaveWriter
from slm.levels import Floats

RATE = 48000
FULL_SCALE_DB = 110.0
SPEED_OF_SOUND = 343.0


def amplitude(level_db: float) -> float:
    """Return the rms sample value of a sound pressure level."""
    return 10 ** ((level_db - FULL_SCALE_DB) / 20)


def rumble(
    generator: np.random.Generator, times: Floats, a_level_db: float, top_hz: float
) -> Floats:
    """Return noise that is pink from 40 Hz to `top_hz`, at an A-weighted level."""
    frequencies = np.fft.rfftfreq(times.size, 1 / RATE)
    shape = frequencies / (40**2 + frequencies**2) ** 0.75 / np.hypot(1, frequencies / top_hz)
    spectrum = shape * np.fft.rfft(generator.standard_normal(times.size))
    weighted = np.fft.irfft(spectrum * analogue_response("A", frequencies))
    return np.fft.irfft(spectrum) * amplitude(a_level_db) / weighted.std()


def passing(times: Floats, nearest_s: float, distance_m: float, speed: float) -> Floats:
    """Return the distance to a source that passes in a straight line."""
    return np.hypot(distance_m, speed * (times - nearest_s))


def street(generator: np.random.Generator) -> Floats:
    """Two cars and a lorry pass over a distant hum."""
    times = np.arange(15 * RATE) / RATE
    sound = rumble(generator, times, 48, 800)
    for nearest_s, level_db, top_hz in ((2.5, 72, 2000), (7.5, 79, 900), (12.5, 70, 2500)):
        nearness = (7 / passing(times, nearest_s, 7, 14)) ** 1.7
        sound += rumble(generator, times, level_db, top_hz) * nearness
    return sound


def flyover(generator: np.random.Generator) -> Floats:
    """A jet passes 150 m overhead, with a fan tone near 2.5 kHz that falls in pitch."""
    times = np.arange(16 * RATE) / RATE
    distance = passing(times, 8, 150, 75)
    fan = (
        np.sqrt(2) * amplitude(80) * np.sin(2 * np.pi * 2500 * (times - distance / SPEED_OF_SOUND))
    )
    aircraft = (rumble(generator, times, 84, 1500) + fan) * (150 / distance) ** 1.8
    return aircraft + rumble(generator, times, 45, 800)


def hammering(generator: np.random.Generator) -> Floats:
    """Ten blows on steel, about 0.8 s apart, over a quiet background."""
    times = np.arange(10 * RATE) / RATE
    sound = rumble(generator, times, 46, 1000)
    for blow_s in 1.5 + 0.8 * np.arange(10) + generator.uniform(-0.03, 0.03, 10):
        since = np.maximum(times - blow_s, 0)
        ring = sum(np.sin(2 * np.pi * hz * since) for hz in (620, 1480, 2750, 4100)) / 4
        crack = generator.standard_normal(times.size) * (since > 0) * np.exp(-since / 0.003) / 3
        sound += amplitude(generator.uniform(94, 98)) * (ring * np.exp(-since / 0.02) + crack)
    return sound


def main(folder: Path) -> None:
    """Write every sample, with its calibration and start time."""
    starts = {street: "08:15:00", flyover: "14:02:30", hammering: "10:40:00"}
    for seed, (scene, time) in enumerate(starts.items()):
        with (folder / f"{scene.__name__}.wav").open("wb") as file:
            writer = WaveWriter(
                file,
                RATE,
                bits=16,
                full_scales_db=[FULL_SCALE_DB],
                start=datetime.fromisoformat(f"2026-05-12T{time}+02:00"),
                note="Synthetic sample; not a real recording.",
            )
            writer.write(scene(np.random.default_rng(seed)))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
