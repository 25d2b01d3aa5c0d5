"""Files and streams that results go to: kept unless overwritten, strict JSON, inert CSV."""

import csv
import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from os import PathLike
from pathlib import Path
from typing import IO, Any

import numpy as np

from slm.errors import OutputError
from slm.io.text import inert_cell
from slm.meter.clock import stamp

FORMAT_VERSION = 1


@contextmanager
def writing(path: str | PathLike[str]) -> Iterator[None]:
    """Turn the system's refusal to write into an error that names the file and the way out."""
    try:
        yield
    except FileExistsError as error:
        raise OutputError(f"{path} exists. Choose another name, or add --overwrite.") from error
    except OSError as error:
        raise OutputError(
            f"{path} cannot be written ({error.strerror}). Check that the folder exists, may be"
            " written to and has room."
        ) from error


def check_output(
    path: str | PathLike[str], *, overwrite: bool, inputs: Iterable[str | PathLike[str]] = ()
) -> None:
    """Refuse, before any long work, to replace a file unasked or to replace an input at all."""
    target = Path(path)
    with writing(path):
        target.parent.stat()
        if target.is_file():
            if any(Path(source).exists() and target.samefile(source) for source in inputs):
                raise OutputError(f"{path} is also an input. Choose another name for the output.")
            if not overwrite:
                raise FileExistsError


@contextmanager
def open_output(
    path: str | PathLike[str], *, overwrite: bool, binary: bool = False
) -> Iterator[IO[Any]]:
    """Open a new file, as UTF-8 text unless `binary`, and report any failure to write it."""
    mode = ("w" if overwrite else "x") + ("b" if binary else "")
    text: dict[str, Any] = {} if binary else {"encoding": "utf-8", "newline": ""}
    with writing(path), Path(path).open(mode, **text) as file:
        yield file


def plain(value: Any) -> Any:
    """Return a value in JSON's types, with null for silence and "not available"."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return float(f"{value:.12g}") if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, date):
        return stamp(value) if isinstance(value, datetime) else value.isoformat()
    return value


def write_json(document: Mapping[str, Any], file: IO[str], *, indent: int | None = 1) -> None:
    """Write a strict JSON document that starts with the format version."""
    versioned = plain({"format_version": FORMAT_VERSION, **document})
    file.write(json.dumps(versioned, indent=indent, allow_nan=False) + "\n")


def write_csv(header: Sequence[str], rows: Iterable[Sequence[Any]], file: IO[str]) -> None:
    """Write a small table. Text stays text, and what is not available is an empty cell."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(cell, header))
    writer.writerows(map(cell, row) for row in rows)


def cell(value: Any) -> str:
    """Return a value as the text of a CSV cell."""
    value = plain(value)
    if isinstance(value, str):
        return inert_cell(value)
    return "" if value is None else json.dumps(value)
