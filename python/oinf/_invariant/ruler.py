"""Measures rows against a set, in a way that does not depend on units or on the origin."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base.arrays import Floats
from .._base.errors import NumericalError
from .._geometry.frame import frame_of
from .._geometry.polyhedron import Polyhedron
from . import tolerances
from .system import Box, ControlledSystem


class Ruler:
    """A point well inside a set that is not empty, and the size of the set's coordinates.

    A distant limit, or the lack of one, can put that point any distance from the other rows. So a
    set of a system's states is also measured by how far the system moves in a step.
    """

    def __init__(self, found: Polyhedron, system: ControlledSystem | None = None) -> None:
        frame = frame_of(found.H, found.h)
        if frame is None:
            raise NumericalError("rounding error leaves it in doubt whether the set is empty")
        self.frame, self.centre = frame, frame.centre
        box = Box.around(found)
        self.sizes = np.maximum(box.sizes, np.abs(self.centre))
        self.motion = np.zeros(found.dimension) if system is None else system.motion(box)

    def distance(self, rows: Polyhedron) -> Floats:
        """How far each row's value can rise from the centre. It is negative if it cuts that off."""
        return rows.h - rows.H @ self.centre

    def step(self, rows: Polyhedron) -> Floats:
        """The range by which one step can move each row's value. Infinite if that is no measure."""
        moved = np.abs(rows.H) @ self.motion
        return np.where(moved > 0, moved, np.inf)

    def length(self, rows: Polyhedron) -> Floats:
        """What each row's tolerances are relative to."""
        distance = np.maximum(self.distance(rows), 0)
        return np.minimum(distance, tolerances.HORIZON * self.step(rows))

    def rounding(self, rows: Polyhedron) -> Floats:
        """The error that is allowed for in each row's value, anywhere in the set."""
        error = tolerances.ROUNDING * (np.abs(rows.H) @ self.sizes + np.abs(rows.h))
        return np.asarray(np.minimum(error, self.step(rows) / tolerances.HORIZON))

    def excess(self, found: Polyhedron, rows: Polyhedron) -> Floats:
        """How far a set passes each row, as a share of the row's length."""
        beyond = found.support(rows.H) - rows.h - self.rounding(rows)
        # A small entry for a state that the set leaves free is noise only by the rule for zero.
        free = np.abs(rows.H[:, ~found.H.any(axis=0)]).sum(axis=1)
        beyond[free * _core.ZERO_RANGE > self.length(rows)] = np.inf
        with np.errstate(divide="ignore", over="ignore"):
            return np.divide(beyond, self.length(rows), out=np.zeros(len(beyond)), where=beyond > 0)
