"""Joins the logs of one microphone: end to end, or side by side where their times agree."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from slm.errors import InputError
from slm.io.logs.series import Series
from slm.io.tables.stamps import SECOND_US

_SAME_LEVEL_DB = 0.051
_SAME_MEAN_DB = 1.0


class ClashError(InputError):
    """Logs cannot be of one microphone."""


def joined(parts: Sequence[Series]) -> Series:
    """Return logs of one microphone as one. Raise ClashError if they cannot be that."""
    first = parts[0]
    for other in parts[1:]:
        _check_alike(first, other)
    observed_us = [stretch for part in parts for stretch in part.observed_us]
    observed_us = observed_us if all(part.observed_us for part in parts) else []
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
    shared = (s for s, q in coarse.quantities.items() if q.is_average and s in fine.values)
    return not any(
        abs(coarse.mean_db(s) - fine.mean_db(s)) > _SAME_MEAN_DB for s in islice(shared, 1)
    )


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
