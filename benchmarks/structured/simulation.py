"""A model's outputs at each step, in long double, shared by all the problems on that model."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .realisations import Array, Model
from .tolerances import FADED

SIDES = np.array([1, -1])  # Upper limits come first, in every array here.
_LIFETIMES = 20  # Of the slowest mode. A simulation is at least this long, even if it is hidden.


def _halves(values: Array) -> tuple[Array, Array]:
    wide = values * (2.0**27 + 1)
    top = wide - (wide - values)
    return top, values - top


def remainder(right: Array, left: Array, matrix: Array) -> Array:
    """``right - left @ matrix`` for arrays of doubles, as if computed in twice their precision."""
    total, errors = right, np.zeros(right.shape)
    (a, b), (c, d) = _halves(left[..., None]), _halves(matrix)
    for k in np.flatnonzero(matrix.any(axis=1)):
        term, high, low = left[..., k, None] * matrix[k], a[..., k, :], b[..., k, :]
        errors -= ((high * c[k] - term) + high * d[k] + low * c[k]) + low * d[k]  # Dekker
        before, total = total, total - term
        part = total - before
        errors += (before - (total - part)) - (term + part)  # Knuth
    return np.asarray(total.astype(np.longdouble) + errors)


def powers(first: Array, A: Array, steps: int) -> Array:
    """``first @ A^t`` for t under `steps`, in doubles with one round of iterative refinement."""
    rows = np.empty((steps, *first.shape))
    rows[0] = first
    for t in range(steps - 1):
        rows[t].dot(A, rows[t + 1])
    errors = np.zeros(rows.shape)
    errors[1:] = remainder(rows[1:], rows[:-1], A)
    for t in range(1, steps - 1):
        errors[t + 1] += errors[t].dot(A)
    return np.asarray(rows.astype(np.longdouble) - errors)


class Simulation:
    """The rows ``[C D] [[A, B], [0, I]]^t``, and what a disturbance ``E w`` adds to the outputs.

    Parameters
    ----------
    box : (2, p) ndarray
        The lower and upper bounds of w.

    Attributes
    ----------
    horizon : int
        From this step on, the rows are the steady ones, to `FADED` of their peak.
    rows : (steps, q, n + m) ndarray
        The last, which step -1 selects, are the steady rows.
    drift : (steps, q, 2) ndarray
        The most that the disturbance has added by each step, on each side.
    peak : (q, n + m) ndarray
        The largest magnitude of each entry of `rows`.
    """

    def __init__(self, model: Model, E: Array, box: Array) -> None:
        self.model, self.E, self.box = model, E, box
        n, m = model.B.shape
        self.A = np.block([[model.A, model.B], [np.zeros((m, n)), np.eye(m)]])
        radius = max(np.abs(np.linalg.eigvals(model.A)).max(), FADED)
        self.horizon = 3 * n + int((_LIFETIMES - np.log(FADED) * 2 / 3) / -np.log(radius))
        self._simulate(self.horizon)
        while (np.abs(self.rows[-n - 2 :] - self.rows[-1]) > FADED * self.peak).any():
            self.horizon += self.horizon // 2
            self._simulate(self.horizon)

    def extend(self, step: int) -> None:
        """Makes `rows` and `drift` reach this step."""
        if step >= len(self.rows) - 1:
            self._simulate(step + step // 2)

    def _simulate(self, last: int) -> None:
        n = len(self.E)
        self.rows = powers(np.hstack([self.model.C, self.model.D]), self.A, last + 2)
        self.rows[-1, :, :n] = 0
        self.peak = np.abs(self.rows).max(axis=0).astype(float)
        pulses = self.rows[:, :, :n].dot(self.E)[:, :, None] * SIDES[:, None]
        worst = np.maximum(pulses * self.box[0], pulses * self.box[1]).sum(axis=3)
        self.drift = np.concatenate([0 * worst[:1], np.cumsum(worst[:-1], axis=0)])

    @cached_property
    def rest(self) -> Array:
        """The steady state for each unit input."""
        return np.linalg.solve(np.eye(len(self.E)) - self.model.A, self.model.B)

    @cached_property
    def gain_terms(self) -> Array:
        """The magnitudes that each steady gain is made from, as the rule for zero has them."""
        A, B, C, D = (np.abs(part) for part in self.model[:4])
        inverse = np.linalg.inv(np.eye(len(A)) - self.model.A)
        Z, W = np.abs(self.rest), np.abs(self.model.C @ inverse)
        return np.asarray(W @ (A @ Z + B) + C @ Z + D)

    def extent(self, point: Array, size: float) -> Array:
        """X: how large each coordinate gets from a point, under `size` times the disturbance."""
        starts = np.zeros((1 + self.E.shape[1], len(self.A)))
        starts[0, : len(point)], starts[1:, : len(self.E)] = point, self.E.T
        paths = np.abs(powers(starts, np.ascontiguousarray(self.A.T), self.horizon))
        reach = size * np.abs(self.box).max(axis=0) @ paths[:, 1:].sum(axis=0)
        return np.asarray(paths[:, 0].max(axis=0) + reach)[: len(point)]
