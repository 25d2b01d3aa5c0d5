"""What is kept of a waveform for the ratings of impulses. None of it grows with the pulses."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slm.levels import to_power
from slm.ratings.impulsive.shortlist import Shortlist

PULSE = np.dtype(
    [
        *((f"{name}_s", float) for name in ("start", "period", "duration", "rise")),
        *((name, float) for name in ("a_duration_s", "b_duration_s", "lobes")),
        *((name, float) for name in ("peak_db", "exposure_db", "signal_to_noise_db")),
        ("clipped", bool),
    ]
)
METRICS = "LAeq LCeq LZeq LApeak LCpeak LZpeak LASmax LZSmax LAImax LAIeq LAFT5eq"
WINDOW_S = 60

_MOST_SAMPLED = 20_000


class Window(NamedTuple):
    """Up to a minute of sound, with its A-weighted mean square re full scale."""

    duration_s: float
    kurtosis: float
    a_power: float


class Pulses(Shortlist):
    """The strongest pulses, and the medians of all (of a random 20 000, if there are more)."""

    def __init__(self) -> None:
        super().__init__(PULSE, "peak_db", "pulses")
        self.exposure = 0.0
        self._sample, self._lots = self.rows, np.empty(0)
        self._generator = np.random.default_rng(0)

    def add(self, rows: np.ndarray) -> None:
        """Take the next pulses."""
        super().add(rows)
        self.exposure += float(to_power(rows["exposure_db"]).sum())
        lots = np.append(self._lots, self._generator.random(rows.size))
        drawn = np.argsort(lots)[:_MOST_SAMPLED]
        self._sample, self._lots = np.concatenate([self._sample, rows])[drawn], lots[drawn]

    def median(self, name: str) -> float | None:
        """Return the median of a field of PULSE, or None if most pulses have no such value."""
        values = self._sample[name][np.isfinite(self._sample[name])]
        return float(np.median(values)) if 2 * values.size >= max(1, self._sample.size) else None

    @property
    def rate_hz(self) -> float | None:
        """The reciprocal of the median period. A lone pulse has none."""
        period_s = self.median("period_s")
        return 1 / period_s if period_s else None

    @property
    def duty(self) -> float | None:
        """The share of the period that a pulse lasts."""
        rate_hz, duration_s = self.rate_hz, self.median("duration_s")
        return min(1.0, rate_hz * duration_s) if rate_hz and duration_s else None


@dataclass(frozen=True, eq=False, kw_only=True)
class Waveform:
    """The digest of one channel.

    Attributes
    ----------
    levels : dict of float
        The METRICS, in `unit`.
    octave_peak_db : float
        The peak level in the 250 Hz octave.
    helicopter_db : float or None
        The NPL/ISO correction.
    """

    sample_rate: int
    duration_s: float
    unit: str
    overload: bool
    levels: dict[str, float]
    octave_peak_db: float
    pulses: Pulses
    windows: list[Window]
    helicopter_db: float | None

    @property
    def silent(self) -> bool:
        """There is no sound at all."""
        return not self.windows

    @property
    def pulse_energy_percent(self) -> float:
        """The share of the unweighted exposure that comes during pulses."""
        exposure = self.duration_s * float(to_power(self.levels["LZeq"]))
        return min(100.0, 100 * self.pulses.exposure / exposure)
