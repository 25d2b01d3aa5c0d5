"""Results as the JSON document that `slm measure` and `slm live` print."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from slm.meter.intervals import Intervals
from slm.meter.result import Result

DECIMALS = 3


def measurement_document(
    results: Sequence[Result], errors: Sequence[tuple[str, str]] = ()
) -> dict[str, Any]:
    """Return the document for results, and for the (source, message) of each failed input."""
    return {
        "results": [result_record(result) for result in results],
        "errors": error_records(errors),
    }


def error_records(errors: Sequence[tuple[str, str]]) -> list[dict[str, str]]:
    """Return the `errors` of a document."""
    return [{"source": source, "message": message} for source, message in errors]


def result_record(result: Result) -> dict[str, Any]:
    """Return one entry of `results`."""
    bands: dict[str, Any] = {
        name: np.round(values, DECIMALS) for name, values in result.bands.items()
    }
    if bands:
        bands["nominal_hz"] = [int(hz) if hz % 1 == 0 else hz for hz in result.bands["nominal_hz"]]
    return {
        "source": result.source,
        **({"files": result.files} if result.files else {}),
        "channel": result.channel,
        "sample_rate": result.sample_rate,
        "start": result.start,
        "start_source": result.start_source,
        "duration_s": result.duration_s,
        "coverage": result.coverage,
        "unit": result.unit,
        "full_scale_db": result.full_scale_db,
        "calibration_source": result.calibration_source,
        "overload": result.overload,
        "flags": result.flags,
        "warnings": result.warnings,
        "levels": {name: round(level, DECIMALS) for name, level in result.levels.items()},
        "bands": bands or None,
        "intervals": list(interval_records(result.intervals)),
    }


def interval_records(intervals: Intervals) -> Iterator[dict[str, Any]]:
    """Yield the entries of `intervals`."""
    for start, interval in zip(intervals.stamps(), intervals, strict=True):
        record: dict[str, Any] = {
            "start": start,
            "offset_s": interval.offset_s,
            "duration_s": interval.duration_s,
            "overload": interval.overload,
            "flags": interval.flags,
            "levels": {name: round(level, DECIMALS) for name, level in interval.levels.items()},
        }
        if interval.bands:
            record["bands"] = {name: row.round(DECIMALS) for name, row in interval.bands.items()}
        yield record
