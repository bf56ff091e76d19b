"""Timing and tables."""

from __future__ import annotations

import argparse
import ctypes
import platform
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean, median
from time import perf_counter
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

import oinf
import plants

T = TypeVar("T")


def timed(job: Callable[[], T], seconds: float = 0.3) -> tuple[float, T]:
    """The median time of one call, and its answer. A slow job runs once, with no warm-up."""
    start = perf_counter()
    answer = job()
    first = perf_counter() - start
    if first > 3 * seconds:
        return first, answer
    calls = max(1, int(seconds / 50 / first))
    rounds: list[float] = []
    while len(rounds) < 3 or perf_counter() - start < seconds:
        before = perf_counter()
        for _ in range(calls):
            job()
        rounds.append((perf_counter() - before) / calls)
    return median(rounds), answer


def in_turns(*jobs: Callable[[], Any]) -> tuple[list[float], list[Any]]:
    """Each job's median time over five turns, and its answer. Very slow jobs get fewer turns.

    Taking turns keeps a change in the machine's speed from favouring one job.
    """
    turns: list[list[tuple[float, Any]]] = []
    start = perf_counter()
    while len(turns) < 5 and (len(turns) % 2 == 0 or perf_counter() - start < 15):
        turns.append([timed(job, 0.06) for job in jobs])
    times = [median(turn[at][0] for turn in turns) for at in range(len(jobs))]
    return times, [answer for _, answer in turns[0]]


def peak_memory(job: Callable[[], T]) -> tuple[int, T]:
    """The resident bytes that one call adds at its peak, and its answer. Linux only."""

    def kilobytes(field: str) -> int:
        return int(Path("/proc/self/status").read_text().partition(f"{field}:")[2].split()[0])

    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    before = kilobytes("VmRSS")
    # A new thread has no workspace standing from earlier calls.
    with ThreadPoolExecutor(1) as pool:
        answer = pool.submit(job).result()
        return 1024 * (kilobytes("VmHWM") - before), answer


def begin(description: str | None) -> argparse.ArgumentParser:
    """Holds BLAS to one thread and names the machine."""
    threadpool_limits(1)
    print(f"{oinf.build_info()}, Python {platform.python_version()}, {platform.machine()}\n")
    return argparse.ArgumentParser(description=description)


def chosen_plants(parser: argparse.ArgumentParser) -> dict[str, plants.Plant]:
    parser.add_argument("--cases", type=Path, help="a case file, in place of the built-in plants")
    parser.add_argument("--skip", nargs="*", default=[], help="plants to leave out, by name")
    options = parser.parse_args()
    chosen = plants.from_case_file(options.cases) if options.cases else plants.built_in()
    return {name: plant for name, plant in chosen.items() if name not in options.skip}


def duration(seconds: float) -> str:
    for unit, scale in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= scale:
            return f"{seconds / scale:.3g} {unit}"
    return f"{seconds * 1e9:.3g} ns"


def ratio(value: float) -> str:
    return f"{value:,.0f}×" if value >= 100 else f"{value:.3g}×"  # noqa: RUF001


def mean_ratio(values: Iterable[float]) -> str:
    listed = list(values)
    return ratio(geometric_mean(listed)) if listed else "none"


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    row(*cells)
    print("|" + "---|" * len(cells))
