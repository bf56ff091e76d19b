"""Algorithms 1 and 3 of Ossareh and Kolmanovsky."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base import arrays
from .._base.arrays import Floats
from .._base.errors import (
    NumericalError,
    StepLimitError,
)
from .._bounds.power_series import MAX_STEPS, PowerSeriesBound
from .._problems.problem import Problem
from ._assumptions import stable_eigenvalues, two_sided_limits
from ._precise import DECIMAL_ZERO, Decimals, decimals, many_digits
from .tolerances import BOUND_ERROR

_MAX_DECIMAL_STATES = 64


def power_series_bound(
    problem: Problem, method: str = "cayley-hamilton", max_steps: int = MAX_STEPS
) -> PowerSeriesBound:
    """Algorithm 1, or Algorithm 3 with a constant input.

    It runs in doubles, and again in 80 digits if the coefficients grow enough to spoil them.
    """
    arrays.choice("method", method, ("cayley-hamilton",))
    max_steps = arrays.count("max_steps", max_steps)
    _, lower, upper, epsilon = two_sided_limits(problem)
    gamma = max(np.max(upper / lower, initial=1), np.max(lower / upper, initial=1))
    test = np.array([1 + gamma * (1 - epsilon), gamma + 1 - epsilon]) / epsilon
    c = np.poly(stable_eigenvalues(problem.A)).real[:0:-1]
    # An error in c reaches beta through two expansions, each as large as the largest beta.
    found = _expand(c, test, max_steps, np.sqrt(BOUND_ERROR / np.finfo(float).eps))
    if found is None:
        with many_digits():
            growth = np.sqrt(BOUND_ERROR / DECIMAL_ZERO)
            found = _expand(_characteristic(problem.A), decimals(test), max_steps, decimals(growth))
    if found is None:
        raise NumericalError("the recurrence diverges; use oinf.power_series_bound")
    return found


def _expand(c: Any, test: Any, max_steps: int, growth: Any) -> PowerSeriesBound | None:
    """The recurrence, in the arithmetic of its arguments, or None if beta passes `growth`."""
    beta, zero = -c, 0 * c[:1]
    for t in range(len(c), max_steps + 2):
        positive, negative = beta[beta > 0].sum(), -beta[beta < 0].sum()
        if test[0] * positive + test[1] * negative <= 1:
            return PowerSeriesBound(t - 1, np.asarray(beta, float))
        if not positive + negative < growth:
            return None
        beta = np.concatenate([zero, beta[:-1]]) - c * beta[-1]
    raise StepLimitError(f"no answer within max_steps={max_steps}; raise max_steps")


def _characteristic(A: Floats) -> Decimals:
    """The characteristic polynomial, constant first and without its leading 1 (Le Verrier)."""
    if len(A) > _MAX_DECIMAL_STATES:
        raise NumericalError(
            "the recurrence is too inexact in doubles; use oinf.power_series_bound"
        )
    matrix, identity = decimals(A), decimals(np.eye(len(A)))
    power, c = identity, []
    for k in range(1, len(A) + 1):
        power = matrix @ power
        c.append(-np.trace(power) / k)
        power = power + c[-1] * identity
    return np.array(c[::-1])
