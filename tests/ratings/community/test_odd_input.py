"""Whatever the input, a rating is a result that JSON can hold, or a refusal."""

import json
from contextlib import suppress
from dataclasses import asdict
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from slm import EventList, InputError, LevelHistory
from slm.ratings.catalogue import OPTIONS, with_defaults
from slm.ratings.community.entries import ENTRIES
from slm.ratings.entry import Need

levels = st.sampled_from([-np.inf, -20, 0, 55, 90, 140, 250])
seconds = st.sampled_from([0.01, 1, 1800, 3600, 86_400, 200_000])
origins = st.sampled_from(
    [None, datetime(1900, 1, 1, 23), datetime(2026, 10, 25, tzinfo=ZoneInfo("Europe/Berlin"))]
)
options = st.fixed_dictionaries(
    {},
    optional={
        "floor": st.just(70.0),
        "days": st.just(365.0),
        "split_days": st.just(7.0),
        "background": st.just(40.0),
        "residual": st.just(50.0),
        "source": st.just("rail"),
        "rank": st.just("c"),
        "senel_down": st.just(10.0),
        "nrr": st.just(20.0),
    },
)


def rate_all(need, value, chosen):
    for entry in ENTRIES:
        if need in entry.needs:
            with suppress(InputError):
                rating = entry.compute({need: value}, with_defaults(chosen, OPTIONS))
                json.dumps(asdict(rating), allow_nan=False)
                assert rating.value is not None or rating.label, entry.id
                assert entry.applies(rating) in (True, False)


@given(
    origins,
    st.lists(st.tuples(levels | st.just(np.nan), seconds, st.booleans()), max_size=5),
    options,
)
def test_any_history(origin, rows, chosen):
    levels_db, duration_s, gap = np.reshape(rows, (-1, 3)).T
    offset_s = np.cumsum(duration_s * (1 + gap)) - duration_s
    columns = {"LAeq": levels_db, "LCpeak": levels_db}
    history = LevelHistory(origin=origin, offset_s=offset_s, duration_s=duration_s, levels=columns)
    rate_all(Need.LEVEL_HISTORY, history, chosen)


@given(
    origins,
    st.lists(st.tuples(levels, seconds, st.sampled_from([0, 0.5, 1])), max_size=4),
    st.sampled_from([None, 0, 20, 86_400]),
    options,
)
def test_any_events(origin, rows, watched_s, chosen):
    levels_db, apart_s, count = np.reshape(rows, (-1, 3)).T
    values = dict.fromkeys(("LAE", "LAmax", "PNLmax", "EPNL"), levels_db) | {"count": count}
    offset_s = np.cumsum(apart_s)
    observed_s = None if watched_s is None else [[0, apart_s.sum() + watched_s]]
    events = EventList(origin=origin, offset_s=offset_s, values=values, observed_s=observed_s)
    rate_all(Need.EVENTS, events, chosen)
