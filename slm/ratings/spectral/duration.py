"""From PNLT against time to EPNL: band sharing, the 10 dB-down limits and the sum between them."""

import numpy as np

from slm.levels import Floats, energy_sum, to_db
from slm.ratings.rating import Rating
from slm.ratings.spectral.common import INAUDIBLE, finite_list, tidy
from slm.ratings.spectral.noisiness import EDITIONS

STEP_S = 0.5
_REFERENCE_S = {"far36": 10.0, "cr2376": STEP_S * 10**1.3}  # the handbook subtracts exactly 13 dB
_SHARING_REACH_S = 1.01
_LONGEST_DIP_S = 10.0
_MARGIN_RECORDS = 20


def integrate(
    times_s: Floats, durations_s: Floats, pnlt_db: Floats, corrections_db: Floats, edition: str
) -> Rating:
    """Return the EPNL of checked records of PNLT, which include the tone corrections."""
    peak = int(pnlt_db.argmax())
    if pnlt_db[peak] == -np.inf:
        return Rating(None, "EPNdB", EDITIONS[edition], label=INAUDIBLE)
    nearby = corrections_db[np.abs(times_s - times_s[peak]) <= _SHARING_REACH_S]
    sharing = max(0.0, float(tidy(nearby.mean() - corrections_db[peak]))) * (edition == "far36")
    highest = float(pnlt_db[peak]) + sharing
    margins = tidy(pnlt_db - (highest - 10))
    first, last = _limits(margins, edition)
    counted = slice(first, last + 1)
    total = energy_sum(pnlt_db[counted], durations_s[counted]) - to_db(_REFERENCE_S[edition])
    value = float(total) + sharing
    shown = slice(max(0, first - _MARGIN_RECORDS), last + 1 + _MARGIN_RECORDS)
    several = bool(np.diff(times_s[margins >= 0]).max(initial=0) > _LONGEST_DIP_S)
    details = {
        "pnltm_db": highest,
        "max_time_s": float(times_s[peak]),
        "band_sharing_db": sharing,
        "duration_correction_db": value - highest,
        "limits_s": [float(times_s[first]), float(times_s[last])],
        "records": [first + 1, last + 1],
        "truncated": bool(margins[0] > 0 or margins[-1] > 0),
        "several_events": several,
        "history": {
            "time_s": times_s[shown].tolist(),
            "pnlt_db": finite_list(pnlt_db[shown]),
            "tone_correction_db": corrections_db[shown].tolist(),
        },
    }
    warnings = _event_warnings(margins, several=several)
    return Rating(value, "EPNdB", EDITIONS[edition], details=details, warnings=tuple(warnings))


def _limits(margins_db: Floats, edition: str) -> tuple[int, int]:
    """Return the first and last records that count, from their height above the 10 dB-down line."""
    inside = np.flatnonzero(margins_db >= 0 if edition == "far36" else margins_db > 0)

    def limit(record: int, outwards: int) -> int:
        neighbour = record + outwards
        if not 0 <= neighbour < margins_db.size:
            return record
        closer = abs(margins_db[neighbour]) < abs(margins_db[record])
        return neighbour if closer or edition == "cr2376" else record

    return limit(int(inside[0]), -1), limit(int(inside[-1]), 1)


def _event_warnings(margins_db: Floats, *, several: bool) -> list[str]:
    found = []
    ends = [
        name for name, margin in (("start", margins_db[0]), ("end", margins_db[-1])) if margin > 0
    ]
    if ends:
        found.append(
            f"Truncated: at the {' and the '.join(ends)}, PNLT is less than 10 dB below its"
            " maximum. EPNL is for one whole event."
        )
    if several:
        found.append(
            "This looks like several events, and all between them counts."
            " `slm events` gives the EPNL of each."
        )
    return found
