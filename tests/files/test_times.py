"""Dates and durations. The week has 15 slots from Monday 11 January 2027, 06:00: Wednesday's are 7, 8 and 9."""

from contextlib import suppress
from datetime import date, datetime, time, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planets.errors import InputError
from planets.files.cells.durations import Durations
from planets.files.cells.times import SlotTimes, parse_now
from planets.files.cells.values import BadCell, Doubt, Notation
from planets.week.calendar import Calendar, Slot
from tests.files.samples import SEEDED, read, workbook
from tests.support import MONDAY

WEEK = Calendar.regular(MONDAY)
TIMES = SlotTimes(WEEK)
AFTERNOON = datetime(2027, 1, 13, 14)
HAIR = timedelta(milliseconds=400)


@pytest.mark.parametrize(
    "cell",
    [
        *(AFTERNOON, AFTERNOON - HAIR, AFTERNOON + HAIR, 46400.583333333, "46400,583333333"),
        *("2027-01-13 14:00", "2027-01-13T14:00:00", "2027/1/13 14h", "13.01.2027 14:00", "13.1.27, 14.00"),
        *("13/01/2027 14:00", "1/13/2027 2:00 PM", "13 Jan 2027 2pm", "January 13th, 2027 14:00", "13.01. 14:00"),
        *("Wed 14:00", "wednesday\xa014:00", "Wed. 2 pm", "Wed 13 14:00", "Wed, 13 Jan 14:00", "Wed 14h00"),
    ],
)
def test_wednesday_at_two(cell):
    assert [TIMES.read(cell, role) for role in ("earliest", "fixed", "fault", "due")] == [8, 8, 8, 7]


@pytest.mark.parametrize(
    "cell", [date(2027, 1, 13), datetime(2027, 1, 13), 46400.0, 20270113.0, "13.01.2027", "Wed", "13-Jan-27"]
)
def test_a_bare_date_is_the_whole_day(cell):
    assert [TIMES.read(cell, role) for role in ("earliest", "fault", "due")] == [7, 7, 8]


@pytest.mark.parametrize("cell", [4, 4.0, "4", " 4.0", "slot 4"])
def test_a_slot_number(cell):
    assert TIMES.read(cell, "due") == TIMES.read(cell, "earliest") == 4


def test_outside_the_week_where_that_is_harmless():
    assert (TIMES.read("2026-12-24", "earliest"), TIMES.read("2027-03-20", "due")) == (1, None)


@pytest.mark.parametrize(
    ("cell", "role", "slot", "words"),
    [
        ("2027-01-08", "due", 0, "cannot be on time"),
        ("2027-01-20", "earliest", 16, "left out"),
        ("2027-01-20", "fixed", 16, "left out"),
        ("Wed 15:00", "fixed", 8, "Wed 14:00"),
        ("Wed", "fixed", 7, "Wed 06:00"),
        ("12/01/2027", "earliest", 4, "12 January 2027 or 1 December 2027"),
        ("01/12/2027", "earliest", 4, "taken for 2027-01-12"),
        (date(2027, 12, 1), "due", None, "swapped"),
        ("2027-01-13 00:00", "due", 5, "very start"),
    ],
)
def test_readings_that_the_user_hears_of(cell, role, slot, words):
    doubt = TIMES.read(cell, role)
    assert (doubt.value, words in doubt.message) == (slot, True)


@pytest.mark.parametrize(
    "cell",
    [
        "02/03/2027",
        "01.13.2027",
        "31.02.2027",
        "Thu 13.01.2027",
        "14:00",
        time(14),
        "Wed 25:00",
        2.5,
        0,
        -1,
        True,
        "2027-01-13T14:00Z",
    ],
)
def test_refused(cell):
    with pytest.raises(BadCell):
        TIMES.read(cell, "due")


def test_a_weekday_that_comes_twice_is_refused():
    with pytest.raises(BadCell, match="13 January 2027 or 20 January 2027"):
        SlotTimes(Calendar.regular(MONDAY, 42)).read("Wed 14:00", "fixed")


def test_other_dates_settle_the_order_of_day_and_month(tmp_path):
    jobs = [["id", "place", "duration", "earliest", "due"], ["J1", "a", 1, "01/12/2027", "01/13/2027"]]
    week = read(workbook(tmp_path, jobs=jobs, settings=[["setting", "value"], ["week_start", "01/11/2027"]])).week
    assert (week.calendar, week.jobs[0].earliest, week.jobs[0].due, week.warnings) == (WEEK, 4, 8, ())


def test_a_fault_is_out_from_the_slot_it_happens_in(tmp_path):
    jobs = [
        ["id", "place", "duration", "earliest", "fault"],
        ["J", "a", 1, "Wed 15:00"],
        ["F", "b", 1, "Wed 15:00", "y"],
    ]
    assert [job.earliest for job in read(workbook(tmp_path, jobs=jobs)).week.jobs] == [9, 8]


def test_a_slots_table(tmp_path):
    slots = [["slot", "start", "end", "work_cost"], [1, "Mon 08:00", time(16)], [2, "11.01.2027 22:00", "02:00", 30]]
    assert read(workbook(tmp_path, slots=slots)).week.calendar.slots == (
        Slot(datetime(2027, 1, 11, 8), datetime(2027, 1, 11, 16)),
        Slot(datetime(2027, 1, 11, 22), datetime(2027, 1, 12, 2), 30),
    )


def test_now():
    assert [parse_now(text, WEEK) for text in ("8", "Wed 14:00", "2027-01-13 14:01", "Mon 05:00")] == [8, 8, 9, 1]
    for text in ("0", "16", "later", "2026-01-13 14:00", "2027-02-01"):
        with pytest.raises(InputError, match="--now"):
            parse_now(text, WEEK)


@st.composite
def calendars(draw):
    slots, end = [], datetime(2027, 1, 11, 6)
    for gap, hours in draw(st.lists(st.tuples(st.integers(0, 9), st.integers(1, 12)), min_size=1, max_size=8)):
        slots.append(Slot(end + timedelta(hours=gap), end := end + timedelta(hours=gap + hours)))
    return Calendar(tuple(slots))


def plain(value):
    return value.value if isinstance(value, Doubt) else value


@SEEDED
@given(calendars(), st.integers(0, 9000), st.sampled_from(["%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M", "%d %b %y %I:%M %p"]))
def test_exactly_the_slots_that_keep_the_promise_are_allowed(calendar, minutes, form):
    moment = datetime(2027, 1, 11) + timedelta(minutes=minutes)
    earliest, due = (plain(SlotTimes(calendar).read(moment.strftime(form), role)) for role in ("earliest", "due"))
    for number, slot in enumerate(calendar.slots, 1):
        assert (number >= earliest) == (slot.start >= moment)
        assert (due is None or number <= due) == (slot.end <= moment)


@pytest.mark.parametrize(
    ("cell", "slots"),
    [
        *[(2, 2), (2.0000000001, 2), (1.5, 2), ("2", 2), ("2 slots", 2), ("1 shift", 1), ("6 h", 1), ("8h", 1)],
        *[("8,5 hours", 2), ("8h30", 2), ("8 h 1 min", 2), ("90 min", 1), ("1 day", 3), ("1½ days", 5), ("1d 4h", 4)],
        *[("16:00", 2), ("30:00:00", 4), ("1 day, 6:00:00", 4), (time(8), 1), (timedelta(hours=16) + HAIR, 2)],
        *[(timedelta(hours=30), 4), (datetime(1900, 1, 1, 6), 4), ("6 days", 18)],
    ],
)
def test_durations(cell, slots):
    assert Durations(WEEK, Notation()).slots(cell) == slots


@pytest.mark.parametrize(
    "cell", ["-2", -2, "0 h", "2-3", "2 3", "6 m", "1 slot 2 h", "long", True, MONDAY, float("nan"), float("inf")]
)
def test_not_durations(cell):
    with pytest.raises(BadCell):
        Durations(WEEK, Notation()).slots(cell)


def test_a_day_of_day_shifts_is_one_shift():
    days = Calendar(tuple(WEEK.slots[::3]))
    assert Durations(days, Notation()).slots("2 days") == 2


@SEEDED
@given(calendars(), st.integers(1, 40))
def test_a_duration_is_the_fewest_slots_that_are_enough_anywhere(calendar, hours):
    def enough(count):
        starts = range(1, max(len(calendar) - count + 1, 1) + 1)
        return all(sum(map(calendar.hours, range(start, start + count))) >= hours for start in starts)

    count = Durations(calendar, Notation()).slots(f"{hours} h")
    assert enough(count)
    assert not enough(count - 1)


PIECES = [*"0123456789.,:/-+ hdmTZ½²", "13", "2027", "00", "Wed", "Jan", "pm", "day", "min", "9999"]


@SEEDED
@given(st.lists(st.sampled_from(PIECES), max_size=10).map("".join) | st.floats() | st.datetimes() | st.timedeltas())
def test_any_cell_is_read_or_refused(cell):
    with suppress(BadCell):
        assert plain(TIMES.read(cell, "earliest")) >= 1
    with suppress(BadCell):
        assert Durations(WEEK, Notation()).slots(cell) >= 1
