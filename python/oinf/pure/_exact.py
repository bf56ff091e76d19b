"""The loop of Gilbert and Tan: add one step at a time, until the next one is implied."""

from __future__ import annotations

from itertools import islice

import numpy as np
from numpy.typing import NDArray

from .._base import arrays
from .._base.arrays import Floats
from .._base.errors import NumericalError, StepLimitError
from .._problems.problem import Problem
from .._sets.admissible import AdmissibleSet, assemble
from .._sets.certificate import Certificate
from ._inequalities import Inequalities, stack
from ._lp import Region, Verdict
from ._rows import Rows, moved
from .tolerances import LEAST_TOL


def _decide(region: Region, row: Inequalities, tol: float) -> Verdict:
    return region.decide(row, max(tol, LEAST_TOL) * abs(float(row.h)))


def _region(rows: Rows, known: Inequalities) -> Region:
    """The region in which even a steady gain at rounding level counts. Its LPs are slower."""
    return Region(known, rows.ordinary, rows.inputs)


def _breach(region: Region, rows: Inequalities, tol: float) -> Floats | None:
    """A point of the region that breaks a row. One such point makes doubt about others harmless."""
    doubt = None
    for i in range(len(rows)):
        try:
            if (point := _decide(region, rows[i], tol).point) is not None:
                return point
        except NumericalError as error:
            doubt = error
    if doubt:
        raise doubt
    return None


def _iterate(rows: Rows, tol: float, max_steps: int) -> tuple[int, Inequalities, Floats | None]:
    """t*, the steady rows and the decoupled ones of steps 0 to t* + 1, and a witness."""
    tol, max_steps = arrays.tolerance(tol), arrays.count("max_steps", max_steps)
    steps, witness = map(rows.decoupled, rows.steps()), None
    known = stack([rows.steady, next(steps)])
    for t in range(max_steps + 1):
        new = next(steps)
        point = _breach(Region(known, rows.ordinary), new, tol)
        if point is None and rows.inputs:
            point = _breach(_region(rows, known), new, tol)
        known = stack([known, new])
        if point is None:
            return t, known, witness
        witness = rows.absolute(point)
    raise StepLimitError(f"no answer within max_steps={max_steps}; raise max_steps")


def admissibility_index(problem: Problem, tol: float = 1e-9, max_steps: int = 100_000) -> int:
    """t*, with at least one `scipy.optimize.linprog` call for each step.

    The arguments and errors are those of `oinf.admissibility_index`.
    """
    return _iterate(Rows(problem), tol, max_steps)[0]


def admissible_set(problem: Problem, tol: float = 1e-9, max_steps: int = 100_000) -> AdmissibleSet:
    """The minimal set, by testing rows against the rest, latest first, with its certificate.

    The arguments and errors are those of `oinf.admissibility_index`.
    """
    rows = Rows(problem)
    index, known, witness = _iterate(rows, tol, max_steps)
    steps = np.arange(0 if problem.B is None else -1, index + 2)
    step, limit = np.repeat(steps, len(rows.side)), np.tile(np.arange(len(rows.side)), len(steps))
    keep = _needed(rows, known, step <= index, step, limit, tol)
    proof = _certificate(rows, _prove(rows, known, keep, step, limit, tol))
    origins = np.column_stack([rows.output[limit], rows.side[limit], step])
    H = stack([rows.steady, *islice(rows.steps(), index + 2)]).H[keep]
    h = moved(H, known.h[keep], -rows.centre)[0]
    return assemble(H, h, index, witness, origins[keep], proof, problem.equilibrium, rows.inputs)


def _certificate(rows: Rows, proofs: list[tuple[int, Floats]]) -> Certificate:
    width = max((int(np.count_nonzero(weights)) for _, weights in proofs), default=0)
    used, values = np.zeros((len(proofs), width), np.int32), np.zeros((len(proofs), width))
    for i, (_, weights) in enumerate(proofs):
        at = np.flatnonzero(weights)
        used[i, : len(at)], values[i, : len(at)] = at, weights[at]
    steps = np.array([step for step, _ in proofs], np.int32)
    return Certificate(
        rows.output.astype(np.int32), rows.side.astype(np.int32), steps, used, values
    )


def _needed(
    rows: Rows,
    known: Inequalities,
    keep: NDArray[np.bool_],
    step: NDArray[np.intp],
    limit: NDArray[np.intp],
    tol: float,
) -> NDArray[np.bool_]:
    """Drops the implied rows. A limit that needs one step needs all the earlier ones."""
    ended = set()
    for i in np.flatnonzero(keep)[::-1]:
        if step[i] < 0 or limit[i] not in ended:
            keep[i] = False
            if _decide(_region(rows, known[keep]), known[i], tol).point is not None:
                keep[i] = True
                ended.add(limit[i])
    return keep


def _prove(
    rows: Rows,
    known: Inequalities,
    keep: NDArray[np.bool_],
    step: NDArray[np.intp],
    limit: NDArray[np.intp],
    tol: float,
) -> list[tuple[int, Floats]]:
    """Each limit's first missing step, and the weights on the kept rows that imply it.

    The tolerances of several dropped rows can add up. Such a row goes back into `keep`.
    """
    region, proofs = _region(rows, known[keep]), list[tuple[int, Floats]]()
    while len(proofs) <= limit.max(initial=-1):
        i = np.flatnonzero((limit == len(proofs)) & (step >= 0) & ~keep)[0]
        weights = _decide(region, known[i], tol).weights
        if weights is not None:
            proofs.append((int(step[i]), weights))
        elif step[i] == step[-1]:
            raise NumericalError("the last step is too near the tolerance to decide; change tol")
        else:
            keep[i] = True
            region, proofs = _region(rows, known[keep]), []
    return proofs
