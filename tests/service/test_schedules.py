from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from inkd.schedule import QuietHours, parse_schedule

BERLIN = ZoneInfo("Europe/Berlin")


def firings(text, start, count, zone=UTC):
    schedule, moment, found = parse_schedule(text), datetime.fromisoformat(start).replace(tzinfo=zone).timestamp(), []
    for _ in range(count):
        moment = schedule.after(moment, zone)
        found.append(f"{datetime.fromtimestamp(moment, zone):%a %d %H:%M%z}".removesuffix("+0000"))
    return found


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0 9 * * 0", ["Sun 11 09:00", "Sun 18 09:00"]),
        ("0 9 * * 7", ["Sun 11 09:00", "Sun 18 09:00"]),
        ("0 9 * * 1", ["Mon 05 09:00", "Mon 12 09:00"]),
        ("0 9 * * Fri-Sun", ["Fri 09 09:00", "Sat 10 09:00", "Sun 11 09:00", "Fri 16 09:00"]),
        ("0 9 * * */3", ["Wed 07 09:00", "Sat 10 09:00", "Sun 11 09:00"]),
        ("0 9 13 * fri", ["Fri 09 09:00", "Tue 13 09:00", "Fri 16 09:00"]),
        ("0 9 */2 * fri", ["Fri 09 09:00", "Fri 23 09:00"]),
        ("10-50/20 8 1 feb *", ["Sun 01 08:10", "Sun 01 08:30", "Sun 01 08:50"]),
        ("@weekly", ["Sun 11 00:00"]),
        ("36h", ["Tue 06 12:00", "Thu 08 00:00"]),
    ],
)
def test_an_expression_means_what_it_does_to_cron(text, expected):
    assert firings(text, "2026-01-05", len(expected)) == expected


def test_clock_changes_neither_skip_nor_double_a_daily_check():
    spring = ["Sat 28 02:30+0100", "Sun 29 03:00+0200", "Mon 30 02:30+0200"]
    autumn = ["Sat 24 02:30+0200", "Sun 25 02:30+0200", "Mon 26 02:30+0100"]
    assert firings("30 2 * * *", "2026-03-28", 3, BERLIN) == spring
    assert firings("30 2 * * *", "2026-10-24", 3, BERLIN) == autumn


def test_an_hourly_check_stays_an_hour_apart_when_clocks_go_back():
    expected = ["Sun 25 02:00+0200", "Sun 25 02:00+0100", "Sun 25 03:00+0100"]
    assert firings("0 * * * *", "2026-10-25 01:30", 3, BERLIN) == expected


@given(
    st.sampled_from(["Europe/Berlin", "America/Santiago", "Australia/Lord_Howe", "America/New_York"]),
    st.integers(0, 3),
    st.sampled_from([0, 15, 30, 59]),
    st.sampled_from(["03-06", "03-27", "04-02", "09-04", "10-02", "10-23", "10-30"]),
)
def test_a_daily_check_comes_once_each_day_in_any_zone(zone, hour, minute, start):
    days = [each[:6] for each in firings(f"{minute} {hour} * * *", f"2026-{start} 12:00", 5, ZoneInfo(zone))]
    assert days == [each[:6] for each in firings("0 12 * * *", f"2026-{start} 12:00", 5)]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("weekly", "five fields"),
        (7, "an interval such as"),
        ("0 25 * * *", "'25' is no hour"),
        ("0 9 30 feb *", "never comes"),
        ("0 9 * * 5-2", "backwards"),
        ("*/0 9 * * *", "cannot read"),
        ("0s", "an interval runs from"),
    ],
)
def test_a_bad_schedule_is_refused_with_the_remedy(text, complaint):
    with pytest.raises(ValueError, match=complaint):
        parse_schedule(text)


@pytest.mark.parametrize(
    ("hours", "now", "until"),
    [
        ("22:00-07:00", "03-28 23:00", "03-29 07:00"),
        ("22:00-07:00", "03-28 06:59", "03-28 07:00"),
        ("22:00-07:00", "03-28 07:00", None),
        ("12:00 - 14:00", "03-28 12:00", "03-28 14:00"),
        ("12:00 - 14:00", "03-28 23:00", None),
        ("20:00-02:30", "03-29 01:00", "03-29 03:00"),
    ],
)
def test_quiet_hours(hours, now, until):
    def moment(text):
        return text and datetime.fromisoformat(f"2026-{text}").replace(tzinfo=BERLIN).timestamp()

    assert QuietHours.parse(hours).until(moment(now), BERLIN) == moment(until)
