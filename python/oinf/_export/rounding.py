"""Rows that are tightened by a bound on the rounding of the test in c/rows.h.

Let e be the equilibrium and z = p - e for an exact point p, and write the set as G z <= 1. The C
code gets the state part of p rounded to nearest, subtracts the rounded e, and sums the products
with a rounded row. Each product passes through at most k roundings, and a fused multiply-add or a
wider register only removes some. So, by Lemma 3.1 of Higham's "Accuracy and Stability of Numerical
Algorithms", the computed level of row i differs from G_i z by at most

    gamma_k |G_i| |z| + b_i,

where b_i is the effect of rounding at the magnitude of e. Let t be the largest exact level, and i
its row. Then z / t is on facet i, where |G_i| |z| / t is at most some T_i, and the computed level
is at least t (1 - gamma_k T_i) - b_i. The table holds G_i / (1 - gamma_k T_i - b_i), so if no
computed level is above 1, neither is t. That holds however far outside the point is.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats
from .._base.errors import InvalidProblemError
from .._geometry.polyhedron import Polyhedron

# From a point of an admissible set, a limit is passed by no more than these shares of its distance
# from the equilibrium: of `tol`, of the sum of the coordinates, and of the terms of its rows.
_OF_TOL, _OF_COORDINATES, _OF_TERMS = 1.01, 1e-12, 1e-11


@dataclass(frozen=True)
class Precision:
    """A real type of C."""

    dtype: str

    @property
    def unit(self) -> float:
        """The relative error of a rounding, even one that goes by way of a wider register."""
        return float(np.finfo(self.dtype).eps) / 2 * (1 + 2.0**-10)

    @property
    def reach(self) -> float:
        """A bound on entries and offsets that keeps every sum of products far from overflow.

        Underflow, gradual or not, then changes a level by much less than one rounding does.
        """
        return 2.0 ** (np.finfo(self.dtype).maxexp // 3)

    def rounded(self, values: Floats) -> Floats:
        """The nearest numbers of this type, with zero for those that are subnormal."""
        normal = np.abs(values) >= np.finfo(self.dtype).tiny
        return np.where(normal, values, 0).astype(self.dtype).astype(float)

    def gamma(self, roundings: int) -> float:
        return roundings * self.unit / (1 - roundings * self.unit)


@dataclass(frozen=True)
class Table:
    """If the computed ``rows @ (p - centre)`` is at most 1, then p is in the set."""

    rows: Floats
    centre: Floats
    error: float  # The largest share by which a row was tightened.
    jitter: float  # The most that computing a level, and rounding the unknowns, can change it.
    cuts: dict[int, float]  # The coordinates whose open ends were closed, and at what offset.
    cause: str  # Of most of the error, with its remedy.


def tighten(
    given: Polyhedron, centre: Floats, states: int, precision: Precision, tol: float, spare: float
) -> Table:
    """The table for a set about `centre`, whose first coordinates are rounded states.

    An admissible set that was computed with `tol` then keeps its limits exactly. Where rounding
    would grow without bound along the set, the set is cut where it takes the share `spare`.
    """
    G = _unit_rows(given, centre)
    size = G.shape[1]
    # Beside the sum's own: the state, the subtraction, three for an entry of the table, and one
    # that covers underflow and the error of this bound and of the box.
    gamma = precision.gamma(max(states, size - states) + 1 + 6)
    lower, upper = Polyhedron(G, np.ones(len(G))).bounding_box()
    peaks = np.abs(G).max(axis=0, initial=0)
    extents = np.maximum(_finite(-lower), _finite(upper))
    if max(peaks.max(), extents.max(), np.abs(centre).max()) > precision.reach / 2:
        raise InvalidProblemError(
            f"the set has a size or a position outside {2 / precision.reach:.0e} to "
            f"{precision.reach / 2:.0e}, which {precision.dtype} needs; change the units"
        )

    rates = (gamma + _OF_TERMS) * peaks + _OF_COORDINATES
    G, lower, upper, cuts = _closed(G, lower, upper, states, rates / spare)
    extents = np.maximum(_finite(-lower), _finite(upper))

    stored = precision.rounded(centre)
    spacing = precision.unit * np.abs(centre)
    moved = np.abs(stored - centre) + np.where(np.arange(size) < states, spacing, 0)
    arithmetic = gamma * _terms(G, lower, upper)
    # The second part is the error of h - H e, which was computed in doubles.
    position = (1 + gamma) * np.abs(G) @ moved
    position += Precision("float64").gamma(size + 2) * (1 + 2 * np.abs(G) @ np.abs(centre))
    units = float(extents @ (_OF_COORDINATES + _OF_TERMS * peaks))
    errors = arithmetic + position + units + _OF_TOL * tol
    causes = {
        "the set is long and thin; limit the states or references along it": arithmetic,
        "the equilibrium is far from zero; state the problem in offsets from it": position,
        "a coordinate has a very wide range; limit it, or change its units": units,
        "the set was computed with a loose tol; compute it with a smaller one": tol,
    }
    return Table(
        precision.rounded(G / np.where(errors < 1, 1 - errors, 1)[:, None]),
        stored,
        float(errors.max(initial=gamma)),
        float((arithmetic + np.abs(G[:, states:]) @ spacing[states:]).max(initial=gamma)),
        cuts,
        max(causes, key=lambda cause: np.max(causes[cause], initial=0)),
    )


def _unit_rows(given: Polyhedron, centre: Floats) -> Floats:
    limited = given.h < np.inf
    distances = given.h[limited] - given.H[limited] @ centre
    if not (distances > 0).all():
        raise InvalidProblemError(
            "the equilibrium is not strictly inside the set, so there is no room for rounding; "
            "take epsilon below 1, and a steady state that keeps clear of the limits"
        )
    return np.asarray(given.H[limited] / distances[:, None])


def _closed(
    G: Floats, lower: Floats, upper: Floats, states: int, costs: Floats
) -> tuple[Floats, Floats, Floats, dict[int, float]]:
    """The rows and the box with cuts that make every row's terms finite, and those cuts.

    The cut coordinates, times their `costs`, add up to about 1. The unknowns are cut first. That
    often bounds the states too, and a cut on a constant leaves an invariant set invariant.
    """
    endless = G[np.isinf(_terms(G, lower, upper))].any(axis=0) & np.isinf(upper - lower)
    if not endless.any():
        return G, lower, upper, {}
    axes = np.eye(len(lower))

    def cut_at(cuts: dict[int, float]) -> tuple[Floats, Floats, Floats]:
        sides = [(-1, lower), (1, upper)]
        ends = [side / cuts[k] * axes[k] for k in cuts for side, end in sides if np.isinf(end[k])]
        rows = np.vstack([G, *ends])
        return rows, *Polyhedron(rows, np.ones(len(rows))).bounding_box()

    even = {int(k): float(1 / (endless.sum() * costs[k])) for k in np.flatnonzero(endless)}
    cuts = {k: cut for k, cut in even.items() if k >= states}
    _, least, most = cut_at(cuts)
    excess = max(float(np.maximum(_finite(-least), _finite(most))[endless] @ costs[endless]), 1)
    cuts = {k: cut / excess for k, cut in cuts.items()}
    cuts |= {k: cut for k, cut in even.items() if np.isinf(most[k] - least[k]) and k < states}
    return *cut_at(cuts), cuts


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, 0)


def _terms(G: Floats, lower: Floats, upper: Floats) -> Floats:
    """For each row, a bound on |G_i| |z| over the points of the box with G_i z = 1.

    There the positive products add up to one more than the negative ones do, so a bound on either
    kind is enough. That keeps the bound small beside a near limit whose opposite is far, or absent.
    """
    with np.errstate(invalid="ignore"):
        rising = np.where(G == 0, 0, G * np.where(G > 0, upper, lower))
        falling = np.where(G == 0, 0, -G * np.where(G > 0, lower, upper))
    either = np.minimum(2 * rising.sum(axis=1) - 1, 2 * falling.sum(axis=1) + 1)
    return np.asarray(np.maximum(np.minimum(either, np.maximum(rising, falling).sum(axis=1)), 1))
