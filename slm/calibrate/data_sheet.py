"""A full scale from a microphone's sensitivity and an interface's full-scale voltage."""

import math
import re

from slm.errors import UsageError
from slm.levels import REFERENCE_PRESSURE_PA

_VOLTAGE = re.compile(
    r"([-+]?\d{1,4}(?:[.,]\d{1,9})?)(?:(m?)v(peak|pk|rms|pp)|(dbu|dbv))", re.ASCII
)
_PEAK_PER_VOLT = {"peak": 1, "pk": 1, "rms": math.sqrt(2), "pp": 0.5}
_RMS_VOLTS_AT_0_DB = {"dbu": math.sqrt(0.6), "dbv": 1}


def peak_volts(text: str) -> float:
    """Return the peak of the loudest clean sine. The unit must say how the figure was taken.

    Examples
    --------
    >>> round(peak_volts("+4 dBu"), 3), peak_volts("2 Vpp")
    (1.736, 1.0)
    """
    if match := _VOLTAGE.fullmatch("".join(text.lower().split())):
        number = float(match[1].replace(",", "."))
        if match[4] and abs(number) < 100:
            return math.sqrt(2) * _RMS_VOLTS_AT_0_DB[match[4]] * 10 ** (number / 20)
        if match[3] and number > 0:
            return number * _PEAK_PER_VOLT[match[3]] / (1000 if match[2] else 1)
    raise UsageError(
        f"--full-scale-voltage {text[:40]!r} is not a voltage with a clear unit; peak and rms are"
        " 3 dB apart. Write 2.83Vpk, 2Vrms, 5.66Vpp, 8.2dBu or 6dBV."
    )


def full_scale_db(sensitivity_mv_per_pa: float, full_scale_peak_v: float) -> float:
    """Return the peak sound pressure level that drives the interface to full scale.

    Examples
    --------
    >>> round(full_scale_db(50, 1.0), 1)
    120.0
    """
    if not 1e-3 <= sensitivity_mv_per_pa <= 1e5:
        raise UsageError(
            f"A sensitivity of {sensitivity_mv_per_pa:g} mV/Pa makes no sense. If the data sheet"
            " gives dB re 1 V/Pa, convert it: -26 dB is 50.1 mV/Pa, and -40 dB is 10 mV/Pa."
        )
    peak_pa = full_scale_peak_v / (sensitivity_mv_per_pa / 1000)
    return 20 * math.log10(peak_pa / REFERENCE_PRESSURE_PA)
