"""The link between sample values and sound pressure."""

from dataclasses import dataclass, replace
from numbers import Real

from slm.dsp.correction import Response
from slm.errors import UsageError

FULL_SCALE_RANGE_DB = (20.0, 220.0)
UNDER_RANGE_MARGIN_DB = 10.0
"""Closer than this to the noise floor, the floor adds more than 0.4 dB to a reading."""


@dataclass(frozen=True)
class Calibration:
    """How one channel is calibrated.

    Parameters
    ----------
    full_scale_db : float or None
        The *peak* sound pressure level that a sample of 1.0 stands for; a full-scale sine reads
        3.01 dB less. With None, levels are in dB re a sample of 1.0.
    source : str or None
        Where the figure came from, for the output.
    response : Response, optional
        The microphone's frequency response, which is taken out of the signal.
    noise_floor_db : float, optional
        The chain's own A-weighted noise. Levels within 10 dB of it are flagged as under range.
    """

    full_scale_db: float | None = None
    source: str | None = None
    response: Response | None = None
    noise_floor_db: float | None = None

    def __post_init__(self) -> None:
        lowest, highest = FULL_SCALE_RANGE_DB
        value = self.full_scale_db
        if value is not None and not (isinstance(value, Real) and lowest <= value <= highest):
            raise UsageError(
                f"A full scale of {value} dB makes no sense. Give the peak sound pressure level at"
                f" which the recording clips, from {lowest:g} to {highest:g} dB; 100 to 140 is"
                " usual."
            )

    def overridden(self, full_scale_db: float | None, source: str = "option") -> "Calibration":
        """Return this calibration with another full scale, if one is given."""
        if full_scale_db is None:
            return self
        return replace(self, full_scale_db=full_scale_db, source=source)

    @property
    def unit(self) -> str:
        """The label of every level."""
        return "dBFS" if self.full_scale_db is None else "dB SPL"

    @property
    def offset_db(self) -> float:
        """What turns a level re a sample of 1.0 into a level in `unit`."""
        return self.full_scale_db or 0.0
