"""Rates from times of arrival, and whether they look Poisson."""

import pytest
from pytest import approx

DAY = 24 * 60
ONE = ("--distribution", "exponential")


def office(hours):
    """Weekdays from 08:30 to 17:00, with a rush at noon."""
    if hours // 24 % 7 >= 5 or not 8.5 <= hours % 24 < 17:
        return 0
    return 60 if 12 <= hours % 24 < 13 else 20


def slots(results):
    return {slot["label"]: slot for slot in results["arrivals"]["slots"]}


def test_closed_hours_weekends_holidays_and_part_days_are_no_exposure(saltus, fit, logs):
    times = logs.arrivals(office, 12 * 60, 25 * DAY + 12 * 60)
    times = [time for time in times if time // DAY != 9]
    results = fit(logs.times(times), *ONE)
    profile = results["arrivals"]
    assert (profile["cycle"], profile["days"], profile["closed_days"]) == (
        "week",
        19,
        7,
    )
    assert profile["varies"]
    assert profile["poisson"]
    assert slots(results)["Mon 08:30"]["exposure"] == 1.5
    assert slots(results)["Wed 12:00"]["exposure"] == 3
    noon = sum(12 <= time / 60 % 24 < 13 for time in times)
    assert slots(results)["Tue 12:00"]["rate"] == approx(noon / 18)
    assert results["count"] == len(times) - 19
    model = f"flows:\n  job:\n    arrivals: {{rate: {profile['timetable']}, until: 1week}}\n"
    arrived = saltus.means(model + "    steps: [{delay: 0}]\n")["job.arrived"]
    assert arrived == approx(5 * len(times) / 18, rel=0.04)


def test_a_day_may_run_past_midnight(fit, logs):
    times = logs.arrivals(lambda hours: 40 * ((hours - 18) % 24 < 8), 12 * 60, 5.5 * DAY)
    profile = fit(logs.times(times), *ONE)["arrivals"]
    assert (profile["days"], profile["varies"]) == (5, False)
    assert profile["mean_rate"] == approx(len(times) / 40, rel=0.005)
    assert profile["timetable"].startswith('{"18:00"')
    assert profile["timetable"].endswith('"02:00": 0}')


def test_days_of_the_week_that_differ_are_kept_apart(fit, logs):
    times = logs.arrivals(lambda hours: 30 if hours // 24 % 7 == 5 else 10, 0, 21 * DAY, 30)
    found = slots(fit(logs.times(times), *ONE))
    for day, rate in [("Sat", 30), ("Tue", 10)]:
        rates = [slot["rate"] for label, slot in found.items() if label.startswith(day)]
        assert sum(rates) / 24 == approx(rate, rel=0.12)
    assert len(slots(fit(logs.times(times), *ONE, "--cycle", "day"))) == 24


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S", "%Y-%m-%d %H:%M"])
def test_poisson_arrivals_pass_however_rounded_and_ordered(fit, logs, form):
    times = logs.arrivals(lambda _: 50, 0, 4 * DAY, 50)
    logs.random.shuffle(times)
    results = fit(logs.times(times, form), *ONE)
    assert (results["arrivals"]["poisson"], results["arrivals"]["varies"]) == (
        True,
        False,
    )
    assert results["fits"][0]["parameters"]["mean"] == approx(4 * DAY / len(times), rel=0.01)
    assert results["advice"] == "fits"


def test_other_arrivals_fail_for_the_right_reason(fit, logs):
    pairs = [time + lag for time in logs.arrivals(lambda _: 10, 0, 3 * DAY) for lag in (0, 0.1)]
    booked = [10 * slot + logs.random.gauss(0, 1) for slot in range(1, 400)]
    moody = logs.arrivals(lambda hours: 20 + 20 * (hours // 24 % 2), 0, 6 * DAY)
    for times, reason in [
        (pairs, "bunches"),
        (booked, "evenly"),
        (moody, "day to day"),
    ]:
        profile = fit(logs.times(times), *ONE)["arrivals"]
        assert profile["poisson"] is False
        assert reason in profile["conclusion"]


def test_plain_numbers_are_times_when_so_told(fit, logs):
    times = logs.arrivals(lambda hours: 30 if hours < 4 else 90, 0, 8 * 60)
    results = fit([round(60 * time, 2) for time in times], "--gaps", "--unit", "s", *ONE)
    assert results["arrivals"]["cycle"] == "none"
    assert slots(results)["5h"]["rate"] == sum(300 <= time < 360 for time in times)
    assert fit(times, "--gaps", *ONE)["arrivals"]["mean_rate"] == approx(len(times) / times[-1])


def test_one_time_has_no_gaps(saltus):
    saltus.write("When\n2024-03-04 10:00\n", "data.csv")
    assert "two different times" in saltus("fit", "data.csv", status=2).stderr


def test_clock_times_through_midnight_are_of_one_night(fit, logs):
    times = logs.arrivals(lambda _: 40, 20 * 60, 28 * 60)
    results = fit(logs.table([(time,) for time in times], "Arrived", "%H:%M"), *ONE)
    assert results["arrivals"]["mean_rate"] == approx(len(times) / 8)
    assert (results["count"], results["warnings"]) == (len(times) - 1, [])


def test_dates_alone_say_nothing_of_the_hours(fit, logs):
    times = logs.arrivals(lambda _: 1, 0, 30 * DAY, 1)
    profile = fit(logs.times(times, "%Y-%m-%d"), *ONE)["arrivals"]
    assert [slot["rate"] for slot in profile["slots"]] == [approx(len(times) / 720)]


def test_a_stray_date_is_pointed_out(fit, logs):
    results = fit(logs.times([-9e6, *logs.arrivals(office, 0, 5 * DAY)]), *ONE)
    assert "long_gap" in [note["code"] for note in results["notes"]]
