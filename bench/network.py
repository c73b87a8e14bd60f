#!/usr/bin/env python3
"""Prints a model file of a random network of multi-server priority stations with lognormal service.

Customers of three urgencies enter at every tenth station. After each visit they leave, or go on to one of
three other stations. Service times are set by the traffic equations, so that every station has the same load.
"""

import argparse
import random
from dataclasses import dataclass

LOAD = 0.8
LEAVING = 0.05
ONWARD = (0.45, 0.3, 0.2)
ENTRY_SPACING = 10
WARMUP_SHARE = 0.05


@dataclass(frozen=True)
class Station:
    servers: int
    onward: tuple[int, ...]
    rate: float
    """Visits in a unit of time, with one customer arriving in each."""


def visit_rates(routes: list[tuple[int, ...]]) -> list[float]:
    entries = range(0, len(routes), ENTRY_SPACING)
    outside = [1 / len(entries) if place in entries else 0.0 for place in range(len(routes))]
    rates = outside
    for _ in range(600):  # Each round leaves 1 - LEAVING of the error.
        inflow = list(outside)
        for rate, onward in zip(rates, routes, strict=True):
            for chance, place in zip(ONWARD, onward, strict=True):
                inflow[place] += chance * rate
        rates = inflow
    return rates


def stations(count: int) -> list[Station]:
    generator = random.Random(count)
    # Each of the ways on is a ring through all the stations, so every one is reached.
    rings = [sorted(range(count), key=lambda _: generator.random()) for _ in ONWARD]
    routes = [tuple(ring[ring.index(place) - 1] for ring in rings) for place in range(count)]
    rates = visit_rates(routes)
    return [Station(2 + int(7 * generator.random()), onward, rate) for onward, rate in zip(routes, rates, strict=True)]


def branch(chance: float, place: int) -> str:
    return f"          - {{chance: {chance!r}, steps: [{{goto: at{place}}}]}}"


def steps_at(place: int, station: Station) -> list[str]:
    mean = LOAD * station.servers / station.rate
    return [
        f"      - label: at{place}",
        f"      - use: station{place}",
        f"        for: lognormal(mean={mean:.6g}, sd={mean / 2:.6g})",
        "        priority: urgency",
        "      - choose:",
        *(branch(chance, onward) for chance, onward in zip(ONWARD, station.onward, strict=True)),
        "          - steps: [{leave: completed}]",
    ]


def model(count: int, visits: int) -> str:
    """One replication with about so many visits in all, of which WARMUP_SHARE are in the warm-up."""
    network = stations(count)
    entries = range(0, count, ENTRY_SPACING)
    time = visits * LEAVING
    lines = [
        "resources:",
        *(f"  station{i}: {{servers: {each.servers}, discipline: priority}}" for i, each in enumerate(network)),
        "flows:",
        "  customer:",
        "    arrivals: {rate: 1}",
        "    steps:",
        '      - set: {urgency: "integer(1, 3)"}',
        "      - choose:",
        *(branch(1 / len(entries), place) for place in entries[1:]),
        "          - steps: [{goto: at0}]",
        *(line for place, station in enumerate(network) for line in steps_at(place, station)),
        f"run: {{warmup: {time * WARMUP_SHARE:g}, duration: {time * (1 - WARMUP_SHARE):g}, replications: 1}}",
    ]
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stations", type=int)
    parser.add_argument("--visits", type=int, default=10_000_000, help="about so many in all (%(default)s)")
    arguments = parser.parse_args()
    if arguments.stations < 2 or arguments.visits < 1:
        parser.error("it needs at least two stations and one visit")
    print(model(arguments.stations, arguments.visits), end="")


if __name__ == "__main__":
    main()
