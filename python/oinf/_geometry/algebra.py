"""Operations on the rows of polyhedra. Each result is minimal, and shares no array with them."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats
from .._base.errors import InvalidProblemError, NumericalError, StepLimitError
from .frame import ABSENT, Rows, is_bounded
from .tolerances import EPSILON, FLAT, MAX_ENTRIES, MAX_FACETS, MAX_ROWS, REDUNDANT

Computed = tuple[Floats, Floats, Floats]  # H, h and the rounding error of h.


def empty(dimension: int) -> Rows:
    return np.zeros((1, dimension)), -np.ones(1)


def box(lower: Floats, upper: Floats) -> Rows:
    axes = np.eye(len(lower))
    return _limited((np.vstack([axes, 0.0 - axes]), np.concatenate([upper, 0.0 - lower])))


def intersection(first: Rows, second: Rows) -> Rows:
    return _minimal(np.vstack([first[0], second[0]]), np.concatenate([first[1], second[1]]))


def product(first: Rows, second: Rows) -> Rows:
    H, h = _side_by_side(_minimal(*first), _minimal(*second))
    return (H, h) if H.any(axis=1).all() else empty(H.shape[1])


def image(rows: Rows, M: Floats, offset: Floats = ABSENT, computed: Computed | None = None) -> Rows:
    """The set ``{M x + offset}``. Rows already computed for it are used, unless it is thin."""
    most = min(MAX_ROWS, MAX_ENTRIES // sum(M.shape))
    try:
        found = _core.mapped(*rows, M, offset, computed or (), REDUNDANT, most, MAX_FACETS)
    except NumericalError:
        if is_bounded(*rows):
            raise
        raise NumericalError(
            "rounding error leaves this unbounded result in doubt, as it does when a set is too "
            "thin or too far from the origin for doubles to resolve its rays; intersect the set "
            "with a box first"
        ) from None
    if isinstance(found, int):
        raise StepLimitError(
            f"one step toward this set would make {found:,} rows, more than the {most:,} that "
            "oinf takes; use support() for the directions that you need, or keep fewer coordinates"
        )
    return found


def minkowski_sum(first: Rows, second: Rows) -> Rows:
    axes = np.eye(first[0].shape[1])
    return image(_side_by_side(first, second), np.hstack([axes, axes]))


def pontryagin_difference(first: Rows, second: Rows) -> Rows:
    H, h = _limited(first)
    taken = _core.support(*second, H)
    if (taken == np.inf).any():
        return empty(H.shape[1])
    if (taken == -np.inf).any():
        return H[:0], h[:0]
    # Each support is summed from a point inside to one on the boundary, and has their rounding.
    points = np.abs(_core.maximisers(*second, np.vstack([H, np.zeros(H.shape[1])])))
    reached = np.maximum(points[:-1], points[-1])
    with np.errstate(over="ignore"):
        return _minimal(*_computed(H, h - taken, np.abs(h) + (np.abs(H) * reached).sum(axis=1)))


def translation(rows: Rows, point: Floats) -> Rows:
    H, h = _limited(rows)
    with np.errstate(over="ignore", invalid="ignore"):
        moved = _computed(H, h + H @ point, np.abs(h) + np.abs(H) @ np.abs(point))
    return image(rows, np.eye(len(point)), point, moved)


def section(rows: Rows, columns: NDArray[np.intp], values: Floats) -> Rows:
    """The set of the other coordinates, where these have the given values."""
    H, h = _limited(rows)
    fixed = H[:, columns]
    with np.errstate(over="ignore", invalid="ignore"):
        terms = np.abs(fixed) @ np.abs(values)
        return _minimal(*_computed(np.delete(H, columns, axis=1), h - fixed @ values, terms))


def multiple(rows: Rows, factor: float) -> Rows:
    H, h = _limited(rows)
    with np.errstate(over="ignore"):
        scaled = _computed(np.sign(factor) * H + 0.0, abs(factor) * h, np.zeros(len(h)))
    return image(rows, factor * np.eye(H.shape[1]), computed=scaled if factor else None)


def preimage(rows: Rows, M: Floats) -> Rows:
    H, h = _limited(rows)
    with np.errstate(over="ignore", invalid="ignore"):
        mapped, terms = H @ M, np.abs(H) @ np.abs(M)
    _check_range(terms)
    found = _computed(np.where(np.abs(mapped) <= FLAT * terms, 0, mapped), h, np.abs(h))
    result = image(found[:2], np.eye(M.shape[1]), computed=found)
    # A matrix that can be inverted keeps every facet, so only lost rows can have opened the set.
    lost_rows = M.shape[0] == M.shape[1] and len(result[1]) < len(h)
    if lost_rows and not is_bounded(*result) and is_bounded(H, h) and FLAT * np.linalg.cond(M) < 1:
        raise NumericalError(
            "the set is too thin for doubles to hold the ends of its preimage; "
            "write inv(M) @ P for P @ M"
        )
    return result


def _limited(rows: Rows) -> Rows:
    H, h = rows
    return H[h != np.inf], h[h != np.inf]


def _side_by_side(first: Rows, second: Rows) -> Rows:
    (rows, columns), (more_rows, more_columns) = first[0].shape, second[0].shape
    H = np.zeros((rows + more_rows, columns + more_columns))
    H[:rows, :columns], H[rows:, columns:] = first[0], second[0]
    return H, np.concatenate([first[1], second[1]])


def _minimal(H: Floats, h: Floats, error: Floats | None = None) -> Rows:
    return _core.minimal_of(H, h, REDUNDANT, np.zeros(len(h)) if error is None else error, ABSENT)


def _computed(H: Floats, h: Floats, terms: Floats) -> Computed:
    """The rows, where each limit has the rounding error of a sum of such terms."""
    _check_range(np.abs(h) + terms / 2)
    return H, np.where(np.abs(h) <= 4 * EPSILON * terms, 0, h), 2 * EPSILON * terms


def _check_range(values: Floats) -> None:
    if not np.isfinite(values).all():
        raise InvalidProblemError("the result is too large for doubles; change the units")
