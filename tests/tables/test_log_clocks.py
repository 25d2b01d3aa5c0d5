from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import slm
from slm import InputError
from tests.tables.files import log_text, only, steps, write

BERLIN = ZoneInfo("Europe/Berlin")
DAY_FIRST = "{t:%d/%m/%Y %H:%M},{v}"


def local_day(month, day, hours, minutes=60):
    first = datetime(2026, month, day, tzinfo=BERLIN).astimezone(UTC)
    return [t.astimezone(BERLIN) for t in steps(hours * 60 // minutes, minutes, first)]


@pytest.mark.parametrize(("month", "day", "hours"), [(10, 25, 25), (3, 29, 23)])
@pytest.mark.parametrize("minutes", [60, 10])
@pytest.mark.parametrize(
    ("row", "tz"), [("{t},{v}", None), ("{t},{v}", BERLIN), (DAY_FIRST, BERLIN)]
)
def test_the_days_when_the_clocks_change(tmp_path, month, day, hours, minutes, row, tz):
    times = local_day(month, day, hours, minutes)
    found = only(write(tmp_path, log_text(times, row=row)), tz)
    np.testing.assert_array_equal(found.history.offset_s, 60 * minutes * np.arange(len(times)))
    assert slm.ratings.lden(found.history).value == pytest.approx(60)
    assert found.warnings == ()
    assert found.to_dataframe().index[-1] == times[-1]


def test_the_repeated_hour_in_a_sorted_file(tmp_path):
    times = sorted(t.replace(tzinfo=None) for t in local_day(10, 25, 25, 10))
    assert set(np.diff(only(write(tmp_path, log_text(times)), BERLIN).history.offset_s)) == {600}


def test_a_meter_that_stays_on_winter_time(tmp_path):
    found = only(write(tmp_path, log_text(steps(48, start=datetime(2026, 3, 28)))), BERLIN)
    assert set(np.diff(found.history.offset_s)) == {3600}
    assert "taken to stay on UTC+01:00" in found.warnings[0]


def test_a_meter_that_stays_on_summer_time(tmp_path):
    found = only(write(tmp_path, log_text(steps(48, start=datetime(2026, 10, 24)))), BERLIN)
    assert "repeated hour only once" in found.warnings[0]


def test_utc_stamps_follow_the_local_clock(tmp_path):
    times = local_day(6, 1, 24)
    levels = [80 if t.hour == 7 else 40 for t in times]
    path = write(
        tmp_path, log_text([t.astimezone(UTC) for t in times], levels, "{t:%Y-%m-%dT%H:%MZ},{v}")
    )
    assert slm.rate(path, "lnight", tz="Europe/Berlin")["lnight"].value == pytest.approx(40)
    assert "give --tz" in only(path).warnings[0]


@pytest.mark.parametrize("row", [DAY_FIRST, "{t:%m/%d/%Y %H:%M},{v}"])
@pytest.mark.parametrize("day", [1, 12])
def test_the_whole_column_settles_day_and_month(tmp_path, row, day):
    times = steps(48, start=datetime(2026, 2, day))
    found = only(write(tmp_path, log_text(times, row=row)))
    assert (found.start, found.warnings) == (times[0], ())


def test_daily_files_settle_it_together(tmp_path):
    days = [steps(24, start=datetime(2026, 3, day)) for day in (1, 2)]
    paths = [
        write(tmp_path, log_text(t, row="{t:%m/%d/%Y %H:%M},{v}"), f"{t[0].day}.csv") for t in days
    ]
    assert slm.read_log(paths).start == datetime(2026, 3, 1)


def test_a_row_of_units_settles_it(tmp_path):
    text = log_text(
        steps(3, start=datetime(2026, 2, 1)),
        row="{t:%m/%d/%Y,%H:%M},{v}",
        header="Date,Time,LAeq\nMM/DD/YYYY,hh:mm,dB",
    )
    assert only(write(tmp_path, text)).start == datetime(2026, 2, 1)


def test_one_open_date_only_warns(tmp_path):
    path = write(tmp_path, log_text(steps(24, start=datetime(2026, 2, 1)), row=DAY_FIRST))
    rating = slm.rate(path, "lden")["lden"]
    assert rating.value == pytest.approx(60)
    assert "--date-order" in " ".join(rating.warnings)


def test_open_dates_stop_only_what_depends_on_them(tmp_path, cli):
    times = [t for day in (1, 3) for t in steps(24, start=datetime(2026, 2, day))]
    path = write(tmp_path, log_text(times, row=DAY_FIRST))
    assert cli("rate", path, "--ratings", "leq").status == 0
    stopped = cli("rate", path, "--ratings", "lden")
    assert stopped.status == 1
    assert "--date-order dmy or mdy" in " ".join(stopped.err.split())
    told = cli("rate", path, "--ratings", "lden", "--date-order", "mdy", "--format", "json").json
    dates = {day["date"] for day in told["results"][0]["ratings"]["lden"]["details"]["days"]}
    assert {"2026-01-02", "2026-03-02"} <= dates
    with pytest.raises(InputError, match="date-order"):
        slm.read_log(path).to_dataframe()


@pytest.mark.parametrize(
    ("stamps", "options", "message"),
    [
        (["13/01/2026 10:00", "01/14/2026 10:00"], {}, "no one order of day and month fits"),
        (
            ["13/01/2026 10:00", "13/01/2026 11:00"],
            {"date_order": "mdy"},
            "not a date as month/day",
        ),
        (["2026-01-13 10:00+01:00", "2026-01-13 11:00"], {}, "Write all alike"),
        (["2026-01-13 10:00", "2026-01-13 11:00"], {"start": "2026-01-01"}, "Leave out --start"),
        (["2026-01-13 10:00"], {}, "Give --log-interval"),
    ],
)
def test_faults_are_named(tmp_path, stamps, options, message):
    with pytest.raises(InputError, match=message):
        slm.read_log(write(tmp_path, log_text(stamps, [60] * len(stamps), "{t},{v}")), **options)


def test_times_of_day_run_on_through_midnight(tmp_path):
    times = steps(24, start=datetime(2026, 2, 1, 7))
    path = write(tmp_path, log_text(times, row="{t:%H:%M},{v}"))
    assert slm.rate(path, "lden")["lden"].value == pytest.approx(60)
    index = slm.read_log(path, start="2026-02-01").to_dataframe().index
    assert (index[0], index[-1] - index[0]) == (times[0], timedelta(hours=23))
