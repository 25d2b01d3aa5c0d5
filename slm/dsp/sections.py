"""Cascades of second-order sections, in SciPy's layout: one row is b0 b1 b2 1 a1 a2."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from slm.levels import Floats

SECTIONS = 4
"""Every weighting and every band is this many sections, so that they can share a vector."""


def frequency_response(
    sections: Floats, frequencies_hz: ArrayLike, sample_rate: float
) -> NDArray[np.complex128]:
    """Return the complex gain of a cascade at the given frequencies."""
    angles = 2 * np.pi * np.asarray(frequencies_hz, dtype=np.float64) / sample_rate
    delays = np.exp(-1j * np.multiply.outer(angles, np.arange(3)))
    return np.prod((delays @ sections[:, :3].T) / (delays @ sections[:, 3:].T), axis=-1)


def from_roots(zeros: ArrayLike, poles: ArrayLike) -> Floats:
    """Return a cascade with leading coefficients of one. Conjugate roots must be side by side."""
    return np.hstack([_quadratics(zeros), _quadratics(poles)])


def with_unit_gain(sections: Floats, frequency_hz: float, sample_rate: float) -> Floats:
    """Return the cascade with its first section scaled for 0 dB at one frequency."""
    scaled = sections.copy()
    scaled[0, :3] /= abs(frequency_response(sections, frequency_hz, sample_rate))
    return scaled


def _quadratics(roots: ArrayLike) -> Floats:
    given = np.asarray(roots, dtype=np.complex128)
    first, second = np.pad(given, (0, 2 * SECTIONS - given.size)).reshape(SECTIONS, 2).T
    return np.column_stack([np.ones(SECTIONS), -(first + second).real, (first * second).real])
