"""The things in the reference simulator: timers, entities and requests."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reference_pool import Pool

Spec = dict[str, Any]


def as_fractions(spec: Any) -> Any:
    """A model with each of its floats as the plain fraction that it stands for."""
    if isinstance(spec, list):
        return [as_fractions(item) for item in spec]
    if isinstance(spec, dict):
        return {as_fractions(key): as_fractions(value) for key, value in spec.items()}
    return Fraction(spec).limit_denominator(10_000) if isinstance(spec, float) else spec


def listed(spec: Any) -> list[Any]:
    return spec if isinstance(spec, list) else [spec]


@dataclass(eq=False)
class Timer:
    """Work that is left, which advances at a speed that the state of the model decides."""

    left: Fraction
    action: Callable[[], None]
    speed: Callable[[], Fraction | int]
    rank: int  # At one instant, lower ranks go first, and then those scheduled first.
    order: int | None  # None while it stands still.
    length: Fraction


@dataclass(eq=False)
class Entity:
    """One who came in a flow, or else, with no flow, a batch or a repair."""

    flow: str | None
    born: Fraction
    head_start: Fraction = Fraction(0)  # The wait before time 0, until a queue has counted it.
    seized: list[Request] = field(default_factory=list)  # In all its branches.
    attributes: Spec = field(default_factory=dict)
    members: list[Entity] = field(default_factory=list)  # Of a batch.
    batch: Entity | None = None
    walker: Walker | None = None  # None once it has left, and while it is in a batch.
    awaited_by: Walker | None = None

    def party(self) -> list[Entity]:
        """All who move with this one, itself included."""
        return self.batch.party() if self.batch else self.everyone()

    def everyone(self) -> list[Entity]:
        """Itself, its members, and theirs."""
        return [self, *(each for member in self.members for each in member.everyone())]

    def paused(self) -> bool:
        return any(not held.whole() for member in self.party() for held in member.seized)


@dataclass(eq=False)
class Walker:
    """An entity, or one of its branches, with the steps that it has yet to take."""

    entity: Entity
    steps: list[Any]
    parent: Walker | None = None
    rows: Spec = field(default_factory=dict)  # The names that `for_each` gives.
    labels: dict[str, list[Any]] = field(default_factory=dict)  # The steps that follow each.
    branches: list[Walker] = field(default_factory=list)  # Those that have not ended.
    racing: bool = False
    offspring: int = 0  # How many of those that it spawned it still waits for.
    kept: Request | None = None  # The last `use`, until it is clear that nothing blocks the way.

    def lineage(self) -> list[Walker]:
        """Itself, the one that it forked from, and so on up to the entity."""
        return [self, *(self.parent.lineage() if self.parent else [])]

    def alive(self) -> bool:
        return self in self.parent.branches and self.parent.alive() if self.parent else self.entity.walker is self

    def own(self) -> Spec:
        """The names that it alone can read."""
        return self.entity.attributes | self.rows | ends_of(self.entity.members)

    def copy_for(self, entity: Entity) -> Walker:
        """Sets the entity on its way from the same place."""
        entity.walker = Walker(entity, list(self.steps), rows=dict(self.rows), labels=dict(self.labels))
        return entity.walker


def ends_of(members: list[Entity]) -> Spec:
    ends = {"first": members[0], "last": members[-1]} if members else {}
    return {f"{end}.{name}": value for end, member in ends.items() for name, value in member.attributes.items()}


@dataclass(eq=False)
class Need:
    """One item in a step's list of resources: a name, or an `any`."""

    options: list[Pool]
    spec: Spec
    pools: list[Pool] = field(default_factory=list)  # Where it stands, or is served. It counts at the first.

    @property
    def line(self) -> str | None:
        return self.spec.get("line", "own") if self.spec else None


@dataclass(eq=False)
class Request:
    """A wait for servers, stock or a condition, and then the holding of the servers."""

    walker: Walker
    step: Spec
    joined: Fraction
    order: int
    terms: Spec = field(default_factory=dict)  # The step's values, as they were worked out for this visit.
    needs: list[Need] = field(default_factory=list)
    came: int = 0  # Its turn among all who have joined a queue for servers.
    stock: str | None = None
    held: dict[Pool, list[int]] = field(default_factory=dict)
    began: dict[Pool, int] = field(default_factory=dict)
    state: str = "waiting"  # Then serving or seized, blocked, wrapping, and over.
    new: bool = True  # It came at this instant, and may yet balk.
    preempted: bool = False
    work: Timer | None = None
    setup: Timer | None = None
    served: list[Walker] = field(default_factory=list)  # All whom the job is for, until they have moved on.
    branch: Walker | None = None  # The one that holds what was seized, or None for the entity itself.
    sequel: list[Any] = field(default_factory=list)  # The steps after this one.

    @property
    def pools(self) -> list[Pool]:
        return [pool for need in self.needs for pool in need.pools]

    @property
    def homes(self) -> list[Pool]:
        """Where it counts."""
        return [need.pools[0] for need in self.needs if need.pools]

    @property
    def units(self) -> int:
        return self.terms.get("units", 1)

    @property
    def priority(self) -> int:
        return self.terms.get("priority", 0)

    def lacks(self, pool: Pool) -> list[Need]:
        """What it must have to leave this queue. What is preempted is restored by itself."""
        return [need for need in self.needs if self.state == "waiting" or pool in need.pools]

    def parties(self) -> list[Entity]:
        """The entities that it is part of."""
        walkers = {"wrapping": [], "serving": self.served}.get(self.state, [self.walker])
        return [member for walker in walkers for member in walker.entity.party()]

    def equipped(self) -> bool:
        """Whether it has all its servers, and all of them work."""
        return all(pool in self.held and not pool.stops(self) for pool in self.pools)

    def whole(self) -> bool:
        """Whether it lets the entity that seized it go on. The first setup holds up only its own branch."""
        return self.equipped() and not (self.setup and not self.served)

    def paused(self) -> bool:
        if self.state == "seized":
            seized = (held for member in self.walker.entity.party() for held in member.seized)
            return any(held.order < self.order and not held.whole() for held in seized)
        alone = self.state == "serving" and "together" not in self.step
        return (self.state == "waiting" or alone) and self.walker.entity.paused()

    def speed(self) -> Fraction | int:
        if self.setup or self.paused() or not self.equipped():
            return 0
        return min(pool.speed() for pool in self.pools)

    def company(self) -> list[Request]:
        """Those who could be served together with it, itself included, in the order of the queue."""
        if "together" not in self.step or self.state != "waiting":
            return [self]
        pool = self.pools[0]
        alike = [
            r for r in pool.queue + pool.door if r.step is self.step and r.state == "waiting" and r.pools == self.pools
        ]
        alike = [each for each in dict.fromkeys(alike) if each is self or not each.paused()]
        return sorted(
            alike, key=lambda each: (pool.discipline != "priority" and each not in pool.queue, pool.rank(each))
        )

    def able(self) -> bool:
        """Whether it wants its turn. If not, others pass it."""
        company = self.company() if self.state == "waiting" else []
        return not self.paused() and (not company or len(company) >= company[0].terms.get("min", 1))
