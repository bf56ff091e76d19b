"""A system with a free input, and the states from which that input can reach a set."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .. import _core
from .._base import arrays
from .._base.arrays import ArrayLike, Floats
from .._base.errors import InvalidProblemError
from .._geometry.image import image
from .._geometry.polyhedron import Polyhedron
from .._geometry.tolerances import EPSILON
from .._problems.disturbance import Disturbance, fitted
from . import tolerances
from .arguments import Region, region
from .disturbances import worst


class Box(NamedTuple):
    """Each coordinate's largest finite end, and its range, which is zero if that has no end."""

    sizes: Floats
    widths: Floats

    @staticmethod
    def around(found: Polyhedron) -> Box:
        lower, upper = found.bounding_box()
        ends, widths = np.abs([lower, upper]), np.maximum(upper - lower, 0)
        return Box(
            np.where(ends < np.inf, ends, 0).max(axis=0), np.where(widths < np.inf, widths, 0)
        )


class ControlledSystem:
    """``x+ = A x + B u + E w``, with x in X and u in U. The input is chosen before w is known."""

    def __init__(
        self, A: ArrayLike, B: ArrayLike, X: Region, U: Region, disturbance: Disturbance | None
    ) -> None:
        self.A = arrays.finite("A", arrays.square("A", A))
        self.states = len(self.A)
        self.B = arrays.finite("B", arrays.matrix("B", B, self.states, "inputs", _core.MAX_INPUTS))
        self.X = region("X", X, self.states, "state")
        self.U = region("U", U, self.B.shape[1], "input")
        for name, limits in (("X", self.X), ("U", self.U)):
            if limits.is_empty():
                raise InvalidProblemError(f"{name} is empty; check the signs of its limits")
        self.disturbance = _on_the_state(disturbance, self.states)
        self._forcing = np.abs(self.B) @ Box.around(self.U).widths
        if (given := self.disturbance) is not None:
            self._forcing += np.abs(given.E) @ (given.upper - given.lower)

    def motion(self, box: Box) -> Floats:
        """The range by which the inputs, w and the other states move each state in one step."""
        return np.asarray(self._forcing + np.abs(self.A - np.diag(np.diag(self.A))) @ box.widths)

    def landing(self, target: Polyhedron) -> Polyhedron:
        """Every (x, u) that lands in the target, whatever w is, and has u in U."""
        h = target.h
        if self.disturbance is not None:
            h = h - worst(self.disturbance, target.H @ self.disturbance.E)
        rows = without_noise(target.H, np.hstack([self.A, self.B]))
        inputs = np.hstack([np.zeros((len(self.U.h), self.states)), self.U.H])
        return Polyhedron(np.vstack([rows, inputs]), np.concatenate([h, self.U.h]))

    def predecessors(self, target: Polyhedron, within: Polyhedron, tol: float) -> Polyhedron:
        """The states of `within` that some input takes into the target in one step."""
        pairs = self.landing(target)
        states = np.hstack([within.H, np.zeros((len(within.h), self.B.shape[1]))])
        H, h = np.vstack([states, pairs.H]), np.concatenate([within.h, pairs.h])
        # A fast mode can leave less of a row's term, one step later, than the rounding error of
        # that term. Kept, it would close the set astronomically far off, beyond any projection.
        later = H[len(states) : len(states) + len(target.h), : self.states]
        later[np.abs(later) < EPSILON / 2 * np.abs(target.H)] = 0
        return _rescaled(*image(H, h, np.eye(self.states, H.shape[1]), tol))


def finest_tol(rows: Polyhedron, sizes: Floats, motion: Floats) -> float:
    """A `tol` that drops no row deeper than a cut, wherever within `sizes` the centre lies."""
    magnitudes = np.abs(rows.H)
    lengths, furthest = (
        tolerances.HORIZON * magnitudes @ motion,
        magnitudes @ sizes + np.abs(rows.h),
    )
    short = (lengths > 0) & (lengths < furthest) & (furthest < np.inf)
    share = float((lengths[short] / furthest[short]).min(initial=1))
    return max(tolerances.TOL * share, tolerances.FINEST)


def without_noise(left: Floats, right: Floats) -> Floats:
    """The product. What is left of terms that cancel would pass for a far-off limit."""
    found = left @ right
    found[np.abs(found) <= len(right) * EPSILON * (np.abs(left) @ np.abs(right))] = 0
    return found


def _on_the_state(disturbance: Disturbance | None, states: int) -> Disturbance | None:
    if isinstance(disturbance, Disturbance) and disturbance.F is not None:
        if disturbance.F.any():
            raise InvalidProblemError(
                "the disturbance has an F, but this system has no outputs; tighten X and U instead"
            )
        checked = fitted(disturbance, states, len(np.atleast_2d(disturbance.F)))
    else:
        checked = fitted(disturbance, states, 1)
    if checked is not None:
        arrays.finite("E", checked.E)
        lower = arrays.finite("disturbance.lower", checked.lower)
        upper = arrays.finite("disturbance.upper", checked.upper)
        if (lower > upper).any():
            at = np.argmax(lower > upper)
            raise InvalidProblemError(
                f"disturbance.lower[{at}] is {lower[at]:g}, above disturbance.upper[{at}]; "
                "the bounds are signed, so a symmetric box has lower = -upper"
            )
    return checked


def _rescaled(H: Floats, h: Floats) -> Polyhedron:
    """The same set, exactly, with rows of about unit size, so that no run of steps overflows."""
    exponents = 1 - np.frexp(np.abs(H).max(axis=1))[1]
    with np.errstate(over="ignore"):
        limits: Floats = np.ldexp(h, exponents)
    limited = limits < np.inf
    return Polyhedron(np.ldexp(H, exponents[:, None])[limited], limits[limited])
