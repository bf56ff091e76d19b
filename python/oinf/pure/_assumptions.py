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


def two_sided_limits(problem: Problem) -> tuple[Floats, Floats, Floats, float]:
    """The limited rows of C, the magnitudes of their limits, and epsilon (1 if unforced)."""
    if sizes_of(problem)[3]:
        raise InvalidProblemError(
            "the paper's bounds take no disturbance; oinf.power_series_bound does"
        )
    lower, upper = -problem.lower, problem.upper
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
