"""The calibration of a recording: from an option, else a profile, else its own metadata."""

import re
from dataclasses import dataclass
from os import PathLike
from pathlib import PurePath
from typing import TYPE_CHECKING

from slm.errors import InputError, UsageError
from slm.io.audio import Audio
from slm.io.bext import read_bext
from slm.meter.calibration import Calibration

if TYPE_CHECKING:
    from slm.io.profile import Profile

# Both as an NTi XL2 writes them.
_IN_TEXT = re.compile(r"0 ?dBFS ?= ?((?:\d{1,3}(?:[.,]\d{1,6})?(?:; )?){1,64}) ?dB ?SPL", re.ASCII)
_IN_NAME = re.compile(r"FS(\d{1,3}(?:\.\d)?)dB\(PK\)", re.ASCII)


@dataclass(frozen=True)
class CalibrationChoice:
    """What the user gave. A full scale overrides the profile's, but not its microphone response."""

    full_scale_db: float | None = None
    profile: "Profile | Calibration | None" = None

    def __post_init__(self) -> None:
        Calibration(self.full_scale_db)

    @classmethod
    def of(
        cls, full_scale_db: float | None, profile: str | PathLike[str] | Calibration | None
    ) -> "CalibrationChoice":
        """Check the options, reading the profile if a path is given."""
        if profile is None or isinstance(profile, Calibration):
            return cls(full_scale_db, profile)
        from slm.io.profile import read_profile

        return cls(full_scale_db, read_profile(profile))

    def resolve(self, channel: int, audio: Audio | None = None) -> Calibration:
        """Return the calibration of one channel of a recording, or of a device or an array."""
        given = self.profile
        if given is not None and not isinstance(given, Calibration):
            given = given.calibration(channel)
        calibration = (given or Calibration()).overridden(self.full_scale_db)
        if calibration.full_scale_db is None and audio:
            return _with_own_full_scale(calibration, audio, channel)
        return calibration


def _with_own_full_scale(calibration: Calibration, audio: Audio, channel: int) -> Calibration:
    bexts = [read_bext(body, audio.sample_rate) for name, body in audio.chunks if name == b"bext"]
    text = "\n".join([*(bext.description for bext in bexts), audio.comment])
    if found := _IN_TEXT.search(text):
        source = "file metadata"
    elif found := _IN_NAME.search(PurePath(audio.source).name):
        source = "file name"
    else:
        return calibration
    try:
        levels = [float(level.replace(",", ".")) for level in found[1].split("; ")]
        if len(levels) not in (1, audio.channels):
            raise UsageError
        return calibration.overridden(levels[(channel - 1) % len(levels)], source)
    except ValueError as error:
        raise InputError(
            f"the calibration in the {source} ({found[0]}) makes no sense."
            " Give the true one with --full-scale."
        ) from error
