import numpy as np
import pytest

from slm import InputError, LevelHistory, Spectrum, UsageError
from slm import ratings as r


def test_iso_1996_adds_only_the_greatest_adjustment_and_the_time():
    assert r.iso1996(50, source="aircraft", source_db=7, tone_db=3).value == 57
    assert r.iso1996(50, source="aircraft", impulsive="highly", time_of_day="evening").value == 67
    assert r.iso1996(50, source="rail").value == 47
    assert "-6 to -3 dB" in r.iso1996(50, source="rail").warnings[-1]
    half = r.iso1996(50, impulsive="regular", present_percent=50)
    assert half.value == pytest.approx(50 + 10 * np.log10((1 + 10**0.5) / 2))
    with pytest.raises(UsageError, match="3 to 6"):
        r.iso1996(50, tone_db=8)


def test_a_level_near_the_residual_is_only_an_upper_bound():
    rating = r.residual_correction(55, 52)
    assert (rating.value, rating.label) == (55, "upper bound")
    assert r.residual_from_percentiles(50, l95_db=46.7).value == pytest.approx(50.46)


@pytest.mark.parametrize(
    ("ambient_db", "excess", "label"),
    [
        (40.4, 0, "low impact"),
        (40.5, 1, "below adverse impact"),
        (44.5, 5, "adverse impact"),
        (50, 10, "significant adverse impact"),
    ],
)
def test_bs_4142_rounds_halves_up_and_leaves_the_last_word_to_context(ambient_db, excess, label):
    rating = r.bs4142(ambient_db, background_db=39.5)
    assert (rating.value, rating.label) == (excess, label)
    assert "context decides" in rating.meaning
    assert rating.warnings[0].startswith("Unconfirmed")


def test_bs_4142_corrections_and_guards():
    assert r.bs4142(50, background_db=50, distinctive=True, intermittent=True).value == 6
    assert r.bs4142(50, background_db=50, distinctive=True, tonal_db=2, impulsive_db=3).value == 5
    assert "within 3 dB" in r.bs4142(50, background_db=40, residual_db=47).warnings[-1]
    assert [r.tone_adjustment(audibility) for audibility in (3, 7, 12)] == [0, 3, 6]
    with pytest.raises(InputError, match="not above the residual"):
        r.bs4142(50, background_db=40, residual_db=50)


def test_cnr_marks_its_stand_ins_and_clamps_only_the_letter():
    assert not r.cnr("f", neighbourhood="near-industry").warnings
    octaves = Spectrum(
        [31.5, 63, 125, 250, 500, 1000, 2000, 4000, 8000], [42, 42, 50, 45, 41, 33, 34, 27, 22]
    )
    ranked = r.cnr(octaves, tonal=True, on_time_percent=25)
    assert ranked.label == "C"
    assert sum(warning.startswith("Stand-in") for warning in ranked.warnings) == 3
    low = r.cnr("a", daytime_only=True, winter_only=True, accustomed=True)
    assert (low.value, low.label) == (-3, "A")
    with pytest.raises(InputError, match="above level rank m"):
        r.cnr(Spectrum([1000], [100]))


def test_the_curves_of_level_rank_can_be_replaced():
    rating = r.level_rank([52] * 8, curves_db=np.add.outer(40 + 5 * np.arange(13), np.zeros(8)))
    assert (rating.label, rating.warnings) == ("d", ())


def test_fhwa_gives_limit_margin_and_impact():
    assert r.fhwa(65.9).label == "no impact"
    assert r.fhwa(66).details["margin_db"] == 1
    assert r.fhwa(60, existing_db=50).label == "impact"
    assert [
        r.fhwa(60, category="C", edition=e).details["limit_db"] for e in ("pre2010", "2010")
    ] == [72, 67]
    assert r.fhwa(60, metric="L10").details["limit_db"] == 70
    assert r.fhwa(90, category="G").label == "no limit"


def test_hud_epa_and_construction():
    assert [r.hud(level).label for level in (65, 75, 75.1)] == [
        "acceptable",
        "normally unacceptable",
        "unacceptable",
    ]
    assert r.hud(60, loud_impulsive=True).value == 68
    assert r.epa(50, 44, land_use="educational", indoors=True).details["margin_db"] == 1
    assert r.epa(80, 71, land_use="industrial").label == "above guideline"
    assert [row["met"] for row in r.construction(85).details["criteria"]] == [False, True]


@pytest.mark.parametrize(
    ("loud_db", "loud_min", "label"),
    [
        (90, 61, "unacceptable"),
        (90, 60, "normally acceptable"),
        (76, 481, "unacceptable"),
        (66, 481, "normally unacceptable"),
        (66, 480, "normally acceptable"),
        (46, 30, "acceptable"),
    ],
)
def test_huds_old_criteria_count_minutes(loud_db, loud_min, label):
    day = LevelHistory.of({"LAS": [loud_db] * loud_min + [40] * (1440 - loud_min)}, interval_s=60)
    assert r.hud_legacy(day).label == label


def test_the_old_scales_of_sleep_and_of_1957():
    woken = [r.sleep_disturbance(level, detection_db=20).label for level in (49, 50, 70)]
    assert woken == ["no waking", "wakes from light sleep", "wakes from deep sleep"]
    assert [r.cnr_1957(level).label[-1] for level in (44.9, 45, 55, 55.1)] == list("1223")


def test_the_share_of_people_affected():
    # WHO (2018) sets its guideline levels where these curves reach 10 % and 3 %.
    assert r.expected_response(53.3, source="road").value == pytest.approx(10, abs=0.1)
    assert r.expected_response(45.4, metric="Lnight").value == pytest.approx(3, abs=0.1)
    assert r.expected_response(65, metric="Ldn").value == pytest.approx(12.3, abs=0.05)
    quiet = r.expected_response(20)
    assert quiet.value <= r.expected_response(46).value
    assert "45 to 75 dB" in quiet.warnings[0]
