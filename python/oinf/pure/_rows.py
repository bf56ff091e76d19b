"""A problem's inequalities, by plain simulation, and the LP over them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.errors import EmptySetError, InvalidProblemError, NumericalError
from .._problems.problem import Problem, sizes_of


class Rows:
    """The one-sided limits of the system whose state is x, or (x, u)."""

    def __init__(self, problem: Problem) -> None:
        self.states = sizes_of(problem)[0]
        self.problem = problem
        A, C, B, D = problem.A, problem.C, problem.B, problem.D
        limits = np.column_stack([problem.upper, -problem.lower])
        self.output, lower = np.nonzero(np.isfinite(limits))
        self.side = 1 - 2 * lower
        self.limits = limits[self.output, lower]
        self.A, self.C = A, self.signed(C)
        self.E = self.F = None
        self.box = problem.disturbance
        if self.box is not None and self.box.F is not None:
            self.E, self.F = self.box.E, self.signed(self.box.F)
        if B is not None and D is not None:
            n, m = B.shape
            self.A = np.block([[A, B], [np.zeros((m, n)), np.eye(m)]])
            self.C = np.hstack([self.C, self.signed(D)])

    def signed(self, matrix: Floats) -> Floats:
        return np.asarray(self.side[:, None] * matrix[self.output], float)

    def worst(self, directions: Floats) -> Floats:
        """The largest value of each row of `directions` times the disturbance."""
        assert self.box is not None
        terms = np.maximum(directions * self.box.lower, directions * self.box.upper)
        return np.asarray(terms.sum(axis=1))

    def steps(self) -> Iterator[tuple[Floats, Floats]]:
        """The rows and limits at steps 0, 1, 2, and so on."""
        H, h = self.C, self.limits
        if self.F is not None:
            h = h - self.worst(self.F)
        while True:
            yield H, h
            if self.E is not None:
                h = h - self.worst(H[:, : self.states] @ self.E)
            H = H @ self.A

    def steady(self) -> tuple[Floats, Floats]:
        """The rows that keep the steady output within 1 - epsilon of the limits that are left."""
        problem = self.problem
        B, D, n = problem.B, problem.D, self.states
        if B is None or D is None:
            return np.zeros((0, n)), np.zeros(0)
        try:
            gain = self.signed(problem.C @ np.linalg.solve(np.eye(n) - problem.A, B) + D)
        except np.linalg.LinAlgError:
            raise InvalidProblemError("A has the eigenvalue 1; remove that mode") from None
        return np.hstack([np.zeros((len(gain), n)), gain]), (1 - problem.epsilon) * self.settled()

    def settled(self) -> Floats:
        """The limits after the disturbance's full effect."""
        if self.E is None:
            return self.limits
        n = self.states
        small = 1e-15 * np.abs(self.C[:, :n]).max(axis=1, keepdims=True, initial=0)
        limits = next(h for H, h in self.steps() if (np.abs(H[:, :n]) <= small).all())
        if (limits <= 0).any():
            raise EmptySetError(
                f"the disturbance alone breaks a limit of output {self.output[limits.argmin()]}"
            )
        return limits


def maximise(
    direction: Floats, H: Floats, h: Floats, **highs: float
) -> tuple[float, Floats | None]:
    """The maximum of ``direction @ x`` over ``H x <= h``, and where it is reached."""
    from scipy.optimize import linprog

    for presolve in (True, False):  # Presolve cannot tell an unbounded LP from an infeasible one.
        options: Any = {"presolve": presolve, **highs}
        result = linprog(-direction, H, h, bounds=(None, None), options=options)
        if result.status == 0:
            return -float(result.fun or 0), result.x
        if result.status == 3:
            return np.inf, None
    if result.status == 2:
        return -np.inf, None
    raise NumericalError(f"linprog failed: {result.message}")
