"""How well one rating predicts another over a set of spectra (NBSIR 80-2137, App. B)."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from slm.errors import InputError
from slm.levels import Floats
from slm.models.impact import metrics
from slm.models.impact.axes import OCTAVES_HZ
from slm.models.impact.effects import REPORT
from slm.models.prediction import Prediction, Row
from slm.models.schema import blamed_on
from slm.ratings.spectral.noisiness import THIRDS_HZ, tone_corrections
from slm.ratings.spectrum import Spectrum
from slm.ratings.tables import load_table

MOST_SPECTRA = 10_000

_NO_SPREAD_DB = 1e-9


def compare_ratings(spectra: Mapping[str, Spectrum] | Sequence[Spectrum]) -> Prediction:
    """Rate spectra in the report's ten ways, and find how the ratings relate.

    To predict one rating from another, add their mean difference; the standard deviation of the
    difference is the uncertainty. Prefer it to r, which grows merely with the spread of levels.

    Parameters
    ----------
    spectra : mapping or sequence of Spectrum
        Two or more, with thirds from 50 Hz to 10 kHz or octaves from 63 Hz to 8 kHz.

    Returns
    -------
    Prediction
        With the tables "spectra", "ratings" (beside the report's own appliances) and "pairs".

    Examples
    --------
    >>> octaves = [63, 125, 250, 500, 1000, 2000, 4000, 8000]
    >>> found = compare_ratings([Spectrum(octaves, [level] * 8) for level in (60, 70)])
    >>> round(found.tables["ratings"][0]["range_db"], 1)
    10.0
    """
    if not isinstance(spectra, Mapping):
        spectra = {f"spectrum {number}": each for number, each in enumerate(spectra, 1)}
    if not 2 <= len(spectra) <= MOST_SPECTRA:
        raise InputError(
            f"A comparison takes 2 to {MOST_SPECTRA} spectra, and was given {len(spectra)}."
        )
    ratings, warnings = _rated(spectra)
    tables = {
        "spectra": [
            {"spectrum": name, **{key: float(levels[index]) for key, levels in ratings.items()}}
            for index, name in enumerate(spectra)
        ],
        "ratings": [_summary(name, ratings) for name in ratings],
        "pairs": [_pair(first, second, ratings) for first, second in combinations(ratings, 2)],
    }
    return Prediction(f"{REPORT}, App. B", {"count": len(spectra)}, tables, tuple(warnings))


def _rated(spectra: Mapping[str, Spectrum]) -> tuple[dict[str, Floats], list[str]]:
    thirds = np.array([_thirds(name, spectrum) for name, spectrum in spectra.items()])
    warnings = [f"{name}: {text}" for name, each in spectra.items() for text in each.warnings]
    ratings = {weighting: metrics.weighted_level(thirds, weighting) for weighting in "ABCDE"}
    ratings.update(metrics.loudness_levels(thirds, zwicker_offset_sone=0))
    if all(spectrum.fraction == 3 for spectrum in spectra.values()):
        corrections = tone_corrections(thirds, edition=metrics.NOY_EDITION)
        ratings["PNLT"] = ratings["PNL"] + corrections.max(axis=-1)
    else:
        warnings.append(
            "Octaves were split into equal thirds. PNLT needs true ones; it is left out."
        )
    if faint := [name for name, levels in ratings.items() if not np.isfinite(levels).all()]:
        warnings.append(
            f"A spectrum is too faint for {', '.join(faint)}, left out for that reason."
        )
    kept = {name: levels for name, levels in ratings.items() if name not in faint}
    return kept, warnings + metrics.range_warnings(thirds)


def _thirds(name: str, spectrum: Spectrum) -> Floats:
    with blamed_on(name):
        if spectrum.fraction == 1:
            levels = metrics.thirds(spectrum.levels_at(OCTAVES_HZ))
        else:
            levels = spectrum.levels_at(THIRDS_HZ)
        if not np.isfinite(metrics.weighted_level(levels, "A")):
            raise InputError("the spectrum is silent. Leave it out.")
    return levels


def _summary(name: str, ratings: Mapping[str, Floats]) -> Row:
    against_a = _pair("A", name, ratings)
    report = load_table("slm.models.impact", "appliance_offsets").where(rating=name)
    return {
        "rating": name,
        "mean_db": float(ratings[name].mean()),
        "range_db": float(np.ptp(ratings[name])),
        "minus_a_db": against_a["difference_db"],
        "sd_db": against_a["sd_db"],
        "report_minus_a_db": float(report["minus_a_db"][0]),
        "report_sd_db": float(report["sd_db"][0]),
    }


def _pair(known: str, predicted: str, ratings: Mapping[str, Floats]) -> Row:
    first, second = ratings[known], ratings[predicted]
    varied = min(np.ptp(first), np.ptp(second)) > _NO_SPREAD_DB
    return {
        "known": known,
        "predicted": predicted,
        "difference_db": float(np.mean(second - first)),
        "sd_db": float(np.std(second - first, ddof=1)),
        "r": float(np.corrcoef(first, second)[0, 1]) if varied else None,
    }
