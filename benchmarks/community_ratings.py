"""The cost of rating 30 days of one-second rows, and the memory of collecting long recordings.

Run with `python -m benchmarks.community_ratings`.
"""

import tracemalloc
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd

from benchmarks.common import cpu_seconds, report, scratch
from slm import Calibration, InputError, LevelHistory
from slm.meter.settings import Settings, Setup
from slm.ratings.catalogue import ENTRIES, OPTIONS, with_defaults
from slm.ratings.entry import Entry, Need
from slm.survey.collectors.level_history import collector

_DAY_S = 86_400
_RATE = 8000


def _history(days: int) -> LevelHistory:
    levels = np.random.default_rng(0).normal(55, 8, days * _DAY_S).round(1)
    return LevelHistory.of(levels, start="2026-10-10 00:00", tz="Europe/Berlin")


def _rating_seconds(history: LevelHistory, entries: Iterable[Entry]) -> float:
    options = with_defaults({}, OPTIONS)

    def work() -> None:
        # A copy of the history, so that nothing is remembered from the run before.
        evidence = {Need.LEVEL_HISTORY: replace(history)}
        for entry in entries:
            with suppress(InputError):
                entry.compute(evidence, options)

    return cpu_seconds(work)


def _collecting_peak_mb(hours: int) -> float:
    setup = Setup(_RATE, Settings.of(), Calibration().overridden(120), datetime(2026, 5, 4, 18))
    minute = 0.01 * np.random.default_rng(0).standard_normal(60 * _RATE)
    collector(setup, {}).process(minute)
    tracemalloc.start()
    collecting = collector(setup, {})
    for _ in range(60 * hours):
        collecting.process(minute)
    collecting.finish()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    """Print each figure beside its target."""
    month = _history(30)
    with scratch() as folder:
        stamps = pd.date_range("2026-10-10", periods=len(month), freq="s")
        pd.DataFrame({"start": stamps, **month.levels}).to_csv(folder / "log.csv", index=False)
        reading_s = cpu_seconds(lambda: pd.read_csv(folder / "log.csv", parse_dates=["start"]), 2)
    usual = [e for e in ENTRIES.values() if e.by_default and Need.LEVEL_HISTORY in e.needs]
    lden_s = _rating_seconds(month, [ENTRIES["lden"]])
    report("Lden of 30 days / pandas.read_csv", lden_s / reading_s, at_most=0.2)
    report(
        "all default ratings / pandas.read_csv",
        _rating_seconds(month, usual) / reading_s,
        at_most=0.6,
    )
    short_s = _rating_seconds(_history(3), [ENTRIES["lden"]])
    report("Lden of 30 days / of 3 days", lden_s / short_s, at_most=11)
    report(
        "peak memory, collecting 24 h / 2 h",
        _collecting_peak_mb(24) / _collecting_peak_mb(2),
        at_most=1.2,
    )


if __name__ == "__main__":
    main()
