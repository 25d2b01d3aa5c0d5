"""Turns what was measured into the tables of a profile."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np

from slm.bands import AUDIO_RANGE_HZ
from slm.calibrate.tone import SteadyTone
from slm.dsp.correction import Response, correction_error_db, design_correction
from slm.errors import InputError
from slm.io.profile import PROFILE_VERSION, ChannelProfile, DriftCheck, Profile
from slm.io.settings_file import check_settings
from slm.meter.calibration import FULL_SCALE_RANGE_DB

USUAL_LEVEL_DB = 94.0
DEFAULT_MAX_DRIFT_DB = 0.5

_USUAL_FULL_SCALES_DB = (85, 165)
_PROMISED_ERROR_DB = 0.2
_OF_THE_MICROPHONE = {"noise_floor_db", "max_boost_db", "response_source", "response"}


@dataclass(frozen=True)
class Finding:
    """One channel's full scale and how it was found. The fields are a profile's, but for `tone`."""

    full_scale_db: float
    method: str
    source: str | None = None
    level_db: float | None = None
    tone: SteadyTone | None = None


@dataclass
class Draft:
    """A profile that is being made or changed.

    Attributes
    ----------
    tables : dict
        By channel; at first those of an existing profile.
    microphone : dict
        The response, the limit on boost and the noise floor, as far as they were given this time.
    """

    tables: dict[int, ChannelProfile] = field(default_factory=dict)
    microphone: Mapping[str, Any] = field(default_factory=dict)

    def response(self, channel: int) -> Response | None:
        """Return the response that the meter will correct on a channel."""
        return self._table(channel, full_scale_db=FULL_SCALE_RANGE_DB[0]).microphone_response()

    def from_tone(
        self, channel: int, tone: SteadyTone, level_db: float | None, source: str
    ) -> Finding:
        """Return the full scale with which the meter, correction and all, reads a calibrator."""
        old, response = self.tables.get(channel), self.response(channel)
        if level_db is None:
            before = old.level_db if old and old.method == "calibrator" else None
            level_db = before or USUAL_LEVEL_DB
        gain_db = float(response.correction_db(tone.frequency_hz)) if response else 0.0
        return Finding(level_db - tone.level_db - gain_db, "calibrator", source, level_db, tone)

    def calibrate(self, channel: int, finding: Finding) -> None:
        """Give a channel a new full scale. Checks of the old one no longer apply."""
        lowest, highest = FULL_SCALE_RANGE_DB
        if not lowest <= finding.full_scale_db <= highest:
            raise InputError(
                f"That gives a full scale of {finding.full_scale_db:.1f} dB, which makes no sense."
                " Check the figures, their units and the channel."
            )
        self.tables[channel] = self._table(
            channel,
            full_scale_db=round(finding.full_scale_db, 3),
            method=finding.method,
            source=finding.source,
            created=_now(),
            level_db=finding.level_db,
            frequency_hz=finding.tone and round(finding.tone.frequency_hz, 1),
        )

    def amend(self, channel: int) -> None:
        """Change what is known of a channel's microphone, and keep its sensitivity as measured."""
        old = self.tables[channel]
        values = old.model_dump(exclude=_OF_THE_MICROPHONE)
        for sign, response in ((1, old.microphone_response()), (-1, self.response(channel))):
            if response and old.frequency_hz:
                values["full_scale_db"] += sign * float(response.correction_db(old.frequency_hz))
        values["full_scale_db"] = round(values["full_scale_db"], 3)
        self.tables[channel] = self._table(channel, **values)

    def check(self, channel: int, finding: Finding, limit_db: float) -> DriftCheck:
        """Note and return how far a channel has drifted."""
        old = self.tables[channel]
        drift_db = round(old.full_scale_db - finding.full_scale_db, 2) + 0.0
        check = DriftCheck(time=_now(), drift_db=drift_db, limit_db=limit_db, source=finding.source)
        self.tables[channel] = old.model_copy(update={"checks": [*old.checks, check]})
        return check

    def profile(self) -> Profile:
        """Return the profile as it now stands."""
        return Profile(format_version=PROFILE_VERSION, channel=self.tables)

    def _table(self, channel: int, **values: Any) -> ChannelProfile:
        old = self.tables.get(channel)
        kept = old.model_dump(include=_OF_THE_MICROPHONE) if old else {}
        return check_settings({**kept, **self.microphone, **values}, ChannelProfile, "the profile")


def cautions(table: ChannelProfile) -> Iterator[str]:
    """Yield what a user should know of a calibration."""
    if not _USUAL_FULL_SCALES_DB[0] <= table.full_scale_db <= _USUAL_FULL_SCALES_DB[1]:
        yield (
            f"A full scale of {table.full_scale_db:.1f} dB is unusual; most lie from 100 to 140 dB."
            " Check the figures, and that a calibrator was fully on the microphone."
        )
    if not (response := table.microphone_response()):
        return
    hz, (low, high) = np.array(response.frequencies_hz), AUDIO_RANGE_HZ
    if hz[0] > 1.05 * low or hz[-1] < 0.95 * high:
        yield f"The response covers {hz[0]:g} to {hz[-1]:g} Hz, and is taken as level beyond."
    limited = hz[
        (np.negative(response.levels_db) > response.max_boost_db) & (hz >= low) & (hz <= high)
    ]
    if limited.size:
        sides = [part for part in (limited[limited < 1000], limited[limited >= 1000]) if part.size]
        where = " and ".join(f"{part[0]:.0f} to {part[-1]:.0f} Hz" for part in sides)
        yield (
            f"The boost is limited to {response.max_boost_db:g} dB, so levels read low from"
            f" {where}. --max-boost changes the limit."
        )
    error_db = correction_error_db(response, design_correction(response, 48000), 48000)
    if error_db > _PROMISED_ERROR_DB:
        yield f"The response is too jagged to follow within {error_db:.1f} dB. Smooth it first."


def _now() -> datetime:
    return datetime.now().astimezone().replace(microsecond=0)
