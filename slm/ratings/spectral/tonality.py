"""The one-third-octave survey for tones (ISO 1996-2:2017)."""

import numpy as np

from slm.errors import InputError
from slm.levels import Floats
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import finite, require_thirds, span, tidy
from slm.ratings.spectrum import Spectrum, centres, list_bands

METHOD = "ISO 1996-2:2017, survey method"


def tones(spectrum: Spectrum) -> Rating:
    """Return how many one-third-octave bands stand out from both their neighbours.

    A band is tonal if it is higher by 15 dB (25 to 125 Hz), 8 dB (160 to 400 Hz) or 5 dB (500 Hz
    to 10 kHz). A tone on the edge between two bands can be missed.

    Examples
    --------
    >>> tones(Spectrum([800, 1000, 1250], [50, 56, 51])).label
    'tone at 1000 Hz'
    """
    require_thirds(spectrum, "the tone survey")
    bands_hz, prominence, needed = _survey(spectrum)
    if not bands_hz.size:
        raise InputError(
            "the tone survey needs a band from 25 Hz to 10 kHz with both its neighbours."
            " Add the missing thirds."
        )
    tonal = prominence >= needed
    found = [
        {"band_hz": float(hz), "above_neighbours_db": finite(above), "needed_db": float(limit)}
        for hz, above, limit in zip(bands_hz[tonal], prominence[tonal], needed[tonal], strict=True)
    ]
    label = f"tone{'s' * (len(found) > 1)} at {list_bands(bands_hz[tonal])}" if found else "no tone"
    rating = Rating(
        float(len(found)),
        "tones",
        METHOD,
        label=label,
        details={"tones": found, "assessed_hz": [float(bands_hz[0]), float(bands_hz[-1])]},
    ).warned(*spectrum.warnings)
    if absent := spectrum.lacks(span(spectrum)):
        return rating.warned(f"There is no level at {list_bands(absent)}; tones there are missed.")
    return rating


def tone_warnings(spectrum: Spectrum, rating: str) -> list[str]:
    """Return a warning if the survey finds a tone, for a rating that is meant for smooth noise."""
    bands_hz, prominence, needed = _survey(spectrum)
    if not (tonal := bands_hz[prominence >= needed]).size:
        return []
    return [f"{rating} is meant for noise without tones; one stands out at {list_bands(tonal)}."]


def _survey(spectrum: Spectrum) -> tuple[Floats, Floats, Floats]:
    """Return the bands that have both neighbours, their height above them, and that of a tone."""
    bands_hz = centres(20, 12_500, fraction=3)
    levels = spectrum.levels_at(bands_hz, absent_db=np.nan)
    own, neighbour = levels[1:-1], np.maximum(levels[:-2], levels[2:])
    assessed = ~np.isnan(own + neighbour)
    bands_hz, own, neighbour = bands_hz[1:-1][assessed], own[assessed], neighbour[assessed]
    prominence = np.subtract(own, neighbour, out=np.full(own.shape, -np.inf), where=own > -np.inf)
    needed = np.select([bands_hz <= 125, bands_hz <= 400], [15.0, 8.0], 5.0)
    return bands_hz, tidy(prominence), needed
