"""Algorithms 2 and 4 of Ossareh and Kolmanovsky."""

from __future__ import annotations

import numpy as np

from .._base import arrays
from .._base.arrays import ArrayLike, Floats
from .._base.errors import (
    BoundUnavailableError,
    NumericalError,
    OinfError,
)
from .._bounds.lyapunov import LyapunovBound, _weight
from .._problems.problem import Problem
from ._assumptions import stable_eigenvalues, two_sided_limits
from ._precise import product
from .tolerances import BOUND_ERROR

_TOO_INEXACT = "doubles cannot give the paper's Lyapunov bound here; use oinf.lyapunov_bound"


def lyapunov_bound(
    problem: Problem, method: str = "theorem", Q: ArrayLike | None = None
) -> LyapunovBound:
    """Algorithm 2, or Algorithm 4 with a constant input.

    ``method="theorem"`` takes sigma from the paper's theorem. ``"spectral"`` takes it from the
    algorithms as printed, and can give a value below t*.
    """
    from scipy.spatial import QhullError

    arrays.choice("method", method, ("theorem", "spectral"))
    limits = two_sided_limits(problem)
    n = len(problem.A)
    weight = np.eye(n) if Q is None else _weight(Q, n)
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            return _lyapunov_bound(problem, method, weight, *limits)
    except OinfError:
        raise
    except (ValueError, ArithmeticError, QhullError, np.linalg.LinAlgError) as error:
        cause = str(error).strip().partition("\n")[0]
        raise NumericalError(f"{_TOO_INEXACT} ({cause})") from None


def _lyapunov_bound(
    problem: Problem,
    method: str,
    Q: Floats,
    C: Floats,
    lower: Floats,
    upper: Floats,
    epsilon: float,
) -> LyapunovBound:
    A = problem.A
    sigma = np.abs(stable_eigenvalues(A)).max() ** 2
    z = _vertices(problem, C, lower, upper)
    P, decrease = _solve_lyapunov(A, Q)
    if method == "theorem":
        sigma = 1 - decrease / np.linalg.eigvalsh(P)[-1]
    if not sigma < 1:
        raise NumericalError(f"{_TOO_INEXACT} (sigma rounds to 1)")

    widths = np.sum(np.linalg.solve(np.linalg.cholesky(P), C.T) ** 2, axis=0)
    r1 = 1 / np.max(widths / (epsilon * np.minimum(lower, upper)) ** 2)
    r2 = np.max(np.sum(z @ P * z, axis=1))
    horizon = int(np.floor(np.log(r1 / r2) / np.log(sigma))) if sigma > 0 and r1 < r2 else 0
    return LyapunovBound(horizon, method == "theorem", P, r1, r2, sigma, method, "vertices")


def _solve_lyapunov(A: Floats, Q: Floats) -> tuple[Floats, float]:
    """P, and the least eigenvalue of ``P - A' P A`` for that very P."""
    from scipy.linalg import schur

    # SciPy's solver would warn of poor conditioning, which is judged here by the residual.
    T, U = schur(A, output="complex")
    X, right = np.zeros_like(T), U.conj().T @ Q @ U
    for j in range(len(A)):
        known = right[:, j] + T.conj().T @ (X[:, :j] @ T[:j, j])
        X[:, j] = np.linalg.solve(np.eye(len(A)) - T[j, j] * T.conj().T, known)
    P = (U @ X @ U.conj().T).real
    P = (P + P.T) / 2
    high, low = product(P, 0 * P, A)
    high, low = product(high.T, low.T, A)
    decrease = float(np.linalg.eigvalsh((P - high) - low)[0])
    if not decrease > 0:  # Sigma comes from this decrease, so any positive one gives a bound.
        raise NumericalError(f"{_TOO_INEXACT} (P does not solve its equation)")
    return P, decrease


def _vertices(problem: Problem, C: Floats, lower: Floats, upper: Floats) -> Floats:
    """The vertices of O_(n-1) in z = x - x_steady, by Qhull."""
    from scipy.linalg import orth
    from scipy.spatial import HalfspaceIntersection

    A, B, D, n = problem.A, problem.B, problem.D, len(problem.A)
    rows = np.vstack([C @ np.linalg.matrix_power(A, t) for t in range(n)])
    if not len(rows) or np.linalg.matrix_rank(rows) < n:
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
    points = np.linalg.solve(R, hull.intersections.T)
    if not (np.abs((H @ points).max(axis=0) - 1) <= BOUND_ERROR).all():
        raise NumericalError(f"{_TOO_INEXACT} (a vertex misses the boundary)")
    return np.asarray(points.T[:, :n])
