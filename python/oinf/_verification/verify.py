"""An independent check of a set, with SciPy's HiGHS and none of the core's algorithms."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from .._base import arrays
from .._base.arrays import Floats
from .._base.errors import InvalidProblemError, NumericalError, StepLimitError
from .._geometry.polyhedron import Polyhedron
from .._problems.problem import Problem
from .._sets.admissible import AdmissibleSet
from ..pure._inequalities import Inequalities, stack
from ..pure._lp import Region
from ..pure._rows import Rows, moved
from ..pure.tolerances import LEAST_TOL, ROUNDING
from .excess import Survey, compounded
from .matching import founded, matches

_MAX_STACKED = 100_000  # Steps in one LP.


@dataclass(frozen=True, slots=True, eq=False)
class Verification:
    """What `verify` found. It is true only if the set passed every check.

    Attributes
    ----------
    admissible : bool
        Every point meets the limits now and, with a constant input, in the steady state.
    invariant : bool or None
        No step leads out of the set, whatever the disturbance, and what `tol` forgives in one step
        never builds up beyond `tol`. It is None if the set is not admissible, and rounding leaves
        this second question in doubt.
    maximal : bool
        The set is admissible and invariant, and no larger set is.
    counterexample : ndarray or None
        An x or (x, u) that shows the first failure.
    reason : str
        What the counterexample does.
    excess : float or None
        No limit is ever passed by more than this share of its distance from the equilibrium, plus
        rounding. Above `tol`, it is as a rule within 1% of the worst case, and inf from 1,000 on.
        It is None in an old pickle, and for a set that has failed if no bound is found quickly.
    """

    __module__ = "oinf"

    admissible: bool
    invariant: bool | None
    maximal: bool
    counterexample: Floats | None
    reason: str
    excess: float | None = None

    def __bool__(self) -> bool:
        return self.maximal


def _restore(result: Verification, state: list[Any]) -> None:
    """Unpickles the fields in order, with the defaults for those that an old pickle lacks."""
    Verification.__init__(result, *state)


# Before Python 3.11, `dataclass` would replace a method of this name in the class's body.
setattr(Verification, "__setstate__", _restore)  # noqa: B010


def verify(problem: Problem, polyhedron: Polyhedron | Any, tol: float = 1e-6) -> Verification:
    """Checks whether a polyhedron is admissible, invariant and maximal for a problem.

    Parameters
    ----------
    problem : Problem
    polyhedron : Polyhedron, a pair (H, h), or an object with H and h, or A and b
        The set ``H x <= h``, in (x, u) if the problem has a constant input.
    tol : float
        How far a limit may be passed at any time, as a share of its distance from the equilibrium.

    Raises
    ------
    NumericalError
        If rounding error leaves the verdict in doubt.
    EmptySetError
        If the disturbance alone can break a limit.
    """
    rows, found = Rows(problem, stored=True), _polyhedron(polyhedron)
    tol = max(arrays.tolerance(tol), LEAST_TOL)
    if found.dimension != len(rows.A):
        raise InvalidProblemError(
            f"the set has {found.dimension} coordinates, but the problem has {len(rows.A)} "
            "(its states, then its constant inputs)"
        )
    given, scales = _inequalities(found, rows.centre)
    region, limits, later = Region(given), _through(rows, 1), rows.forgiving(rows.after(given))
    guesses = _guesses(rows, polyhedron, scales)
    now = _bounded(region, limits, tol, guesses[0])
    try:
        then = _bounded(region, later, tol, guesses[1], given.h)
    except NumericalError:
        if not isinstance(now, _Breach):
            raise
        then = None

    def failed(admissible: bool, point: Floats, reason: str) -> Verification:
        excess = Survey(rows, region, tol, failed=True).excess()
        invariant = None if then is None else not isinstance(then, _Breach)
        return Verification(admissible, invariant, False, point + rows.centre, reason, excess)

    if isinstance(now, _Breach):
        when = "in the steady state" if now.row < len(rows.steady) else "at once"
        limit = _name(rows, now.row % len(rows.side))
        return failed(False, now.point, f"this point of the set breaks {limit} {when}")
    if isinstance(then, _Breach):
        return failed(True, then.point, "this point leaves the set in one step")
    assert then is not None
    first = slice(len(rows.steady), None)
    excess: float | None = compounded(rows, given, limits[first], now[first], then)
    if excess is None or excess > tol:
        survey = Survey(rows, region, tol, failed=False)
        excess = survey.excess()
        if survey.passed:
            point, at, step = survey.passed
            reason = f"this point of the set breaks {_name(rows, at)} at step {step}"
            return Verification(True, False, False, point + rows.centre, reason, excess)
    missing = _missing_point(rows, _unexplained(rows.forgiving(given), limits, later, tol), tol)
    if missing is not None:
        reason = "this point keeps the limits for ever, but is not in the set"
        return Verification(True, True, False, missing + rows.centre, reason, excess)
    return Verification(True, True, True, None, "this is the maximal admissible set", excess)


def _name(rows: Rows, limit: int) -> str:
    side = "upper" if rows.side[limit] > 0 else "lower"
    return f"the {side} limit of output {rows.output[limit]}"


def _guesses(
    rows: Rows, found: object, scales: Floats
) -> tuple[dict[int, Floats], dict[int, Floats]]:
    """A certificate's weights, by the row of step 0 or of the set that they are to imply.

    A limit's first missing row is that of step 0, or its last row in the set one step later.
    """
    now: dict[int, Floats] = {}
    later: dict[int, Floats] = {}
    if not isinstance(found, AdmissibleSet) or (proof := found.certificate) is None:
        return now, later
    if not 0 < len(scales) == len(found.h):
        return now, later
    chains, limits = found.side * (found.output + 1), rows.side * (rows.output + 1)
    for i, chain in enumerate(proof.side * (proof.output + 1)):
        weights = np.bincount(proof.rows[i] % len(scales), proof.weights[i], len(scales)) / scales
        for at in np.flatnonzero((chains == chain) & (found.step == proof.step[i] - 1)):
            later[int(at)] = weights * scales[at]
        for at in np.flatnonzero((limits == chain) & (proof.step[i] == 0)):
            now[len(rows.steady) + int(at)] = weights
    return now, later


def _polyhedron(given: Any) -> Polyhedron:
    if isinstance(given, tuple | list) and len(given) == 2:
        return Polyhedron(*given)
    for H, h in ("Hh", "Ab"):
        if hasattr(given, H) and hasattr(given, h):
            return Polyhedron(getattr(given, H), getattr(given, h))
    raise InvalidProblemError(
        f"polyhedron is a {type(given).__name__}; pass oinf.Polyhedron(H, h) for H x <= h"
    )


def _inequalities(found: Polyhedron, centre: Floats) -> tuple[Inequalities, Floats]:
    """The finite rows about the equilibrium, and the powers of two that scale them exactly."""
    H, h = found.H[found.h < np.inf], found.h[found.h < np.inf]
    sizes = np.maximum(np.abs(H).max(axis=1), np.abs(h) * 2.0**-500)
    exponents = -np.frexp(sizes)[1]
    H, h = np.ldexp(H, exponents[:, None]), np.ldexp(h, exponents)
    h, terms = moved(H, h, centre)
    return Inequalities(H, 0 * H, h, np.abs(H), terms), np.ldexp(1.0, np.minimum(exponents, 1000))


def _through(rows: Rows, steps: int) -> Inequalities:
    return rows.forgiving(stack([rows.steady, *islice(rows.steps(), steps)]))


class _Breach(NamedTuple):
    row: int
    point: Floats


def _bounded(
    region: Region,
    rows: Inequalities,
    tol: float,
    guesses: dict[int, Floats],
    distances: Floats | None = None,
) -> Floats | _Breach:
    """A bound on each row over the region, or a point that passes a limit by more than `tol` of its
    distance. Such a point outweighs doubt about the other rows."""
    doubt, slack = None, tol * np.abs(rows.h if distances is None else distances)
    bounds = matches(rows, region.rows, slack)[1]
    for at in np.flatnonzero(bounds == np.inf):
        try:
            point, weights = region.decide(rows[at], slack[at], guesses.get(int(at)))
        except NumericalError as error:
            doubt = error
            continue
        if point is not None:
            return _Breach(int(at), point)
        assert weights is not None
        bounds[at] = weights @ region.rows.h
    if doubt:
        raise doubt
    return bounds


def _unexplained(
    given: Inequalities, limits: Inequalities, later: Inequalities, tol: float
) -> Inequalities:
    """The rows on which maximality depends.

    The maximal set is invariant. So if it meets a row, it meets that row one step later too.
    """
    slack = tol * np.abs(given.h) / (len(given) + 1)  # Slack adds up along a chain of rows.
    is_limit = matches(given, limits, slack)[0] >= 0
    parents = np.where(is_limit, -1, matches(given, later, slack)[0])
    return given[~is_limit & ((parents < 0) | ~founded(parents))]


def _missing_point(rows: Rows, given: Inequalities, tol: float) -> Floats | None:
    """Looks in ever later O_t for a point that breaks a given row, until one stays admissible."""
    steps = len(rows.A)
    while len(given):
        breach = _bounded(Region(_through(rows, steps)), given, tol, {})
        if not isinstance(breach, _Breach):
            break
        failure = _first_failure(rows, breach.point, tol / 10)
        if failure is None:
            return breach.point
        if failure < steps:
            raise NumericalError("the LP and the simulation disagree about a point")
        steps = max(2 * steps, failure + 1)
        if steps > _MAX_STACKED:
            raise StepLimitError(f"maximality is still undecided after {steps} steps")
    return None


def _first_failure(rows: Rows, point: Floats, tol: float) -> int | None:
    """The first step at which the point's outputs break a limit, if they ever do."""
    start = 0
    for block in rows.later(next(rows.steps()), rows.horizon):
        rounding = ROUNDING * (np.abs(block.H) @ np.abs(point) + block.h_terms)
        broken = block.H @ point - block.h > tol * np.abs(block.h) + rounding
        if broken.any():
            return (start + int(broken.argmax())) // len(rows.side)
        start += len(block)
    return None
