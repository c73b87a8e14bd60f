"""A program written against 0.2.0. store.sh keeps what it writes, and the tests run it again."""

import json
import pickle
import sys
from pathlib import Path

import saltus
import simpy

DESK = {
    "parameters": {"desks": 2},
    "resources": {"desk": {"servers": "desks"}},
    "flows": {
        "client": {"arrivals": {"rate": "30/h", "until": "2h"}, "steps": [{"use": "desk", "for": "uniform(2, 4)"}]}
    },
}


def stall(replication):
    assert isinstance(replication, saltus.Replication)
    demand = replication.seed % 20 + replication.seed_for("tourists") % 5
    env = simpy.Environment()
    till, shelf = simpy.Resource(env), simpy.Container(env, init=5)
    replication.watch(till=till, target=1, warmup=0)
    replication.watch(shelf=shelf)
    paying = replication.sampler("paying", "uniform(1, 2)")

    def customer():
        yield shelf.get(1)
        with till.request() as request:
            yield request
            yield env.timeout(paying())

    for _ in range(3):
        env.process(customer())
    env.run()
    stock = replication.parameters["stock"]
    return {"sold": min(stock, demand), "sold_out": demand >= stock, "day": replication.number}


# Each version of Python compiles a function differently, so it has journals of its own.
journal = f"function.{sys.implementation.cache_tag}.journal"
days = {"usual": {}, "fair": {"stock": 20}}
sales = saltus.run(stall, parameters={"stock": 10}, scenarios=days, replications=3, journal=journal, threads=1)
Path("function_results.json").write_text(json.dumps(sales.to_dict()), encoding="utf-8")

results = saltus.run(DESK, replications=2, method="events")
assert "<html" in results.animation(scenarios=0, replication=2, start=10, until="20min").html
made = {
    "results": results,
    "estimate": results.metric("desk.wait.mean"),
    "check": saltus.check(DESK),
    "fit": saltus.fit([1, 2, 2, 3, 5, 8, 13], distribution="gamma"),
}
Path("objects.pickle").write_bytes(pickle.dumps(made, protocol=5))
