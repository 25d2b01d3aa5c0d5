"""Synthetic cards of recordings for the survey tests."""

import csv
import struct
from datetime import datetime, timedelta

import numpy as np

from tests.support import noise, write_audio

RATE = 8000
NOON = datetime(2026, 5, 4, 12)


def named(folder, start, samples, rate=RATE, prefix="", suffix=".wav"):
    """Write a file whose name holds its start, rounded down to a second."""
    folder.mkdir(parents=True, exist_ok=True)
    return write_audio(folder / f"{prefix}{start:%Y%m%d_%H%M%S}{suffix}", samples, rate)


def after(seconds, start=NOON):
    return start + timedelta(seconds=seconds)


def with_chunk(path, name, body):
    """Append a metadata chunk to a WAV file."""
    data = path.read_bytes() + name + struct.pack("<I", len(body)) + body + b"\0" * (len(body) % 2)
    path.write_bytes(data[:4] + struct.pack("<I", len(data) - 8) + data[8:])
    return path


def audiomoth(path, time, zone="UTC", serial="24526B065D325963"):
    text = f"Recorded at {time:%H:%M:%S %d/%m/%Y} ({zone}) by AudioMoth {serial} at medium gain"
    return with_chunk(path, b"LIST", b"INFOICMT" + struct.pack("<I", len(text)) + text.encode())


def restless(seconds, seed=0):
    """Noise whose level wanders over 60 dB, so that a detector's memory shows."""
    knots = np.random.default_rng(seed).uniform(-60, 0, int(seconds / 3) + 2)
    samples = noise(seconds, RATE, seed=seed)
    return samples * 10 ** (
        np.interp(np.arange(samples.size) / RATE / 3, range(knots.size), knots) / 20
    )


def rows_of(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def table_of(result):
    """Return every level of a JSON result as a flat array, with NaN for null."""
    parts = [result, *result["intervals"]]
    cells = [v for part in parts for v in part["levels"].values()]
    cells += [v for part in parts for row in (part.get("bands") or {}).values() for v in row]
    return np.array(cells, dtype=float)
