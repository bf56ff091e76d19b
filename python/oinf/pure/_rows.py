"""A problem's inequalities, by simulation."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from .._base.arrays import Floats
from .._base.errors import EmptySetError, InvalidProblemError, NumericalError, StepLimitError
from .._problems.problem import Problem, sizes_of
from ._inequalities import Inequalities
from ._precise import product, two_sum
from .tolerances import FADED_DISTURBANCE, REFINED, ZERO_GAIN

MAX_SIMULATED = 5_000_000
_HUGE = 1e250  # Beyond this, a product could overflow.
_MAX_REFINEMENTS = 50


def moved(H: Floats, h: Floats, origin: Floats) -> tuple[Floats, Floats]:
    """The limits of ``H x <= h`` as measured from another origin, and their terms."""
    if not origin.any():
        return h, np.abs(h)
    high, low = product(H, 0 * H, origin[:, None])
    return (h - high[:, 0]) - low[:, 0], np.abs(h) + np.abs(H) @ np.abs(origin)


class Rows:
    """The one-sided limits of the system whose state is x, or (x, u), less the equilibrium.

    Making them raises `EmptySetError` if the disturbance alone can break one.
    """

    def __init__(self, problem: Problem) -> None:
        self.states = sizes_of(problem)[0]
        self.problem, self.inputs = problem, sizes_of(problem)[2]
        A, C, B, D = problem.A, problem.C, problem.B, problem.D
        if B is not None and D is not None:
            n, m = B.shape
            A, C = np.block([[A, B], [np.zeros((m, n)), np.eye(m)]]), np.hstack([C, D])
        limits = np.column_stack([problem.upper, -problem.lower])
        self.output, lower = np.nonzero(np.isfinite(limits))
        self.side = 1 - 2 * lower
        self.A, self.C = A, self.side[:, None] * C[self.output]
        self.centre = np.zeros(len(A)) if problem.equilibrium is None else problem.equilibrium
        self.limits, self.limit_terms = moved(self.C, limits[self.output, lower], self.centre)
        self.disturbance = problem.disturbance
        self.first = self.limits
        if self.disturbance is not None and self.disturbance.F is not None:
            F = self.side[:, None] * self.disturbance.F[self.output]
            self.first = self.limits - self._worst(F)
        self.settled = self._settle()

    @cached_property
    def ordinary(self) -> float:
        """The limits' median distance from the equilibrium."""
        sizes = np.abs(self.C).max(axis=1)
        distances = np.sort(self.limits[sizes > 0] / sizes[sizes > 0])
        return float(distances[len(distances) // 2]) if len(distances) else 0.0

    def _worst(self, directions: Floats) -> Floats:
        """The largest value of each row of `directions` times the disturbance."""
        assert self.disturbance is not None
        if (vertices := self.disturbance.vertices) is not None:
            return np.array([(vertices @ direction).max() for direction in directions])
        terms = np.maximum(directions * self.disturbance.lower, directions * self.disturbance.upper)
        return np.asarray(terms.sum(axis=1))

    def drift(self, H: Floats) -> Floats:
        """The most that one step of the disturbance adds to each row."""
        if self.disturbance is None:
            return np.zeros(len(H))
        return self._worst(H[:, : self.states] @ self.disturbance.E)

    def after(self, rows: Inequalities) -> Inequalities:
        """What a point must meet now, to meet `rows` one step later."""
        if np.abs(rows.H).max(initial=0) * np.abs(self.A).max() > _HUGE:
            raise NumericalError("the rows overflow; remove any unstable mode from the model")
        H, low = product(rows.H, rows.low, self.A)
        drift = self.drift(rows.H)
        terms = np.abs(rows.H) @ np.abs(self.A)
        return Inequalities(H, low, rows.h - drift, terms, rows.h_terms + np.abs(drift))

    def steps(self) -> Iterator[Inequalities]:
        """The rows at steps 0, 1, 2, and so on."""
        rows = Inequalities(self.C, 0 * self.C, self.first, np.abs(self.C), self.limit_terms)
        while True:
            yield rows
            earlier, rows = rows.H_terms, self.after(rows)
            # A mode that is hidden only up to rounding stays that large while the rest decay.
            np.maximum(rows.H_terms, earlier, out=rows.H_terms)

    @cached_property
    def steady(self) -> Inequalities:
        """The rows that keep the steady output within 1 - epsilon of the limits that are left."""
        B, n = self.problem.B, self.states
        if B is None:
            return next(self.steps())[:0]
        sums = self._summed_rows()
        high, low = product(*sums, B)
        H, rest, terms = np.zeros((3, *self.C.shape))
        high, error = two_sum(high, self.C[:, n:])
        H[:, n:], rest[:, n:] = two_sum(high, low + error)
        terms[:, n:] = np.abs(sums[0]) @ np.abs(B) + np.abs(self.C[:, :n]) @ np.abs(self._rest)
        terms[:, n:] += np.abs(self.C[:, n:])
        zero = np.abs(H) <= ZERO_GAIN * terms
        H[zero] = rest[zero] = 0
        h = (1 - self.problem.epsilon) * self.settled
        return Inequalities(H, rest, h, terms, self.limit_terms)

    @cached_property
    def _rest(self) -> Floats:
        """The steady state for each unit input."""
        return np.linalg.solve(
            np.eye(self.states) - self.problem.A, self.A[: self.states, self.states :]
        )

    def decoupled(self, rows: Inequalities) -> Inequalities:
        """One step's rows in (x less its steady state, u), where a tiny gain is not lost."""
        if self.problem.B is None:
            return rows
        steady, on_x = self.steady, np.arange(len(self.A)) < self.states
        H, low = np.where(on_x, rows.H, steady.H), np.where(on_x, rows.low, steady.low)
        terms = np.where(on_x, rows.H_terms, steady.H_terms)
        return Inequalities(H, low, rows.h, terms, rows.h_terms)

    def absolute(self, point: Floats) -> Floats:
        """A point of the `decoupled` coordinates, in the user's."""
        x, u = np.split(point, [self.states])
        return np.append(x + self._rest @ u if len(u) else x, u) + self.centre

    def _summed_rows(self) -> tuple[Floats, Floats]:
        """``C (I - A)^-1``, by iterative refinement."""
        A, C = self.problem.A, self.C[:, : self.states]
        high, low = np.zeros((2, *C.shape))
        identity = np.eye(len(A))
        residual_of = np.vstack([identity, -identity, A])
        for _ in range(_MAX_REFINEMENTS):
            parts = np.hstack([C, high, high]), np.hstack([0 * C, low, low])
            try:
                change = np.linalg.solve(identity - A.T, product(*parts, residual_of)[0].T).T
            except np.linalg.LinAlgError:
                raise InvalidProblemError("A has the eigenvalue 1; remove that mode") from None
            if not (np.abs(change) < np.sqrt(_HUGE)).all():
                break
            high, error = two_sum(high, change)
            high, low = two_sum(high, low + error)
            if (np.abs(change).max(axis=1) <= REFINED * np.abs(high).max(axis=1)).all():
                return high, low
        raise NumericalError("I - A is too near to singular to give the steady state")

    def _settle(self) -> Floats:
        """The limits after the disturbance's full effect."""
        if self.disturbance is None:
            return self.limits
        H, limits, A = self.C[:, : self.states], self.first, self.problem.A
        E = self.disturbance.E
        push = np.maximum(self._worst(E), self._worst(-E)).max()
        for _ in range(MAX_SIMULATED):
            sizes = np.abs(H).sum(axis=1)
            if (sizes * push <= FADED_DISTURBANCE * self.limits).all():
                break
            if sizes.max() > np.sqrt(_HUGE):
                raise NumericalError("the rows overflow; remove any unstable mode from the model")
            H, limits = H @ A, limits - self.drift(H)
        else:
            raise StepLimitError(f"the disturbance has not settled after {MAX_SIMULATED} steps")
        if (limits <= 0).any():
            raise EmptySetError(
                f"the disturbance alone breaks a limit of output {self.output[limits.argmin()]}"
            )
        return limits
