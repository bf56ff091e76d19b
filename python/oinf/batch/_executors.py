"""Keeps a bounded number of tasks in flight on an executor."""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, wait
from contextlib import contextmanager
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

Task = TypeVar("Task")
Value = TypeVar("Value")

_TASKS_PER_WORKER = 2  # One to run, and one to follow it at once.
_LEAST_IN_FLIGHT = 8  # A cluster that scales with its queue needs a queue to start with.
_UNKNOWN_WORKERS = 16  # Assumed of an executor that does not tell.
_POLL_SECONDS = 0.2  # On Windows, Ctrl-C cannot end a wait that has no limit.
_RECOUNT_SECONDS = 5  # A cluster can grow or shrink.
_DASK_GRACE_SECONDS = 0.5  # For quick tasks to finish before the rest are cancelled.


def distribute(
    executor: Executor,
    tasks: Iterable[Task],
    submit: Callable[[Task], Future[Value]],
    receive: Callable[[Task, Value], None],
) -> None:
    """Submits each task, and receives the values as they come. Any exception cancels the rest."""
    with _ctrl_c_noted(executor) as raise_if_pressed:
        _distribute(executor, tasks, submit, receive, raise_if_pressed)


@contextmanager
def _ctrl_c_noted(executor: Executor) -> Iterator[Callable[[], None]]:
    """With Dask, makes the first Ctrl-C wait for the function that is yielded.

    Dask's futures have destructors, and Python drops a KeyboardInterrupt that is raised in one.
    """
    pressed = False

    def note(*_: object) -> None:
        nonlocal pressed
        pressed = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    def raise_if_pressed() -> None:
        if pressed:
            raise KeyboardInterrupt

    noting = (
        _dask_client(executor) is not None
        and threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    try:
        if noting:
            signal.signal(signal.SIGINT, note)
        yield raise_if_pressed
    finally:
        if noting:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    raise_if_pressed()


def _distribute(
    executor: Executor,
    tasks: Iterable[Task],
    submit: Callable[[Task], Future[Value]],
    receive: Callable[[Task, Value], None],
    raise_if_pressed: Callable[[], None],
) -> None:
    pending: dict[Future[Value], Task] = {}
    finished: SimpleQueue[Future[Value]] = SimpleQueue()  # Unlike `wait`, Ctrl-C cannot damage it.

    def collect(leave: int) -> None:
        while len(pending) > leave:
            raise_if_pressed()
            try:
                future = finished.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
            receive(pending.pop(future), future.result())

    window, counted = most_in_flight(executor), time.monotonic()
    try:
        for task in tasks:
            if time.monotonic() > counted + _RECOUNT_SECONDS:
                window, counted = most_in_flight(executor), time.monotonic()
            collect(window - 1)
            future = submit(task)
            pending[future] = task
            future.add_done_callback(finished.put)
        collect(0)
    finally:
        _cancel(executor, list(pending), window // _TASKS_PER_WORKER)
        # A cluster keeps a task for as long as its future lives, here through a traceback.
        pending.clear()
        while not finished.empty():
            finished.get()


def most_in_flight(executor: Executor) -> int:
    return max(_LEAST_IN_FLIGHT, _TASKS_PER_WORKER * _workers(executor))


def _dask_client(executor: Executor) -> Any:
    client = getattr(executor, "_client", None)
    return client if hasattr(client, "nthreads") else None


def _workers(executor: Executor) -> int:
    """How many tasks it runs at once. `Executor` has no public way to ask."""
    if (client := _dask_client(executor)) is not None:
        return int(sum(client.nthreads().values()))
    count = getattr(executor, "_max_workers", None)
    return count if isinstance(count, int) else _UNKNOWN_WORKERS


def _cancel(executor: Executor, oldest_first: list[Future[Value]], running: int) -> None:
    if oldest_first and _dask_client(executor) is not None:
        # Dask logs a traceback for each task that is cancelled just as it finishes. So quick tasks
        # get the time to finish, and those that are running, which nothing can stop, are left.
        wait(oldest_first, _DASK_GRACE_SECONDS)
        oldest_first = [future for future in oldest_first if not future.done()][running:]
    for future in reversed(oldest_first):
        future.cancel()
