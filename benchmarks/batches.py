"""Batches of random systems against NumPy, SciPy and HiGHS, from raw arrays to answer."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import LinAlgWarning, solve_discrete_lyapunov

import oinf
from measure import begin, duration, header, in_turns, mean_ratio, peak_memory, ratio, row
from oinf import batch
from peers import highs_index, numpy_power_series
from plants import Floats

SIZES = (4, 8)
Job = Callable[[Floats, Floats], Any]


def series(A: Floats, C: Floats, threads: int = 1) -> NDArray[Any]:
    return batch.power_series_bound(batch.Problems(A, C, -1, 1), threads).values


def lyapunov_solve(A: Floats, C: Floats, threads: int = 1) -> NDArray[Any]:
    return batch.solve_lyapunov(A, threads=threads).values


def index(A: Floats, C: Floats, threads: int = 1) -> NDArray[Any]:
    return batch.admissibility_index(batch.Problems(A, C, -1, 1), threads).values


def lyapunov_bound(A: Floats, C: Floats, threads: int = 1) -> NDArray[Any]:
    return batch.lyapunov_bound(batch.Problems(A, C, -1, 1), threads).values


def looped(one: Job) -> Job:
    return lambda A, C: np.array([one(a, c) for a, c in zip(A, C, strict=True)])


# Each job, with the systems that it is timed on.
JOBS: dict[str, tuple[Callable[..., NDArray[Any]], int]] = {
    "Method 1": (series, 100_000),
    "Lyapunov solve": (lyapunov_solve, 100_000),
    "exact t*": (index, 20_000),
    "Lyapunov bound": (lyapunov_bound, 2000),
}


def residuals(A: Floats, P: Floats) -> Floats:
    """``|A' P A - P + I|`` over ``|P| (1 + |A|^2)``."""
    left = A.swapaxes(1, 2) @ P @ A - P + np.eye(A.shape[1])
    sizes = [np.linalg.norm(M, 2, axis=(1, 2)) for M in (left, P, A)]
    return np.asarray(sizes[0] / sizes[1] / (1 + sizes[2] ** 2))


def against(
    job: str, name: str, peer: Job, count: int, systems: dict[int, tuple[Floats, Floats]]
) -> None:
    """A slow peer gets the first `count` systems, and then so does oinf."""
    ratios, cells, differing = [], [], 0
    for A, C in systems.values():
        A, C = A[:count], C[:count]
        (ours, theirs), (found, expected) = in_turns(
            partial(JOBS[job][0], A, C), partial(peer, A, C)
        )
        if job == "Lyapunov solve":
            assert residuals(A, found).max() <= 1e-13
            differing += int(
                (
                    np.abs(found - expected).max(axis=(1, 2))
                    > 1e-6 * np.abs(found).max(axis=(1, 2))
                ).sum()
            )
        else:
            assert found.min() >= 0
            differing += int((found != expected).sum())
        ratios.append(theirs / ours)
        cells.append(f"{duration(ours / count)}, {ratio(ratios[-1])}")
    row(job, name, *cells, mean_ratio(ratios), f"{differing} of {count * len(systems):,}")


def own_scalar_path(A: Floats, C: Floats) -> Callable[[], NDArray[Any]]:
    """A list of problems takes the scalar code in the same C++ loop. Making them is not timed."""
    problems = [oinf.Problem(a, c, -1, 1) for a, c in zip(A, C, strict=True)]
    checked = batch._calls._work(problems)
    job = batch._runner.Job("batch_power_series", (False, 10_000_000))
    return lambda: job.solve(checked, 1).values


def compare(systems: dict[int, tuple[Floats, Floats]]) -> None:
    header(
        "Job",
        "Against",
        *(f"n = {n}: each, ratio" for n in SIZES),
        "Geometric mean",
        "Answers that differ",
    )
    against("Method 1", "vectorised NumPy", lambda A, C: numpy_power_series(A), 100_000, systems)
    pure = looped(lambda a, c: oinf.pure.power_series_bound(oinf.Problem(a, c, -1, 1)).horizon)
    against("Method 1", "`oinf.pure`", pure, 10_000, systems)
    prepared = {n: own_scalar_path(A[:20_000], C[:20_000]) for n, (A, C) in systems.items()}
    against("Method 1", "our scalar path", lambda A, C: prepared[A.shape[1]](), 20_000, systems)
    scipy = looped(lambda a, c: solve_discrete_lyapunov(a.T, np.eye(len(a))))
    against("Lyapunov solve", "SciPy", scipy, 10_000, systems)
    highs = looped(lambda a, c: highs_index({"A": a, "C": c, "lower": -1, "upper": 1}))
    against("exact t*", "HiGHS", highs, 1000, systems)


def scale(systems: dict[int, tuple[Floats, Floats]]) -> None:
    header(
        "Job", "Systems", "Two threads", "Ten times the systems", "Working memory, before and after"
    )
    for name, (job, count) in JOBS.items():
        gains, costs, memory = [], [], np.zeros(2)
        for A, C in systems.values():
            A, C = A[:count], C[:count]
            many = np.tile(A, (10, 1, 1)), np.tile(C, (10, 1, 1))
            (small, large, shared), _ = in_turns(
                partial(job, A, C), partial(job, *many), partial(job, *many, 2)
            )
            gains.append(large / shared)
            costs.append(large / small)
            for at, arrays in enumerate(((A, C), many)):
                used, values = peak_memory(partial(job, *arrays))
                memory[at] = max(memory[at], used - values.nbytes - len(values))
        row(
            name,
            f"{count:,}",
            mean_ratio(gains),
            mean_ratio(costs),
            " and ".join(f"{m / 2**20:.1f} MiB" for m in memory),
        )


def main() -> None:
    begin(__doc__).parse_args()
    warnings.simplefilter("ignore", LinAlgWarning)  # The table counts the answers that differ.
    systems = {n: batch.random_systems(100_000, n, seed=n)[::2] for n in SIZES}
    compare(systems)
    print()
    scale(systems)


if __name__ == "__main__":
    main()
