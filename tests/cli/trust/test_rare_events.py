"""Bounds for what was seldom or never seen, and the warning of heavy tails."""

import pytest

# The upper end of the 95% interval for a Poisson mean, after seeing 0.
NONE_SEEN = 3.689


def station(service="exponential(mean=1)", server="", arrivals="rate: 0.5", run="warmup: 100, duration: 2000"):
    return f"""
        resources: {{server: {{{server}}}}}
        flows: {{job: {{arrivals: {{{arrivals}}}, steps: [{{use: server, for: "{service}"}}]}}}}
        run: {{{run}}}
        """


def scenario_of(saltus, model, *options):
    return saltus.results(model, *options)["scenarios"][0]


def clusters_allowed(scenario):
    """The size of cluster that the bound on an unseen loss allows for."""
    metrics = scenario["metrics"]
    assert (metrics["server.lost"]["overall"]["value"], metrics["server.lost"]["overall"]["low"]) == (0, 0)
    return metrics["server.lost"]["overall"]["high"] * sum(metrics["server.started"]["values"]) / NONE_SEEN


def test_an_unseen_loss_has_a_bound_that_allows_for_clusters(saltus):
    # In M/M/1 losses come in clusters of (1 + load) / (1 - load): 3 at 50%, and 19 at 90%.
    run = "warmup: 1000, duration: 4000, replications: 30"
    quiet = scenario_of(saltus, station(server="waiting_room: 40", run=run))
    busy = scenario_of(saltus, station(server="waiting_room: 200", arrivals="rate: 0.9", run=run))
    assert 2.9 < clusters_allowed(quiet) < 6
    assert 10 < clusters_allowed(busy) < 40
    assert quiet["metrics"]["job.balked"]["overall"]["high"] > 0
    assert (quiet["metrics"]["server.lost"]["mean"], quiet["metrics"]["server.lost"]["half_width"]) == (0, 0)


def test_arrivals_in_groups_make_larger_clusters(saltus):
    model = station(server="servers: 200, waiting_room: 0", arrivals="rate: 0.1, group: 20", run="duration: 2000")
    assert clusters_allowed(scenario_of(saltus, model, "--replications", 40)) > 10


def test_what_the_model_rules_out_is_exactly_zero(saltus):
    metrics = scenario_of(saltus, station())["metrics"]
    for name in ("lost", "balked", "reneged", "preempted", "down", "blocked", "overtime"):
        assert metrics[f"server.{name}"]["overall"] == {"value": 0, "low": 0, "high": 0}
    assert metrics["job.balked"]["overall"]["high"] == 0


def test_with_no_waiting_room_there_is_no_queue_to_bound(saltus):
    metrics = scenario_of(saltus, station(server="waiting_room: 0"))["metrics"]
    assert [metrics[f"server.{name}"]["overall"]["high"] for name in ("wait.mean", "queue.mean")] == [0, 0]


def test_a_model_with_no_random_numbers_is_certain(saltus):
    metrics = scenario_of(saltus, station("1", "waiting_room: 1, target: 1", "every: 2"))["metrics"]
    assert all(one["overall"]["low"] == one["overall"]["high"] == one["mean"] for one in metrics.values())


def test_a_model_that_draws_is_not_certain_though_its_replications_agree(saltus):
    model = """
        flows:
          job:
            arrivals: {every: 1, limit: 20}
            steps: [{choose: [{chance: 0.001%, steps: [{leave: spoiled}]}]}]
        metrics: {fines: {value: 1000 * job.spoiled, better: lower}}
        """
    metrics = scenario_of(saltus, model)["metrics"]
    assert metrics["job.spoiled"]["values"] == [0] * 10
    assert metrics["job.spoiled"]["overall"]["high"] >= NONE_SEEN / 10
    assert metrics["fines"]["overall"]["high"] is None


def test_a_share_of_all_is_bounded_from_below(saltus):
    overall = scenario_of(saltus, station(server="servers: 6, target: 2"))["metrics"]["server.within_target"]["overall"]
    assert overall["value"] == overall["high"] == 1
    assert 0.99 < overall["low"] < 1 - NONE_SEEN / 11_000


def test_a_relative_precision_runs_on_until_a_rare_event_is_known(saltus):
    model = station(server="waiting_room: 9", run="warmup: 30, duration: 20")
    scenario = scenario_of(saltus, model, "--precision", "server.lost=60%", "--max-replications", 50_000)
    overall = scenario["metrics"]["server.lost"]["overall"]
    assert 0 < overall["low"] < 1 / 2047 < overall["high"] <= 1.6 * overall["value"]


def heavy_tails(scenario):
    return [warning["message"] for warning in scenario["warnings"] if warning["code"] == "heavy_tail"]


@pytest.mark.parametrize(
    ("service", "server", "says"),
    [
        ("pareto(shape=3.5, scale=0.7)", "", "No run is long enough"),
        ("0.1 + 2 * pareto(shape=2.5, scale=0.2)", "servers: unlimited", "No run is long enough"),
        # 50 * (1 + 3^2)^4 = 500,000 draws, where the run has about 10,000.
        ("lognormal(mean=1, sd=3)", "", "times as long"),
    ],
)
def test_a_distribution_with_a_heavy_tail_is_named(saltus, service, server, says):
    (message,) = heavy_tails(scenario_of(saltus, station(service, server)))
    assert "model.yaml:2:" in message
    assert says in message


def test_a_heavy_tail_is_followed_through_an_attribute(saltus):
    model = station("size").replace("steps: [", "steps: [{set: {size: 'pareto(shape=2.5, scale=0.6)'}}, ")
    assert len(heavy_tails(scenario_of(saltus, model))) == 1


@pytest.mark.parametrize(
    ("service", "server"),
    [
        ("exponential(mean=1.8)", ""),
        ("lognormal(mean=1, sd=1)", ""),
        ("pareto(shape=3.5, scale=0.7)", "servers: unlimited"),
        ("pareto(shape=2.5, scale=0.6, max=5)", ""),
        ("min(pareto(shape=2.5, scale=0.6), 5)", ""),
    ],
)
def test_a_tail_that_a_run_can_measure_brings_no_warning(saltus, service, server):
    assert heavy_tails(scenario_of(saltus, station(service, server))) == []


def test_a_heavy_tail_that_only_the_output_shows(saltus):
    # One over a power of a uniform number is a Pareto, here of shape 1.25.
    model = station("1 / uniform(0, 1)^0.8", "servers: unlimited", run="duration: 6000")
    (message,) = heavy_tails(scenario_of(saltus, model))
    assert "job.time.mean" in message


def test_those_who_go_on_after_giving_up_are_exactly_none_of_the_lost(saltus):
    text = """
resources: {desk: {waiting_room: 2}}
flows:
  job:
    arrivals: {rate: 1, limit: 50}
    steps: [{use: desk, for: 2, patience: 3, on_renege: [leave: later], on_balk: [leave: later]}]
"""
    metrics = saltus.results(text)["scenarios"][0]["metrics"]
    for way in ("balked", "reneged"):
        assert metrics[f"desk.{way}"]["mean"] > 0
        assert metrics[f"job.{way}"]["overall"]["high"] == 0


@pytest.mark.parametrize("method", ["events", "recurrence"])
def test_a_utilization_that_misses_1_by_rounding_has_a_real_interval(saltus, method):
    """The servers are idle for about 0.1% of the time, which ten short replications seldom see."""
    text = """
resources: {desk: {servers: 2}}
flows:
  job:
    arrivals: {rate: 0.8}
    steps: [{use: desk, for: exponential(mean=4), patience: exponential(mean=60)}]
run: {warmup: 2h, duration: 4h}
"""
    for seed in range(1, 6):
        metrics = saltus.results(text, "--seed", seed, "--method", method)["scenarios"][0]["metrics"]
        assert metrics["desk.utilization"]["overall"]["low"] < 0.9999


def test_a_rate_over_a_parameter_that_no_longer_gives_the_duration_is_warned_of(saltus):
    text = """
parameters: {length: 100, long_length: 1}
resources: {desk: {}}
flows: {job: {arrivals: {rate: 0.5}, steps: [{use: desk, for: 1}]}}
metrics: {other: {value: job.completed / long_length}, rate: {value: job.completed/length}}
run: {duration: length}
"""
    assert saltus.run(text, "--duration", 200).stderr.count("takes 'length' for the duration") == 1
    assert "for the duration" not in saltus.run(text, "--set", "length=200").stderr
