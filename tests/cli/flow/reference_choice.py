"""How the reference simulator's entities choose a queue, and move from one to another."""

from functools import partial

from reference_parts import Need, Request
from reference_pool import Pool
from reference_servers import Servers


class Choice(Servers):
    def line(self, pool: Pool) -> list[Request]:
        """With those in a common line who wait at another's door."""
        doors = [each for other in self.pools.values() if other is not pool for each in other.door]
        line = pool.line() + [each for each in doors if pool in each.pools and each.able()]
        return sorted(line, key=pool.rank) if pool.discipline == "priority" else line

    def about_to_start(self) -> dict[Request, list[Pool]]:
        """Those for whom the servers that are free will do, each with those that it would take."""
        lines = {pool: self.line(pool) for pool in self.pools.values()}
        free = {pool: pool.free() for pool in self.pools.values()}
        starting: dict[Request, list[Pool]] = {}

        def try_head(pool: Pool) -> bool:
            request = lines[pool][0]
            needs = request.lacks(pool)
            fits = [[p for p in n.pools if lines[p][:1] == [request] and free[p] >= request.units] for n in needs]
            company = [each for each in request.company() if each not in starting or each is request]
            if not all(fits) or (request.state == "waiting" and len(company) < request.terms.get("min", 1)):
                return False
            for each in company[: request.terms.get("max", 1)]:
                starting.setdefault(each, [])
                for left in (p for need in needs for p in need.pools if each in lines[p]):
                    lines[left].remove(each)
            for need, options in zip(needs, fits, strict=True):
                starting[request].append(taken := self.favourite(request, need, options))
                free[taken] -= request.units
            return True

        while any(map(try_head, sorted(filter(lines.get, lines), key=lambda pool: pool.rank(lines[pool][0])))):
            pass
        return starting

    def gauge(self, function: str, resource: str) -> int:
        pool, starting = self.pools[resource], self.about_to_start()
        if function == "queue":
            return sum(each not in starting for each in pool.counted())
        busy = pool.busy() + sum(each.units for each, taken in starting.items() if pool in taken)
        return min(busy, pool.working()) if pool.discipline == "shared" else busy

    def prospect(self, request: Request, starting: dict[Request, list[Pool]], pool: Pool) -> tuple[float, int]:
        """The kind of a queue, as the rules number them, and its length. A free resource is of kind 0."""
        claims = sum(each.units for each in self.line(pool) if pool in starting.get(each, [pool]))
        left = [each for each in self.line(pool) if each not in starting]
        held_up = any("together" in each.step or each.lacks(pool)[0].line == "common" for each in left)
        if pool.working() - pool.busy() - claims >= request.units and not held_up:
            return (0, 0)
        length = sum(each not in starting for each in pool.counted() + pool.door)
        full = length >= pool.room
        walker = request.walker
        party = walker.entity.party()
        seized = [each for member in party for each in member.seized]
        kept = [each for each in seized if each.branch in (None, *walker.lineage())]
        if full and pool.blocks and walker.kept:
            kept.append(walker.kept)
        awaited = [each for each in pool.queue + pool.door if each.state == "waiting" and "seize" in each.step]
        seized += [each for each in awaited if each.walker.entity in party]

        def too_few(servers: float, own: list[Request]) -> bool:
            return servers - sum(each.units for each in own if pool in each.pools) < request.units

        if too_few(pool.most_from(self.now), kept):
            return (5, length)
        if full and not pool.blocks:
            return (4, length)
        if too_few(pool.working(), seized) or any(head.units > pool.working() for head in pool.line()[:1]):
            return (3.5 if full else 3, length)
        return (2 if full else 1, length)

    def pick(self, request: Request, need: Need) -> list[Pool]:
        """The queues in which it will stand."""
        if need.line in (None, "common"):
            return need.options
        prospect = partial(self.prospect, request, self.about_to_start())
        free = [pool for pool in need.options if prospect(pool) == (0, 0)]
        return [self.favourite(request, need, free) if free else min(need.options, key=prospect)]

    def join(self, request: Request) -> None:
        for need, pools in [(need, self.pick(request, need)) for need in request.needs]:
            need.pools = pools
        request.came = next(self.tickets)
        if request.pools[0].discipline == "shortest":
            self.tell(request, request.walker)
        door = request.pools[0] if request.pools[0].blocks else None
        for pool in [door] if door else request.pools:
            (pool.door if door else pool.queue).append(request)
            self.stir(pool)
        if not door:
            self.move_on(request.walker)

    def jockey(self) -> None:
        """Each list makes its own moves. The rules leave open which goes first."""
        needs = [request.needs[0] for request in self.waiting("use", "seize")]
        lists = list(dict.fromkeys(tuple(need.options) for need in needs if need.line == "jockey"))
        if self.shuffler:
            self.shuffler.shuffle(lists)
        for options in map(list, lists):
            for pool in self.vacated:
                self.draw_one_to(pool, options)
            for pool in options:
                while pool.shut and self.draw_one_to(pool, options):
                    pass
        self.vacated.clear()
        for pool in self.pools.values():
            pool.shut = not pool.working()

    def draw_one_to(self, target: Pool, options: list[Pool]) -> bool:
        movers = [
            request
            for request in self.waiting("use", "seize")
            if request.needs[0].line == "jockey" and request.needs[0].options == options and target in options
            if request.pools and request in request.pools[0].queue and not request.paused()
            if request.pools[0].present() >= target.present() + 2
        ]
        if not movers or not target.working() or target.door or target.present() >= target.working() + target.room:
            return False

        def distance(request: Request) -> tuple[int, int]:
            place = options.index(request.pools[0])
            return (abs(place - options.index(target)), place)

        lines = dict.fromkeys(request.pools[0] for request in movers)
        lasts = [max((each for each in movers if each.pools[0] is line), key=line.rank) for line in lines]
        mover = min(lasts, key=distance)
        self.effects.add("jockey")
        self.ledger.count(f"{mover.pools[0].name}.moved", self.now)
        mover.pools[0].drop(mover)
        self.stir(mover.pools[0])
        mover.needs[0].pools = [target]
        mover.order = next(self.tickets)
        target.queue.append(mover)
        self.stir(target)
        return True
