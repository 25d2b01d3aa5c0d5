"""Finds and measures the pulses in a stream of sound pressure, a minute at a time."""

from functools import cache

import numpy as np
from numpy import fft

from slm.errors import UsageError
from slm.levels import Floats, to_db
from slm.ratings.impulsive.onsets import DEEPEST_RISE_DB
from slm.ratings.impulsive.pulse_search import LONGEST_PULSE, find_pulses, median_outside
from slm.ratings.impulsive.pulse_shape import FIELDS, measure_shapes
from slm.ratings.impulsive.waveform import PULSE, WINDOW_S, Pulses

HOLD_RANGE_S = (0.001, 1.0)

# Windows overlap by more than the longest pulse and its surroundings.
_ADVANCE_S, _CONTEXT_S = 45, 5
_PATIENCE_S = 0.05
# The envelope is true from about 15 Hz up.
_HILBERT_REACH_S = 0.08
_FRAME_S = 0.001
_BASELINE_STRIDE = 97


class PulseFinder:
    """The rms pressure that times a pulse is that of the whole record, up to a minute of it.

    The median stands for zero pressure: Z's high-pass would shorten a blast's A duration.
    """

    def __init__(self, sample_rate: int, offset_db: float, hold_s: float | None = None) -> None:
        if hold_s is not None and not HOLD_RANGE_S[0] <= hold_s <= HOLD_RANGE_S[1]:
            raise UsageError(f"A pulse hold of {hold_s:g} s cannot be used; give 1ms to 1s.")
        self.pulses = Pulses()
        self._rate, self._offset_db = sample_rate, offset_db
        self._frame = round(_FRAME_S * sample_rate)
        self._hold = None if hold_s is None else round(hold_s / _FRAME_S)
        self._pressure = np.empty(WINDOW_S * sample_rate, np.float32)
        self._envelope = np.empty_like(self._pressure)
        self._clipped = np.empty(self._pressure.size, bool)
        self._position = self._filled = self._done = 0
        self._last_start_s, self._baseline = np.nan, 0.0

    def add(self, pressure: Floats, clipped: np.ndarray) -> None:
        """Take the next samples, and whether each one is an overload."""
        while pressure.size:
            if self._filled == self._pressure.size:
                self._advance()
            count = min(pressure.size, self._pressure.size - self._filled)
            room = slice(self._filled, self._filled + count)
            self._pressure[room] = pressure[:count] - self._baseline
            self._clipped[room] = clipped[:count]
            self._filled += count
            pressure, clipped = pressure[count:], clipped[count:]

    def interrupt(self, gap: int = 0) -> None:
        """Measure what is held, and leave a gap of some samples."""
        if self._filled >= self._frame:
            self._search(until=self._filled)
        self._position += self._filled + gap
        self._filled = self._done = 0
        self._last_start_s = np.nan

    def _advance(self) -> None:
        advance = _ADVANCE_S * self._rate
        self._search(until=advance + _CONTEXT_S * self._rate)
        self._filled, self._done = self._filled - advance, self._done - advance
        self._position += advance
        for buffer in (self._pressure, self._clipped):
            buffer[: self._filled] = buffer[advance:]

    def _search(self, until: int) -> None:
        """Measure the pulses that start from sample `_done` up to `until`."""
        frame, pressure = self._frame, self._pressure[: self._filled]
        envelope = self._envelope[: self._filled]
        drift = np.median(pressure[::_BASELINE_STRIDE])
        pressure -= drift
        self._baseline += float(drift)
        _squared_envelope(pressure, self._rate, envelope)
        whole = self._filled // frame * frame
        power = envelope[:whole].reshape(-1, frame).mean(axis=1).astype(np.float64)
        floor = float(power.mean()) / 2
        spans, frames = find_pulses(power, floor, self._hold), pressure[:whole].reshape(-1, frame)
        # In short, quiet gaps the envelope holds mostly the ringing of the pulses' edges.
        plain = 4 / frame * np.einsum("ij,ij->i", frames, frames).astype(np.float64)
        backgrounds = np.minimum(median_outside(power, spans), median_outside(plain, spans))
        spans *= frame
        wanted = (spans[:, 1] >= self._done) & (spans[:, 1] < until)
        spans, backgrounds = spans[wanted], backgrounds[wanted]
        shapes = np.empty((len(spans), len(FIELDS)))
        patience = round(_PATIENCE_S * self._rate)
        measure_shapes(pressure, envelope, spans, backgrounds, floor, patience, shapes)
        self._keep(dict(zip(FIELDS, shapes.T, strict=True)), backgrounds)
        # The next window must neither miss nor repeat a pulse that it places a frame or two away.
        self._done = int(spans[-1, 2]) if len(spans) else 0
        self._done = max(self._done, until - LONGEST_PULSE * frame)

    def _keep(self, shapes: dict[str, Floats], backgrounds: Floats) -> None:
        rows = np.zeros(backgrounds.size, PULSE)
        rows["start_s"] = (self._position + shapes["start"]) / self._rate
        rows["period_s"] = np.diff(rows["start_s"], prepend=self._last_start_s)
        for name in ("duration", "rise", "a_duration", "b_duration"):
            rows[f"{name}_s"] = shapes[name] / self._rate
        rows["rise_s"][shapes["start"] == 0] = np.nan
        rows["lobes"] = shapes["lobes"]
        rows["peak_db"] = to_db(shapes["peak"] ** 2) + self._offset_db
        exposure = shapes["mean_square"] * rows["duration_s"]
        rows["exposure_db"] = to_db(exposure) + self._offset_db
        with np.errstate(divide="ignore", invalid="ignore"):
            above_db = to_db(2 * shapes["mean_square"] / backgrounds - 1)
        rows["signal_to_noise_db"] = np.where(above_db > DEEPEST_RISE_DB, np.inf, above_db)
        stays = np.column_stack([shapes["start"], shapes["start"] + shapes["duration"]])
        rows["clipped"] = [self._clipped[a:b].any() for a, b in stays.astype(np.int64).tolist()]
        if rows.size:
            self._last_start_s = rows["start_s"][-1]
        self.pulses.add(rows)


def _squared_envelope(pressure: np.ndarray, rate: int, out: np.ndarray) -> None:
    """Write the squared magnitude of the analytic signal, by overlap-save convolution."""
    reach, size, spectrum = _hilbert_transformer(rate)
    for first in range(0, pressure.size, size - 2 * reach):
        part = slice(first, min(first + size - 2 * reach, pressure.size))
        begin = max(0, first - reach)
        turned = fft.irfft(fft.rfft(pressure[begin : part.stop + reach], size) * spectrum)
        out[part] = pressure[part] ** 2 + turned[first - begin : part.stop - begin] ** 2


@cache
def _hilbert_transformer(rate: int) -> tuple[int, int, np.ndarray]:
    """Return the reach each way of a zero-delay transformer, an FFT size and its spectrum."""
    reach = round(_HILBERT_REACH_S * rate)
    size = 2 ** int(np.ceil(np.log2(12 * reach)))
    lags = np.arange(-reach, reach + 1)
    odd, taps = lags % 2 == 1, np.zeros(size)
    taps[lags[odd]] = 2 / (np.pi * lags[odd]) * np.kaiser(lags.size, 6.0)[odd]
    return reach, size, fft.rfft(taps).astype(np.complex64)
