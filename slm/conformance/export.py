"""Writes the test signals and their expected readings, for another meter or a recording chain."""

from collections.abc import Sequence
from pathlib import Path

from slm.conformance import band_checks
from slm.conformance.bench import Comparison, Procedure, Reading
from slm.conformance.signals import FULL_SCALE_DB, LEVEL_DB, steady_tone
from slm.conformance.suite import broadband_procedures
from slm.io.output import check_output, open_output, write_csv, writing
from slm.io.wave_writer import WaveWriter

_READING = ("file", "metric", "from_s", "to_s")
_HEADER = (
    *("test", "point", *_READING, "band_hz", "expected_db", "lowest_db", "highest_db"),
    *(f"reference_{name}" for name in (*_READING, "db")),
    "limit_sources",
)
_INSTRUCTIONS = """\
Synthetic test signals from slm: {rate} Hz, 32-bit float, with the limits of class {number}.

1. Feed them to the meter as files, or electrically. A loudspeaker and a room are not flat enough.
2. Calibrate so that {calibrator}.wav reads {level:.1f} dB; full scale is then {full:.2f} dB peak.
3. For each row of expected.csv, read the metric from from_s to to_s, and in band_hz if it is given.
   LAF, LAS and LAI are the running level at to_s.
4. The reading should be expected_db, and passes from lowest_db to highest_db. A blank is no limit.
5. Where a row has a reference, the standard judges the difference between two readings. So first
   correct yours by reference_db minus what the meter shows for the reference.

The staircases span 140 dB; use the steps within the meter's stated range. The number after "band-"
or "sweep-" is the bands per octave. limit_sources under 2 marks a limit that is poorly confirmed.
Tests that this sample rate cannot carry are left out, as are overload, under-range and stability.
"""


def write_signals(
    folder: Path,
    sample_rate: int,
    performance_class: int,
    fractions: Sequence[int],
    overwrite: bool,
) -> int:
    """Write WAV files, expected.csv and README.txt into a folder; return the number of signals."""
    rows = [
        (topic.id, comparison)
        for topic, comparisons in _procedures(sample_rate, performance_class, fractions)
        for comparison in comparisons
        if comparison.is_carried(sample_rate) and comparison.reading.signal.exported
    ]
    signals = {f"{r.signal.name}.wav": r.signal for _, c in rows for r in c.readings}
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    for name in [*signals, "expected.csv", "README.txt"]:
        check_output(folder / name, overwrite=overwrite)

    for name, signal in signals.items():
        with open_output(folder / name, overwrite=overwrite, binary=True) as file:
            wave = WaveWriter(file, sample_rate, full_scales_db=[FULL_SCALE_DB], note="Synthetic")  # type: ignore[arg-type]
            for block in signal.blocks(sample_rate):
                wave.write(block)
    with open_output(folder / "expected.csv", overwrite=overwrite) as file:
        write_csv(_HEADER, ([test, *_cells(comparison)] for test, comparison in rows), file)
    with open_output(folder / "README.txt", overwrite=overwrite) as file:
        known = {"calibrator": steady_tone(1000.0).name, "level": LEVEL_DB, "full": FULL_SCALE_DB}
        file.write(_INSTRUCTIONS.format(rate=sample_rate, number=performance_class, **known))
    return len(signals)


def _procedures(
    sample_rate: int, performance_class: int, fractions: Sequence[int]
) -> list[Procedure]:
    found = broadband_procedures(performance_class)
    for fraction in fractions:
        found.append(band_checks.spot_checks(fraction, sample_rate, performance_class))
        found += band_checks.procedures(fraction, sample_rate, performance_class)
    return found


def _cells(comparison: Comparison) -> list[object]:
    reading, reference, limits = comparison.reading, comparison.reference, comparison.limits
    goal_db = comparison.goal + (reference.ideal_db if reference else 0)
    lowest, highest = (round(goal_db + limit, 3) for limit in (limits.lower, limits.upper))
    # On a filter's skirt there is a limit, but nothing to aim at.
    expected = round(goal_db, 3) if limits.lower <= 0 <= limits.upper else None
    return [
        comparison.label,
        *_where(reading),
        reading.band and reading.band.nominal_hz,
        expected,
        lowest,
        highest,
        *([*_where(reference.reading), round(reference.ideal_db, 3)] if reference else [None] * 5),
        limits.sources,
    ]


def _where(reading: Reading) -> list[object]:
    signal, number = reading.signal, reading.interval
    span = (0.0, signal.seconds)
    if number is not None and signal.interval_s:
        span = (number * signal.interval_s, (number + 1) * signal.interval_s)
    return [f"{signal.name}.wav", reading.metric, *(round(time_s, 6) for time_s in span)]
