"""Finds blasts in a stream of short LCeq and LZpeak readings, as CERL's monitors did."""

from datetime import datetime

import numpy as np

from slm.levels import Floats, to_db, to_power
from slm.ratings.events import EventList
from slm.ratings.impulsive.screening import (
    BLOCK_S,
    LEAST_MARGIN_DB,
    LONGEST_BLAST_S,
    thresholds_db,
)
from slm.ratings.impulsive.stretches import runs_of

_COLUMNS = ("duration_s", "LCE", "LZpeak", "margin_db", "overload")
_DAY_TRIGGER_DB = 105.0
_ECHOES_WITHIN_S = 1.0
_LEAD_S = 0.25
# Over digital silence a margin has no size.
_WIDEST_MARGIN_DB = 100.0


class BlastFinder:
    """Lists peaks above 105 dB (95 dB at night), and whatever else qualifies by its CSEL.

    An event's levels are those of the 2 s that start just before it, or of all of a longer one.
    Its margin is that over the louder of the adjoining 2 s, without any other event in them.
    """

    def __init__(self, step_s: float, origin: datetime | None, threshold_db: float) -> None:
        self._step_s, self._origin, self._threshold_db = step_s, origin, threshold_db
        self._window, self._lead = round(LONGEST_BLAST_S / step_s), round(_LEAD_S / step_s)
        self._held = np.empty((5, 0))
        self._listed = 0
        self._rows: list[tuple[float, ...]] = []

    def add(self, starts_s: Floats, lceq_db: Floats, peak_db: Floats, overload: np.ndarray) -> None:
        """Take the next readings."""
        limits_db = thresholds_db(self._origin, starts_s, self._threshold_db)
        new = [starts_s, to_power(lceq_db), peak_db, overload, limits_db]
        self._held = np.hstack([self._held, new])
        self._search(undecided=self._held.shape[1] - 3 * self._window)

    def interrupt(self) -> None:
        """Mark a break in the readings."""
        self._search(undecided=self._held.shape[1])
        self._held, self._listed = self._held[:, :0], 0

    def finish(self, observed_s: Floats) -> EventList:
        """Return the events, not yet screened."""
        self.interrupt()
        offset_s, *columns = np.array(self._rows).reshape(-1, 1 + len(_COLUMNS)).T
        note = "The clock time is not known, so the daytime threshold is used; give --start."
        return EventList(
            origin=self._origin,
            offset_s=offset_s,
            values=dict(zip(_COLUMNS, columns, strict=True)),
            observed_s=observed_s,
            warnings=() if self._origin else (note,),
        )

    def _search(self, undecided: int) -> None:
        """List the runs that end by reading `undecided`, and drop what is no longer needed."""
        _, power, peak_db, _, limits_db = self._held
        triggered = peak_db > _DAY_TRIGGER_DB + limits_db - self._threshold_db
        wanted, echoes = triggered.copy(), round(_ECHOES_WITHIN_S / self._step_s)
        for start, stop in runs_of(power * LONGEST_BLAST_S > to_power(limits_db), echoes).tolist():
            wanted[start:stop] |= stop - start < self._window
        runs = runs_of(wanted, echoes)
        firsts = (runs[:, 0] - self._lead).clip(0)
        ends = np.maximum(firsts + self._window, runs[:, 1] + self._lead)
        windows = np.column_stack([firsts, np.minimum(ends, np.append(firsts[1:], power.size))])
        others = power.copy()
        for first, end in windows.tolist():
            others[first:end] = np.nan
        keep_from = undecided
        for (start, stop), (first, end) in zip(runs.tolist(), windows.tolist(), strict=True):
            if stop <= self._listed:
                continue
            start, first = max(start, self._listed), max(first, self._listed)
            if stop > undecided and (stop - start) * self._step_s < BLOCK_S:
                keep_from = min(keep_from, start)
                break
            self._measure(slice(start, stop), slice(first, end), others, triggered)
            self._listed = stop
        dropped = max(0, keep_from - 3 * self._window)
        self._held = self._held[:, dropped:]
        self._listed = max(0, self._listed - dropped, keep_from - dropped - self._window)

    def _measure(self, run: slice, window: slice, others: Floats, triggered: np.ndarray) -> None:
        starts_s, power, peak_db, overload, limits_db = self._held[:, window]
        exposure_db, loudest = float(to_db(power.sum() * self._step_s)), int(power.argmax())
        before = others[max(0, window.start - self._window) : window.start]
        after = others[window.stop : window.stop + self._window]
        sides = [np.nanmean(side) for side in (before, after) if np.isfinite(side).any()]
        adjoining_db = float(to_db(max(sides, default=np.nan) * LONGEST_BLAST_S))
        margin_db = float(np.minimum(exposure_db - adjoining_db, _WIDEST_MARGIN_DB))
        over = np.flatnonzero(triggered[run])
        duration_s = self._step_s * float(np.ptp(over) + 1 if over.size else run.stop - run.start)
        qualifies = exposure_db > limits_db[loudest] and margin_db >= LEAST_MARGIN_DB
        if over.size or qualifies:
            levels = exposure_db, peak_db.max(), margin_db
            self._rows.append((starts_s[loudest], duration_s, *levels, overload.max()))
