"""Overall and weighted levels of a spectrum."""

import numpy as np
from numpy.typing import ArrayLike

from slm.dsp.weighting import weighting_db
from slm.levels import Floats, energy_sum
from slm.ratings.checks import check_choice
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import HANDBOOK, SILENT, absent_as_silent, finite, span
from slm.ratings.spectrum import Spectrum, band_numbers
from slm.ratings.tables import load_table

METHODS = {
    "Z": f"{HANDBOOK}, OASPL",
    "A": "IEC 61672-1:2013",
    "B": "IEC 60651 (withdrawn)",
    "C": "IEC 61672-1:2013",
    "D": "IEC 537 (withdrawn)",
    "E": "Stevens 1972, as tabulated in NBSIR 80-2137",
}
_NOTICEABLE_DB = 0.05


class MeasuredSpectrum(Spectrum):
    """The spectrum of a recording, with levels weighted on the waveform, which are more exact."""

    def __init__(self, spectrum: Spectrum, weighted_db: dict[str, float]) -> None:
        self.weighted_db = weighted_db
        vars(self).update(vars(spectrum))


def unit(weighting: str) -> str:
    """Return the unit of a weighted level."""
    return "dB" if weighting == "Z" else f"dB({weighting})"


def band_weights(weighting: str, frequencies_hz: ArrayLike) -> Floats:
    """Return a weighting in dB for nominal bands, as tabulated; -inf outside the table of E."""
    check_choice("weighting", weighting, METHODS)
    numbers = band_numbers(frequencies_hz)
    if weighting == "E":
        return _e_weights(numbers, beyond=-np.inf)
    if weighting == "Z":
        return np.zeros(numbers.shape)
    return weighting_db(weighting, 10 ** (numbers / 10)).round(1)


def weighted_level(spectrum: Spectrum, *, weighting: str = "A") -> Rating:
    """Return the energy sum of the weighted bands, in dB.

    Parameters
    ----------
    weighting : {"A", "B", "C", "D", "E", "Z"}
        Z gives the overall level. Each band takes the weight at its middle, which is rough for
        steep spectra in octaves.

    Examples
    --------
    >>> round(weighted_level(Spectrum([100, 125], [80, 77]), weighting="A").value, 1)
    63.9
    """
    weights = band_weights(weighting, spectrum.frequencies_hz)
    if isinstance(spectrum, MeasuredSpectrum) and weighting in spectrum.weighted_db:
        level, summed, warnings = spectrum.weighted_db[weighting], "waveform", []
    else:
        level = energy_sum(spectrum.levels_db + weights)
        summed = "octaves" if spectrum.fraction == 1 else "thirds"
        warnings = absent_as_silent(spectrum, span(spectrum))
    if weighting == "E":
        with_all = energy_sum(spectrum.levels_db + _e_weights(spectrum.numbers))
        if with_all > level + _NOTICEABLE_DB:
            warnings.append("Sound outside 25 Hz to 20 kHz, where E is not defined, is left out.")
    return Rating(
        finite(level),
        unit(weighting),
        METHODS[weighting],
        label=SILENT if level == -np.inf else None,
        details={"computed_from": summed},
    ).warned(*spectrum.warnings, *warnings)


def _e_weights(numbers: ArrayLike, beyond: float | None = None) -> Floats:
    table = load_table(__package__, "e_weighting")
    tabulated = band_numbers(table["band_hz"])
    return np.interp(np.asarray(numbers), tabulated, table["weight_db"], beyond, beyond)
