"""Splits a batch into chunks, and runs them here or on an executor."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import arrays
from .._base.errors import InvalidProblemError
from .._core import Status
from ._executors import distribute, most_in_flight

_CHUNK_BYTES = 64 << 20  # Bounds the copy that input of another type or layout needs.
# Of a chunk that goes to an executor, for each thread that works on it. It should not be smaller:
# Dask keeps its last thousand messages of under a megabyte in a log.
_SENT_BYTES = 2 << 20
_MAX_THREADS = 1024


@dataclass(frozen=True, slots=True, eq=False)
class Result:
    """One value and one status for each system.

    Attributes
    ----------
    values : ndarray
        Where the status is not OK, an integer is -1 and a matrix is NaN.
    status : ndarray
        Codes of `Status`. To read the reason in full, make the single call on ``problems[i]``.
    """

    values: NDArray[Any]
    status: NDArray[np.uint8]

    @property
    def ok(self) -> NDArray[np.bool_]:
        """Which systems have an answer."""
        return np.asarray(self.status == Status.OK)

    def __len__(self) -> int:
        return len(self.status)

    def __repr__(self) -> str:
        counts = np.bincount(self.status)
        parts = [f"{count} {Status(code).name}" for code, count in enumerate(counts) if count]
        return f"<Result: {', '.join(parts) or 'no systems'}>"


class Work(Protocol):
    """Systems that can be sliced, pickled and handed to the core."""

    def __len__(self) -> int: ...
    def __getitem__(self, which: slice, /) -> Work: ...
    def _for_core(self) -> Any: ...
    def _bytes_each(self) -> int: ...


@dataclass(frozen=True)
class Job:
    """One of the core's batch functions, by name so that it pickles, and its options."""

    function: str
    options: tuple[Any, ...] = ()
    shape: tuple[int, ...] = ()  # Of one system's value, which is an integer if this is empty.

    def blank(self, count: int) -> Result:
        values = np.empty((count, *self.shape), np.float64 if self.shape else np.int64)
        return Result(values, np.full(count, Status.UNSOLVED, np.uint8))

    def fill(
        self, work: Work, threads: int, values: NDArray[Any], status: NDArray[np.uint8]
    ) -> None:
        getattr(_core, self.function)(work._for_core(), threads, values, status, *self.options)

    def solve(self, work: Work, threads: int) -> Result:
        result = self.blank(len(work))
        self.fill(work, threads, result.values, result.status)
        return result


def run(
    job: Job,
    work: Work,
    threads: int | None,
    progress: bool,
    executor: Executor | None,
    chunk_size: int | None,
) -> Result:
    if threads is None:
        threads = _cores() if executor is None else 1
    threads = min(arrays.count("threads", threads, 1), _MAX_THREADS)
    if executor is not None and not isinstance(executor, Executor):
        raise InvalidProblemError(
            f"executor is a {type(executor).__name__}, but must be a concurrent.futures.Executor; "
            "for Dask, pass client.get_executor()"
        )
    count = len(work)
    if chunk_size is None:
        chunk_size = _default_chunk_size(work, threads, progress, executor)
    size = arrays.count("chunk_size", chunk_size, 1)
    chunks = (slice(start, min(start + size, count)) for start in range(0, count, size))

    result = job.blank(count)
    if executor is not None or not count:
        job.solve(work[:0], 1)  # Checks the options.
    with _bar(count, progress) as advance:
        if executor is None:
            for chunk in chunks:
                job.fill(work[chunk], threads, result.values[chunk], result.status[chunk])
                advance(chunk.stop - chunk.start)
        else:

            def submit(chunk: slice) -> Future[Result]:
                return executor.submit(Job.solve, job, work[chunk], threads)

            def receive(chunk: slice, done: Result) -> None:
                result.values[chunk], result.status[chunk] = done.values, done.status
                advance(len(done))

            distribute(executor, chunks, submit, receive)
    return result


def _default_chunk_size(work: Work, threads: int, progress: bool, executor: Executor | None) -> int:
    most, pieces = max(1, _CHUNK_BYTES // work._bytes_each()), 100 if progress else 1
    if executor is not None:
        most = min(most, threads * max(1, _SENT_BYTES // work._bytes_each()))
        pieces = 4 * most_in_flight(executor)  # Enough to even out the workers' loads.
    return min(most, max(16 * threads, len(work) // pieces))


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def _bar(total: int, wanted: bool) -> Iterator[Callable[[int], object]]:
    if not wanted:
        yield lambda count: None
        return
    try:
        from tqdm.auto import tqdm
    except ImportError:
        raise ImportError("progress=True needs tqdm: pip install tqdm") from None
    with tqdm(total=total, unit=" systems", unit_scale=True) as bar:
        yield bar.update
