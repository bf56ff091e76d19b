"""A problem's inequalities, by simulation."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, reduce

import numpy as np

from .._base.arrays import Floats
from .._base.errors import EmptySetError, InvalidProblemError, NumericalError, StepLimitError
from .._problems.problem import Problem, sizes_of
from . import _powers
from ._inequalities import Inequalities
from ._powers import MAX_SIMULATED, reached, require_moderate
from ._precise import product, two_sum
from .tolerances import RANGE, ROUNDING, ROUNDING_LEVEL

_EPSILON = float(np.finfo(float).eps)
_MAX_REFINEMENTS = 50


def moved(H: Floats, h: Floats, origin: Floats) -> tuple[Floats, Floats]:
    """The limits of ``H x <= h`` as measured from another origin, and their terms."""
    if not origin.any():
        return h, np.abs(h)
    high, low = product(H, 0 * H, origin[:, None])
    return (h - high[:, 0]) - low[:, 0], np.abs(h) + np.abs(H) @ np.abs(origin)


class Rows:
    """The one-sided limits of the system whose state is x, or (x, u), less the equilibrium.

    Making them raises `EmptySetError` if the disturbance alone can break one. The couplings and
    steady gains that the rule for zero leaves out are not in them.

    Parameters
    ----------
    stored : bool
        Whether they are to judge a stored set, whose h has the rounding of the equilibrium too.
    """

    def __init__(self, problem: Problem, stored: bool = False) -> None:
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
        self.limits, terms = moved(self.C, limits[self.output, lower], self.centre)
        self.limit_terms = terms if stored else self.limits
        self.disturbance = problem.disturbance
        self.first = self.limits
        if self.disturbance is not None and self.disturbance.F is not None:
            F = self.side[:, None] * self.disturbance.F[self.output]
            self.first = self.limits - self._worst(F)
        nearer = np.full(len(limits), np.inf)
        np.minimum.at(nearer, self.output, self.limits)
        self._in_range = nearer[self.output, None] / RANGE  # The least effect that counts.
        changes = self._leave_out_couplings()
        self.settled = self._settle()
        self.steady, gains = self._steady_rows()
        # The most that a unit of each coordinate adds through what is left out, in limits.
        self.left_out = ((changes + gains) / self.settled[:, None]).max(axis=0, initial=0)

    @cached_property
    def horizon(self) -> int:
        """A step from which the rows are the steady ones, up to rounding."""
        n = self.states
        return _powers.horizon(self.A[:n, :n], self.C[:, :n])

    def _leave_out_couplings(self) -> Floats:
        """Drops the states that only entries at rounding level show, if they are out of range.

        Returns the most that this changes each entry of the rows, at any step.
        """
        n = self.states
        sizes = np.abs(np.vstack([self.A[:n, :n], self.C[:, :n]]))
        links = sizes > ROUNDING_LEVEL * sizes.sum(axis=1, keepdims=True)
        seen = reached(links[:n], links[n:].any(axis=0))
        while (sizes[:, ~seen][np.append(seen, np.ones(len(self.C), bool))] > 0).any():
            kept = np.append(seen, np.ones(self.inputs, bool))
            A, C = self.A * kept, self.C * kept
            # A state that stays at one unit adds the sum of what it adds at each step.
            changes, effects = np.zeros(C.shape), np.abs(self.C - C)
            both = (_powers.blocks(*model, self.horizon) for model in ((self.A, self.C), (A, C)))
            for whole, part in zip(*both, strict=True):
                change = np.abs((whole[0] - part[0]) + (whole[1] - part[1]))
                changes = np.maximum(changes, change.reshape(-1, *C.shape).max(axis=0))
                effects += np.abs(part[0] @ (self.A - A)).reshape(-1, *C.shape).sum(axis=0)
            if not (shown := (effects > self._in_range).any(axis=0)).any():
                self.A, self.C = A, C
                return changes
            seen = reached(links[:n], seen | shown[:n])
        return 0 * self.C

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
            if len(vertices) < len(directions):
                return np.asarray(reduce(np.maximum, (directions @ vertex for vertex in vertices)))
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
        require_moderate(rows.H)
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

    def later(self, rows: Inequalities, steps: int) -> Iterator[Inequalities]:
        """Some rows from now to at least `steps` later, with many steps in each block."""
        limits, peak = rows.h, rows.H_terms
        for H, low in _powers.blocks(self.A, rows.H, steps if len(rows) else -1):
            terms = (np.abs(H) @ np.abs(self.A)).reshape(-1, *peak.shape)
            terms = np.maximum(np.maximum.accumulate(terms), peak)
            drift = self.drift(H).reshape(-1, len(peak))
            h = limits - np.cumsum(drift, axis=0)
            limits, peak, h = h[-1], terms[-1], h + drift
            h_terms = (rows.h_terms + np.abs(h - rows.h)).ravel()
            yield self.forgiving(Inequalities(H, low, h.ravel(), terms.reshape(H.shape), h_terms))

    def at_step(self, rows: Inequalities, step: int) -> Inequalities:
        """What a point must meet now, to meet `rows` at a step."""
        start = step * len(rows)
        for block in self.later(rows, step):
            if start < len(block):
                break
            start -= len(block)
        return block[start : start + len(rows)]

    def forgiving(self, rows: Inequalities) -> Inequalities:
        """The rows, with what is left out counted as their rounding.

        It counts twice: in a row, and in the rows that imply it, whose limits add up to its own.
        """
        added = 2 / ROUNDING * np.abs(rows.h)[:, None] * self.left_out
        return replace(rows, H_terms=rows.H_terms + added)

    def _steady_rows(self) -> tuple[Inequalities, Floats]:
        """The rows that keep the steady output within 1 - epsilon of the limits that are left,
        and the sizes of the gains that they leave out."""
        n = self.states
        H, rest, terms = np.zeros((3, *self.C.shape))
        if not self.inputs:
            return next(self.steps())[:0], H
        sums, B = self._summed_rows(), self.A[:n, n:]
        high, low = product(*sums, B)
        high, error = two_sum(high, self.C[:, n:])
        H[:, n:], rest[:, n:] = two_sum(high, low + error)
        at_rest = np.abs(np.vstack([self._rest, np.eye(self.inputs)]))
        terms[:, n:] = (np.abs(sums[0]) @ np.abs(self.A[:n]) + np.abs(self.C)) @ at_rest
        # However near the limit is, a gain cannot be told from zero beyond 30 digits.
        zero = np.abs(H) <= np.clip(self._in_range, ROUNDING**2 * terms, ROUNDING_LEVEL * terms)
        h = (1 - self.problem.epsilon) * self.settled
        gains = np.minimum(np.abs(H), self._in_range) * zero
        return Inequalities(H * ~zero, rest * ~zero, h, terms, self.limit_terms), gains

    @cached_property
    def _rest(self) -> Floats:
        """The steady state for each unit input."""
        n = self.states
        return np.linalg.solve(np.eye(n) - self.A[:n, :n], self.A[:n, n:])

    def decoupled(self, rows: Inequalities) -> Inequalities:
        """One step's rows in (x less its steady state, u), where a small gain stays accurate."""
        if self.problem.B is None:
            return rows
        steady, on_x = self.steady, np.arange(len(self.A)) < self.states
        H, low = np.where(on_x, rows.H, steady.H), np.where(on_x, rows.low, steady.low)
        terms = np.where(on_x, rows.H_terms, np.abs(steady.H))
        return Inequalities(H, low, rows.h, terms, rows.h_terms)

    def absolute(self, point: Floats) -> Floats:
        """A point of the `decoupled` coordinates, in the user's."""
        x, u = np.split(point, [self.states])
        return np.append(x + self._rest @ u if len(u) else x, u) + self.centre

    def _summed_rows(self) -> tuple[Floats, Floats]:
        """``C (I - A)^-1``, by iterative refinement."""
        A, C = self.A[: self.states, : self.states], self.C[:, : self.states]
        high, low = np.zeros((2, *C.shape))
        identity = np.eye(len(A))
        residual_of = np.vstack([identity, -identity, A])
        before = np.inf
        for _ in range(_MAX_REFINEMENTS):
            parts = np.hstack([C, high, high]), np.hstack([0 * C, low, low])
            try:
                change = np.linalg.solve(identity - A.T, product(*parts, residual_of)[0].T).T
            except np.linalg.LinAlgError:
                raise InvalidProblemError("A has the eigenvalue 1; remove that mode") from None
            if not (size := np.abs(change).max(initial=0)) < before:
                break
            high, error = two_sum(high, change)
            high, low = two_sum(high, low + error)
            before = size / 2  # The corrections shrink until they are the residual's rounding.
        if not (np.abs(change).max(axis=1) <= _EPSILON * np.abs(high).max(axis=1)).all():
            raise NumericalError("I - A is too near to singular to give the steady state")
        return high, low

    def _settle(self) -> Floats:
        """The limits after the disturbance's full effect."""
        if self.disturbance is None:
            return self.limits
        H, limits, A = self.C[:, : self.states], self.first, self.problem.A
        E = self.disturbance.E
        push = np.maximum(self._worst(E), self._worst(-E)).max()
        for _ in range(MAX_SIMULATED):
            if (np.abs(H).sum(axis=1) * push <= _EPSILON * self.limits).all():
                break
            require_moderate(H)
            H, limits = H @ A, limits - self.drift(H)
        else:
            raise StepLimitError(f"the disturbance has not settled after {MAX_SIMULATED} steps")
        if (limits <= 0).any():
            raise EmptySetError(
                f"the disturbance alone breaks a limit of output {self.output[limits.argmin()]}"
            )
        return limits
