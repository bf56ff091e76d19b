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
from .tolerances import LEAST_TOL, ROUNDING


def _decide(region: Region, row: Inequalities, tol: float) -> Verdict:
    return region.decide(row, tol * abs(float(row.h)))


def _breach(region: Region, rows: Inequalities, tol: float) -> Floats | list[Floats]:
    """A point of the region that breaks a row, or else the weights that imply each.

    One such point makes doubt about the other rows harmless.
    """
    doubt, proofs = None, []
    for i in range(len(rows)):
        try:
            point, weights = _decide(region, rows[i], tol)
        except NumericalError as error:
            doubt = error
            continue
        if point is not None:
            return point
        assert weights is not None
        proofs.append(weights)
    if doubt:
        raise doubt
    return proofs


def _tighter(
    rows: Rows,
    proofs: list[Floats],
    held: Inequalities,
    limit: NDArray[np.intp],
    missing: Inequalities,
    tol: float,
) -> float | None:
    """None if no limit is ever passed by more than `tol`, and otherwise a tolerance for one step
    that these proofs do not meet.

    `proofs` are weights on the `held` rows, for each limit's first `missing` one. `limit` names
    each held row's limit, and is -1 for a steady row. If b is the excess of the proofs and M sums
    their weights by limit, each further step turns an excess s into at most ``M s + b``.
    """
    weights = np.reshape(proofs, (len(missing), len(held)))
    passed = weights @ held.h - missing.h - 2 * ROUNDING * missing.h_terms
    if (passed <= 0).all():
        return None
    total, M = np.maximum(passed, 0), weights @ (limit[:, None] == np.arange(len(missing)))
    with np.errstate(all="ignore"):  # Whatever overflows fails the comparison.
        for _ in range(rows.horizon.bit_length()):
            total, M = total + M @ total, M @ M
    return None if (total <= tol * rows.limits).all() else float((passed / missing.h).max() / 2)


def _iterate(
    rows: Rows, tol: float, max_steps: int
) -> tuple[int, Inequalities, Floats | None, float]:
    """t*, the steady rows and the decoupled ones of steps 0 to t* + 1, a witness, and the
    tolerance for one step that keeps all of them within `tol`."""
    max_steps, step_tol, count = arrays.count("max_steps", max_steps), tol, len(rows.side)
    steps, witness = map(rows.decoupled, rows.steps()), None
    known = stack([rows.decoupled(rows.steady) if rows.inputs else rows.steady, next(steps)])
    for t in range(max_steps + 1):
        new, region = next(steps), Region(known, rows.ordinary)
        while isinstance(found := _breach(region, new, step_tol), list):
            limit = np.append(np.full(len(rows.steady), -1), np.tile(np.arange(count), t + 1))
            if (tighter := _tighter(rows, found, known, limit, new, tol)) is None:
                return t, stack([known, new]), witness, step_tol
            if not tighter < step_tol:
                raise NumericalError("rounding error builds up to more than tol; raise tol")
            step_tol = tighter
        known, witness = stack([known, new]), rows.absolute(found)
    raise StepLimitError(f"no answer within max_steps={max_steps}; raise max_steps")


def admissibility_index(problem: Problem, tol: float = 1e-9, max_steps: int = 100_000) -> int:
    """t*, with at least one `scipy.optimize.linprog` call for each step.

    The arguments and errors are those of `oinf.admissibility_index`.
    """
    return _iterate(Rows(problem), max(arrays.tolerance(tol), LEAST_TOL), max_steps)[0]


def admissible_set(problem: Problem, tol: float = 1e-9, max_steps: int = 100_000) -> AdmissibleSet:
    """The minimal set, by testing rows against the rest, latest first, with its certificate.

    The arguments and errors are those of `oinf.admissibility_index`.
    """
    rows, tol = Rows(problem), max(arrays.tolerance(tol), LEAST_TOL)
    index, known, witness, step_tol = _iterate(rows, tol, max_steps)
    steps = np.arange(0 if problem.B is None else -1, index + 2)
    step, limit = np.repeat(steps, len(rows.side)), np.tile(np.arange(len(rows.side)), len(steps))
    # What the dropped rows are passed by can build up too. If it does, only redundant rows go.
    for drop_tol in (step_tol, LEAST_TOL):
        keep = _needed(rows, known, step <= index, step, limit, drop_tol)
        missing, proofs = _prove(rows, known, keep, step, limit, step_tol)
        timed = np.where(step < 0, -1, limit)[keep]
        proved = len(proofs) == len(missing)
        if proved and _tighter(rows, proofs, known[keep], timed, known[missing], tol) is None:
            break
    if not proved:
        raise NumericalError("the last step is too near the tolerance to decide; change tol")
    proof = _certificate(rows, step[missing], proofs)
    origins = np.column_stack([rows.output[limit], rows.side[limit], step])
    H = stack([rows.steady, *islice(rows.steps(), index + 2)]).H[keep]
    h = moved(H, known.h[keep], -rows.centre)[0]
    outward = moved(H, h, rows.centre)[0] > known.h[keep]
    h[outward] = np.nextafter(h[outward], -np.inf)
    return assemble(H, h, index, witness, origins[keep], proof, problem.equilibrium, rows.inputs)


def _certificate(rows: Rows, steps: NDArray[np.intp], proofs: list[Floats]) -> Certificate:
    width = max((int(np.count_nonzero(weights)) for weights in proofs), default=0)
    used, values = np.zeros((len(proofs), width), np.int32), np.zeros((len(proofs), width))
    for i, weights in enumerate(proofs):
        at = np.flatnonzero(weights)
        used[i, : len(at)], values[i, : len(at)] = at, weights[at]
    output, side, step = (part.astype(np.int32) for part in (rows.output, rows.side, steps))
    return Certificate(output, side, step, used, values)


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
            if _decide(Region(known[keep], rows.ordinary), known[i], tol).point is not None:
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
) -> tuple[list[int], list[Floats]]:
    """Each limit's first missing row, and the weights on the kept rows that imply it.

    The tolerances of several dropped rows can add up. Such a row goes back into `keep`. Where
    there is none to put back, the weights end early.
    """
    while True:
        missing = [
            int(np.flatnonzero((limit == k) & (step >= 0) & ~keep)[0])
            for k in range(len(rows.side))
        ]
        region = Region(known[keep], rows.ordinary)
        proofs = []
        for i in missing:
            if (weights := _decide(region, known[i], tol).weights) is None:
                break
            proofs.append(weights)
        if len(proofs) == len(missing) or step[i] == step[-1]:
            return missing, proofs
        keep[i] = True
