"""The relations of CERL TR N-167 against its worked examples."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from slm import ratings
from slm.errors import InputError, UsageError
from slm.ratings.events import EventList
from slm.ratings.history import LevelHistory
from slm.ratings.impulsive import attitudes, booms


def annoyed(level_db, **options):
    return ratings.percent_highly_annoyed(level_db, **options).value


def test_combining_blasts_with_other_noise(example):
    total = ratings.combined_dnl(70, 65)
    found = total.details["equivalent_dnl_db"], total.value, total.details["highly_annoyed_percent"]
    assert [annoyed(70), *found] == example["combine_1981"].expected
    assert (
        ratings.combined_dnl(70, 65, combination="1977").value == example["combine_1977"].expected
    )
    assert ratings.combined_dnl(70, None, combination="plus-6").value == 76


def test_curves_of_annoyance(example):
    assert [annoyed(75, curve=c) for c in ("1977", "general")] == example["ha_at_75"].expected
    gaps = [abs(annoyed(x, curve="1977") - annoyed(x, curve="general")) for x in range(40, 81)]
    assert max(gaps) == example["harris_vs_1977"].expected
    line = example["oklahoma_line"]
    assert [annoyed(level, curve="booms") for level in line.inputs["cdnl"]] == line.expected
    assert annoyed(66, shift_db=4) == annoyed(70)
    assert "40 to 68" in ratings.percent_highly_annoyed(75).warnings[0]
    assert "doubtful" in ratings.percent_highly_annoyed(50).warnings[0]


@pytest.mark.parametrize("name", ["schultz_inverse_a2", "schultz_inverse_bragg"])
def test_the_schultz_cubic(example, name):
    levels = np.arange(50, 90, 0.1)
    percents = [annoyed(level, curve="schultz") for level in levels]
    assert (
        np.interp(example[name].inputs["ha_pct"], percents, levels).tolist()
        == example[name].expected
    )


def test_zones(example):
    equivalents = [ratings.combined_dnl(level, None).value for level in (62, 70)]
    assert [annoyed(62), annoyed(70), *equivalents] == example["zone_limits"].expected
    zones = [ratings.land_use_zone(level) for level in (56.9, 61.9, 62, 70, 70.1)]
    assert [zone.label[5:] for zone in zones] == ["I", "I", "II", "II", "III"]
    assert [zone.details["planning_zone"] for zone in zones] == [False, True, False, False, False]
    assert ratings.land_use_zone(104, metric="small-arms-peak").label == "zone II"


@pytest.mark.parametrize("curve", ["1977", "general"])
def test_a_person_at_75_db_weighs_one(curve):
    assert ratings.weighted_population([75, 75], [10, 30], curve=curve).value == pytest.approx(40)


def test_booms_of_oklahoma_city(example, report_table):
    def eight_a_day(peak_db, aircraft):
        csel_db = booms.boom_csel(peak_db, aircraft=aircraft).value
        return ratings.cdnl(EventList.of(["12:00"], LCE=csel_db, count=8)).value

    rows = report_table("cerl_oklahoma")
    peaks_db = [booms.peak_level_db(row["wg84_psf"]) for row in rows]
    assert [eight_a_day(peak, "average") for peak in peaks_db] == example["oklahoma_wg84"].expected
    # The paper rounds 10 lg(8/86400) = -40.33 dB to -40.4 dB.
    by_paper_5 = [eight_a_day(row["p5_peak_db"], "large") - 0.07 for row in rows]
    assert by_paper_5 == example["oklahoma_paper5"].expected
    peaks_db = [booms.peak_level_db(row["p5_psf"]) for row in rows]
    assert peaks_db == example["oklahoma_paper5_peaks"].expected


def test_boom_conversions(example, report_table):
    assert booms.peak_level_db(1) == example["psf_to_db"].expected
    assert booms.peak_level_db(1.94) == example["boom_peak_slip"].expected
    rows = report_table("cerl_boom_equivalence")
    found = [booms.boom_csel(row["peak_db"], aircraft=row["aircraft"]) for row in rows]
    assert [boom.value for boom in found] == example["boom_csel"].expected
    offsets = [
        row["jet_asel_db"] - b.details["equal_jet_lae_db"]
        for row, b in zip(rows, found, strict=True)
    ]
    assert 5 + np.mean(offsets) == example["boom_offset"].expected
    case = example["boom_pnl_correlation"].inputs
    jets = [booms.boom_csel(peak).details["equal_jet_pnl_db"] for peak in case["peak_db"]]
    assert jets == pytest.approx(case["pnl_db"], abs=1)
    assert "123 to 137" in booms.boom_csel(110).warnings[0]
    doubled = zip(example["doubling_rate"].fields["printed"], ("blast", "aircraft"), strict=True)
    assert [booms.annoyance_ratio(step, source=source) for step, source in doubled] == [2, 2]


def test_social_surveys(example, report_table):
    areas = report_table("cerl_survey_areas")
    shares = [attitudes.normalised_percent(row["ha_yes_pct"], row["ha_no_pct"]) for row in areas]
    assert shares == example["ha_adjusted"].expected
    sites = [(row["event_ratio_min"], row["bothered_ratio"]) for row in report_table("cerl_night")]
    assert [attitudes.night_adjustment_db(*site) for site in sites] == example[
        "night_adjustment"
    ].expected
    assert attitudes.night_adjustment_db([2.5, 33.5], 1) == example["night_two_sites"].expected
    rise = example["community_rise"]
    assert [
        1 / attitudes.final_percent(1, months) for months in rise.inputs["months"]
    ] == rise.expected
    assert 1 / attitudes.final_percent(1, 2.5) == example["community_rise_first"].expected


def test_cdnl_with_and_without_thresholds(example):
    case = example["cdnl_events"]
    rows = case.inputs["events"]
    events = EventList.of(
        ["23:00" if row["night"] else "12:00" for row in rows],
        LCE=[row["csel"] for row in rows],
        count=[row["count"] for row in rows],
    )
    usual, every = ratings.cdnl(events), ratings.cdnl(events, threshold_db=40)
    assert [usual.value, every.value, usual.details["with_rejected_correction_db"]] == case.expected
    assert (usual.details["events_counted"], usual.details["events_below_threshold"]) == (17, 50)


def test_thresholds_are_exclusive_and_follow_the_clock():
    events = EventList.of(["06:59", "07:00", "12:00", "21:59", "22:00"], LCE=[76, 76, 85, 85.1, 76])
    assert ratings.screen_blasts(events).values["qualifying"].tolist() == [1, 0, 0, 1, 1]


def test_days_are_averaged_by_energy():
    events = EventList.of(["2026-05-01 12:00", "2026-05-10 12:00"], LCE=110)
    one_a_day_db = 110 - 10 * np.log10(86_400)
    assert ratings.cdnl(events).value == pytest.approx(one_a_day_db + 10 * np.log10(2 / 10))
    assert ratings.cdnl(events, days=200).value == pytest.approx(one_a_day_db - 20)


def test_cdnl_from_levels_with_other_noise_and_people():
    history = LevelHistory.of({"LCeq": [70, 60]}, interval_s=[15 * 3600, 9 * 3600], start="07:00")
    rating = ratings.cdnl(history, dnl_db=65, population=1000)
    assert (rating.value, rating.label) == (pytest.approx(70), "zone II")
    assert rating.details["combined_dnl_db"] == pytest.approx(75.9, abs=0.05)
    assert rating.details["weighted_population"] == pytest.approx(1000 * 39.9 / 37.1, abs=2)


def test_monitor_screening(example):
    case, dusk = example["monitor_screening"], datetime(2026, 5, 4, 21, 24)
    rows = case.inputs["events"]
    offset_s = [360 * row["block"] + 60 + 10 * index for index, row in enumerate(rows)]
    events = EventList.of(
        [dusk + timedelta(seconds=seconds) for seconds in offset_s],
        labels=["other source" if row["other_source"] else "accepted" for row in rows],
        LCE=[row["csel"] for row in rows],
    )
    wind = ratings.WindLog(offset_s, [row["wind_kmh"] / 3.6 for row in rows], dusk)
    # A reading holds only for the usual step of the log, which is 10 s here.
    calm_s = np.arange(0, 2600, 10.0)
    wind = ratings.WindLog(
        np.append(calm_s, wind.offset_s), np.append(0 * calm_s, wind.speed_m_s), dusk
    )
    blasts = ratings.screen_blasts(events, wind)
    kept = (blasts.labels == "accepted") * blasts.values["qualifying"]
    assert [*kept, ratings.cdnl(blasts).value] == case.expected
    assert blasts.labels[1:4].tolist() == ["wind", "wind", "other source"]
    assert ratings.cdnl(blasts).details["discarded_s"] == 720


def test_discarded_time_is_made_up_for_only_on_request():
    events = EventList.of(["2026-05-04 08:00", "2026-05-04 18:00"], LCE=110)
    hours = np.arange(24)
    wind = ratings.WindLog(3600 * hours, 9 * ((hours >= 7) & (hours < 12)), datetime(2026, 5, 4))
    blasts = ratings.screen_blasts(events, wind)
    plain, rescaled = ratings.cdnl(blasts), ratings.cdnl(blasts, rescale_discarded=True)
    assert (blasts.labels.tolist(), plain.details["discarded_s"]) == (
        ["wind", "accepted"],
        5 * 3600,
    )
    assert plain.value == pytest.approx(110 - 10 * np.log10(86_400))
    assert rescaled.value - plain.value == pytest.approx(10 * np.log10(15 / 10))


def test_events_to_review_are_left_out_and_shown():
    events = EventList.of(["12:00", "13:00"], labels=["Accepted", "needs_review"], LCE=100)
    rating = ratings.cdnl(events)
    assert rating.details["with_review_db"] - rating.value == pytest.approx(10 * np.log10(2))
    assert any("to review: 1" in warning for warning in rating.warnings)


def test_iso_high_energy(example):
    case = example["iso_high_energy"]
    days = [
        ratings.high_energy_ldn(EventList.of(["12:00"], LCE=x), threshold_db=0)
        for x in case.inputs["csel"]
    ]
    assert [day.value + 10 * np.log10(86_400) for day in days] == case.expected
    assert "[U]" in days[0].method


def test_bad_lists_and_settings_are_refused():
    with pytest.raises(InputError, match="Did you mean accepted"):
        ratings.cdnl(EventList.of(["12:00", "13:00"], labels=["wind", "acepted"], LCE=100))
    with pytest.raises(InputError, match="no LCE"):
        ratings.cdnl(EventList.of(["12:00"], LAE=100))
    events = EventList.of(["2026-05-04 12:00"], LCE=100)
    with pytest.raises(InputError, match="covers none"):
        ratings.screen_blasts(events, ratings.WindLog([0, 60], [1, 1], datetime(2025, 5, 4)))
    with pytest.raises(InputError, match="no wind speed"):
        ratings.WindLog([0], [-9999])
    with pytest.raises(UsageError):
        ratings.cdnl(events, threshold_db=-5)
    with pytest.raises(UsageError):
        ratings.cdnl(events, population=-5)
