import contextlib
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slm import SlmError
from slm.io.logs.dates import as_datetime, wall_clock_us
from slm.io.tables import read_table
from slm.io.tables.stamps import parse_stamps
from slm.survey.table_evidence import read_evidence
from tests.tables.files import log_text, steps, write, write_workbook

SEEDS = [
    log_text(steps(6)),
    "Start:;17.03.2026 00:00\nDate;Time;Duration;LAeq;63 Hz;125 Hz;Overload\n;;s;dB;dB;dB;\n"
    + "".join(f"17.03.2026;00:0{n}:00;60;5{n},5;40;41;No\n" for n in range(1, 5)),
    "From,To,Site,Leq\n"
    + "".join(f"1/2/26 {n}:00+01:00,{n + 1}:00,{'NS'[n % 2]},60\n" for n in range(5)),
    "Office\nfrequency_hz,level_db,LAeq\n63,50,1\n125 Hz,48,2\n250,45,3\n1k,40,4\n",
    "time_s,50,63,80\n0,50,51,52\n0.5,50,51,52\n1,50,51,52\n",
    "timestamp,duration_s,LAE,count,label\n1773705600,10,90,2,up\n1773709200,12,91,1,down\n",
    '{"format_version":1,"results":[{"source":"a","channel":1,"start":"2026-03-17T00:00:00Z",'
    '"duration_s":2,"coverage":1,"unit":"dB SPL","warnings":[],"levels":{"LAeq":60},"bands":'
    '{"nominal_hz":[500,1000],"LZeq":[50,null]}},{"start":null,"duration_s":9,"coverage":1,'
    '"events":[{"time":null,"offset_s":1,"LAE":80}]}]}',
]
SCRAPS = [
    *'\n,;\t "-:./09#[]{}é\0',
    "",
    "1e999",
    "-1e18",
    "nan",
    "99999999999",
    "LAeq",
    "null",
    "Z",
    "24:00",
]
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(SCRAPS)), min_size=1, max_size=4
)


def mutated(data, edits):
    for place, removed, scrap in edits:
        at = int(place * len(data))
        data = data[:at] + scrap.encode() + data[at + removed :]
    return data


@pytest.mark.parametrize("seed", SEEDS, ids=range(len(SEEDS)))
@settings(max_examples=60)
@given(edits=EDITS, tz=st.sampled_from([None, "Europe/Berlin"]))
def test_a_damaged_table_is_read_or_refused_in_one_line(tmp_path, seed, edits, tz):
    path = tmp_path / "table.csv"
    path.write_bytes(mutated(seed.encode(), edits))
    try:
        assert all(each.evidence for each in read_evidence(path, {}, tz))
    except SlmError as error:
        assert "table.csv" in str(error)
        assert "\n" not in str(error)


@given(edits=EDITS)
def test_a_damaged_workbook_is_read_or_refused(tmp_path, edits):
    path = write_workbook(
        tmp_path / "a.xlsx", {"Log": [["Time", "LAeq"], *([t, 60] for t in steps(3))]}
    )
    path.write_bytes(mutated(path.read_bytes(), edits))
    with contextlib.suppress(SlmError):
        assert read_evidence(path, {})


@given(
    times=st.lists(
        st.datetimes(datetime(1971, 1, 1), datetime(2069, 1, 1)), min_size=1, max_size=20
    ),
    patterns=st.lists(
        st.sampled_from(
            ["%Y-%m-%dT%H:%M:%S.%f", "%d/%m/%y %I:%M:%S.%f %p", " %d %B %Y, %H:%M:%S,%f"]
        ),
        min_size=20,
        max_size=20,
    ),
)
def test_stamps_of_mixed_spellings_come_back(times, patterns):
    cells = np.array(
        [f"{time:{pattern}}" for time, pattern in zip(times, patterns, strict=False)], dtype=object
    )
    assert list(map(as_datetime, wall_clock_us(parse_stamps(cells), "dmy", ""))) == times


@given(
    rows=st.lists(
        st.lists(st.integers(-2000, 20000), min_size=3, max_size=3), min_size=1, max_size=30
    ),
    marks=st.sampled_from([",.", ";,", ";.", "\t,", "\t.", "|.", " .", " ,"]),
    title=st.sampled_from(["", "Survey\n", "Survey of 2026, north; first part\n\n"]),
)
def test_numbers_come_back_whatever_the_marks(tmp_path, rows, marks, title):
    delimiter, decimal = marks
    lines = [delimiter.join(f"{n / 100:.2f}".replace(".", decimal) for n in row) for row in rows]
    table = read_table(write(tmp_path, title + "\n".join([delimiter.join("xyz"), *lines])))
    assert [table.numbers(name).tolist() for name in "xyz"] == (np.array(rows).T / 100).tolist()
