"""`slm.read_log`."""

from datetime import datetime, tzinfo

from slm.errors import InputError
from slm.survey.clock import Clock
from slm.survey.table_evidence import Paths, TableEvidence, read_evidence


def read_log(
    source: Paths,
    *,
    tz: tzinfo | str | None = None,
    channel: int | None = None,
    start: datetime | str | None = None,
    sheet: str | int | None = None,
    read_as: str | None = None,
    time_column: str | int | None = None,
    level_column: str | int | None = None,
    date_order: str | None = None,
    stamps: str | None = None,
    log_interval: float | None = None,
    band_weighting: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
) -> TableEvidence:
    """Read any meter's log, a typed spectrum or a list of events, as `slm rate` does.

    Each option overrides what the reader would decide; the result's `notes` say what it decided.

    Parameters
    ----------
    source : path, or list of them
        Text, a workbook, Parquet or JSON. Several are logs of one microphone, and are joined.
    tz : str, optional
        The local time zone, such as "Europe/Berlin".
    channel : int, optional
        Counted from 1. Needed when there is more than one.
    start : datetime or str, optional
        The start of a log without dates.
    sheet, time_column, level_column : str or int, optional
        By name, or counted from 1. Separate columns of dates and times are "Date,Time".
    read_as : {"spectrum", "log", "events"}, optional
    date_order : {"dmy", "mdy", "ymd"}, optional
    stamps : {"start", "middle", "end"}, optional
        Where in its interval a row is stamped.
    log_interval : float, optional
        The length of each row in seconds.
    band_weighting : {"A", "B", "C", "D", "Z"}, optional
        The weighting that the bands have. It is taken off.
    delimiter : {"comma", "semicolon", "tab", "space", "bar"}, optional
    decimal : {"point", "comma"}, optional

    Returns
    -------
    TableEvidence
        With `history`, `spectrum`, `spectrum_history` or `events` for the functions of
        `slm.ratings`, and `unit`, `notes`, `warnings` and `to_dataframe()`.

    Examples
    --------
    >>> log = read_log("examples/meter-log.csv", tz="Europe/Berlin")
    >>> log.history
    <LevelHistory: 192 rows of LAeq, LAFmax, LAF90>
    """
    options = {
        "sheet": sheet,
        "read_as": read_as,
        "time_column": time_column,
        "level_column": level_column,
        "date_order": date_order,
        "stamps": stamps,
        "log_interval": log_interval,
        "band_weighting": band_weighting,
        "delimiter": delimiter,
        "decimal": decimal,
    }
    clock = Clock.of(start=start, tz=tz)
    found = read_evidence(source, options, clock.zone, channel=channel, start=clock.start)
    if len(found) > 1:
        names = dict.fromkeys(f"{each.source} (channel {each.channel})" for each in found[:2])
        raise InputError(
            f"There are {len(found)} series, which are never mixed: {', '.join(names)}"
            f"{', ...' * (len(found) > 2)}. Choose one with channel, sheet or level_column."
        )
    return found[0]
