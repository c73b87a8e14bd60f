"""Epidemics and circuits whose times are written with units give the same results in any `time_unit`."""

import pytest

SECONDS = {"milliseconds": 1e-3, "ns": 1e-9, "us": 1e-6, "seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
SECONDS["weeks"] = 7 * SECONDS["days"]
HOUR = 3600
EPIDEMIC_UNITS = ["us", "seconds", "minutes", "hours", "days", "weeks"]
CIRCUIT_UNITS = ["ns", "us", "milliseconds", "seconds", "minutes"]


def means_in(saltus, unit, text):
    """The metrics of one replication, with their times in seconds."""
    metrics = saltus.results(f"time_unit: {unit}\n{text}", "--replications", 1)["scenarios"][0]["metrics"]
    return {
        name: metric["mean"] * SECONDS[unit] if metric["quantity"] == "time" else metric["mean"]
        for name, metric in metrics.items()
        if metric["mean"] is not None
    }


def check_expected(saltus, unit, text, expected):
    means = means_in(saltus, unit, text)
    assert {name: means[name] for name in expected} == pytest.approx(expected, rel=1e-9, abs=0)


def check_alike(saltus, units, text):
    first, *others = (means_in(saltus, unit, text) for unit in units)
    for unit, means in zip(units[1:], others, strict=True):
        assert means == pytest.approx(first, rel=1e-9, abs=0), unit
    return first


def quiet_town(disease, run, *policies, population=2):
    """One is infected, and infects nobody."""
    return f"""
kind: epidemic
population: {population}
infected: 1
places: {{home: {{size: 1, infectivity: 0/h}}, office: {{size: 2, infectivity: 0/h}}}}
roles: {{person: {{lives: home, attends: {{place: office, hours: "Mon-Fri 09:00-17:00"}}}}}}
disease: {{{disease}}}
policies: [{", ".join(policies)}]
run: {{{run}}}
"""


LOOP = "a: {lasts: 10min, next: b}, b: {lasts: 7min, next: a}"
CHAIN = "a: {lasts: 10min, next: b}, b: {lasts: 10min, next: c}, c: {lasts: 50min, next: susceptible}"
EPIDEMIC_TIES = {
    "a state ends with a long run": (
        quiet_town(LOOP, "duration: 340000min"),
        {"a.entered": 20001, "b.entered": 20000, "a.final": 1},
    ),
    "a state ends with the warm-up": (
        quiet_town(LOOP, "warmup: 1700min, duration: 170min"),
        {"a.entered": 10, "b.entered": 10, "a.final": 1, "b.peak_time": 1710 * 60},
    ),
    "a state ends on a step": (
        quiet_town(LOOP, "time_step: 5min, duration: 200000min"),
        {"a.entered": 10001, "b.entered": 10000},
    ),
    "a policy starts after all else at its instant": (
        quiet_town(CHAIN, "duration: 1d", "{vaccinate: person, share: 1, when: now >= 1h + 10min}"),
        {"vaccinated.final": 2},
    ),
    "a policy starts with the end of the run": (
        quiet_town(CHAIN, "duration: 70min", "{vaccinate: person, share: 1, when: now - 13min >= 57min}"),
        {"vaccinated.final": 2},
    ),
    "a policy that starts just after the end of the run does not": (
        quiet_town(CHAIN, "duration: 70min", "{vaccinate: person, share: 1, when: now - 13min > 57min}"),
        {"vaccinated.final": 0},
    ),
    "a condition does not see a state that ends as its time comes": (
        quiet_town(CHAIN, "duration: 1d", "{close: office, when: now >= 70min and c > 0}"),
        {"office.closed": 0},
    ),
    "a condition sees a state that begins as its time is up": (
        quiet_town(CHAIN, "duration: 1h", "{close: office, when: now <= 13min + 7min and c > 0}"),
        {"office.closed": 40 * 60},
    ),
    "a dose comes after the end of a state": (
        # The last of ten doses is due at 9/10 of 700min/9, when a first case is susceptible again.
        quiet_town(CHAIN, "duration: 1d", "{vaccinate: person, share: 1, over: 700min / 9}", population=10).replace(
            "infected: 1", "infected: 10"
        ),
        {"vaccinated.final": 1},
    ),
    "a policy repeats by the clock": (
        quiet_town(
            LOOP,
            "duration: 100d",
            '{close: office, when: "mod(now, 8h) == 70min", until: "mod(now, 8h) < 70min"}',
        ),
        {"office.closed": 300 * (8 * HOUR - 70 * 60)},
    ),
    "a policy counts whole periods": (
        quiet_town(LOOP, "duration: 10d", '{close: office, when: "floor(now / 17min) == 77 and b > 0"}'),
        {"office.closed": 240 * HOUR - (77 * 17 + 10) * 60},
    ),
}


@pytest.mark.parametrize("unit", EPIDEMIC_UNITS)
@pytest.mark.parametrize("tie", EPIDEMIC_TIES)
def test_in_an_epidemic(saltus, tie, unit):
    check_expected(saltus, unit, *EPIDEMIC_TIES[tie])


@pytest.mark.parametrize("clock", ["", "tick: 10min,", "time_step: 8h,"])
def test_a_town_has_the_same_outbreak(saltus, clock):
    text = f"""
kind: epidemic
population: 200
infected: 8
travel: 20min
places:
  home: {{size: 3, infectivity: 0.01/h}}
  office: {{size: 60, infectivity: 0.004/h}}
  store: {{count: 1, infectivity: 0.05/h, hours: "Mon-Sat 08:10-20:00"}}
roles:
  person:
    lives: home
    attends: {{place: office, hours: "Mon-Fri 09:10-17:20"}}
    errands: {{place: store, rate: 3/week, stay: 40min}}
disease:
  latent: {{lasts: 17h + 50min, next: sick}}
  sick: {{lasts: 9d, infectious: 0.3, next: immune}}
  immune: {{lasts: exponential(mean=10d), next: susceptible}}
policies:
  - {{close: office, when: "mod(now, 20d) >= 15d + 7h", until: "mod(now, 20d) < 15d + 7h"}}
  - {{vaccinate: person, share: 20%, over: 10d, when: sick > 30}}
run: {{{clock} start: "Tue 06:10", duration: 60d}}
"""
    means = check_alike(saltus, EPIDEMIC_UNITS, text)
    assert min(means[f"infected_at.{place}"] for place in ("home", "office", "store")) > 10


def circuit(gates, keys):
    return f'kind: circuit\ngates: "{gates.replace("; ", chr(92) + "n")}"\n{keys}\n'


BUFFERS = "INPUT(a); OUTPUT(y); b = BUFF(a); c = BUFF(b); d = BUFF(c); y = DFF(d)"
CIRCUIT_TIES = {
    "a clock rises with the end of a long run": (
        circuit(
            "OUTPUT(q); n = NOT(q); q = DFF(n)",
            "delay: {DFF: 0ns, NOT: 0.1ns}\nclock: 0.7ns\ninitial: {q: 0}\nrun: {warmup: 1.4ns, duration: 13999.3ns}",
        ),
        {"q.rises": 10000},
    ),
    "data comes with the edge, and is too late for it": (
        circuit(
            BUFFERS,
            "delay: {DFF: 0ns, BUFF: 0.1ns}\nclock: 0.7ns\nstimulus: {0ns: {a: 0}, 1.1ns: {a: 1}}\n"
            "run: {duration: 2ns}",
        ),
        {"y.final": 0},
    ),
    "two paths are equally long": (
        circuit(
            "INPUT(a); OUTPUT(y); b = BUFF(a); c = BUFF(b); d = BUFF(c); e = NOT(a); y = XOR(d, e)",
            "delay: {BUFF: 1ns / 3, NOT: 1ns, XOR: 0ns}\nstimulus: {0ns: {a: 0}, 10ns: {a: 1}, 20ns: {a: 0}}",
        ),
        {"y.rises": 0, "y.final": 1, "settling.max": 1e-9},
    ),
    "half a tick rounds up": (
        circuit(
            "INPUT(a); OUTPUT(y); y = BUFF(a)",
            "delay: 1.05ns\nstimulus: {0ns: {a: 0}, 7ns: {a: 1}}\nrun: {tick: 0.7ns, duration: 8.05ns}",
        ),
        {"y.final": 1},
    ),
}


@pytest.mark.parametrize("unit", CIRCUIT_UNITS)
@pytest.mark.parametrize("tie", CIRCUIT_TIES)
def test_in_a_circuit(saltus, tie, unit):
    check_expected(saltus, unit, *CIRCUIT_TIES[tie])


@pytest.mark.parametrize("scale", ["ns", "us"])
def test_random_delays_are_the_same(saltus, scale):
    keys = f"delay: uniform(20{scale}, 60{scale})\nstimulus: {{0ns: {{a: 0}}, 300{scale}: {{a: 1}}}}"
    text = circuit("INPUT(a); OUTPUT(y); b = NOT(a); c = NOT(b); y = XOR(a, c)", keys)
    assert check_alike(saltus, CIRCUIT_UNITS, text)["settling.max"] > 0
