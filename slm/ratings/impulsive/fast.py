"""What the Fast level, read every 10 to 25 ms, tells about impulses. Memory stays bounded."""

from dataclasses import dataclass

import numpy as np

from slm.dsp.detectors import TIME_CONSTANTS_S
from slm.errors import InputError, UsageError
from slm.levels import Floats, to_db, to_power
from slm.ratings.history import LevelHistory
from slm.ratings.impulsive.fluctuation import Fluctuation, FluctuationTally
from slm.ratings.impulsive.onsets import ONSET, PROMINENT_ABOVE, SILENCE_DB, OnsetFinder
from slm.ratings.impulsive.shortlist import Shortlist
from slm.ratings.impulsive.trace import Trace

STEP_RANGE_S = (0.010, 0.025)
DEFAULT_PERIOD_S = 1800.0
FAST_S = TIME_CONSTANTS_S["F"]

_SHORTEST_PERIOD_S = 1.0
# Codecs and editors pad the start of a file with digital silence.
_LONGEST_PADDING_S = 0.15
# Logs round their stamps to the millisecond.
_STAMP_TOLERANCE_S = 0.0006


@dataclass
class Period:
    """The stretch that one adjustment applies to."""

    duration_s: float = 0.0
    exposure: float = 0.0
    onset: np.void | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class FastHistory:
    """The digest of a fast level history.

    Attributes
    ----------
    onsets : Shortlist
        Those that are prominent.
    periods : dict of Period
        By the offset at which each starts, with its most prominent onset, however slight.
    unit : str
        Of the levels.
    """

    step_s: float
    onsets: Shortlist
    periods: dict[float, Period]
    fluctuation: Fluctuation | None
    trace: Trace
    unit: str
    warnings: tuple[str, ...]


class FastAnalysis:
    """Takes a level history in parts, and gives its `FastHistory`."""

    def __init__(
        self, step_s: float, *, period_s: float = DEFAULT_PERIOD_S, pass_by: bool = False
    ) -> None:
        if not _SHORTEST_PERIOD_S <= period_s < np.inf:
            raise UsageError(f"A period of {period_s:g} s cannot hold an onset; give 1 s or more.")
        self._step_s, self._period_s = step_s, period_s
        self._finder = OnsetFinder(step_s, pass_by=pass_by)
        self._tally, self._trace = FluctuationTally(step_s), Trace(step_s)
        self._prominent = Shortlist(ONSET, "prominence", "prominent onsets")
        self._periods: dict[int, Period] = {}
        self._start = _SteadyStart(step_s)

    def add(self, times_s: Floats, fast_db: Floats, short_db: Floats, overload: np.ndarray) -> None:
        """Take the next LAF readings, with the LAeq of the step that ends at each time."""
        if not times_s.size:
            return
        self._trace.add(times_s, fast_db, short_db)
        self._tally.add(fast_db)
        self._keep(self._finder.add(times_s, fast_db, overload))
        indices = ((times_s - self._step_s / 2).clip(0) // self._period_s).astype(np.int64)
        powers = to_power(short_db)
        for index in np.unique(indices).tolist():
            period, within = self._periods.setdefault(index, Period()), indices == index
            period.duration_s += self._step_s * int(within.sum())
            period.exposure += self._step_s * float(powers[within].sum())

    def add_from_rest(
        self, times_s: Floats, fast_db: Floats, short_db: Floats, overload: np.ndarray
    ) -> None:
        """As `add`, for a detector that was at rest before the first part and after each break.

        That first part must hold the opening half second, if there is so much.
        """
        if not times_s.size:
            return
        fast_db, skipped = self._start.settle(times_s, fast_db, short_db)
        self._finder.ignore_until_s = self._start.opening_ends_s
        self.add(*(column[skipped:] for column in (times_s, fast_db, short_db, overload)))

    def interrupt(self) -> None:
        """Mark a break: no onset spans it, and the level after it is not a rise."""
        self._keep(self._finder.close())
        self._tally.interrupt()
        self._trace.interrupt()
        self._start = _SteadyStart(self._step_s)

    def finish(self, unit: str = "dB", warnings: tuple[str, ...] = ()) -> FastHistory:
        """Return the digest of all that was added."""
        self.interrupt()
        return FastHistory(
            step_s=self._step_s,
            onsets=self._prominent,
            periods={index * self._period_s: p for index, p in sorted(self._periods.items())},
            fluctuation=self._tally.finish(),
            trace=self._trace,
            unit=unit,
            warnings=warnings,
        )

    def _keep(self, onsets: np.ndarray) -> None:
        self._prominent.add(onsets[onsets["prominence"] > PROMINENT_ABOVE])
        indices = (onsets["start_s"] // self._period_s).astype(np.int64)
        for index in np.unique(indices).tolist():
            period, within = self._periods.setdefault(index, Period()), onsets[indices == index]
            best = within[within["prominence"].argmax()].copy()
            if period.onset is None or best["prominence"] > period.onset["prominence"]:
                period.onset = best


class _SteadyStart:
    """Makes a detector read as if the sound of the opening had been going on for ever."""

    def __init__(self, step_s: float) -> None:
        self.opening_ends_s = -np.inf
        self._step_s = step_s
        self._before: tuple[float, float] | None = None

    def settle(self, times_s: Floats, fast_db: Floats, short_db: Floats) -> tuple[Floats, int]:
        """Return the settled readings, and how many of the first are only padding."""
        padding = 0
        if self._before is None:
            first_sound = int(np.argmax(short_db > SILENCE_DB))
            padding = first_sound if first_sound * self._step_s < _LONGEST_PADDING_S else 0
            opening = short_db[padding : padding + round(FAST_S / self._step_s)]
            self._before = times_s[padding] - self._step_s, float(to_power(opening).mean())
            self.opening_ends_s = self._before[0] + FAST_S
        began_s, power = self._before
        remembered = power * np.exp(-np.clip((times_s - began_s) / FAST_S, 0, 700))
        return to_db(to_power(fast_db) + remembered), padding


def analyse_log(
    history: LevelHistory, *, period_s: float = DEFAULT_PERIOD_S, pass_by: bool = False
) -> FastHistory:
    """Return the digest of a log of LAF, or of short LAeq from which LAF is worked out."""
    column = history.first_of("LAF", "LAeq", "LAFmax")
    if column is None:
        raise InputError("onsets need a column of LAF or LAeq. Export one, or rate the recording.")
    logged_s = float(np.median(history.duration_s)) if history.duration_s.size else np.inf
    if not 0 < logged_s <= STEP_RANGE_S[1] + _STAMP_TOLERANCE_S:
        raise InputError(
            f"onsets need a level every 25 ms or sooner, and this log has one every {logged_s:g} s."
            " Log faster, or rate the recording."
        )
    stride = max(1, int(np.ceil((STEP_RANGE_S[0] - _STAMP_TOLERANCE_S) / logged_s)))
    analysis = FastAnalysis(round(stride * logged_s, 6), period_s=period_s, pass_by=pass_by)
    levels, ends_s = history.levels[column], history.offset_s + history.duration_s
    short = history.levels[history.first_of("LAeq") or column]
    overload = history.levels.get("overload", np.zeros(levels.size)) > 0
    for rows in _unbroken_runs(ends_s, ~np.isnan(levels + short), logged_s):
        steps = rows[: rows.size // stride * stride].reshape(-1, stride)
        last, short_db = steps[:, -1], to_db(to_power(short[steps]).mean(axis=1))
        clipped = overload[steps].any(axis=1)
        if column == "LAeq":
            fast_db = _fast_from_short(short_db, stride * logged_s)
            analysis.add_from_rest(ends_s[last], fast_db, short_db, clipped)
        else:
            analysis.add(ends_s[last], levels[last], short_db, clipped)
        analysis.interrupt()
    stand_in = ("The log has no LAF, so each row's LAFmax stands in for it.",)
    return analysis.finish(warnings=history.warnings + (stand_in if column == "LAFmax" else ()))


def _unbroken_runs(ends_s: Floats, present: np.ndarray, step_s: float) -> list[np.ndarray]:
    rows = np.flatnonzero(present)
    return np.split(rows, 1 + np.flatnonzero(np.diff(ends_s[rows]) > 1.5 * step_s))


def _fast_from_short(short_db: Floats, step_s: float) -> Floats:
    from scipy.signal import lfilter

    keep = np.exp(-step_s / FAST_S)
    return to_db(lfilter([1 - keep], [1, -keep], to_power(short_db))) if short_db.size else short_db
