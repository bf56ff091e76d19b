"""A model's outputs at each step, in long double, shared by all the problems on that model."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .realisations import Array, Model
from .tolerances import FADED

SIDES = np.array([1, -1])  # Upper limits come first, in every array here.


class Simulation:
    """The rows ``[C D] [[A, B], [0, I]]^t``, and what a disturbance ``E w`` adds to the outputs.

    Parameters
    ----------
    box : (2, p) ndarray
        The lower and upper bounds of w.
    """

    def __init__(self, model: Model, E: Array, box: Array) -> None:
        self.model, self.E, self.box = model, E, box
        n, m = model.B.shape
        self._A = np.block([[model.A, model.B], [np.zeros((m, n)), np.eye(m)]]).astype(
            np.longdouble
        )
        self.rows: Array = np.hstack([model.C, model.D]).astype(np.longdouble)[None]
        self.extend(32)

    def extend(self, steps: int) -> None:
        """Makes `rows`, `terms` and `drift` hold at least so many steps.

        `terms` is the largest magnitude that each entry has been summed from so far.
        """
        if steps <= len(self.rows):
            return
        later = [self.rows[-1]]
        for _ in range(steps + steps // 4 - len(self.rows)):
            later.append(later[-1].dot(self._A))
        self.rows = np.concatenate([self.rows, later[1:]])
        rows = self.rows.astype(float)
        terms = np.concatenate(
            [np.abs(rows[:1]), np.abs(rows[:-1]) @ np.abs(self._A.astype(float))]
        )
        self.terms = np.maximum.accumulate(terms)
        pulses = (rows[:, :, : len(self.E)] @ self.E)[:, :, None] * SIDES[:, None]
        worst = np.maximum(pulses * self.box[0], pulses * self.box[1]).sum(axis=3)
        self.drift = np.concatenate([0 * worst[:1], np.cumsum(worst[:-1], axis=0)])

    @cached_property
    def full_drift(self) -> Array:
        """The disturbance's whole effect, for each output and side."""
        n = len(self.E)
        while (np.abs(self.rows[-1, :, :n]) > FADED * self.terms[-1, :, :n]).any():
            self.extend(len(self.rows) + 32)
        return np.asarray(self.drift[-1])

    @cached_property
    def steady(self) -> tuple[Array, Array]:
        """The rows of the steady output, and their terms."""
        A, B, C, D = self.model[:4]
        inverse = np.linalg.inv(np.eye(len(A)) - A)
        states = np.zeros(B.shape, np.longdouble)
        for _ in range(4):
            states += inverse @ (B - states + A @ states)
        terms = np.abs(C @ inverse) @ (np.abs(A) @ np.abs(states) + np.abs(B)) + np.abs(D)
        return np.hstack([0 * C, C @ states + D]), np.hstack([0 * C, terms.astype(float)])
