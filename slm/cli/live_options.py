"""The options that only `slm live` has."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from slm.cli.device_options import INPUT
from slm.cli.options import OUTPUT, WHAT, parse_duration, split_limit
from slm.errors import UsageError

if TYPE_CHECKING:
    from slm.live.limits import Limit
    from slm.live.monitor import Watchlist
    from slm.meter.calibration import Calibration

DISPLAY, LIMITS = "Display", "Limits and dose"
MOST_LIMITS, MOST_WINDOWS = 12, 4

# No sample is this far above full scale, so such a limit can only be meant in dB SPL.
_BEYOND_FULL_SCALE_DB = 20


class Format(StrEnum):
    """How live results are printed."""

    TABLE = "table"
    JSON = "json"
    JSONL = "jsonl"
    CSV = "csv"


class Rotation(StrEnum):
    """When a new log is begun."""

    DAILY = "daily"


def _option(flag: str, metavar: str | None, panel: str, explanation: str, **more: Any) -> Any:
    return typer.Option(flag, metavar=metavar, help=explanation, rich_help_panel=panel, **more)


Duration = Annotated[
    str | None,
    _option("--duration", "TIME", INPUT, "Stop after 10s, 15min or 7d. Default: never."),
]
Interval = Annotated[
    str | None,
    _option(
        "--interval",
        "TIME",
        WHAT,
        "The step of the log and of printed lines. From 1min up it follows the clock. Default: 1s.",
    ),
]
FormatOption = Annotated[
    Format,
    _option(
        "--format",
        "FORMAT",
        OUTPUT,
        "table; json for one document at the end; jsonl or csv for each interval as it ends.",
        case_sensitive=False,
    ),
]
Rotate = Annotated[
    Rotation | None,
    _option("--rotate", "daily", OUTPUT, "Begin a new log at midnight, with the date in its name."),
]
Record = Annotated[
    Path | None,
    _option(
        "--record",
        "DIR",
        OUTPUT,
        "Keep the audio in timed WAV files: all of it, or with --threshold or --above only clips"
        " around events.",
    ),
]
Zone = Annotated[
    str | None,
    _option("--tz", "ZONE", OUTPUT, "Such as Europe/Berlin or UTC. Default: the computer's."),
]
Show = Annotated[
    str, _option("--show", "LEVEL", DISPLAY, "The large reading, such as LAF, LAS or LCS.")
]
Windows = Annotated[
    str, _option("--windows", "LIST", DISPLAY, "The windows of the rolling LAeq and LCeq.")
]
Web = Annotated[bool, _option("--web", None, DISPLAY, "Also show the meter in a browser.")]
WebHost = Annotated[
    str | None,
    _option(
        "--web-host",
        "ADDRESS",
        DISPLAY,
        "0.0.0.0 lets other devices see the page, with a token. Default: 127.0.0.1.",
    ),
]
WebPort = Annotated[
    int | None,
    _option("--web-port", "N", DISPLAY, "0 takes any free port. Default: 8765.", min=0, max=65535),
]
WebToken = Annotated[
    str | None,
    _option(
        "--web-token",
        "TEXT",
        DISPLAY,
        "A token that lasts from run to run. Default: a random one, where one is needed.",
        envvar="SLM_WEB_TOKEN",
    ),
]
Limits = Annotated[
    list[str] | None,
    _option(
        "--limit",
        "LIMIT",
        LIMITS,
        'Such as "LAeq,15min>100" or "LCpeak>135", in quotes. May be repeated.',
    ),
]
Amber = Annotated[float, _option("--amber", "DB", LIMITS, "How far below a limit it turns amber.")]
Dose = Annotated[
    str | None,
    _option("--dose", "LIST", LIMITS, "Workplace dose: any of osha-pel, osha-hc, niosh, lex."),
]
Shift = Annotated[
    str, _option("--shift", "TIME", LIMITS, "The shift to which the dose is projected.")
]


def parse_limit(text: str, amber_db: float) -> "Limit":
    """Return the limit in text such as LAeq,15min>100."""
    from slm.live.limits import Limit
    from slm.meter.metrics import parse_metrics

    name, window_s, level_db = split_limit(text)
    return Limit(parse_metrics([name])[0], window_s, level_db, amber_db)


def watchlist(
    calibration: "Calibration",
    *,
    show: str,
    windows: str,
    limits: list[str],
    amber_db: float,
    dose: str | None,
    shift: str,
) -> "Watchlist":
    """Return what these options ask to have watched."""
    from slm.live.dose import check_rules
    from slm.live.monitor import Watchlist
    from slm.live.rolling import check_window
    from slm.meter.metrics import find_metric

    shown = find_metric(show)
    if shown is None or shown.kind:
        raise UsageError(
            f"--show {show[:40]!r} is not a present level. Give L, a weighting and a detector:"
            " LAF, LAS, LCS, LZF."
        )
    lengths = [parse_duration(part, "--windows") for part in windows.split(",") if part.strip()]
    if len(limits) > MOST_LIMITS or len(lengths) > MOST_WINDOWS:
        raise UsageError(f"Give {MOST_LIMITS} limits and {MOST_WINDOWS} windows at most.")
    wanted = Watchlist(
        shown,
        tuple(map(check_window, lengths)),
        tuple(parse_limit(text, amber_db) for text in limits),
        () if dose is None else check_rules(dose),
        parse_duration(shift, "--shift"),
    )
    if not 60 <= wanted.shift_s <= 86_400:
        raise UsageError(f"--shift {shift!r} cannot be used; give 1min to 24h, such as 8h.")
    if wanted.dose_rules:
        need_calibration(calibration, "--dose")
    for limit in wanted.limits:
        need_calibration(calibration, f"A limit of {limit.level_db:g} dB", limit.level_db)
    return wanted


def need_calibration(calibration: "Calibration", what: str, level_db: float = 999) -> None:
    """Refuse, without a calibration, what would otherwise quietly never be reached."""
    if calibration.full_scale_db is None and level_db >= _BEYOND_FULL_SCALE_DB:
        raise UsageError(
            f"{what} needs true sound pressure levels. Add --calibration with a profile from slm"
            " calibrate, or --full-scale."
        )
