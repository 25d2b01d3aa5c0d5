"""Prints measured results in the chosen format, for `slm measure` and `slm live`."""

import sys
from collections.abc import Sequence
from itertools import groupby

from slm.cli import console
from slm.cli.options import Format
from slm.io.csv_log import LogRows, csv_header, csv_lines
from slm.io.documents import measurement_document
from slm.io.output import write_json
from slm.meter.result import Result
from slm.meter.settings import Settings


def print_results(
    results: Sequence[Result],
    errors: Sequence[tuple[str, str]],
    settings: Settings,
    output_format: Format,
) -> None:
    """Print results to standard output, and their warnings to standard error."""
    if output_format is Format.JSON:
        write_json(measurement_document(results, errors), sys.stdout)
    elif output_format is Format.CSV:
        sys.stdout.write(csv_header(settings))
        for source, channels in groupby(results, lambda result: result.source or ""):
            rows = [
                LogRows(r.intervals or r.as_interval(), source, r.channel, r.unit) for r in channels
            ]
            sys.stdout.write(csv_lines(rows, settings))
    else:
        from slm.views.levels import show_results

        show_results(results)
    print_warnings(results)


def print_warnings(results: Sequence[Result]) -> None:
    """Print each warning once, after the results."""
    sys.stdout.flush()
    for source, warning in dict.fromkeys((r.source, w) for r in results for w in r.warnings):
        console.warn(f"{source}: {warning}")
