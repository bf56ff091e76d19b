"""Points whose hull is sure to hold a polytope, however close together its vertices are.

A basis is as many rows as there are coordinates. Along any sum of its normals, the polytope ends
no later than the point where those rows meet. The bases of the edge walk cover every direction in
this way. If such a point breaks a row, the bases that one step of the dual simplex can lead to
cover the same directions, so they take its place.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats
from .._base.errors import NumericalError
from .frame import Frame, pieces
from .tolerances import EPSILON, FLAT
from .vertices import most_bases

_MOST_EXCHANGES = 200_000


def enclosing_points(frame: Frame, tol: float, limit: int) -> Floats | None:
    """Offsets from the centre of a bounded set, or None if there are over about `limit`.

    None passes a row by more than `tol` of its distance from the centre, or by more than rounding.
    """
    if not frame.rows.size:
        return np.zeros((1, len(frame.centre)))
    facets, scale = frame.facets()
    H = np.linalg.solve(scale.T, (frame.rows / frame.slack[:, None]).T).T
    if H.shape[1] == 1:
        points = 1 / np.array([[H.min()], [H.max()]])
    else:
        walked = _core.walk_edges(facets, np.ones(len(facets)), frame.shift, most_bases(limit))
        if walked is None:
            return None
        points = _refined(np.vstack([facets, H]), walked[0], walked[2], max(tol, FLAT))
    return np.asarray(np.linalg.solve(scale, points.T).T @ frame.basis.T)


def _refined(H: Floats, bases: NDArray[np.int32], points: Floats, tol: float) -> Floats:
    found, seen = [], set[bytes]()
    while True:
        worst, excess = _most_broken(H, points)
        outside = ~(excess <= tol)
        found.append(points[~outside])
        if not outside.any():
            return np.vstack(found)
        seen.update(basis.tobytes() for basis in bases[outside])
        try:
            fresh = {b.tobytes(): b for b in _exchanged(H, bases[outside], worst[outside])}
            bases = np.array([b for key, b in fresh.items() if key not in seen], np.int32)
            bases = bases.reshape(-1, H.shape[1])
            points = np.linalg.solve(H[bases], np.ones((*bases.shape, 1)))[..., 0]
        except np.linalg.LinAlgError:
            break
        seen.update(fresh)
        if len(seen) > _MOST_EXCHANGES or not np.isfinite(points).all():
            break
    raise NumericalError("rounding error leaves the corners of this set in doubt")


def _most_broken(H: Floats, points: Floats) -> tuple[NDArray[np.intp], Floats]:
    """For each point, the row that it passes the most, and by how much."""
    worst = np.concatenate([(some @ H.T).argmax(axis=1) for some in pieces(points, len(H))])
    return worst, (H[worst] * points).sum(axis=1) - 1


def _exchanged(
    H: Floats, bases: NDArray[np.int32], entering: NDArray[np.intp]
) -> NDArray[np.int32]:
    """The bases in which a new row replaces a member that has a positive weight in it."""
    weights = np.linalg.solve(H[bases].transpose(0, 2, 1), H[entering][..., None])[..., 0]
    noise = H.shape[1] * EPSILON * np.abs(weights).sum(axis=1, keepdims=True)
    which, leaving = np.nonzero(weights > noise)
    # Every row is one at the new point, so rounding alone can make a member seem broken.
    if (bases == entering[:, None]).any() or len(np.unique(which)) < len(bases):
        raise np.linalg.LinAlgError
    following = bases[which]
    following[np.arange(len(which)), leaving] = entering[which]
    return np.sort(following, axis=1)
