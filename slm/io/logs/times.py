"""Puts the rows of one or more tables on one clock."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cached_property

import numpy as np

from slm.errors import InputError
from slm.io.logs import dates, zones
from slm.io.logs.choices import Choices
from slm.io.logs.time_columns import Times, find_times
from slm.io.tables import Table
from slm.io.tables.stamps import ABSENT, DAY_US, SECOND_US, Stamps
from slm.levels import Floats, Integers
from slm.meter.clock import UNDATED, find_zone


@dataclass(frozen=True)
class Placed:
    """The times of a table's rows.

    Attributes
    ----------
    at_us : ndarray
        Microseconds from 1970: in UTC if there is a zone, and else on the wall clock. Without
        `on_clock`, they count from the beginning of the table.
    """

    at_us: Integers
    on_clock: bool = False
    zone: tzinfo | None = None
    duration_s: Floats | None = None
    warnings: list[str] = field(default_factory=list)

    def time_at(self, at_us: int) -> datetime | None:
        """Return one of these times as a clock time."""
        time = dates.as_datetime(at_us) if self.on_clock else None
        return time.replace(tzinfo=UTC).astimezone(self.zone) if time and self.zone else time


def read_times(
    table: Table, tz: tzinfo | str | None = None, date_order: str | None = None
) -> tuple[datetime | None, Floats]:
    """Return the earliest time in a table, or None without a clock, and the seconds to each row."""
    choices = Choices(zone=None if tz is None else find_zone(tz), date_order=date_order)
    times = find_times(table, choices)
    if (known := times.known) is None or not len(table):
        raise InputError(f"{table.name}: there are no times. Add a column of dates and times.")
    if not known.all():
        raise InputError(f"{table.where(int(known.argmin()))}: there is no time. Correct the row.")
    orders = date_orders([times], choices, table.name, continuous=True)
    if len(orders) > 1:
        raise InputError(f"{table.name}: {order_doubt([times], orders)}")
    placed = place([times], [table.name], choices, orders[0], runs_on=True)[0]
    first_us = int(placed.at_us.min()) if placed.on_clock else 0
    return placed.time_at(first_us), (placed.at_us - first_us) / SECOND_US


def date_orders(
    tables: Sequence[Times], choices: Choices, name: str, *, continuous: bool
) -> list[str]:
    """Return the orders of day and month that the dates may have; [""] if they are plain."""
    stamps = [s for times in tables if (s := _dated(times)) is not None]
    if not any(np.any((s.date < 0) & (s.date != ABSENT)) for s in stamps):
        return [""]
    if choices.date_order:
        return [choices.date_order]
    orders = dates.possible_orders(stamps, name, continuous=continuous)
    return [order for order in orders if any(t.order == order for t in tables)] or orders


def open_dates(tables: Sequence[Times]) -> list[int]:
    """Return the dates that can be read in more than one order."""
    stamps = [s for times in tables if (s := _dated(times)) is not None]
    codes = {int(code) for s in stamps for code in dates.distinct(s.date)[0] if ABSENT < code < 0}
    return sorted(codes, reverse=True)


def order_doubt(tables: Sequence[Times], orders: list[str]) -> str:
    """Return the words for an order of day and month that the dates do not settle."""
    example = next((c for c in open_dates(tables) if -c // 10**6 != -c // 10**4 % 100), None)
    return (
        f"dates such as {dates.spelt(example or open_dates(tables)[0])} could be"
        f" {' or '.join(dates.ORDER_NAMES[order] for order in orders)}."
        f" Give --date-order {' or '.join(orders)}."
    )


def place(
    tables: Sequence[Times], names: Sequence[str], choices: Choices, order: str, *, runs_on: bool
) -> list[Placed]:
    """Return the times of tables from one meter, in which every row has a time.

    With `runs_on`, a time of day that falls back belongs to the next day.
    """
    walls = [_wall(t, n, choices, order, runs_on) for t, n in zip(tables, names, strict=True)]
    local = [w for w, t in zip(walls, tables, strict=True) if w and not w.zoned and not t.zone]
    meter_zone, warnings = choices.zone, []
    skipped = [zones.first_skipped(wall.wall_us, meter_zone) for wall in local if meter_zone]
    if choices.zone and any(skipped):
        first = dates.as_datetime(min(wall.wall_us.min() for wall in local))
        meter_zone = timezone(choices.zone.utcoffset(first) or timedelta())
        warnings.append(
            f"The log has rows at {min(filter(None, skipped))}, which the clocks of"
            f" {choices.zone} skipped. So the meter's clock was taken to stay on {meter_zone}."
        )
    placed = [
        _placed(times, wall, meter_zone, name, order)
        for times, wall, name in zip(tables, walls, names, strict=True)
    ]
    shown = choices.zone or _own_zone(placed, walls, names[0])
    if shown == UTC and not choices.zone:
        warnings.append(
            "The log's times are in UTC, and so are its days; give --tz for local ones."
        )
    return [replace(p, zone=p.zone and shown, warnings=[*p.warnings, *warnings]) for p in placed]


@dataclass(frozen=True)
class _Wall:
    wall_us: Integers
    zone_s: Integers

    @cached_property
    def zoned(self) -> bool:
        return bool(self.zone_s.size and self.zone_s.max() != ABSENT)

    @cached_property
    def undated(self) -> bool:
        return dates.as_datetime(self.wall_us.min()).year == UNDATED.year


def _dated(times: Times) -> Stamps | None:
    has_dates = times.stamps is not None and np.any(times.stamps.date != ABSENT)
    return times.stamps if has_dates else times.began


def _wall(times: Times, name: str, choices: Choices, order: str, runs_on: bool) -> _Wall | None:
    stamps, began = times.stamps, times.began
    if stamps is None:
        if choices.start or began is None or began.clock_us[0] == ABSENT:
            return None
        stamps = began
    if not stamps.date.size:
        return None
    if stamps.date[0] == ABSENT:
        stated = began.date[0] if began is not None else ABSENT
        day = choices.start.date() if choices.start else UNDATED
        code = stated if stated != ABSENT and not choices.start else dates.date_code(day)
        clock_us = dates.with_midnights(stamps.clock_us) if runs_on else stamps.clock_us
        stamps = replace(stamps, date=np.full_like(stamps.date, code), clock_us=clock_us)
    elif choices.start:
        raise InputError(f"{name}: the table has its own dates. Leave out --start.")
    wall = _Wall(dates.wall_clock_us(stamps, order, name), stamps.zone_s)
    if wall.zoned and (stamps.zone_s.min() == ABSENT or np.abs(stamps.zone_s).max() > 15 * 3600):
        raise InputError(f"{name}: not all times have a true offset from UTC. Write all alike.")
    return wall


def _placed(times: Times, wall: _Wall | None, zone: tzinfo | None, name: str, order: str) -> Placed:
    elapsed_us = np.zeros(1, dtype=np.int64)
    if times.stamps is None and times.elapsed_s is not None:
        elapsed_us = np.rint(times.elapsed_s * SECOND_US).astype(np.int64)
    if wall is None:
        at_us = elapsed_us if times.stamps is None else times.stamps.date
        return Placed(at_us, duration_s=times.duration_s)
    zone, warnings = None if wall.undated else times.zone or zone, list[str]()
    at_us = wall.wall_us
    if wall.zoned and not wall.undated:
        at_us, zone = at_us - wall.zone_s * SECOND_US, UTC
    elif zone:
        at_us, warnings = zones.to_instants(at_us, zone)
    duration_s = times.duration_s
    if times.ends is not None and times.stamps is not None:
        lengths_s = _lengths_s(times.ends, wall, at_us, zone, order, name)
        duration_s = lengths_s if duration_s is None or not np.any(duration_s > 0) else duration_s
    return Placed(at_us if times.stamps else at_us + elapsed_us, True, zone, duration_s, warnings)


def _lengths_s(
    ends: Stamps, starts: _Wall, at_us: Integers, zone: tzinfo | None, order: str, name: str
) -> Floats:
    """Return the time from each start to its end, which may give only the time of day."""
    dated = ends.date != ABSENT
    wall_us = starts.wall_us + (ends.clock_us - starts.wall_us - 1) % DAY_US + 1
    wall_us[dated] = dates.wall_clock_us(ends[dated], order or "dmy", name)
    if starts.zoned:
        end_us = wall_us - np.where(ends.zone_s == ABSENT, starts.zone_s, ends.zone_s) * SECOND_US
    else:
        end_us = zones.to_instants(wall_us, zone)[0] if zone else wall_us
    lengths_s = (end_us - at_us) / SECOND_US
    # Meters write the end of a minute as 59 seconds, or of an hour as 59 minutes.
    steps_s = np.diff(at_us, append=at_us[-1]) / SECOND_US
    for short_s in (1, 60):
        if np.mean(steps_s - lengths_s == short_s) > 0.5 and np.median(lengths_s) > 8 * short_s:
            lengths_s = lengths_s + short_s
    return np.where(dated | (ends.clock_us != ABSENT), lengths_s, np.nan)


def _own_zone(placed: list[Placed], walls: list[_Wall | None], name: str) -> tzinfo | None:
    """Return the zone that the tables themselves show."""
    pairs = [
        (p.at_us[: w.wall_us.size], w) for p, w in zip(placed, walls, strict=True) if p.zone and w
    ]
    if not pairs:
        return None
    instants_us = np.concatenate([at_us for at_us, _ in pairs])
    walls_us = np.concatenate([wall.wall_us for _, wall in pairs])
    offsets_s = np.rint((walls_us - instants_us) / (900 * SECOND_US)).astype(np.int64) * 900
    return zones.zone_of_offsets(instants_us, offsets_s)
