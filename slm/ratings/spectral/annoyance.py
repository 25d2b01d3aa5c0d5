"""Annoyance noise level (Wells 1969), as far as NASA CR-2376 defines it."""

import numpy as np

from slm.ratings.rating import Rating
from slm.ratings.spectral.common import (
    HANDBOOK,
    MASKED_SHARE,
    SILENT,
    absent_as_silent,
    by_band,
    finite,
    level_of,
    masked_sum,
    require,
    require_thirds,
)
from slm.ratings.spectrum import Spectrum, centres
from slm.ratings.tables import load_table

METHOD = f"{HANDBOOK}, Table ANL-I, with PNL's sum as a stand-in"


def anl_estimate(spectrum: Spectrum) -> Rating:
    """Return an estimate of the annoyance noise level in dB, with each band's rating index.

    The indices are the handbook's. It leaves out the rule for combining them and the tone
    correction, so they are combined as noys are, and tones are ignored.

    Parameters
    ----------
    spectrum : Spectrum
        Thirds from 50 Hz to 12.5 kHz, or at least from 80 Hz to 10 kHz.

    Examples
    --------
    >>> thirds = centres(50, 12_500, fraction=3)
    >>> round(anl_estimate(Spectrum(thirds, [60] * 25)).details["band_index"]["500"], 1)
    4.0
    """
    require_thirds(spectrum, "ANL")
    require(spectrum, centres(80, 10_000, fraction=3), "ANL")
    table = load_table(__package__, "anl")
    levels = spectrum.levels_at(table["band_hz"], absent_db=-np.inf)
    indices = 10 ** np.where(
        levels < table["break_db"],
        table["m_lower"] * (levels - table["l0_lower_db"]),
        table["m_upper"] * (levels - table["l0_upper_db"]),
    )
    total = masked_sum(indices, MASKED_SHARE[3])
    return Rating(
        finite(level_of(total)),
        "dB",
        METHOD,
        label="estimate" if total else SILENT,
        details={"band_index": by_band(table["band_hz"], indices)},
    ).warned(
        "This is an estimate, not ANL itself: the source omits ANL's sum and tone correction,"
        " so PNL's sum is a stand-in and tones are ignored.",
        *spectrum.warnings,
        *absent_as_silent(spectrum, table["band_hz"]),
    )
