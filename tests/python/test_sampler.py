"""`Replication.sampler` draws from a model file's distributions."""

import math
import statistics

import pytest
import saltus
import scipy.stats


def draws(text, count=2000, **options):
    """Those of the first replication."""
    drawn = []

    def model(replication):
        draw = replication.sampler("x", text)
        drawn[:] = [draw() for _ in range(count)]
        return {"count": count}

    saltus.run(model, replications=1, threads=1, **options)
    return drawn


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("exponential(rate=4)", scipy.stats.expon(scale=0.25)),
        ("lognormal(mean=9, sd=4)", scipy.stats.lognorm(math.log(97 / 81) ** 0.5, scale=81 / 97**0.5)),
        ("normal(mean=1, sd=2, min=0)", scipy.stats.truncnorm(-0.5, math.inf, 1, 2)),
        ("2 + uniform(0, 1) + uniform(0, 1)", scipy.stats.triang(0.5, 2, 2)),
    ],
)
@pytest.mark.filterwarnings("error::saltus.ModelWarning")
def test_the_draws_follow_the_distribution(text, law):
    assert scipy.stats.kstest(draws(text), law.cdf).pvalue > 0.001


def test_it_can_draw_texts_constants_and_a_column(tmp_path):
    assert set(draws('discrete(values=["walk", "ambulance"])')) == {"walk", "ambulance"}
    assert set(draws(2.5)) == {2.5}
    (tmp_path / "times.csv").write_text("Minutes\n3\n8\n")
    assert set(draws('empirical(file="times.csv", column="Minutes")')) == {3, 8}


@pytest.mark.filterwarnings("error::saltus.ModelWarning")
def test_the_text_may_name_parameters():
    parameters = {"care": "low + discrete(values=steps)", "low": 10, "steps": [1, 2]}
    assert set(draws("2 * care", parameters=parameters)) == {22, 24}


def test_units_are_converted_to_the_models():
    assert set(draws("90min", time_unit="hours")) == {1.5}
    with pytest.warns(saltus.ModelWarning, match="draws in minutes"):
        assert statistics.fmean(draws("exponential(rate=12/h)")) == pytest.approx(5, abs=4 * 5 / 2000**0.5)


def stream_model(replication):
    for _ in range(replication.parameters["others"]):
        replication.sampler("other", "uniform(0, 1)")()
    first, second = (replication.sampler("x", "uniform(0, 1)")() for _ in range(2))
    return {"first": first, "second": second, "named": replication.sampler("y", "uniform(0, 1)")()}


def values(**options):
    results = saltus.run(stream_model, parameters={"others": 0}, replications=4, threads=1, **options)
    return [{name: one["values"] for name, one in each["metrics"].items()} for each in results.to_dict()["scenarios"]]


def test_a_stream_depends_only_on_the_seed_the_replication_and_its_name():
    base, busy = values(sweep={"others": [0, 3]})
    assert base == busy
    assert len({value for one in (base, *values(seed=2)) for column in one.values() for value in column}) == 24


def test_antithetic_pairs_mirror_each_other():
    results = saltus.run(stream_model, parameters={"others": 0}, replications=4, antithetic=True, threads=1)
    assert results.metric("first").mean == pytest.approx(0.5, abs=1e-12)


@pytest.mark.parametrize("text", ["exponential(5)", "lognormel(mean=9, sd=4)", "uniform(4, 2)", "gamma(shape=2"])
def test_a_mistake_gets_a_model_files_error(text):
    with pytest.raises(saltus.ModelError) as in_file:
        saltus.run({"flows": {"one": {"arrivals": {"at": [0]}, "steps": [{"delay": text}]}}})
    with pytest.raises(saltus.ModelError, match="sampler 'x'") as in_function:
        draws(text)
    assert str(in_file.value).splitlines()[0].partition("error: ")[2] in str(in_function.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("exponential(mean=uniform(-2, -1))", "sampler 'x'.*mean"),
        ("sqrt(uniform(-2, -1))", "not a number"),
        (scipy.stats.expon(), "write it as an expression"),
    ],
)
def test_what_cannot_be_drawn_is_an_error(text, message):
    with pytest.raises(saltus.ModelError, match=message):
        draws(text)


def test_one_name_has_one_distribution():
    def model(replication):
        for mean in (1, 2):
            replication.sampler("x", f"exponential(mean={mean})")

    with pytest.raises(saltus.ModelError, match="give each its own name"):
        saltus.run(model, threads=1)
