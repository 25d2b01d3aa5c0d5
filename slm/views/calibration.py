"""Calibration in the terminal: a tone as it settles, and the outcome."""

import math
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from slm.calibrate.frames import Frame, Kind
from slm.calibrate.sources import LIVE_STEADY_S
from slm.views.terminal import bar, table, terminal, text

_STATES = {
    Kind.SILENCE: "Silence",
    Kind.NOISE: "Waiting for the tone",
    Kind.OTHER_TONE: "Not the calibrator's frequency",
    Kind.CLIPPED: "Clipped: turn the gain down",
    Kind.DISTORTED: "Distorted: turn the gain down",
    Kind.TONE: "Tone found, not yet steady",
}
_SETTLED_S = 0.5


@contextmanager
def tone_status() -> Iterator[Callable[[Frame, float], None]]:
    """Give a function that shows what is heard: on one line of a terminal, or a line a change."""
    on_terminal, shown = sys.stderr.isatty(), ""

    def show(frame: Frame, steady_s: float) -> None:
        nonlocal shown
        if not shown:
            print("Fit the calibrator and switch it on. Ctrl-C gives up.", file=sys.stderr)
        state = line = "Steady" if steady_s >= _SETTLED_S else _STATES[frame.kind]
        if frame.kind not in (Kind.SILENCE, Kind.NOISE):
            line += f" ({frame.frequency_hz:.0f} Hz, {frame.level_db:.2f} dBFS)"
        if on_terminal:
            if state == "Steady":
                line += f" [{bar(steady_s / LIVE_STEADY_S, 20, ascii_only=True):20}]"
            print(f"\r{line:72}", end="", file=sys.stderr, flush=True)
        elif state != shown:
            print(line, file=sys.stderr)
        shown = state

    try:
        yield show
    finally:
        if on_terminal and shown:
            print(file=sys.stderr)


def show_calibrations(records: Sequence[Mapping[str, Any]]) -> None:
    """Print each channel's calibration, or its drift if it was checked."""
    console = terminal()
    for number, record in enumerate(records):
        rows = table(f"Channel {record['channel']}", "", left=(0, 1))
        for label, value in _described(record):
            failed = value.startswith("FAILED")
            rows.add_row(label, text(value, "bold red" if failed else ""))
        console.print(*[""] * bool(number), rows)


def _described(record: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    full_scale_db = record["full_scale_db"]
    loudest = f"the loudest clean sine is {full_scale_db - 10 * math.log10(2):.1f} dB"
    yield "Full scale", f"{full_scale_db:.2f} dB peak; {loudest}"
    if record["method"]:
        level = f"{record['level_db']:g} dB" if record["level_db"] else None
        yield "From", ", ".join(filter(None, (record["method"], level, record["source"])))
    if "drift_db" in record and record["created"]:
        yield "Made", f"{record['created']:%Y-%m-%d %H:%M}"
    if record["tone_dbfs"] is not None:
        steady = f"steady from {record['steady_from_s']:.1f} to {record['steady_to_s']:.1f} s"
        yield "Tone", f"{record['tone_hz']:.1f} Hz at {record['tone_dbfs']:.2f} dBFS, {steady}"
    if record["response"]:
        yield "Response", record["response"]
    if record["noise_floor_db"] is not None:
        yield "Noise floor", f"{record['noise_floor_db']:g} dB, A-weighted"
    if "drift_db" in record:
        yield "Drift", f"{record['drift_db']:+.2f} dB; it now reads {record['reading_db']:.2f} dB"
        verdict = "passed: within" if record["passed"] else "FAILED: more than"
        yield "Check", f"{verdict} {record['limit_db']:g} dB"
