"""What to measure (`Settings`), and that resolved for one channel at one rate (`Setup`)."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from numbers import Real

from slm.bands import AUDIO_RANGE_HZ, FRACTIONS, Band, bands_between
from slm.dsp.bandpass import can_carry
from slm.dsp.weighting import DEFAULT_Z_CORNER_HZ
from slm.errors import InputError, UsageError
from slm.meter.calibration import Calibration
from slm.meter.grid import EvenGrid, Grid
from slm.meter.metrics import DEFAULT_METRICS, Metric, Quantity, Statistic, parse_metrics

SAMPLE_RATE_RANGE_HZ = (8000, 384_000)
INTERVAL_RANGE_S = (0.01, 366 * 86_400)
BAND_LIMITS_HZ = (1.0, 160_000.0)
HIGHEST_Z_CORNER_HZ = 20.0
A_WEIGHTED_ENERGY = Quantity(Statistic.ENERGY, "A")

Names = str | Iterable[str]


def clip_level(bits: int = 16) -> float:
    """Return the top code of an integer format. Samples at or past it, either way, are overloads.

    Converters fill 24 bits at most. Floats take the default, as they may hold 16-bit audio.
    """
    return 1 - 2.0 ** (1 - min(bits, 24))


@dataclass(frozen=True)
class Settings:
    """What to measure, whatever the input. Make one with `Settings.of`, which checks it."""

    metrics: tuple[Metric, ...]
    band_metrics: tuple[Metric, ...] = ()
    bands: tuple[Band, ...] = ()
    interval_s: float | None = None
    z_corner_hz: float = DEFAULT_Z_CORNER_HZ

    @classmethod
    def of(
        cls,
        *,
        metrics: Names | None = None,
        bands: int | None = None,
        band_metrics: Names | None = None,
        band_range_hz: tuple[float, float] | None = None,
        interval_s: float | None = None,
        z_corner_hz: float = DEFAULT_Z_CORNER_HZ,
    ) -> "Settings":
        """Check the options that `Meter` documents, and fill in the defaults."""
        broadband = parse_metrics(DEFAULT_METRICS if metrics is None else metrics)
        if bands is None and (band_metrics or band_range_hz):
            raise UsageError("Band metrics and a band range need bands; add, say, --bands 3.")
        if bands is None and not broadband:
            raise UsageError("There is nothing to measure; name a metric, such as LAeq.")
        if interval_s is not None and not _within(interval_s, *INTERVAL_RANGE_S):
            raise UsageError(f"An interval of {interval_s} s cannot be used; give 10 ms to a year.")
        if not _within(z_corner_hz, 0, HIGHEST_Z_CORNER_HZ):
            raise UsageError(
                f"A Z corner of {z_corner_hz} Hz cannot be used;"
                f" give 0 (off) to {HIGHEST_Z_CORNER_HZ:g} Hz."
            )
        return cls(
            broadband,
            () if bands is None else parse_metrics(band_metrics or "LZeq", banded=True),
            () if bands is None else _bands_in_range(bands, band_range_hz or AUDIO_RANGE_HZ),
            None if interval_s is None else float(interval_s),
            float(z_corner_hz),
        )


@dataclass(frozen=True)
class Setup:
    """Everything that fixes the measurement of one channel.

    Attributes
    ----------
    start : datetime, optional
        The clock time of sample 0.
    custom_grid : Grid, optional
        Interval boundaries to use instead of even steps from sample 0.
    """

    sample_rate: int
    settings: Settings
    calibration: Calibration = field(default_factory=Calibration)
    start: datetime | None = None
    clip_level: float = clip_level()
    custom_grid: Grid | None = None

    def __post_init__(self) -> None:
        lowest, highest = SAMPLE_RATE_RANGE_HZ
        if not _within(self.sample_rate, lowest, highest) or self.sample_rate % 1:
            raise InputError(
                f"A sample rate of {self.sample_rate} Hz cannot be measured; it must be a whole"
                f" number from {lowest} to {highest} Hz."
            )
        object.__setattr__(self, "sample_rate", int(self.sample_rate))

    @cached_property
    def bands(self) -> tuple[Band, ...]:
        """The bands asked for that the sample rate can carry."""
        return tuple(band for band in self.settings.bands if can_carry(band, self.sample_rate))

    @cached_property
    def grid(self) -> Grid | None:
        """The intervals, if any were asked for."""
        seconds = self.settings.interval_s
        return self.custom_grid or (EvenGrid.of(seconds, self.sample_rate) if seconds else None)

    @cached_property
    def quantities(self) -> tuple[Quantity, ...]:
        """What the engine must keep, and no more."""
        metrics = self.settings.metrics + self.settings.band_metrics
        wanted = [quantity for metric in metrics for quantity in metric.quantities]
        if self.calibration.noise_floor_db is not None:
            wanted.append(A_WEIGHTED_ENERGY)
        return tuple(dict.fromkeys(wanted))


def _within(value: object, lowest: float, highest: float) -> bool:
    return isinstance(value, Real) and lowest <= float(value) <= highest


def _bands_in_range(fraction: int, range_hz: tuple[float, float]) -> tuple[Band, ...]:
    if isinstance(fraction, bool) or fraction not in FRACTIONS:
        raise UsageError(f"There are no 1/{fraction}-octave bands; use 1, 2, 3, 6, 12 or 24.")
    low, high = range_hz
    lowest, highest = BAND_LIMITS_HZ
    if not lowest <= low <= high <= highest:
        raise UsageError(
            f"A band range of {low:g} to {high:g} Hz cannot be used; give the lower frequency"
            f" first, and both from {lowest:g} to {highest:g} Hz."
        )
    return bands_between(int(fraction), low, high)
