"""Algorithms 1 to 4 of Ossareh and Kolmanovsky."""

from __future__ import annotations

import numpy as np

from .._base import arrays
from .._base.arrays import ArrayLike, Floats
from .._base.errors import (
    BoundUnavailableError,
    InvalidProblemError,
    NumericalError,
    StepLimitError,
    UnstableSystemError,
)
from .._bounds.lyapunov import LyapunovBound
from .._bounds.power_series import MAX_STEPS, PowerSeriesBound
from .._problems.problem import Problem


def _limits(problem: Problem) -> tuple[Floats, Floats, Floats, float]:
    """The limited rows of C, the magnitudes of their limits, and epsilon (1 if unforced)."""
    if problem.disturbance is not None:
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


def _eigenvalues(A: Floats) -> np.ndarray:
    values = np.linalg.eigvals(A)
    if np.abs(values).max() >= 1:
        raise UnstableSystemError("the paper's bounds need all of A to be stable")
    return values


def power_series_bound(
    problem: Problem, method: str = "cayley-hamilton", max_steps: int = MAX_STEPS
) -> PowerSeriesBound:
    """Algorithm 1, or Algorithm 3 with a constant input, in plain doubles."""
    arrays.choice("method", method, ("cayley-hamilton",))
    _, lower, upper, epsilon = _limits(problem)
    gamma = max(np.max(upper / lower, initial=1), np.max(lower / upper, initial=1))
    c = np.poly(_eigenvalues(problem.A)).real[:0:-1]
    beta = -c
    for t in range(len(c), max_steps + 2):
        positive, negative = beta[beta > 0].sum(), -beta[beta < 0].sum()
        if (1 + gamma * (1 - epsilon)) * positive + (gamma + 1 - epsilon) * negative <= epsilon:
            return PowerSeriesBound(t - 1, beta)
        if not positive + negative < 1e100:
            raise NumericalError("the recurrence diverges in doubles; use oinf.power_series_bound")
        beta = np.concatenate([[0], beta[:-1]]) - c * beta[-1]
    raise StepLimitError(f"no answer within max_steps={max_steps}; raise max_steps")


def lyapunov_bound(
    problem: Problem, method: str = "theorem", Q: ArrayLike | None = None
) -> LyapunovBound:
    """Algorithm 2, or Algorithm 4 with a constant input.

    ``method="theorem"`` takes sigma from the paper's theorem. ``"spectral"`` takes it from the
    algorithms as printed, and can give a value below t*.
    """
    from scipy.linalg import solve_discrete_lyapunov

    arrays.choice("method", method, ("theorem", "spectral"))
    C, lower, upper, epsilon = _limits(problem)
    A = problem.A
    radius = np.abs(_eigenvalues(A)).max()
    weight = np.eye(len(A)) if Q is None else arrays.matrix("Q", Q, len(A), len(A))
    P = solve_discrete_lyapunov(A.T, weight)
    sigma = radius**2
    if method == "theorem":
        sigma = 1 - np.linalg.eigvalsh(weight)[0] / np.linalg.eigvalsh(P)[-1]

    r1 = 1 / np.max(
        np.diag(C @ np.linalg.solve(P, C.T)) / (epsilon * np.minimum(lower, upper)) ** 2
    )
    z = _vertices(problem, C, lower, upper)
    r2 = np.max(np.sum(z @ P * z, axis=1))
    horizon = int(np.floor(np.log(r1 / r2) / np.log(sigma))) if sigma > 0 and r1 < r2 else 0
    return LyapunovBound(horizon, method == "theorem", P, r1, r2, sigma, method, "vertices")


def _vertices(problem: Problem, C: Floats, lower: Floats, upper: Floats) -> Floats:
    """The vertices of O_(n-1) in z = x - x_steady, by Qhull."""
    from scipy.linalg import orth
    from scipy.spatial import HalfspaceIntersection

    A, B, D, n = problem.A, problem.B, problem.D, len(problem.A)
    rows = np.vstack([C @ np.linalg.matrix_power(A, t) for t in range(n)])
    if np.linalg.matrix_rank(rows) < n:
        raise BoundUnavailableError("the paper's Lyapunov bound needs an observable system")
    shares = np.ones(n)
    if B is not None and D is not None and problem.epsilon < 1:
        gain = orth(C @ np.linalg.solve(np.eye(n) - A, B) + D[np.isfinite(problem.upper)])
        rows = np.hstack([np.vstack([rows, np.zeros_like(C)]), np.tile(gain, (n + 1, 1))])
        shares = np.append(shares, 1 - problem.epsilon)
    H = np.vstack([rows / np.kron(shares, upper)[:, None], -rows / np.kron(shares, lower)[:, None]])
    if H.shape[1] == 1:
        return np.array([[1 / H.max()], [1 / H.min()]])
    white, R = np.linalg.qr(H)
    hull = HalfspaceIntersection(np.column_stack([white, -np.ones(len(H))]), np.zeros(H.shape[1]))
    return np.asarray(np.linalg.solve(R, hull.intersections.T).T[:, :n])
