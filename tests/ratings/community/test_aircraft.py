import json
from datetime import datetime

import numpy as np
import pytest

from slm import EventList, InputError
from slm import ratings as r

HOUR = 3600
LEVELS = {"EPNL": 100, "PNLmax": 100, "LAmax": 87, "LAE": 97}
DAILY = (
    r.nef,
    r.ecpnl,
    r.wecpnl,
    r.isopsophic,
    r.nni,
    r.ni,
    r.kosten,
    r.cnr_aircraft,
    r.ldn,
    r.cnel,
)
every_index = pytest.mark.parametrize("index", DAILY)


def flights(*days, times=("03:00", "12:00", "20:00", "23:00")):
    return EventList.of([f"2026-05-{day:02} {time}" for day in days for time in times], **LEVELS)


def watched(hours, stretches_h):
    return EventList(
        origin=datetime(2026, 5, 4),
        offset_s=np.multiply(hours, HOUR),
        values=LEVELS,
        observed_s=np.multiply(stretches_h, HOUR),
    )


@every_index
def test_like_days_rate_as_one_does(index):
    one, three = index(flights(4)), index(flights(4, 5, 6))
    assert three.value == pytest.approx(one.value)
    assert [day["value"] for day in three.details["days"]] == pytest.approx([one.value] * 3)
    assert three.details["days_counted"] == 3
    json.dumps(three.details, allow_nan=False)


@every_index
def test_no_events_give_no_value(index):
    for events in (EventList.of([]), watched([], [[0, 24]])):
        assert (index(events).value, index(events).label) == (None, "no events")


@every_index
def test_a_count_stands_for_so_many_events(index):
    counted = EventList.of(["12:00", "23:00"], count=[12, 6], **LEVELS)
    listed = EventList.of(["12:00"] * 12 + ["23:00"] * 6, **LEVELS)
    assert index(counted).value == pytest.approx(index(listed).value)


def test_a_day_without_events_counts_and_is_pointed_out():
    rating = r.nef(flights(4, 6))
    assert rating.value == pytest.approx(r.nef(flights(4)).value + 10 * np.log10(2 / 3))
    assert "1 of the 3 days has no events" in rating.warnings[0]
    assert r.nef(flights(4, 6), days=2).value == pytest.approx(r.nef(flights(4)).value)


def test_a_day_of_flights_may_run_past_midnight():
    events = EventList.of(["2026-05-04 12:00", "2026-05-05 03:00"], EPNL=100)
    assert r.nef(events).value == pytest.approx(12 + 10 * np.log10(17.67))
    assert "count as one day" in r.nef(events).warnings[0]


def test_events_of_the_time_watched_stand_for_the_rest():
    rating = r.nef(watched([3, 12], [[0, 14.5]]))
    assert rating.value == pytest.approx(12 + 10 * np.log10(15 / 7.5 + 16.67 * 9 / 7))
    assert [p["coverage_percent"] for p in rating.details["periods"]] == pytest.approx(
        [50, 700 / 9]
    )
    assert r.nef(watched([12], [[8, 18]])).label == "no data for night"


def test_noon_to_noon_is_one_day():
    assert r.nef(watched([13, 27], [[12, 36]])).value == pytest.approx(12 + 10 * np.log10(17.67))


def test_clips_of_events_are_not_multiplied_unless_they_are_samples():
    clips = watched([3.005, 12.005], [[3, 3.01], [12, 12.01]])
    assert r.nef(clips).value == pytest.approx(12 + 10 * np.log10(17.67))
    assert "--sampled" in r.nef(clips).warnings[0]
    assert "none from 19:00-22:00" in r.cnel(clips).warnings[0]
    expected = 12 + 10 * np.log10(1500 + 16.67 * 900)
    assert r.nef(clips, sampled=True).value == pytest.approx(expected)


def test_nni_never_merges_day_and_night():
    rating = r.nni(EventList.of(["12:00", "23:00"], PNLmax=[100, 110], count=[100, 10]))
    assert (rating.value, rating.details["night_nni"]) == pytest.approx((50, 45))
    night = r.nni(EventList.of(["23:00"], PNLmax=110, count=10))
    assert (night.value, night.label) == (pytest.approx(45), "limit range")
    assert r.nni(EventList(offset_s=np.arange(10), values={"PNLmax": 100})).value == pytest.approx(
        35
    )


def test_kosten_has_a_constant_for_a_year_and_an_optional_threshold():
    year = EventList.of(["12:00"], LAmax=90, count=3650)
    assert r.kosten(year, days=365).value == pytest.approx(20 * np.log10(3650e6) - 157)
    mixed = EventList.of(["12:00", "12:30"], LAmax=[75, 60])
    assert r.kosten(mixed).value == pytest.approx(20 * np.log10(1.1e5) - 106)
    assert r.kosten(mixed, threshold_db=65).value == pytest.approx(-6)


def test_the_noisiness_index_says_what_stood_in():
    rating = r.ni(EventList.of(["20:00"], LAmax=90, duration_s=8.64))
    assert rating.value == pytest.approx(55)
    assert ["ALT" in rating.warnings[0], "duration_s" in rating.warnings[1]] == [True, True]
    assert r.ni(EventList.of(["20:00"], ALT=90, duration_s=8.64), periods=2).value == pytest.approx(
        50
    )


def test_seasons():
    assert [r.season_correction(*h) for h in ((99, 0), (100, 99), (100, 100))] == [-5, 0, 5]


def test_aircraft_cnr_groups_by_named_class_and_keeps_run_ups_apart():
    labels = ["Departure B737"] * 10 + ["run-up"]
    levels = [100.4] * 5 + [100.6] * 5 + [120]
    events = EventList.of(["12:00"] * 11, labels=labels, PNLmax=levels, duration_s=120)
    rating = r.cnr_aircraft(events)
    assert (rating.value, rating.details["runup_cnr"], rating.details["runup_zone"]) == (
        101,
        120,
        "zone 3",
    )
    assert r.cnr_aircraft(events, winter_only=True, on_base=True).value == 91


def test_a_missing_or_blank_column_is_named():
    with pytest.raises(InputError, match="no EPNL"):
        r.nef(EventList.of(["12:00"], LAE=90))
    with pytest.raises(InputError, match="blank for 1 of 2"):
        r.nef(EventList.of(["12:00", "13:00"], EPNL=[90, None]))
    with pytest.raises(InputError, match="negative"):
        EventList.of(["12:00"], EPNL=90, count=-1)
