"""The batch calls."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from .._base import arrays
from .._base.arrays import ArrayLike, Floats
from .._base.errors import InvalidProblemError
from .._bounds import lyapunov, power_series
from .._problems.problem import Problem, sizes_of
from ._problems import Problems, Stack, common_length, matrix_stack, part, square_stack
from ._runner import Job, Result, run


@dataclass(frozen=True)
class _Listed:
    """Problems of any sizes."""

    problems: list[Problem]

    def __len__(self) -> int:
        return len(self.problems)

    def __getitem__(self, which: slice) -> _Listed:
        return _Listed(self.problems[which])

    def _for_core(self) -> list[Problem]:
        return self.problems

    def _bytes_each(self) -> int:
        return 1000


@dataclass(frozen=True)
class _Equations:
    A: Stack
    Q: Stack
    count: int

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, which: slice) -> _Equations:
        return _Equations(part(self.A, which), part(self.Q, which), len(range(self.count)[which]))

    def _for_core(self) -> tuple[Floats, Floats]:
        return arrays.dense(self.A), arrays.dense(self.Q)

    def _bytes_each(self) -> int:
        return int(16 * self.A.shape[1] ** 2)


def _work(problems: Problems | Iterable[Problem]) -> Problems | _Listed:
    if isinstance(problems, Problems):
        return problems
    if not isinstance(problems, Iterable):
        raise TypeError(
            "problems must be an oinf.batch.Problems or a list of oinf.Problem, "
            f"not {type(problems).__name__}"
        )
    listed = list(problems)
    for problem in listed:
        sizes_of(problem)
    return _Listed(listed)


def admissibility_index(
    problems: Problems | Iterable[Problem],
    threads: int | None = None,
    *,
    tol: float = 1e-9,
    max_steps: int = 100_000,
    progress: bool = False,
    executor: Executor | None = None,
    chunk_size: int | None = None,
) -> Result:
    """t* for each system, as `oinf.admissibility_index` gives it."""
    job = Job("batch_index", (tol, max_steps))
    return run(job, _work(problems), threads, progress, executor, chunk_size)


def power_series_bound(
    problems: Problems | Iterable[Problem],
    threads: int | None = None,
    *,
    method: str = "cayley-hamilton",
    max_steps: int = power_series.MAX_STEPS,
    progress: bool = False,
    executor: Executor | None = None,
    chunk_size: int | None = None,
) -> Result:
    """The horizon of `oinf.power_series_bound` for each system."""
    job = Job("batch_power_series", (power_series.method_code(method), max_steps))
    return run(job, _work(problems), threads, progress, executor, chunk_size)


def lyapunov_bound(
    problems: Problems | Iterable[Problem],
    threads: int | None = None,
    *,
    method: str = "scaled",
    Q: ArrayLike | None = None,
    enclosure: str | ArrayLike = "auto",
    progress: bool = False,
    executor: Executor | None = None,
    chunk_size: int | None = None,
) -> Result:
    """The horizon of `oinf.lyapunov_bound` for each system.

    Q and an array for ``enclosure`` are shared by all systems. ``enclosure="vertices"`` takes only
    the closed form, which needs a single, two-sided output. With ``method="spectral"`` the values
    are not bounds.
    """
    work = _work(problems)
    sizes = {work._sizes} if isinstance(work, Problems) else set(map(sizes_of, work.problems))
    options = [lyapunov.core_options(size, method, Q, enclosure) for size in sizes]
    if (
        isinstance(enclosure, str)
        and enclosure == "vertices"
        and any(q > 1 for _, q, _, _ in sizes)
    ):
        raise InvalidProblemError(
            'in a batch, enclosure="vertices" needs a single output; use "auto", or '
            "call oinf.lyapunov_bound on each problem"
        )
    chosen = options[0] if options else lyapunov.core_options((1, 1, 0, 0), method, None, "auto")
    return run(Job("batch_lyapunov_bound", chosen), work, threads, progress, executor, chunk_size)


def solve_lyapunov(
    A: ArrayLike,
    Q: ArrayLike | None = None,
    threads: int | None = None,
    *,
    progress: bool = False,
    executor: Executor | None = None,
    chunk_size: int | None = None,
) -> Result:
    """The P with ``A' P A - P = -Q`` for each stable A. The values have shape (systems, n, n).

    Q is symmetric, and the identity by default; one that is not gets the status INVALID_OPTION.
    Each P is checked to have ``|A' P A - P + Q| <= 1e-13 |P| (1 + |A|^2)``.
    """
    dynamics = square_stack("A", A)
    n = dynamics.shape[1]
    weights = np.eye(n)[None] if Q is None else matrix_stack("Q", Q, n, n)
    work = _Equations(dynamics, weights, common_length({"A": dynamics, "Q": weights}))
    job = Job("batch_solve_lyapunov", shape=(n, n))
    return run(job, work, threads, progress, executor, chunk_size)
