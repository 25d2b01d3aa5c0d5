"""The share of people that a yearly outdoor level annoys or keeps awake."""

import math

from slm.ratings.checks import check_choice, check_level
from slm.ratings.community.scales import table
from slm.ratings.rating import Rating

TRAFFIC = ("road", "rail", "aircraft")
EFFECTS = {"Lden": "highly annoyed", "Lnight": "highly sleep disturbed", "Ldn": "highly annoyed"}


def expected_response(level_db: float, *, metric: str = "Lden", source: str = "road") -> Rating:
    """Return the percentage of people that are highly annoyed, or for Lnight, sleep disturbed.

    Parameters
    ----------
    metric : {"Lden", "Lnight", "Ldn"}
        Lden and Lnight take the curves of Directive (EU) 2020/367, and Ldn that of FICON (1992).
    source : {"road", "rail", "aircraft"}
        FICON has one curve for all three.

    Examples
    --------
    >>> round(expected_response(65, source="road").value, 1)
    20.9
    """
    check_choice("metric", metric, EFFECTS)
    check_choice("source", source, TRAFFIC)
    check_level(f"An {metric}", level_db)
    if metric == "Ldn":
        percent, method = 100 / (1 + math.exp(11.13 - 0.141 * level_db)), "FICON (1992)"
        notes = ["Unconfirmed: the FICON curve was not checked against its report."]
    else:
        curve = table("exposure_response").where(metric=metric, source=source)
        c0, c1, c2, lowest_db, highest_db = curve.matrix(curve.columns[2:-1])[0].tolist()
        # Under its vertex a parabola rises again, and people do not.
        on_curve_db = max(level_db, -c1 / (2 * c2))
        percent = min(100.0, max(0.0, c0 + c1 * on_curve_db + c2 * on_curve_db**2))
        method, notes = "Directive (EU) 2020/367, Annex III", []
        if not lowest_db <= level_db <= highest_db:
            notes.append(f"The response curve holds only from {lowest_db:g} to {highest_db:g} dB.")
        if not curve.rows[0]["confirmed"]:
            notes.append("Unconfirmed: this response curve was not checked against the directive.")
    meaning = f"about {percent:.0f} % of people are {EFFECTS[metric]}"
    return Rating(percent, "%", method, EFFECTS[metric], meaning).warned(*notes)
