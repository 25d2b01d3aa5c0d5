"""Prints predictions in the chosen format, for `slm db` and `slm predict`."""

import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from slm.cli import console
from slm.cli.options import Format

if TYPE_CHECKING:
    from slm.models.prediction import Prediction


def print_predictions(predictions: Sequence["Prediction"], output_format: Format) -> None:
    """Print predictions to standard output, and their warnings to standard error."""
    if output_format is Format.TABLE:
        from slm.views.predictions import show_predictions

        show_predictions(predictions)
    elif output_format is Format.JSON:
        print_json({**p.values, **p.tables, **_qualifiers(p)} for p in predictions)
    else:
        print_csv([row for prediction in predictions for row in _rows(prediction)])
    print_warnings(warning for prediction in predictions for warning in prediction.warnings)


def print_json(results: Iterable[dict[str, Any]]) -> None:
    """Print the document of some results."""
    from slm.io.output import write_json

    write_json({"results": list(results)}, sys.stdout)


def print_csv(rows: Sequence[dict[str, Any]]) -> None:
    """Print rows under all the keys that any of them has."""
    from slm.io.output import write_csv

    header = list(dict.fromkeys(key for row in rows for key in row))
    write_csv(header, ([row.get(key) for key in header] for row in rows), sys.stdout)


def print_warnings(warnings: Iterable[str]) -> None:
    """Print each warning once, after the results."""
    sys.stdout.flush()
    for warning in dict.fromkeys(warnings):
        console.warn(warning)


def _qualifiers(prediction: "Prediction") -> dict[str, Any]:
    return {"method": prediction.method, "warnings": prediction.warnings}


def _rows(prediction: "Prediction") -> list[dict[str, Any]]:
    """Return the rows of the last and most detailed table, each with the answers before it."""
    details = [[], *prediction.tables.values()][-1] or [{}]
    qualifiers = {"method": prediction.method, "warnings": " ".join(prediction.warnings)}
    return [{**prediction.values, **row, **qualifiers} for row in details]
