"""A system with a free input, and the states from which that input can reach a set."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base import arrays
from .._base.arrays import ArrayLike, Floats
from .._base.errors import InvalidProblemError
from .._geometry.polyhedron import Polyhedron
from .._problems.disturbance import Disturbance, fitted
from . import tolerances
from .arguments import Region, region
from .disturbances import worst

_LONGEST_PERIOD = 1000  # Of an oscillation that a polygon can follow.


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
        for name, given in (("X", self.X), ("U", self.U)):
            if given.is_empty():
                raise InvalidProblemError(f"{name} is empty; check the signs of its limits")
        self.disturbance = _on_the_state(disturbance, self.states)

    def landing(self, target: Polyhedron) -> Polyhedron:
        """Every (x, u) that lands in the target, whatever w is, and has u in U."""
        h = target.h
        if self.disturbance is not None:
            h = h - worst(self.disturbance, target.H @ self.disturbance.E)
        dynamics = np.hstack([self.A, self.B])
        rows = target.H @ dynamics
        # What is left of terms that cancel is noise, and would pass for a far-off limit.
        noise = self.states * np.finfo(float).eps * (np.abs(target.H) @ np.abs(dynamics))
        rows[np.abs(rows) <= noise] = 0
        inputs = np.hstack([np.zeros((len(self.U.h), self.states)), self.U.H])
        return Polyhedron(np.vstack([rows, inputs]), np.concatenate([h, self.U.h]))

    def predecessors(self, target: Polyhedron, within: Polyhedron) -> Polyhedron:
        """The states of `within` that some input takes into the target in one step."""
        pairs = self.landing(target)
        states = np.hstack([within.H, np.zeros((len(within.h), self.B.shape[1]))])
        both = Polyhedron(np.vstack([states, pairs.H]), np.concatenate([within.h, pairs.h]))
        return _rescaled(both.project(list(range(self.states))))

    def refuse_wild_modes(self) -> None:
        """Raises if X bounds a mode that no input moves, and that no solid polyhedron can hold."""
        values, vectors = np.linalg.eig(self.A.T)
        for value, row in zip(values.astype(complex), vectors.T, strict=True):
            moved = np.abs(row @ self.B) > tolerances.ROUNDING * (np.abs(row) @ np.abs(self.B))
            if moved.any() or abs(value) < 1 - tolerances.UNIT_CIRCLE:
                continue
            returns = np.abs(np.exp(1j * np.angle(value) * np.arange(1, _LONGEST_PERIOD)) - 1)
            grows = abs(value) > 1 + tolerances.UNIT_CIRCLE
            if not grows and returns.min() < tolerances.UNIT_CIRCLE:
                continue
            if np.isfinite(self.X.support([row.real, -row.real])).all():
                name = f"{value.real if value.imag == 0 else value:.6g}"
                kind = "an unstable mode" if grows else "an undamped oscillation"
                raise InvalidProblemError(
                    f"A has {kind} that the inputs do not move, with the eigenvalue {name}, so no "
                    "polyhedron with an interior is invariant in X; remove that mode, or damp it"
                )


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


def _rescaled(found: Polyhedron) -> Polyhedron:
    """The same set, exactly, with rows of about unit size, so that no run of steps overflows."""
    exponents = 1 - np.frexp(np.abs(found.H).max(axis=1))[1]
    with np.errstate(over="ignore"):
        limits: Floats = np.ldexp(found.h, exponents)
    limited = limits < np.inf
    return Polyhedron(np.ldexp(found.H, exponents[:, None])[limited], limits[limited])
