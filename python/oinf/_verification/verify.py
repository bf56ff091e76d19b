"""An independent check of a set, with SciPy's HiGHS and none of the core's algorithms."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from .._base import arrays
from .._base.arrays import Floats
from .._base.errors import InvalidProblemError, NumericalError, StepLimitError
from .._geometry.polyhedron import Polyhedron
from .._problems.problem import Problem
from ..pure._inequalities import Inequalities, stack
from ..pure._lp import Region
from ..pure._rows import MAX_SIMULATED, Rows, moved
from ..pure.tolerances import FADED_ROWS, LEAST_TOL, ROUNDING
from .matching import founded, matches

_MAX_STACKED = 100_000  # Steps in one LP.
_WINDOW = 256  # Steps over which the outputs must be still.


@dataclass(frozen=True, slots=True, eq=False)
class Verification:
    """What `verify` found. It is true only if the set passed every check.

    Attributes
    ----------
    admissible : bool
        Every point meets the limits now and, with a constant input, in the steady state.
    invariant : bool or None
        No step leads out of the set, whatever the disturbance. It is None if the set is not
        admissible, and rounding leaves this second question in doubt.
    maximal : bool
        The set is admissible and invariant, and no larger set is.
    counterexample : ndarray or None
        An x or (x, u) that shows the first failure.
    reason : str
        What the counterexample does.
    """

    __module__ = "oinf"

    admissible: bool
    invariant: bool | None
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
        How far a row may pass its limit, as a share of the limit's distance from the equilibrium.

    Raises
    ------
    NumericalError
        If rounding error leaves the verdict in doubt.
    EmptySetError
        If the disturbance alone can break a limit.
    """
    rows, found = Rows(problem), _polyhedron(polyhedron)
    tol = max(arrays.tolerance(tol), LEAST_TOL)
    if found.dimension != len(rows.A):
        raise InvalidProblemError(
            f"the set has {found.dimension} coordinates, but the problem has {len(rows.A)} "
            "(its states, then its constant inputs)"
        )
    given = _inequalities(found, rows.centre)
    region, limits, later = Region(given), _through(rows, 1), rows.after(given)

    inadmissible = _breach(region, limits, tol * np.abs(limits.h))
    invariant: bool | None
    try:
        escape = _breach(region, later, tol * np.abs(given.h))
        invariant = escape is None
    except NumericalError:
        if not inadmissible:
            raise
        escape = invariant = None
    if inadmissible:
        at, point = inadmissible
        when = "in the steady state" if at < len(rows.steady) else "at once"
        side = "upper" if rows.side[at % len(rows.side)] > 0 else "lower"
        output = rows.output[at % len(rows.side)]
        reason = f"this point of the set breaks the {side} limit of output {output} {when}"
        return Verification(False, invariant, False, point + rows.centre, reason)
    if escape:
        reason = "this point leaves the set in one step"
        return Verification(True, False, False, escape[1] + rows.centre, reason)
    missing = _missing_point(rows, _unexplained(given, limits, later, tol), tol)
    if missing is not None:
        reason = "this point keeps the limits for ever, but is not in the set"
        return Verification(True, True, False, missing + rows.centre, reason)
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


def _inequalities(found: Polyhedron, centre: Floats) -> Inequalities:
    """The finite rows about the equilibrium, each scaled by a power of two, which is exact."""
    H, h = found.H[found.h < np.inf], found.h[found.h < np.inf]
    sizes = np.maximum(np.abs(H).max(axis=1), np.abs(h) * 2.0**-500)
    exponents = -np.frexp(sizes)[1]
    H, h = np.ldexp(H, exponents[:, None]), np.ldexp(h, exponents)
    h, terms = moved(H, h, centre)
    return Inequalities(H, 0 * H, h, np.abs(H), terms)


def _through(rows: Rows, steps: int) -> Inequalities:
    return stack([rows.steady, *islice(rows.steps(), steps)])


def _breach(region: Region, rows: Inequalities, slack: Floats) -> tuple[int, Floats] | None:
    """A row that a point of the region breaks, and that point. It outweighs doubt about others."""
    doubt = None
    for at in np.flatnonzero(matches(rows, region.rows, slack) < 0):
        try:
            if (point := region.decide(rows[at], slack[at]).point) is not None:
                return int(at), point
        except NumericalError as error:
            doubt = error
    if doubt:
        raise doubt
    return None


def _unexplained(
    given: Inequalities, limits: Inequalities, later: Inequalities, tol: float
) -> Inequalities:
    """The rows on which maximality depends.

    The maximal set is invariant. So if it meets a row, it meets that row one step later too.
    """
    slack = tol * np.abs(given.h) / (len(given) + 1)  # Slack adds up along a chain of rows.
    is_limit = matches(given, limits, slack) >= 0
    parents = np.where(is_limit, -1, matches(given, later, slack))
    return given[~is_limit & ((parents < 0) | ~founded(parents))]


def _missing_point(rows: Rows, given: Inequalities, tol: float) -> Floats | None:
    """Looks in ever later O_t for a point that breaks a given row, until one stays admissible."""
    steps = len(rows.A)
    while len(given):
        breach = _breach(Region(_through(rows, steps)), given, tol * np.abs(given.h))
        if breach is None:
            break
        failure = _first_failure(rows, breach[1], tol / 10)
        if failure is None:
            return breach[1]
        if failure < steps:
            raise NumericalError("the LP and the simulation disagree about a point")
        steps = max(2 * steps, failure + 1)
        if steps > _MAX_STACKED:
            raise StepLimitError(f"maximality is still undecided after {steps} steps")
    return None


def _first_failure(rows: Rows, point: Floats, tol: float) -> int | None:
    """The first step at which the point's outputs break a limit, or None once they settle."""
    n, steps = rows.states, rows.steps()
    first = np.abs(rows.C[:, :n]).max(initial=0)
    for start in range(0, MAX_SIMULATED, _WINDOW):
        window = stack(islice(steps, _WINDOW))
        outputs = window.H @ point
        rounding = ROUNDING * (np.abs(window.H) @ np.abs(point) + window.h_terms)
        excess, outputs, rounding = (
            values.reshape(_WINDOW, -1)
            for values in (outputs - window.h - tol * np.abs(window.h), outputs, rounding)
        )
        broken = (excess > rounding).any(axis=1)
        if broken.any():
            return start + int(broken.argmax())
        faded = np.abs(window.H[:, :n]).max(initial=0) <= FADED_ROWS * first
        if faded and (np.ptp(outputs, axis=0) <= tol * rows.settled + rounding[0]).all():
            return None
    raise StepLimitError(f"the outputs have not settled after {MAX_SIMULATED} steps")
