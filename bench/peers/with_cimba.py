"""On Cimba, through its Python package: M/M/1 as two processes and a store, and the hold model.

The package compiles a model's class when it is first run. That run is a short one, and is not timed.
"""

# mypy: disable-error-code="import-not-found, untyped-decorator", allow-subclassing-any
import cimba as cb
from work import ARRIVAL_RATE, Outcome, main, seconds_for

MEAN_GAP = 1 / ARRIVAL_RATE


class Queue(cb.Model):
    count: cb.Param[int] = 1
    line: cb.Store[float]
    answer: cb.Output[float]

    @cb.process
    def source(self) -> None:
        for _ in range(self.count):
            cb.hold(cb.random.exponential(MEAN_GAP))
            self.line.put(cb.now())

    @cb.process
    def server(self) -> None:
        total = 0.0
        for _ in range(self.count):
            arrival = self.line.get()
            cb.hold(cb.random.exponential(1.0))
            total += cb.now() - arrival
        self.answer = total / self.count


class Hold(cb.Model):
    count: cb.Param[int] = 1
    pending: cb.Param[int] = 1
    fired: int = 0
    answer: cb.Output[float]

    @cb.process
    def begin(self) -> None:
        for _ in range(self.pending):
            cb.schedule(self.fire, cb.random.exponential(1.0))

    @cb.event
    def fire(self) -> None:
        cb.schedule(self.fire, cb.random.exponential(1.0))
        self.fired += 1
        if self.fired == self.pending + self.count:
            self.answer = cb.now()
            cb.end_trial()


def run(model: cb.Model, count: int) -> Outcome:
    model.count = count
    experiment = cb.Experiment(model, seed=1)
    answers: list[float] = []
    seconds = seconds_for(lambda: answers.append(experiment.run(workers=1)[model].answer.values.item()))
    return answers[0], seconds


def time_beyond_setting_up(model: cb.Model, count: int) -> Outcome:
    run(model, 1)
    _, setting_up = run(model, 1)
    answer, seconds = run(model, count)
    return answer, seconds - setting_up


def mm1(customers: int) -> Outcome:
    return time_beyond_setting_up(Queue(), customers)


def hold(events: int, pending: int) -> Outcome:
    model = Hold()
    model.pending = pending
    return time_beyond_setting_up(model, events)


if __name__ == "__main__":
    main(mm1, hold)
