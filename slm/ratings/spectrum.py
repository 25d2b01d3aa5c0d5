"""Band levels: at one time (`Spectrum`), and against time (`SpectrumHistory`)."""

from dataclasses import dataclass

from slm.levels import Floats


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Unweighted octave or one-third-octave levels in dB re 20 µPa, at nominal frequencies."""

    frequencies_hz: Floats
    levels_db: Floats


@dataclass(frozen=True, eq=False)
class SpectrumHistory:
    """Spectra at rising times; `levels_db` has shape (times, bands)."""

    times_s: Floats
    frequencies_hz: Floats
    levels_db: Floats
