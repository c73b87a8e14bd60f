"""On salabim: M/M/1 as a component for each customer and a resource, and the hold model."""

# mypy: disable-error-code="import-not-found, import-untyped", allow-subclassing-any
import salabim as sim
from work import ARRIVAL_RATE, Outcome, main, seconds_for


def mm1(customers: int) -> Outcome:
    env = sim.Environment(random_seed=1)
    desk = sim.Resource()
    service = sim.Exponential(mean=1)
    times = sim.Monitor(stats_only=True)

    class Customer(sim.Component):
        def process(self) -> None:
            arrival = env.now()
            self.request(desk)
            self.hold(service.sample())
            self.release()
            times.tally(env.now() - arrival)

    sim.ComponentGenerator(Customer, iat=sim.Exponential(rate=ARRIVAL_RATE), number=customers)
    seconds = seconds_for(env.run)
    return times.mean(), seconds


def hold(events: int, pending: int) -> Outcome:
    env = sim.Environment(random_seed=1)
    gap = sim.Exponential(mean=1)
    left = 0

    class Timer(sim.Component):
        def process(self) -> None:
            nonlocal left
            while True:
                self.hold(gap.sample())
                left -= 1
                if left == 0:
                    env.main().activate()

    def run(count: int) -> None:
        nonlocal left
        left = count
        env.run()

    for _ in range(pending):
        Timer()
    run(pending)
    seconds = seconds_for(lambda: run(events))
    return env.now(), seconds


if __name__ == "__main__":
    main(mm1, hold)
