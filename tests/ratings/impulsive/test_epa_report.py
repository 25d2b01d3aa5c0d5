"""The formulas of EPA 550/9-79-103 against its worked examples."""

import math

import numpy as np
import pytest

import slm
from slm import ratings
from slm.dsp.weighting import weighting_db
from slm.errors import InputError
from slm.levels import energy_sum
from slm.ratings.impulsive import trains
from slm.ratings.impulsive.corrections import helicopter_correction_db
from tests.ratings.impulsive.signals import FULL_SCALE_DB, corrections, gated
from tests.support import RATE


@pytest.mark.parametrize(
    ("case", "method"),
    [
        ("munch_king", "Munch and King"),
        ("galloway_crest", "Galloway"),
        ("galloway_rate", "Galloway with rate"),
        ("galloway_rock_drill", "Galloway with rate"),
        ("keighley", "Keighley"),
        ("four_sigma", "Anderson and Robinson"),
    ],
)
def test_corrections_of_table_6(example, case, method):
    inputs = example[case].inputs

    def correction(*values):
        given = dict(zip(inputs, values, strict=True))
        return corrections(ratings.impulse_corrections(**given))[method]

    assert np.vectorize(correction)(*inputs.values()).tolist() == example[case].expected


def test_corrections_stand_side_by_side_with_their_ranges():
    rating = ratings.impulse_corrections(
        crest_db=15, rate_hz=5, octave_crest_db=15.5, sigma_db=2, pnl_excess_db=14, blasts=100
    )
    found = corrections(rating)
    assert rating.value == found["EPA 1979"] == 7
    assert (found["ISO R 1996"], found["ISO R 1999"], found["Schomer"]) == (5, 10, 20)
    assert [found[m] for m in ("Leverton", "Robinson", "Kryter [U]")] == pytest.approx([3, 5.12, 5])
    within = {row["method"]: row["in_range"] for row in rating.details["corrections"]}
    assert (within["Galloway"], within["Galloway with rate"]) == (True, False)
    assert all(row["range"] for row in rating.details["corrections"])


@pytest.mark.parametrize(
    ("crest_db", "munch_db", "leverton_db"), [(5, 0, 0), (14, 6, 2), (25, 13, 6)]
)
def test_corrections_are_held_to_their_limits(crest_db, munch_db, leverton_db):
    found = corrections(ratings.impulse_corrections(crest_db=crest_db, octave_crest_db=crest_db))
    assert (found["Munch and King"], found["Leverton"]) == (munch_db, leverton_db)


def test_a_buzz_is_out_of_scope():
    assert "scope" in ratings.impulse_corrections(rate_hz=40).warnings[-1]


def test_helicopter_correction(example):
    case = example["iso_helicopter"]
    assert [helicopter_correction_db(value) for value in case.inputs["kurtosis"]] == case.expected


def test_burst_models(example):
    small, izumi = example["small_burst"], example["izumi"]
    lone = [ratings.burst_corrections(ms / 1000) for ms in small.inputs["duration_ms"]]
    assert [corrections(rating)["Small et al."] for rating in lone] == small.expected
    pairs = zip(izumi.inputs["duty"], izumi.inputs["rate_hz"], strict=True)
    repeated = [ratings.burst_corrections(duty / rate, rate) for duty, rate in pairs]
    assert [rating.details["izumi_lrb_db"] for rating in repeated] == izumi.expected
    assert [corrections(r)["Pollack"] for r in repeated] == pytest.approx(
        [0, 10, 10, 3.01], abs=0.01
    )
    assert [rating.details["annoyance_excess_db"] for rating in repeated] == [3, 3, 3, 0]
    assert repeated[1].value == example["round_robin_mean"].fields["printed"][0]


def test_the_ear_model_is_the_impulse_detector(example):
    case = example["impulse_single_burst"]
    lone = [ratings.burst_corrections(ms / 1000) for ms in case.inputs["duration_ms"]]
    assert [rating.details["rc_level_db"] for rating in lone] == case.expected


@pytest.mark.parametrize(
    "name", ["5ms_10ms", "5ms_50ms", "5ms_500ms", "20ms_1000ms", "100ms_2000ms"]
)
def test_gated_tones_by_formula_and_through_the_meter(example, name):
    case = example[f"train_{name}"]
    timing = case.inputs["duration_ms"] / 1000, case.inputs["period_ms"] / 1000
    levels = trains.gated_tone_levels(94, *timing)
    keys = ("Leq", "LSmax", "LSmin", "LFmax", "LImax", "crest_db")
    assert [levels[key] for key in keys] == case.expected
    assert levels["kurtosis"] == example[f"train_{name}_kurtosis"].expected

    metrics = ["LZeq", "LZSmax", "LZSmin", "LZFmax", "LZImax", "LZcrest", "LZIeq"]
    settled = _last_interval(gated(*timing, 12, lead_s=0), metrics)
    # The true peak of a sharply gated tone overshoots a little.
    assert [settled[metric] for metric in metrics[:5]] + [levels["crest_db"]] == case.expected
    assert settled["LZcrest"] == pytest.approx(levels["crest_db"], abs=0.1)
    assert settled["LZIeq"] - settled["LZeq"] == example[f"train_{name}_ieq"].expected


def _last_interval(samples, metrics, interval_s=2):
    settings = {"full_scale_db": FULL_SCALE_DB, "metrics": metrics, "interval_s": interval_s}
    return slm.measure(samples, sample_rate=RATE, **settings).intervals[-1].levels


@pytest.mark.parametrize(
    ("case", "reading"),
    [
        ("a2_impulse_max", lambda levels: levels["LAImax"]),
        ("a2_impulse_fall", lambda levels: levels["LAImax"] - levels["LAImin"]),
        ("a2_slow_max", lambda levels: levels["LASmax"]),
    ],
)
def test_the_analogue_meter_of_table_a2(example, report_table, case, reading):
    rows, readings = {row["row"]: row for row in report_table("epa_meter_readings")}, []
    for row in (rows[number] for number in example[case].inputs["rows"]):
        timing = row["duration_ms"] / 1000, row["period_ms"] / 1000
        bursts = gated(*timing, 10, hz=row["frequency_hz"], level_db=row["tone_level_db"], lead_s=0)
        # A steady tone adds to a detector just the mean square of the background.
        steady = gated(1, 1, 10, hz=7000, level_db=(row["background_la_db"] or 0) + 0.6, lead_s=0)
        readings.append(reading(_last_interval(bursts + steady, "LAImax LAImin LASmax", 5)))
    assert readings == example[case].expected


def test_the_computed_leq_of_table_a2(example, report_table):
    case, slips = example["a2_nominal_leq"], example["a2_nominal_leq_slips"]

    def leq(row):
        timing = row["duration_ms"] / 1000, row["period_ms"] / 1000
        weighted_db = (
            row["tone_level_db"] + case.inputs["a_weighting_db"][f"{row['frequency_hz']:g}"]
        )
        return energy_sum(
            [trains.gated_tone_levels(weighted_db, *timing)["Leq"], row["background_la_db"]]
        )

    rows = report_table("epa_meter_readings")
    sound = [row for row in rows if row["row"] not in case.inputs["except_rows"]]
    assert max(abs(leq(row) - row["laeq_calc_db"]) for row in sound) == case.expected
    assert [leq(row) for row in rows if row not in sound] == slips.expected


def test_one_cycle_spreads_its_spectrum(example):
    def re_steady(hz):
        cycle = gated(1 / hz, 3, 3, hz=hz, lead_s=0.6)
        levels = _last_interval(cycle, "LAE LAFmax LASmax", 3)
        return [level - 94 - float(weighting_db("A", hz)) for level in levels.values()]

    assert re_steady(1000)[:2] + re_steady(31.6228)[:2] == example["single_cycle"].expected
    assert re_steady(20)[2] - 10 * math.log10(1 / 20) == example["single_cycle_20hz"].expected


def test_line_spectra(example):
    case = example["tone_burst_lines"]
    harmonics = [hz * 0.2 for hz in case.inputs["lines_hz"]]
    assert (100 * trains.train_lines(harmonics, 0.02, 0.2, tone_hz=1000)).tolist() == case.expected
    half_width_hz = example["half_power_bandwidth"].fields["recomputed"] / 0.01 / 2
    assert trains.pulse_spectrum(half_width_hz, 0.01) ** 2 == pytest.approx(0.01**2 / 2, rel=1e-3)
    lines = trains.train_lines(range(20_000), 0.01, 0.1)
    assert (lines[0] ** 2 + np.sum(lines[1:] ** 2) / 2) ** 0.5 == example[
        "pulse_train_rms"
    ].expected


def test_leq_from_a_needle_meter(example):
    fast, slow = ratings.needle_leq(90, rate_hz=10), ratings.needle_leq(90, rate_hz=0.4)
    assert (fast.value, fast.warnings) == (90, ())
    assert 90 - slow.details["ideal_meter_db"] == example["slow_equals_leq_claim"].expected
    assert "overstates" in slow.warnings[0]
    assert ratings.needle_leq([90, 80], duration_s=110).value == pytest.approx(70)


def test_chaba(example):
    case = example["chaba_1968"]
    limits = [
        ratings.chaba_limit(b_duration_s=ms / 1000, count=1, grazing=True)
        for ms in case.inputs["b_duration_ms"]
    ]
    assert [limit.value for limit in limits] == case.expected
    assert "[U]" in limits[0].method
    assert ratings.chaba_limit(b_duration_s=5).value == 138
    assert ratings.chaba_limit(a_duration_s=5).value == pytest.approx(152.2, abs=0.05)


@pytest.mark.parametrize(
    "call",
    [
        lambda: ratings.burst_corrections(0.5, 4),
        lambda: ratings.burst_corrections(0),
        lambda: ratings.impulse_corrections(sigma_db=-1),
        lambda: ratings.impulse_corrections(crest_db=math.nan),
        lambda: ratings.needle_leq([90]),
        lambda: ratings.needle_leq([], rate_hz=2),
        lambda: ratings.chaba_limit(),
    ],
)
def test_nonsense_is_refused(call):
    with pytest.raises(InputError):
        call()
