"""Gathers blocks of any size for the engine, and restarts it after a gap."""

import numpy as np

from slm.dsp.conditioning import OPENING_S, estimate_offset
from slm.dsp.kernels import REACH
from slm.levels import Floats
from slm.meter.engine import Engine
from slm.meter.settings import Setup
from slm.meter.summaries import Summaries

LOOKAHEAD = REACH
"""Samples that wait for those after them, since the true peak needs both sides."""

# Runs are long enough to hide Python's share, and short enough to stay in the CPU's cache.
_SHORTEST_RUN = 2**15
_LONGEST_RUN = 2**19


class Integrator:
    """Turns float64 blocks into summaries. How the audio is cut never changes them once merged.

    Parameters
    ----------
    position : int
        The number of the first sample to come.
    report_from : int
        Earlier samples only warm the filters up. With that, and LOOKAHEAD samples past its end
        before `drain`, a stretch of a long recording can be measured apart from the rest.
    """

    def __init__(self, setup: Setup, position: int = 0, report_from: int = 0) -> None:
        self.position = position
        self.clip_level = setup.clip_level
        self._setup, self._report_from = setup, report_from
        self._engine: Engine | None = None
        self._waiting: list[Floats] = []
        self._waiting_count = 0

    def process(self, samples: Floats) -> list[Summaries]:
        """Take the next block, and return what could be measured by now."""
        rows = []
        for start in range(0, samples.size, _LONGEST_RUN):
            # Any other layout would have the kernels compiled again.
            piece = np.require(samples[start : start + _LONGEST_RUN], requirements=["C", "A", "W"])
            self._waiting.append(piece)
            self._waiting_count += piece.size
            self.position += piece.size
            if self._waiting_count >= _SHORTEST_RUN:
                rows += self.drain()
            if self._waiting[-1] is piece:
                # The caller may reuse its buffer.
                self._waiting[-1] = piece.copy()
        return rows

    def drain(self) -> list[Summaries]:
        """Measure all but the last LOOKAHEAD samples, once the opening half second is in."""
        needed = LOOKAHEAD + 1 if self._engine else self._opening_count
        return self._run(last=False) if self._waiting_count >= needed else []

    def finish(self) -> list[Summaries]:
        """Measure all that is waiting. Audio that comes later starts the filters from rest."""
        rows = self._run(last=True) if self._waiting_count else []
        self._engine = None
        return rows

    def skip(self, count: int) -> list[Summaries]:
        """Leave a gap of `count` samples."""
        rows = self.finish()
        self.position += count
        return rows

    @property
    def _opening_count(self) -> int:
        return round(OPENING_S * self._setup.sample_rate)

    def _run(self, *, last: bool) -> list[Summaries]:
        pieces, size = self._waiting, self._waiting_count
        if self._engine is None:
            opening = np.concatenate([piece[: self._opening_count] for piece in pieces])
            offset = estimate_offset(opening[: self._opening_count])
            self._engine = Engine(self._setup, self.position - size, offset, self._report_from)
        kept = 0 if last else LOOKAHEAD
        rows = self._engine.run(pieces, size - kept, self.clip_level, last=last)
        tail = np.concatenate([piece[-LOOKAHEAD:] for piece in pieces[-LOOKAHEAD:]])
        self._waiting, self._waiting_count = [tail[tail.size - kept :]], kept
        if rows.first[0] < self._report_from:
            rows = rows.rows(int(np.searchsorted(rows.first, self._report_from)))
        return [rows] if len(rows) else []
