"""Which of a Dask cluster's workers an executor's tasks may run on, by the rules of Dask's scheduler."""

import contextlib
import importlib
from collections.abc import Mapping
from typing import Any


def restrictions_of(executor: Any) -> dict[str, Any]:
    """Those of `get_executor`, and of any `dask.annotate` around the call."""
    given = {**importlib.import_module("dask").get_annotations(), **executor._kwargs}
    if given.get("allow_other_workers"):
        return {}
    return {key: given[key] for key in ("workers", "resources") if given.get(key) and not callable(given[key])}


def usable_threads(client: Any, restrictions: Mapping[str, Any]) -> dict[str, int]:
    """How many such tasks each worker can run at once, by its address. Those that can run none are left out."""
    if not restrictions:
        return dict(client.nthreads())
    # Some versions of `Client.scheduler_info` list only five workers.
    workers = client.sync(client.scheduler.identity)["workers"]
    named = _names_and_addresses(restrictions.get("workers", []))
    threads = {}
    for address, worker in workers.items():
        if named and not named & {address, worker["name"], worker["host"]}:
            continue
        needs = restrictions.get("resources", {}).items()
        limits = [int(worker["resources"].get(name, 0) / amount) for name, amount in needs if amount > 0]
        threads[address] = min([worker["nthreads"], *limits])
    return {address: count for address, count in threads.items() if count > 0}


def _names_and_addresses(workers: Any) -> set[object]:
    """Each is a worker's name, its host, or its address, which may lack the scheme or name the host."""
    named = set(workers) if isinstance(workers, list | tuple | set) else {workers}
    for worker in list(named):
        if isinstance(worker, str) and ":" in worker:
            with contextlib.suppress(ValueError, OSError):
                named.add(importlib.import_module("distributed.comm").resolve_address(worker))
    return named
