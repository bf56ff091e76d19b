"""Convex hulls. The facets of a hull are the vertices of its polar, which the edge walk lists."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats
from .._base.errors import NumericalError, StepLimitError
from .frame import Rows, frame_of, is_bounded, pieces
from .tolerances import CANCELLATION, EPSILON, FLAT, MAX_FACETS, MOST_SHIFT, REDUNDANT, SHIFT_NOISES
from .vertices import vertices_of


def convex_hull(points: Floats, rays: Floats, sizes: Floats | None = None) -> Rows:
    """The minimal rows of the hull of some points, plus the cone of the rays.

    The rounding error of each coordinate is that of a number as large as its entry in `sizes`.
    """
    sizes = np.abs(points).max(axis=0) if sizes is None else sizes
    offsets = points - points.mean(axis=0)
    offsets -= offsets.mean(axis=0)
    offsets[:, np.abs(offsets).max(axis=0) <= FLAT * sizes] = 0
    units = _units(offsets, rays)
    offsets, rays = offsets / units, rays[rays.any(axis=1)] / units
    rays /= np.abs(rays).max(axis=1, keepdims=True)
    # A coordinate that no point varies in adds no noise to the others.
    noise = np.maximum(np.where(offsets.any(axis=0), sizes / units, 0), 1)

    free, equations = _affine_hull(np.vstack([offsets, rays]), noise)
    facets = _facets(offsets[:, free], rays[:, free], EPSILON * noise.max())
    H: Floats = np.zeros((len(facets), len(units)))
    H[:, free] = facets
    H = _along_rays(
        np.vstack([H, equations]), rays, min(SHIFT_NOISES * EPSILON * noise.max(), MOST_SHIFT)
    )
    H = np.vstack([H, -H[len(facets) :]]) / units
    H = H / np.abs(H).max(axis=1, keepdims=True) + 0.0
    h = np.max([(some @ H.T).max(axis=0) for some in pieces(points, len(H))], axis=0)
    error = EPSILON * np.abs(H) @ sizes
    # An equation's two rows meet in the middle of the points.
    above, below = h[len(facets) :].reshape(2, -1)
    h[len(facets) :] = np.r_[above - below, below - above] / 2
    return _core.minimal_computed(H, h, error, REDUNDANT)


def _units(offsets: Floats, rays: Floats) -> Floats:
    """The points' spread in each coordinate. Where they have none, the rays stand in."""
    spread = np.abs(offsets).max(axis=0)
    varies = spread > 0
    lengths = (np.abs(rays[:, varies]) / spread[varies]).max(axis=1, initial=0)
    by_rays = np.abs(rays / np.where(lengths > 0, lengths, 1)[:, None]).max(axis=0, initial=0)
    return np.asarray(np.ldexp(1.0, np.frexp(np.where(varies, spread, by_rays))[1]))


def _affine_hull(spanning: Floats, noise: Floats) -> tuple[NDArray[np.intp], Floats]:
    """Coordinates that are free on the span of the rows, and an equation for each of the others."""
    size = spanning.shape[1]
    axes = np.linalg.svd(np.linalg.qr(spanning, mode="r"))[2]
    wide = np.abs(spanning @ axes.T).max(axis=0) > FLAT * np.abs(axes) @ noise
    rank = int(wide.sum())
    if rank in (0, size):
        return np.arange(rank), np.eye(size)[rank:]
    from scipy.linalg import qr

    order = qr(axes[wide], pivoting=True)[2].astype(np.intp)
    free, bound = np.sort(order[:rank]), order[rank:]
    slopes = np.linalg.solve(axes[wide][:, free], axes[wide][:, bound]).T
    equations = np.eye(size)[bound]
    equations[:, free] = -slopes
    return free, _cleaned(equations, EPSILON * noise.max())


def _facets(offsets: Floats, rays: Floats, noise: float) -> Floats:
    """The normals of a hull that has an interior."""
    if not offsets.size:
        return np.zeros((0, 0))
    offsets = offsets - rays.sum(axis=0) / max(len(rays), 1)
    rows = np.vstack([offsets, rays]), np.r_[np.ones(len(offsets)), np.zeros(len(rays))]
    polar = frame_of(*rows)
    if polar is None or not is_bounded(*rows):
        raise NumericalError(
            "the points are too nearly flat for their hull to be found; round them, or rescale"
        )
    polar = polar._replace(noise=polar.noise + noise * np.abs(polar.basis).max(initial=0))
    normals = vertices_of(polar, MAX_FACETS, walk_alone=True)
    if normals is None:
        raise StepLimitError(
            f"the hull has more than the {MAX_FACETS:,} facets that oinf takes, where a facet "
            "counts once for each simplex in it; use fewer points or coordinates"
        )
    # With rays the origin may be a vertex too. Every other one reaches 1 at some point.
    heights = [(some @ offsets.T).max(axis=1) for some in pieces(normals, len(offsets))]
    return _cleaned(normals[np.concatenate(heights) > 0.5], noise)


def _cleaned(normals: Floats, noise: float) -> Floats:
    """With zeros for the entries that only the points' rounding has made."""
    largest = np.abs(normals).max(axis=1, keepdims=True)
    return np.where(np.abs(normals) <= min(SHIFT_NOISES * noise, REDUNDANT) * largest, 0, normals)


def _along_rays(H: Floats, rays: Floats, tol: float) -> Floats:
    """Turns each row that is parallel to some rays within the points' rounding until it is so."""
    if not len(rays):
        return H
    rates = H @ rays.T / np.abs(H).max(axis=1, keepdims=True)
    parallel = rates > -tol
    for i in np.flatnonzero((parallel & (np.abs(rates) > CANCELLATION)).any(axis=1)):
        used = H[i] != 0
        some = rays[parallel[i]][:, used]
        H[i, used] -= np.linalg.lstsq(some, some @ H[i, used], rcond=tol)[0]
    return H
