"""Picks the carrier that makes the most of an executor."""

import sys
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor

from saltus._cluster import Cluster, LocalCluster
from saltus._request import HasExecutor


def cluster_for(executor: Executor | HasExecutor, parcel: bytes) -> Cluster:
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor()
    if not isinstance(executor, Executor):
        raise TypeError(f"executor is a concurrent.futures.Executor or a Dask client, not {type(executor).__name__}")
    if isinstance(executor, ThreadPoolExecutor | ProcessPoolExecutor):
        return LocalCluster(executor, parcel)
    dask_executors = sys.modules.get("distributed.cfexecutor")
    if dask_executors is not None and isinstance(executor, dask_executors.ClientExecutor):
        from saltus._dask import DaskCluster

        return DaskCluster(executor, parcel)
    return Cluster(executor, parcel)
