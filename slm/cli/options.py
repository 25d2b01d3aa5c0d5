"""Options that several commands share, so that each has one name, unit and explanation."""

import re
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from slm.errors import UsageError
from slm.meter.clock import read_duration

if TYPE_CHECKING:
    from slm.meter.settings import Settings

CALIBRATION, WHAT, CLOCK, OUTPUT = "Calibration", "What to measure", "Clock", "Output"

_NUMBER = r"(\d{1,9}(?:\.\d{0,9})?|\.\d{1,9})"
_FREQUENCY = rf"{_NUMBER} ?(k?)(?:hz)?"
_LIMIT = re.compile(
    r"([\w.-]+) *(?:, *([\w. ]+?) *)?> *(-?\d{1,3}(?:[.,]\d{1,3})?) *(?:db[ac]?)?", re.I | re.A
)


class Format(StrEnum):
    """How results are printed."""

    TABLE = "table"
    JSON = "json"
    CSV = "csv"


FormatOption = Annotated[
    Format,
    typer.Option(
        "--format", case_sensitive=False, help="How to print the results.", rich_help_panel=OUTPUT
    ),
]
Overwrite = Annotated[
    bool,
    typer.Option("--overwrite", help="Replace output files that exist.", rich_help_panel=OUTPUT),
]
Log = Annotated[
    Path | None,
    typer.Option(
        "--log",
        metavar="FILE",
        help="Write the intervals to this .csv, .jsonl or .parquet file as they end, and do not"
        " print them.",
        rich_help_panel=OUTPUT,
    ),
]
FullScale = Annotated[
    float | None,
    typer.Option(
        "--full-scale",
        metavar="DB",
        help="The [bold]peak[/bold] sound pressure level at which the audio clips (a sample of"
        " 1.0). If the loudest clean sine is 120 dB, give 123. Overrides a profile and the"
        " file's metadata.",
        rich_help_panel=CALIBRATION,
    ),
]
CalibrationFile = Annotated[
    Path | None,
    typer.Option(
        "--calibration",
        metavar="FILE",
        help="A profile from slm calibrate.",
        rich_help_panel=CALIBRATION,
    ),
]
Channel = Annotated[
    int | None,
    typer.Option(
        "--channel", metavar="N", min=1, help="One channel, counted from 1.", rich_help_panel=WHAT
    ),
]
Metrics = Annotated[
    str | None,
    typer.Option(
        "--metrics",
        metavar="LIST",
        help="Such as LAeq,LCpeak,LAF90: L, a weighting (A B C D Z), then eq, E, peak or crest,"
        " or F, S or I with max, min, eq or a percentage. Also LAFT3eq and LAFT5eq.",
        rich_help_panel=WHAT,
    ),
]
Bands = Annotated[
    int | None,
    typer.Option(
        "--bands", metavar="N", help="Bands per octave: 1, 2, 3, 6, 12 or 24.", rich_help_panel=WHAT
    ),
]
BandMetrics = Annotated[
    str | None,
    typer.Option(
        "--band-metrics",
        metavar="LIST",
        help="What to measure in each band, such as LZeq,LZFmax,LAF90. Default: LZeq.",
        rich_help_panel=WHAT,
    ),
]
BandRange = Annotated[
    str | None,
    typer.Option(
        "--band-range",
        metavar="LOW-HIGH",
        help="The lowest and highest band in Hz, such as 6.3-10k. Default: 20-20k.",
        rich_help_panel=WHAT,
    ),
]
Interval = Annotated[
    str | None,
    typer.Option(
        "--interval",
        metavar="TIME",
        help="Also give levels for each interval, such as 100ms, 1s, 15min or 1h.",
        rich_help_panel=WHAT,
    ),
]
ZCorner = Annotated[
    str | None,
    typer.Option(
        "--z-corner",
        metavar="HZ",
        help="The high-pass that keeps DC out of Z levels; 'off' for blasts. Default: 0.5.",
        rich_help_panel=WHAT,
    ),
]


def parse_duration(text: str, option: str) -> float:
    """Return the seconds in text such as 125ms, 10s, 15min, 1h or 7d. A bare number is seconds."""
    if (seconds := read_duration(text)) is None:
        raise UsageError(
            f"{option} {text!r} is not a length of time. Write 100ms, 1s, 15min or 1h."
        )
    return seconds


def parse_frequency(text: str, option: str) -> float:
    """Return the hertz in text such as 6.3, 50Hz or 12.5k."""
    if not (match := re.fullmatch(_FREQUENCY, text.strip().lower(), re.ASCII)):
        raise UsageError(f"{option} {text!r} is not a frequency. Write 6.3, 50Hz or 12.5k.")
    return float(match[1]) * (1000 if match[2] else 1)


def parse_band_range(text: str) -> tuple[float, float]:
    """Return the two frequencies in text such as 6.3-10k."""
    ends = re.split("[-:,]", text)
    if len(ends) != 2:
        raise UsageError(f"--band-range {text!r} needs two frequencies, such as 6.3-10k.")
    return parse_frequency(ends[0], "--band-range"), parse_frequency(ends[1], "--band-range")


def split_limit(text: str) -> tuple[str, float | None, float]:
    """Return the name, the window in seconds and the level in text such as LAeq,15min>100."""
    if len(text) > 80 or not (match := _LIMIT.fullmatch(text.strip())):
        raise UsageError(
            f'--limit {text[:80]!r} is not a limit. Write "LAeq,15min>100" or "LCpeak>135", with'
            " the quotes: without them a shell takes > for a file to write."
        )
    name, window, level = match.groups()
    window_s = None if window is None else parse_duration(window, "The window of --limit")
    return name, window_s, float(level.replace(",", "."))


def parse_z_corner(text: str | None) -> float:
    """Return the hertz that --z-corner stands for."""
    from slm.dsp.weighting import DEFAULT_Z_CORNER_HZ

    if text is None:
        return DEFAULT_Z_CORNER_HZ
    return 0.0 if text.lower() == "off" else parse_frequency(text, "--z-corner")


def meter_settings(
    *,
    metrics: str | None = None,
    bands: int | None = None,
    band_metrics: str | None = None,
    band_range: str | None = None,
    interval: str | None = None,
    z_corner: str | None = None,
) -> "Settings":
    """Return the checked settings that these options stand for."""
    from slm.meter.settings import Settings

    return Settings.of(
        metrics=metrics,
        bands=bands,
        band_metrics=band_metrics,
        band_range_hz=None if band_range is None else parse_band_range(band_range),
        interval_s=None if interval is None else parse_duration(interval, "--interval"),
        z_corner_hz=parse_z_corner(z_corner),
    )
