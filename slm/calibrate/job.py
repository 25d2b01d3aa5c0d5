"""Which method of calibration was asked for, and carrying it out."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PurePath

from slm.calibrate import data_sheet, sources
from slm.calibrate.editing import Draft, Finding
from slm.calibrate.frames import Frame
from slm.errors import InputError, UsageError
from slm.io.audio import Audio, open_audio
from slm.io.devices import open_input
from slm.meter.calibration import Calibration
from slm.meter.metrics import parse_metrics

_LEVEL_RANGE_DB = (20, 180)


@dataclass(frozen=True, kw_only=True)
class Job:
    """The options of `slm calibrate` that say where a full scale is to come from."""

    recording: str | None = None
    channel: int | None = None
    level_db: float | None = None
    frequency_hz: float | None = None
    reference: str | None = None
    sensitivity: float | None = None
    voltage: str | None = None
    full_scale_db: float | None = None
    device: str | None = None
    sample_rate: int | None = None
    wait_s: float = 60.0

    def __post_init__(self) -> None:
        if len(self.methods) > 1:
            raise UsageError(f"Choose one way to calibrate, not {' and '.join(self.methods)}.")
        if (self.sensitivity is None) != (self.voltage is None):
            raise UsageError("--sensitivity and --full-scale-voltage are needed together.")
        if self.reference is not None and self.recording is None:
            raise UsageError("--reference needs the recording that the other meter measured.")
        if self.recording is not None and _any_given(self.device, self.sample_rate):
            raise UsageError("--device and --rate are for live input; a recording needs neither.")
        if self.level_db is not None:
            _check_level(self.level_db, "--level")
        if self.frequency_hz is not None and not 100 <= self.frequency_hz <= 16_000:
            raise UsageError(f"--frequency {self.frequency_hz:g} is not from 100 to 16000 Hz.")

    @property
    def methods(self) -> list[str]:
        """The ways of calibrating that the options point to."""
        take = self.recording if self.reference is None else None
        given = {
            "a calibrator": (take, self.level_db, self.frequency_hz, self.device, self.sample_rate),
            "--reference": (self.reference,),
            "--sensitivity": (self.sensitivity, self.voltage),
            "--full-scale": (self.full_scale_db,),
        }
        return [method for method, values in given.items() if _any_given(*values)]

    def run(
        self, draft: Draft, warn: sources.Warn, show: Callable[[Frame, float], None]
    ) -> dict[int, Finding]:
        """Return the full scale of each channel. `show` follows a live tone as it settles."""
        channel = self.channel or 1
        if self.full_scale_db is not None:
            return {channel: Finding(Calibration(self.full_scale_db).offset_db, "stated")}
        if self.sensitivity is not None and self.voltage is not None:
            level = data_sheet.full_scale_db(self.sensitivity, data_sheet.peak_volts(self.voltage))
            figures = f"{self.sensitivity:g} mV/Pa, {self.voltage}"
            return {channel: Finding(level, "sensitivity", figures)}
        if self.recording is None:
            with open_input(self.device, sample_rate=self.sample_rate, channel=channel) as live:
                tone = sources.tone_from_device(live, self.frequency_hz, self.wait_s, show)
            return {channel: draft.from_tone(channel, tone, self.level_db, live.name)}
        with open_audio(self.recording) as audio:
            findings = self._from_recording(audio, draft, warn)
        for warning in audio.warnings:
            warn(f"{audio.source}: {warning}")
        return findings

    def _from_recording(self, audio: Audio, draft: Draft, warn: sources.Warn) -> dict[int, Finding]:
        channels, name = audio.select(self.channel), PurePath(audio.source).name
        if self.reference is None:
            tones = sources.tones_in_recording(audio, channels, self.frequency_hz, warn)
            return {n: draft.from_tone(n, tone, self.level_db, name) for n, tone in tones.items()}
        metric, reading_db = _reading(self.reference)
        if len(channels) > 1:
            raise InputError("it has several channels. Say with --channel which one to calibrate.")
        (channel,) = channels
        level_db = sources.uncalibrated_level(audio, channel, metric, draft.response(channel), warn)
        source = f"{metric} of {name}"
        return {channel: Finding(reading_db - level_db, "reference", source, reading_db)}


def _any_given(*values: object) -> bool:
    return any(value is not None for value in values)


def _check_level(level_db: float, option: str) -> None:
    lowest, highest = _LEVEL_RANGE_DB
    if not lowest <= level_db <= highest:
        raise UsageError(f"{option} {level_db:g} is not a level from {lowest} to {highest} dB.")


def _reading(text: str) -> tuple[str, float]:
    """Return the metric and the level in text such as LCeq=78.2, or 73.5 for LAeq."""
    name, _, number = text.rpartition("=")
    (metric,) = parse_metrics([name or "LAeq"])
    try:
        level_db = float(number.lower().strip().removesuffix("db").replace(",", "."))
    except ValueError as error:
        raise UsageError(f"--reference {text[:40]!r} is not a reading. Write LAeq=73.5.") from error
    if metric.kind == "crest":
        raise UsageError(f"{metric.name} is the same at any gain. Give a level, such as LAeq.")
    _check_level(level_db, "--reference")
    return metric.name, level_db
