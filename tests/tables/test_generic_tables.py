import gzip
import json
import zipfile
from datetime import UTC, datetime

import numpy as np
import pytest

from slm import InputError
from slm.io.logs.times import read_times
from slm.io.tables import delimited, files, is_table, read_table, runs
from slm.io.tables.cells import to_number
from slm.io.tables.headings import read_heading
from tests.tables.files import write, write_workbook

CLEAN = "name,power_db,hours\nKühler,61.5,2\nfan,70,\ndrill,88.25,0.5\n"
COMMAS = CLEAN.replace(",", ";").replace(".", ",")


def assert_appliances(table):
    assert table.text("Name") == ["Kühler", "fan", "drill"]
    assert table.numbers("power dB").tolist() == [61.5, 70, 88.25]
    np.testing.assert_array_equal(table.numbers("hours"), [2, np.nan, 0.5])


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"]
)
def test_any_common_encoding(tmp_path, encoding):
    assert_appliances(read_table(write(tmp_path, CLEAN, encoding=encoding)))


@pytest.mark.parametrize(
    "text",
    [
        COMMAS,
        "sep=;\n" + COMMAS,
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "\t").replace(".", ","),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " "),
        CLEAN.replace(",", ", "),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\n\r\n"),
        CLEAN.replace("\n", ",,\n") + ",,,,\n",
        "Appliances, 2026\n\n" + CLEAN,
        "Site:,North\nSerial:,1234\nDate:,2026-01-05\n" + CLEAN + "\nMeasured in the lab\n",
        "# made up\n# by us, 2026\n" + CLEAN,
        CLEAN.replace("hours\n", "hours\n,[dB],[h]\n"),
        CLEAN.replace("drill", "name,power_db,hours\ndrill"),
        CLEAN.replace("61.5", '"61,5"').replace("88.25", '"88,25"').replace("0.5", '"0,5"'),
        CLEAN.replace("70,", "70 dB,n/a"),
    ],
)
def test_a_table_as_people_save_it(tmp_path, text):
    assert_appliances(read_table(write(tmp_path, text)))


def test_workbooks_archives_and_json_are_told_by_their_content(tmp_path):
    header, rows = (
        ["name", "power_db", "hours"],
        [["Kühler", 61.5, 2], ["fan", 70, None], ["drill", 88.25, 0.5]],
    )
    book = write_workbook(
        tmp_path / "a.csv", {"Notes": [["Read me"]], "Data": [["Title"], [], header, *rows]}
    )
    assert_appliances(read_table(book))
    assert_appliances(read_table(book, sheet=2))
    with pytest.raises(InputError, match=r"no sheet 'Dat'\. Did you mean Data"):
        read_table(book, sheet="Dat")
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(CLEAN.encode()))
    assert_appliances(read_table(tmp_path / "a.csv.gz"))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("README.txt", "Nothing")
        archive.writestr("data/a.csv", CLEAN)
    assert_appliances(read_table(tmp_path / "a.zip"))
    records = [dict(zip(header, row, strict=True)) for row in rows]
    assert_appliances(read_table(write(tmp_path, json.dumps(records))))
    assert_appliances(read_table(write(tmp_path, "\n".join(map(json.dumps, records)))))


def test_tables_are_told_from_audio_by_name():
    assert all(map(is_table, ["a.CSV", "b.xlsx", "c.txt", "d.jsonl", "e.parquet", "f.csv.gz"]))
    assert not any(map(is_table, ["a.wav", "b.flac", "folder", "c.wav.gz"]))


@pytest.mark.parametrize(
    ("text", "decimal", "value"),
    [
        *[("1,234", ".", 1234), ("1,234", ",", 1.234), ("1.234", ",", 1234), ("0,125", ".", 0.125)],
        *[("1.234,5", ".", 1234.5), ("1,234.5", ",", 1234.5), ("12 500", ".", 12500)],
        *[("−3,5 dB", ",", -3.5), ("1e3", ".", 1000), ("3k15", ".", 3150), ("１２", ".", 12)],
        *[("1.2.3", ".", None), ("1_0", ".", None), ("inf", ".", None), ("5 apples", ".", None)],
    ],
)
def test_numbers(text, decimal, value):
    assert to_number(text, decimal) == value


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,x\na,1\nb,1O\nc,3\n", r"table.csv, line 3: '1O' under x is not a number"),
        (
            'name,x\na,"1,234"\nb,5\n',
            "line 2: the comma in '1,234' could mark decimals or thousands",
        ),
        ("name,x\na,1,5\nb,2,5\n", "line 2: there are more numbers than headings"),
        ('name,x\n"a,1\nb,2\n', "line 2: a quotation mark is not closed"),
        ("name,y\na,1\n", "there is no column 'x'"),
        ("x,x\n1,2\n", "2 columns are headed 'x'"),
        ("", "there is no table"),
        ("a\0b\0\1\2\3\4\5\6\7\x08 and more bytes that are no text", "not a text file"),
        ('{"x": [1, 2', "the JSON is broken"),
        ('{"format_version": 2}', "Update slm"),
        ("PK\3\4 cut off", "damaged"),
        ("PAR1 cut off", "damaged"),
        ("1," * 6000, "over 5000 columns"),
    ],
)
def test_faults_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_table(write(tmp_path, text)).numbers("x")


def test_limits_of_size(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MOST_BYTES", 1000)
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"1,2\n" * 1000))
    with pytest.raises(InputError, match="unpacks to over"):
        read_table(tmp_path / "a.csv.gz")
    monkeypatch.setattr(delimited, "MOST_IRREGULAR_LINES", 10)
    with pytest.raises(InputError, match="do not look like rows"):
        read_table(write(tmp_path, "words\n" * 20))


@pytest.mark.parametrize("marks", [",.", ";,", "\t."])
def test_a_long_table_reads_as_a_short_one_does(tmp_path, monkeypatch, marks):
    delimiter, decimal = marks
    rows = [f"site{delimiter}{n}{delimiter}{n % 97}{decimal}5" for n in range(3000)]
    header = delimiter.join(["place", "n", "x"])
    rows[500] = f"site{delimiter}500{delimiter}-{decimal}-"
    rows[900] += f"{delimiter}a remark"
    rows[1500] = f'"two\nlines"{delimiter}1500{delimiter}'
    text = "\n".join(
        ["Title", header, *rows[:1000], "", header, *rows[1000:2000], delimiter * 2, *rows[2000:]]
    )
    path = write(tmp_path, text)
    slow = read_table(path)
    monkeypatch.setattr(runs, "_SHORTEST_RUN", 2**10)
    monkeypatch.setattr(runs, "_RUN_PART", 2**12)
    fast = read_table(path)
    assert len(fast.cells[0]) > 8
    assert fast.numbers("n").tolist() == list(range(3000))
    assert fast.lines.tolist() == slow.lines.tolist()
    assert fast.text("place") == slow.text("place")
    np.testing.assert_array_equal(fast.numbers("x"), slow.numbers("x"))


@pytest.mark.parametrize(
    "odd", ["", "2026-03-17 00:25:00.000000+00:00", "2026-03-17\u00a000:25:00", "17.3.2026 0:25"]
)
def test_a_long_column_of_stamps_may_change_its_spelling(tmp_path, monkeypatch, odd):
    monkeypatch.setattr(runs, "_SHORTEST_RUN", 2**10)
    monkeypatch.setattr(runs, "_RUN_PART", 2**12)
    stamps = [f"2026-03-17 00:{n // 60:02}:{n % 60:02}" for n in range(3000)]
    stamps[1500] = odd
    table = read_table(write(tmp_path, "\n".join(["LAeq,start", *(f"50,{s}" for s in stamps)])))
    assert table.text("start") == stamps
    assert table.cell(1, 2000) == stamps[2000]
    timed = [n for n in range(3000) if stamps[n]]
    found = table.stamps("start")
    assert np.flatnonzero(found.date == 20260317).tolist() == timed
    assert (found.clock_us[timed] / 1e6).tolist() == timed


def test_the_times_of_any_table(tmp_path):
    table = read_table(write(tmp_path, "Date;Time;Wind\n24.12.2025;23:59;3\n25.12.2025;00:01;4\n"))
    origin, offset_s = read_times(table, tz="Europe/Berlin")
    assert origin == datetime(2025, 12, 24, 22, 59, tzinfo=UTC)
    assert offset_s.tolist() == [0, 120]


@pytest.mark.parametrize(
    ("symbol", "headings"),
    {
        "LAeq": "LAeq|laeq|Leq A|LEQ dB -A|Leq(A)|LAeq,15min|LAeq,T [dB]|L_Aeq"
        "|LpA|dBA|dB(A)|LeqA|LAeq1s",
        "LCeq": "Leq dB(C)|Leq (C-weighted)|LCeq_dt|Level dBC",
        "LAIeq": "LAeqI|LAIeq",
        "LAFmax": "LAFMax|LAF max|LAmax,F|Lmax Fast (dBA)|LAmaxF",
        "LAmax": "L-Max dB -A|Lmax|Max",
        "LCpeak": "LCpk|LCPKmax|Peak (C)|LC peak",
        "LAF90": "LAF90|LAF90.0%|LAF90,T",
        "LA90": "L90|l90|LA90.00|L90 A|L_90",
        "LAS": "LAS|SPL Slow dB(A)",
        "LAE": "SEL|SENEL|LAE (dB)",
        "LCE": "CSEL|LCE",
        "EPNL": "EPNL (EPNdB)|epnl",
        "LZeq_1000Hz": "1000|1k|1 kHz|Leq 1000|LZeq_1000Hz|LZeq.1000"
        "|Lfeq 1 kHz (1/3) [dB]|1/1 LZeq 1000",
        "LZeq_31.5Hz": "31,5|31.5Hz|LZeq 31.5",
        "LZ90_63Hz": "L90 63",
        "LZS_50Hz": "LZS_50Hz|LZS 50",
        "LAFmin_6.3Hz": "1/3 LAFmin 6.3",
    }.items(),
)
def test_headings(symbol, headings):
    for heading in headings.split("|"):
        found = read_heading(heading)
        assert (found.symbol, found.place) == (symbol, ""), heading


@pytest.mark.parametrize(
    "heading", ["Battery level", "Las Vegas", "lat", "LCeq-LAeq", "Room A", "Mic 10", "alt"]
)
def test_other_headings_name_no_level(heading):
    assert read_heading(heading) is None
