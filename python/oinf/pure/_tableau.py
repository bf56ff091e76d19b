"""The textbook primal simplex in 80 digits, for the LPs that HiGHS leaves in doubt."""

from __future__ import annotations

from decimal import Decimal
from typing import NamedTuple

import numpy as np

from .._base.errors import NumericalError
from ._precise import DECIMAL_RESIDUAL, DECIMAL_ZERO, Decimals, decimals, many_digits

_MAX_UPDATES = 100_000_000  # Entries of the tableau, over all the pivots of one LP.
_ZERO, _ONE = decimals(0.0), decimals(1.0)
_TINY = decimals(DECIMAL_ZERO)
_RESIDUAL = decimals(DECIMAL_RESIDUAL)


class Outcome(NamedTuple):
    """Exactly one of these is set."""

    point: Decimals | None
    weights: Decimals | None


def exceed(G: Decimals, g: Decimals, c: Decimals, bound: Decimal, cap: Decimal) -> Outcome:
    """Whether some ``z >= 0`` with ``G z <= g`` has ``c z > bound``, with a checked proof.

    The proof is such a point, with ``c z`` as large as it gets up to `cap`, or else weights
    ``y >= 0`` with ``y G >= c`` and ``y g <= bound``. If there is no z at all, ``y G >= 0``.
    """
    with many_digits():
        tableau = _Tableau(np.vstack([G, c]), np.append(g, np.array([cap])), c)
        if not tableau.find_vertex():
            # No point lies under the cap, so either all lie above it or there is none.
            tableau = _Tableau(G, g, 0 * c)
            if not tableau.find_vertex():
                weights = tableau.weights(-1)
                if _covers(weights, G, 0 * c) and weights @ g < 0:
                    return Outcome(None, weights)
        else:
            tableau.climb(-2)
        point = tableau.point()
        if c @ point > bound:
            if (G @ point - g <= _RESIDUAL * (abs(G) @ point + abs(g))).all():
                return Outcome(point, None)
        else:
            weights = tableau.weights(-2)[: len(g)]
            if _covers(weights, G, c) and weights @ g <= bound + _RESIDUAL * (weights @ abs(g)):
                return Outcome(None, weights)
    raise NumericalError("an LP is too ill-conditioned to decide, even in 80 digits")


def _covers(weights: Decimals, G: Decimals, c: Decimals) -> bool:
    used = weights > 0
    y, rows = weights[used], G[used]
    return bool((y @ rows - c >= -_RESIDUAL * (y @ abs(rows) + abs(c))).all())


def _largest(values: Decimals, axis: int) -> Decimals:
    largest = abs(values).max(axis=axis, initial=_ZERO)
    return np.asarray(np.where(largest > 0, largest, _ONE))


class _Tableau:
    """Row i reads ``basic[i] = T[i, -1] - T[i, :-1] @ nonbasic``.

    The variables are z, one artificial variable, and the slacks. The last two rows are the
    objective and that of the first phase.
    """

    def __init__(self, G: Decimals, g: Decimals, c: Decimals) -> None:
        m, n = G.shape
        self.columns = _largest(G, 0)
        scaled = np.vstack([G, -c]) / self.columns
        self.rows = _largest(scaled, 1)
        self.T = np.full((m + 2, n + 2), _ZERO)
        self.T[:-1, :n] = scaled / self.rows[:, None]
        self.T[:m, -1] = g / self.rows[:m]
        self.nonbasic, self.basic = np.arange(n + 1), np.arange(n + 1, n + 1 + m)
        self.artificial, self.updates = n, 0

    def find_vertex(self) -> bool:
        """Phase one, by Chvátal's auxiliary problem."""
        T, n = self.T, self.artificial
        if (T[:-2, -1] >= 0).all():
            return True
        T[:-2, n], T[-1, n] = -_ONE, _ONE
        self.pivot(int(T[:-2, -1].argmin()), n)
        self.climb(-1)
        for row in np.flatnonzero(self.basic == n):
            if T[row, -1] > 0:
                return False
            self.pivot(int(row), int(abs(T[row, :-1]).argmax()))
        T[:, np.flatnonzero(self.nonbasic == n)] = _ZERO
        return True

    def climb(self, objective: int) -> None:
        """Pivots to the optimum, by Dantzig's rule, and by Bland's while it is stalled."""
        T, stalled = self.T, False
        while len(better := np.flatnonzero(T[objective, :-1] < -_TINY)):
            column = better[(self.nonbasic[better] if stalled else T[objective, better]).argmin()]
            blocking = np.flatnonzero(T[:-2, column] > _TINY)
            if not len(blocking):
                return  # Both objectives are bounded, so the check of the answer will fail.
            ratios = T[blocking, -1] / T[blocking, column]
            tied = blocking[ratios == ratios.min()]
            stalled = ratios.min() <= 0
            self.pivot(tied[self.basic[tied].argmin()], column)

    def pivot(self, row: int, column: int) -> None:
        T = self.T
        self.updates += T.size + 1000
        if self.updates > _MAX_UPDATES:
            raise NumericalError("HiGHS leaves an LP in doubt that is too large to solve precisely")
        factors, pivot, before = T[:, column].copy(), T[row, column], T[:-2, -1].copy()
        T[:, column], T[row, column] = _ZERO, _ONE
        T[row] /= pivot
        factors[row] = 0
        changed = np.flatnonzero(factors)
        T[changed] -= np.outer(factors[changed], T[row])
        before[row] = 0
        T[:-2, -1][abs(T[:-2, -1]) <= _TINY * abs(before)] = _ZERO
        self.basic[row], self.nonbasic[column] = self.nonbasic[column], self.basic[row]

    def point(self) -> Decimals:
        values = np.full(sum(self.T.shape), _ZERO)
        values[self.basic] = np.maximum(self.T[:-2, -1], _ZERO)
        return np.asarray(values[: self.artificial] / self.columns)

    def weights(self, objective: int) -> Decimals:
        values, costs = np.full(sum(self.T.shape), _ZERO), self.T[objective, :-1]
        values[self.nonbasic] = np.where(costs > _TINY, costs, _ZERO)
        slacks = values[self.artificial + 1 :][: len(self.basic)]
        return np.asarray(slacks / self.rows[:-1] * self.rows[-1])
