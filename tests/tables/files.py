"""Small files for the tests of the table reader."""

import zipfile
from datetime import datetime, timedelta
from xml.sax.saxutils import escape

import numpy as np

from slm.ratings.entry import Need
from slm.survey.table_evidence import read_evidence

OCTAVES = [63, 125, 250, 500, 1000, 2000, 4000, 8000]
BAND_LEVELS = [58.5, 52.0, 47.5, 43.0, 40.5, 37.0, 33.5, 29.0]
MIDNIGHT = datetime(2026, 3, 17)

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"


def write(folder, text, name="table.csv", encoding="utf-8"):
    (folder / name).write_bytes(text.encode(encoding))
    return folder / name


def only(path, tz=None, **options):
    (found,) = read_evidence(path, options, tz)
    return found


def steps(count, minutes=60, start=MIDNIGHT):
    return [start + timedelta(minutes=minutes * row) for row in range(count)]


def day_levels(times):
    """Return 60, 55 and 50 dB by day, evening and night, whose Lden is 60 dB."""
    return [
        60.0 if 7 <= time.hour < 19 else 55.0 if 19 <= time.hour < 23 else 50.0 for time in times
    ]


def log_text(times, levels=None, row="{t:%Y-%m-%d %H:%M:%S},{v}", header="start,LAeq"):
    levels = day_levels(times) if levels is None else levels
    return (
        "\n".join([header, *(row.format(t=t, v=v) for t, v in zip(times, levels, strict=True))])
        + "\n"
    )


def assert_rows(found, start, duration_s, levels):
    history = found.evidence[Need.LEVEL_HISTORY]
    assert history.origin.replace(tzinfo=None) == start
    np.testing.assert_allclose(history.levels["LAeq"], levels)
    np.testing.assert_allclose(history.duration_s, duration_s)
    np.testing.assert_allclose(history.offset_s, duration_s * np.arange(len(levels)), atol=1e-6)


def write_workbook(path, sheets):
    """Write the least that a spreadsheet program takes for an .xlsx file."""

    def cell(value):
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        if isinstance(value, datetime):
            return f'<c s="1"><v>{(value - datetime(1899, 12, 30)) / timedelta(days=1)!r}</v></c>'
        if isinstance(value, timedelta):
            return f'<c s="2"><v>{value / timedelta(days=1)!r}</v></c>'
        return "<c/>" if value is None else f"<c><v>{value}</v></c>"

    def relations(kind, targets):
        links = (
            f'<Relationship Id="r{n}" Type="{_OFFICE}/{kind}" Target="{t}"/>'
            for n, t in enumerate(targets)
        )
        return f'<Relationships xmlns="{_PACKAGE}/relationships">{"".join(links)}</Relationships>'

    listed = "".join(
        f'<sheet name="{s}" sheetId="{n + 1}" r:id="r{n}"/>' for n, s in enumerate(sheets)
    )
    formats = "".join(f'<xf numFmtId="{number}"/>' for number in (0, 22, 21))
    parts = [f"worksheets/sheet{n}.xml" for n in range(len(sheets))]
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("[Content_Types].xml", f'<Types xmlns="{_PACKAGE}/content-types"/>')
        book.writestr("_rels/.rels", relations("officeDocument", ["xl/workbook.xml"]))
        book.writestr("xl/_rels/workbook.xml.rels", relations("worksheet", parts))
        book.writestr(
            "xl/styles.xml",
            f'<styleSheet xmlns="{_MAIN}"><cellXfs>{formats}</cellXfs></styleSheet>',
        )
        book.writestr(
            "xl/workbook.xml",
            f'<workbook xmlns="{_MAIN}" xmlns:r="{_OFFICE}"><sheets>{listed}</sheets></workbook>',
        )
        for part, rows in zip(parts, sheets.values(), strict=True):
            cells = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)
            book.writestr(
                f"xl/{part}",
                f'<worksheet xmlns="{_MAIN}"><sheetData>{cells}</sheetData></worksheet>',
            )
    return path
