"""A log ready to rate: the rows of one microphone, in order of time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from slm.io.logs.choices import Choices
from slm.io.logs.flags import LEFT_OUT
from slm.io.logs.pieces import Piece
from slm.io.logs.spacing import space_rows
from slm.io.logs.times import Placed, place
from slm.io.tables.headings import Quantity
from slm.io.tables.stamps import ABSENT, DAY_US, SECOND_US
from slm.levels import Floats, Integers, energy_mean

_LONGEST_ROW_S = 1e9


@dataclass(frozen=True, kw_only=True)
class Series:
    """Levels against time, or events.

    Attributes
    ----------
    start_us : ndarray
        The start of each row, or the time of each event, on the scale of `clock`.
    duration_s : ndarray
        NaN where nothing shows it.
    observed_us : list of pairs
        For events, the stretches of time that were watched, where a stored result says so.
    """

    name: str
    clock: Placed
    start_us: Integers
    duration_s: Floats
    values: dict[str, Floats]
    quantities: dict[str, Quantity]
    flags: dict[str, np.ndarray]
    labels: np.ndarray | None
    observed_us: list[tuple[int, int]]
    is_events: bool
    digital: bool
    notes: list[str]
    warnings: list[str]

    @property
    def span_us(self) -> tuple[int, int]:
        """The first start and the last end."""
        length_s = 0 if self.is_events else min(np.nan_to_num(self.duration_s[-1]), _LONGEST_ROW_S)
        return int(self.start_us[0]), int(self.start_us[-1] + length_s * SECOND_US)

    def mean_db(self, symbol: str) -> float:
        """Return the energy mean of a column, or NaN if it is blank."""
        levels_db = self.values[symbol]
        rows = ~np.isnan(levels_db)
        lengths_s = np.where(self.duration_s > 0, self.duration_s, 1.0)
        return energy_mean(levels_db[rows], lengths_s[rows]) if rows.any() else np.nan

    def take(self, rows: np.ndarray | slice) -> "Series":
        """Return some of the rows."""
        return replace(
            self,
            start_us=self.start_us[rows],
            duration_s=self.duration_s[rows],
            values={name: column[rows] for name, column in self.values.items()},
            flags={name: column[rows] for name, column in self.flags.items()},
            labels=None if self.labels is None else self.labels[rows],
        )


def timed(pieces: Sequence[Piece], choices: Choices, order: str) -> list[Series]:
    """Return pieces of one microphone on one clock, with their dates read in some order."""
    times, names = [piece.times for piece in pieces], [piece.table.name for piece in pieces]
    placed = place(times, names, choices, order, runs_on=not pieces[0].is_events)
    return [_series(piece, own, choices) for piece, own in zip(pieces, placed, strict=True)]


def _series(piece: Piece, placed: Placed, choices: Choices) -> Series:
    duration_s = np.full(len(piece), np.nan) if placed.duration_s is None else placed.duration_s
    at_us = placed.at_us
    if piece.times.known is None:
        if choices.log_interval and not piece.is_events:
            duration_s = np.full(len(piece), choices.log_interval)
        steps_s = np.nan_to_num(duration_s).clip(0, _LONGEST_ROW_S)
        at_us = at_us[:1] + np.rint((np.cumsum(steps_s) - steps_s) * SECOND_US).astype(np.int64)
    series = Series(
        name=piece.name,
        clock=placed,
        start_us=at_us,
        duration_s=duration_s,
        values=piece.values,
        quantities=piece.quantities,
        flags=piece.flags,
        labels=piece.labels,
        observed_us=_observed(piece, placed),
        is_events=piece.is_events,
        digital=piece.digital,
        notes=piece.notes,
        warnings=piece.warnings + placed.warnings,
    )
    if len(piece) and not piece.is_events:
        if piece.times.known is not None:
            series = _spaced(series, piece, choices)
        if LEFT_OUT in series.flags:
            kept = ~series.flags[LEFT_OUT]
            values = {name: np.where(kept, v, np.nan) for name, v in series.values.items()}
            series = replace(series, values=values)
        if np.any(series.duration_s == 0):
            series = series.take(series.duration_s != 0)
    if np.any(series.start_us[1:] < series.start_us[:-1]):
        series = series.take(np.argsort(series.start_us, kind="stable"))
    return series


def _spaced(series: Series, piece: Piece, choices: Choices) -> Series:
    times, local_us, began_us = piece.times, None, None
    if times.stamps:
        local_us = max(0, int(times.stamps.clock_us[series.start_us.argmin()])) % DAY_US
        if times.began and times.began.clock_us[0] != ABSENT:
            began_us = int(times.began.clock_us[0])
    spacing = space_rows(
        series.start_us,
        list(series.values.values()),
        duration_s=series.clock.duration_s,
        interval_s=choices.log_interval,
        position=choices.stamps or piece.layout.stamps or times.position,
        local_us=local_us,
        began_us=began_us,
    )
    return replace(
        series.take(spacing.rows),
        start_us=spacing.start_us,
        duration_s=spacing.duration_s,
        notes=series.notes + spacing.notes,
        warnings=series.warnings + spacing.warnings,
    )


def _observed(piece: Piece, placed: Placed) -> list[tuple[int, int]]:
    """Return the stretch that `slm events` searched, if it had no gaps."""
    stored, offsets_s = piece.table.stored, piece.times.elapsed_s
    length_s = stored.get("duration_s")
    if not (piece.is_events and stored.get("coverage") == 1 and isinstance(length_s, int | float)):
        return []
    first_us = int(placed.at_us[0]) if placed.on_clock and placed.at_us.size else 0
    if piece.times.stamps and len(piece):
        if offsets_s is None or not 0 <= offsets_s[0] < _LONGEST_ROW_S:
            return []
        first_us -= round(offsets_s[0] * SECOND_US)
    if not 0 <= length_s < _LONGEST_ROW_S:
        return []
    return [(first_us, first_us + round(length_s * SECOND_US))]
