"""The live meter laid out for a terminal of 80 by 24 characters or more."""

import math
from itertools import zip_longest
from textwrap import wrap

from rich.cells import cell_len, set_cell_size

from slm.bands import frequency_label
from slm.io.text import printable
from slm.live.snapshot import Snapshot
from slm.views.live.drawing import DIGIT_ROWS, columns, large
from slm.views.live.wording import STATES, STATUS, Scale, stopwatch, time_left, window_note
from slm.views.terminal import decibels

Line = list[tuple[str, str]]
"""Pieces of text, each with its style."""

KEYS = {"p": "pause", "r": "reset", "m": "mark", "q": "quit"}

_ALARM, _CAUTION = "bold bright_white on red", "bold black on yellow"
_STATE_STYLES = {"clear": "green", "amber": _CAUTION, "red": _ALARM}
_STATUS_STYLES = {"measuring": "bold green", "paused": _CAUTION, "lost": _ALARM}
_HALF, _TOTAL_WIDTH, _AXIS = 40, 13, 5
_LEAST_CHART_ROWS, _MOST_CHART_ROWS = 2, 12
_MOST_NOTICE_ROWS, _READING_S = 3, 3.0


class Screen:
    """Turns snapshots into lines. What does not fit is given up from the charts first."""

    def __init__(self, address: str | None = None) -> None:
        self._scale = Scale()
        self._address: list[Line] = [[(f"Page: {printable(address)}", "dim")]] if address else []

    def lines(self, now: Snapshot, width: int, height: int) -> list[Line]:
        """Return `height` lines at most, none wider than `width`."""
        top = [*_heading(now, width), [], *_reading(now, width), *_windows(now, width)]
        top += [*_limits(now, width), *_doses(now)]
        bottom = [*self._address, _keys(now)]
        if len(top) + len(bottom) >= height:
            top = [line for line in top if line]
        bottom[:0] = _notices(now, width, height - len(top) - len(bottom))
        room = height - len(top) - len(bottom)
        rows = min(room - 3, _MOST_CHART_ROWS)
        charts = [[], *self._charts(now, width, rows)] if rows >= _LEAST_CHART_ROWS else []
        middle = [*top, *charts, *[[]] * (room - len(charts))][: max(height - len(bottom), 1)]
        return [_fitted(line, width) for line in [*middle, *bottom][:height]]

    def _charts(self, now: Snapshot, width: int, rows: int) -> list[Line]:
        room = max((width - _AXIS) // 2, 1)
        # Where there are more bands than characters, each shows the highest of several.
        group = math.ceil(len(now.bands_db) / room) or 1
        levels = [max(now.bands_db[n : n + group]) for n in range(0, len(now.bands_db), group)]
        each = room // max(len(levels), 1)
        span = max(width - _AXIS - each * len(levels) - 3, 1)
        history = [math.nan] * (span - len(now.history)) + list(now.history[-span:])
        bottom, top = self._scale.fit(now, history)
        marks = {0: top, rows - 1: bottom}
        bands, past = (
            columns(levels, bottom, top, rows, each),
            columns(history, bottom, top, rows, 1),
        )
        left = len(bands[0]) + 3
        title = f"{now.band_metric} in bands{f', highest of {group}' * (group > 1)}"
        axis = _frequency_axis(now.nominal_hz[::group], each)
        return [
            [(f"{'dB':>4} {title:<{left}}LAeq,1s", "dim")],
            *(
                [
                    (f"{marks.get(row, ''):>4} ", "dim"),
                    (bands[row].ljust(left), "cyan"),
                    (past[row], "blue"),
                ]
                for row in range(rows)
            ),
            [(f"{'Hz':>4} {axis:<{left}}{f'-{span} s':<{max(span - 3, 0)}}now", "dim")],
        ]


def _heading(now: Snapshot, width: int) -> list[Line]:
    clock = f" {stopwatch(now.measured_s)}  {now.time:%H:%M:%S}"
    state = [(" REC ", "bold red")] * now.recording
    state += [(f" {STATUS[now.status]} ", _STATUS_STYLES[now.status]), (clock, "")]
    alarms = [(f" {caution.upper()} ", _CAUTION) for caution in now.cautions]
    alarms += [(" OVERLOAD ", _ALARM)] * now.overload
    return [
        _spread((printable(now.source), "bold"), state, width),
        _spread((printable(now.calibration), "" if now.calibrated else "yellow"), alarms, width),
    ]


def _reading(now: Snapshot, width: int) -> list[Line]:
    states = {watch["state"] for watch in (*now.limits, *now.doses)}
    colour = "red" if "red" in states else "yellow" if "amber" in states else ""
    number = decibels(now.level_db) if math.isfinite(now.level_db) else "--.-"
    left = [(row.rjust(36), colour) for row in large(number)]
    left.append((f"{now.metric}, {now.unit}".rjust(36), "bold"))
    rows, cells = DIGIT_ROWS + 1, []
    for name, level in list(now.totals.items())[
        : rows * (max(width - 37, 0) // (_TOTAL_WIDTH + 1))
    ]:
        cells.append(
            [(f"  {name}", "dim"), (decibels(level).rjust(_TOTAL_WIDTH - 1 - len(name)), "")]
        )
    return [
        [left[row], (" ", ""), *(piece for cell in cells[row::rows] for piece in cell)]
        for row in range(rows)
    ]


def _windows(now: Snapshot, width: int) -> list[Line]:
    if not now.windows:
        return []
    each = min(20, max(width - 8, 0) // len(now.windows))
    names = [", ".join(filter(None, (w["name"], window_note(w)))) for w in now.windows]
    lines: list[Line] = [[], [("Rolling " + "".join(f"{name:>{each}}" for name in names), "dim")]]
    for metric in ("LAeq", "LCeq"):
        levels = "".join(f"{decibels(window[metric]):>{each}}" for window in now.windows)
        lines.append([(f"{metric:<8}", "dim"), (levels, "bold")])
    return lines


def _limits(now: Snapshot, width: int) -> list[Line]:
    cells = [
        (
            f" {STATES[limit['state']]:<4} {limit['name']:<13}{decibels(limit['level_db']):>6}"
            f"  limit {limit['limit_db']:g}".ljust(_HALF - 1),
            _STATE_STYLES[limit["state"]],
        )
        for limit in now.limits
    ]
    across = [iter(cells)] * max(width // _HALF, 1)
    return [
        [piece for cell in row if cell for piece in (cell, (" ", ""))]
        for row in zip_longest(*across)
    ]


def _doses(now: Snapshot) -> list[Line]:
    return [
        [
            (
                f" {STATES[dose['state']]:<4} {dose['name']:<10}dose{dose['dose_percent']:6.1f} %"
                f"  TWA{decibels(dose['twa_db']):>6}  shift{dose['projected_percent']:5.0f} %"
                f"  left {time_left(dose)}".ljust(2 * _HALF - 1),
                _STATE_STYLES[dose["state"]],
            )
        ]
        for dose in now.doses
    ]


def _notices(now: Snapshot, width: int, room: int) -> list[Line]:
    """Return the latest notice and, given room, those just before it, which it would hide."""
    lines: list[Line] = []
    for notice in reversed(now.notices):
        words = f"{notice.time:%H:%M:%S} {printable(notice.message)}"
        rows = wrap(words, max(width, 20), max_lines=_MOST_NOTICE_ROWS)
        was_read = now.notices[-1].offset_s - notice.offset_s > _READING_S
        if lines and (was_read or len(rows) + len(lines) > min(room, _MOST_NOTICE_ROWS)):
            break
        lines[:0] = [[(row, "yellow" if notice.warns else "")] for row in rows]
    return lines or [[]]


def _keys(now: Snapshot) -> Line:
    actions = KEYS | ({"p": "resume"} if now.status == "paused" else {})
    return [
        piece
        for key, action in actions.items()
        for piece in ((f" {key} ", "reverse"), (f" {action}   ", "dim"))
    ]


def _frequency_axis(nominal_hz: tuple[float, ...], each: int) -> str:
    axis = ""
    every = math.ceil(6 / each) if each < 4 else 1
    anchor = nominal_hz.index(1000) if 1000 in nominal_hz else 0
    for number in range(anchor % every, len(nominal_hz), every):
        if len(axis) <= number * each:
            axis = axis.ljust(number * each) + frequency_label(nominal_hz[number]) + " "
    return axis[: len(nominal_hz) * each + 2]


def _spread(left: tuple[str, str], right: Line, width: int) -> Line:
    room = max(width - sum(len(text) for text, _ in right), 0)
    return [(set_cell_size(left[0], room), left[1]), *right]


def _fitted(line: Line, width: int) -> Line:
    fitted = []
    for text, style in line:
        size = len(text) if text.isascii() else cell_len(text)
        fitted.append((text if size <= width else set_cell_size(text, width), style))
        if (width := width - size) <= 0:
            break
    return fitted
