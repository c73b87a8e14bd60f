"""Small random networks, against a plain simulator that looks at every road in every second."""

import csv
import json
import random
from dataclasses import dataclass, field
from itertools import pairwise

import pytest

HORIZON = 3000


@dataclass
class Car:
    route: list
    started: int
    ready: int
    number: int = 0
    entered: int = 0
    delay: int = 0


@dataclass
class Road:
    name: str
    start: str = ""
    end: str = ""
    travel: int = 0
    headway: int = 0
    storage: int | None = None
    greens: list | None = None  # For each second of the cycle.
    is_driveway: bool = False
    cars: list = field(default_factory=list)
    free_at: int = -HORIZON
    turn: int = 0

    def at_front_since(self):
        return max(self.cars[0].ready, self.free_at)

    def lets_go(self, now):
        is_green = self.greens is None or self.greens[now % len(self.greens)]
        return self.cars and self.at_front_since() <= now and is_green

    def has_room(self):
        return self.storage is None or len(self.cars) < self.storage


def all_routes(roads, node, goal, seen=()):
    if node == goal:
        yield []
        return
    for road in roads:
        if road.start == node and road.end not in seen:
            yield from ([road, *rest] for rest in all_routes(roads, road.end, goal, (*seen, node)))


def quickest(roads, start, goal):
    """None if two routes tie in both time and length."""
    ranked = sorted(all_routes(roads, start, goal), key=cost)
    return None if ranked[1:] and cost(ranked[0]) == cost(ranked[1]) else ranked[0]


def cost(route):
    return sum(road.travel for road in route), len(route)


class Reference:
    def __init__(self, roads, trips):
        self.roads = roads
        self.driveways = {road.name: Road(road.name, is_driveway=True) for road in roads}
        self.lines = roads + list(self.driveways.values())
        self.coming = [
            Car(quickest(roads, *pair), time, time, entered=time) for pair in sorted(trips) for time in trips[pair]
        ]
        self.coming.sort(key=lambda car: car.started)
        self.count = self.rounds = 0
        self.rows, self.entries, self.arrivals, self.queues = [], [], [], []
        for now in range(HORIZON):
            self.second(now)
            if now > 200 and len(self.arrivals) == self.count:
                break

    def second(self, now):
        while self.coming and self.coming[0].started <= now:
            car = self.coming.pop(0)
            car.number = self.count = self.count + 1
            self.driveways[car.route[0].name].cars.append(car)
        while self.round(now):
            pass
        self.queues.append({road.name: sum(car.ready <= now for car in road.cars) for road in self.roads})

    def round(self, now):
        self.rounds += 1
        able = [line for line in self.lines if line.lets_go(now)]
        able.sort(key=lambda line: (line.at_front_since(), line.turn, line.is_driveway, line.name))
        moved = False
        while line := next((x for x in able if not x.cars[0].route or x.cars[0].route[0].has_room()), None):
            able = [other for other in able if other is not line]
            self.move(line, now)
            moved = True
        return moved

    def move(self, line, now):
        car = line.cars.pop(0)
        line.free_at, line.turn = now + line.headway, self.rounds
        car.delay += now - car.ready
        if not line.is_driveway or now > car.ready:
            self.rows.append((car.number, "" if line.is_driveway else line.name, car.entered, now, now - car.ready))
        if not car.route:
            self.arrivals.append((now, now - car.started, car.delay))
            return
        road = car.route.pop(0)
        car.entered, car.ready = now, now + road.travel
        road.cars.append(car)
        self.entries.append((now, road.name))

    def metrics(self, warmup, end):
        def mean(values):
            return sum(values) / len(values) if values else None

        arrived = [one for one in self.arrivals if warmup < one[0] <= end]
        found = {
            "trips.completed": len(arrived),
            "trips.time.mean": mean([one[1] for one in arrived]),
            "trips.delay.mean": mean([one[2] for one in arrived]),
            "trips.delay.max": max((one[2] for one in arrived), default=None),
        }
        for name in self.driveways:
            queues = [second[name] for second in self.queues[warmup:end]]
            found[f"{name}.vehicles"] = sum(warmup < time <= end and road == name for time, road in self.entries)
            found[f"{name}.delay.mean"] = mean([r[4] for r in self.rows if r[1] == name and warmup < r[3] <= end])
            found[f"{name}.queue.mean"], found[f"{name}.queue.max"] = mean(queues), max(queues)
        return found


def random_light(rng, entrances):
    phases = [([road], rng.randint(1, 7)) for road in entrances]
    phases += [(rng.sample(entrances, rng.randint(0, len(entrances))), rng.randint(0, 4))]
    rng.shuffle(phases)
    all_red, offset = rng.choice([0, 0, 1, 2]), rng.randint(-20, 20)
    for road in entrances:
        seconds = [one for green, lasts in phases for one in [road in green] * lasts + [False] * all_red]
        road.greens = [seconds[(second - offset) % len(seconds)] for second in range(len(seconds))]
    written = [{"green": [road.name for road in green], "for": f"{lasts}s"} for green, lasts in phases]
    return {"offset": f"{offset}s", "all_red": f"{all_red}s", "phases": written}


def random_network(rng):
    nodes = [f"n{i}" for i in range(rng.randint(3, 6))]
    ends = [(node, nodes[i - 1]) for i, node in enumerate(nodes)]
    ends += [tuple(rng.sample(nodes, 2)) for _ in range(rng.randint(0, 6))]
    names = rng.sample(range(100), len(ends))
    roads = [
        Road(f"r{name}", *pair, rng.choice([0, 1, 2, 3, 5, 8]), rng.randint(0, 3), rng.choice([None, None, 1, 2, 4]))
        for name, pair in zip(names, ends, strict=True)
    ]
    lights = {n: random_light(rng, [road for road in roads if road.end == n]) for n in nodes if rng.random() < 0.4}
    trips = {tuple(rng.sample(nodes, 2)): sorted(rng.choices(range(-3, 40), k=rng.randint(1, 12))) for _ in range(6)}
    trips = {pair: times for pair, times in trips.items() if quickest(roads, *pair)}
    model = {
        "kind": "traffic",
        "roads": {
            road.name: {
                "from": road.start,
                "to": road.end,
                "travel_time": f"{road.travel}s",
                "capacity": f"{3600 // road.headway}/h" if road.headway else "unlimited",
                "storage": road.storage or "unlimited",
            }
            for road in roads
        },
        "lights": lights,
        "trips": [{"from": a, "to": b, "at": [f"{t}s" for t in times]} for (a, b), times in trips.items()],
    }
    return model, roads, trips


def check_gridlock(saltus, model, reference):
    message = saltus.error(json.dumps(model), status=1)
    ring = [name.strip("'") for name in message.split("on the next: ")[1].split(";")[0].split(" -> ")]
    roads = {road.name: road for road in reference.roads}
    assert ring[0] == ring[-1]
    for name, following in pairwise(ring):
        assert not roads[name].has_room()
        assert roads[name].cars[0].route[0].name == following


def check(saltus, seed):
    rng = random.Random(seed)
    model, roads, trips = random_network(rng)
    while not trips:
        model, roads, trips = random_network(rng)
    reference = Reference(roads, trips)
    # In the longer units the seconds are inexact, and yet every tie must hold.
    model["time_unit"], unit = [("minutes", 60), ("seconds", 1), ("hours", 3600)][seed % 3]
    model["run"] = {"replications": 1} | ({"tick": "1s"} if seed % 4 == 0 else {})
    if len(reference.arrivals) < reference.count:
        check_gridlock(saltus, model, reference)
        return "gridlock"
    warmup, duration = rng.randint(1, 20), rng.randint(5, 150)
    model["run"] |= {"warmup": f"{warmup}s", "duration": f"{duration}s"}
    metrics = saltus.results(json.dumps(model), "--log", "log.csv")["scenarios"][0]["metrics"]
    expected = reference.metrics(warmup, warmup + duration)
    scales = {name: unit if ".time." in name or ".delay." in name else 1 for name in expected}
    got = {name: metrics[name]["mean"] and metrics[name]["mean"] * scales[name] for name in expected}
    assert got == pytest.approx(expected, abs=1e-7), seed
    rows = [
        (int(row["trip"]), row["road"], *(round(float(row[key]) * unit, 6) for key in ("start", "end", "delay")))
        for row in csv.DictReader((saltus.folder / "log.csv").read_text().splitlines())
        if row["end"]
    ]
    assert sorted(rows) == sorted(row for row in reference.rows if row[3] <= warmup + duration), seed
    return "flows"


def test_every_move_agrees_with_the_reference(saltus):
    assert {check(saltus, seed) for seed in range(120)} == {"flows", "gridlock"}
