"""The share of sleepers whom noise wakes: stand-ins for Davis & Masten, Fig. 15-20."""

import numpy as np

from slm.errors import UsageError
from slm.models import checks
from slm.models.impact.effects import EFFECTS, REPORT
from slm.models.prediction import Prediction
from slm.ratings.community.response import expected_response

_FICAN = "FICAN 1997"
_RANGE_DBA = (0.0, 160.0)
_LOUDEST_INDOORS_DBA = 110.0
_MOST_EVENTS = 10_000


def predict_awakening(
    *,
    sel_dba: float | None = None,
    reduction_db: float | None = None,
    events: int | None = None,
    lnight_dba: float | None = None,
    source: str | None = None,
) -> Prediction:
    """Predict the share of sleepers woken by an event, or highly disturbed over a year.

    Parameters
    ----------
    sel_dba, reduction_db : float
        The sound exposure level of one event, and what the building takes off if that is outdoors.
    events : int, optional
        The number of such events in a night.
    lnight_dba : float
        In place of the above, the yearly night level outdoors.
    source : {"road", "rail", "aircraft"}
        What makes `lnight_dba`.

    Examples
    --------
    >>> round(predict_awakening(sel_dba=80).values["most_awakened_percent"], 1)
    9.6
    """
    if sel_dba is not None and lnight_dba is None and source is None:
        outdoors_dba = checks.within("sel_dba", sel_dba, *_RANGE_DBA)
        indoors_dba = outdoors_dba - checks.within("reduction_db", reduction_db or 0, 0, 100)
        return _by_event(indoors_dba, events)
    if lnight_dba is None or source is None or (sel_dba, reduction_db, events) != (None,) * 3:
        raise UsageError("Give sel_dba for single events, or else only lnight_dba and `source`.")
    return _by_year(lnight_dba, source)


def _by_event(sel_dba: float, events: int | None) -> Prediction:
    percent = 0.0087 * max(sel_dba - 30, 0) ** 1.79
    values = {"sel_dba": sel_dba, "most_awakened_percent": percent}
    warnings = [f"Unconfirmed: the {_FICAN} curve was not checked against its source."]
    if sel_dba > _LOUDEST_INDOORS_DBA:
        warnings.append("This is very loud for a bedroom, and the curves are extrapolated.")
    if events is not None:
        checks.within("events", events, 1, _MOST_EVENTS)
        values["awakened_in_a_night_percent"] = 100 * (1 - (1 - percent / 100) ** events)
        warnings.append("For a night, each event is taken to wake people independently.")
    curves = [{"curve": f"{_FICAN}: awakening, at most", "sleepers_percent": percent}]
    for effect in (EFFECTS[20], EFFECTS[19]):
        name = f"{REPORT}, Eq. {effect.equation}: {effect.title.lower()}, in the laboratory"
        share = float(effect.weight(np.asarray(sel_dba)))
        curves.append({"curve": name, "sleepers_percent": 100 * share})
    method = f"{_FICAN}, for aircraft; a stand-in for Davis & Masten, Fig. 15-20"
    return Prediction(method, values, {"curves": curves}, tuple(warnings))


def _by_year(lnight_dba: float, source: str) -> Prediction:
    checks.within("lnight_dba", lnight_dba, *_RANGE_DBA)
    rating = expected_response(lnight_dba, metric="Lnight", source=source)
    values = {"lnight_dba": lnight_dba, "highly_sleep_disturbed_percent": rating.value}
    return Prediction(rating.method, values, warnings=rating.warnings)
