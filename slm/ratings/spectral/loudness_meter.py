"""Zwicker loudness from the waveform, block by block, through the filters of ISO 532-1:2017."""

from dataclasses import dataclass

import numpy as np
import soxr

from slm.dsp.conditioning import OPENING_S, condition, estimate_offset
from slm.dsp.correction import Corrector
from slm.dsp.vector import LANES
from slm.levels import REFERENCE_PRESSURE_PA, Floats, to_db
from slm.meter.calibration import Calibration
from slm.ratings.spectral import loudness_kernels as kernels
from slm.ratings.spectral.loudness import CRITICAL_BANDS, THIRDS_HZ, core_loudness, total_loudness
from slm.ratings.spectral.loudness_history import STEP_S, LoudnessHistory
from slm.ratings.spectral.loudness_kernels import FRAME, RATE
from slm.ratings.spectrum import band_numbers
from slm.ratings.tables import load_table

SETTLING_S = 0.2
"""The start of the audio, which the stationary method leaves out."""

_FRAMES_PER_STEP = round(STEP_S * RATE / FRAME)
_FRAMES_AT_ONCE = 1024
_FLOOR = 1e-12 / REFERENCE_PRESSURE_PA**2
_GROUPS = -(-THIRDS_HZ.size // LANES)
_DECAY_LANES = 32  # the critical bands, padded to a length that the compiler vectorises whole


@dataclass(frozen=True, eq=False)
class Loudness:
    """What a `LoudnessMeter` found.

    Attributes
    ----------
    levels_db : ndarray or None
        The mean level in each of the standard's filters; None if there was too little audio.
    history : LoudnessHistory or None
        None unless time-varying loudness was asked for.
    loudest_core : ndarray
        The core loudness of the loudest frame.
    highest_db : float
        The highest smoothed level in any band.
    """

    field: str
    levels_db: Floats | None
    history: LoudnessHistory | None
    loudest_core: Floats
    highest_db: float
    warnings: tuple[str, ...]


class _Input:
    """Turns one unbroken run of samples into 48 kHz audio without offset, NaN or colouring."""

    def __init__(self, sample_rate: int, calibration: Calibration) -> None:
        self._opening_count = round(OPENING_S * sample_rate)
        self._offset: float | None = None
        self._opening = np.empty(0)
        response = calibration.response
        self._corrector = Corrector(response, sample_rate) if response else None
        self._resampler = None
        if sample_rate != RATE:
            self._resampler = soxr.ResampleStream(sample_rate, RATE, 1, "float64", "VHQ")

    def process(self, raw: Floats, *, last: bool) -> Floats:
        if self._offset is None:
            raw = self._opening = np.concatenate([self._opening, raw])
            if raw.size < self._opening_count and not last:
                return raw[:0]
            self._offset = estimate_offset(raw[: self._opening_count])
        samples, faults = np.empty(raw.size), np.empty((1, 2), dtype=np.int64)
        condition(raw, 0, np.array([raw.size]), self._offset, np.inf, samples, faults)
        if self._corrector and samples.size:
            samples = self._corrector.process(samples, samples.size)
        return self._resampler.resample_chunk(samples, last=last) if self._resampler else samples


class _Filters:
    """The 28 band-passes and their smoothers, from rest."""

    def __init__(self, gain: float) -> None:
        table = load_table(__package__, "zwicker_filters")
        keep = np.exp(-1.5 * np.minimum(10 ** (band_numbers(THIRDS_HZ) / 10), 1000) / RATE)
        rows = np.zeros((8, _GROUPS * LANES))
        used = rows[:, : THIRDS_HZ.size]
        used[0] = gain * table["gain"].reshape(-1, 3).prod(axis=1)
        used[1:7:2] = -2 - table["d1"].reshape(-1, 3).T
        used[2:7:2] = 1 - table["d2"].reshape(-1, 3).T
        used[7] = keep
        self._coefficients = np.stack(np.hsplit(rows, _GROUPS))
        self._state = np.zeros((_GROUPS, 11, LANES))
        self._smoother_gain = (1 - keep) ** 3

    def run(self, samples: Floats, first_counted: int) -> tuple[Floats, Floats]:
        """Return each frame's smoothed mean squares, and Σp² from frame `first_counted` on."""
        smoothed, energies = np.empty((2, _GROUPS, samples.size // FRAME, LANES))
        for group in zip(self._coefficients, self._state, smoothed, energies, strict=True):
            kernels.filter_bands(samples, *group)
        powers = np.hstack(list(smoothed))[:, : THIRDS_HZ.size] * self._smoother_gain + _FLOOR
        return powers, np.einsum("gfl->gl", energies[:, first_counted:]).ravel()[: THIRDS_HZ.size]


class LoudnessMeter:
    """Takes one calibrated channel in blocks of any size, in bounded memory.

    Parameters
    ----------
    history : LoudnessHistory, optional
        Takes the time-varying loudness. Without it, only the stationary levels are found.
    """

    def __init__(
        self,
        sample_rate: int,
        calibration: Calibration,
        *,
        field: str = "free",
        history: LoudnessHistory | None = None,
    ) -> None:
        self._sample_rate, self._calibration = sample_rate, calibration
        self._field, self._history = field, history
        self._energy, self._counted = np.zeros(THIRDS_HZ.size), 0
        self._loudest_sone, self._loudest_core = 0.0, np.zeros(CRITICAL_BANDS)
        self._highest_power = 0.0
        self._position = 0
        self._restart()

    def process(self, samples: Floats) -> None:
        """Take the next block of float64 samples."""
        self._position += samples.size
        for start in range(0, samples.size, 2**17):
            piece = np.ascontiguousarray(samples[start : start + 2**17])
            self._take(self._input.process(piece, last=False), last=False)

    def skip(self, samples: int) -> None:
        """Leave a gap, after which the filters and the ear start from rest."""
        if samples:
            self._flush()
            self._position += samples
            self._restart()

    def finish(self) -> Loudness:
        """Return what was found."""
        self._flush()
        self._restart()
        levels = to_db(self._energy / (self._counted * FRAME) + _FLOOR) if self._counted else None
        highest_db = float(to_db(self._highest_power))
        warnings = tuple(self._rate_warnings())
        return Loudness(
            self._field, levels, self._history, self._loudest_core, highest_db, warnings
        )

    def _restart(self) -> None:
        self._input = _Input(self._sample_rate, self._calibration)
        self._filters = _Filters(10 ** (self._calibration.offset_db / 20))
        self._decay_state, self._smoothing_state = np.zeros((3, _DECAY_LANES)), np.zeros(3)
        self._waiting, self._frames = np.empty(0), 0
        self._first_step = int(self._position / self._sample_rate / STEP_S + 1e-6)

    def _flush(self) -> None:
        self._take(self._input.process(np.empty(0), last=True), last=True)

    def _take(self, samples: Floats, *, last: bool) -> None:
        waiting, size = np.concatenate([self._waiting, samples]), _FRAMES_AT_ONCE * FRAME
        usable = waiting.size - waiting.size % (_FRAMES_PER_STEP * FRAME if last else size)
        for start in range(0, usable, size):
            self._run(waiting[start : min(start + size, usable)])
        self._waiting = waiting[usable:]

    def _run(self, samples: Floats) -> None:
        unsettled = max(0, round(SETTLING_S * RATE / FRAME) - self._frames)
        powers, energy = self._filters.run(samples, unsettled)
        self._energy += energy
        self._counted += max(0, len(powers) - unsettled)
        if self._history is not None:
            step = self._first_step + self._frames // _FRAMES_PER_STEP
            self._history.add(step, self._hear(powers)[::_FRAMES_PER_STEP])
        self._frames += len(powers)

    def _hear(self, powers: Floats) -> Floats:
        """Return the loudness of each frame."""
        self._highest_power = max(self._highest_power, float(powers.max()))
        padded = np.zeros((len(powers), _DECAY_LANES))
        padded[:, :CRITICAL_BANDS] = core_loudness(powers, self._field)
        kernels.decay(padded, *self._decay_state)
        core = np.ascontiguousarray(padded[:, :CRITICAL_BANDS])
        sones = total_loudness(core)
        if sones.max() > self._loudest_sone:
            self._loudest_sone, self._loudest_core = sones.max(), core[sones.argmax()].copy()
        kernels.smooth(sones, self._smoothing_state)
        return sones

    def _rate_warnings(self) -> list[str]:
        rate, found = self._sample_rate, []
        if rate != RATE:
            found.append(f"For loudness, the audio was resampled from {rate} Hz to {RATE} Hz.")
        if rate < 32_000:
            found.append(f"Loudness lacks whatever sound there was above {rate / 2000:g} kHz.")
        return found
