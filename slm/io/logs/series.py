"""A log ready to rate: the rows of one microphone in order of time, joined from its pieces."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from slm.errors import InputError
from slm.io.logs import dates
from slm.io.logs.choices import Choices
from slm.io.logs.flags import LEFT_OUT
from slm.io.logs.pieces import Piece
from slm.io.logs.spacing import space_rows
from slm.io.logs.times import Placed, place
from slm.io.tables.headings import Quantity
from slm.io.tables.stamps import ABSENT, DAY_US, SECOND_US
from slm.levels import Floats, Integers, energy_mean
from slm.meter.clock import seconds_between

_SAME_LEVEL_DB = 0.051


class ClashError(InputError):
    """Logs cannot be of one microphone."""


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
        length_s = 0 if self.is_events else np.nan_to_num(self.duration_s[-1])
        return int(self.start_us[0]), int(self.start_us[-1] + length_s * SECOND_US)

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


def joined(parts: Sequence[Series]) -> Series:
    """Return logs of one microphone as one. Raise ClashError if they cannot be that."""
    first = parts[0]
    for other in parts[1:]:
        _check_alike(first, other)
    observed_us = [stretch for part in parts for stretch in part.observed_us]
    observed_us *= all(part.observed_us for part in parts)
    notes = [note for part in parts for note in part.notes]
    warnings = [warning for part in parts for warning in part.warnings]
    parts = sorted((part for part in parts if part.start_us.size), key=lambda part: part.span_us)
    spans = np.array([part.span_us for part in parts]).reshape(-1, 2)
    overlapping = np.any(spans[1:, 0] < np.maximum.accumulate(spans[:-1, 1]))
    if overlapping and not first.is_events:
        summaries = [part for part in parts if _summarises(part, parts)]
        notes += [f"{part.name} sums up a finer log, and was not used." for part in summaries]
        parts = [part for part in parts if not any(part is summary for summary in summaries)]
    whole = _end_to_end(parts) if len(parts) > 1 else (parts or [first])[0]
    if overlapping and len(parts) > 1:
        whole = _merged(whole, parts)
    return replace(whole, observed_us=observed_us, notes=notes, warnings=warnings)


def _series(piece: Piece, placed: Placed, choices: Choices) -> Series:
    at_us, duration_s = placed.at_us, placed.duration_s
    untimed = piece.times.known is None
    if untimed:
        steps_s = (
            np.zeros(len(piece)) if duration_s is None else np.nan_to_num(duration_s, posinf=0)
        )
        steps_s = np.full(len(piece), choices.log_interval) if choices.log_interval else steps_s
        elapsed_s = np.cumsum(steps_s.clip(0, 1e8)) - steps_s.clip(0, 1e8)
        at_us = at_us[:1] + np.rint(elapsed_s * SECOND_US).astype(np.int64)
    series = Series(
        name=piece.table.name + f" ({piece.part})" * (piece.part != piece.table.sheet),
        clock=placed,
        start_us=at_us,
        duration_s=np.full(len(piece), np.nan) if duration_s is None else duration_s,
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
    if piece.is_events or not len(piece):
        return series.take(np.argsort(at_us, kind="stable"))
    if untimed and duration_s is None and not choices.log_interval:
        return series
    earliest, began = placed.time_at(int(at_us.min())), piece.times.began
    shown = earliest and earliest.astimezone(piece.times.zone) if piece.times.zone else earliest
    spacing = space_rows(
        at_us,
        list(piece.values.values()),
        duration_s=duration_s,
        interval_s=choices.log_interval,
        position="start"
        if untimed
        else choices.stamps or piece.layout.stamps or piece.times.position,
        local_us=_time_of_day_us(shown) if shown and piece.times.stamps else 0,
        began_us=int(began.clock_us[0])
        if began and piece.times.stamps and began.clock_us[0] != ABSENT
        else None,
    )
    series = replace(
        series.take(spacing.rows),
        start_us=spacing.start_us,
        duration_s=spacing.duration_s,
        notes=series.notes + spacing.notes,
        warnings=series.warnings + spacing.warnings,
    )
    if LEFT_OUT in series.flags:
        values = {
            name: np.where(series.flags[LEFT_OUT], np.nan, v) for name, v in series.values.items()
        }
        series = replace(series, values=values)
    if np.any(series.start_us[1:] < series.start_us[:-1]):
        series = series.take(np.argsort(series.start_us, kind="stable"))
    return series.take(series.duration_s != 0) if np.any(series.duration_s == 0) else series


def _time_of_day_us(time: datetime) -> int:
    return (time.replace(tzinfo=None) - dates.EPOCH) // dates.MICROSECOND % DAY_US


def _observed(piece: Piece, placed: Placed) -> list[tuple[int, int]]:
    stored = piece.table.stored
    if not piece.is_events or stored.get("coverage") != 1:
        return []
    try:
        first_us, length_us = 0, round(stored["duration_s"] * SECOND_US)
        if placed.on_clock:
            start = datetime.fromisoformat(stored["start"])
            known = placed.time_at(int(placed.at_us[0]))
            assert known is not None
            start = start if start.tzinfo else start.replace(tzinfo=known.tzinfo)
            first_us = int(placed.at_us[0]) - round(seconds_between(start, known) * SECOND_US)
    except (KeyError, TypeError, ValueError, OverflowError):
        return []
    return [(first_us, first_us + length_us)]


def _check_alike(first: Series, other: Series) -> None:
    clocks = [part.clock for part in (first, other) if part.start_us.size]
    problems = {
        "are not both logs, or both lists of events": first.is_events != other.is_events,
        "are not both calibrated": first.digital != other.digital,
        "do not both have clock times": not all(clock.on_clock for clock in clocks),
        "do not both show their time zone; give --tz": len({c.zone is None for c in clocks}) > 1,
    }
    if problem := next((problem for problem, found in problems.items() if found), None):
        raise ClashError(f"{first.name} and {other.name} {problem}. Rate them one by one.")


def _summarises(part: Series, parts: Sequence[Series]) -> bool:
    """Say whether a log is a report of a finer one, with the same span of time."""
    usual_s, (first_us, last_us) = np.median(part.duration_s), part.span_us
    for other in parts:
        if other.span_us[0] <= first_us + SECOND_US and last_us - SECOND_US <= other.span_us[1]:
            rows = (first_us <= other.start_us) & (other.start_us < last_us)
            if usual_s >= 2 * np.median(other.duration_s) and _agree(part, other.take(rows)):
                return True
    return False


def _agree(coarse: Series, fine: Series) -> bool:
    for name in coarse.values.keys() & fine.values.keys():
        if coarse.quantities[name].is_average:
            means = [_mean_db(series, name) for series in (coarse, fine)]
            return not abs(means[0] - means[1]) > 1
    return True


def _mean_db(series: Series, name: str) -> float:
    rows = np.isfinite(series.values[name])
    return energy_mean(series.values[name][rows], series.duration_s[rows]) if rows.any() else np.nan


def _end_to_end(parts: Sequence[Series]) -> Series:
    def columns(kind: str, filler: float | bool) -> dict[str, np.ndarray]:
        held = [(getattr(part, kind), part.start_us.size) for part in parts]
        names = dict.fromkeys(name for own, _ in held for name in own)
        return {
            name: np.concatenate(
                [own[name] if name in own else np.full(n, filler) for own, n in held]
            )
            for name in names
        }

    labels = [
        np.full(p.start_us.size, "") if p.labels is None else p.labels for p in parts if p.is_events
    ]
    return replace(
        parts[0],
        start_us=np.concatenate([part.start_us for part in parts]),
        duration_s=np.concatenate([part.duration_s for part in parts]),
        values=columns("values", np.nan),
        quantities={name: q for part in parts for name, q in part.quantities.items()},
        flags=columns("flags", False),
        labels=np.concatenate(labels) if any(part.labels is not None for part in parts) else None,
    )


def _merged(whole: Series, parts: Sequence[Series]) -> Series:
    """Make one row of those that logs have at the same time, unless they disagree."""
    order = np.argsort(whole.start_us, kind="stable")
    owner = np.repeat(np.arange(len(parts)), [part.start_us.size for part in parts])[order]
    whole = whole.take(order)
    steps_us, foreign = np.diff(whole.start_us), np.diff(owner) != 0
    again = (steps_us == 0) & foreign
    unlike = np.zeros(again.size, dtype=bool)
    with np.errstate(invalid="ignore"):
        for column in whole.values.values():
            unlike |= np.abs(np.diff(column)) > _SAME_LEVEL_DB
    lengths_us = 0 if whole.is_events else 0.5 * SECOND_US * whole.duration_s[:-1]
    clashes = (again & unlike) | (foreign & (steps_us > 0) & (steps_us < lengths_us))
    allowed = min(len(parts) - 1, min(part.start_us.size for part in parts) - 1)
    if np.count_nonzero(clashes) > allowed:
        one, other = (parts[i].name for i in owner[np.argmax(clashes) :][:2])
        raise ClashError(
            f"{one} and {other} give other levels for the same time, so they are not of one"
            " microphone. Rate them one by one."
        )
    firsts = np.flatnonzero(np.append(True, ~again))
    return replace(
        whole.take(firsts),
        values={name: np.fmax.reduceat(column, firsts) for name, column in whole.values.items()},
        flags={name: np.logical_or.reduceat(rows, firsts) for name, rows in whole.flags.items()},
    )
