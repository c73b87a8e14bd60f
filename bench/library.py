"""The rows for the C++ library, whose models are in engine.cpp."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from timing import PENDING, YARDSTICK, Answer, Program, Row, Setup, Timing, Turns, checked

COUNT = 5_000_000
QUEUES = {
    "mm1": ("callbacks", 2.2),
    "processes": ("two processes and a store", 1.8),
    "resource": ("a process for each customer, and a resource", 0.9),
}
HOLD = "the hold model"


@dataclass(frozen=True)
class HardCase:
    model: str
    title: str
    mean: float = 1
    variance: float = 1
    """These two are of a gap."""
    fired: int = COUNT

    def time(self, library: Program, pending: int) -> Timing:
        """The program itself checks that no event is lost or out of order."""
        gap, nanoseconds = library.run(self.model, COUNT, pending)
        return checked(self.model, nanoseconds, Answer(gap, self.mean, self.variance / (self.fired + 2 * pending)))


HARD_CASES = (
    HardCase("cancelled", "nine events in ten cancelled", fired=COUNT // 10),
    HardCase("skewed", "skewed times", mean=1.009, variance=20.00018 - 1.009**2),
    HardCase("tied", "tied times", variance=2 / 3),
)


def queue_rows(setup: Setup) -> Iterator[Row]:
    tasks = {model: partial(setup.library.mm1, COUNT, model) for model in QUEUES}
    turns = Turns({YARDSTICK: setup.yardstick.mm1, **tasks}, setup.rounds)
    yield Row("M/M/1, the yardstick", turns.median(YARDSTICK))
    for model, (title, goal) in QUEUES.items():
        yield turns.speed(f"M/M/1, {title}", model, goal)


def hold_rows(setup: Setup, pending: int) -> Iterator[Row]:
    tasks: dict[str, Callable[[], Timing]] = {
        YARDSTICK: partial(setup.yardstick.hold, pending),
        HOLD: partial(setup.library.hold, COUNT, pending),
        **{case.model: partial(case.time, setup.library, pending) for case in HARD_CASES},
    }
    turns = Turns(tasks, setup.rounds)
    yield Row(f"Hold, {pending:,} pending, the yardstick", turns.median(YARDSTICK))
    yield turns.speed(f"Hold, {pending:,} pending, callbacks", HOLD, 2.5 if pending == max(PENDING) else 2.0)
    for case in HARD_CASES:
        yield turns.speed(f"  with {case.title}", case.model, 0.5, against=HOLD)


def event_set_rows(setup: Setup) -> Iterator[Row]:
    for pending in PENDING:
        yield from hold_rows(setup, pending)
