"""Finds the rows that repeat other rows, which need no LP."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from ..pure._inequalities import Inequalities
from ..pure._lp import column_scales
from ..pure.tolerances import ROUNDING

_EQUAL = ROUNDING**0.5  # Of a unit row: how far to look for one that is equal up to rounding.


def matches(
    rows: Inequalities, known: Inequalities, slack: Floats
) -> tuple[NDArray[np.intp], Floats]:
    """For each row, a known row whose multiple implies it within `slack`, and the bound that this
    gives it. They are -1 and inf where there is none."""
    from scipy.spatial import KDTree

    if not (len(rows) and len(known)):
        return np.full(len(rows), -1), np.full(len(rows), np.inf)
    scales = column_scales(known)
    with np.errstate(all="ignore"):  # Whatever overflows fails the check.
        keys, known_keys = _keys(rows, scales), _keys(known, scales)
        nearest = KDTree(known_keys).query(keys, distance_upper_bound=_EQUAL)[1]
        other = known[nearest % len(known)]
        # The entry with the least cancellation gives the ratio most accurately.
        accuracy = np.minimum(np.abs(rows.H) / rows.H_terms, np.abs(other.H) / other.H_terms)
        at = np.arange(len(rows)), np.nan_to_num(accuracy).argmax(axis=1)
        weights = np.where(other.H[at] != 0, rows.H[at] / other.H[at], 0.0)
        terms = np.maximum(rows.H_terms, weights[:, None] * other.H_terms)
        residual = np.abs(rows.H - weights[:, None] * other.H)
        equal = (residual <= ROUNDING * terms).all(axis=1) & (weights >= 0) & (nearest < len(known))
        bounds = weights * other.h
        equal &= bounds <= rows.h + slack + ROUNDING * rows.h_terms
    return np.where(equal, nearest, -1), np.where(equal, bounds, np.inf)


def _keys(rows: Inequalities, scales: Floats) -> Floats:
    """Each row's direction and the logarithm of its distance."""
    H = rows.H / scales
    sizes = np.abs(H).max(axis=1)
    keys = np.column_stack([H / sizes[:, None], np.log(np.abs(rows.h) / sizes) * _EQUAL**0.5])
    return np.where(np.isfinite(keys), keys, 0.0)


def founded(parents: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Whether following the parents from each row ends at -1, and not in a circle."""
    ancestors = np.append(parents, -1)
    for _ in range(len(ancestors).bit_length()):
        ancestors = ancestors[ancestors]
    return np.asarray(ancestors[:-1] < 0)
