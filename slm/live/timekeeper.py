"""Finds lost audio by comparing the frames received with the computer's clock.

A block's lag is when it arrived, less the length of all audio and gaps up to its end. Three things
raise it. Drift between the two clocks raises it slowly. Late delivery raises it until the backlog
has come in a burst. Only loss raises it at once and for good.
"""

from collections.abc import Iterator
from typing import NamedTuple

from slm.io.capture import BLOCKS_PER_S
from slm.io.driver import Block
from slm.levels import Floats

LEAST_LOSS_S = 0.1
"""A smaller step of the lag can be a sound server's change of buffer, so it takes a flag."""
FASTEST_DRIFT = 2e-3
"""Crystals differ by 1e-4 or so; this leaves room for a software clock."""

# The least lag in each short slot of time leaves out jitter and bursts. A raised lag is loss once
# that has not fallen over several slots.
_SLOT_S = 0.2
_OPENING_SLOTS, _PROVING_SLOTS = 2, 5
_JITTER_S = 0.02
_MOST_HELD = 30 * BLOCKS_PER_S
# A device that is coming back may already hold this much audio.
_RETURN_S = 0.5


class Gap(NamedTuple):
    """Frames that are missing, and why."""

    frames: int
    cause: str


class Timekeeper:
    """Turns blocks into audio and gaps. It holds blocks back while their place is in doubt.

    Attributes
    ----------
    origin : float or None
        When the first frame was taken, by the clock of `Block.arrived`.
    drift_s : float
        How far the count of frames has fallen behind that clock since, without loss.
    """

    def __init__(self, sample_rate: int) -> None:
        self.origin: float | None = None
        self.drift_s = 0.0
        self._rate = sample_rate
        self._frames = 0
        self._held: list[Block] = []
        self._least_lags: list[float] = []
        self._slot_end = self._last_arrival = 0.0
        self._broken = False

    def add(self, block: Block) -> Iterator[Floats | Gap]:
        """Take the next block, and yield what can now be placed."""
        if self.origin is None and not self._held:
            # Some drivers flag their first block, though nothing can be missing before it.
            block = block._replace(overflow=False)
        if block.dropped or block.overflow:
            yield from self.release()
        self._frames += block.dropped + block.samples.size
        lag = block.arrived - self._frames / self._rate
        if not self._held or block.arrived >= self._slot_end:
            self._least_lags.append(lag)
            self._slot_end = block.arrived + _SLOT_S
        self._least_lags[-1] = min(self._least_lags[-1], lag)
        self._held.append(block)
        if self._can_place():
            yield from self.release()

    def release(self) -> Iterator[Floats | Gap]:
        """Yield what is held, on the evidence so far."""
        if not self._held:
            return
        if self.origin is None:
            self.origin = self._last_arrival = min(self._least_lags)
        held, excess_s = self._held, self._excess_s
        first, last = held[0], held[-1]
        self._held, self._least_lags = [], []
        if first.dropped:
            yield Gap(first.dropped, "the meter fell behind")
        if self._broken or first.overflow or excess_s >= LEAST_LOSS_S:
            cause = (
                "the driver overflowed" if first.overflow else "the device fell behind the clock"
            )
            yield self._gap(excess_s, "the device was lost" if self._broken else cause)
        else:
            # No block is ever early, so a lower lag is believed at once and a higher one slowly.
            elapsed_s = min(last.arrived - self._last_arrival, LEAST_LOSS_S)
            self.drift_s += min(excess_s, FASTEST_DRIFT * elapsed_s)
        self._last_arrival, self._broken = last.arrived, False
        yield from (block.samples for block in held)

    def wait(self, now: float) -> Iterator[Floats | Gap]:
        """Let time pass while there is no device."""
        yield from self.release()
        if self.origin is not None:
            self._broken = True
            missing_s = now - _RETURN_S - self.origin - self.drift_s - self._frames / self._rate
            if missing_s > 0:
                yield self._gap(missing_s, "the device was lost")

    @property
    def _excess_s(self) -> float:
        return min(self._least_lags) - (self.origin or 0.0) - self.drift_s

    def _can_place(self) -> bool:
        in_doubt = self.origin is None or self._broken or self._held[0].overflow
        if (not in_doubt and self._excess_s < LEAST_LOSS_S) or len(self._held) >= _MOST_HELD:
            return True
        slots = _OPENING_SLOTS if self.origin is None else _PROVING_SLOTS
        ended = self._least_lags[-slots - 1 : -1]
        return len(ended) == slots and ended[-1] > max(ended) - _JITTER_S

    def _gap(self, seconds: float, cause: str) -> Gap:
        frames = max(1, round(seconds * self._rate))
        self._frames += frames
        return Gap(frames, cause)
