"""A verification as plain records, for JSON and CSV."""

from typing import Any

from slm.conformance.findings import Check, Point, Status, Verification

_DECIMALS = 4


def verification_document(verification: Verification) -> dict[str, Any]:
    """Return the document that `slm verify --format json` prints."""
    return {
        "sample_rate": verification.sample_rate,
        "class": verification.performance_class,
        "passed": verification.passed,
        "results": [
            check_record(check) | {"points": [_point_record(point) for point in check.points]}
            for check in verification.checks
        ],
    }


def check_record(check: Check) -> dict[str, Any]:
    """Return a check with the figures of its worst point."""
    worst = _point_record(check.worst)
    return {
        **check.topic._asdict(),
        "status": check.status.value,
        "extent": check.extent,
        "worst_at": None if check.status is Status.NOT_APPLICABLE else worst["label"],
        **{name: worst[name] for name in ("deviation", "lower_limit", "upper_limit", "margin")},
        "limits_rest_on": check.caveat,
    }


def _point_record(point: Point) -> dict[str, Any]:
    figures = {
        "goal": point.goal,
        "exact": point.exact,
        "measured": point.measured,
        "deviation": point.deviation,
        "lower_limit": point.limits.lower,
        "upper_limit": point.limits.upper,
        "margin": point.margin,
    }
    rounded = {name: value and round(value, _DECIMALS) + 0.0 for name, value in figures.items()}
    return {"label": point.label, "status": point.status.value, **rounded}
