"""Frequency weightings: the analogue curves, and digital filters that follow them at any rate.

A and C are from IEC 61672-1:2013 Annex E, B from IEC 60651 and D from IEC 537.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from slm.dsp.sections import frequency_response, from_roots, with_unit_gain
from slm.levels import Floats

WEIGHTINGS = "ABCDZ"
DEFAULT_Z_CORNER_HZ = 0.5
HIGHEST_ACCURATE_HZ = 20_000.0
HIGHEST_ACCURATE_SHARE_OF_RATE = 0.455

_W1, _W2, _W3, _W4, _W5 = (
    -2 * np.pi * hz for hz in (20.598997, 107.652649, 737.862231, 12194.217148, 158.489319)
)
# Zeros and poles in rad/s.
_ANALOGUE_ROOTS: dict[str, tuple[list[complex], list[complex]]] = {
    "A": ([0, 0, 0, 0], [_W1, _W1, _W2, _W3, _W4, _W4]),
    "B": ([0, 0, 0], [_W1, _W1, _W4, _W4, _W5]),
    "C": ([0, 0], [_W1, _W1, _W4, _W4]),
    "D": (
        [*np.roots([1, 6532, 4.0975e7]), 0],
        [*np.roots([1, 21514, 3.8836e8]), -1776.3, -7288.5],
    ),
    "Z": ([], []),
}
# A digital response must level off at half the rate. These poles let it do so at the last moment.
_NYQUIST_POLES = [-0.3, -0.72]
_FITTED_ZEROS = 4


def analogue_response(weighting: str, frequencies_hz: ArrayLike) -> NDArray[np.complex128]:
    """Return the complex gain of the standard's analogue network, with 0 dB at 1 kHz."""
    zeros, poles = _ANALOGUE_ROOTS[weighting]

    def gain(at_hz: ArrayLike) -> NDArray[np.complex128]:
        s = 2j * np.pi * np.asarray(at_hz, dtype=np.float64)[..., np.newaxis]
        return np.prod(s - np.array(zeros), axis=-1) / np.prod(s - np.array(poles), axis=-1)

    return gain(frequencies_hz) / abs(gain(1000.0))


def weighting_db(weighting: str, frequencies_hz: ArrayLike) -> Floats:
    """Return the design goal of a weighting in dB. Use exact, not nominal, band frequencies."""
    return 20 * np.log10(np.abs(analogue_response(weighting, frequencies_hz)))


def accurate_up_to_hz(sample_rate: float) -> float:
    """Return the highest frequency at which the digital weightings follow their curves."""
    return min(HIGHEST_ACCURATE_HZ, HIGHEST_ACCURATE_SHARE_OF_RATE * sample_rate)


@lru_cache(maxsize=64)
def design_weighting(
    weighting: str, sample_rate: float, z_corner_hz: float = DEFAULT_Z_CORNER_HZ
) -> Floats:
    """Return a minimum-phase digital weighting as sections of shape (4, 6).

    The analogue roots are mapped by z = exp(s/fs), which keeps the low end exact. Four more
    zeros are then fitted to what is left of the curve. The bilinear transform, by contrast, is
    6 dB low at 16 kHz. Z is a first-order high-pass, or flat when its corner is 0.
    """
    if weighting == "Z":
        pole = np.exp(-2 * np.pi * z_corner_hz / sample_rate)
        sections = from_roots([1], [pole]) if z_corner_hz else from_roots([], [])
    else:
        zeros, poles = (np.exp(np.array(r) / sample_rate) for r in _ANALOGUE_ROOTS[weighting])
        poles = np.append(poles, _NYQUIST_POLES)
        fitted = _fit_zeros(weighting, from_roots(zeros, poles), sample_rate)
        sections = from_roots([*zeros, *[0] * (zeros.size % 2), *fitted], poles)
    sections = with_unit_gain(sections, 1000.0, sample_rate)
    sections.setflags(write=False)
    return sections


def _fit_zeros(weighting: str, matched: Floats, sample_rate: float) -> NDArray[np.complex128]:
    """Return zeros inside the unit circle whose power gain makes up the shortfall of `matched`."""
    top_hz = accurate_up_to_hz(sample_rate)
    inside = top_hz * np.sin(np.linspace(0.005, np.pi / 2, 200))
    frequencies = np.append(inside, np.linspace(top_hz, sample_rate / 2, 40)[1:])
    goal = analogue_response(weighting, frequencies)
    shortfall = np.abs(goal / frequency_response(matched, frequencies, sample_rate)) ** 2
    # The power gain of n zeros is a cosine series of order n, so the fit is linear.
    orders = np.arange(_FITTED_ZEROS + 1)
    cosines = np.cos(2 * np.pi * np.outer(frequencies / sample_rate, orders))
    weights = np.where(frequencies <= top_hz, 1.0, 0.003)
    series = np.linalg.lstsq(cosines * (weights / shortfall)[:, np.newaxis], weights)[0]
    roots = np.roots([*series[:0:-1], 2 * series[0], *series[1:]]).astype(np.complex128)
    inner = roots[np.argsort(np.abs(roots))[:_FITTED_ZEROS]]
    return inner[np.argsort(-np.abs(inner.imag), kind="stable")]
