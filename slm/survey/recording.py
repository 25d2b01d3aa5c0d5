"""Measures one recording from start to end."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from os import PathLike

from slm.errors import InputError
from slm.io.audio import Audio, open_audio
from slm.io.bext import read_bext
from slm.io.csv_log import LogRows
from slm.io.full_scale import CalibrationChoice
from slm.meter.intervals import Intervals
from slm.meter.meter import meter_for
from slm.meter.result import Result
from slm.meter.settings import Settings, Setup

Log = Callable[[Sequence[LogRows]], None]
Progress = Callable[[float], None]


@dataclass(frozen=True)
class Request:
    """What the user asked of every input."""

    settings: Settings
    calibration: CalibrationChoice = field(default_factory=CalibrationChoice)
    channel: int | None = None
    start: datetime | None = None


def measure_recording(
    source: str | PathLike[str],
    request: Request,
    *,
    log: Log | None = None,
    progress: Progress | None = None,
) -> list[Result]:
    """Return a result for each channel. With `log`, intervals go there and are not kept."""
    with open_audio(source) as audio:
        return measure_audio(audio, request, log=log, progress=progress)


def measure_audio(
    audio: Audio, request: Request, *, log: Log | None = None, progress: Progress | None = None
) -> list[Result]:
    """Measure open audio. `progress` is given the share of it that is done."""
    channels = audio.select(request.channel)
    start, start_source = (request.start, "option") if request.start else _own_start(audio)
    calibrations = [request.calibration.resolve(channel, audio) for channel in channels]
    meters = [
        meter_for(Setup(audio.sample_rate, request.settings, calibration, start, audio.clip_level))
        for calibration in calibrations
    ]

    def write(tables: list[Intervals]) -> None:
        rows = zip(tables, channels, calibrations, strict=True)
        if log:
            log([LogRows(table, audio.source, channel, c.unit) for table, channel, c in rows])

    done = 0
    for block in audio.blocks(channels):
        for meter, samples in zip(meters, block, strict=True):
            meter.process(samples)
        if log:
            write([meter.take_intervals() for meter in meters])
        done += block[0].size
        if progress and audio.frames:
            progress(done / audio.frames)
    if not done:
        raise InputError("the file holds no audio. Check that the recording was saved.")

    results = [
        replace(
            result,
            source=audio.source,
            channel=channel,
            start_source=start_source,
            warnings=(*audio.warnings, *result.warnings),
        )
        for channel, result in zip(channels, (meter.result() for meter in meters), strict=True)
    ]
    if not log:
        return results
    write([r.intervals if request.settings.interval_s else r.as_interval() for r in results])
    return [replace(result, intervals=Intervals()) for result in results]


def _own_start(audio: Audio) -> tuple[datetime | None, str | None]:
    for name, body in audio.chunks:
        if name == b"bext" and (start := read_bext(body, audio.sample_rate).start):
            return start, "bext"
    return None, None
