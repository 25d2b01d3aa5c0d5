"""Base-ten fractional-octave bands (IEC 61260-1:2014, 5.4 to 5.6 and Annex E)."""

import math
from dataclasses import dataclass

OCTAVE_RATIO = 10**0.3
FRACTIONS = (1, 2, 3, 6, 12, 24)
AUDIO_RANGE_HZ = (20.0, 20_000.0)

_THIRD_OCTAVE_LABELS = (10, 12.5, 16, 20, 25, 31.5, 40, 50, 63, 80)


@dataclass(frozen=True, order=True)
class Band:
    """Band number `index` of a 1/`fraction`-octave series; 0 is at or just above 1 kHz."""

    fraction: int
    index: int

    @classmethod
    def containing(cls, frequency_hz: float, fraction: int) -> "Band":
        """Return the band that a frequency falls in; an edge belongs to the band above it."""
        steps = fraction * math.log(frequency_hz / 1000, OCTAVE_RATIO)
        return cls(fraction, math.floor(steps + fraction % 2 / 2 + 1e-9))

    @property
    def mid_hz(self) -> float:
        """The exact mid-band frequency. In an even series 1 kHz is an edge, not a middle."""
        steps = self.index if self.fraction % 2 else self.index + 0.5
        return 1000 * OCTAVE_RATIO ** (steps / self.fraction)

    @property
    def lower_hz(self) -> float:
        """The lower band edge."""
        return self.mid_hz * OCTAVE_RATIO ** (-0.5 / self.fraction)

    @property
    def upper_hz(self) -> float:
        """The upper band edge."""
        return self.mid_hz * OCTAVE_RATIO ** (0.5 / self.fraction)

    @property
    def nominal_hz(self) -> float:
        """The label of the band, never to be used in a calculation."""
        if self.fraction in (1, 3):
            decade, step = divmod(round(10 * math.log10(self.mid_hz)), 10)
            return float(f"{_THIRD_OCTAVE_LABELS[step]}e{decade - 1}")
        leading_digit = int(f"{self.mid_hz:e}"[0])
        digits = 3 if self.fraction == 2 or leading_digit <= 4 else 2
        return float(f"{self.mid_hz:.{digits}g}")


def bands_between(fraction: int, low_hz: float, high_hz: float) -> tuple[Band, ...]:
    """Return the bands from the one that holds `low_hz` to the one that holds `high_hz`."""
    first, last = Band.containing(low_hz, fraction), Band.containing(high_hz, fraction)
    return tuple(Band(fraction, index) for index in range(first.index, last.index + 1))


def frequency_label(frequency_hz: float) -> str:
    """Return a short label for an axis or a table: 31.5, 800, 1k, 12.5k."""
    return f"{frequency_hz / 1000:g}k" if frequency_hz >= 1000 else f"{frequency_hz:g}"
