"""Decides whether a set is control invariant, with no use of the projection that made it."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base.arrays import Floats
from .._base.errors import NumericalError, StepLimitError
from .._geometry.enclosure import enclosing_points
from .._geometry.frame import Frame, frame_of, is_bounded
from .._geometry.polyhedron import Polyhedron
from . import tolerances
from .ruler import Ruler
from .system import ControlledSystem

MAX_VERTICES = 2_000_000


def is_control_invariant(system: ControlledSystem, found: Polyhedron) -> bool:
    """Whether the set lies in X, and some input keeps each of its points in it, to rounding.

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
    if (ruler.excess(found, system.X) > tolerances.TOL).any():
        return False
    pairs, on_U = system.landing(found), Ruler(system.U)

    # A generator (y, 1) stands for the point centre + y, and (y, 0) for a ray.
    n = system.states
    on_states, on_inputs = pairs.H[:, :n], pairs.H[:, n:]
    rows = np.column_stack([on_states, on_states @ ruler.centre - pairs.h, on_inputs])
    error, distance = ruler.rounding(found), ruler.distance(found)
    shares = error[distance > 0] / distance[distance > 0]
    generators = _generators(found, ruler.frame, shares.min(initial=1) / 4)
    points, rays = generators[generators[:, n] > 0], generators[generators[:, n] == 0]

    # An input that passes U leaves nothing behind, so it may take TOL. A state that passes the set
    # could go further at the next step, so it gets only rounding error.
    allowed = np.r_[error, tolerances.TOL * on_U.length(system.U) + on_U.rounding(system.U)]
    most = np.r_[ruler.step(found) / tolerances.HORIZON, np.full(len(system.U.h), np.inf)]
    # The rounding of a distant limit is no excuse for a ray.
    extent = np.abs(rays[:, :n]).max(axis=0, initial=0)
    sizes = np.r_[ruler.length(found) + np.abs(found.H) @ extent, on_U.length(system.U)]
    drift, no_cap = tolerances.ROUNDING * sizes, np.full(len(rows), np.inf)
    return all(
        _core.have_inputs(rows, limits, tolerances.ROUNDING, caps, generators)
        for limits, caps, generators in ((allowed, most, points), (drift, no_cap, rays))
    )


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
        corners = section.centre + _corners(section, 0)  # The section shrinks distant corners.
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
