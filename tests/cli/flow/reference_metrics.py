"""Runs the reference simulator, and works out each metric from its definition."""

from fractions import Fraction

from reference import Simulation
from reference_parts import Pool, Spec, Totals

Metrics = dict[str, Fraction | int | None]
HORIZON = Fraction(150)


def ratio(top: Fraction | int, bottom: Fraction | int) -> Fraction | None:
    return Fraction(top) / bottom if bottom else None


def tally(totals: Totals, name: str) -> Metrics:
    values = totals.values[name]
    return {
        f"{name}.mean": ratio(sum(values), len(values)),
        f"{name}.max": max(values, default=None),
    }


def level(totals: Totals, name: str, shown: str) -> Metrics:
    return {
        f"{shown}.mean": ratio(totals.areas[name], totals.time),
        f"{shown}.max": totals.peaks.get(name),
    }


def of_resource(totals: Totals, pool: Pool) -> Metrics:
    name = pool.name
    waits = totals.values[f"{name}.wait"]
    area = {key: totals.areas[f"{name}.{key}"] for key in pool.levels()}
    counts = {key: totals.counts[f"{name}.{key}"] for key in ("balked", "reneged", "preempted")}
    own: Metrics = {
        "started": len(waits),
        "waited": ratio(sum(wait > 0 for wait in waits), len(waits)),
        "busy.mean": ratio(area["busy"], totals.time),
        "utilization": ratio(area["used"], area["on_duty"]),
        "overtime": area["overtime"],
        "down": ratio(area["down"], area["on_duty"]),
        "blocked": ratio(area["blocked"], area["on_duty"]),
        **counts,
    }
    if "target" in pool.spec:
        asked = len(waits) + counts["balked"] + counts["reneged"]
        own["within_target"] = ratio(sum(wait <= pool.spec["target"] for wait in waits), asked)
    metrics = {f"{name}.{key}": value for key, value in own.items()}
    return metrics | tally(totals, f"{name}.wait") | level(totals, f"{name}.queue", f"{name}.queue")


def measure(simulation: Simulation) -> Metrics:
    totals, model = simulation.totals, simulation.model
    metrics: Metrics = {}
    for pool in simulation.pools.values():
        metrics |= of_resource(totals, pool)
    for name in model["flows"]:
        metrics |= tally(totals, f"{name}.time")
        metrics[f"{name}.present.mean"] = ratio(totals.areas[f"{name}.present"], totals.time)
        metrics[f"{name}.inside"] = simulation.levels()[f"{name}.present"]
        for count in ("arrived", "completed", "balked", "reneged"):
            metrics[f"{name}.{count}"] = totals.counts[f"{name}.{count}"]
    for name in model["stocks"]:
        metrics |= tally(totals, f"{name}.wait") | level(totals, name, f"{name}.level")
        metrics |= level(totals, f"{name}.queue", f"{name}.queue")
        metrics[f"{name}.level.final"] = simulation.values[name]
        metrics[f"{name}.empty"] = ratio(totals.areas[f"{name}.empty"], totals.time)
        for shown, count in (("put", "put"), ("taken", "take"), ("reneged", "reneged")):
            metrics[f"{name}.{shown}"] = totals.counts[f"{name}.{count}"]
    for name in model["variables"]:
        metrics |= level(totals, name, name) | {f"{name}.final": simulation.values[name]}
    return metrics


def simulate(model: Spec, variant: int = 0) -> Metrics | None:
    """The metrics, or None if the model has no duration and somebody never leaves."""
    simulation = Simulation(model, variant)
    run = simulation.model["run"]
    if run.get("warmup"):
        simulation.run(Fraction(run["warmup"]))
        simulation.totals = Totals()
    if "duration" in run:
        simulation.run(simulation.now + Fraction(run["duration"]))
        return measure(simulation)
    simulation.run(HORIZON, drain=True)
    return measure(simulation) if simulation.drained() else None
