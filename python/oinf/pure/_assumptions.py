"""What the paper's bounds ask of a problem."""

from __future__ import annotations

import numpy as np

from .._base.arrays import Floats
from .._base.errors import (
    BoundUnavailableError,
    InvalidProblemError,
    UnstableSystemError,
)
from .._problems.problem import Problem, sizes_of
from ._rows import moved


def two_sided_limits(problem: Problem) -> tuple[Floats, Floats, Floats, float]:
    """The limited rows of C, their limits' distances from the equilibrium, and epsilon or 1."""
    if sizes_of(problem)[3]:
        raise InvalidProblemError(
            "the paper's bounds take no disturbance; oinf.power_series_bound does"
        )
    lower, upper = -problem.lower, problem.upper
    if problem.equilibrium is not None:
        C = problem.C if problem.D is None else np.hstack([problem.C, problem.D])
        lower = moved(-C, lower, problem.equilibrium)[0]
        upper = moved(C, upper, problem.equilibrium)[0]
    limited = np.isfinite(upper)
    if (limited != np.isfinite(lower)).any():
        raise BoundUnavailableError(
            "the paper's bounds need both limits of each output; oinf's own take one-sided limits"
        )
    epsilon = 1.0 if problem.B is None else problem.epsilon
    return problem.C[limited], lower[limited], upper[limited], epsilon


def stable_eigenvalues(A: Floats) -> np.ndarray:
    values = np.linalg.eigvals(A)
    if np.abs(values).max() >= 1:
        raise UnstableSystemError("the paper's bounds need all of A to be stable")
    return values
