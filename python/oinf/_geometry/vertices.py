"""Vertex enumeration: cddlib on conditioned, minimal rows, with its answer checked."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from .. import _core
from .._base.arrays import Floats
from .._base.errors import InvalidProblemError, NumericalError, StepLimitError
from .edge_walk import SHIFT, Bases, walk_edges

_ON_FACET = 10 * SHIFT
_CDD_VERTICES = 1000  # Beyond about this many, cddlib takes seconds and then minutes.
_QHULL_DIMENSIONS = 8


def enumerate_vertices(H: Floats, h: Floats, limit: int) -> Floats:
    size = H.shape[1]
    frame = _core.centred(H, h)
    if frame is None:
        return np.zeros((0, size))
    centre, basis, rows, slack, noise = frame
    axes = np.vstack([np.eye(size), -np.eye(size)])
    if basis.shape[1] < size or np.isinf(_core.support(rows, slack, axes)).any():
        raise InvalidProblemError(
            "the set is unbounded, so no vertices describe it; slice it, or add rows that bound it"
        )
    if slack.all():
        points = _solid(_core.minimal(rows / slack[:, None], np.ones(len(rows)), 1e-9)[0], limit)
    else:
        points = _flat(rows, slack, noise, limit)
    if len(points) > limit:
        raise _too_many(limit)
    points = centre + points @ basis.T
    if size == 2:
        offsets = (points - points.mean(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-300)
        points = points[np.argsort(np.arctan2(offsets[:, 1], offsets[:, 0]))]
    return points


def _too_many(limit: int) -> StepLimitError:
    return StepLimitError(
        f"the set has too many vertices for max_vertices={limit}; raise it, or use support(), or "
        'for a Lyapunov bound enclosure="template"'
    )


def _flat(rows: Floats, slack: Floats, noise: Floats, limit: int) -> Floats:
    """Enumerates within the subspace on which some rows are always at their limit."""
    width = slack + _core.support(rows, slack, -rows)
    equal = width <= 16 * noise + 1e-12
    if not equal.any():
        raise NumericalError("the set is as thin as its rounding error; rescale or shift it")
    _, values, vectors = np.linalg.svd(rows[equal])
    span = vectors[np.count_nonzero(values > 1e-10) :]
    if not len(span):
        return np.zeros((1, rows.shape[1]))
    inside = rows[~equal] @ span.T
    varies = np.abs(inside).max(axis=1) > 1e-12
    return np.asarray(enumerate_vertices(inside[varies], slack[~equal][varies], limit) @ span)


def _solid(H: Floats, limit: int) -> Floats:
    """The vertices of the bounded, minimal ``H y <= 1``."""
    if H.shape[1] == 1:
        return 1 / np.sort(H, axis=0)
    scale = np.linalg.qr(H)[1]
    white = np.linalg.solve(scale.T, H.T).T  # Unlike Q, this keeps the digits of a distant row.
    # The walk counts a vertex on extra facets several times, so it is given some room.
    walked = walk_edges(white, 2 * limit + 1000)
    if walked is None:
        raise _too_many(limit)
    for points in _attempts(white, *walked):
        if len(points) and np.isfinite(points).all() and _complete(white, points, *walked):
            return np.asarray(np.linalg.solve(scale, _distinct(white, points).T).T)
    raise NumericalError("no method gave a list of vertices that could be shown to be complete")


def _attempts(H: Floats, shifted: Floats, bases: Bases) -> Iterator[Floats]:
    """Lists from cddlib, from Qhull, and last from the walk's own bases."""
    if len(bases) <= _CDD_VERTICES:
        with suppress(ImportError, RuntimeError):
            yield _by_cddlib(H)
    if H.shape[1] <= _QHULL_DIMENSIONS:
        with suppress(RuntimeError):
            yield _by_qhull(H)
    exact = np.vstack(
        [
            np.linalg.solve(H[some], np.ones((*some.shape, 1)))[:, :, 0]
            for some in np.array_split(bases, 1 + len(bases) // 1000)
        ]
    )
    inside = np.concatenate([values.max(axis=1) <= 1 + SHIFT for values in _values(H, exact)])
    yield np.where(inside[:, None], exact, shifted)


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
    """``points @ H.T``, in pieces of bounded size."""
    for some in np.array_split(points, 1 + len(points) * len(H) // 1_000_000):
        yield some @ H.T


def _complete(H: Floats, points: Floats, shifted: Floats, bases: Bases) -> bool:
    """Whether every point is a vertex, and each basis of the walk has a point on all its facets."""
    from scipy.spatial import KDTree

    for values in _values(H, points):
        facets = (values >= 1 - _ON_FACET).sum(axis=1)
        if values.max(initial=0) > 1 + _ON_FACET or (facets < H.shape[1]).any():
            return False
    nearest = points[KDTree(points).query(shifted)[1]]
    lowest = np.min([(H[column] * nearest).sum(axis=1) for column in bases.T], axis=0)
    return all(
        (points @ H[basis].T >= 1 - _ON_FACET).all(axis=1).any()
        for basis in bases[lowest < 1 - _ON_FACET]
    )


def _distinct(H: Floats, points: Floats) -> Floats:
    """One point for each set of facets."""
    facets = np.vstack([np.packbits(v >= 1 - SHIFT / 10, axis=1) for v in _values(H, points)])
    on_enough = np.unpackbits(facets, axis=1).sum(axis=1) >= H.shape[1]
    keys = np.column_stack([facets, np.where(on_enough, 0, 1 + np.arange(len(points)))])
    return points[np.sort(np.unique(keys, axis=0, return_index=True)[1])]
