import multiprocessing
import os
import pickle
import threading
import tracemalloc
from concurrent.futures import (
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)

import numpy as np
import pytest
from distributed import Client, LocalCluster

from oinf import batch
from support import random_problem, run_python

A, _, C = batch.random_systems(4000, 4, seed=0)
PROBLEMS = batch.Problems(A, C, -1, 1)
STARTS = sorted({"fork", "spawn"} & set(multiprocessing.get_all_start_methods()))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("start", STARTS)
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
        os._exit(1)
    return job(*arguments)


class Fatal(Executor):
    """Passes tasks on, and makes the tenth kill the first worker that runs it."""

    def __init__(self, executor, marker):
        self.executor, self.marker, self.count = executor, marker, 0

    def submit(self, job, *arguments):
        self.count += 1
        first = (die_once, self.marker, job) if self.count == 10 else (job,)
        return self.executor.submit(*first, *arguments)


def local_cluster(folder, workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        local_directory=str(folder),
    )


def test_dask_loses_no_result_with_a_worker(tmp_path):
    with local_cluster(tmp_path, 2) as cluster, Client(cluster) as client:
        executor = Fatal(client.get_executor(), tmp_path / "killed")
        found = batch.admissibility_index(PROBLEMS, executor=executor, chunk_size=100)
    assert executor.marker.exists()
    assert found.ok.all()
    np.testing.assert_array_equal(found.values, batch.admissibility_index(PROBLEMS).values)


def test_ten_times_the_batch_through_dask_takes_no_more_memory(tmp_path):
    mapped = np.lib.format.open_memmap(tmp_path / "A.npy", "w+", float, (200_000, 12, 12))
    mapped[:, 0, 0] = np.linspace(0, 0.5, len(mapped))  # Dask would merge equal chunks.
    problems, peaks = batch.Problems(mapped, np.ones(12), -1, 1), []
    with local_cluster(tmp_path, 1) as cluster, Client(cluster) as client:
        for count in (20_000, 200_000):
            tracemalloc.start()  # The scheduler, which holds waiting chunks, is in this process.
            found = batch.power_series_bound(problems[:count], executor=client.get_executor())
            peaks.append(tracemalloc.get_traced_memory()[1] - found.values.nbytes - count)
            tracemalloc.stop()
            assert found.ok.all()
    assert peaks[1] < 1.5 * peaks[0] < mapped.nbytes / 4


class Stalled(Executor):
    """Runs nothing, and stops the caller from a thread once it has had time to submit more."""

    def __init__(self, workers, stop):
        self._max_workers, self.futures, self.bytes = workers, [], 0
        self.timer = threading.Timer(0.2, stop, [self.futures])

    def submit(self, *task):
        self.bytes += len(pickle.dumps(task))
        self.futures.append(Future())
        if len(self.futures) == 2 * self._max_workers:
            self.timer.start()
        return self.futures[-1]


@pytest.mark.parametrize("workers", [4, 20])
@pytest.mark.parametrize("count", [10**6, 10**7])
def test_what_is_in_flight_depends_on_the_workers_alone(workers, count):
    executor = Stalled(workers, lambda futures: futures[3].set_exception(KeyboardInterrupt()))
    many = batch.Problems(np.broadcast_to(A[0], (count, 4, 4)), C[0], -1, 1)
    with pytest.raises(KeyboardInterrupt):
        batch.admissibility_index(many, executor=executor)
    assert len(executor.futures) == 2 * workers
    assert executor.bytes < 2 * workers * 2**21
    assert [at for at, future in enumerate(executor.futures) if not future.cancelled()] == [3]


def test_a_shutdown_that_cancels_the_chunks_ends_the_call():
    executor = Stalled(4, lambda futures: futures[-1].cancel())
    with pytest.raises(CancelledError):
        batch.admissibility_index(PROBLEMS, executor=executor)


def test_a_slow_chunk_does_not_hold_up_the_others():
    last_is_sent = threading.Event()

    class FirstIsLast(ThreadPoolExecutor):
        count = 0

        def submit(self, job, *arguments):
            self.count += 1
            if self.count == 40:
                last_is_sent.set()
            if self.count == 1:
                return super().submit(lambda: last_is_sent.wait(60) and job(*arguments))
            return super().submit(job, *arguments)

    with FirstIsLast(2) as pool:
        found = batch.power_series_bound(PROBLEMS, executor=pool, chunk_size=100)
    np.testing.assert_array_equal(found.values, batch.power_series_bound(PROBLEMS).values)


CTRL_C = """
import logging, signal, threading, time
import numpy as np
from distributed import Client
from oinf import batch

signal.signal(signal.SIGINT, signal.default_int_handler)
A, _, C = batch.random_systems(1000, 4, seed=0)
problems = batch.Problems(np.tile(A, (300, 1, 1)), C[0], -1, np.linspace(1, 2, 300_000))
logged = []
logging.getLogger("tornado.application").addFilter(logged.append)
local = dict(host="127.0.0.1", dashboard_address="127.0.0.1:0", local_directory={!r})
with Client(n_workers=1, threads_per_worker=2, **local) as client:
    for _ in range(2):
        threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
        try:
            batch.admissibility_index(problems, executor=client.get_executor(), chunk_size=100)
        except KeyboardInterrupt:
            print("stopped")
print(logged)
"""


def test_ctrl_c_leaves_dask_quiet(tmp_path):
    assert run_python(CTRL_C.format(str(tmp_path))).split() == ["stopped", "stopped", "[]"]


CTRL_C_IN_A_DESTRUCTOR = """
import signal, types
from concurrent.futures import ThreadPoolExecutor
from oinf import batch

class Presses:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)

class LikeDask(ThreadPoolExecutor):
    _client = types.SimpleNamespace(nthreads=lambda: {"worker": 1})
    count = 0

    def submit(self, *arguments):
        self.count += 1
        if self.count == 3:
            Presses()
        return super().submit(*arguments)

signal.signal(signal.SIGINT, signal.default_int_handler)
A, _, C = batch.random_systems(1000, 4, seed=0)
with LikeDask(1) as pool:
    try:
        batch.admissibility_index(batch.Problems(A, C, -1, 1), executor=pool, chunk_size=10)
    except KeyboardInterrupt:
        print(pool.count < 100, signal.getsignal(signal.SIGINT) is signal.default_int_handler)
"""


def test_ctrl_c_is_not_lost_in_a_destructor():
    assert run_python(CTRL_C_IN_A_DESTRUCTOR) == "True True"
