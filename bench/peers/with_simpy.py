"""On SimPy: M/M/1 as two processes and a store, which is faster than a resource, and the hold model."""

# mypy: disable-error-code="import-not-found"
import random
from collections.abc import Generator

import simpy
from work import ARRIVAL_RATE, Outcome, main, seconds_for


def mm1(customers: int) -> Outcome:
    env = simpy.Environment()
    line = simpy.Store(env)

    def source() -> Generator[simpy.Event, None, None]:
        while True:
            yield env.timeout(random.expovariate(ARRIVAL_RATE))
            line.put(env.now)

    def server() -> Generator[simpy.Event, float, float]:
        total = 0.0
        for _ in range(customers):
            arrival = yield line.get()
            yield env.timeout(random.expovariate(1))
            total += env.now - arrival
        return total / customers

    env.process(source())
    serving = env.process(server())
    seconds = seconds_for(lambda: env.run(until=serving))
    return serving.value or 0.0, seconds


def hold(events: int, pending: int) -> Outcome:
    env = simpy.Environment()

    def timer() -> Generator[simpy.Event, None, None]:
        while True:
            yield env.timeout(random.expovariate(1))

    def run(steps: int) -> None:
        for _ in range(steps):
            env.step()

    for _ in range(pending):
        env.process(timer())
    run(2 * pending)  # Starting a process is an event too.
    seconds = seconds_for(lambda: run(events))
    return env.now, seconds


if __name__ == "__main__":
    random.seed(1)
    main(mm1, hold)
