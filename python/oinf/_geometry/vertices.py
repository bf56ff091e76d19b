"""Vertex enumeration: cddlib on conditioned, minimal rows, with its answer checked."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats
from .._base.errors import InvalidProblemError, NumericalError, StepLimitError
from .frame import Frame, frame_of, is_bounded, pieces
from .tolerances import EPSILON, FLAT, ON_FACET, REDUNDANT

_CDD_VERTICES = 1000  # Beyond about this many, cddlib takes seconds and then minutes.
_QHULL_DIMENSIONS = 8


def enumerate_vertices(H: Floats, h: Floats, limit: int) -> Floats:
    frame = frame_of(H, h)
    if frame is None:
        return np.zeros((0, H.shape[1]))
    if not is_bounded(H, h):
        raise InvalidProblemError(
            "the set is unbounded, so no vertices describe it; slice it, or add rows that bound it"
        )
    points = vertices_of(frame, limit)
    if points is None:
        raise StepLimitError(
            f"the set has too many vertices for max_vertices={limit}; raise it, or use support(), "
            'or for a Lyapunov bound enclosure="template"'
        )
    H, h = H[h < np.inf], h[h < np.inf]
    points = np.vstack([polished(H, h, frame, some) for some in pieces(points, H.size)])
    _check_inside(H, h, frame, points)
    if H.shape[1] == 2:
        spread = np.ptp(points, axis=0)
        offsets = (points - points.mean(axis=0)) / np.where(spread > 0, spread, 1)
        points = points[np.argsort(np.arctan2(offsets[:, 1], offsets[:, 0]))]
    return points


def most_bases(vertices: int) -> int:
    """The walk counts a vertex on extra facets several times, so it is given some room."""
    return min(2 * vertices + 1000, 2**30)


def vertices_of(frame: Frame, limit: int) -> Floats | None:
    """The vertices of a bounded set, or None if there are over `limit`."""
    found = _in_frame(frame, limit) if frame.rows.size else np.zeros((1, 0))
    if found is None or len(found) > limit:
        return None
    points = frame.centre + found @ frame.basis.T
    terms = np.abs(frame.centre) + np.abs(found) @ np.abs(frame.basis.T)
    return np.where(np.abs(points) <= FLAT * terms, 0, points)


def _in_frame(frame: Frame, limit: int) -> Floats | None:
    (H, scale), shift = frame.facets(), frame.shift
    if H.shape[1] == 1:
        return np.sort(1 / (H * scale), axis=0)
    walked = _core.walk_edges(H, np.ones(len(H)), shift, most_bases(limit))
    if walked is None:
        return None
    bases, shifted, exact, excess = walked
    found = np.where(excess[:, None] <= shift, exact, shifted)
    for points in _attempts(H, len(bases)):
        if _complete(H, points, shifted, bases, ON_FACET * shift):
            found = points
            break
    return np.asarray(np.linalg.solve(scale, _distinct(H, found, shift / ON_FACET).T).T)


def _attempts(H: Floats, count: int) -> Iterator[Floats]:
    """Lists from cddlib and from Qhull."""
    if count <= _CDD_VERTICES:
        # The module named cdd may be missing, or pycddlib 2, or something else altogether.
        with suppress(Exception):
            yield _by_cddlib(H)
    if H.shape[1] <= _QHULL_DIMENSIONS:
        with suppress(RuntimeError):
            yield _by_qhull(H)


def _by_cddlib(H: Floats) -> Floats:
    import cdd  # GPL, so it is loaded only here.

    rows = np.column_stack([np.ones(len(H)), -H]).tolist()
    matrix = cdd.matrix_from_array(rows, rep_type=cdd.RepType.INEQUALITY)
    generators = cdd.copy_generators(cdd.polyhedron_from_matrix(matrix)).array
    found = np.array(generators, float).reshape(-1, 1 + H.shape[1])
    return np.asarray(found[found[:, 0] == 1, 1:])


def _by_qhull(H: Floats) -> Floats:
    from scipy.spatial import HalfspaceIntersection

    with np.errstate(all="ignore"):
        hull = HalfspaceIntersection(np.column_stack([H, -np.ones(len(H))]), np.zeros(H.shape[1]))
    return np.asarray(hull.intersections, float)


def _values(H: Floats, points: Floats) -> Iterator[Floats]:
    return (some @ H.T for some in pieces(points, len(H)))


def _complete(
    H: Floats, points: Floats, shifted: Floats, bases: NDArray[np.int32], tol: float
) -> bool:
    """Whether every point is a vertex, and each basis of the walk has a point on all its facets."""
    from scipy.spatial import KDTree

    if not len(points) or not np.isfinite(points).all():
        return False
    for values in _values(H, points):
        if values.max() > 1 + tol or ((values >= 1 - tol).sum(axis=1) < H.shape[1]).any():
            return False
    nearest = points[KDTree(points).query(shifted)[1]]
    lowest = np.min([(H[column] * nearest).sum(axis=1) for column in bases.T], axis=0)
    return all(
        (points @ H[basis].T >= 1 - tol).all(axis=1).any() for basis in bases[lowest < 1 - tol]
    )


def _distinct(H: Floats, points: Floats, tol: float) -> Floats:
    """One point for each set of facets."""
    first: dict[bytes | int, int] = {}
    at = 0
    for values in _values(H, points):
        for on in values >= 1 - tol:
            facets = on.nonzero()[0]
            first.setdefault(facets.tobytes() if len(facets) >= H.shape[1] else at, at)
            at += 1
    return points[list(first.values())]


def polished(H: Floats, h: Floats, frame: Frame, points: Floats) -> Floats:
    """Moves the points that `contains` would refuse onto the user's own rows, where that helps.

    A row with a limit of zero allows only for the rounding of its own terms, while a computed
    vertex has that of the frame's.
    """

    def outside(some: Floats) -> NDArray[np.bool_]:
        allowed = REDUNDANT * np.abs(h) + 2 * EPSILON * np.abs(some) @ np.abs(H.T)
        return np.asarray((some @ H.T - h > allowed).any(axis=1))

    which = np.flatnonzero(outside(points))
    if not len(which):
        return points
    spread = np.abs(frame.basis).sum(axis=1) * frame.slack.min(initial=1)
    error = (
        FLAT * (np.abs(points[which]) + np.abs(frame.centre))
        + frame.shift * spread
        + frame.hull_error
    )
    # One least-squares step onto the rows that the point touches, in units of its error.
    excess, doubt = points[which] @ H.T - h, error @ np.abs(H.T)
    weights = np.divide(excess >= -doubt, doubt, out=np.zeros_like(doubt), where=doubt > 0)
    rows = weights[..., None] * H * error[:, None]
    move = (np.linalg.pinv(rows, REDUNDANT) @ (weights * excess)[..., None])[..., 0]
    moved = points[which] - error * np.clip(move, -1, 1)
    moved[np.abs(moved) <= error] = 0
    better = ~outside(moved)
    points[which[better]] = moved[better]
    return points


def _check_inside(H: Floats, h: Floats, frame: Frame, points: Floats) -> None:
    """Raises unless every point keeps the user's own rows, as nearly as the walk can place it."""
    spread = np.abs(points - frame.centre).max(axis=0) * frame.flat
    allowed = 2 * ON_FACET * frame.shift * np.abs(h - H @ frame.centre)
    allowed += np.abs(H) @ (frame.shift * spread + frame.hull_error)
    for some in pieces(points, len(H)):
        rounding = 4 * FLAT * (np.abs(some) + np.abs(frame.centre)) @ np.abs(H.T)
        if not (some @ H.T - h <= allowed + rounding).all():
            raise NumericalError(
                "rounding error puts a vertex outside the set; write inf for a limit that stands "
                "for none, or call minimal() with a larger tol first"
            )
