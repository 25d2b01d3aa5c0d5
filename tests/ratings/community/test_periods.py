from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slm.errors import InputError, UsageError
from slm.ratings.periods import DAY_EVENING_NIGHT, HOURS, Scheme, Timetable

BERLIN = ZoneInfo("Europe/Berlin")
CHANGES = [
    ("Europe/Berlin", datetime(2026, 10, 24)),
    ("Europe/Berlin", datetime(2026, 3, 28)),
    ("America/Santiago", datetime(2026, 4, 3)),
    ("America/Santiago", datetime(2026, 9, 5)),
    ("Australia/Lord_Howe", datetime(2026, 4, 4)),
    ("Pacific/Apia", datetime(2011, 12, 28)),
    ("Asia/Kathmandu", datetime(2026, 1, 1)),
]


@pytest.mark.parametrize(("day", "night_h"), [((10, 25), 9), ((3, 29), 7), ((6, 1), 8)])
def test_the_night_is_as_long_as_the_clocks_make_it(day, night_h):
    origin = datetime(2026, *day, tzinfo=BERLIN)
    table = Timetable(origin, 0, 3600, DAY_EVENING_NIGHT)
    assert table.lengths_s().tolist() == [[12 * 3600, 4 * 3600, night_h * 3600]]
    assert Timetable(origin, 0, 3600, HOURS).day.size == 16 + night_h


@given(
    st.sampled_from(CHANGES),
    st.lists(st.tuples(st.integers(0, 40), st.integers(1, 120)), min_size=1, max_size=8),
    st.sampled_from([0, 2.5, 7]),
    st.sampled_from([(7, 19, 23), (6, 20, 0), (2.25, 2.75, 1)]),
)
def test_rows_fall_where_the_clock_of_each_quarter_hour_puts_them(change, rows, day_start, starts):
    zone = ZoneInfo(change[0])
    origin, scheme = change[1].replace(tzinfo=zone), Scheme(("a", "b", "c"), starts, (0, 0, 0))
    gaps, lengths = np.array(rows).T
    firsts = np.cumsum(gaps + lengths) - lengths
    values = np.arange(1.0, len(rows) + 1)
    span = 900.0 * firsts[0], 900.0 * (firsts + lengths)[-1]
    table = Timetable(origin, *span, scheme, day_start_h=day_start)
    expected = np.zeros((len(table.dates), 3))
    for first, length, value in zip(firsts, lengths, values, strict=True):
        for quarter in range(first, first + length):
            local = (origin.astimezone(UTC) + timedelta(minutes=15 * quarter)).astimezone(zone)
            day = table.dates.index((local - timedelta(hours=day_start)).date())
            hour = local.hour + local.minute / 60
            expected[day, np.argmin([(hour - start) % 24 for start in starts])] += 900 * value
    found = table.by_day(table.integrate(900.0 * firsts, 900.0 * lengths, values))
    assert found == pytest.approx(expected)


def test_a_boundary_belongs_to_the_period_that_it_starts():
    table = Timetable(datetime(2026, 5, 4, 0, 0, 0, 250_000), 0, 86_000, DAY_EVENING_NIGHT)
    instants = np.array([7 * 3600 - 0.26, 7 * 3600 - 0.25, 23 * 3600 - 0.25])
    assert table.period[table.locate(instants)].tolist() == [2, 0, 2]


def test_rounding_leaves_no_sliver_in_the_next_period():
    offsets = np.arange(36_000) * 0.1
    table = Timetable(datetime(2026, 5, 4, 18), 0, 3600 + 1e-9, DAY_EVENING_NIGHT)
    seconds = table.by_day(table.integrate(offsets, np.full(offsets.size, 0.1 + 1e-9)))
    assert seconds[0, 1] == 0


@pytest.mark.parametrize("starts", [(7, 7, 23), (19, 7, 23), (7, 19, 24), (7, 19, np.nan)])
def test_periods_must_go_around_the_clock(starts):
    with pytest.raises(UsageError, match="in order around the clock"):
        Scheme(("day", "evening", "night"), starts, (0, 5, 10))


def test_a_wild_date_is_refused_at_once():
    with pytest.raises(InputError, match="100 years"):
        Timetable(datetime(2026, 1, 1), 0, 1e13)
