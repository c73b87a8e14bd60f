"""Models whose times are all exponential, against their Markov chains, which are solved here."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pytest

pytestmark = pytest.mark.unsanitized

DURATION = 10_000
RUN = f"run: {{warmup: 100, duration: {DURATION}}}"

State = tuple[Any, ...]
Moves = Iterable[tuple[float, State, str]]
"""Each has its rate, the state that it leads to, and a word for what happens."""


class Chain:
    def __init__(self, start: State, moves: Callable[..., Moves]) -> None:
        self.states = [start]
        places = {start: 0}
        self.moves = []
        for state in self.states:
            for rate, after, event in moves(*state):
                if rate == 0:
                    continue
                if after not in places:
                    places[after] = len(self.states)
                    self.states.append(after)
                self.moves.append((places[state], places[after], rate, event))
        balance = np.zeros((len(places), len(places)))
        for before, place, rate, _ in self.moves:
            balance[place, before] += rate
            balance[before, before] -= rate
        balance[0] = 1
        self.chances = np.linalg.solve(balance, np.eye(len(places))[0])

    def mean(self, value: Callable[..., float]) -> float:
        return float(sum(chance * value(*state) for chance, state in zip(self.chances, self.states, strict=True)))

    def rate(self, wanted: str) -> float:
        return float(sum(self.chances[before] * rate for before, _, rate, event in self.moves if event == wanted))


def test_the_solver_agrees_with_erlangs_loss_formula() -> None:
    chain = Chain((0,), lambda n: [(1, (min(n + 1, 2),), "lost" if n == 2 else ""), (n, (n - 1,), "")])
    assert chain.rate("lost") == pytest.approx(0.2)
    assert chain.mean(lambda n: n) == pytest.approx(0.8)


@pytest.mark.parametrize(("first", "second"), [(2, 0.5), (0.5, 2)])
def test_unlike_servers_on_one_line(near: Any, first: float, second: float) -> None:
    def moves(one: int, two: int, queue: int) -> Moves:
        if not one or not two:
            yield 1.8, (1, two | one, 0), ""
        else:
            yield 1.8, (1, 1, min(queue + 1, 4)), "lost" if queue == 4 else ""
        yield one * first, (1, 1, queue - 1) if queue else (0, two, 0), ""
        yield two * second, (1, 1, queue - 1) if queue else (one, 0, 0), ""

    chain = Chain((0, 0, 0), moves)
    queue = chain.mean(lambda one, two, queue: queue)
    near(
        f"""
        tables: {{pace: [{first}, {second}]}}
        resources: {{doctor: {{each: pace, waiting_room: 4}}}}
        flows:
          patient:
            arrivals: {{rate: 1.8}}
            steps:
              - use: {{any: doctor, line: common, as: mine}}
                for: exponential(mean=1 / pace[mine])
        {RUN}
        """,
        {
            "doctor[1].utilization": chain.mean(lambda one, two, queue: one),
            "doctor[2].utilization": chain.mean(lambda one, two, queue: two),
            "doctor[2].started": DURATION * second * chain.mean(lambda one, two, queue: two),
            "doctor.queue.mean": queue,
            "doctor.wait.mean": queue / (1.8 - chain.rate("lost")),
            "doctor.lost": chain.rate("lost") / 1.8,
        },
    )


@pytest.mark.parametrize(("least", "together"), [(1, "4"), (3, "{min: 3, max: 4}")])
@pytest.mark.parametrize("servers", [1, 2])
def test_bulk_service(near: Any, least: int, together: str, servers: int) -> None:
    def settled(busy: int, queue: int) -> State:
        return (busy + 1, max(queue - 4, 0)) if busy < servers and queue >= least else (busy, queue)

    def moves(busy: int, queue: int) -> Moves:
        yield 2, settled(busy, min(queue + 1, 6)), "lost" if queue == 6 else ""
        yield busy * 0.6 / servers, settled(busy - 1, queue), ""

    chain = Chain((0, 0), moves)
    queue, served = chain.mean(lambda busy, queue: queue), 2 - chain.rate("lost")
    near(
        f"""
        resources: {{lift: {{servers: {servers}, waiting_room: 6}}}}
        flows:
          rider:
            arrivals: {{rate: 2}}
            steps: [{{use: lift, for: exponential(mean={servers} / 0.6), together: {together}}}]
        {RUN}
        """,
        {
            "lift.busy.mean": chain.mean(lambda busy, queue: busy),
            "lift.queue.mean": queue,
            "lift.wait.mean": queue / served,
            "lift.lost": chain.rate("lost") / 2,
            "rider.time.mean": queue / served + servers / 0.6,
        },
    )


@pytest.mark.parametrize("machines", ["each: 5", "servers: 5"])
def test_machine_repair(near: Any, machines: str) -> None:
    chain = Chain((0,), lambda down: [((5 - down) / 3, (down + 1,), "fails"), (min(down, 2), (down - 1,), "")])
    near(
        f"""
        resources:
          crew: {{servers: 2}}
          machine:
            {machines}
            breakdowns: {{after: exponential(mean=3), repair: exponential(mean=1), use: crew}}
        flows:
          watch: {{arrivals: {{every: 1000}}, steps: [{{delay: 1}}]}}
        {RUN}
        """,
        {
            "machine.down": chain.mean(lambda down: down) / 5,
            "crew.utilization": chain.mean(lambda down: min(down, 2)) / 2,
            "crew.wait.mean": chain.mean(lambda down: max(down - 2, 0)) / chain.rate("fails"),
            "crew.started": DURATION * chain.rate("fails"),
        },
    )


def test_a_crew_that_serves_customers_when_nothing_is_broken(near: Any) -> None:
    def settled(job: str, broken: int, queue: int) -> State:
        if job or not (broken or queue):
            return job, broken, queue
        return ("repair", broken - 1, queue) if broken else ("customer", 0, queue - 1)

    # With such patience, a queue of 25 has a chance below 1e-15.
    def moves(job: str, broken: int, queue: int) -> Moves:
        yield (3 - broken - (job == "repair")) / 6, settled(job, broken + 1, queue), ""
        yield 0.8, settled(job, broken, min(queue + 1, 25)), ""
        yield queue / 2, (job, broken, queue - 1), "reneges"
        yield {"": 0, "repair": 1, "customer": 2}[job], settled("", broken, queue), job

    chain = Chain(("", 0, 0), moves)
    near(
        f"""
        resources:
          fitter: {{discipline: priority}}
          pump:
            each: 3
            breakdowns: {{after: exponential(mean=6), repair: exponential(mean=1), use: fitter, priority: -1}}
        flows:
          customer:
            arrivals: {{rate: 0.8}}
            steps: [{{use: fitter, for: exponential(mean=0.5), patience: exponential(mean=2)}}]
        {RUN}
        """,
        {
            "pump.down": chain.mean(lambda job, broken, queue: broken + (job == "repair")) / 3,
            "fitter.queue.mean": chain.mean(lambda job, broken, queue: broken + queue),
            "customer.reneged": DURATION * chain.rate("reneges"),
            "customer.completed": DURATION * chain.rate("customer"),
        },
    )


def test_a_call_centre_with_two_skills(near: Any) -> None:
    # The calls that wait are kept in their order, as a text of E and S. Each language has three places.
    def moves(english: int, both: int, calls: str) -> Moves:
        if english < 2 or not both:
            yield 2, (english + 1, both, calls) if english < 2 else (2, 1, calls), ""
        else:
            yield (2, (2, 1, calls + "E"), "") if calls.count("E") < 3 else (2, (2, 1, calls), "E lost")
        if not both:
            yield 0.8, (english, 1, calls), ""
        else:
            yield (0.8, (english, 1, calls + "S"), "") if calls.count("S") < 3 else (0.8, (english, 1, calls), "S lost")
        yield english, (english - ("E" not in calls), both, calls.replace("E", "", 1)), ""
        yield both, (english, int(bool(calls)), calls[1:]), ""
        for place, call in enumerate(calls):
            yield 0.25, (english, both, calls[:place] + calls[place + 1 :]), f"{call} reneges"

    chain = Chain((0, 0, ""), moves)
    near(
        f"""
        resources:
          english: {{servers: 2, waiting_room: 3}}
          bilingual: {{waiting_room: 3}}
        flows:
          english_call:
            arrivals: {{rate: 2}}
            steps:
              - use: {{any: [english, bilingual], line: common}}
                for: exponential(mean=1)
                patience: exponential(mean=4)
          spanish_call:
            arrivals: {{rate: 0.8}}
            steps: [{{use: bilingual, for: exponential(mean=1), patience: exponential(mean=4)}}]
        {RUN}
        """,
        {
            "english.busy.mean": chain.mean(lambda english, both, calls: english),
            "bilingual.utilization": chain.mean(lambda english, both, calls: both),
            "english.queue.mean": chain.mean(lambda english, both, calls: calls.count("E")),
            "bilingual.queue.mean": chain.mean(lambda english, both, calls: calls.count("S")),
            "english_call.balked": DURATION * chain.rate("E lost"),
            "spanish_call.balked": DURATION * chain.rate("S lost"),
            "english_call.reneged": DURATION * chain.rate("E reneges"),
            "spanish_call.reneged": DURATION * chain.rate("S reneges"),
        },
    )


def test_jockeying_between_a_fast_and_a_slow_teller(near: Any) -> None:
    def moves(one: int, two: int) -> Moves:
        if one == two == 4:
            yield 1.6, (4, 4), "lost"
        else:
            yield 1.6, (one + 1, two) if one <= two else (one, two + 1), ""
        if one:
            yield (1.5, (one, two - 1), "leaves 2") if two > one else (1.5, (one - 1, two), "")
        if two:
            yield (0.5, (one - 1, two), "leaves 1") if one > two else (0.5, (one, two - 1), "")

    chain = Chain((0, 0), moves)
    near(
        f"""
        tables: {{pace: [1.5, 0.5]}}
        resources: {{teller: {{each: 2, waiting_room: 3}}}}
        flows:
          customer:
            arrivals: {{rate: 1.6}}
            steps:
              - use: {{any: teller, line: jockey, as: mine}}
                for: exponential(mean=1 / pace[mine])
        {RUN}
        """,
        {
            "teller[1].utilization": chain.mean(lambda one, two: one > 0),
            "teller[2].queue.mean": chain.mean(lambda one, two: max(two - 1, 0)),
            "teller[1].moved": DURATION * chain.rate("leaves 1"),
            "teller[2].moved": DURATION * chain.rate("leaves 2"),
            "customer.balked": DURATION * chain.rate("lost"),
        },
    )


def two_classes(resource: str) -> str:
    return f"""
        resources: {{bed: {{discipline: priority, {resource}}}}}
        flows:
          urgent: {{arrivals: {{rate: 0.7}}, steps: [{{use: bed, for: exponential(mean=1), priority: 1}}]}}
          routine: {{arrivals: {{rate: 0.9}}, steps: [{{use: bed, for: exponential(mean=1), priority: 2}}]}}
        {RUN}
        """


def test_bumping(near: Any) -> None:
    def moves(busy: int, urgent: int, routine: int) -> Moves:
        if not busy:
            yield 0.7 + 0.9, (1, 0, 0), ""
            return
        if urgent + routine < 2:
            yield 0.7, (1, urgent + 1, routine), ""
            yield 0.9, (1, urgent, routine + 1), ""
        else:
            yield (0.7, (1, urgent + 1, routine - 1), "routine") if routine else (0.7, (1, 2, 0), "urgent")
            yield 0.9, (1, urgent, routine), "routine"
        yield 1, (1, urgent - 1, routine) if urgent else (1, 0, routine - 1) if routine else (0, 0, 0), ""

    chain = Chain((0, 0, 0), moves)
    near(
        two_classes("waiting_room: 2, when_full: bump"),
        {
            "urgent.balked": DURATION * chain.rate("urgent"),
            "routine.balked": DURATION * chain.rate("routine"),
            "urgent.time.mean": 1 + chain.mean(lambda busy, urgent, routine: urgent) / (0.7 - chain.rate("urgent")),
        },
    )


def test_dropping(near: Any) -> None:
    def moves(urgent: int, routine: int) -> Moves:
        if urgent + routine < 2:
            yield 0.7, (urgent + 1, routine), ""
            yield 0.9, (urgent, routine + 1), ""
        else:
            yield (0.7, (urgent + 1, routine - 1), "dropped") if routine else (0.7, (2, 0), "urgent")
            yield 0.9, (urgent, routine), "routine"
        yield urgent, (urgent - 1, routine), ""
        yield routine, (urgent, routine - 1), "completed"

    chain = Chain((0, 0), moves)
    near(
        two_classes("servers: 2, waiting_room: 0, preempt: drop"),
        {
            "urgent.balked": DURATION * chain.rate("urgent"),
            "routine.balked": DURATION * chain.rate("routine"),
            "routine.dropped": DURATION * chain.rate("dropped"),
            "routine.completed": DURATION * chain.rate("completed"),
            "bed.busy.mean": chain.mean(lambda urgent, routine: urgent + routine),
        },
    )
