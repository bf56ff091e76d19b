"""Reads and checks the arguments of a Polyhedron's methods."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import arrays
from .._base.arrays import ArrayLike, Floats, Limits
from .._base.errors import InvalidProblemError
from .._base.messages import counted
from .frame import Rows
from .tolerances import MAX_ENTRY

MAX_DIMENSION = _core.MAX_STATES + _core.MAX_INPUTS


def rows(H: ArrayLike, h: ArrayLike) -> Rows:
    """Copies of H and h, as a matrix and a vector of doubles."""
    given = arrays.numbers("H", H)
    if given.ndim < 2:
        single = np.size(arrays.numbers("h", h, np.inf)) == 1
        given = given.reshape((1, -1) if single else (-1, 1))
    if given.ndim != 2 or not 0 < given.shape[1] <= MAX_DIMENSION:
        raise InvalidProblemError(
            f"H has shape {given.shape}, but must be a matrix with 1 to {MAX_DIMENSION} columns"
        )
    limits = arrays.vector("h", h, len(given), "row of H", np.inf)
    if not (limits > -np.inf).all():
        at = np.argmin(limits > -np.inf)
        raise InvalidProblemError(f"h[{at}] is {limits[at]}; write inf for no limit")
    return arrays.finite("H", arrays.dense(given)).copy(), limits.copy()


def box(lower: Limits, upper: Limits) -> tuple[Floats, Floats]:
    size = max(
        arrays.numbers("lower", lower, -np.inf).size,
        arrays.numbers("upper", upper, np.inf).size,
    )
    dimension("the box", size)
    least = arrays.vector("lower", lower, size, "coordinate", -np.inf)
    most = arrays.vector("upper", upper, size, "coordinate", np.inf)
    good = (least <= most) & (least < np.inf) & (most > -np.inf)
    if not good.all():
        at = np.argmin(good)
        raise InvalidProblemError(
            f"lower[{at}] is {least[at]:g} and upper[{at}] is {most[at]:g}, so no number lies "
            "between them; the limits are signed, so a symmetric box has lower = -upper"
        )
    return least, most


def generators(points: ArrayLike, rays: ArrayLike | None) -> tuple[Floats, Floats]:
    """The points and the rays of a hull, one in each row."""
    given = arrays.numbers("points", points)
    if given.ndim != 2:
        raise InvalidProblemError(
            f"points has shape {given.shape}, but must be a matrix with a point in each row"
        )
    size = dimension("each point", given.shape[1])
    directions: Floats = np.zeros((0, size))
    if rays is not None and arrays.numbers("rays", rays).size:
        directions = moderate("rays", arrays.matrix("rays", rays, "rays", size))
    return moderate("points", arrays.dense(given)), directions


def fixed_values(
    fixed: Mapping[int, float] | ArrayLike, values: ArrayLike | None, size: int
) -> tuple[NDArray[np.intp], Floats]:
    """The coordinates that a slice fixes, and their values."""
    if isinstance(fixed, Mapping) == (values is not None):
        raise InvalidProblemError("pass {coordinate: value}, or coordinates and then values")
    if isinstance(fixed, Mapping):
        values, fixed = list(fixed.values()), list(fixed)
    columns = coordinates("the fixed coordinates", fixed, size)
    if len(columns) == size:
        raise InvalidProblemError("every coordinate is fixed; use contains for a single point")
    return columns, arrays.finite(
        "values", arrays.vector("values", values, len(columns), "coordinate")
    )


def points(name: str, given: ArrayLike, size: int) -> Floats:
    """One point, which may be a column, or an array with a point along its last axis."""
    array = arrays.numbers(name, given)
    if array.ndim == 0 or (array.shape == (size, 1) and size > 1):
        array = array.reshape(-1)
    elif array.ndim == 1 and size == 1 and len(array) != 1:
        array = array.reshape(-1, 1)
    if array.shape[-1] != size:
        raise InvalidProblemError(
            f"{name} has shape {array.shape}, but the set has "
            f"{counted(size, 'coordinate')}; put one in each row"
        )
    return arrays.dense(array)


def coordinates(name: str, given: object, size: int) -> NDArray[np.intp]:
    if isinstance(given, range | list | tuple) and len(given) <= size:
        plain = [k % size for k in given if type(k) is int and -size <= k < size]
        if len(set(plain)) == len(given):
            return np.array(plain, np.intp)
    array = arrays.numbers(name, given).reshape(-1)
    whole = array.dtype.kind in "iu" or not array.size
    if not whole or (np.abs(array + 0.5) > size).any() or len(set(array % size)) < len(array):
        raise InvalidProblemError(
            f"{name} are {given!r}, but must be different integers from {-size} to {size - 1}"
        )
    return array.astype(np.intp) % size


def dimension(name: str, size: int) -> int:
    if not 0 < size <= MAX_DIMENSION:
        raise InvalidProblemError(
            f"{name} has {size} coordinates, but a Polyhedron has 1 to {MAX_DIMENSION}"
        )
    return size


def moderate(name: str, array: Floats) -> Floats:
    """The array, if the products of its entries cannot overflow."""
    if np.abs(arrays.finite(name, array)).max(initial=0) > MAX_ENTRY:
        raise InvalidProblemError(f"{name} has an entry beyond {MAX_ENTRY:g}; change the units")
    return array
