"""The loop of Gilbert and Tan: add one step at a time, until the next one is implied."""

from __future__ import annotations

import numpy as np

from .._base.arrays import Floats
from .._base.errors import NumericalError, StepLimitError
from .._problems.problem import Problem
from .._sets.admissible import AdmissibleSet, assemble
from ._rows import Rows, maximise


def _iterate(rows: Rows, tol: float, max_steps: int) -> tuple[int, Floats, Floats]:
    rows.settled()
    steps = rows.steps()
    H, h = (np.concatenate(parts) for parts in zip(rows.steady(), next(steps), strict=True))
    for t in range(max_steps + 1):
        new_H, new_h = next(steps)
        if all(
            maximise(row, H, h)[0] <= limit + tol * abs(limit)
            for row, limit in zip(new_H, new_h, strict=True)
        ):
            return t, H, h
        H, h = np.vstack([H, new_H]), np.concatenate([h, new_h])
    raise StepLimitError(f"no answer within max_steps={max_steps}; raise max_steps")


def admissibility_index(problem: Problem, tol: float = 1e-9, max_steps: int = 100_000) -> int:
    """t*, with at least one `scipy.optimize.linprog` call for each step."""
    return _iterate(Rows(problem), tol, max_steps)[0]


def admissible_set(problem: Problem, tol: float = 1e-9, max_steps: int = 100_000) -> AdmissibleSet:
    """The minimal set, by testing each row against the rest, latest first."""
    rows = Rows(problem)
    index, H, h = _iterate(rows, tol, max_steps)
    keep = np.ones(len(h), bool)
    for i in reversed(range(len(h))):
        keep[i] = False
        keep[i] = maximise(H[i], H[keep], h[keep])[0] > h[i] + tol * abs(h[i])

    steps = np.arange(0 if problem.B is None else -1, index + 1)
    origins = np.column_stack(
        [
            np.tile(rows.output, len(steps)),
            np.tile(rows.side, len(steps)),
            np.repeat(steps, len(rows.side)),
        ]
    )
    witness = _witness(H, h, len(h) - len(rows.side), tol) if index else None
    return assemble(H[keep], h[keep], index, witness, origins[keep])


def _witness(H: Floats, h: Floats, earlier: int, tol: float) -> Floats:
    """A point that meets the earlier rows and breaks one of the rest."""
    for row, limit in zip(H[earlier:], h[earlier:], strict=True):
        cap = limit + abs(limit)
        value, point = maximise(row, np.vstack([H[:earlier], row]), np.append(h[:earlier], cap))
        if point is not None and value > limit + tol * abs(limit):
            return point * (1 + limit / value) / 2 if (h > 0).all() else point
    raise NumericalError("linprog contradicts itself about the last step")
