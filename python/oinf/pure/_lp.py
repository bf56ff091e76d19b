"""Is this row implied? HiGHS proposes a verdict, and a check on the unscaled rows decides."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Floats
from .._base.errors import NumericalError
from ._inequalities import Inequalities
from ._precise import Decimals, decimals, many_digits
from ._tableau import Outcome, exceed
from .tolerances import CANCELLATION, EXTREME, FEASIBILITY, RANGE, ROUNDING, SIGNIFICANT

_HIGHS: Any = {
    "primal_feasibility_tolerance": FEASIBILITY,
    "dual_feasibility_tolerance": FEASIBILITY,
    "maxiter": 100_000,
}


class Verdict(NamedTuple):
    """A point of the region that breaks the row, or else the weights that imply the row."""

    point: Floats | None
    weights: Floats | None


def column_scales(rows: Inequalities) -> Floats:
    """The largest entry of each column, or of all where a column holds only noise."""
    sizes = np.abs(rows.H)
    scales = sizes.max(axis=0, initial=0)
    return np.where(rows.is_noise(sizes).all(axis=0), scales.max() or 1.0, scales)


class Region:
    """The points that meet some inequalities, and the rows that those imply.

    A row is implied if non-negative weights give it to within its rounding error, and keep its
    limit. It is broken if a point passes its limit by far more than rounding could. Between the
    two, `decide` raises `NumericalError`.

    Parameters
    ----------
    ordinary : float, optional
        The size of an ordinary point. Give it if all rows, with their `low` parts, are good to 30
        digits. Then a point that is not extremely far away breaks a row by any excess at all.
    """

    def __init__(self, rows: Inequalities, ordinary: float | None = None) -> None:
        self.rows, self.ordinary, self.accurate = rows, ordinary or 0.0, ordinary is not None

    def decide(self, row: Inequalities, slack: float, guess: Floats | None = None) -> Verdict:
        """Whether the region keeps one row within `slack` of its limit.

        `guess` holds weights to check before any LP is solved.
        """
        bound = float(row.h + slack + ROUNDING * row.h_terms)
        cap = bound + (abs(bound) or float(np.abs(self.rows.h).max(initial=0)) or 1.0)
        if bound >= 0 and (np.abs(row.H) <= (not self.accurate) * ROUNDING * row.H_terms).all():
            return Verdict(None, np.zeros(len(self.rows)))
        with np.errstate(all="ignore"):  # Whatever overflows fails its check.
            verdict = None if guess is None else self._checked_weights(row, bound, guess)
            verdict = verdict or self._by_highs(row, bound, cap)
        return verdict or self._by_tableau(row, bound, cap)

    @cached_property
    def _scaled(self) -> tuple[Floats, Floats, Floats]:
        """A basis in which the region is roughly round, its rows there, and their lengths."""
        H, h = self.rows.H, np.abs(self.rows.h)
        scales = column_scales(self.rows)
        norms = np.abs(H / scales).max(axis=1)
        useful = (norms > 0) & (h > 0)
        typical = np.median(h[useful] / norms[useful]) if useful.any() else 1.0
        divisors = np.maximum(h, typical * norms / EXTREME)[norms > 0, None]
        square = np.zeros((len(scales), len(scales)))
        _, values, vectors = np.linalg.svd(
            np.vstack([H[norms > 0] / scales / divisors, square]), full_matrices=False
        )
        basis = vectors.T / np.where(values > SIGNIFICANT * values[0], values, values[0] or 1.0)
        basis /= scales[:, None]
        white = H @ basis
        lengths = np.where(norms > 0, np.linalg.norm(white, axis=1), 1.0)
        return basis, white / lengths[:, None], lengths

    def _by_highs(self, row: Inequalities, bound: float, cap: float) -> Verdict | None:
        from scipy.optimize import linprog, nnls

        try:
            basis, white, lengths = self._scaled
            direction = row.H @ basis
            length = np.linalg.norm(direction)
            G = np.vstack([white, direction / length])
            g = np.append(self.rows.h / lengths, cap / length)
            # The cap bounds the LP. HiGHS would read a limit above 1e20 as none.
            result = linprog(-G[-1], G, np.minimum(g, 1e19), bounds=(None, None), options=_HIGHS)
            if result.status != 0 or result.x is None:
                return None
            point = basis @ result.x
            if row.H @ point > bound:
                return self._checked_point(row, bound, point)
            weights = -result.ineqlin.marginals[:-1] * length / lengths
            if verdict := self._checked_weights(row, bound, weights, point):
                return verdict
            # HiGHS leaves out weights under its tolerance. They are found from the residual.
            weights = np.maximum(weights, 0)
            left, used = (row.H - weights @ self.rows.H) @ basis, np.flatnonzero(weights)
            size = np.linalg.norm(left)
            added = size * nnls(np.vstack([white, -white[used]]).T, left / size)[0]
            weights += added[: len(white)] / lengths
            weights[used] -= added[len(white) :] / lengths[used]
            return self._checked_weights(row, bound, weights, point)
        except (ValueError, RuntimeError, np.linalg.LinAlgError):  # An overflow, or no convergence.
            return None

    def _checked_point(self, row: Inequalities, bound: float, point: Floats) -> Verdict | None:
        H, h = self.rows.H, self.rows.h
        if bound > 0:  # Halfway back to the row, the point is clear of the region's own rows.
            point = point * ((1 + bound / float(row.H @ point)) / 2)
        size, inner, outer = np.abs(point), self._doubt(self.rows), self._doubt(row)
        if self.accurate and np.abs(row.H) @ size <= self._near(row, bound):
            inner, outer = ROUNDING * np.abs(H), ROUNDING * np.abs(row.H)
        inside = (H @ point + inner @ size <= h - ROUNDING * self.rows.h_terms).all()
        return Verdict(point, None) if inside and row.H @ point - outer @ size > bound else None

    def _checked_weights(
        self, row: Inequalities, bound: float, weights: Floats, optimum: Floats | None = None
    ) -> Verdict | None:
        used = np.flatnonzero(weights > 0)
        H, y = self.rows.H[used], weights[used]
        terms = row.H_terms + y @ np.abs(H)
        if not (terms.max() <= CANCELLATION * row.H_terms.max() and len(used)):
            return None
        scale = np.where(terms > 0, terms, 1.0)
        system = (y[:, None] * H / scale).T
        shares = np.linalg.lstsq(system, (row.H - y @ H) / scale, rcond=None)[0]
        y = np.maximum(y + y * shares, 0)
        residual, value = np.abs(row.H - y @ H), y @ self.rows.h[used]
        if self.accurate and optimum is not None:
            value += ROUNDING * (np.abs(row.H) + y @ np.abs(H)) @ np.abs(optimum)
            value += residual @ np.abs(optimum)
        if not ((residual <= ROUNDING * terms).all() and value <= bound):
            return None
        weights = np.zeros(len(weights))
        weights[used] = y
        return Verdict(None, weights)

    def _near(self, row: Inequalities, bound: float) -> float:
        """The terms of a row up to which any excess counts."""
        return max(RANGE * abs(bound), EXTREME * self.ordinary * float(np.abs(row.H).max()))

    def _doubt(self, rows: Inequalities) -> Floats:
        """How far each entry of some rows could be off, at the very most."""
        noise = rows.is_noise(rows.H_terms) & (not self.accurate)
        return np.where(noise, rows.H_terms, SIGNIFICANT * rows.H_terms)

    @cached_property
    def _decimals(self) -> tuple[Decimals, Decimals]:
        with many_digits():
            return decimals(self.rows.H) + decimals(self.rows.low), decimals(self.rows.h)

    def _by_tableau(self, row: Inequalities, bound: float, cap: float) -> Verdict:
        """With x split into its positive and negative parts, margins in ``|x|`` are linear."""
        H, h = self._decimals

        def split(rows: Decimals, margin: Floats | float) -> Decimals:
            added = decimals(margin)
            return np.concatenate([rows + added, added - rows], axis=-1)

        def solve(G: Decimals, g: Decimals, margin: Floats | float) -> Outcome:
            objective = split(decimals(row.H) + decimals(row.low), -margin)
            return exceed(G, g, objective, decimals(bound), decimals(cap))

        def broken(parts: Decimals) -> Verdict:
            point = np.subtract(*np.split(parts, 2)).astype(float)
            value = row.H @ point
            if value > bound > 0 and (self.rows.h > 0).all():
                point *= (1 + bound / value) / 2
            return Verdict(point, None)

        with many_digits():
            plain = np.hstack([H, -H])
            if self.accurate:
                G = np.vstack([plain, decimals(np.tile(np.abs(row.H), 2))])
                point, weights = solve(G, np.append(h, decimals(self._near(row, bound))), 0.0)
                if point is not None:
                    return broken(point)
                if weights is not None and not weights[-1]:
                    return Verdict(None, weights[:-1].astype(float))
            weights = solve(plain, h, ROUNDING * row.H_terms).weights
            if weights is not None:
                return Verdict(None, weights.astype(float))
            # A row through the origin may be half of an equation, which a margin would undo.
            loose = self.rows.h > 2 * ROUNDING * self.rows.h_terms
            G = split(H, self._doubt(self.rows) * loose[:, None])
            g = h - decimals(ROUNDING * self.rows.h_terms * loose)
            point = solve(G, g, self._doubt(row)).point
            if point is not None:
                return broken(point)
        raise NumericalError(
            "a row is passed by little more than its rounding error, so the verdict is in doubt; "
            "the set may be very long and thin, or a mode barely observable"
        )
