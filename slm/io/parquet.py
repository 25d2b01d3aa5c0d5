"""A Parquet copy of a growing CSV file.

Parquet ends in an index, so a file that is being appended to cannot be read. The copy is instead
made anew from time to time, and replaces the last in one step.
"""

import time
from collections.abc import Iterable
from datetime import datetime
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from slm.errors import OutputError
from slm.io.output import FORMAT_VERSION, writing

_TIME_COLUMNS = ("start", "time")
_OTHER_COLUMNS = {
    "channel": "int16",
    "event": "int64",
    "overload": "bool",
    **dict.fromkeys(("unit", "flags", "source", "status", "clip"), "string"),
}
_LEAST_PAUSE_S = 5
_PAUSE_PER_COST = 30
_GROUP_BYTES = 2**23


class ParquetCopy:
    """Keeps `target` in step with the CSV file `text`. Columns not known here hold numbers."""

    def __init__(self, text: Path, target: Path, starts: Iterable[datetime | None] = ()) -> None:
        if not find_spec("pyarrow"):
            raise OutputError(
                f"{target}: Parquet needs pyarrow. Run pip install 'slm-meter[parquet]', or write"
                " a .csv file."
            )
        self._text, self._target = text, target
        self._zones: set[str | None] = set()
        self._due = time.monotonic() + _LEAST_PAUSE_S
        self.note(starts)

    def note(self, starts: Iterable[datetime | None]) -> None:
        """Take note of the zones of some start times."""
        self._zones.update(_zone_name(start) for start in starts if start)

    def refresh_if_due(self) -> None:
        """Bring the copy up to date, so seldom that it takes a small share of the time."""
        if (began := time.monotonic()) >= self._due:
            self.refresh()
            cost_s = time.monotonic() - began
            self._due = time.monotonic() + max(_LEAST_PAUSE_S, _PAUSE_PER_COST * cost_s)

    def refresh(self) -> None:
        """Bring the copy up to date."""
        draft = self._target.with_name(f".{self._target.name}.new")
        try:
            with writing(self._target):
                self._convert(draft)
                draft.replace(self._target)
        except OutputError as error:
            raise OutputError(f"{error} The rows so far are in {self._text}.") from error
        finally:
            draft.unlink(missing_ok=True)

    def _convert(self, draft: Path) -> None:
        import pyarrow as pa
        from pyarrow import compute, csv, parquet

        with self._text.open("rb") as text, draft.open("wb") as file:
            names = text.readline().decode().strip().split(",")
            types = [(name, self._type(name)) for name in names]
            schema = pa.schema(types, metadata={"slm_format_version": str(FORMAT_VERSION)})
            with parquet.ParquetWriter(file, schema) as writer:
                while lines := text.readlines(_GROUP_BYTES):
                    table = csv.read_csv(
                        pa.py_buffer(b"".join(lines)),
                        csv.ReadOptions(column_names=names, use_threads=False),
                        convert_options=csv.ConvertOptions(column_types=schema),
                    )
                    # Only a spreadsheet needs the apostrophe before a name like a formula.
                    source = compute.replace_substring_regex(
                        table["source"], r"^'( *[=+@-])", r"\1"
                    )
                    writer.write_table(table.set_column(names.index("source"), "source", source))

    def _type(self, column: str) -> Any:
        import pyarrow as pa

        if column not in _TIME_COLUMNS:
            return pa.type_for_alias(_OTHER_COLUMNS.get(column, "float64"))
        if len(self._zones) < 2:
            return pa.timestamp("ms", next(iter(self._zones), None))
        # Times with and without a zone have no type in common.
        return pa.string() if None in self._zones else pa.timestamp("ms", "UTC")


def _zone_name(start: datetime) -> str | None:
    if start.tzinfo is None:
        return None
    return getattr(start.tzinfo, "key", None) or start.isoformat()[-6:]
