"""Spectra from recordings, logs and tables, for the models, which read no measurements."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from slm.cli import console
from slm.errors import InputError, UsageError

if TYPE_CHECKING:
    from slm.ratings.spectrum import Spectrum

CALIBRATION_FLAGS = ("full_scale", "calibration", "channel")


def measured_spectrum(path: Path, flags: Mapping[str, Any], *, absolute: bool = True) -> "Spectrum":
    """Return the one unweighted spectrum of a file. Unless `absolute`, it may be uncalibrated."""
    found = _spectra(path, flags, absolute)
    if len(found) != 1:
        raise InputError(
            f"{path}: holds {len(found)} spectra, which are never mixed. Choose one with --channel,"
            " or give it a file of its own."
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
    from slm.ratings.entry import Need
    from slm.ratings.spectrum import Spectrum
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
    found, notes = [], dict[str, None]()
    for result in results:
        subject, warnings = result.subject, result.ratings["spectrum"].warnings
        notes.update(dict.fromkeys(subject.notes))
        bands = subject.evidence[Need.SPECTRUM]
        own = Spectrum(
            bands.frequencies_hz, bands.levels_db, fraction=bands.fraction, warnings=warnings
        )
        found.append((subject.source, own))
    for note in notes:
        console.note(f"{path}: {note}")
    return found
