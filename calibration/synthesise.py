"""Makes the synthetic takes and microphone response: python calibration/synthesise.py."""

from pathlib import Path

import numpy as np
import soundfile

HERE = Path(__file__).parent
RATE = 48000
FULL_SCALE_DB = 120.0


def take(drift_db: float, seed: int) -> np.ndarray:
    """Return 6 s: a quiet room, a calibrator being fitted, 94 dB at 1 kHz, and its removal."""
    time = np.arange(6 * RATE) / RATE
    envelope_db = np.interp(time, [0, 0.6, 1.2, 5.2, 5.5, 6], [-90, -40, 0, 0, -60, -90])
    rms = 10 ** ((94 + drift_db + envelope_db - FULL_SCALE_DB) / 20)
    knocks = sum(0.1 * np.exp(-40 * np.abs(time - at)) * (time > at) for at in (0.4, 0.8, 5.3))
    noise = np.random.default_rng(seed).standard_normal(time.size) * (5e-5 + knocks)
    return np.sqrt(2) * rms * np.sin(2 * np.pi * 1000 * time) + noise


def response() -> str:
    """Return the response of an electret microphone with a 15 Hz corner and a lift at 10 kHz."""
    hz = 1000 * 10 ** (np.arange(-40, 27) / 20)
    level = 10 * np.log10(hz**2 / (hz**2 + 15**2)) + 3 * np.exp(-(np.log(hz / 10_000) ** 2) / 0.5)
    rows = (f"{frequency:.1f}\t{gain:z.2f}\n" for frequency, gain in zip(hz, level, strict=True))
    return "".join(["* A synthetic microphone response\n* Hz\tdB\n", *rows])


if __name__ == "__main__":
    soundfile.write(HERE / "calibrator.wav", take(0, seed=1), RATE, "PCM_16")
    soundfile.write(HERE / "calibrator-after.wav", take(-0.2, seed=2), RATE, "PCM_16")
    (HERE / "response.txt").write_text(response(), encoding="utf-8")
