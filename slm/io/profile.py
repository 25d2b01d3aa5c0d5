"""Calibration profiles: versioned TOML, with a table for each channel."""

import json
import os
from datetime import datetime
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, PrivateAttr, field_validator, model_validator

from slm.dsp.correction import DEFAULT_MAX_BOOST_DB, Response
from slm.errors import InputError, OutputError
from slm.io.output import writing
from slm.io.settings_file import read_settings
from slm.io.text import printable
from slm.meter.calibration import FULL_SCALE_RANGE_DB, Calibration

PROFILE_VERSION = 1
MOST_BOOST_DB = 40.0
MOST_RESPONSE_DB = 150.0

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class DriftCheck(_Table):
    """A later check of a calibration. With a positive drift, the chain had come to read high."""

    time: datetime
    drift_db: Number
    limit_db: Number
    source: str | None = None

    @property
    def passed(self) -> bool:
        """The drift is within the limit."""
        return abs(self.drift_db) <= self.limit_db


class ChannelProfile(_Table):
    """The calibration of one channel, and how it was found."""

    full_scale_db: Annotated[Number, Field(ge=FULL_SCALE_RANGE_DB[0], le=FULL_SCALE_RANGE_DB[1])]
    method: str | None = None
    source: str | None = None
    created: datetime | None = None
    level_db: Number | None = None
    frequency_hz: Number | None = None
    noise_floor_db: Annotated[Number, Field(ge=-30, le=120)] | None = None
    max_boost_db: Annotated[Number, Field(ge=0, le=MOST_BOOST_DB)] | None = None
    response_source: str | None = None
    response: list[tuple[Number, Number]] | None = None
    checks: list[DriftCheck] = Field(default_factory=list)

    @field_validator("response")
    @classmethod
    def _check_response(cls, points: list[tuple[float, float]] | None) -> Any:
        if points is None:
            return None
        frequencies = [0.0, *(frequency for frequency, _ in points)]
        if len(points) < 2 or any(low >= high for low, high in pairwise(frequencies)):
            raise ValueError("give two or more [hertz, dB] pairs, with rising frequencies above 0")
        if any(abs(level) > MOST_RESPONSE_DB for _, level in points):
            raise ValueError(f"levels must be within {MOST_RESPONSE_DB:g} dB of 0")
        return points

    def microphone_response(self) -> Response | None:
        """Return the response to be corrected, if there is one."""
        if not self.response:
            return None
        frequencies, levels = zip(*self.response, strict=True)
        boost = DEFAULT_MAX_BOOST_DB if self.max_boost_db is None else self.max_boost_db
        return Response(frequencies, levels, boost)


class Profile(_Table):
    """The calibrations of a recording chain, by channel number."""

    format_version: Annotated[int, Field(strict=True)]
    channel: Annotated[dict[Annotated[int, Field(ge=1)], ChannelProfile], Field(min_length=1)]
    _name: str = PrivateAttr("the profile")

    @model_validator(mode="before")
    @classmethod
    def _check_version(cls, content: Any) -> Any:
        # First of all, since another version's keys would be reported as mistakes.
        version = content.get("format_version") if isinstance(content, dict) else None
        if isinstance(version, int) and version != PROFILE_VERSION:
            raise ValueError(
                f"format_version = {version}: this slm reads version {PROFILE_VERSION}. Update slm,"
                " or calibrate again"
            )
        return content

    def of_channel(self, channel: int) -> ChannelProfile:
        """Return one channel's table. Another channel's is never used in its place."""
        if channel not in self.channel:
            raise InputError(
                f"{self._name} has no calibration for channel {channel}, only for"
                f" {', '.join(map(str, self.channel))}. Choose one with --channel, or calibrate it."
            )
        return self.channel[channel]

    def calibration(self, channel: int) -> Calibration:
        """Return what the meter needs for one channel."""
        table = self.of_channel(channel)
        response, source = table.microphone_response(), f"profile {self._name}"
        source += ", with microphone response" if response else ""
        return Calibration(table.full_scale_db, source, response, table.noise_floor_db)

    def to_toml(self) -> str:
        """Return the text of the profile's file."""
        lines = [
            "# slm calibration profile. It holds only while the microphone and gain stay the same.",
            "# full_scale_db is the peak sound pressure level that a sample of 1.0 stands for.",
            f"format_version = {self.format_version}",
        ]
        for number, table in sorted(self.channel.items()):
            lines += ["", f"[channel.{number}]", *_assignments(table)]
            for check in table.checks:
                lines += ["", f"[[channel.{number}.checks]]", *_assignments(check)]
        return "\n".join(lines) + "\n"


def read_profile(path: str | PathLike[str]) -> Profile:
    """Read and check a profile."""
    profile = read_settings(path, Profile)
    profile._name = str(path)
    return profile


def load_calibration(path: str | PathLike[str], *, channel: int = 1) -> Calibration:
    r"""Return one channel of a profile that `slm calibrate` wrote, for `Meter(calibration=...)`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "mic.toml")
    ...     _ = path.write_text("format_version = 1\nchannel.1.full_scale_db = 123.0")
    ...     load_calibration(path).full_scale_db
    123.0
    """
    return read_profile(path).calibration(channel)


def write_profile(profile: Profile, path: str | PathLike[str]) -> None:
    """Write a profile. One that is there is replaced only once the new one is whole."""
    target = Path(path).resolve()
    draft = target.with_name(f"{target.name}.{os.getpid()}.part")
    with writing(path):
        if target.suffix.lower() == ".json" or (target.exists() and not target.is_file()):
            raise OutputError(f"{path}: a profile is a TOML file. Give a name such as mic.toml.")
        try:
            draft.write_text(profile.to_toml(), encoding="utf-8")
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def _assignments(table: _Table) -> list[str]:
    values = table.model_dump(exclude_none=True, exclude={"checks"})
    return [f"{key} = {_toml(value)}" for key, value in values.items()]


def _toml(value: Any) -> str:
    if isinstance(value, datetime):
        return value.isoformat(timespec="seconds")
    if isinstance(value, list):
        return "".join(["[  # hertz, dB\n", *(f"    {list(point)},\n" for point in value), "]"])
    return json.dumps(printable(value) if isinstance(value, str) else value, ensure_ascii=False)
