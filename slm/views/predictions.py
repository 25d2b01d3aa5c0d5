"""Predictions in the terminal. A key's last words are its unit, which sets how it is written."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from rich.console import Group
from rich.table import Table

from slm.bands import frequency_label
from slm.models.prediction import Prediction, Row
from slm.views.terminal import decibels, table, terminal, text

# Longer endings come first.
_UNITS = {
    "_rad_m": "rad/m",
    "_w_m2": "W/m²",
    "_m_s": "m/s",
    "_percent": "%",
    "_rayl": "rayl",
    "_dba": "dBA",
    "_dbb": "dBB",
    "_dbc": "dBC",
    "_db": "dB",
    "_m2": "m²",
    "_pa": "Pa",
    "_m": "m",
    "_s": "s",
    "_w": "W",
}
_LABELS = {
    "band_db": "Level",
    "band_dba": "A-weighted",
    "criterion_dba": "Limit",
    "criterion_distance_m": "Met at",
    "criterion_margin_db": "Margin",
    "hours_per_day": "Daily\nhours",
    "limit_distance_m": "Limit is met beyond",
    "shadow_m": "Shadow from",
    "sil_db": "Speech interference level",
    "source_dba": "Level",
    "voice_dba": "At 1 m",
    "voice_needed_dba": "Voice needed, at 1 m",
    **dict.fromkeys(["leq_dba", "road_leq_dba", "machine_leq_dba"], "Leq"),
    **dict.fromkeys(["ldn_dba", "road_ldn_dba"], "Ldn"),
    **dict.fromkeys(["lmax_dba", "machine_lmax_dba"], "Lmax"),
    "sel_dba": "SEL indoors",
    "lnight_dba": "Lnight outdoors",
}
_BANDS_ACROSS = 9
_SHOWN_AT_ZERO = ("source_db", "spreading_db", "band_db", "band_dba")


def show_predictions(predictions: Sequence[Prediction]) -> None:
    """Print each prediction's answers and workings, and then the methods."""
    console = terminal()
    for prediction in predictions:
        if "receiver" in prediction.values:
            console.print(text(prediction.values["receiver"], "bold"))
        for part in _parts(prediction):
            console.print(part)
            console.print()
    for method in dict.fromkeys(prediction.method for prediction in predictions):
        console.print(text(f"Method: {method}", "dim"))


def _figure(value: float | None) -> str:
    """Return a number to three or four digits, or a dash for "not available"."""
    if value is None or not math.isfinite(value):
        return "-"
    if 1000 <= abs(value) < 1e7:
        return f"{value:.0f}"
    return f"{value:z.{3 if abs(value) < 10 else 4}g}"


def _heading(key: str) -> tuple[str, str]:
    """Return the label and the unit of a key."""
    ending = next((ending for ending in _UNITS if key.endswith(ending)), "")
    words = key.removesuffix(ending).replace("_", " ").capitalize()
    return _LABELS.get(key, words), _UNITS.get(ending, "")


def _written(key: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    unit = _heading(key)[1]
    if unit == "%" and value is not None:
        return f"{value:.1f}"
    return decibels(value) if unit.startswith("dB") else _figure(value)


def _parts(prediction: Prediction) -> Iterator[Any]:
    answers = Table.grid(padding=(0, 1))
    for justify in ("left", "right", "left"):
        answers.add_column(justify=justify)  # type: ignore[arg-type]
    for key, value in prediction.values.items():
        if key != "receiver" and value is not None:
            label, unit = _heading(key)
            answers.add_row(f"{label} ", text(_written(key, value), "bold"), unit)
    if answers.rows:
        yield answers
    for name, rows in prediction.tables.items():
        if name == "bands":
            yield from _band_tables(rows)
        elif rows:
            yield _table(rows)
        if name == "criteria" and rows:
            yield Group(*(text(f"{row['criterion']}: {row['meaning']}.", "dim") for row in rows))


def _table(rows: list[Row]) -> Table:
    filled = dict.fromkeys(key for row in rows for key in row if row[key] is not None)
    keys = [key for key in filled if key != "meaning"]
    words = tuple(
        index for index, key in enumerate(keys) if any(isinstance(r.get(key), str) for r in rows)
    )
    made = table(*keys, left=words)
    for column, key in zip(made.columns, keys, strict=True):
        column.header = "\n".join(filter(None, _heading(key)))
    for row in rows:
        made.add_row(*(text(_written(key, row.get(key))) for key in keys))
    return made


def _band_tables(rows: list[Row]) -> Iterator[Table]:
    """Yield the terms of each source with its bands across, leaving out those that are nil."""
    for source, group in groupby(rows, lambda row: row.get("source", "")):
        bands = list(group)
        terms = [
            key
            for key in bands[0]
            if key.endswith(("_db", "_dba"))
            and bands[0][key] is not None
            and (key in _SHOWN_AT_ZERO or any(band[key] for band in bands))
        ]
        for start in range(0, len(bands) if len(terms) > 1 else 0, _BANDS_ACROSS):
            shown = bands[start : start + _BANDS_ACROSS]
            hz = [band["frequency_hz"] for band in shown]
            labels = [frequency_label(each) if each else "dBA" for each in hz]
            made = table(source or "Band, Hz" * bool(hz[0]), *labels)
            for key in terms:
                made.add_row(_heading(key)[0], *(decibels(band[key]) for band in shown))
            yield made
