"""From summaries to decibels, flags and warnings."""

import numpy as np

from slm.dsp.detectors import SETTLING_S, TIME_CONSTANTS_S
from slm.dsp.weighting import HIGHEST_ACCURATE_HZ, accurate_up_to_hz
from slm.levels import SILENCE, Floats, to_db
from slm.meter.calibration import UNDER_RANGE_MARGIN_DB
from slm.meter.metrics import ByMetric, Metric, Statistic
from slm.meter.settings import Setup
from slm.meter.summaries import Summaries

# A mean of the detector over fewer time constants than this is over 0.1 dB low from a cold start.
_SHORT_AVERAGE = 44
_LAEQ = Metric("A", "", "eq")


def read_level(rows: Summaries, metric: Metric, setup: Setup) -> Floats:
    """Return a metric for each row and column: -inf for silence, NaN where there is none."""
    with np.errstate(invalid="ignore", divide="ignore"):
        square = _mean_square(rows, metric)
        level = to_db(np.where(square < SILENCE, 0, square)) + setup.calibration.offset_db
        if metric.kind == "crest":
            level = level - read_level(rows, Metric(metric.weighting, "", "eq"), setup)
        elif metric.kind == "E":
            level = level + to_db((rows.samples - rows.invalid) / setup.sample_rate)[:, np.newaxis]
    level[np.isposinf(level) | (rows.invalid == rows.samples)[:, np.newaxis]] = np.nan
    return level


def read_levels(rows: Summaries, setup: Setup) -> ByMetric[Floats]:
    """Return each broadband metric, with one level to a row."""
    return ByMetric({m.name: read_level(rows, m, setup)[:, 0] for m in setup.settings.metrics})


def read_bands(rows: Summaries, setup: Setup) -> ByMetric[Floats]:
    """Return each band metric, of shape (rows, bands)."""
    return ByMetric({m.name: read_level(rows, m, setup) for m in setup.settings.band_metrics})


def read_flags(rows: Summaries, span: np.ndarray, setup: Setup) -> dict[str, np.ndarray]:
    """Return what qualifies each row, given the samples that it would hold without a gap."""
    flags = {"gap": rows.samples < span, "invalid_samples": rows.invalid > 0}
    if (floor_db := setup.calibration.noise_floor_db) is not None:
        level = read_level(rows, _LAEQ, setup)[:, 0]
        flags["under_range"] = level < floor_db + UNDER_RANGE_MARGIN_DB
    return flags


def setup_warnings(setup: Setup) -> list[str]:
    """Return what qualifies every result of this setup."""
    rate, found = setup.sample_rate, []
    if accurate_up_to_hz(rate) < HIGHEST_ACCURATE_HZ:
        found.append(
            f"A sample rate of {rate} Hz holds no sound above {rate / 2000:g} kHz, so levels"
            " leave out the top of the audio band."
        )
    if left_out := setup.settings.bands[len(setup.bands) :]:
        which = f"{left_out[0].nominal_hz:g} Hz"
        subject = f"The {which} band is" if len(left_out) == 1 else f"Bands from {which} up are"
        found.append(f"{subject} left out: the sample rate of {rate} Hz is too low.")
    return found


def result_warnings(total: Summaries, flags: tuple[str, ...], setup: Setup) -> list[str]:
    """Return what qualifies a whole measurement, given as one row."""
    found = []
    if overloaded := int(total.overloaded[0]):
        found.append(
            f"Overload: {_samples(overloaded)} reached full scale. If the audio is clipped there,"
            " the true levels are higher, the peak above all."
        )
    if invalid := int(total.invalid[0]):
        found.append(f"Invalid audio: {_samples(invalid)} (NaN or infinite) had to be left out.")
    if "gap" in flags:
        span, measured = int(total.end[0] - total.first[0]), int(total.samples[0])
        found.append(
            f"Gaps: {(span - measured) / setup.sample_rate:.10g} s are missing; levels are for the"
            f" {100 * measured / span:.4g} % of the time that was measured."
        )
    if "under_range" in flags:
        found.append(
            f"Under range: the level is within {UNDER_RANGE_MARGIN_DB:g} dB of the noise floor"
            f" ({setup.calibration.noise_floor_db:g} dB), so it reads high."
        )
    return found + _settling_warnings(total, setup)


def _mean_square(rows: Summaries, metric: Metric) -> Floats:
    main, *others = metric.quantities
    if main.statistic is Statistic.DISTRIBUTION:
        lowest, highest = (rows.values[quantity] for quantity in others)
        # The middle of a class can lie just beyond the extreme reading in it.
        exceeded = rows.histograms[main].exceeded(metric.percent, lowest.shape)
        return np.clip(exceeded, lowest, highest)
    value = rows.values[main]
    if main.statistic is Statistic.TAKT:
        return value[:, :1] / value[:, 1:]
    if main.statistic in (Statistic.ENERGY, Statistic.DETECTOR_SUM):
        return value / (rows.samples - rows.invalid)[:, np.newaxis]
    return value


def _settling_warnings(total: Summaries, setup: Setup) -> list[str]:
    found, seconds = [], total.samples[0] / setup.sample_rate
    unsettled: dict[str, list[str]] = {}
    for metric in setup.settings.metrics + setup.settings.band_metrics:
        for quantity in metric.quantities:
            if quantity.statistic is Statistic.LOWEST and np.isinf(total.values[quantity]).any():
                name = f"{metric.name} in some bands" if metric.banded else metric.name
                unsettled.setdefault(metric.detector, []).append(name)
            elif (
                quantity.statistic is Statistic.DETECTOR_SUM
                and seconds < _SHORT_AVERAGE * TIME_CONSTANTS_S[metric.detector]
            ):
                found.append(f"{metric.name} includes the detector's settling, and may read low.")
    found += [
        f"Too short for {', '.join(names)}: the {detector} detector takes"
        f" {SETTLING_S[detector]:g} s to settle."
        for detector, names in unsettled.items()
    ]
    return found


def _samples(count: int) -> str:
    return f"{count:,} sample{'s' * (count != 1)}"
