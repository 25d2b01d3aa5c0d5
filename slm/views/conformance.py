"""A verification in the terminal, and the wording that its report shares."""

import math

from slm.conformance.findings import FAULTS, Check, Point, Status, Verification
from slm.views.terminal import table, terminal, text

MARKS = {None: "", "one source": " *", "no source": " **"}
NOTES = (
    "Figures are in dB (decay: dB/s), at the point that uses most of its tolerance. For a band's"
    " mask, the deviation is its attenuation.",
    "Limits come from public transcriptions of the standards. * They rest on one source only."
    " ** Some rest on none.",
    "This tests the signal processing. A class belongs to a whole instrument, microphone"
    " included, so this is no certificate.",
)


def figure(value: float | None, decimals: int = 2) -> str:
    """Return a number, or a dash where there is none."""
    return "-" if value is None or not math.isfinite(value) else f"{value:z.{decimals}f}"


def limits_text(point: Point) -> str:
    """Return limits as the standards print them: ±1.0, +2.0/-5.0, min 70.0."""
    lower, upper = point.limits.lower, point.limits.upper
    if not math.isfinite(upper):
        return f"min {lower:.1f}" if math.isfinite(lower) else "-"
    if not math.isfinite(lower) or lower == upper:
        return f"max {upper:.1f}"
    return f"±{upper:.1f}" if lower == -upper else f"{upper:+.1f}/{lower:+.1f}"


def summary_cells(check: Check) -> tuple[str, str, str, str, str]:
    """Return a check's name, and the place, deviation, limits and margin of its worst point."""
    name, worst = check.topic.name + MARKS[check.caveat], check.worst
    if check.status is Status.NOT_APPLICABLE:
        return check.topic.name, check.extent, "-", "-", "-"
    if check.topic.unit == FAULTS:
        return name, worst.label, figure(worst.deviation, 0), "0 faults", "-"
    return name, worst.label, figure(worst.deviation), limits_text(worst), figure(worst.margin)


def verdict(verification: Verification) -> str:
    """Return the outcome in a sentence or two."""
    passed, failed, beyond = map(verification.count, Status)
    limits = f"the class {verification.performance_class} limits at {verification.sample_rate} Hz"
    outcome = f"All {passed} applicable tests are within {limits}."
    if failed:
        outcome = f"FAILED: {failed} of {passed + failed} tests are outside {limits}."
    return outcome + (f" Not applicable at this rate: {beyond}." if beyond else "")


def show_verification(verification: Verification) -> None:
    """Print each test's worst deviation, limits and margin, and the verdict."""
    console = terminal()
    measured = table("Test", "Worst at", "Dev.", "Limits", "Margin", "Result", left=(0, 1, 5))
    beyond = table("Beyond this sample rate", "Where", "Result", left=(0, 1, 2))
    standard = None
    for check in verification.checks:
        if check.status is Status.NOT_APPLICABLE:
            beyond.add_row(check.topic.name, check.extent, text(check.status, "yellow"))
            continue
        if check.topic.standard != standard:
            measured.add_section()
            measured.add_row(text(standard := check.topic.standard, "bold"))
        passed = check.status is Status.PASSED
        result = text("passed", "green") if passed else text("FAILED", "bold red")
        measured.add_row(*summary_cells(check), result)
    console.print(measured)
    if beyond.row_count:
        console.print("", beyond)
    console.print("", *(text(note, "dim") for note in NOTES), "", sep="\n")
    console.print(text(verdict(verification), "bold" if verification.passed else "bold red"))
