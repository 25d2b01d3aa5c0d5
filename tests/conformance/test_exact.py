"""The whole verification at five rates, held to closed forms as well as to the class 1 limits."""

import numpy as np
import pytest

from slm.conformance.findings import Status
from slm.conformance.suite import verify
from slm.dsp.bandpass import halvings

# The largest distance from the closed form, in dB or dB/s.
TOLERANCES = {
    **{f"weighting-{weighting}": 0.005 for weighting in "ABCD"},
    "weighting-Z": 0.012,  # its high-pass, at 10 Hz
    **dict.fromkeys(("weightings-1kHz", "decay-F", "decay-S", "decay-I", "impulse-step"), 0.002),
    **dict.fromkeys(("linearity", "level-steps", "stability", "overload-in-time"), 0.002),
    **dict.fromkeys(("overload-polarity", "overload-latch"), 0),
    "steady-S": 0.005,  # F's ripple
    "steady-I": 0.015,  # the hold rides on the ripple of its first stage
    "bands-1-linearity": 0.03,
    "bands-3-linearity": 0.03,
}
# A fourth-order Butterworth prototype passes (π/8)/sin(π/8) times the noise of an ideal band.
BUTTERWORTH_BANDWIDTH_DB = 10 * np.log10(np.pi / 8 / np.sin(np.pi / 8))


@pytest.mark.parametrize("rate", [16000, 44100, 48000, 96000, 192000])
def test_meter_passes_class_1_and_follows_the_exact_curves(rate):
    verification = verify(rate)
    assert [(c.topic.id, c.worst) for c in verification.checks if c.status is Status.FAILED] == []
    points = {c.topic.id: c.points for c in verification.checks if c.status is Status.PASSED}
    assert len(points) == 40
    assert bool(verification.count(Status.NOT_APPLICABLE)) == (rate < 48000)

    for name, tolerance in TOLERANCES.items():
        for point in points[name]:
            assert point.measured == pytest.approx(point.exact, abs=tolerance), (name, point)
    check_bursts(points)
    for point in points["peak-C"]:
        # A cycle of 8 kHz has a few samples, whose spectrum is not quite the continuous one.
        tolerance = 0.015 if "8000" not in point.label else 0.12 if rate < 96000 else 0.04
        assert point.measured == pytest.approx(point.exact, abs=tolerance), point
    # Noise 10 dB down adds 10 lg 1.1, and the steps are 0.5 dB apart.
    assert points["under-range"][0].measured == pytest.approx(0.41, abs=0.06)

    for fraction, responses in verification.responses.items():
        widths, sweep = (points[f"bands-{fraction}-{name}"] for name in ("bandwidth", "sweep"))
        for response, width, swept in zip(responses, widths, sweep, strict=True):
            check_band(response, rate)
            assert 0 < width.measured < BUTTERWORTH_BANDWIDTH_DB + 0.005, width
            assert swept.deviation == pytest.approx(width.measured, abs=0.01), swept


def check_bursts(points):
    """The formulas leave out the weighting's transient, which takes a fixed part of a burst."""
    names = [name for name in points if name.startswith("toneburst")]
    for name in [*names, "impulse-single", "impulse-repeated"]:
        transient_db_ms = 0.33 if name.startswith("impulse") else 0.08
        for point in points[name]:
            tolerance = 0.012 + min(transient_db_ms / float(point.label.split()[0]), 0.2)
            assert point.measured == pytest.approx(point.exact, abs=tolerance), (name, point)


def check_band(response, rate):
    """Compare with the closed form of an eighth-order Butterworth band-pass after pre-warping."""
    band, hz, measured = response.band, response.frequencies_hz, response.attenuation_db
    own_rate = rate / 2 ** halvings(band, rate)
    lower, upper = np.tan(np.pi * np.array([band.lower_hz, band.upper_hz]) / own_rate)
    warped = np.tan(np.pi * np.minimum(hz / own_rate, 0.4999))
    exact = 10 * np.log10(1 + ((warped**2 - lower * upper) / (warped * (upper - lower))) ** 8)
    assert (measured > np.minimum(exact, 80) - 0.3).all(), band

    # The half-band filter adds to the upper skirt, and a badly warped band has its lower trimmed.
    plain = (exact < 50) & ((hz < 0.25 * own_rate) | (own_rate == rate))
    trimmed = (hz < band.mid_hz) & (band.upper_hz > 0.44 * rate)
    tolerance = np.where(trimmed, 0.6, np.where(exact < 4, 0.025, 0.15))
    assert plain.sum() > 30
    assert (np.abs(measured - exact) < tolerance)[plain].all(), band
