import csv
import math

import numpy as np
import pytest

from slm.conformance.findings import Point, Status, Topic, checks_of
from slm.conformance.limits import Limits, attenuation_mask, breakpoints, exact_hz, table

G = 10**0.3


def test_third_octave_breakpoints_match_the_standards_example():
    corners = [*breakpoints(3, "pass")[1:], *breakpoints(3, "stop")[1:]]
    printed = [1.02667, 1.05575, 1.08746, 1.12202, 1.29437, 1.88173, 3.05365, 5.39195]
    assert corners == pytest.approx(printed, abs=1e-5)


@pytest.mark.parametrize(
    ("exponent", "class_1", "class_2"),
    [
        (0, (-0.4, 0.4), (-0.6, 0.6)),
        (3 / 8, (-0.4, 1.4), (-0.6, 1.7)),
        (1 / 2, (1.2, 5.3), (0.8, 5.8)),
        (3 / 2, (28.55, math.inf), (27.55, math.inf)),
        (9, (70, math.inf), (60, math.inf)),
    ],
)
def test_the_mask_is_mirrored_and_straight_between_breakpoints(exponent, class_1, class_2):
    for ratio in (G**exponent, G**-exponent):
        assert attenuation_mask(ratio, 1, 1) == pytest.approx(class_1)
        assert attenuation_mask(ratio, 1, 2) == pytest.approx(class_2)


def test_exact_weightings_are_the_annex_e_formulas_and_round_to_the_goals():
    rows, withdrawn = table("weightings"), table("withdrawn_weightings")
    squares = np.array([exact_hz(row) for row in rows.rows]) ** 2

    def high_pass(hz):
        return 10 * np.log10(squares / (squares + hz**2))

    c = 2 * high_pass(20.598997) - 20 * np.log10(1 + squares / 12194.217148**2)
    for source, name, levels in [
        (rows, "C", c + 0.061902),
        (rows, "A", c + high_pass(107.652649) + high_pass(737.862231) + 1.999656),
        (withdrawn, "B", c + high_pass(158.489319) + 0.169644),
    ]:
        assert source[f"{name}_exact"] == pytest.approx(levels, abs=1e-4)
        assert source[name] == pytest.approx(levels.round(1))


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("weightings", "iec_61672_weightings"),
        ("withdrawn_weightings", "iec_60651_537_weightings_b_d"),
        ("tonebursts", "iec_61672_toneburst"),
        ("peak", "iec_61672_cpeak"),
    ],
)
def test_limits_match_the_transcription(shared, ours, theirs):
    lines = (shared / "methods/tables" / f"{theirs}.csv").read_text(encoding="utf-8").splitlines()
    rows = list(csv.DictReader(line.replace("type", "class") for line in lines[1:]))
    for column in ("class1_lo", "class1_hi", "class2_lo", "class2_hi"):
        assert table(ours)[column].tolist() == [float(row[column]) for row in rows]


@pytest.mark.parametrize(
    ("measured", "status"),
    [
        (1.0, "passed"),
        (-3.0, "passed"),
        (1.001, "failed"),
        (math.nan, "failed"),
        (-math.inf, "failed"),
    ],
)
def test_limits_include_their_ends_and_nonsense_fails(measured, status):
    points = [Point("fine", 0.5, 0, Limits(-3, 1)), Point("tried", measured, 0, Limits(-3, 1))]
    (check,) = checks_of(Topic("id", "name", "standard"), points)
    assert (check.status, check.worst.label) == (status, "tried")


def test_points_beyond_the_rate_never_count_as_passed():
    points = [Point("low", 0, 0, Limits(-1, 1)), Point("high", None, 0, Limits(-1, 1))]
    checks = checks_of(Topic("id", "name", "standard"), points)
    assert [(c.topic.id, c.extent, c.status) for c in checks] == [
        ("id", "low", Status.PASSED),
        ("id-beyond-rate", "high", Status.NOT_APPLICABLE),
    ]
