"""Logs with no dates, with hours that nobody watched, and with clocks that disagree."""

import pytest
from pytest import approx

DAY = 24 * 60
WEEK = 7 * DAY
ONE = ("--distribution", "exponential")
MODEL = ("--model", "first.yaml")


def every(gap, start, end):
    """In the middle of each gap, in minutes."""
    return [start + gap * (i + 0.5) for i in range(round((end - start) / gap))]


def codes(notes):
    return [note["code"] for note in notes]


@pytest.mark.parametrize("days", [[1], [0, 3]])
def test_weeks_with_no_dates_are_not_laid_on_one(fit, logs, days):
    starts = [week * WEEK + day * DAY + 540 for week in range(6) for day in days]
    times = [time + logs.random.uniform(-4, 4) for start in starts for time in every(10, start, start + 120)]
    results = fit(logs.times(times, "%a %H:%M"), *ONE)
    assert results["arrivals"]["mean_rate"] == approx(6, rel=0.03)
    assert codes(results["warnings"]) == ["no_dates"]


def test_a_model_takes_its_days_from_a_column_of_weekdays(fit, logs):
    times = [time for day in (0, 1, 7, 8) for time in every(10, day * DAY + 540, day * DAY + 660)]
    rows = [logs.stamp(t, "%A,%H:%M,%H:%M,") + logs.stamp(t + 3 + i % 4, "%H:%M") for i, t in enumerate(times)]
    assert fit("\n".join(["Day,Arrival,Start,End", *rows]), *MODEL, *ONE)["arrivals"]["mean_rate"] == approx(6)


@pytest.mark.parametrize(
    ("starts", "timetable"),
    [
        ([480, DAY + 870, 2 * DAY + 480], '{"08:00": 60/h, "08:30": 0, "14:30": 60/h, "15:00": 0}'),
        ([480, 870], '{"08:00": 60/h, "08:30": 0, "14:30": 60/h, "15:00": 0}'),
    ],
)
def test_hours_that_nobody_watched_are_not_empty(fit, logs, starts, timetable):
    results = fit(logs.times([time for start in starts for time in every(1, start, start + 30)]), *ONE)
    assert (results["arrivals"]["mean_rate"], results["arrivals"]["timetable"]) == (approx(60), timetable)
    assert results["summary"]["max"] == 1
    assert "unwatched" in codes(results["notes"])


def test_a_half_day_stays_one(fit, logs):
    ends = {day: 750 if day % 7 == 5 else 1020 for day in range(14)}
    times = [time for day, end in ends.items() for time in every(3, day * DAY + 540, day * DAY + end)]
    profile = fit(logs.times(times), *ONE)["arrivals"]
    assert profile["mean_rate"] == approx(20)
    assert '"Sat 09:00": 20/h, "Sat 12:30": 0, "Sun 09:00": 20/h' in profile["timetable"]


def test_quiet_hours_and_the_lulls_between_crowds_were_watched(fit, logs):
    quiet = logs.arrivals(lambda hours: 0.5 if 12 <= hours % 24 < 14 else 30, 0, 10 * DAY, 30)
    crowds = [170 * i + logs.random.random() * 3 for i in range(1, 30) for _ in range(30)]
    sparse = logs.arrivals(lambda _: 2, 0, 40 * DAY, 2)
    for times in (quiet, sorted(crowds), sparse):
        assert "unwatched" not in codes(fit(logs.times(times), *ONE)["notes"])


@pytest.mark.parametrize("offsets", [("+01:00", "+02:00"), ("-04:00", "-05:00")])
def test_hours_are_local_across_a_change_of_clocks(fit, logs, offsets):
    times = [time for day in range(6) for time in every(5, day * DAY + 540, day * DAY + 660)]
    rows = [logs.stamp(time, "%Y-%m-%dT%H:%M:%S") + offsets[time > 3 * DAY] for time in times]
    assert fit("\n".join(["When", *rows]), *ONE)["arrivals"]["timetable"] == '{"09:00": 12/h, "11:00": 0}'


def test_gaps_are_true_across_a_change_of_clocks(fit):
    results = fit("When\n2024-03-31T01:20+01:00\n2024-03-31T01:50+01:00\n2024-03-31T03:20+02:00\n", *ONE)
    assert results["summary"]["max"] == 30


def test_one_arrival_a_day_has_gaps_of_a_day(fit, logs):
    times = [day * DAY + 600 + 120 * (day % 2) for day in range(31)]
    results = fit(logs.times(times), *ONE)
    assert (results["count"], results["summary"]["mean"]) == (30, approx(DAY))
    assert "sparse" in codes(results["notes"])


def test_even_arrivals_are_said_to_wait_less_only_if_they_do_not_surge(fit, logs):
    surging = [t for h in range(0, 480, 60) for t in [*every(0.5, h, h + 20), *every(2, h + 20, h + 60)]]
    assert "understate" in fit(logs.times(surging), *ONE)["arrivals"]["conclusion"]
    assert "overstate" in fit(logs.times(every(1, 0, 480)), *ONE)["arrivals"]["conclusion"]


def test_packed_times_are_arrivals_or_are_warned_of(fit):
    assert fit("Arrival\n0940\n1000\n1020\n", *ONE)["summary"]["mean"] == 20
    unpadded = [940, 1000, 1020, 1040, 1100, 1120]
    assert fit(unpadded, "--column", "x as clock", *ONE)["summary"]["mean"] == 20
    assert codes(fit(unpadded, *ONE)["warnings"]) == ["packed_times"]
    assert fit([20240130, 20240131, 20240203], "--time-unit", "d", *ONE)["summary"]["mean"] == 2
    log = "Arrival,Start,End\n940,950,1010\n955,1010,1050\n"
    assert fit(log, *MODEL, "--arrival", "Arrival as clock")["summary"]["mean"] == 30


def test_a_start_just_before_the_arrival_is_no_wait(fit, logs):
    """Of each pair, the first is called 2 s early, and the second waits 3 minutes."""
    visits = [v for t in range(540, 780, 12) for v in [(t, t - 2 / 60, t + 4), (t + 1, t + 4, t + 9)]]
    results = fit(logs.table(visits), *MODEL)
    model = results["first_model"]
    assert (results["count"], model["servers"], codes(results["warnings"])) == (40, 1, ["early_starts"])
    assert model["metrics"]["server.wait.mean"]["observed"] == approx(1.5)
    assert fit(logs.table(visits), "--model", "other.yaml", "--negative", "skip")["count"] == 20


def test_a_row_that_is_far_out_of_order_is_still_an_arrival(fit, logs):
    visits = [(t, t - 30 * (i % 4 == 1), t + 2 + i % 3) for i, t in enumerate(every(6, 540, 780))]
    results = fit(logs.table(visits), *MODEL)
    assert (results["count"], results["arrivals"]["mean_rate"]) == (30, approx(10))


def test_waits_that_the_replay_lacks_are_no_agreement(fit, logs):
    visits = [(t, t + 4, t + logs.random.gauss(600, 20)) for t in logs.arrivals(lambda _: 20, 540, 720)]
    assert fit(logs.table(visits), *MODEL)["first_model"]["agreement"] == "inconclusive"
