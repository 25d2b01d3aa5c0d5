"""Works out from a log's stamps when each row starts and how long it lasts."""

from dataclasses import dataclass, field

import numpy as np

from slm.io.tables.stamps import DAY_US, SECOND_US
from slm.levels import Floats, Integers

_HOUR_US = DAY_US // 24
_STEADY_ROWS = 12
_SAMPLED_STEPS = 4096


@dataclass
class Spacing:
    """The rows to keep, in order of time. The durations are NaN if nothing shows them."""

    rows: Integers | slice
    start_us: Integers
    duration_s: Floats
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def space_rows(
    at_us: Integers,
    columns: list[Floats],
    *,
    duration_s: Floats | None,
    interval_s: float | None,
    position: str | None,
    local_us: int | None,
    began_us: int | None,
) -> Spacing:
    """Sort the rows, settle repeated stamps, and find each row's start and length.

    Parameters
    ----------
    duration_s, interval_s, position
        What the table or the user states: each row's length, that of all, and where in it the
        stamp is.
    local_us, began_us : int or None
        The time of day of the earliest stamp, and that of the start which the preamble gives.
    """
    found = Spacing(slice(None), at_us, np.empty(0))
    shares = None
    if np.any(at_us[1:] <= at_us[:-1]):
        shares, spread_s = _settle_repeats(found, columns)
        if spread_s and duration_s is None and not interval_s:
            duration_s, position = np.full(at_us.size, spread_s), position or "start"
    at_us = found.start_us
    step_us = round(interval_s * SECOND_US) if interval_s else usual_step_us(at_us)
    stated_s = None if duration_s is None or interval_s else duration_s[found.rows]
    if stated_s is not None and not _fits(stated_s, step_us):
        found.notes.append("The column of durations does not fit the stamps, and was not used.")
        stated_s = None
    guessed = None if position else _position(at_us, step_us, local_us, began_us)
    position = position or guessed or "start"
    if stated_s is not None:
        found.duration_s = np.where(stated_s >= 0, stated_s, step_us / SECOND_US or np.nan)
    elif not step_us:
        found.duration_s = np.full(at_us.size, np.nan)
        return found
    elif position == "end":
        found.duration_s = _lengths_s(-at_us[::-1], step_us, found, vary=not interval_s)[::-1]
    else:
        found.duration_s = _lengths_s(at_us, step_us, found, vary=not interval_s)
    if share := {"start": 0, "middle": 0.5, "end": 1}[position]:
        lead_us = np.rint(np.nan_to_num(found.duration_s) * (share * SECOND_US))
        found.start_us = at_us - lead_us.astype(np.int64)
    if shares is not None:
        found.duration_s = found.duration_s / shares
    usual_s = np.median(found.duration_s[:: 1 + at_us.size // _SAMPLED_STEPS]) if at_us.size else 0
    length = f"of {_spelt(round(np.nan_to_num(usual_s) * SECOND_US))}"
    doubt = " (a guess from the stamps; see --stamps)" * bool(guessed)
    found.notes.insert(0, f"Rows {length}, stamped at their {position}{doubt}.")
    return found


def usual_step_us(at_us: Integers) -> int:
    """Return the step that most rows have, or 0 if the times show none."""
    stride = 1 + at_us.size // _SAMPLED_STEPS
    steps = at_us[1::stride] - at_us[:-1:stride]
    steps = steps[steps > 0]
    if not steps.size:
        return 0
    values, counts = np.unique(steps, return_counts=True)
    usual = values[counts.argmax()] if counts.max() > 0.15 * steps.size else np.median(steps)
    # Stamps that wobble, or are rounded, scatter about the true step.
    near = steps[np.abs(steps - usual) < 0.3 * usual]
    if near.size == 0 or near.min() == near.max():
        return int(usual)
    mean = float(near.mean())
    nice = [*(float(f"{mean:.{digits}g}") for digits in (1, 2)), round(mean / 25_000) * 25_000]
    return round(next((step for step in nice if abs(step - mean) < 0.005 * mean), mean))


def _settle_repeats(found: Spacing, columns: list[Floats]) -> tuple[Floats | None, float]:
    """Sort the rows, and drop or spread those with repeated stamps.

    Return the number that share each row's time, and the length of rows that were spread.
    """
    at_us = found.start_us
    rows = np.arange(at_us.size)[:: -1 if at_us[0] > at_us[-1] else 1]
    rows = rows[np.argsort(at_us[rows], kind="stable")]
    if np.any(at_us[1:] < at_us[:-1]):
        found.notes.append("The rows were put in order of time.")
    at_us = at_us[rows]
    firsts, counts = _groups(at_us)
    in_group = np.flatnonzero(np.repeat(counts > 1, counts))
    levels = np.column_stack([column[rows[in_group]] for column in columns[:20]])
    blank = np.isnan(levels).all(axis=1)
    keyed = np.column_stack([at_us[in_group] - at_us[0], np.nan_to_num(levels, nan=np.inf)])
    copies = np.ones(in_group.size, dtype=bool)
    copies[np.unique(keyed, axis=0, return_index=True)[1]] = False
    spare = in_group[copies | blank]
    differing = in_group.size - spare.size - np.count_nonzero(counts > 1)
    step_us = usual_step_us(at_us[firsts])
    if differing > 0.25 * firsts.size and step_us in (SECOND_US, 60 * SECOND_US):
        inner = counts[1:-1] if counts.size > 2 else counts
        place = np.arange(at_us.size) - np.repeat(firsts, counts)
        found.rows, found.start_us = rows, at_us + place * step_us // np.repeat(counts, counts)
        found.notes.append("Stamps repeat because they are cut short; their rows were spread out.")
        return None, step_us / SECOND_US / inner.mean()
    found.rows, found.start_us = np.delete(rows, spare), np.delete(at_us, spare)
    if repeated := np.count_nonzero(copies & ~blank):
        found.notes.append(f"Rows that repeat another were counted once ({repeated}).")
    counts = _groups(found.start_us)[1]
    if counts.max(initial=1) == 1:
        return None, 0
    found.warnings.append(
        f"Rows with other levels share a stamp ({np.count_nonzero(counts > 1)} times), and were"
        " averaged. If the clocks went back, give --tz; if they are of several places, add a"
        " column headed position."
    )
    return np.repeat(counts, counts).astype(np.float64), 0


def _groups(at_us: Integers) -> tuple[Integers, Integers]:
    firsts = np.flatnonzero(np.diff(at_us, prepend=at_us[:1] - 1))
    return firsts, np.diff(firsts, append=at_us.size)


def _fits(duration_s: Floats, step_us: int) -> bool:
    """Say whether durations are those of the rows, and not the time since the start."""
    usable = duration_s[(duration_s > 0) & (duration_s < 1e9)]
    if not usable.size or np.any(duration_s >= 1e9):
        return False
    return usable.size < 4 or not step_us or float(np.median(usable)) <= 1.5 * step_us / SECOND_US


def _position(
    at_us: Integers, step_us: int, local_us: int | None, began_us: int | None
) -> str | None:
    """Return where the stamps are, if they show that it is not at the start."""
    if not step_us or at_us.size < 2 or local_us is None:
        return None
    if began_us is not None:
        lag = (local_us - began_us) % DAY_US / step_us
        return None if step_us < SECOND_US else {1: "middle", 2: "end"}.get(round(2 * lag))
    if DAY_US % step_us == 0 and step_us >= 10 * SECOND_US and 2 * (local_us % step_us) == step_us:
        return "middle"
    # Whole days that run from one step after midnight to midnight.
    whole_days = (at_us[-1] - at_us[0] + step_us) % DAY_US in (0, _HOUR_US, DAY_US - _HOUR_US)
    long_enough = at_us[-1] - at_us[0] + step_us >= DAY_US - _HOUR_US
    return "end" if local_us == step_us and whole_days and long_enough else None


def _lengths_s(at_us: Integers, step_us: int, found: Spacing, *, vary: bool) -> Floats:
    """Return the usual step for each row, or less if the next comes sooner."""
    lengths_s = np.full(at_us.size, step_us / SECOND_US)
    steps = np.diff(at_us)
    odd = np.flatnonzero(steps != step_us)
    if not odd.size:
        return lengths_s
    if vary:
        # A long run of another step is a change of the meter's interval, not a row of gaps.
        breaks = np.flatnonzero((np.diff(odd) > 1) | (np.diff(steps[odd]) != 0)) + 1
        firsts, lasts = np.append(0, breaks), np.append(breaks, odd.size) - 1
        for run in np.flatnonzero((lasts - firsts >= _STEADY_ROWS) & (steps[odd[firsts]] > 0)):
            first, last = odd[firsts[run]], odd[lasts[run]]
            ends_log = last + 2 == at_us.size
            lengths_s[first : last + 1 + ends_log] = steps[first] / SECOND_US
            found.notes.append(f"Some of the log is in rows of {_spelt(steps[first])}.")
    early = odd[(steps[odd] > 0) & (steps[odd] < 0.7 * step_us)]
    lengths_s[early] = steps[early] / SECOND_US
    return lengths_s


def _spelt(length_us: int) -> str:
    for unit, size_s in (("h", 3600), ("min", 60)):
        if length_us % (size_s * SECOND_US) == 0:
            return f"{length_us // (size_s * SECOND_US)} {unit}"
    return f"{length_us / SECOND_US:.4g} s"
