"""A Python function as a model: what it is told, what it may return, and the experiments on it."""

import collections
import dataclasses
import enum
import json
import math
import pickle
import random
import statistics
from pathlib import Path

import numpy
import pandas
import pytest
import saltus
from scipy import stats

pytestmark = pytest.mark.filterwarnings("error::saltus.ModelWarning")


def run(model, **keywords):
    return saltus.run(model, threads=1, **keywords)


def values(results, metric, scenario=0):
    return results.to_dict()["scenarios"][scenario]["metrics"][metric]["values"]


def codes(caught):
    return [warning.message.code for warning in caught]


def normal(replication):
    return {"x": replication.generator("noise").normal(replication.parameters["mean"], 2)}


def newsstand(replication):
    """Demand is uniform from 0 to 100, and a unit costs 3 and sells for 5: the best stock is 40."""
    demand, stock = replication.generator("demand").uniform(0, 100, 200), replication.parameters["stock"]
    return {"profit": (5 * demand.clip(max=stock) - 3 * stock).mean(), "sold out": (demand > stock).mean()}


def test_the_interval_is_students():
    estimate = run(lambda replication: {"n": replication.number}, replications=9, confidence=0.9).metric("n")
    assert estimate.mean == estimate.overall.value == 5
    assert estimate.half_width == pytest.approx(stats.t.ppf(0.95, 8) * statistics.stdev(range(1, 10)) / 3)


def test_a_precision_takes_as_many_replications_as_the_variance_needs():
    results = run(normal, parameters={"mean": 10}, precision={"x": 0.1})
    needed = (1.96 * 2 / 0.1) ** 2
    assert 0.85 * needed < len(values(results, "x")) < 1.6 * needed
    assert results.metric("x").half_width <= 0.1
    assert results.metric("x").mean == pytest.approx(10, abs=4 * 2 / math.sqrt(needed))


def test_scenarios_share_their_random_numbers():
    results = run(normal, parameters={"mean": 10}, scenarios={"today": {}, "later": {"mean": 10.25}})
    later = results.summary().set_index("scenario").loc["later"]
    assert later.half_width > 0.5
    assert (later.difference, later.verdict) == (pytest.approx(0.25), "higher")
    assert later.difference_half_width < 1e-12


def test_seeds_differ_by_replication_name_and_experiment():
    def model(replication):
        draws = {name: replication.generator(name).random() for name in "ab"}
        again = replication.generator("a").random()
        return {"seed": replication.seed, "named": replication.seed_for("a"), "again": again, **draws}

    one, other = (run(model, replications=400, seed=seed).replications() for seed in (1, 2))
    both = pandas.concat([one, other.rename(columns=str.upper)], axis=1).drop(columns=["scenario", "SCENARIO"])
    both = both.drop(columns=["replication", "REPLICATION"])
    assert both.corr().abs().to_numpy()[numpy.triu_indices(10, 1)].max() < 4 / math.sqrt(400)
    for name in ("seed", "named"):
        assert stats.kstest(one[name] / 2**31, "uniform").pvalue > 0.001


def test_no_two_replications_have_one_seed():
    # Among 150,000 drawn at random from 2**31, five pairs would be expected.
    call = saltus._replication.Call((), 0, 1, 0, 0, False)
    seeds = {saltus.Replication(call._replace(number=number), {}, None).seed for number in range(1, 150_001)}
    assert len(seeds) == 150_000


def test_the_halves_of_an_antithetic_pair_have_their_own_numbers():
    results = run(lambda replication: {"n": replication.number}, replications=4, antithetic=True)
    assert values(results, "n") == [1, 2, 3, 4]


class Rule(enum.Enum):
    FIRST = 1
    LAST = 2


@pytest.mark.parametrize(
    "tried",
    [
        [1, 2.5, -3e-9, 0.1 + 0.2, 2**70, math.inf],
        [True, False, None],
        ["fifo", "5min", "1", "true", "days", "days-1", "a, b: [c", "it's", "its", "", " ", "0..1", "é\n"],
        [[1, 2], (3.5, 4), [], ["a"], {"a": 1}, {"a": 2}],
        [Rule.FIRST, Rule.LAST, min, max, lambda: 1, lambda: 2, object(), object()],
    ],
    ids=["numbers", "booleans", "texts", "containers", "objects"],
)
def test_a_parameter_arrives_as_it_was_given(tried):
    def model(replication):
        value = replication.parameters["my value"]
        (place,) = [place for place, one in enumerate(tried) if type(one) is type(value) and one == value]
        return {"place": place, "loss": abs(place - replication.parameters["days"])}

    results = run(model, parameters={"days": 0}, sweep={"my value": tried}, replications=1)
    assert results.replications()["place"].tolist() == list(range(len(tried)))
    for place, value in list(enumerate(tried))[:6]:
        keywords = {"parameters": {"days": place}, "vary": {"my value": tried}, "replications": 2, "threads": 1}
        best = saltus.optimize(model, minimize="loss", **keywords).best["my value"]
        assert (type(best), best) == (type(value), value) or value == 2**70


def test_a_replication_that_changes_a_list_leaves_the_next_alone():
    stock = {"bins": [1, 2, 3]}
    results = run(
        lambda replication: {"last": replication.parameters["stock"]["bins"].pop()}, parameters={"stock": stock}
    )
    assert values(results, "last") == [3] * 10
    assert stock == {"bins": [1, 2, 3]}


@dataclasses.dataclass
class Outcome:
    a: float
    b: float


@pytest.mark.parametrize(
    "returned",
    [
        {"a": numpy.float32(1.5), "b": numpy.int64(2)},
        {"a": numpy.array(1.5), "b": 2},
        pandas.Series({"a": 1.5, "b": 2}),
        pandas.DataFrame({"a": [1.5], "b": [2]}),
        collections.namedtuple("Pair", "a b")(1.5, 2),
        Outcome(1.5, 2),
    ],
    ids=["numpy", "no dimensions", "series", "frame", "named tuple", "dataclass"],
)
def test_named_numbers_come_in_many_forms(returned):
    assert run(lambda _: returned).summary().set_index("metric")["mean"].to_dict() == {"a": 1.5, "b": 2}


def test_nested_names_are_joined_by_dots():
    returned = {"cost": {"night shift": 1, 2024: pandas.Series({Rule.LAST: 2})}, ("x", "y.z"): 3}
    assert run(lambda _: returned).summary()["metric"].tolist() == ["cost.night shift", "cost.2024.LAST", "x.y.z"]


@pytest.mark.parametrize("nothing", [None, math.nan, numpy.float64("nan"), pandas.NA], ids=repr)
def test_a_missing_value_is_left_out_of_the_mean(nothing):
    results = run(lambda replication: {"x": replication.number if replication.number > 7 else nothing})
    assert values(results, "x") == [None] * 7 + [8, 9, 10]
    assert results.metric("x").mean == 9


def test_an_infinity_is_left_out_with_a_warning():
    with pytest.warns(saltus.ModelWarning, match="x came out as inf"):
        results = run(lambda replication: {"x": math.inf if replication.number == 2 else 1})
    assert results.metric("x").mean == 1


def test_a_boolean_is_a_share_and_one_never_seen_has_an_upper_bound():
    results = run(lambda one: {"never": numpy.False_, "mixed": one.number > 1 and 7}, replications=100)
    exact_bound = 1 - 0.05 ** (1 / 100)
    assert exact_bound <= results.metric("never").overall.high < 3 * exact_bound
    metrics = results.to_dict()["scenarios"][0]["metrics"]
    assert (metrics["never"]["quantity"], metrics["mixed"]["quantity"]) == ("share", "number")


def test_a_name_that_comes_and_goes_is_kept_with_a_warning():
    def model(replication):
        return {"first": 1} | ({"rare": replication.number} if replication.number in (6, 8) else {}) | {"last": 2}

    with pytest.warns(saltus.ModelWarning, match="did not return 'rare'.* 8 of 10") as caught:
        results = run(model)
    assert codes(caught) == ["not_returned"]
    assert results.summary()[["metric", "mean"]].to_numpy().tolist() == [["first", 1], ["rare", 7], ["last", 2]]


def test_a_name_for_each_replication_gives_only_a_few_warnings():
    with pytest.warns(saltus.ModelWarning) as caught:
        results = run(lambda replication: {f"x{replication.number}": replication.number})
    assert sorted(results.summary()["mean"]) == list(range(1, 11))
    assert len(caught) == 3
    assert str(caught[-1].message).endswith("The same holds for 7 more.")


def test_each_scenario_has_only_its_own_names():
    results = run(lambda one: {f"till {one.parameters['n']}": one.number}, sweep={"n": range(3)})
    assert results.summary()[["n", "metric", "mean"]].to_numpy().tolist() == [[n, f"till {n}", 5.5] for n in range(3)]
    assert "till 1" in results.report("report.html").read_text(encoding="utf-8")


def test_a_precision_may_name_what_the_first_replication_lacks():
    def model(replication):
        return {"x": replication.generator("x").normal(10)} if replication.number > 2 else None

    with pytest.warns(saltus.ModelWarning, match="did not return 'x'"):
        assert run(model, precision={"x": 0.2}).metric("x").half_width <= 0.2
    with pytest.raises(saltus.ModelError, match=r"(?s)there is no metric 'y'"):
        run(model, precision={"y": 0.2})


@pytest.mark.parametrize(
    ("returned", "words"),
    [
        ({"x": "3"}, "the text '3' for 'x', which needs a number"),
        ({"x": [1, 2]}, "type list for 'x', which needs a number; return a summary"),
        ({"x": numpy.ones(1)}, "type ndarray for 'x'"),
        ({"x": pandas.Series([1, 2])}, "type Series for 'x'"),
        ({"x": pandas.Timedelta(hours=1)}, "total_seconds"),
        ({"x": 1j}, "type complex for 'x'"),
        (3.5, "the number 3.5; it must return named numbers"),
        (pandas.DataFrame({"x": [1, 2]}), "type DataFrame; it must return named numbers"),
        ({"a.b": 1, "a": {"b": 2}}, "'a.b' twice"),
        ({None: 1}, "cannot be a name"),
        (None, "measures nothing"),
    ],
)
def test_what_is_no_named_number_is_refused(returned, words):
    with pytest.raises(saltus.ModelError, match=words):
        run(lambda _: returned)


def test_the_warm_up_reaches_the_function_in_its_unit():
    results = run(lambda replication: {"from": replication.warmup}, warmup="90min", time_unit="hours")
    assert results.metric("from").mean == 1.5
    assert results.to_dict()["time_unit"] == "hours"
    assert results.summary()["steady_state"].all()


@pytest.mark.parametrize(
    ("model", "keywords", "code"),
    [
        (lambda _: {"x": 1}, {"warmup": 5}, "warmup_unused"),
        (lambda one: {"x": one.warmup}, {"warmup": "2h"}, "time_unit_assumed"),
        (normal, {"parameters": {"mean": 1}, "sweep": {"maen": [1, 2]}}, "unused_parameter"),
        (lambda _: {"x": random.random()}, {}, "not_repeatable"),
        (lambda _, own=random.Random(1): {"x": own.random()}, {}, "not_repeatable"),  # noqa: B008
    ],
)
def test_a_likely_slip_is_warned_of(model, keywords, code):
    with pytest.warns(saltus.ModelWarning) as caught:
        run(model, **keywords)
    assert codes(caught) == [code]
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "keywords",
    [
        {"duration": 5},
        {"max_events": 5},
        {"batches": 20},
        {"method": "events"},
        {"data": {}},
        {"input_uncertainty": True},
        {"log": "log.csv"},
        {"trace_from": 3},
        {"animation": "film.html"},
        {"vcd": "waves.vcd"},
    ],
    ids=lambda keywords: next(iter(keywords)),
)
def test_a_keyword_for_files_is_refused(keywords):
    with pytest.raises(
        saltus.ModelError, match=f"^{next(iter(keywords))} does not apply to a model that is a function"
    ):
        run(normal, **keywords)


def test_other_mistakes_are_named_before_anything_runs(desk):
    def process(env):
        yield env.timeout(1)

    for model, keywords, words in [
        (normal, {"warmup": "auto"}, "cannot be chosen automatically"),
        (normal, {"replications": 0}, "replications"),
        (normal, {"time_unit": "ages"}, "ages"),
        (normal, {"scenarios": ["today"]}, "a dict of dicts"),
        (normal, {"scenarios": {"a": {}, "b": {"mean": 1}}}, "scenario 'a' has no value for 'mean'"),
        (normal, {"sweep": {"mean": []}}, "no values to try"),
        (normal, {"parameters": {"a=b": 1}}, "cannot be the name of a parameter"),
        (normal, {}, "there is no parameter 'mean'"),
        (lambda: {}, {}, "one argument"),
        (process, {}, "not a generator"),
        (desk, {"time_unit": "hours"}, "time_unit is for a model that is a function"),
    ]:
        with pytest.raises((saltus.ModelError, TypeError), match=words):
            run(model, **keywords)


def test_a_search_finds_the_critical_fractile():
    keywords = {"vary": {"stock": range(0, 101, 10)}, "maximize": "profit", "threads": 1}
    assert saltus.optimize(newsstand, **keywords).best == {"stock": 40}
    assert saltus.optimize(newsstand, require="sold out <= 25%", **keywords).best == {"stock": 80}


def test_a_large_search_heeds_its_constraint():
    def model(replication):
        staff, price = replication.parameters["staff"], replication.parameters["price"]
        assert all(type(count) is int for count in staff)
        miss = sum((count - wanted) ** 2 for count, wanted in zip(staff, (3, 9, 6), strict=True))
        return {"loss": miss + (price - 1.25) ** 2 + replication.generator("luck").normal()}

    vary = {"staff.each": range(1, 13), "price": "0..4"}
    keywords = {"parameters": {"staff": [1, 1, 1]}, "require": "staff.sum <= 15", "budget": 3000, "threads": 1}
    best = saltus.optimize(model, vary=vary, minimize="loss", **keywords).best
    assert best == {"staff": [2, 8, 5], "price": pytest.approx(1.25, abs=0.05)}


def test_an_exception_only_rules_out_its_candidate():
    def model(replication):
        return {"each": 12 / replication.parameters["staff"]}

    with pytest.warns(saltus.ModelWarning) as caught:
        search = saltus.optimize(model, vary={"staff": range(6)}, minimize="staff", require="each <= 4", threads=1)
    assert search.best == {"staff": 3}
    assert any("'staff=0' is ruled out: ZeroDivisionError" in str(warning.message) for warning in caught)


def test_a_search_refuses_a_name_with_two_meanings():
    keywords = {"vary": {"wait": [1, 2]}, "minimize": "wait", "threads": 1}
    assert saltus.optimize(lambda replication: dict(replication.parameters), **keywords).best == {"wait": 1}
    with pytest.raises(saltus.ModelError, match="'wait', which is both a parameter and a returned value"):
        saltus.optimize(lambda replication: {"wait": -replication.parameters["wait"]}, **keywords)


def test_a_search_in_which_every_candidate_fails_raises_the_first_exception():
    with pytest.raises(saltus.ModelError, match="KeyError: 'lost'") as caught:
        saltus.optimize(lambda _: {}["lost"], vary={"staff": range(3)}, minimize="staff", threads=1)
    assert "parameters={'staff': 0}" in caught.value.__notes__[0]


def test_sensitivity_moves_each_parameter_by_its_type():
    def model(replication):
        staff, wage, night, _ = (replication.parameters[name] for name in ("staff", "wage", "night", "rule"))
        return {"cost": len(range(staff)) * wage + 7 * night + replication.generator("luck").normal()}

    parameters = {"staff": 4, "wage": 5.0, "night": False, "rule": Rule.FIRST}
    effects = saltus.sensitivity(model, parameters=parameters, threads=1).effects().dropna(subset="change")
    found = {name: sorted(group["change"].round(9)) for name, group in effects.groupby("parameter")}
    assert found == {"staff": [-5, 5], "wage": [-2, 2], "night": [7]}


def test_results_are_stored_and_read_back(native):
    results = run(newsstand, sweep={"stock": [30, 40]})
    Path("results.json").write_text(json.dumps(results.to_dict()), encoding="utf-8")
    native("report", "results.json", "--report", "stored.html")
    for page in (Path("stored.html"), pickle.loads(pickle.dumps(results)).report("pickled.html")):
        text = page.read_text(encoding="utf-8")
        assert all(words in text for words in ("<svg", "sold out", "def newsstand"))


def test_the_released_names_stay():
    members = {"parameters", "number", "seed", "seed_for", "generator", "warmup", "sampler", "watch"}
    assert "Replication" in saltus.__all__
    assert members <= set(vars(saltus.Replication))
    assert all("time_unit" in one.__kwdefaults__ for one in (saltus.run, saltus.optimize, saltus.sensitivity))

    def model(replication):
        return {"seed": replication.seed, "draw": replication.generator("a").integers(10**9)}

    assert run(model, replay=3).replications().iloc[0, 2:].equals(run(model).replications().iloc[2, 2:])


@pytest.mark.parametrize("source", [random, numpy.random])
def test_a_fixed_seed_is_warned_of_each_time(source):
    def model(replication):
        source.seed(42)
        return {"draw": source.random()}

    for _ in range(2):
        with pytest.warns(saltus.ModelWarning, match="not the replication's seed"):
            run(model)


def test_a_model_that_leaves_the_global_random_numbers_alone_does_not_move_them():
    before = random.getstate()
    run(lambda replication: {"draw": replication.generator("a").random()})
    assert random.getstate() == before
