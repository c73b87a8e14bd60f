"""An exact value is shown as the long-run one, and a run too short to reach it says so."""

import pytest

MODEL = """
    resources: {desk: {servers: 2}}
    flows: {job: {arrivals: {rate: 0.7}, steps: [{use: desk, for: exponential(mean=2)}]}}
    """


def codes(saltus, *arguments):
    warnings = saltus.results(MODEL, *arguments)["scenarios"][0]["warnings"]
    return {one["code"] for one in warnings} & {"short_run", "far_from_exact"}


def test_a_short_run_from_empty_says_so(saltus):
    done = saltus.run(MODEL, "--duration", 60, "--report", "report.html")
    assert "'warmup: auto'" in done.stderr
    for text in (done.stdout, (saltus.folder / "report.html").read_text(encoding="utf-8")):
        assert "long run" in text
        assert "start empty and have no warm-up" in " ".join(text.split())


@pytest.mark.parametrize(("replications", "code"), [(1, "short_run"), (10, "short_run"), (500, "far_from_exact")])
def test_a_short_run_has_one_warning_however_sure_the_gap(saltus, replications, code):
    assert codes(saltus, "--duration", 60, "--replications", replications) == {code}


@pytest.mark.parametrize("length", [("--duration", 500, "--warmup", 100), ("--duration", 5000)])
def test_chance_misses_of_a_sound_run_are_not_put_down_to_its_length(saltus, length):
    assert not any("short_run" in codes(saltus, *length, "--seed", seed) for seed in range(1, 21))


def test_a_sound_run_only_says_what_the_column_is(saltus):
    done = saltus.run(MODEL, "--duration", 2000, "--warmup", 100)
    assert "'long run' is the exact steady-state value" in done.stdout
    assert "These runs" not in done.stdout


@pytest.mark.parametrize(("replications", "code"), [(10, "short_run"), (1000, "far_from_exact")])
def test_loads_alone_are_judged_though_some_replications_stay_empty(saltus, replications, code):
    # Theory has only the utilization, and about one run in fifty has no arrival.
    text = """
        resources: {maker: {servers: 3}}
        flows: {order: {arrivals: {rate: 1/h}, steps: [{use: maker, for: uniform(60, 120)}]}}
        run: {duration: 4h}
        """
    scenario = saltus.results(text, "--replications", replications)["scenarios"][0]
    assert scenario["metrics"]["order.time.mean"]["exact"] is None
    assert code in {one["code"] for one in scenario["warnings"]}


def test_check_says_that_its_values_are_for_the_long_run(saltus):
    assert "for the long run" in saltus.run(MODEL, "--duration", 60, command="check").stdout
