"""The solid that a polyhedron casts on three of its coordinates, and its picture."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .outline import Drawable, clipped
from .tolerances import COARSE_RESOLUTION, MANY_CORNERS, ON_SIDE, PLANE_DECIMALS, RESOLUTION

_LIGHT = np.array([0.3, -0.5, 0.81])


def faces(found: Drawable, triple: NDArray[np.intp], box: Floats) -> list[Floats]:
    """The corners of each face of the projection within a box. A flat set is a single face."""
    furthest, size = clipped(found, triple, box)
    points = furthest(np.eye(3)[:1])
    if np.isnan(points).any():
        return []
    points, span = _spanning(furthest, points)
    if len(span) < 2:
        polygons = [furthest(np.vstack([span, -span])) if len(span) else points]
    else:
        hull = _hull(lambda directions: furthest(directions @ span) @ span.T, points @ span.T)
        corners = points[0] + (hull.points - points[0] @ span.T) @ span
        if len(span) == 2:
            polygons = [corners[hull.vertices]]
        else:
            polygons = [corners[face] for face in _merged(hull)]
    return [box[:, 0] + size * polygon for polygon in polygons]


def _spanning(furthest: Callable[[Floats], Floats], points: Floats) -> tuple[Floats, Floats]:
    """The corners of a simplex of the set's own dimension, and orthonormal rows that span it."""
    while True:
        rank = len(points) - 1
        basis = np.linalg.svd(points - points[0])[2]
        if rank == 3:
            return points, np.eye(3)
        directions = np.vstack([basis[rank:], -basis[rank:]])
        reached = furthest(directions)
        gains = (directions * (reached - points[0])).sum(axis=1)
        if not gains.max() > RESOLUTION:
            return points, basis[:rank]
        points = np.vstack([points, reached[np.argmax(gains)]])


def _hull(furthest: Callable[[Floats], Floats], points: Floats) -> Any:
    """Pushes each facet of the hull so far outward by an LP, until none moves."""
    from scipy.spatial import ConvexHull

    tried: set[bytes] = set()
    while True:
        hull = ConvexHull(points, qhull_options="Qt Q12")
        planes = {row.round(PLANE_DECIMALS).tobytes(): row for row in hull.equations}
        new = np.array([row for key, row in planes.items() if key not in tried])
        if not len(new):
            return hull
        tried.update(planes)
        reached = furthest(new[:, :-1])
        gains = (new[:, :-1] * reached).sum(axis=1) + new[:, -1]
        least = RESOLUTION if len(hull.vertices) < MANY_CORNERS else COARSE_RESOLUTION
        points = np.vstack([points[hull.vertices], reached[gains > least]])


def _merged(hull: Any) -> list[NDArray[np.intp]]:
    """The hull's triangles joined into faces, each anticlockwise as seen from outside."""
    planes, which = np.unique(hull.equations.round(PLANE_DECIMALS), axis=0, return_inverse=True)
    merged = []
    for at, plane in enumerate(planes):
        corners = np.unique(hull.simplices[which.reshape(-1) == at])
        offsets = hull.points[corners] - hull.points[corners].mean(axis=0)
        across = np.cross(plane[:3], offsets[0])
        merged.append(corners[np.argsort(np.arctan2(offsets @ across, offsets @ offsets[0]))])
    return merged


def fill(ax: Any, polygons: list[Floats], box: Floats, style: dict[str, Any]) -> None:
    """Adds the faces to 3-D axes, lit from above. Those on a side of the box have no outline."""
    from matplotlib.colors import to_rgba

    from .solid import Solid

    if not polygons:
        return
    colour = style.pop("color", f"C{len(ax.collections) % 10}")
    face = to_rgba(style.pop("facecolor", colour), style.pop("alpha", 0.7))
    edge = to_rgba(style.pop("edgecolor", np.multiply(to_rgba(colour), [0.6, 0.6, 0.6, 1])))
    faces, edges = np.tile(face, (len(polygons), 1)), np.tile(edge, (len(polygons), 1))
    for at, polygon in enumerate(polygons):
        corners = (polygon - box[:, 0]) / np.diff(box)[:, 0]
        normal = np.cross(corners, np.roll(corners, -1, axis=0)).sum(axis=0)
        faces[at, :3] *= 0.7 + 0.3 * _LIGHT @ normal / (np.linalg.norm(normal) or 1)
        if (np.abs(corners[:, :, None] - [0, 1]) <= ON_SIDE).all(axis=0).any():
            edges[at, 3] = 0
    width = 0.8 if len(polygons) <= 100 else 0.25
    # Matplotlib would pad the shorter faces with uninitialised memory, and warn of overflow.
    most = np.arange(max(map(len, polygons)))
    padded = [polygon.take(most, axis=0, mode="clip") for polygon in polygons]
    solid = Solid(padded, facecolors=faces, edgecolors=edges, linewidths=width)
    solid.update(style)
    had_data = ax.has_data()
    ax.add_collection(solid, autolim=False)
    ax.auto_scale_xyz(*np.vstack(polygons).T, had_data)
    if len(polygons[0]) == 1:
        ax.plot(*polygons[0].T, marker=".", color=edge)
