import multiprocessing
import os
import signal
from concurrent.futures import Executor, ProcessPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster

from oinf import batch
from support import random_problem

A, _, C = batch.random_systems(4000, 4, seed=0)
PROBLEMS = batch.Problems(A, C, -1, 1)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_a_process_pool_after_threads_have_run(start):
    listed = [random_problem(seed, "forced and disturbed") for seed in range(9)]
    jobs = [
        (batch.power_series_bound, PROBLEMS),
        (batch.solve_lyapunov, A),
        (batch.admissibility_index, listed),
    ]
    expected = [call(work, threads=2) for call, work in jobs]
    with ProcessPoolExecutor(2, multiprocessing.get_context(start)) as pool:
        for (call, work), here in zip(jobs, expected, strict=True):
            there = call(work, threads=2, executor=pool, chunk_size=2048)
            np.testing.assert_array_equal(there.values, here.values)


def die_once(marker, job, *arguments):
    if not marker.exists():
        marker.touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return job(*arguments)


class Fatal(Executor):
    """Passes tasks on, and makes the tenth kill the first worker that runs it."""

    def __init__(self, executor, marker):
        self.executor, self.marker, self.count = executor, marker, 0

    def submit(self, job, *arguments):
        self.count += 1
        first = (die_once, self.marker, job) if self.count == 10 else (job,)
        return self.executor.submit(*first, *arguments)


def test_dask_loses_no_result_with_a_worker(tmp_path):
    local = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "local_directory": str(tmp_path),
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        Client(cluster) as client,
    ):
        executor = Fatal(client.get_executor(), tmp_path / "killed")
        found = batch.admissibility_index(PROBLEMS, executor=executor, chunk_size=100)
    assert executor.marker.exists()
    assert found.ok.all()
    np.testing.assert_array_equal(found.values, batch.admissibility_index(PROBLEMS).values)
