"""The polygon that a polyhedron casts on two of its coordinates."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import ArrayLike, Floats
from .tolerances import RESOLUTION, SAME_CORNER


class Drawable(Protocol):
    """What drawing needs of a polyhedron."""

    @property
    def H(self) -> Floats: ...
    @property
    def h(self) -> Floats: ...
    @property
    def dimension(self) -> int: ...
    def support(self, direction: ArrayLike) -> float | Floats: ...
    def slice(self, fixed: Mapping[int, float]) -> Drawable: ...
    def _coordinates(self, name: str, given: object) -> NDArray[np.intp]: ...


def extent(found: Drawable, pair: NDArray[np.intp]) -> Floats:
    """The least and the largest value of each of the coordinates, in rows."""
    axes = np.eye(found.dimension)[pair]
    return np.column_stack([np.negative(found.support(-axes)), found.support(axes)])


def around_corners(found: Drawable, pair: NDArray[np.intp], box: Floats, centre: Floats) -> Floats:
    """The box with its infinite sides brought in to where the rows cross the axes at a centre."""
    box, slack = box.copy(), found.h - found.H @ centre
    for sides, column, middle in zip(box, found.H[:, pair].T, centre[pair], strict=True):
        with np.errstate(all="ignore"):
            crossings = np.abs(slack / column)
        crossings = crossings[np.isfinite(crossings) & (crossings > 0)]
        finite = sides[np.isfinite(sides)] - middle
        span = 3 * max(np.median(crossings) if len(crossings) else 1, np.abs(finite).max(initial=0))
        sides[:] = np.where(np.isfinite(sides), sides, [middle - span, middle + span])
    return box


def clipped(
    found: Drawable, coordinates: NDArray[np.intp], box: Floats
) -> tuple[Callable[[Floats], Floats], Floats]:
    """The furthest points along directions, of the projection within a box, and the box's size.

    Points and directions are in units of that size, from the box's lowest corner.
    """
    axes = np.eye(found.dimension)[coordinates]
    H = np.vstack([found.H, axes, -axes])
    h = np.concatenate([found.h, box[:, 1], -box[:, 0]])
    size = np.where(box[:, 1] > box[:, 0], box[:, 1] - box[:, 0], 1)

    def furthest(directions: Floats) -> Floats:
        points = _core.maximisers(H, h, directions / size @ axes)
        return np.asarray((points[:, coordinates] - box[:, 0]) / size)

    return furthest, size


def outline(found: Drawable, pair: NDArray[np.intp], box: Floats) -> Floats:
    """The corners of the projection within a box, anticlockwise.

    Each edge of the polygon so far is pushed outward by an LP, until none moves.
    """
    furthest, size = clipped(found, pair, box)
    corners = furthest(np.array([[1.0, 0], [0, 1], [-1, 0], [0, -1]]))
    if np.isnan(corners).any():
        return np.zeros((0, 2))
    open_edges = np.ones(4, bool)
    while open_edges.any():
        at = np.flatnonzero(open_edges)
        normals = (np.roll(corners, -1, axis=0) - corners)[at, ::-1] * [1, -1]
        lengths = np.linalg.norm(normals, axis=1)
        points = furthest(normals)
        moved = (lengths > RESOLUTION) & (
            (normals * (points - corners[at])).sum(axis=1) > RESOLUTION * lengths
        )
        open_edges[at] = moved
        corners = np.insert(corners, at[moved] + 1, points[moved], axis=0)
        open_edges = np.insert(open_edges, at[moved] + 1, True)
    distinct = np.abs(corners - np.roll(corners, 1, axis=0)).max(axis=1) > SAME_CORNER
    return np.asarray(box[:, 0] + size * (corners[distinct] if distinct.any() else corners[:1]))
