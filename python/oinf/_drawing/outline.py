"""The shape that a polyhedron casts on two or three of its coordinates."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import ArrayLike, Floats

# As a share of the box that is drawn: how far a picture may fall short of the set, and how near to
# a side of the box a corner must be to lie on it.
RESOLUTION = 1e-6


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


def faces(found: Drawable, coordinates: NDArray[np.intp], box: Floats) -> list[Floats]:
    """The corners of each face of the projection within a box, anticlockwise from outside.

    A flat set, like any set in the plane, is a single face.
    """
    axes = np.eye(found.dimension)[coordinates]
    H = np.vstack([found.H, axes, -axes])
    return _core.faces(H, np.concatenate([found.h, box[:, 1], -box[:, 0]]), axes, RESOLUTION)
