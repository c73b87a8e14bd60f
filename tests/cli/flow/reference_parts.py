"""The things in the reference simulator: timers, entities, requests and resources."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

Spec = dict[str, Any]


def as_fractions(spec: Any) -> Any:
    """A model with each of its floats as the plain fraction that it stands for."""
    if isinstance(spec, list):
        return [as_fractions(item) for item in spec]
    if isinstance(spec, dict):
        return {as_fractions(key): as_fractions(value) for key, value in spec.items()}
    return Fraction(spec).limit_denominator(10_000) if isinstance(spec, float) else spec


@dataclass(eq=False)
class Timer:
    """Work that is left, which advances at a speed that the state of the model decides."""

    left: Fraction
    action: Callable[[], None]
    speed: Callable[[], Fraction | int]
    rank: int  # At one instant, lower ranks go first, and then those scheduled first.
    order: int | None  # None while it stands still.
    length: Fraction


@dataclass
class Totals:
    """All that a warm-up resets, by name."""

    counts: Counter[str] = field(default_factory=Counter)
    values: dict[str, list[Fraction]] = field(default_factory=lambda: defaultdict(list))
    areas: dict[str, Fraction] = field(default_factory=lambda: defaultdict(Fraction))
    peaks: dict[str, Fraction | int] = field(default_factory=dict)
    time: Fraction = Fraction(0)


@dataclass(eq=False)
class Entity:
    flow: str
    born: Fraction
    head_start: Fraction  # The wait before time 0, until a queue has counted it.
    seized: list[Request] = field(default_factory=list)  # In all its branches.
    attributes: dict[str, int] = field(default_factory=dict)
    riders: list[Entity] = field(default_factory=list)
    carrier: Entity | None = None
    gone: bool = False

    def party(self) -> list[Entity]:
        """All who move with this one, itself included."""
        return self.carrier.party() if self.carrier else [self, *self.riders]

    def paused(self) -> bool:
        return any(not held.whole() for member in self.party() for held in member.seized)


@dataclass(eq=False)
class Walker:
    """An entity, or one of its parallel branches, with the steps that it has yet to take."""

    entity: Entity
    steps: list[Spec]
    parent: Walker | None = None
    branches: int = 0
    kept: Request | None = None  # The last `use`, until it is clear that nothing blocks the way.

    def lineage(self) -> list[Walker]:
        """Itself, the one that it forked from, and so on up to the entity."""
        return [self, *(self.parent.lineage() if self.parent else [])]


@dataclass(eq=False)
class Request:
    """A wait for servers, stock or a condition, and then the holding of the servers."""

    walker: Walker
    step: Spec
    joined: Fraction
    order: int
    pools: list[Pool] = field(default_factory=list)
    held: dict[Pool, list[int]] = field(default_factory=dict)
    began: dict[Pool, int] = field(default_factory=dict)
    state: str = "waiting"  # Then serving or seized, blocked, wrapping, and over.
    new: bool = True  # It came at this instant, and may yet balk.
    preempted: bool = False
    work: Timer | None = None
    branch: Walker | None = None  # The one that holds what was seized, or None for the entity itself.

    @property
    def units(self) -> int:
        return int(self.step.get("units", 1))

    @property
    def priority(self) -> int:
        return int(self.step.get("priority", 0))

    def needs(self, pool: Pool) -> list[Pool]:
        """Where it must have servers to leave this queue. What is preempted is restored by itself."""
        return self.pools if self.state == "waiting" else [pool]

    def whole(self) -> bool:
        """Whether it has all its servers, and all of them work."""
        return all(pool in self.held and not pool.stops(self) for pool in self.pools)

    def paused(self) -> bool:
        if self.state == "seized":
            seized = (held for member in self.walker.entity.party() for held in member.seized)
            return any(held.order < self.order and not held.whole() for held in seized)
        return self.state in ("waiting", "serving") and self.walker.entity.paused()

    def speed(self) -> Fraction | int:
        if self.paused() or not self.whole():
            return 0
        return min(pool.speed() for pool in self.pools)


def fewest(candidates: list[Request], short: float) -> list[Request]:
    """The first who free enough servers, sparing any that turn out not to be needed."""
    chosen = []
    for holder in candidates:
        if short > 0:
            chosen.append(holder)
            short -= holder.units
    for holder in chosen[::-1]:
        if short + holder.units <= 0:
            chosen.remove(holder)
            short += holder.units
    return chosen


class Pool:
    """A resource. Each figure is counted afresh from the lists, whenever it is asked for."""

    def __init__(self, name: str, spec: Spec) -> None:
        self.name = name
        self.spec = spec
        self.discipline = spec.get("discipline", "fifo")
        self.places: float = spec.get("waiting_room", math.inf)
        self.blocks = spec.get("when_full") == "block"
        self.preempts = "preempt" in spec or spec.get("shift_end") == "interrupt"
        servers = spec.get("servers", 1)
        self.shifts: dict[Any, int] = dict(servers) if isinstance(servers, dict) else {0: servers}
        self.period = self.shifts.pop("repeat", None)
        self.on_duty = 0
        self.down: set[int] = set()
        self.door: list[Request] = []
        self.queue: list[Request] = []
        self.holders: list[Request] = []

    @property
    def room(self) -> float:
        """The longest the queue may be. Under sharing, those in service fill the places too."""
        if self.discipline == "shared":
            return 0 if self.on_duty else max(0, self.places - len(self.holders))
        return self.places

    def most_from(self, now: Fraction) -> int:
        later = [number for time, number in self.shifts.items() if self.period or time > now]
        return max([self.on_duty, *later])

    def taken(self) -> set[int]:
        return {server for holder in self.holders for server in holder.held[self]}

    def working(self) -> int:
        return len(set(range(self.on_duty)) - self.down)

    def busy(self) -> int:
        if self.discipline == "shared":
            return min(len(self.holders), self.working())
        return len(self.taken() - self.down)

    def blocked(self) -> Fraction | int:
        stuck = [holder for holder in self.holders if holder.state == "blocked"]
        if self.discipline == "shared":
            return sum(self.speed() for _ in stuck)
        return sum(len(set(holder.held[self]) - self.down) for holder in stuck)

    def free(self) -> float:
        if self.discipline == "shared":
            return self.on_duty + self.places - len(self.holders) if self.on_duty else 0
        return self.working() - self.busy()

    def stops(self, holder: Request) -> bool:
        return self.discipline != "shared" and not self.down.isdisjoint(holder.held[self])

    def speed(self) -> Fraction | int:
        if self.discipline == "shared":
            return min(Fraction(1), Fraction(self.working(), len(self.holders)))
        return 1

    def rank(self, request: Request) -> tuple[float, ...]:
        """The lowest is served first."""
        if self.discipline == "priority":
            return (request.priority, request.order)
        if request.preempted:
            return (0, request.order)
        if self.discipline == "shortest":
            return (1, request.step["for"], request.order)
        return (1, -request.order if self.discipline == "lifo" else request.order)

    def head(self) -> Request | None:
        return min((each for each in self.queue if not each.paused()), key=self.rank, default=None)

    def line(self) -> list[Request]:
        """Those in the queue and at the door who are not paused, in the order of service."""
        inside, outside = ([each for each in place if not each.paused()] for place in (self.queue, self.door))
        if self.discipline == "priority":
            return sorted(inside + outside, key=self.rank)
        return sorted(inside, key=self.rank) + outside

    def preemptable(self) -> list[Request]:
        """Least urgent first, then latest started."""
        holders = [h for h in self.holders if h.state != "blocked" and not self.stops(h)]
        urgency = self.discipline == "priority"
        return sorted(holders, key=lambda h: (-h.priority * urgency, -h.began[self]))

    def victims(self, request: Request) -> list[Request] | None:
        """Who must go for the request to start, or None if it cannot."""
        party = [] if request.state == "wrapping" else request.walker.entity.party()
        candidates = [
            holder
            for holder in (self.preemptable() if "preempt" in self.spec else [])
            if holder.priority > request.priority and (holder.state == "wrapping" or holder.walker.entity not in party)
        ]
        short = request.units - self.free()
        return fewest(candidates, short) if sum(each.units for each in candidates) >= short else None

    def give(self, request: Request, order: int) -> None:
        unusable = self.taken() | self.down
        servers = [n for n in range(len(unusable) + request.units) if n not in unusable]
        self.queue.remove(request)
        self.holders.append(request)
        request.held[self] = servers[: request.units]
        request.began[self] = order

    def drop(self, request: Request) -> None:
        for place in (self.door, self.queue, self.holders):
            if request in place:
                place.remove(request)
        request.held.pop(self, None)

    def levels(self) -> dict[str, Fraction | int]:
        return {
            "queue": len(self.queue),
            "busy": self.busy(),
            "on_duty": self.on_duty,
            "used": min(self.busy(), self.on_duty),
            "overtime": max(0, self.busy() - self.on_duty),
            "down": min(self.on_duty - self.working(), max(0, self.on_duty - self.busy())),
            "blocked": min(self.blocked(), self.on_duty),
        }
