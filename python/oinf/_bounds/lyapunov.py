"""Method 2: the bound on t* from level sets of a Lyapunov function."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import _core
from .._base import arrays
from .._base.arrays import ArrayLike, Floats
from .._base.errors import InvalidProblemError, NumericalError
from .._geometry.polyhedron import Polyhedron
from .._problems.problem import Problem, sizes_of

# In the order of the core's enumerations.
METHODS = ("scaled", "theorem", "spectral")
ENCLOSURES = ("auto", "vertices", "template", "ellipsoid", "given")

_NOTHING: Floats = np.zeros(0)


@dataclass(frozen=True, slots=True, eq=False)
class LyapunovBound:
    """A bound on t* from ``V(z) = z' P z``, where z is x less its steady state.

    Attributes
    ----------
    horizon : int
        ``floor(log(r1 / r2) / log(sigma))``.
    guaranteed : bool
        False for ``method="spectral"``, whose value can be below t*.
    P : ndarray
        In the problem's own coordinates.
    r1 : float
        The limits hold wherever ``V <= r1``.
    r2 : float
        ``V <= r2`` all over the admissible set.
    sigma : float
        V shrinks by this factor at each step.
    method : str
    enclosure : str
        What gave r2: "vertices", "template", "ellipsoid" or "given".
    """

    __module__ = "oinf"

    horizon: int
    guaranteed: bool
    P: Floats
    r1: float
    r2: float
    sigma: float
    method: str
    enclosure: str


def _weight(Q: ArrayLike | None, n: int) -> Floats:
    """A checked Q, or an empty array for the default."""
    if Q is None:
        return _NOTHING
    matrix = arrays.symmetric("Q", arrays.finite("Q", arrays.matrix("Q", Q, n, n)), "Q")
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        raise InvalidProblemError(
            "Q is not positive definite; add a small multiple of the identity"
        ) from None
    return matrix


def core_options(
    sizes: tuple[int, int, int, int], method: str, Q: ArrayLike | None, enclosure: str | ArrayLike
) -> tuple[int, int, Floats, Floats]:
    """The options of `lyapunov_bound`, checked against a problem's sizes."""
    n, _, m, _ = sizes
    rate = METHODS.index(arrays.choice("method", method, METHODS))
    if enclosure is None or isinstance(enclosure, str):
        kind, points = arrays.choice("enclosure", enclosure, ENCLOSURES[:-1]), _NOTHING
    else:
        kind = "given"
        points = arrays.finite("enclosure", arrays.matrix("enclosure", enclosure, "points", n + m))
    return rate, ENCLOSURES.index(kind), _weight(Q, n), points


def _vertices(H: Floats, h: Floats) -> Floats:
    return Polyhedron(H, h).vertices()


def lyapunov_bound(
    problem: Problem,
    method: str = "scaled",
    Q: ArrayLike | None = None,
    enclosure: str | ArrayLike = "auto",
) -> LyapunovBound:
    """An upper bound on t*: the steps that V needs to fall from r2 to r1.

    Parameters
    ----------
    problem : Problem
    method : {"scaled", "theorem", "spectral"}
        "scaled" solves for P with A / r for several r, and keeps the best. "theorem" is the theorem
        of Ossareh and Kolmanovsky. "spectral" is their Algorithm 2 or 4 as printed: it is **not a
        bound** unless A is normal, and is here to reproduce the paper.
    Q : (n, n) array_like, optional
        Symmetric and positive definite. The default is the identity for "theorem" and "spectral",
        and follows the outputs for "scaled", which makes that bound independent of units.
    enclosure : {"auto", "vertices", "template", "ellipsoid"} or array_like
        How r2 is found: over the vertices of O_(n-1), over a box fitted by LPs, or with no LP.
        "auto" takes the vertices where they have a closed form, and else the better of the others.
        An array has the vertices of a superset of the admissible set, one x or (x, u) in each
        row, in absolute coordinates. The bound is then only as true as that inclusion.

    Raises
    ------
    BoundUnavailableError
        If one-sided limits leave an output unbounded on the set.
    StepLimitError
        If ``enclosure="vertices"`` meets too many vertices.
    NumericalError
        If P is too ill-conditioned for its decay to be shown.
    """
    options = core_options(sizes_of(problem), method, Q, enclosure)
    horizon, P, r1, r2, sigma, used = _core.lyapunov_bound(problem, *options, _vertices)
    return LyapunovBound(
        int(horizon), method != "spectral", P, r1, r2, sigma, method, ENCLOSURES[used]
    )


def search_lyapunov_weight(
    problem: Problem,
    method: str = "theorem",
    enclosure: str | ArrayLike = "auto",
    max_evaluations: int = 1000,
) -> Floats:
    """The Q with the smallest `lyapunov_bound` that a local search from the identity finds.

    This is the paper's search: it minimises the bound before rounding, over the Cholesky factor of
    Q, with the Nelder-Mead method of `scipy.optimize`. The result is never worse than the identity.
    ``method`` and ``enclosure`` are those of `lyapunov_bound`, which is called up to about
    ``max_evaluations`` times.
    """
    from scipy.optimize import minimize

    n = sizes_of(problem)[0]
    budget = arrays.count("max_evaluations", max_evaluations, 1)
    triangle = np.tril_indices(n)

    def weight_from(entries: Floats) -> Floats:
        factor = np.zeros((n, n))
        factor[triangle] = entries
        return factor @ factor.T

    def steps(Q: Floats) -> float:
        bound = lyapunov_bound(problem, method, Q, enclosure)
        if 0 < bound.sigma < 1 - 1e-12 and bound.r1 < bound.r2:
            return float(np.log(bound.r1 / bound.r2) / np.log(bound.sigma))
        return float(bound.horizon)

    def cost(entries: Floats) -> float:
        try:
            return steps(weight_from(entries))
        except (InvalidProblemError, NumericalError):  # Q is singular, or nearly so.
            return np.inf

    start = np.eye(n)[triangle]
    baseline = steps(np.eye(n))
    if len(start) >= budget:
        return np.eye(n)
    simplex = np.vstack([start, start + 0.2 * np.eye(len(start))])
    best = minimize(
        cost, start, method="Nelder-Mead", options={"maxfev": budget, "initial_simplex": simplex}
    )
    return weight_from(best.x) if best.fun < baseline else np.eye(n)
