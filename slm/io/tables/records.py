"""JSON as tables: slm's own results, JSON Lines, lists of records and GeoJSON points."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from slm.errors import InputError
from slm.io.output import FORMAT_VERSION
from slm.io.tables.cells import Cell
from slm.io.tables.runs import MOST_COLUMNS
from slm.io.tables.table import Table
from slm.meter.intervals import band_column

_OVERALL = ("start", "duration_s", "overload", "flags", "levels", "bands")


def json_tables(text: str, name: str) -> Iterator[Table]:
    """Yield the table of a JSON text, or one for each result of a document that slm wrote."""
    try:
        documents, warnings = _documents(text, name)
        first = documents[0]
        version = first.get("format_version", 1) if isinstance(first, dict) else 1
        if version != FORMAT_VERSION:
            raise InputError(f"{name}: has format version {version!r:.20}. Update slm to read it.")
        if len(documents) > 1 or warnings or not isinstance(first, dict):
            records = [r for d in documents for r in (d if isinstance(d, list) else [d])]
            rows = [record for record in records if "results" not in record]
            yield replace(_table_of_records(name, rows), warnings=warnings)
        elif "results" in first:
            yield from _results(first, name)
        else:
            yield _table_of_object(name, first)
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError, RecursionError):
        raise InputError(
            f"{name}: this JSON is neither a result of slm nor a list of records. Give one of"
            " those, or a CSV table."
        ) from None


def table_of_columns(name: str, columns: Mapping[str, Iterable[Cell] | np.ndarray]) -> Table:
    """Return a table of columns of one length."""
    arrays = [c if isinstance(c, np.ndarray) else _array(list(c)) for c in columns.values()]
    if len({len(array) for array in arrays}) > 1:
        raise InputError(f"{name}: the columns differ in length. Give one value for each row.")
    return Table(
        path=name,
        columns=tuple(columns),
        units=("",) * len(arrays),
        cells=tuple([array] for array in arrays),
        lines=1 + np.arange(len(arrays[0]) if arrays else 0),
    )


def _array(cells: list[Cell]) -> np.ndarray:
    return np.array(cells, dtype=object if str in set(map(type, cells)) else float)


def _documents(text: str, name: str) -> tuple[list[Any], tuple[str, ...]]:
    try:
        return [json.loads(text)], ()
    except json.JSONDecodeError as error:
        line = error.lineno
        lines = text.rstrip().split("\n") if error.msg == "Extra data" else []
    documents: list[Any] = []
    for line, record in enumerate(lines, start=1):
        try:
            documents += [json.loads(record)] if record.strip() else []
        except json.JSONDecodeError:
            if line < len(lines) or not documents:
                break
            return documents, (f"The last line of {name} is cut off, and was left out.",)
    else:
        if documents:
            return documents, ()
    raise InputError(f"{name}, line {line}: the JSON is broken or cut off. Write it again.")


def _results(document: dict[str, Any], name: str) -> Iterator[Table]:
    failures = [f"Not measured: {error['message']}" for error in document.get("errors") or ()]
    for result in document["results"]:
        stored = {key: value for key, value in result.items() if key not in ("intervals", "events")}
        if result.get("events"):
            table = _table_of_records(name, result["events"])
        elif "events" in result:
            table = table_of_columns(name, {"LAE": []})
            table = replace(table, preamble=(("start", str(result.get("start"))),))
        elif "levels" in result:
            overall = {"offset_s": 0} | {key: result.get(key) for key in _OVERALL}
            bands = (result.get("bands") or {}).get("nominal_hz")
            table = _table_of_records(name, result.get("intervals") or [overall], bands)
        else:
            raise InputError(f"{name}: holds no levels or events. Give what slm measure prints.")
        warnings = (*map(str, result.get("warnings") or ()), *failures)
        yield replace(table, warnings=warnings, stored=stored)


def _table_of_object(name: str, document: dict[str, Any]) -> Table:
    lists = {key: value for key, value in document.items() if isinstance(value, list) and value}
    of_records = [value for value in lists.values() if isinstance(value[0], dict)]
    if of_records:
        return _table_of_records(name, max(of_records, key=len))
    if len(lists) > 1:
        return table_of_columns(name, {key: map(_cell, cells) for key, cells in lists.items()})
    return _table_of_records(name, [document])


def _table_of_records(name: str, records: list[Any], nominal_hz: Any = None) -> Table:
    rows = [_flat(record, nominal_hz) for record in records]
    headings: dict[str, Any] = {}
    for row in rows:
        headings.update(row)
    if len(headings) > MOST_COLUMNS:
        raise InputError(f"{name}: there are over {MOST_COLUMNS} keys. Check the file.")
    return table_of_columns(name, {h: [_cell(row.get(h)) for row in rows] for h in headings})


def _flat(record: dict[str, Any], nominal_hz: Any) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if key == "bands" and isinstance(value, dict):
            bands = value.get("nominal_hz", nominal_hz)
            for metric in [metric for metric in value if metric != "nominal_hz"]:
                names = (band_column(metric, hertz) for hertz in bands)
                flat.update(zip(names, value[metric], strict=True))
        elif isinstance(value, dict):
            flat.update(_flat(value, nominal_hz))
        else:
            flat[key] = value
    return flat


def _cell(value: Any) -> Cell:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        return " ".join(word for word in value if isinstance(word, str))
    return math.nan if value is None else value if isinstance(value, str) else float(value)
