"""Logs in layouts that no description covers. The makers' styles are imitated from memory."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

import slm
from slm import InputError, UsageError
from slm.survey.table_evidence import read_evidence
from tests.tables.files import (
    MIDNIGHT,
    assert_rows,
    day_levels,
    log_text,
    only,
    steps,
    write,
    write_workbook,
)

TIMES = steps(48)
LEVELS = day_levels(TIMES)
HOUR = timedelta(hours=1)


def lines(header, row):
    return "\n".join([header, *(row(t, v) for t, v in zip(TIMES, LEVELS, strict=True))]) + "\n"


LAYOUTS = {
    **{
        pattern: log_text(TIMES, row=f'"{{t:{pattern}}}",{{v}}')
        for pattern in (
            *("%Y-%m-%dT%H:%M:%S", "%Y/%m/%d %H:%M", "%d.%m.%Y %H:%M:%S,%f", "%d/%m/%y %H:%M"),
            *(
                "%m/%d/%Y %I:%M:%S %p",
                "%d-%b-%Y %H:%M",
                "%a, %d %B %Y %H:%M:%S",
                "%b %d, %Y %I:%M%p",
            ),
            *("%Y%m%d_%H%M%S", "%Y%m%d%H%M%S", "%H:%M:%S %d/%m/%Y", "%d.%m.%Y %H.%M.%S"),
            *("%Y年%m月%d日 %H:%M", "%Y-%m-%d %H:%M:%S+01:00", "%y/%m/%d %H:%M", "%d %b %y %Hh%M"),
        )
    },
    "unpadded": lines("Time,Leq", lambda t, v: f"{t.month}/{t.day}/{t.year} {t.hour}:00,{v}"),
    "midnight as a bare date": log_text(TIMES).replace(" 00:00:00", ""),
    "epoch": lines("timestamp,dBA", lambda t, v: f"{t.replace(tzinfo=UTC).timestamp():.0f},{v}"),
    "serial": lines(
        "Date/Time,LAeq", lambda t, v: f"{(t - datetime(1899, 12, 30)) / (24 * HOUR):.8f},{v}"
    ),
    "time before date": log_text(
        TIMES, header="Time\tDate\tLeq", row="{t:%H:%M}\t{t:%d/%m/%Y}\t{v}"
    ),
    "date and hour": log_text(TIMES, header="date,hour,Leq", row="{t:%Y-%m-%d},{t.hour},{v}"),
    "digits": log_text(TIMES, header="Date,Time,Leq", row="{t:%Y%m%d},{t:%H%M%S},{v}"),
    "calendar": log_text(TIMES, header="Year,Month,Day,Hour,LAeq", row="{t:%Y,%m,%d,%H},{v}"),
    "date once a day": lines(
        "Date,Time,LAeq", lambda t, v: f"{'' if t.hour else t.date()},{t:%H:%M},{v}"
    ),
    "date above": log_text(TIMES, header="Date: 17/03/2026\nTime,LAeq", row="{t:%H:%M},{v}"),
    "elapsed": lines(
        "Start time;2026-03-17 00:00:00\n\nTime [s];LAeq",
        lambda t, v: f"{(t - MIDNIGHT) / HOUR * 3600};{v}",
    ),
    "ranges": lines("Date,Period,LAeq", lambda t, v: f"{t.date()},{t:%H:%M}-{t + HOUR:%H:%M},{v}"),
    "spaces": log_text(TIMES, header="Date Time LAeq", row="{t} {v}"),
    "aligned": log_text(
        TIMES, header="Date        Time      LAeq", row="{t:%Y-%m-%d  %H:%M:%S}  {v}"
    ),
    "no header": log_text(TIMES, header=""),
    "unknown heading": log_text(TIMES, header="Zeitpunkt,Geräusch"),
    "index": log_text(TIMES, header=",LAeq"),
    "units": log_text(
        TIMES, header="Datum;Uhrzeit;Leq;Akku\n;;dB(A);%", row="{t:%d.%m.%Y;%H:%M};{v};88"
    ).replace(".0;", ",0;"),
    "ends": lines("End time,LAeq", lambda t, v: f"{t + HOUR},{v}"),
    "start and end": lines("End,Start,LAeq", lambda t, v: f"{t + HOUR},{t},{v}"),
    "ends a second early": lines("From,To,LAeq", lambda t, v: f"{t},{t:%H}:59:59,{v}"),
    "ends by the preamble": lines(
        "Start:,2026-03-17 00:00\nTime,LAeq", lambda t, v: f"{t + HOUR},{v}"
    ),
    "ends of whole days": lines("Time,LAeq", lambda t, v: f"{t:%Y-%m-%d} {t.hour + 1}:00,{v}"),
    "middles": lines("Time,LAeq", lambda t, v: f"{t + HOUR / 2},{v}"),
    "newest first": log_text(TIMES[::-1]),
    "shuffled": log_text([TIMES[row * 7 % 48] for row in range(48)]),
    "exported twice": log_text(TIMES[:30]) + log_text(TIMES[20:]),
    "every row twice": log_text(sorted(TIMES * 2)),
    "totals below": log_text(TIMES) + "Average,57.7\nMaximum,60\n",
    "summary section": log_text(TIMES) + f"\nOverall results\n{TIMES[-1]},57.7\n",
    "calibrations": "Calibration\nDate,Level\n2026-03-16 23:00,94.0\n2026-03-19 01:00,93.9\n\n"
    + log_text(TIMES),
    "numbered": lines(
        "CSV\nAddress,Start Time,Measurement Time,Leq,LE,Lmax,Lmin,LN1,Over,Under",
        lambda t, v: (
            f"{TIMES.index(t) + 1},{t:%Y/%m/%d %H:%M:%S},000d 01:00:00.0,"
            f" {v}, 99.9, 70.1, 40.2, 55.0,-,-"
        ),
    ),
    "profiles": log_text(
        TIMES,
        header=";;P1 (A, Fast);P1 (A, Fast);P2 (C, Fast)\n"
        "No.;Date & time;LAFmax (TH) [dB];LAeq (TH) [dB];LCpeak (TH) [dB]",
        row="1;{t:%d/%m/%Y %H:%M:%S};80;{v};100",
    ),
    "elapsed beside stamps": log_text(
        TIMES, header="Project,Start Time,Elapsed Time,LAeq,LAF90", row="P1,{t},01:00:00,{v},40"
    ),
    "running timer": lines(
        "Time,Elapsed,LAeq", lambda t, v: f"{t},{(t - MIDNIGHT) // HOUR}:00:00,{v}"
    ),
    "value and unit": lines(
        "Place\tDate\tTime\tValue\tUnit",
        lambda t, v: f"{TIMES.index(t)}\t{t:%Y/%m/%d}\t{t:%X}\t000{v}\tdB",
    ),
    "weather beside": log_text(
        TIMES, header="time,temp,wind max,Noise level (dB),Battery level", row="{t},12,3,{v},80"
    ),
    "records": lines(
        "Record #,Record Type,Date,Time,LAeq,LZpeak,OVLD,Marker\n1,Run,2026-03-17,00:00:00,,,,",
        lambda t, v: f"2,,{t:%Y-%m-%d,%H:%M:%S},{v},99,No,",
    ),
    "period start": log_text(
        TIMES,
        header="File\tsite.cmg\nPeriods\t1h\nWeighting\tA\nUnit\tdB\nPeriod start\tLeq\tLmin\tLmax",
        row="{t:%d/%m/%y %H:%M:%S}\t{v}\t30\t90",
    )
    + "Overall\t57.7\t30\t90\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_rows(tmp_path, layout):
    found = slm.read_log(write(tmp_path, LAYOUTS[layout]))
    assert_rows(found, MIDNIGHT, 3600, LEVELS)
    assert not found.overload


def test_a_workbook_with_a_sheet_for_each_day(tmp_path):
    rows = [
        [t.replace(hour=0), t - t.replace(hour=0), v] for t, v in zip(TIMES, LEVELS, strict=True)
    ]
    header = ["Date", "Time", "LAeq"]
    sheets = {"Info": [["Serial", 1234]], "Tue": [header, *rows[:24]], "Wed": [header, *rows[24:]]}
    book = write_workbook(tmp_path / "a.xlsx", sheets)
    assert_rows(only(book), MIDNIGHT, 3600, LEVELS)
    assert_rows(only(book, sheet="wed"), TIMES[24], 3600, LEVELS[24:])


def test_the_choices_are_told_and_can_be_overridden(tmp_path):
    path = write(
        tmp_path,
        log_text(
            TIMES,
            [60] * 48,
            header="On;Off;Lp;LCeq",
            row="{t:%d/%m/%Y %H:%M};{t:%Y-%m-%d %H}:20;{v};70,5",
        ),
    )
    assert " ".join(only(path).notes) == (
        "Read with semicolons between cells and decimal commas. Dates read as day/month/year."
        " Times from 'On'. Levels: LAeq from 'Lp', LCeq. 'Lp' shows no weighting, and was taken"
        " as A. Rows of 1 h, stamped at their start."
    )
    found = slm.read_log(path, time_column="off", level_column=4, stamps="end", log_interval=600)
    assert found.start == MIDNIGHT + timedelta(minutes=10)
    assert (set(found.history.levels["LAeq"]), set(found.history.duration_s)) == ({70.5}, {600})
    assert found.history.warnings == ("'LCeq' is rated as if it were LAeq.",)
    with pytest.raises(UsageError, match="stamps cannot be 'late'"):
        slm.read_log(path, stamps="late")


def test_unnamed_columns_are_not_guessed_between(tmp_path):
    path = write(tmp_path, log_text(TIMES, header="time,x,y", row="{t},1,{v}"))
    with pytest.raises(InputError, match="--level-column"):
        only(path)
    assert_rows(only(path, level_column="y"), MIDNIGHT, 3600, LEVELS)


def test_levels_without_times(tmp_path):
    path = write(tmp_path, "LAeq\n60,5\n61\n62,5\n")
    with pytest.raises(InputError, match="--log-interval"):
        only(path)
    assert_rows(slm.read_log(path, log_interval=60, start=MIDNIGHT), MIDNIGHT, 60, [60.5, 61, 62.5])


def test_tasks_with_durations(tmp_path):
    path = write(tmp_path, "Task,Duration (h),LAeq\nSaw,2,91\nOffice,6,60\n")
    assert only(path).history.duration_s.tolist() == [7200, 21600]
    assert slm.rate(path, "lex")["lex"].value == pytest.approx(85.0, abs=0.02)


def test_periods_of_a_day_without_a_date(tmp_path):
    path = write(tmp_path, "Period,LAeq\n07:00-19:00,60\n19:00-23:00,55\n23:00-07:00,50\n")
    assert slm.rate(path, "lden")["lden"].value == pytest.approx(60)


def test_gaps_stay_missing_and_a_new_interval_is_followed(tmp_path):
    times = steps(30, 1) + steps(30, 1, MIDNIGHT + HOUR) + steps(20, 15, MIDNIGHT + 2 * HOUR)
    assert (
        only(write(tmp_path, log_text(times))).history.duration_s.tolist() == [60] * 60 + [900] * 20
    )


def test_wobbling_stamps_share_one_interval(tmp_path):
    wobble = np.random.default_rng(0).uniform(0, 0.06, 200)
    times = [MIDNIGHT + timedelta(seconds=row + late) for row, late in enumerate(wobble)]
    history = only(write(tmp_path, log_text(times, row="{t:%Y-%m-%d %H:%M:%S.%f},{v}"))).history
    assert set(history.duration_s) == {1}


def test_stamps_without_seconds_are_spread(tmp_path):
    levels = [50 + row % 3 for row in range(40)]
    text = log_text(steps(40, 0.25), levels, row="{t:%Y-%m-%d %H:%M},{v}")
    assert_rows(only(write(tmp_path, text)), MIDNIGHT, 15, levels)


def test_rows_that_disagree_share_their_time(tmp_path):
    found = only(write(tmp_path, log_text([*TIMES[:9], TIMES[3]], [60] * 9 + [70])))
    assert found.duration_s == 9 * 3600
    assert "share a stamp" in found.warnings[0]


def test_what_is_no_level_is_missing_and_is_said(tmp_path):
    cells = ["60", "", "-.-", "Err", "-999", "0.0", "999.9", ">130", "60"]
    found = only(write(tmp_path, log_text(TIMES[:9], cells)))
    np.testing.assert_array_equal(found.history.levels["LAeq"], [60, *[np.nan] * 6, 130, 60])
    assert "1 cell is marked as out of range" in found.warnings[0]
    assert "4 cells are no level, and counted as missing, such as 'Err'" in found.warnings[1]


def test_a_broken_stamp_is_reported(tmp_path):
    found = only(write(tmp_path, log_text(TIMES).replace("2026-03-17 05:00", "2026-03-17 05:0")))
    assert len(found.history) == 47
    assert "line 7" in found.warnings[0]
    with pytest.raises(InputError, match="2026-02-30 is not a date"):
        only(write(tmp_path, log_text(TIMES).replace("03-18", "02-30")))


def test_flags_travel_with_the_ratings(tmp_path):
    cells = ["60,,No,", "90,OVL,No,", "20,,Yes,", "99,,No,x"]
    path = write(
        tmp_path, log_text(TIMES[:4], cells, header="Time,LAeq,Overload,Under range,Pause")
    )
    found = only(path)
    assert found.overload
    assert np.isnan(found.history.levels["LAeq"][3])
    warnings = " ".join(slm.ratings.leq(found.history).warnings)
    assert all(
        words in warnings for words in ("Overload in 1 of the 4", "Under range in 1", "paused")
    )


@pytest.mark.parametrize(("header", "level"), [("Time,LAeq (dBFS)", -30), ("Time,LAeq", -30)])
def test_dbfs_does_not_pass_as_sound_pressure(tmp_path, header, level):
    path = write(tmp_path, log_text(TIMES, [level] * 48, header=header))
    assert only(path).unit == "dBFS"
    with pytest.raises(InputError, match="not calibrated"):
        slm.rate(path, "lden")


@pytest.mark.parametrize(
    "text",
    [
        log_text(TIMES, header="Time,LAeq North,LAeq South", row="{t},{v},70"),
        log_text(TIMES, header="Time,LAeq,LAeq", row="{t},{v},70"),
        log_text(
            TIMES, header=",North,,South,\nTime,LAeq,LAFmax,LAeq,LAFmax", row="{t},{v},80,70,80"
        ),
        log_text(TIMES, header="Time,Channel,LAeq", row="{t},1,{v}\n{t},2,70"),
        log_text(TIMES, header="Time,Where,LAeq", row="{t},North,{v}\n{t},South,70"),
        log_text(TIMES, header="Site,Time,LAeq", row="N,{t},{v}")
        + log_text(TIMES, header="", row="S,{t},70"),
    ],
)
def test_microphones_are_never_blended(tmp_path, text):
    first, second = read_evidence(write(tmp_path, text), {})
    assert_rows(first, MIDNIGHT, 3600, LEVELS)
    assert_rows(second, MIDNIGHT, 3600, [70] * 48)
    assert (first.source, first.channel) != (second.source, second.channel)


def test_logs_of_one_survey_are_joined(tmp_path):
    early, late = (
        write(tmp_path, log_text(TIMES[:30]), "a.csv"),
        write(tmp_path, log_text(TIMES[24:]), "b.csv"),
    )
    maxima = write(tmp_path, log_text(TIMES, [80] * 48, header="Time,LAFmax"), "c.csv")
    found = slm.read_log([late, maxima, early])
    assert_rows(found, MIDNIGHT, 3600, LEVELS)
    assert set(found.history.levels["LAFmax"]) == {80}
    elsewhere = write(tmp_path, log_text(TIMES, [70] * 48), "d.csv")
    with pytest.raises(InputError, match="other levels for the same time"):
        slm.read_log([early, elsewhere])


def test_bands_give_a_level_history_too(tmp_path):
    text = log_text(TIMES, [60] * 48, header="Time,125,250,500,1k,2k,4k", row="{t},0,0,0,{v},0,0")
    found = only(write(tmp_path, text))
    np.testing.assert_allclose(found.history.levels["LAeq"], 60, atol=0.001)
    assert found.spectrum.levels_at([1000]) == pytest.approx([60])
    with pytest.raises(InputError, match="every 1 s or faster"):
        _ = found.spectrum_history


def test_bands_that_add_up_to_laeq_are_doubted(tmp_path):
    text = log_text(TIMES, [63] * 48, header="Time,LAeq,63,125", row="{t},{v},60,60")
    assert "may be A-weighted" in only(write(tmp_path, text)).spectrum.warnings[0]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (
            "time,duration_s,LAE,EPNL\n23:10,20,91,95\n06:00,30,90,93\n",
            {"duration_s": [30, 20], "LAE": [90, 91], "EPNL": [93, 95]},
        ),
        (
            "Time;Type;SEL;Count\n06:00;take-off;90,5;3\n23:10;landing;91;1\n",
            {"LAE": [90.5, 91], "count": [3, 1]},
        ),
        (
            "Event,Time,Duration,LAeq,LAE\n1,06:00,0:00:10,80,90\n2,23:10,0:00:20,78,91\n",
            {"LAeq": [80, 78], "LAE": [90, 91], "duration_s": [10, 20]},
        ),
        (
            "time,CSEL,overload,wind_m_s\n06:00,99,false,2\n23:10,104,true,7\n",
            {"LCE": [99, 104], "overload": [0, 1], "wind_m_s": [2, 7]},
        ),
    ],
)
def test_event_lists(tmp_path, text, values):
    events = only(write(tmp_path, text)).events
    assert (events.origin.hour, events.offset_s.tolist()) == (6, [0, 17 * 3600 + 600])
    assert {name: column.tolist() for name, column in events.values.items()} == values


def test_an_event_is_never_dropped(tmp_path):
    assert (
        len(only(write(tmp_path, "time,LAE\n12:00,90\n12:00,90\n12:00,90\n12:00,90\n")).events) == 4
    )
    assert len(only(write(tmp_path, "time,LAE\n")).events) == 0
    with pytest.raises(InputError, match="line 3: 'noon' is not a time"):
        only(write(tmp_path, "time,LAE\n11:00,90\nnoon,90\n13:00,90\n"))
