"""The keys that every kind of model has, and the flags that change them."""

import shlex

import pytest

TWO = "scenarios: {today: {}, faster: {service: 0.5}}\n"


def names(results):
    return [scenario["name"] for scenario in results["scenarios"]]


def codes(scenario):
    return [warning["code"] for warning in scenario["warnings"]]


def test_results_have_the_documented_shape(saltus, queue):
    results = saltus.results(queue + TWO, "--replications", 3)
    assert {key: results[key] for key in ("format", "model", "time_unit", "seed", "confidence", "partial")} == {
        "format": 1,
        "model": "model",
        "time_unit": "minutes",
        "seed": 1,
        "confidence": 0.95,
        "partial": False,
    }
    first, second = results["scenarios"]
    assert second["parameters"] == {"rate": 0.5, "service": 0.5, "servers": 1}
    assert (second["replications"], second["warmup"], second["stopped"]) == (3, 0, "time")
    waits = [scenario["metrics"]["server.wait.mean"] for scenario in (first, second)]
    assert waits[0]["mean"] == pytest.approx(sum(waits[0]["values"]) / 3)
    assert second["versus_first"]["server.wait.mean"]["mean"] == pytest.approx(waits[1]["mean"] - waits[0]["mean"])


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ("1,3", [1, 3]),
        ("1:3", [1, 2, 3]),
        ("0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("3:1:-2", [3, 1]),
        ("50%:60%:5%", [0.5, 0.55, 0.6]),
        ("30s:90s:30s", [0.5, 1, 1.5]),
        ("30s:1min:15s", [0.5, 0.75, 1]),
        ("min(1, 2), uniform(1, 2)", [1, "uniform(1, 2)"]),
    ],
)
def test_sweep_values(saltus, queue, values, expected):
    scenarios = saltus.results(queue, "--sweep", f"service={values}")["scenarios"]
    assert [scenario["parameters"]["service"] for scenario in scenarios] == expected


def test_sweeps_and_scenarios_make_a_grid(saltus, queue):
    assert names(saltus.results(queue + TWO, "--sweep", "servers=1,2")) == [
        "today, servers=1",
        "today, servers=2",
        "faster, servers=1",
        "faster, servers=2",
    ]


def test_a_sweep_overrules_scenarios(saltus, queue):
    assert names(saltus.results(queue + TWO, "--sweep", "service=1,2")) == [
        "service=1",
        "service=2",
    ]


def test_a_scenario_keeps_its_own_value_and_says_so(saltus, queue):
    today, faster = saltus.results(queue + TWO, "--set", "service=0.7")["scenarios"]
    assert (today["parameters"]["service"], faster["parameters"]["service"]) == (0.7, 0.5)
    assert "set_overruled" in codes(faster)


def test_a_scenario_is_the_same_alone_as_among_others(saltus, queue):
    among = saltus.results(queue + TWO)["scenarios"][1]
    alone = saltus.results(queue + TWO, "--scenario", "faster")["scenarios"][0]
    assert alone["metrics"] == among["metrics"]


def test_set_takes_a_timetable(saltus, queue):
    means = saltus.means(queue, "--set", "rate={0: 0, 300: 1}")
    assert means["customer.arrived"] == 0


def test_changing_an_unused_parameter_is_warned_of(saltus, queue):
    model = queue.replace("servers: servers", "servers: 1")
    assert "unused_parameter" in codes(saltus.results(model, "--set", "servers=2")["scenarios"][0])


def test_run_settings_can_use_parameters(saltus, queue):
    model = queue.replace("duration: 200", "duration: 100 * servers")
    assert [s["duration"] for s in saltus.results(model, "--sweep", "servers=1,2")["scenarios"]] == [100, 200]
    model = queue.replace("duration: 200", "duration: 9, seed: servers")
    assert "the same in all scenarios" in saltus.error(model, "--sweep", "servers=1,2")


def test_an_event_at_the_very_end_happens_despite_binary_fractions(saltus):
    model = "flows: {a: {arrivals: {at: [0.8]}, steps: [{delay: 1}]}}\nrun: {warmup: 0.7, duration: 0.1}"
    assert saltus.means(model)["a.arrived"] == 1


def test_all_errors_come_in_one_pass_without_repeats(saltus, queue):
    model = queue + "scenarios: {a: {}, b: {servers: -1}, c: {servers: -1}, d: {sevice: 1}}\nnmae: x\n"
    said = saltus.error(model, "--seed", "many")
    assert said.count("error:") == 5
    for part in ("did you mean 'name'", "did you mean 'service'", "--seed"):
        assert said.count(part) == 1


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("run: {duration: 200}", "", "would never end"),
        ("duration: 200", "duration: 200, warmpu: 5", "did you mean 'warmup'"),
        ("duration: 200", "duration: 0", "model.yaml:10:"),
        ("run:", "format: 2\nrun:", "reads format 1"),
        ("run:", "kind: flwo\nrun:", "did you mean 'flow'"),
    ],
)
def test_bad_common_keys(saltus, queue, old, new, says):
    said = saltus.error(queue.replace(old, new))
    assert says in said
    assert said.count("error:") == 1


@pytest.mark.parametrize("text", ["", "hello", "- 1"])
def test_what_is_no_model_is_refused(saltus, text):
    assert "model.yaml" in saltus.error(text)


@pytest.mark.parametrize("flags", [[], ["--warmup", "auto", "--duration", 50], ["--antithetic", "--seed", 4]])
@pytest.mark.threads
def test_a_failure_names_the_command_that_replays_it(saltus, flags):
    model = """
        parameters: {risk: 0, gap: 1, pace: 1}
        flows:
          walker:
            arrivals: {every: gap}
            steps:
              - set: {x: "uniform(0, 1)"}
              - delay: pace * (x - risk)
        scenarios: {safe: {}, "it's risky": {risk: 0.002}}
        run: {duration: 100, replications: 200}
        """
    flags = [*flags, "--set", "pace=2", "--sweep", "gap=1,2"]
    said = saltus.error(model, *flags, "--threads", 1, status=1)
    assert said == saltus.error(model, *flags, "--threads", 8, status=1)
    replay = shlex.split(said.split("To replay it: saltus ")[1])
    assert saltus(*replay, status=1).stderr.splitlines()[0] == said.splitlines()[0]


@pytest.mark.parametrize(
    "flags",
    [
        ["--replications", 50],
        ["--warmup", "auto", "--precision", "server.wait.mean=20%"],
        ["--batches", 20, "--precision", "server.wait.mean=25%"],
    ],
)
@pytest.mark.threads
def test_threads_change_no_byte(saltus, queue, flags):
    def outputs(threads):
        done = saltus.run(queue + TWO, *flags, "--threads", threads, "--json", "-", "--log", "log.csv")
        return done.stdout, (saltus.folder / "log.csv").read_bytes()

    assert outputs(1) == outputs(2) == outputs(7)


def test_the_steady_state_needs_no_length(saltus, queue):
    scenario = saltus.results(queue, "--duration", "auto", "--precision", "server.wait.mean=2%")["scenarios"][0]
    wait = scenario["metrics"]["server.wait.mean"]
    assert scenario["warmup_chosen"]
    assert wait["half_width"] <= 0.02 * wait["mean"]
    assert wait["mean"] == pytest.approx(1, abs=2 * wait["half_width"])
