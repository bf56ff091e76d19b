"""How far a set lets the limits be passed, over all time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._base.errors import NumericalError, StepLimitError
from ..pure._inequalities import Inequalities, stack
from ..pure._lp import Region
from ..pure._rows import Rows
from ..pure.tolerances import EXCESS_ACCURACY, EXTREME, ROUNDING
from .matching import matches

_MAX_STEPS = 2**16
_MAX_BOUNDS = 2**25  # Held at once, over all rows and steps.
_MAX_PROGRAMS, _MAX_PROGRAMS_ONCE_FAILED = 10_000, 400


class Passed(NamedTuple):
    """A point of the set, from which a limit is passed at a step."""

    point: Floats
    limit: int
    step: int


def _beyond_rounding(supports: Floats, rows: Inequalities) -> Floats:
    """How far some bounds on the rows pass their limits, if by more than rounding."""
    return np.maximum(supports - rows.h - ROUNDING * rows.h_terms, 0)


def compounded(
    rows: Rows, given: Inequalities, first: Inequalities, now: Floats, later: Floats
) -> float:
    """A bound from one step. `now` bounds the `first` rows over the set, and `later` its own
    rows one step on.

    If a step leads into the set enlarged by 1 + g, then t steps lead into it enlarged by
    (1 + g)^t. That needs a set around the equilibrium, and a disturbance that can be zero.
    """
    drift = rows.drift(given.H)
    passed = _beyond_rounding(later + drift, given)
    if passed.any():
        if (given.h <= 0).any() or (drift < 0).any():
            return np.inf
        growth = rows.horizon * (passed / given.h).max()
        if growth > 1:
            return np.inf
        now = now + np.abs(now) * np.expm1(growth)
    return float((_beyond_rounding(now, first) / rows.limits).max(initial=0))


class Survey:
    """Follows bounds on the set's rows, and on the limits, step by step.

    Suppose that weights y on the set's rows imply some row L steps later. They do so at any point
    of a trajectory, so ``y @ bounds[t - L]`` bounds that row at step t. A row gets new weights,
    from an LP, only where its bound would exceed the worst that is known. Once the bounds are back
    within the set, later steps can bring nothing new.

    Attributes
    ----------
    passed : Passed or None
        The worst breach of `tol` that has been found.
    """

    def __init__(self, rows: Rows, region: Region, tol: float, failed: bool) -> None:
        self.rows, self.region, self.tol, self.failed = rows, region, tol, failed
        self.count, self.programs = len(region.rows), 0
        self.watched = stack([region.rows, next(rows.steps())])
        self.distances = np.append(np.abs(region.rows.h), rows.limits)
        self.passed: Passed | None = None
        self.worst = [
            0.0,
            0.0,
        ]  # The shares that a row of the set, and a limit, are known to reach.
        self.used = np.zeros((len(self.watched), 1), np.intp)
        self.weights = np.zeros(self.used.shape)
        self.lags, self.drift = np.zeros(len(self.watched), np.intp), np.zeros(len(self.watched))

    def excess(self) -> float | None:
        """A bound on every limit's excess, as a share of its distance, or None for a failed set
        that has none. Coarse sweeps come first, since they find the worst with fewer LPs."""
        bound = None
        try:
            for accuracy in (1, EXCESS_ACCURACY**0.5, EXCESS_ACCURACY):
                bound = self._sweep(accuracy)
                if bound <= max(self.tol, self.worst[1] * (1 + EXCESS_ACCURACY)):
                    break
        except (NumericalError, StepLimitError):
            if not (self.failed or self.passed):
                raise
        return bound

    def _sweep(self, accuracy: float) -> float:
        m, given, watched = self.count, self.region.rows, self.watched
        copies = self._start()
        steps = min(_MAX_STEPS, _MAX_BOUNDS // (m + 1))
        bounds = np.empty((steps, m + 1))  # Unused weights point at the last column.
        bounds[0], excess = np.append(given.h, 0), 0.0
        parts = slice(0, m), slice(m, None)
        for t in range(steps):
            for is_limit in (0, 1) if t else (1,):
                at = parts[is_limit]
                earlier = bounds[t - self.lags[at, None], self.used[at]]
                values = (self.weights[at] * earlier).sum(axis=1) + self.drift[at]
                over = values - watched.h[at] - ROUNDING * watched.h_terms[at]
                share = self._threshold(is_limit, accuracy)
                with np.errstate(invalid="ignore"):  # An infinite share of no distance is nan.
                    stale = over > share * self.distances[at]
                if not is_limit and not t & (t - 1):  # Fresh weights show when the set shrinks.
                    stale |= (over > 0) & ~copies
                for k in np.flatnonzero(stale):
                    values[k] = self._renew(at.start + int(k), t, accuracy)
                    over[k] = values[k] - watched.h[at][k] - ROUNDING * watched.h_terms[at][k]
                if is_limit:
                    excess = max(excess, (over / self.rows.limits).max(initial=0))
                elif (over <= 0).all() or t > self.rows.horizon:
                    return float(excess)
                else:
                    bounds[t, :m], bounds[t, m] = values, 0
            if excess == np.inf:
                return np.inf
        raise StepLimitError(f"the limits are still in doubt after {steps} steps")

    def _start(self) -> NDArray[np.bool_]:
        """Gives weights to the rows that repeat a row of the set, and says which of its own do."""
        m, given = self.count, self.region.rows
        first = self.rows.forgiving(stack([self.rows.after(given), self.watched[m:]]))
        twins, bounds = matches(first, given, self.tol * self.distances)
        self.used[:], self.weights[:] = m, 0
        self.lags[:], self.drift[:] = np.arange(len(first)) < m, self.watched.h - first.h
        at = np.flatnonzero((twins >= 0) & (bounds != 0))
        self.used[at, 0], self.weights[at, 0] = twins[at], bounds[at] / given.h[twins[at]]
        self.drift[self.weights[:, 0] == 0] = np.inf
        return np.asarray(self.weights[:m, 0] > 0)

    def _threshold(self, is_limit: int, accuracy: float) -> float:
        worst = self.worst[is_limit]
        return self.tol if worst <= self.tol else worst * (1 + accuracy)

    def _renew(self, k: int, step: int, accuracy: float) -> float:
        """Finds weights for a row at a step, and returns their bound, or inf if that is extreme."""
        is_limit, distance = int(k >= self.count), self.distances[k]
        row = self.rows.at_step(self.watched[k : k + 1], step)[0]
        self.used[k], self.weights[k], self.lags[k], self.drift[k] = self.count, 0, step, np.inf
        while True:
            self.programs += 1
            most = _MAX_PROGRAMS_ONCE_FAILED if self.failed or self.passed else _MAX_PROGRAMS
            if self.programs > most:
                raise NumericalError(f"the limits are still in doubt after {most} LPs")
            share = min(self._threshold(is_limit, accuracy), EXTREME)
            point, weights = self.region.decide(row, share * distance)
            if weights is not None:
                break
            assert point is not None
            if is_limit:
                self.passed = Passed(point, k - self.count, step)
            if share == EXTREME or not distance:
                self.worst[is_limit] = np.inf
                return np.inf
            # The point lies halfway between the bound that it breaks and the optimum.
            self.worst[is_limit] = max(2 * float(row.H @ point - row.h) / distance - share, share)
        at = np.flatnonzero(weights)
        value = float(weights @ self.region.rows.h + (self.watched.h[k] - row.h))
        if (extra := len(at) - self.used.shape[1]) > 0:
            self.used = np.pad(self.used, [(0, 0), (0, extra)], constant_values=self.count)
            self.weights = np.pad(self.weights, [(0, 0), (0, extra)])
        self.used[k, : len(at)], self.weights[k, : len(at)] = at, weights[at]
        self.drift[k] = self.watched.h[k] - row.h
        if distance and share > self.tol:
            self.worst[is_limit] = max(self.worst[is_limit], (value - self.watched.h[k]) / distance)
        return value
