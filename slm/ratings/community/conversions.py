"""Rough conversions between aircraft indices (NASA CR-2376, Appendix IV)."""

from slm.ratings.checks import check_choice, check_level
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import HANDBOOK

LINES = {
    "cnr-aircraft": (98.0, 10.0, "CNR"),
    "nef": (22.0, 10.0, "NEF"),
    "isopsophic": (80.0, 10.0, "PNdB"),
    "ldn": (57.63, 10.0, "dB(A)"),
    "cnel": (57.63, 10.0, "dB(A)"),
    "ni": (57.63, 10.0, "dB(A)"),
    "wecpnl": (70.63, 10.0, "PNdB"),
    "nni": (30.0, 15.0, "NNI"),
    "kosten": (23.33, 20.0, "Ke"),
    "q": (57.64, 13.3, "PNdB"),
}
"""Each index for one daytime flight of 110 PNdB and 10 s, its rise for ten, and its unit."""

_VALID_CNR = (95, 120)


def convert_aircraft_rating(value: float, *, source: str, target: str) -> Rating:
    """Estimate one aircraft index from another, by their ids. Expect an error of 5 or more.

    Examples
    --------
    >>> round(convert_aircraft_rating(30, source="nef", target="ldn").value, 1)
    65.6
    """
    check_choice("aircraft rating", source, LINES)
    check_choice("aircraft rating", target, LINES)
    check_level("A rating", value)
    decades = (value - LINES[source][0]) / LINES[source][1]
    start, slope, unit = LINES[target]
    rating = Rating(start + slope * decades, unit, f"{HANDBOOK}, Appendix IV", "approximate")
    rating = rating.warned(
        "Approximate, and only for aircraft: allow 5, and more for B or with flights at night."
    )
    if _VALID_CNR[0] <= round(98 + 10 * decades, 6) <= _VALID_CNR[1]:
        return rating
    return rating.warned("This lies outside CNR 95 to 120, the range that the conversions cover.")
