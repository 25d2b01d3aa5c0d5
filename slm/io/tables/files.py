"""Opens a table file of any kind, telling the kind by its content."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from slm.errors import InputError, suggest
from slm.io.tables.blocks import tables_on
from slm.io.tables.cells import Cell, Kind, decimal_mark
from slm.io.tables.delimited import Row, Sheet, split_text
from slm.io.tables.records import json_tables, table_of_columns
from slm.io.tables.table import Table
from slm.io.text import decode_text, read_bytes

MOST_BYTES = 2**31
SUFFIXES = frozenset(
    {".csv", ".tsv", ".tab", ".txt", ".dat", ".log", ".asc", ".prn", ".rnd"}
    | {".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}
    | {".json", ".jsonl", ".ndjson", ".geojson", ".parquet", ".pq", ".zip"}
)

_ZIP, _OLD_WORKBOOK, _PARQUET, _GZIP = b"PK\3\4", b"\xd0\xcf\x11\xe0", b"PAR1", b"\x1f\x8b"
_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*[{\]])')


def is_table(path: str | PathLike[str]) -> bool:
    """Say whether a file's name is that of a table or a log, rather than of audio."""
    name = Path(path).name.lower()
    return Path(name.removesuffix(".gz")).suffix in SUFFIXES


def read_table(
    path: str | PathLike[str], sheet: str | int | None = None, columns: Sequence[str] = ()
) -> Table:
    """Return the largest table of a file, or the largest of those that have some headings."""
    tables = read_tables(path, sheet)
    table = max(tables, key=lambda t: (sum(t.find(name) is not None for name in columns), _size(t)))
    for name in columns:
        table.require(name)
    rivals = [t for t in tables if t is not table and t.columns == table.columns and len(t)]
    if rivals and any(table.columns):
        raise InputError(
            f"{table.name}: there is another such table at {rivals[0].where(0)}. Keep one of them."
        )
    check_width(table)
    return table


def read_tables(
    path: str | PathLike[str],
    sheet: str | int | None = None,
    *,
    delimiter: str | None = None,
    decimal: str | None = None,
) -> list[Table]:
    """Return all the tables of a file, or of one sheet, named or counted from 1."""
    name = str(path)
    tables = list(_tables(read_bytes(path, MOST_BYTES), name, sheet, delimiter, decimal))
    if not tables:
        raise InputError(f"{name}: there is no table in it. Give a header and rows of numbers.")
    return tables


def check_width(table: Table) -> None:
    """Refuse numbers beyond the last heading, which is what unquoted decimal commas leave."""
    width = max((i + 1 for i, name in enumerate(table.columns) if name), default=0)
    if table.delimiter == "," and 1 < width < len(table.columns):
        beyond = np.isfinite(table.numbers_or_inf(width, "."))
        if beyond.any() and table.kind(width) is Kind.NUMBER:
            raise InputError(
                f"{table.where(int(beyond.argmax()))}: there are more numbers than headings. If"
                " some commas are decimal ones, save the file with semicolons between the cells."
            )


def _size(table: Table) -> int:
    return (len(table) + 1) * max(1, sum(name != "" for name in table.columns))


def _tables(
    data: bytes, name: str, sheet: str | int | None, delimiter: str | None, decimal: str | None
) -> Iterator[Table]:
    if data.startswith((_ZIP, _GZIP)):
        data = _unpacked(data, name)
    if data.startswith((_ZIP, _OLD_WORKBOOK)):
        for worksheet in _worksheets(data, name, sheet, decimal):
            yield from tables_on(worksheet, name)
    elif data.startswith(_PARQUET):
        yield _parquet(data, name)
    else:
        text = decode_text(data, name)
        del data
        if _JSON.match(text):
            yield from json_tables(text, name)
        else:
            yield from tables_on(split_text(text, name, delimiter, decimal), name)


def _unpacked(data: bytes, name: str) -> bytes:
    """Return the table in an archive. A workbook is an archive too, and stays as it is."""
    too_large = InputError(f"{name}: unpacks to over {MOST_BYTES // 2**30} GiB. Split it.")
    try:
        if data.startswith(_GZIP):
            if len(data := gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_BYTES)) == MOST_BYTES:
                raise too_large
            return data
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                raise too_large
            members = archive.namelist()
            if {"[Content_Types].xml", "mimetype"} & set(members):
                return data
            extras = re.compile(r"^__MACOSX/|(^|/)(readme|licen[cs]e)", re.IGNORECASE)
            tables = [
                member for member in members if is_table(member) and not extras.search(member)
            ]
            if len(tables) != 1:
                raise InputError(f"{name}: holds {len(tables)} tables. Unpack it, and name one.")
            return archive.read(tables[0])
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError) as error:
        raise InputError(f"{name}: is damaged or locked ({error}). Save it again.") from None


def _worksheets(
    data: bytes, name: str, wanted: str | int | None, decimal: str | None
) -> Iterator[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = workbook.sheet_names
        for title in names if wanted is None else [_sheet_named(str(wanted), names, name)]:
            grid = workbook.get_sheet_by_name(title).to_python(skip_empty_area=False)
            rows = [[c if type(c) is float else _cell(c) for c in cells] for cells in grid]
            mark = decimal or decimal_mark(cell for cells in rows[:100] for cell in cells) or ""
            numbered = [Row(line, cells) for line, cells in enumerate(rows, start=1)]
            yield Sheet(title if len(names) > 1 else "", [*numbered], decimal=mark)
    except CalamineError as error:
        raise InputError(
            f"{name}: the workbook is damaged or locked ({error}). Save it again, or as CSV."
        ) from None


def _sheet_named(wanted: str, names: list[str], path: str) -> str:
    by_name = {title.casefold(): title for title in names}
    by_number = {str(number): title for number, title in enumerate(names, start=1)}
    if found := by_name.get(wanted.casefold()) or by_number.get(wanted):
        return found
    raise InputError(
        f"{path}: there is no sheet {wanted!r:.60}.{suggest(wanted, names)} Give its name, or a"
        f" number from 1 to {len(names)}."
    )


def _cell(value: Any) -> Cell:
    """Return a workbook's cell as a number, or as the text that would be typed for it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, datetime | time):
        return value.isoformat(timespec="milliseconds")
    if isinstance(value, date):
        return value.isoformat()
    return value.strip() if isinstance(value, str) else float(value)


def _parquet(data: bytes, name: str) -> Table:
    try:
        import pyarrow as pa
        import pyarrow.parquet as pq
    except ImportError:
        raise InputError(f"{name}: Parquet needs pyarrow. Install slm-meter[parquet].") from None
    try:
        stored = pq.read_table(pa.BufferReader(data))
        columns = {}
        for heading, column in zip(stored.column_names, stored.columns, strict=True):
            numeric = pa.types.is_floating(column.type) or pa.types.is_integer(column.type)
            if not pa.types.is_nested(column.type):
                cast = (
                    column.cast(pa.float64(), safe=False) if numeric else column.cast(pa.string())
                )
                columns[heading] = (cast if numeric else cast.fill_null("")).to_numpy()
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(
            f"{name}: the Parquet file is damaged ({error}). Write it again."
        ) from None
    return table_of_columns(name, columns)
