"""A program written against 0.2.0. store.sh keeps what it writes, and the tests run it again."""

import pickle
from pathlib import Path

import saltus

DESK = {
    "parameters": {"desks": 2},
    "resources": {"desk": {"servers": "desks"}},
    "flows": {
        "client": {"arrivals": {"rate": "30/h", "until": "2h"}, "steps": [{"use": "desk", "for": "uniform(2, 4)"}]}
    },
}

results = saltus.run(DESK, replications=2, method="events")
assert "<html" in results.animation(scenarios=0, replication=2, start=10, until="20min").html
made = {
    "results": results,
    "estimate": results.metric("desk.wait.mean"),
    "check": saltus.check(DESK),
    "fit": saltus.fit([1, 2, 2, 3, 5, 8, 13], distribution="gamma"),
}
Path("objects.pickle").write_bytes(pickle.dumps(made, protocol=5))
