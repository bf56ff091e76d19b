"""Measures rows against a set, in a way that does not depend on units or on the origin."""

from __future__ import annotations

import numpy as np

from .._base.arrays import Floats
from .._base.errors import NumericalError
from .._geometry.frame import frame_of
from .._geometry.polyhedron import Polyhedron
from . import tolerances


class Ruler:
    """A point well inside a set that is not empty, and the size of the set's coordinates."""

    def __init__(self, found: Polyhedron) -> None:
        frame = frame_of(found.H, found.h)
        if frame is None:
            raise NumericalError("rounding error leaves it in doubt whether the set is empty")
        self.frame, self.centre = frame, frame.centre
        ends = np.abs(found.bounding_box())
        self.sizes = np.maximum(np.where(ends < np.inf, ends, 0).max(axis=0), np.abs(self.centre))

    def distance(self, rows: Polyhedron) -> Floats:
        """How far each row's value can rise from the centre. It is negative if it cuts that off."""
        return rows.h - rows.H @ self.centre

    def rounding(self, rows: Polyhedron) -> Floats:
        """The error that each row's value may have in the set."""
        return np.asarray(tolerances.ROUNDING * (np.abs(rows.H) @ self.sizes + np.abs(rows.h)))

    def excess(self, found: Polyhedron, rows: Polyhedron) -> Floats:
        """How far a set passes each row, as a share of the row's distance from the centre."""
        beyond = found.support(rows.H) - rows.h - self.rounding(rows)
        distance = np.maximum(self.distance(rows), 0)
        with np.errstate(divide="ignore", over="ignore"):
            return np.divide(beyond, distance, out=np.zeros(len(distance)), where=beyond > 0)
