"""Ratings as JSON and CSV."""

from collections.abc import Sequence
from typing import IO, Any

from slm.io.documents import error_records
from slm.io.output import write_csv, write_json
from slm.survey.rate import Rated
from slm.survey.timeline import Failure

_COLUMNS = ("source", "channel", "rating", "value", "unit", "label", "method", "warnings")


def write_document(results: Sequence[Rated], errors: Sequence[Failure], file: IO[str]) -> None:
    """Write the JSON document of `slm rate`."""
    write_json({"results": list(map(_record, results)), "errors": error_records(errors)}, file)


def write_table(results: Sequence[Rated], file: IO[str]) -> None:
    """Write one CSV row for each rating."""
    rows = (
        (
            each.subject.source,
            each.subject.channel,
            name,
            r.value,
            r.unit,
            r.label,
            r.method,
            " ".join(r.warnings),
        )
        for each in results
        for name, r in each.ratings.items()
    )
    write_csv(_COLUMNS, rows, file)


def _record(rated: Rated) -> dict[str, Any]:
    facts = ("source", "channel", "start", "duration_s", "unit", "overload", "notes", "warnings")
    return {
        **{name: getattr(rated.subject, name) for name in facts},
        "ratings": {name: vars(rating) for name, rating in rated.ratings.items()},
        "not_given": rated.refused,
    }
