"""Measures timelines, in one process or in many, and writes their intervals as they end."""

import math
import time
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from slm.io.csv_log import level_columns
from slm.io.level_log import LevelLog
from slm.meter.result import Result
from slm.meter.settings import Settings
from slm.survey.stretches import Stretch, cuts, warm_up_samples
from slm.survey.tally import Tally
from slm.survey.timeline import ENDLESS, Progress, Timeline
from slm.survey.workers import ALONE, Awaited, Pool

if TYPE_CHECKING:
    from slm.survey.journal import Journal

_SAVE_EVERY_S = 0.25
# A task should be long beside its warm-up, yet end within seconds and return a small table.
_USUAL_TASK_SAMPLES = 2 * 10**8
_USUAL_WARM_UPS, _FEWEST_WARM_UPS = 30, 2
_MOST_LEVELS_PER_TASK = 4 * 10**6


class _Task(NamedTuple):
    tally: Tally
    stretch: Stretch | None


class Batch:
    """A run over some timelines.

    Parameters
    ----------
    align : bool
        Intervals follow the clock, where it is known.
    log : LevelLog, optional
        Intervals go there, and are not kept.
    journal : Journal, optional
        Keeps what a later run needs to go on from where this one stops.
    """

    def __init__(
        self,
        timelines: Sequence[Timeline],
        settings: Settings,
        *,
        align: bool = False,
        log: LevelLog | None = None,
        journal: "Journal | None" = None,
        progress: Progress | None = None,
    ) -> None:
        self._timelines, self._settings, self._align = timelines, settings, align
        self._log, self._journal, self._progress = log, journal, progress
        self._left = sum(timeline.workload for timeline in timelines)
        self._done, self._saved_at = 0, time.monotonic()

    def run(self, pool: Pool = ALONE) -> list[Result]:
        """Return a result for each timeline and channel. Failures are noted in the timelines."""
        results: list[Result] = []
        for (tally, stretch), awaited in self._started(pool):
            if stretch:
                self._measure(tally, stretch, awaited)
            if not stretch or stretch.stop == ENDLESS:
                results += self._close(tally)
        return results

    def _started(self, pool: Pool) -> Iterator[tuple[_Task, Awaited | None]]:
        """Yield the tasks in order, with a few after each already handed out.

        This process takes the first itself, so that rows and progress appear at once.
        """
        waiting: deque[tuple[_Task, Awaited | None]] = deque()
        ahead = pool.size - 1
        for number, task in enumerate(self._tasks(pool.size)):
            stretch = task.stretch
            shared = stretch and (number or pool.remote) and not stretch.audio.recordings[0].pipe
            waiting.append((task, pool.submit(stretch) if stretch and shared else None))
            if len(waiting) > ahead:
                yield waiting.popleft()
                ahead = 2 * pool.size - 1
        yield from waiting

    def _tasks(self, workers: int) -> Iterator[_Task]:
        whole = self._left
        for number, timeline in enumerate(self._timelines):
            tally = Tally(number, timeline, self._settings, self._align)
            if self._journal:
                self._journal.restore(tally)
            if first := ENDLESS if tally.finished else tally.position:
                self._left -= timeline.between(0, first).workload
            if tally.finished:
                yield _Task(tally, None)
                continue
            count = self._task_count(tally, first, whole, workers) if workers > 1 else 1
            ends = cuts(timeline, first, count) if count > 1 else [ENDLESS]
            for start, stop in pairwise([first, *ends]):
                yield _Task(tally, Stretch.of(timeline, tally.setups, start, stop))

    def _task_count(self, tally: Tally, first: int, whole: int, workers: int) -> int:
        """Return how many stretches keep all workers busy to the end."""
        timeline, settings = tally.timeline, self._settings
        samples = timeline.between(first, ENDLESS).workload
        warm_up = warm_up_samples(tally.setups[0]) * len(timeline.channels)
        longest: float = max(_USUAL_TASK_SAMPLES, _USUAL_WARM_UPS * warm_up)
        if settings.interval_s:
            rows = _MOST_LEVELS_PER_TASK / len(level_columns(settings))
            longest = min(longest, rows * settings.interval_s * timeline.sample_rate)
        in_all = workers * math.ceil(whole / workers / longest)
        return min(-(-in_all * samples // max(whole, 1)), samples // (_FEWEST_WARM_UPS * warm_up))

    def _measure(self, tally: Tally, stretch: Stretch, awaited: Awaited | None) -> None:
        if outcome := awaited and awaited():
            tally.take_caveats(outcome)
            for ledger, later in zip(tally.ledgers, outcome.ledgers, strict=True):
                ledger.absorb(later)
            self._advance(tally, stretch.audio.between(stretch.first, stretch.stop).workload)
            return
        for by_channel in stretch.summaries():
            tally.take_caveats(stretch.audio)
            for ledger, parts in zip(tally.ledgers, by_channel, strict=True):
                ledger.add(parts)
            self._advance(tally, sum(int(p.samples.sum()) for ps in by_channel for p in ps))

    def _advance(self, tally: Tally, samples: int) -> None:
        self._done += samples
        if self._progress and self._left:
            self._progress(min(self._done / self._left, 1.0))
        if self._log and time.monotonic() - self._saved_at >= _SAVE_EVERY_S:
            self._log.write(tally.rows([ledger.take_intervals() for ledger in tally.ledgers]))
            if self._journal:
                self._journal.keep(tally)
                self._journal.commit(self._log.file.mark)
            self._saved_at = time.monotonic()

    def _close(self, tally: Tally) -> list[Result]:
        if self._log and tally.position and not tally.finished:
            if self._settings.interval_s:
                tables = [ledger.take_intervals(close=True) for ledger in tally.ledgers]
            else:
                tables = [ledger.result().as_interval() for ledger in tally.ledgers]
            self._log.write(tally.rows(tables))
        tally.finished = True
        if self._journal:
            self._journal.keep(tally)
        return tally.results()
