"""Decides whether a set is control invariant, with no use of the projection that made it."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base.arrays import Floats
from .._base.errors import NumericalError, StepLimitError
from .._geometry.enclosure import enclosing_points
from .._geometry.frame import Frame, frame_of, is_bounded, pieces
from .._geometry.polyhedron import Polyhedron
from .._geometry.tolerances import EPSILON
from . import tolerances
from .ruler import Ruler
from .system import ControlledSystem

MAX_VERTICES = 2_000_000


def is_control_invariant(system: ControlledSystem, found: Polyhedron) -> bool:
    """Whether the set lies in X, and some input keeps each of its points in it.

    By convexity it is enough to have an input for each of some points and rays that enclose it.
    An LP proposes one, and plain arithmetic decides. A set that is left in doubt does not pass.
    """
    try:
        return _passes(system, found)
    except NumericalError:
        return False


def _passes(system: ControlledSystem, found: Polyhedron) -> bool:
    if not len(found.h):
        return not system.X.H.any()  # All of space.
    ruler = Ruler(found, system)
    if (ruler.excess(found, system.X) > tolerances.CONTROL).any():
        return False
    allowed, on_U = _allowed(ruler, found), _allowed(Ruler(system.U), system.U)
    pairs = system.landing(found)

    # A generator (y, 1) stands for the point centre + y, and (y, 0) for a ray.
    n = system.states
    on_states, on_inputs = pairs.H[:, :n], pairs.H[:, n:]
    rows = np.column_stack([on_states, on_states @ ruler.centre - pairs.h, on_inputs])
    distance = ruler.distance(found)
    shares = allowed[distance > 0] / distance[distance > 0]
    generators = _generators(found, ruler.frame, tolerances.CORNER * shares.min(initial=1))
    points, rays = generators[generators[:, n] > 0], generators[generators[:, n] == 0]
    # The rounding of a distant limit is no excuse for a ray.
    extent = np.abs(rays[:, :n]).max(axis=0, initial=0)
    drift = (
        tolerances.CONTROL * ruler.length(found) + tolerances.ROUNDING * np.abs(found.H) @ extent
    )
    most = np.r_[tolerances.LEAK * ruler.step(found), np.full(len(on_U), np.inf)]
    return _have_inputs(rows, points, np.r_[allowed, on_U], most) and _have_inputs(
        rows, rays, np.r_[drift, on_U], np.full(len(rows), np.inf)
    )


def _have_inputs(rows: Floats, generators: Floats, allowed: Floats, most: Floats) -> bool:
    """Whether each has an input that keeps the rows, with no more than `most` for rounding."""
    inputs = _core.find_inputs(rows, allowed / 2, generators)
    if inputs is None:
        return False
    for some in pieces(np.hstack([generators, inputs]), len(rows)):
        terms = np.abs(some) @ np.abs(rows).T
        # Where the rounding error is more than may be allowed for, a point must pass with room.
        rounding = np.minimum(tolerances.ROUNDING * terms, most) - 2 * EPSILON * terms
        if not (some @ rows.T - rounding <= allowed).all():
            return False
    return True


def _allowed(ruler: Ruler, rows: Polyhedron) -> Floats:
    return tolerances.CONTROL * ruler.length(rows) + ruler.rounding(rows)


def _generators(found: Polyhedron, frame: Frame, tol: float) -> Floats:
    """Rows (y, t) whose cone holds the cone over the set, about its centre, and little more."""
    if is_bounded(found.H, found.h):
        offsets = _corners(frame, tol)
        return np.column_stack([offsets, np.ones(len(offsets))])

    # The cone is rows y <= t, with t >= 0. The sum of its slacks is positive on all of it, so its
    # section where that sum is fixed is a polytope. That section is t = 1 + tilt y.
    corners: Floats = np.zeros((1, 0))
    weights: Floats = np.ones(1)
    if frame.rows.size:
        rows = frame.rows / frame.slack[:, None]
        tilt = rows.sum(axis=0) / (len(rows) + 1)
        limits = np.vstack([rows - tilt, -tilt]), np.ones(len(rows) + 1)
        section = frame_of(*limits)
        if section is None or not is_bounded(*limits):
            raise NumericalError("rounding error leaves the rays of the set in doubt")
        corners = section.centre + _corners(section, 0)  # It shrinks distant corners.
        weights = 1 + corners @ tilt
        weights[weights < tolerances.ROUNDING * (1 + np.abs(corners) @ np.abs(tilt))] = 0
        corners, weights = corners / np.where(weights > 0, weights, 1)[:, None], np.sign(weights)
    lines = _lines(found.H, frame)
    offsets = np.vstack([corners @ frame.basis.T, lines, -lines])
    return np.column_stack([offsets, np.pad(weights, (0, 2 * len(lines)))])


def _corners(frame: Frame, tol: float) -> Floats:
    points = enclosing_points(frame, tol, MAX_VERTICES)
    if points is None:
        raise StepLimitError(
            f"the set has more than the {MAX_VERTICES:,} vertices that can be checked; "
            "use fewer states, or a larger accuracy"
        )
    return points


def _lines(H: Floats, frame: Frame) -> Floats:
    """The directions that no row sees, one in each row."""
    if not frame.has_lines:
        return H[:0]
    units = np.abs(H).max(axis=0)
    units[units == 0] = 1
    scaled = H / units
    scaled /= np.abs(scaled).max(axis=1, keepdims=True)
    _, sizes, directions = np.linalg.svd(np.linalg.qr(scaled, mode="r"))
    rank = min(int((sizes > tolerances.ROUNDING * sizes[0]).sum()), len(units) - 1)
    return np.asarray(directions[rank:] / units)
