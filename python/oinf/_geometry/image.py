"""The image of a polyhedron under a matrix, of which projections and sums are cases."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base.arrays import Floats
from .._base.errors import NumericalError, StepLimitError
from .frame import Rows
from .hull import convex_hull
from .tolerances import FLAT, MAX_ENTRIES, MAX_ROWS, REDUNDANT

# By the image's dimension: the rows in a step of elimination at which growing a hull is quicker.
_HULL_ROWS = {1: 300, 2: 3000, 3: 20_000, 4: 200_000}
_HULL_DIMENSIONS = 6
_MAX_ROUNDS = 100


def image(H: Floats, h: Floats, M: Floats, tol: float = REDUNDANT) -> Rows:
    """The minimal rows of ``{M x : H x <= h}``."""
    most = min(MAX_ROWS, MAX_ENTRIES // sum(M.shape))
    first = min(most, _HULL_ROWS.get(len(M), most))
    try:
        found = _core.image(H, h, M, tol, first)
    except NumericalError:
        if tol < REDUNDANT or not _can_grow(H, h, M):  # A hull is no finer than that.
            raise
        return _grown_hull(H, h, M)
    if not isinstance(found, int):
        return found

    if _can_grow(H, h, M):
        return _grown_hull(H, h, M)
    if found <= most:
        found = _core.image(H, h, M, tol, most)
    if isinstance(found, int):
        raise StepLimitError(
            f"one step toward this set would make {found:,} rows, more than the {most:,} that "
            "oinf takes; use support() for the directions that you need, or keep fewer coordinates"
        )
    return found


def _can_grow(H: Floats, h: Floats, M: Floats) -> bool:
    sides = np.vstack([M, -M])
    return len(M) <= _HULL_DIMENSIONS and bool(np.isfinite(_core.support(H, h, sides)).all())


def _grown_hull(H: Floats, h: Floats, M: Floats) -> Rows:
    """A bounded image, as the hull of points that LPs add until no facet can be pushed out."""
    found = _core.maximisers(H, h, np.vstack([M, -M]))
    sizes = np.abs(M) @ np.abs(found).max(axis=0)
    points = found @ M.T
    for _ in range(_MAX_ROUNDS):
        normals, limits = convex_hull(points, points[:0], sizes)
        furthest = _core.maximisers(H, h, normals @ M) @ M.T
        height = limits - normals @ points.mean(axis=0)
        excess = (normals * furthest).sum(axis=1) - limits
        beyond = excess > REDUNDANT * height + 4 * FLAT * np.abs(normals) @ sizes
        if not beyond.any():
            return normals, limits
        points = np.unique(np.vstack([points, furthest[beyond]]), axis=0)
    raise NumericalError("rounding error keeps the facets of this set from settling")
