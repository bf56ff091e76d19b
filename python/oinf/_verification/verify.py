"""An independent check of a set, with SciPy's HiGHS and none of the core's algorithms."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from .._base import arrays
from .._base.arrays import Floats
from .._base.errors import InvalidProblemError, NumericalError, StepLimitError
from .._geometry.polyhedron import Polyhedron
from .._problems.problem import Problem
from ..pure._rows import Rows, maximise

_MAX_STEPS = 5_000_000


@dataclass(frozen=True, slots=True, eq=False)
class Verification:
    """What `verify` found. It is true only if the set passed every check.

    Attributes
    ----------
    admissible : bool
        Every point meets the limits now and, with a constant input, in the steady state.
    invariant : bool
        No step leads out of the set, whatever the disturbance.
    maximal : bool
        The set is admissible and invariant, and no larger set is.
    counterexample : ndarray or None
        An x or (x, u) that shows the first failure.
    reason : str
        What the counterexample does.
    """

    __module__ = "oinf"

    admissible: bool
    invariant: bool
    maximal: bool
    counterexample: Floats | None
    reason: str

    def __bool__(self) -> bool:
        return self.maximal


def verify(problem: Problem, polyhedron: Polyhedron | Any, tol: float = 1e-6) -> Verification:
    """Checks whether a polyhedron is admissible, invariant and maximal for a problem.

    Parameters
    ----------
    problem : Problem
    polyhedron : Polyhedron, a pair (H, h), or an object with H and h, or A and b
        The set ``H x <= h``, in (x, u) if the problem has a constant input.
    tol : float
        How far a row may pass its limit, as a share of the limit.
    """
    rows, found, tol = Rows(problem), _polyhedron(polyhedron), arrays.tolerance(tol)
    if found.dimension != len(rows.A):
        raise InvalidProblemError(
            f"the set has {found.dimension} coordinates, but the problem has {len(rows.A)} "
            "(its states, then its constant inputs)"
        )
    rows.settled()
    H, h = found.H[found.h < np.inf], found.h[found.h < np.inf]
    limits = _stack(rows, 1)
    drift = 0 if rows.E is None else rows.worst(H[:, : rows.states] @ rows.E)
    checker = _Checker([(H, h), (H @ rows.A, h), _stack(rows, len(rows.A))], tol)

    inadmissible = next(checker.breaches(*limits, H, h), None)
    escape = next(checker.breaches(H @ rows.A, h - drift, H, h, np.abs(h)), None)
    if inadmissible:
        at, point = inadmissible
        when = "in the steady state" if at < len(limits[1]) - len(rows.side) else "at once"
        side = "upper" if rows.side[at % len(rows.side)] > 0 else "lower"
        output = rows.output[at % len(rows.side)]
        reason = f"this point of the set breaks the {side} limit of output {output} {when}"
        return Verification(False, escape is None, False, point, reason)
    if escape:
        return Verification(True, False, False, escape[1], "this point leaves the set in one step")
    missing = _missing_point(rows, H, h, checker)
    if missing is not None:
        reason = "this point keeps the limits for ever, but is not in the set"
        return Verification(True, True, False, missing, reason)
    return Verification(True, True, True, None, "this is the maximal admissible set")


def _polyhedron(given: Any) -> Polyhedron:
    if isinstance(given, tuple | list) and len(given) == 2:
        return Polyhedron(*given)
    for H, h in ("Hh", "Ab"):
        if hasattr(given, H) and hasattr(given, h):
            return Polyhedron(getattr(given, H), getattr(given, h))
    raise InvalidProblemError(
        f"polyhedron is a {type(given).__name__}; pass oinf.Polyhedron(H, h) for H x <= h"
    )


def _stack(rows: Rows, steps: int) -> tuple[Floats, Floats]:
    H, h = zip(rows.steady(), *islice(rows.steps(), steps), strict=True)
    return np.vstack(H), np.concatenate(h)


def _missing_point(rows: Rows, H: Floats, h: Floats, checker: _Checker) -> Floats | None:
    """Looks in ever later O_t for a point outside the set, until one stays admissible."""
    steps = len(rows.A)
    while breach := next(checker.breaches(H, h, *_stack(rows, steps)), None):
        failure = _first_failure(rows, breach[1], checker.tol / 10)
        if failure is None:
            return breach[1]
        steps = max(2 * steps, failure + 1)
        if steps > _MAX_STEPS // 50:
            raise StepLimitError(f"maximality is still undecided after {steps} steps")
    return None


def _first_failure(rows: Rows, point: Floats, tol: float) -> int | None:
    """The first step at which the point's outputs break a limit, or None once they settle."""
    n, settled = rows.states, rows.settled()
    steps = rows.steps()
    first = np.abs(rows.C[:, :n]).max(initial=0)
    for start in range(0, _MAX_STEPS, 256):
        H, h = (np.array(part) for part in zip(*islice(steps, 256), strict=True))
        outputs = H @ point
        broken = (outputs > h + tol * np.abs(h)).any(axis=1)
        if broken.any():
            return start + int(broken.argmax())
        faded = np.abs(H[:, :, :n]).max(initial=0) <= 1e-9 * first
        if faded and (np.ptp(outputs, axis=0) <= tol * settled).all():
            return None
    raise StepLimitError(f"the outputs have not settled after {_MAX_STEPS} steps")


class _Checker:
    """Solves LPs in coordinates where all the rows involved are well conditioned."""

    def __init__(self, sets: list[tuple[Floats, Floats]], tol: float) -> None:
        self.tol = tol
        rows = np.vstack([H[h != 0] / np.abs(h[h != 0, None]) for H, h in sets])
        scale = np.abs(rows).max(axis=0, initial=0)
        scale[scale <= 1e-15 * scale.max()] = max(scale.max(), 1e-300)
        rows = np.vstack([rows / scale, *(_unit(H[h == 0] / scale) for H, h in sets)])
        _, values, vectors = np.linalg.svd(np.vstack([rows, 0 * scale]), full_matrices=False)
        seen = values > 1e-12 * values[0]
        self.basis = vectors[seen].T / values[seen] / scale[:, None]
        if not seen.any():
            self.basis = np.zeros((len(scale), 1))
        self.basis *= np.sqrt(max(len(rows), 1))

    def breaches(
        self, rows: Floats, limits: Floats, H: Floats, h: Floats, sizes: Floats | None = None
    ) -> Iterator[tuple[int, Floats]]:
        """Each of the rows that a point of ``H x <= h`` takes past its limit, and that point."""
        from scipy.spatial import KDTree

        H, h = self._scaled(H, h, np.abs(h))
        rows, limits = self._scaled(rows, limits, np.abs(limits) if sizes is None else sizes)
        # Most rows of an invariant set are each other's successors, and need no LP.
        distances: float | Floats = np.full(len(rows), np.inf)
        if len(H) and len(rows):
            distances = KDTree(np.column_stack([H, h])).query(np.column_stack([rows, limits]))[0]
        for at in np.flatnonzero(distances > 1e-6 * self.tol):
            row, limit = rows[at], limits[at]
            value, point = maximise(row, H, h, primal_feasibility_tolerance=1e-9)
            if value == np.inf:
                # A point of the set well past the limit: the nearest one, along this row.
                point = maximise(-row, np.vstack([H, -row]), np.append(h, -limit - 1))[1]
            if value > limit + self.tol and point is not None:
                yield int(at), self.basis @ point
            elif value == np.inf:
                raise NumericalError("HiGHS calls an LP unbounded, but finds no distant point")

    def _scaled(self, H: Floats, h: Floats, sizes: Floats) -> tuple[Floats, Floats]:
        rows = H @ self.basis
        scale = np.where(sizes > 0, sizes, np.maximum(np.linalg.norm(rows, axis=1), 1e-9))
        return rows / scale[:, None], h / scale


def _unit(rows: Floats) -> Floats:
    return np.asarray(rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300))
