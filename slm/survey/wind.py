"""Reads an anemometer's log, against which blasts are screened."""

import re
from collections.abc import Callable
from datetime import datetime, tzinfo
from functools import partial
from os import PathLike
from typing import Any

from slm.errors import InputError
from slm.ratings.entry import Evidence, Need, Options
from slm.ratings.impulsive.blast_options import BLAST_THRESHOLD, WIND, WIND_LIMIT, chosen
from slm.ratings.impulsive.screening import BlastList, WindLog, screen_blasts

_M_S_PER_UNIT = {
    r"km[ _/]?(per_)?h(r|our)?|kph": 1 / 3.6,
    r"mph|mi[_/]h": 0.44704,
    r"knots?|kts?|kn": 1852 / 3600,
    r"m[ _/]?(per_)?s(ec)?|mps": 1.0,
}
_SPEED = re.compile(r"wind|gust|speed|^ws(?![a-z])")
_NOT_SPEED = re.compile(r"dir|chill|deg|°|\bmin|_min")
_HIGHEST = re.compile(r"gust|max|peak")


def read_wind(
    path: str | PathLike[str], tz: tzinfo | None = None, date_order: str | None = None
) -> WindLog:
    """Read times and speeds. Gusts are preferred to means, and the heading must show the unit."""
    from slm.io.logs.times import read_times
    from slm.io.tables import read_table

    table = read_table(path)
    headings = [table.heading(column).casefold() for column in range(len(table.columns))]
    speeds = [i for i, text in enumerate(headings) if _SPEED.search(text)]
    speeds = [i for i in speeds if not _NOT_SPEED.search(headings[i])]
    if not speeds:
        raise InputError(f"{table.name}: no column is a wind speed. Head one wind_m_s or wind_kmh.")
    column = next((i for i in speeds if _HIGHEST.search(headings[i])), speeds[0])
    scale = _scale_to_m_s(headings[column])
    if scale is None:
        raise InputError(
            f"{table.name}: the heading {table.heading(column)[:40]!r} gives no unit."
            " Add (m/s), (km/h), (mph) or (knots) to it."
        )
    origin, offset_s = read_times(table, tz=tz, date_order=date_order)
    speed_m_s = scale * table.numbers(column)
    try:
        return WindLog(offset_s, speed_m_s, origin)
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None


def screener(options: Options, origin: datetime | None) -> Callable[..., BlastList]:
    """Return `screen_blasts` as the options set it up. The wind log is read at once."""
    path, tz = options.get(WIND.name), origin.tzinfo if origin else None
    return partial(
        screen_blasts,
        wind=read_wind(path, tz, options.get("date_order")) if path else None,
        threshold_db=chosen(options, BLAST_THRESHOLD),
        wind_limit_m_s=chosen(options, WIND_LIMIT),
    )


def with_wind(evidence: Evidence, options: Options) -> dict[Need, Any]:
    """Return a table's evidence, with its list of blasts screened if there is a wind log."""
    if not options.get(WIND.name):
        return dict(evidence)
    if (events := evidence.get(Need.EVENTS)) is None:
        raise InputError("--wind screens a recording or a list of blasts. Leave it out.")
    return {**evidence, Need.BLASTS: screener(options, events.origin)(events, vetted=True)}


def _scale_to_m_s(heading: str) -> float | None:
    units = _M_S_PER_UNIT.items()
    return next(
        (v for unit, v in units if re.search(rf"(?<![a-z])({unit})(?![a-z])", heading)), None
    )
