"""An invariant set for the error of a tube MPC, and the limits that it leaves."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import arrays
from .._base.arrays import Floats
from .._base.errors import EmptySetError, InvalidProblemError, NumericalError, StepLimitError
from .._geometry.polyhedron import Polyhedron
from .._problems.disturbance import Disturbance
from .._problems.problem import Problem, sizes_of
from .._sets.admissible import AdmissibleSet, admissible_set
from . import tolerances
from .arguments import share
from .common import common_admissible_set
from .disturbances import centred, worst


@dataclass(frozen=True)
class Tube:
    """What `tube` returns.

    Attributes
    ----------
    set : Polyhedron
        Holds the error ``e = x - z`` between the true state and the nominal one. An error that
        starts in it stays in it, whatever the disturbance does.
    nominal : Problem
        The problem for z, with tightened limits and no disturbance. While z meets these limits and
        e is in the set, x meets the original ones.
    """

    __module__ = "oinf"
    set: Polyhedron
    nominal: Problem


class _Extents(NamedTuple):
    """The least invariant set along some rows."""

    lower: Floats
    upper: Floats
    centre: Floats  # A state in it.
    magnitudes: Floats  # Of the terms in each row's value.
    steps: int  # Until the rows have forgotten the first state.


def tube(problem: Problem, accuracy: float = 0.01, *, max_steps: int = 100_000) -> Tube:
    """A small invariant set for the error ``e+ = A e + E w``, and the tightened problem.

    The set is the largest invariant one that is within ``accuracy`` of the least invariant set
    along each output, so it needs no Minkowski sum. If the outputs do not fix the state, each state
    is bounded in the same way.

    Parameters
    ----------
    problem : Problem
        The closed loop, with its limits and a disturbance.
    accuracy : float
        Each limit is tightened by the least amount possible, plus at most this share of half the
        range over which the disturbance moves that output. A smaller one gives more facets.
    max_steps : int
        The most steps ahead that a facet may look.

    Raises
    ------
    EmptySetError
        If the disturbance leaves no room within a limit. It says which, and by how much.
    StepLimitError
        If the set needs more than ``max_steps``.
    NumericalError
        If the set cannot be shown to be invariant.
    """
    sizes_of(problem)  # Refuses anything but a Problem.
    accuracy = share("accuracy", accuracy, least=1e-6)
    max_steps = arrays.count("max_steps", max_steps)
    disturbance = problem.disturbance
    if disturbance is None:
        raise InvalidProblemError(
            "the problem has no disturbance, so it needs no tube; "
            "pass disturbance=oinf.Disturbance(E, lower, upper) when you make it"
        )
    A, C = problem.A, problem.C
    limits = np.array([problem.upper, -problem.lower])
    if (F := disturbance.F) is not None:
        limits = _less(limits, np.array([worst(disturbance, F), worst(disturbance, -F)]))
    lower, upper = -limits[1], limits[0]

    rows = _bounded_rows(A, C, lower, upper)
    least = _least_extents(problem, rows.C)
    room = np.full(len(rows.C), np.inf)
    room[: len(rows.outputs)] = _room(problem, rows.outputs, lower, upper, least)
    margin = _margin(least, room, rows.C, accuracy)
    found, reach = _invariant_set(problem, disturbance, rows.C, least, margin, max_steps)

    limits[:, rows.outputs] = _less(limits[:, rows.outputs], reach[:, : len(rows.outputs)])
    lower, upper = 0 - limits[1], limits[0]
    B, D, epsilon, equilibrium = problem.B, problem.D, problem.epsilon, problem.equilibrium
    return Tube(found, Problem(A, C, lower, upper, B, D, epsilon, equilibrium=equilibrium))


def _less(limits: Floats, amounts: Floats) -> Floats:
    """The difference, rounded down. At a distant trim point, its rounding is more than `TOL`."""
    left = limits - amounts
    taken = np.subtract(limits, left, out=left.copy(), where=left < np.inf)
    return np.where(taken < amounts, np.nextafter(left, -np.inf), left)


class _Rows(NamedTuple):
    C: Floats  # Some outputs, and then some states.
    outputs: NDArray[np.intp]


def _bounded_rows(A: Floats, C: Floats, lower: Floats, upper: Floats) -> _Rows:
    """The rows along which the tube is bounded. A mode that no limit sees need not be stable."""
    if np.abs(np.linalg.eigvals(A)).max() >= 1 - tolerances.MODE_ERROR:
        limited = np.isfinite(lower) | np.isfinite(upper)
        return _Rows(C[limited], np.flatnonzero(limited))
    alone = C[np.count_nonzero(C, axis=1) == 1].any(axis=0)
    if not alone.all() and _rank(C, upper - lower) < len(A):
        return _Rows(np.vstack([C, np.eye(len(A))[~alone]]), np.arange(len(C)))
    return _Rows(C, np.arange(len(C)))


def _rank(C: Floats, ranges: Floats) -> int:
    """The rank in units that balance C, once the rule for zero has taken out its noise."""
    sizes = np.abs(C)
    noise = _is_zero(sizes, sizes.sum(axis=1, keepdims=True), ranges[:, None])
    balanced = np.where(noise, 0, C)
    for axis in (0, 1):
        largest = np.abs(balanced).max(axis=axis, keepdims=True)
        balanced = balanced / np.where(largest > 0, largest, 1)
    return int(np.linalg.matrix_rank(balanced))


def _is_zero(size: Floats, terms: Floats, limit: Floats) -> NDArray[np.bool_]:
    """The rule for zero: at rounding level beside its terms, and far too small to reach a limit."""
    return (size <= _core.ROUNDING_LEVEL * terms) & (size * _core.ZERO_RANGE <= limit)


def _least_extents(problem: Problem, rows: Floats) -> _Extents:
    status, lower, upper, centre, magnitudes, steps = _core.least_extents(problem, rows)
    if status != _core.Status.OK:
        raise StepLimitError(
            "the response to the disturbance does not die out; remove the modes that no limit "
            "sees, or sample more slowly if A has an eigenvalue very near the unit circle"
        )
    return _Extents(lower, upper, centre, magnitudes, steps)


def _room(
    problem: Problem, outputs: NDArray[np.intp], lower: Floats, upper: Floats, least: _Extents
) -> Floats:
    """What the least invariant set leaves within each output's nearer limit."""
    count = len(outputs)
    rest = np.zeros(count)
    if problem.equilibrium is not None:
        matrix = problem.C if problem.D is None else np.hstack([problem.C, problem.D])
        rest = matrix[outputs] @ problem.equilibrium
    sides = np.array(
        [
            upper[outputs] - rest - least.upper[:count],
            least.lower[:count] + rest - lower[outputs],
        ]
    )
    if (sides > 0).all():
        return np.asarray(sides.min(axis=0))
    breaches = []
    for at, side in np.argwhere(sides.T <= 0):
        name, sign = (("upper", 1), ("lower", -1))[side]
        limit, excess = getattr(problem, name)[outputs[at]], abs(sides[side, at])
        breaches.append(
            f"output {outputs[at]} to {limit + sign * excess:.5g}, "
            f"which is {excess:.4g} beyond its {name} limit of {limit:g}"
        )
    more = f", and breaks {len(breaches) - 3} more" if len(breaches) > 3 else ""
    raise EmptySetError(
        f"the tube leaves no room: the disturbance alone can drive {', and '.join(breaches[:3])}"
        f"{more}; widen the limit, shrink the disturbance, or reject it better"
    )


def _margin(least: _Extents, room: Floats, rows: Floats, accuracy: float) -> Floats:
    """How far the tube may pass the least invariant set along each row."""
    radius = (least.upper - least.lower) / 2
    own = least.magnitudes
    # The margin must outlast the rounding of every step, and the tube must not be so thin, beside
    # its terms, that its rows are parallel to within their rounding.
    resolved = np.maximum(least.steps * _core.ROUNDING_LEVEL * own, tolerances.TOL * own - radius)
    margin = accuracy * radius

    # A coupling that is only noise is small beside the terms that the largest state would make.
    norms = np.abs(rows).sum(axis=1)
    borrowed = norms * (own / np.where(norms > 0, norms, 1)).max(initial=0)
    if (radius <= _core.ROUNDING_LEVEL * borrowed).any():
        cancelled = _is_zero(radius, own, room)
        unmoved = cancelled | (_is_zero(radius, borrowed, room) & (room < np.inf))
        # Such a row gets a margin far from both rounding error and its size, for an interior.
        size = np.where(cancelled & (own > 0), own, np.where(borrowed > 0, borrowed, np.inf))
        size = np.minimum(size, room)[unmoved]
        margin[unmoved] = np.sqrt(_core.ROUNDING_LEVEL) * np.where(size < np.inf, size, 1)
    return np.asarray(np.minimum(np.maximum(margin, resolved), room / 2))


def _invariant_set(
    problem: Problem,
    disturbance: Disturbance,
    rows: Floats,
    least: _Extents,
    margin: Floats,
    max_steps: int,
) -> tuple[Polyhedron, Floats]:
    """The checked tube, and its supports along the rows and along their negatives."""
    if not len(rows):
        return Polyhedron(rows, np.zeros(0)), np.zeros((2, 0))
    middle = rows @ least.centre
    above, below = least.upper - middle + margin, middle - least.lower + margin
    about_centre = Problem(problem.A, rows, -below, above, disturbance=centred(disturbance))
    bounds, tol = np.concatenate([above, below]), tolerances.ROUNDING
    terms = least.magnitudes + np.abs(rows) @ np.abs(least.centre)
    sizes = bounds + np.concatenate([terms, terms])

    def widening(largest: Polyhedron, sizes: Floats, successors: NDArray[np.intp]) -> Floats:
        """How far each row must move for the set to be proved invariant. It is most often zero."""
        H, h = largest.H, largest.h + largest.H @ least.centre
        found = _core.tube_widening(problem, H, h, sizes, successors, tolerances.TOL)
        if found is None:
            raise NumericalError(
                "rounding error leaves the tube's invariance in doubt; "
                "raise accuracy, remove nearly unobservable modes, or sample more slowly"
            )
        return found

    loose = np.ones(len(bounds), bool)  # The bounds that are not known to be facets.
    largest: Polyhedron
    try:
        largest = mas = admissible_set(about_centre, tol, max_steps)
        bound_of = mas.output + len(rows) * (mas.side < 0)
        wider = widening(mas, sizes[bound_of], _successors(mas))
        bounds[bound_of[mas.step == 0]] += wider[mas.step == 0]
        loose[bound_of[mas.step == 0]] = False
    except NumericalError:  # The tree is slower, but shares no conditioning with that search.
        largest = common_admissible_set([about_centre], tol, max_steps)
        wider = widening(largest, largest.h * (sizes / bounds).max(), np.full(len(largest.h), -1))
    H, h = largest.H, largest.h
    if loose.any():
        bounds[loose] = Polyhedron(H, h + wider).support(np.vstack([rows, -rows])[loose])
    found = Polyhedron(H, h + H @ least.centre + wider)
    return found, bounds.reshape(2, -1) + np.array([middle, -middle])


def _successors(found: AdmissibleSet) -> NDArray[np.intp]:
    """For each row, the row of the same limit one step later, or -1."""
    keys = (2 * found.output.astype(np.int64) + (found.side < 0)) * (found.index + 2) + found.step
    order = np.argsort(keys)
    follows = np.diff(keys[order]) == 1
    successors = np.full(len(keys), -1)
    successors[order[:-1][follows]] = order[1:][follows]
    return successors
