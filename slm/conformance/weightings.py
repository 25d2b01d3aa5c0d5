"""Frequency weightings with steady tones, and the C-weighted peak."""

from collections.abc import Iterator

from slm.conformance.bench import Comparison, Procedure, Reading, steady
from slm.conformance.findings import METER, WITHDRAWN, Topic
from slm.conformance.limits import Row, exact_hz, limits_in, single_figure, table
from slm.conformance.signals import LEVEL_DB, Tone, single_burst


def procedures(performance_class: int) -> Iterator[Procedure]:
    """Yield the tests of A, C and Z, of the C peak, and of the withdrawn B and D."""
    for weighting in "ACZ":
        rows = table("weightings").rows
        topic = Topic(f"weighting-{weighting}", f"{weighting} weighting", METER, "5.5, Table 3")
        yield topic, [_response(weighting, row, performance_class, sources=2) for row in rows]
    yield Topic("weightings-1kHz", "Levels at 1 kHz", METER, "5.5.9"), _at_1_khz(performance_class)
    peaks = [_peak(row, performance_class) for row in table("peak").rows]
    yield Topic("peak-C", "C peak", METER, "5.13, Table 5"), peaks
    for weighting in "BD":
        rows = table("withdrawn_weightings").rows
        topic = Topic(f"weighting-{weighting}", f"{weighting} weighting", WITHDRAWN, "Table V")
        yield topic, [_response(weighting, row, performance_class, sources=1) for row in rows]


def _response(weighting: str, row: Row, performance_class: int, sources: int) -> Comparison:
    exact = float(row.get(f"{weighting}_exact", 0))
    return Comparison(
        f"{row['nominal_hz']} Hz",
        steady(exact_hz(row), weighting).reading,
        steady(1000.0, weighting),
        float(row.get(weighting, exact)),
        limits_in(row, performance_class, sources),
        exact,
        exact_hz(row),
    )


def _at_1_khz(performance_class: int) -> list[Comparison]:
    """Tie A to the level of the input, since all else is relative, and then C and Z to A."""
    a_weighted = steady(1000.0, "A")
    (row,) = table("weightings").where(nominal_hz="1000").rows
    absolute = limits_in(row, performance_class)
    goal, limits = single_figure("weightings_at_1khz", performance_class)
    return [
        Comparison("A", a_weighted.reading, None, LEVEL_DB, absolute, LEVEL_DB),
        *(
            Comparison(
                f"{other} minus A", steady(1000.0, other).reading, a_weighted, goal, limits, 0
            )
            for other in "CZ"
        ),
    ]


def _peak(row: Row, performance_class: int) -> Comparison:
    kind, hz = row["signal"], exact_hz(row)
    piece = Tone(hz, (0.5 if "half" in kind else 1) / hz, sign=-1 if "negative" in kind else 1)
    signal = single_burst(f"{kind.replace(' ', '-')}-{hz:.5g}Hz", piece)
    return Comparison(
        f"{row['nominal_hz']} Hz, {kind.removesuffix(' cycle') if 'half' in kind else kind}",
        Reading(signal, "LCpeak"),
        steady(hz, "C"),
        float(row["reference_db"]),
        limits_in(row, performance_class),
        float(row["exact_db"]),
    )
