"""Spectra from recordings, logs and tables, for the models, which read no measurements."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from slm.cli import console
from slm.errors import InputError, UsageError

if TYPE_CHECKING:
    from slm.ratings.spectrum import Spectrum
    from slm.survey.rate import Rated

CALIBRATION_FLAGS = ("full_scale", "calibration", "channel")


def measured_spectrum(path: Path, flags: Mapping[str, Any], *, absolute: bool = True) -> "Spectrum":
    """Return the one unweighted spectrum of a file. Unless `absolute`, it may be uncalibrated."""
    found = _spectra(path, flags, absolute)
    if len(found) != 1:
        raise InputError(
            f"{path}: holds {len(found)} spectra, which are never mixed. Choose a recording's"
            " --channel, or give one spectrum a table of its own."
        )
    return found[0][1]


def measured_spectra(paths: Iterable[Path], flags: Mapping[str, Any]) -> dict[str, "Spectrum"]:
    """Return every spectrum in some files, each under a name of its own."""
    spectra: dict[str, Spectrum] = {}
    for name, spectrum in (each for path in paths for each in _spectra(path, flags, True)):
        spectra[f"{name} ({len(spectra) + 1})" if name in spectra else name] = spectrum
    return spectra


def refuse_calibration(flags: Mapping[str, Any]) -> None:
    """Refuse the flags of a recording where there is none."""
    for name in CALIBRATION_FLAGS:
        if name in flags:
            raise UsageError(f"--{name.replace('_', '-')} is for a measurement. Name one.")


def _spectra(path: Path, flags: Mapping[str, Any], absolute: bool) -> list[tuple[str, "Spectrum"]]:
    from slm.io.full_scale import CalibrationChoice
    from slm.ratings.catalogue import ENTRIES
    from slm.survey.rate import Rater

    # Asking for the overall level makes the same checks as `slm rate`, in the same words.
    rater = Rater(
        named=[replace(ENTRIES["oaspl"], id="spectrum", absolute=absolute)],
        calibration=CalibrationChoice.of(flags.get("full_scale"), flags.get("calibration")),
        channel=flags.get("channel"),
        progress=console.progress,
    )
    results = list(rater.run([path]))
    if rater.errors:
        raise InputError(rater.errors[0].message)
    for note in results[0].subject.notes if len(results) == 1 else ():
        console.note(f"{path}: {note}")
    several_channels = len({result.subject.channel for result in results}) > 1
    return [(_name(each, path, several_channels), _spectrum(each)) for each in results]


def _name(result: "Rated", path: Path, with_channel: bool) -> str:
    """Return the heading of a spectrum in a table, or else the name of its file."""
    source = result.subject.source
    heading = source.removeprefix(f"{path}: ")
    name = Path(source).name if heading == source else heading
    return f"{name}, channel {result.subject.channel}" if with_channel else name


def _spectrum(result: "Rated") -> "Spectrum":
    from slm.ratings.entry import Need
    from slm.ratings.spectrum import Spectrum

    bands, warnings = result.subject.evidence[Need.SPECTRUM], result.ratings["spectrum"].warnings
    return Spectrum(
        bands.frequencies_hz, bands.levels_db, fraction=bands.fraction, warnings=warnings
    )
