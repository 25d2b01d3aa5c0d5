"""Ratings of community and workplace noise, from level histories and event lists."""

from slm.ratings.community.adjusted import (
    bs4142,
    iso1996,
    residual_correction,
    residual_from_percentiles,
    tone_adjustment,
)
from slm.ratings.community.aircraft import ecpnl, nef, season_correction, tnel, wecpnl
from slm.ratings.community.aircraft_maxima import (
    isopsophic,
    kosten,
    ni,
    nni,
    tone_corrected_a_level,
)
from slm.ratings.community.assessment import lr, nr_community
from slm.ratings.community.composite import cnr, cnr_1957, level_rank
from slm.ratings.community.composite_aircraft import cnr_aircraft
from slm.ratings.community.conversions import convert_aircraft_rating
from slm.ratings.community.day_levels import (
    cnel,
    cnel_from_counts,
    combine_periods,
    lday,
    lden,
    ldn,
    levening,
    lnight,
)
from slm.ratings.community.equivalent import leq, sel, senel
from slm.ratings.community.hearing import hearing_level, sleep_disturbance, threshold_shift
from slm.ratings.community.hourly import hnl
from slm.ratings.community.kinds import noise_type
from slm.ratings.community.limits import construction, epa, fhwa, hud, hud_legacy
from slm.ratings.community.response import expected_response
from slm.ratings.community.statistics import (
    exceedance,
    histogram,
    ln,
    npl,
    npl_from_percentiles,
    q,
    tni,
    tni_from_percentiles,
)
from slm.ratings.community.workplace import (
    action_level,
    allowed_time,
    dose,
    lex_weekly,
    protected_level,
)

__all__ = [
    "action_level",
    "allowed_time",
    "bs4142",
    "cnel",
    "cnel_from_counts",
    "cnr",
    "cnr_1957",
    "cnr_aircraft",
    "combine_periods",
    "construction",
    "convert_aircraft_rating",
    "dose",
    "ecpnl",
    "epa",
    "exceedance",
    "expected_response",
    "fhwa",
    "hearing_level",
    "histogram",
    "hnl",
    "hud",
    "hud_legacy",
    "iso1996",
    "isopsophic",
    "kosten",
    "lday",
    "lden",
    "ldn",
    "leq",
    "level_rank",
    "levening",
    "lex_weekly",
    "ln",
    "lnight",
    "lr",
    "nef",
    "ni",
    "nni",
    "noise_type",
    "npl",
    "npl_from_percentiles",
    "nr_community",
    "protected_level",
    "q",
    "residual_correction",
    "residual_from_percentiles",
    "season_correction",
    "sel",
    "senel",
    "sleep_disturbance",
    "threshold_shift",
    "tnel",
    "tni",
    "tni_from_percentiles",
    "tone_adjustment",
    "tone_corrected_a_level",
    "wecpnl",
]
