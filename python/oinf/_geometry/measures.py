"""Which points a polyhedron contains, its volume, and its largest ball."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats
from .._base.errors import StepLimitError
from .frame import Frame, Rows, frame_of, is_bounded
from .tolerances import EPSILON, MAX_VERTICES, REDUNDANT
from .vertices import most_bases, polished


def contains(rows: Rows, points: Floats, tol: float, anchor: Floats) -> NDArray[np.bool_]:
    """`tol` is a share of each row's distance from the anchor, or else from the origin."""
    inside = np.asarray(np.isfinite(points).all(axis=1))
    limited = rows[1] < np.inf
    H, h = rows[0][limited].T, rows[1][limited]
    allowed = tol * np.abs(h)
    if anchor.any():
        allowed = tol * np.abs(h - anchor @ H) + min(tol, 4 * EPSILON) * np.abs(anchor) @ np.abs(H)
    rounding = np.abs(H) * (min(tol, 4 * EPSILON))
    chunk = max(1, 1_000_000 // max(len(h), 1))
    with np.errstate(invalid="ignore", over="ignore"):
        for start in range(0, len(points), chunk):
            some = points[start : start + chunk]
            excess = some @ H - np.abs(some) @ rounding - h
            inside[start : start + chunk] &= (excess <= allowed).all(axis=1)
    return inside


def volume(H: Floats, h: Floats) -> float:
    whole = frame_of(H, h)
    if whole is None or whole.flat:
        return 0.0
    H, h = H[h < np.inf], h[h < np.inf]
    if whole.has_lines or not all(is_bounded(*rows) for rows in _factors(H, h)):
        return np.inf
    fraction, exponent = 1.0, 0  # Kept apart, since a part of the product may overflow.
    for rows in _factors(*_core.minimal(H, h, REDUNDANT)):
        frame = frame_of(*rows)
        if frame is None or frame.flat:
            return 0.0
        for term in _volume_terms(frame):
            fraction, more = np.frexp(fraction * term)
            exponent += more
    with np.errstate(over="ignore"):
        return float(np.ldexp(fraction, exponent))


def _factors(H: Floats, h: Floats) -> Iterator[Rows]:
    """The sets whose product this one is. They have far fewer vertices."""
    present = H != 0
    groups = np.arange(H.shape[1])
    for columns in np.unique(present[present.any(axis=1)], axis=0):
        groups[np.isin(groups, groups[columns])] = groups[columns].min()
    for group in np.unique(groups):
        rows = present[:, groups == group].any(axis=1)
        yield H[rows][:, groups == group], h[rows]


def _volume_terms(frame: Frame) -> Floats:
    """Numbers whose product is the volume."""
    H, scale = frame.facets()
    found = _core.volume(H, np.ones(len(H)), frame.shift, most_bases(MAX_VERTICES))
    if found is None:
        raise StepLimitError(
            f"the set has more than the {MAX_VERTICES:,} vertices that an exact volume takes; "
            "estimate it by calling contains() on random points of bounding_box()"
        )
    units = np.abs(frame.basis).max(axis=1)
    sides = np.diag(np.linalg.qr(frame.basis / units[:, None], mode="r")) / np.diag(scale)
    return np.array([found, *units, *np.abs(sides)])


def chebyshev_ball(H: Floats, h: Floats) -> tuple[Floats, float]:
    size = H.shape[1]
    inside = _core.maximisers(H, h, np.zeros(size))[0]
    if np.isnan(inside).any():
        return inside, -np.inf
    if (frame := frame_of(H, h)) is not None and frame.flat:
        return polished(H[h < np.inf], h[h < np.inf], frame, frame.centre[None].copy())[0], 0.0
    largest = np.abs(H).max(axis=1)
    lengths = largest * np.linalg.norm(H / np.where(largest > 0, largest, 1)[:, None], axis=1)
    radius = np.eye(size + 1)[-1]
    lifted = np.vstack([np.column_stack([H, lengths]), -radius]), np.append(h, 0)
    if _core.support(*lifted, radius)[0] == np.inf:
        return inside, np.inf
    best = _core.maximisers(*lifted, radius)[0]
    return best[:-1], max(float(best[-1]), 0.0)
