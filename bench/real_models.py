"""The rows for the models that people write: the examples, and then M/M/1 and stations in a row.

A speed is the yardstick's time for a customer, over the whole command's time for a visit to a resource. Every scenario
is run, with every default metric, on one thread.
"""

import math
import statistics
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from timing import HERE, YARDSTICK, Answer, Row, Setup, Timing, Turns, checked

EXAMPLES = HERE.parent / "examples"
Metrics = Mapping[str, float]
"""Of one replication of the first scenario."""


@dataclass(frozen=True)
class Theory:
    """What the total of `amount` over the total of `per` must come to."""

    exact: float
    amount: Callable[[Metrics], float]
    per: Callable[[Metrics], float] = lambda _: 1

    def answer(self, replications: list[Metrics]) -> Answer:
        """The variance is that of a ratio of means, by the delta method."""
        pairs = [(self.amount(each), self.per(each)) for each in replications]
        per = statistics.fmean(below for _, below in pairs)
        ratio = statistics.fmean(above for above, _ in pairs) / per
        spread = statistics.variance(above - ratio * below for above, below in pairs)
        return Answer(ratio, self.exact, spread / len(pairs) / per**2)


def time_in_service(metrics: Metrics, resource: str, *flows: str) -> float:
    """In all, where each entity has one visit and the run ends empty."""
    inside = sum(metrics[f"{flow}.completed"] * metrics[f"{flow}.time.mean"] for flow in flows)
    return inside - metrics[f"{resource}.started"] * metrics[f"{resource}.wait.mean"]


@dataclass(frozen=True)
class Work:
    title: str
    model: Path
    replications: int
    goal: float | None
    theory: Theory
    method: str | None = None
    """If it is forced."""

    def flags(self) -> list[str]:
        return ["--replications", str(self.replications), *(["--method", self.method] if self.method else [])]


class Trial:
    """A run with a report for the visits and the answer, which is not timed. The timed runs repeat its every draw."""

    def __init__(self, setup: Setup, work: Work) -> None:
        self.setup, self.work = setup, work
        scenarios = setup.scenarios(work.model, *work.flags())
        self.method = " and ".join(dict.fromkeys(scenario["method"] for scenario in scenarios))
        self.visits = math.fsum(
            value
            for scenario in scenarios
            for name, metric in scenario["metrics"].items()
            if name.endswith(".started") and "[" not in name  # Members and periods are parts of a total.
            for value in metric["values"]
        )
        metrics = scenarios[0]["metrics"]
        rows = zip(*(metric["values"] for metric in metrics.values()), strict=True)
        self.answer = work.theory.answer([dict(zip(metrics, row, strict=True)) for row in rows])

    def time(self, threads: int = 1) -> Timing:
        nanoseconds = self.setup.time(self.work.model, *self.work.flags(), "--threads", str(threads))
        return checked(self.work.model.name, nanoseconds / self.visits, self.answer)


MEAN_SERVICE = Theory(3, lambda m: time_in_service(m, "teller", "customer"), lambda m: m["teller.started"])
MEAN_TRIAGE = Theory(3, lambda m: m["triage.utilization"] * 19 * 60, lambda m: m["triage.started"])
SHARE_WHO_GIVE_UP = Theory(0.6, lambda m: m["caller.lost"], lambda m: m["agent.reneged"])
MEAN_GRINDING = Theory(1.8, lambda m: m["grinder.utilization"] * 400 * 60, lambda m: m["part.completed"])
CASHIERS_LOAD = Theory((20 * 50 + 3 * 110) / 3600, lambda m: m["cashier.utilization"])
RATE_OF_HANGING_UP = Theory(1 / 3, lambda m: m["agent.reneged"], lambda m: m["agent.queue.mean"] * 28 * 24 * 60)
WORK_AS_EXPECTED = Theory(
    1,
    lambda m: time_in_service(m, "agent", "billing_call", "technical_call"),
    lambda m: 3.5 * m["billing_call.completed"] + 7 * m["technical_call.completed"],
)
GRINDERS_LOAD = Theory(
    3 * (0.4 * 12 + 0.2 * 20) / 60, lambda m: m["machine[grinder].utilization"] - m["machine[grinder].setting_up"]
)

CALL_CENTRE = Work("Call centre", EXAMPLES / "call_centre.yaml", 1500, 0.55, SHARE_WHO_GIVE_UP)
HELPLINE = Work("Helpline", HERE / "helpline.yaml", 200, None, RATE_OF_HANGING_UP)
MM1 = Work("M/M/1", HERE / "mm1.yaml", 10, 6, Theory(9, lambda m: m["server.wait.mean"]))
TANDEM = Work("Ten stations in a row", HERE / "tandem.yaml", 10, 2.5, Theory(0.8, lambda m: m["desk10.utilization"]))
WORKS = (
    Work("Bank", EXAMPLES / "bank.yaml", 4000, 1.2, MEAN_SERVICE),
    Work("Treatment centre", EXAMPLES / "treatment_centre.yaml", 5000, 1.4, MEAN_TRIAGE),
    CALL_CENTRE,
    Work("Production line", EXAMPLES / "production_line.yaml", 30, 0.7, MEAN_GRINDING),
    Work("Petrol station", EXAMPLES / "petrol_station.yaml", 200, 0.75, CASHIERS_LOAD),
    Work("Skills call centre", EXAMPLES / "help_desk.yaml", 1000, None, WORK_AS_EXPECTED),
    Work("Job shop", EXAMPLES / "job_shop.yaml", 40, None, GRINDERS_LOAD),
    HELPLINE,
    replace(HELPLINE, method="events", replications=80),
    MM1,
    replace(MM1, method="events", goal=1.5),
    TANDEM,
    replace(TANDEM, method="events", goal=None),
)


def rows(setup: Setup) -> Iterator[Row]:
    for work in WORKS:
        trial = Trial(setup, work)
        turns = Turns({YARDSTICK: setup.yardstick.mm1, "saltus": trial.time}, setup.rounds)
        how = f"with --method {work.method}" if work.method else f"by {trial.method}"
        yield turns.speed(f"{work.title}, {how}", "saltus", work.goal)
