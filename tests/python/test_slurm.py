"""The manual's use of dask-jobqueue. A mock `sbatch` runs each job here, and all listen on 127.0.0.1 only."""

import os
import re
from pathlib import Path

import pytest
import saltus

PAGE = Path(__file__).resolve().parents[2] / "docs/how-to/cluster.md"
LOOPBACK = """
import dask, dask_jobqueue
dask.config.set({
    "jobqueue.slurm.scheduler-options": {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "dashboard": False},
    "jobqueue.slurm.worker-extra-args": [
        "--host", "127.0.0.1", "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    ],
})
"""
# Only the first job gets a node. The others stay pending, as on a busy machine.
SBATCH = """#!/bin/bash
cat "$1" >> submitted
if mkdir node 2> /dev/null; then
  sed 's/^[^#]* -m distributed/exec &/' "$1" > node/job
  bash node/job > node/log 2>&1 < /dev/null &
  echo $! > node/pid
  echo "Submitted batch job 1"
else
  echo "Submitted batch job 2"
fi
"""
SCANCEL = """#!/bin/bash
[ "$1" != 1 ] || kill "$(cat node/pid)"
"""


@pytest.mark.filterwarnings("ignore::saltus.ModelWarning")
def test_the_manuals_cluster_submits_jobs_and_runs_on_the_first_to_start(python, tmp_path):
    for name, script in (("sbatch", SBATCH), ("scancel", SCANCEL)):
        Path(name).write_text(script)
        Path(name).chmod(0o755)
    blocks = re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.S)
    (code,) = (block for block in blocks if "SLURMCluster(" in block)
    path = {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}", "COLUMNS": "120"}
    done = python("-c", LOOPBACK + code, more_environment=path)
    assert Path("submitted").read_text().count("#SBATCH --cpus-per-task=16") == 4
    assert done.stdout == f"{saltus.run(saltus.example('bank'), replications=1000)}\n"
