"""Counts and certifies the vertices of ``H y <= 1`` by walking its edges.

The limits are first moved in by tiny, different amounts, so that each vertex lies on just as many
facets as there are dimensions: its basis. The graph of the edges is connected, so a walk that finds
no new basis has found them all. Unlike cddlib and Qhull, it can stop at a given count.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._base.errors import NumericalError

Bases = NDArray[np.int32]

SHIFT = 1e-9


def _first_basis(H: Floats, h: Floats, random: np.random.Generator) -> Bases:
    """Slides from the origin along ever more facets, to a vertex."""
    point, free = np.zeros(H.shape[1]), np.eye(H.shape[1])
    basis: list[int] = []
    while free.size:
        direction = free @ random.normal(size=free.shape[1])
        speed = H @ direction / np.maximum(h - H @ point, 1e-300)
        speed[basis] = 0
        basis.append(int(speed.argmax()))
        point += direction / speed.max()
        free = free @ np.linalg.svd((H[basis[-1]] @ free)[None])[2][1:].T
    return np.sort(np.array(basis, np.int32))


def _neighbours(H: Floats, h: Floats, bases: Bases) -> tuple[Floats, Bases]:
    """The vertex of each basis, and the bases at the far ends of its edges."""
    count, size = bases.shape
    points = np.linalg.solve(H[bases], h[bases, None])[:, :, 0]
    slack = h - points @ H.T
    if not slack.min() > -SHIFT:
        raise np.linalg.LinAlgError
    slack = np.maximum(slack, 1e-200)
    np.put_along_axis(slack, bases, np.inf, axis=1)
    edges = -np.linalg.inv(H[bases]).transpose(0, 2, 1)
    speed = (edges.reshape(-1, size) @ H.T).reshape(count, size, -1)
    speed /= slack[:, None, :]
    ends = np.repeat(bases[:, None, :], size, axis=1)
    ends[:, np.arange(size), np.arange(size)] = speed.argmax(axis=2)
    return points, np.sort(ends.reshape(-1, size), axis=1)


def _walk(H: Floats, limit: int, random: np.random.Generator) -> tuple[Floats, Bases] | None:
    h = 1 - SHIFT * random.random(len(H))
    size = H.shape[1]
    waiting = [_first_basis(H, h, random).tobytes()]
    arrivals = {waiting[0]: 0}
    points: list[Floats] = []
    visited: list[Bases] = []
    chunk = max(1, 50_000 // H.size)
    while waiting:  # Newest first, which finds new vertices fastest and so meets the limit early.
        visited.append(np.frombuffer(b"".join(waiting[-chunk:]), np.int32).reshape(-1, size))
        del waiting[-chunk:]
        found, ends = _neighbours(H, h, visited[-1])
        points.append(found)
        for end in ends.view(f"V{4 * size}").ravel().tolist():
            if end not in arrivals:
                waiting.append(end)
            arrivals[end] = arrivals.get(end, 0) + 1
        if len(arrivals) > limit:
            return None
    # Each edge must have been walked both ways, or rounding has led some step astray.
    if any(count != size for count in arrivals.values()):
        raise np.linalg.LinAlgError
    return np.vstack(points), np.vstack(visited)


def walk_edges(H: Floats, limit: int) -> tuple[Floats, Bases] | None:
    """The shifted vertices of a bounded set and their bases, or None if there are over `limit`."""
    for seed in range(4):
        try:
            with np.errstate(all="ignore"):
                return _walk(H, limit, np.random.default_rng(seed))
        except np.linalg.LinAlgError:
            continue
    raise NumericalError(
        "the facets are too nearly dependent for the vertices to be listed with certainty; "
        "call minimal() with a larger tol first, or use support()"
    )
