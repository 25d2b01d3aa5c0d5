"""A rating's value and details in words and figures, for the terminal and the report alike."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from slm.io.output import plain

_UNITS = {
    "db_per_s": "dB/s",
    "db_s": "dB/s",
    "m_s": "m/s",
    "db": "dB",
    "hz": "Hz",
    "s": "s",
    "ms": "ms",
    "h": "h",
    "m": "m",
    "pa": "Pa",
    "pa2h": "Pa²h",
    "percent": "%",
    "sone": "sone",
    "phon": "phon",
}
_LONGEST_INLINE_LIST = 4


class DetailTable(NamedTuple):
    """A detail that is a list of records, as text."""

    title: str
    headers: list[str]
    rows: list[list[str]]


def shown_value(value: Any, unit: str = "") -> str:
    """Return a value as text: levels to a tenth, other figures to three digits or more."""
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(shown_value(item, unit) for item in value) or "none"
    if not isinstance(value, float):
        return str(value)
    if "dB" in unit or unit == "phon":
        return f"{value:z.1f}"
    return f"{value:z.3g}" if abs(value) < 100 else f"{value:.1f}".removesuffix(".0")


def scalar_details(details: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Yield the name and the text of each detail that fits on a line."""
    for key, value in details.items():
        name, unit = _name_and_unit(key)
        if isinstance(value, Mapping):
            if not _is_by_band(value):
                yield from scalar_details(value, f"{prefix}{name}: ")
        elif value is not None and _fits_on_a_line(value):
            yield prefix + name, f"{shown_value(plain(value), unit)} {unit}".rstrip()


def detail_tables(details: Mapping[str, Any], value_unit: str) -> Iterator[DetailTable]:
    """Yield each detail that is a list of records or goes by band, without its empty columns."""
    by_band = {key: plain(value) for key, value in details.items() if _is_by_band(value)}
    bands = sorted({hz for levels in by_band.values() for hz in levels}, key=float)
    rows = [{"band_hz": hz} | {key: by_band[key].get(hz) for key in by_band} for hz in bands]
    for key, value in {**details, "bands": rows or details.get("bands")}.items():
        if isinstance(value, list) and value and isinstance(value[0], Mapping):
            records = plain(value)
            filled = {k for record in records for k, cell in record.items() if cell is not None}
            columns = {k: _name_and_unit(k) for k in records[0] if k in filled}
            columns |= {"value": ("value", value_unit)} if "value" in columns else {}
            yield DetailTable(
                key.replace("_", " ").capitalize(),
                [" ".join(heading).rstrip() for heading in columns.values()],
                [
                    [shown_value(r.get(k), unit) for k, (_, unit) in columns.items()]
                    for r in records
                ],
            )


def _is_by_band(value: Any) -> bool:
    return isinstance(value, Mapping) and all(str(key)[:1].isdigit() for key in value)


def _fits_on_a_line(value: Any) -> bool:
    if isinstance(value, str) or not hasattr(value, "__len__"):
        return True
    return 0 < len(value) <= _LONGEST_INLINE_LIST and not isinstance(value[0], Mapping)


def _name_and_unit(key: str) -> tuple[str, str]:
    ending = next((ending for ending in _UNITS if key.endswith(f"_{ending}")), "")
    name = key.removesuffix(f"_{ending}") if ending else key
    return name.replace("_", " "), _UNITS.get(ending, "")
