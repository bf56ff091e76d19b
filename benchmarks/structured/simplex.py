"""A primal simplex in long double. It only proposes weights and points, which the judge checks."""

from __future__ import annotations

import numpy as np

from .realisations import Array

_PIVOT = 2.0**-56  # Of the terms of a tableau's entry: a smaller one is rounding error.


class Simplex:
    """Maximises ``row @ x - margin * unit @ abs(x)`` over ``H x <= h``, for one row after another.

    The origin must be inside. The variables are the positive and negative parts of ``unit * x``,
    and then the slacks. Variable i is ``T[i, -1] + T[i, :-1] @ nonbasic``. The point keeps `inward`
    times each row's terms away from that row, so that it can be rounded.
    """

    def __init__(self, H: Array, h: Array, unit: Array, inward: float = 0) -> None:
        scaled = H.astype(np.longdouble) / unit
        self.unit, self.lengths = unit, np.abs(scaled).max(axis=1, initial=0)
        self.lengths[self.lengths == 0] = 1
        self.G = np.hstack([scaled, -scaled]) / self.lengths[:, None]
        self.G += inward * np.abs(self.G)
        self.g = h / self.lengths
        self.restart()

    def restart(self) -> None:
        """Goes back to the origin, which also clears the tableau's rounding errors."""
        k = self.G.shape[1]
        self.T = np.vstack([np.eye(k, k + 1), np.column_stack([-self.G, self.g])])
        self.nonbasic = np.arange(k)

    def maximise(self, row: Array, margin: float, cap: float) -> tuple[Array, Array]:
        """The dual weights and the point, at the optimum or where the objective reaches `cap`."""
        T, k = self.T, len(self.nonbasic)
        c = np.concatenate([row / self.unit, -row / self.unit]) - margin
        costs, small, refined = c.dot(T[:k]), margin / (10 * k), False
        parts = T[:k, -1]
        for _ in range(10 * len(T)):
            column = costs[:-1].argmax()
            if costs[column] <= small:
                if refined:
                    break
                # The costs have the error of an explicit inverse. Their residual corrects them.
                duals = self._duals(costs)
                left = c - duals[k:].dot(self.G)
                costs, refined = left.dot(T[:k]), True
                costs[:-1] -= np.where(self.nonbasic < k, 0, duals[self.nonbasic])
                costs[-1] = c.dot(parts)
                continue
            rates = T[:, column]
            blocking = np.flatnonzero(rates < 0)
            ratios = T[blocking, -1] / -rates[blocking]
            to_cap = max(cap - costs[-1], 0) / costs[column]
            if not len(blocking) or ratios[at := ratios.argmin()] > to_cap:
                parts = parts + to_cap * rates[:k]
                break
            leaving = blocking[at]
            if leaving >= k and -rates[leaving] < _PIVOT * abs(self.G[leaving - k]).dot(
                abs(rates[:k])
            ):
                rates[leaving] = 0
                continue
            change = T[leaving] / rates[leaving]
            change[column] = 1 - 1 / rates[leaving]
            entering, cost = rates / rates[leaving], costs[column] / rates[leaving]
            costs -= costs[column] * change
            T -= rates[:, None] * change
            T[:, column], costs[column], T[leaving] = entering, cost, 0
            T[leaving, column], self.nonbasic[column], refined = 1, leaving, False
            np.maximum(T[:, -1], 0, out=T[:, -1])
        weights = np.maximum(self._duals(costs)[k:], 0) / self.lengths
        return weights, (parts[: k // 2] - parts[k // 2 :]) / self.unit

    def _duals(self, costs: Array) -> Array:
        duals = np.zeros(len(self.T), np.longdouble)
        duals[self.nonbasic] = -costs[:-1]
        return duals
