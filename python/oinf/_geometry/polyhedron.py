"""Sets given by inequalities."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import arrays
from .._base.arrays import ArrayLike, Floats
from .._base.errors import InvalidProblemError
from .._base.messages import counted
from .._base.pickles import current_fields
from .._drawing.plane import draw
from .vertices import enumerate_vertices

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_DIMENSION = _core.MAX_STATES + _core.MAX_INPUTS


class Polyhedron:
    """The set ``{x : H x <= h}``. It may be unbounded, flat or empty.

    Parameters
    ----------
    H : (rows, dimension) array_like
    h : (rows,) array_like
        Infinity, like None, marks a row that limits nothing.
    """

    __module__ = "oinf"
    __slots__ = ("_H", "_h")
    _H: Floats
    _h: Floats

    def __init__(self, H: ArrayLike, h: ArrayLike) -> None:
        if parts := _core.plain_copies(H, h):
            self._H, self._h = parts
            return
        rows = arrays.numbers("H", H)
        if rows.ndim < 2:
            single = np.size(arrays.numbers("h", h, np.inf)) == 1
            rows = rows.reshape((1, -1) if single else (-1, 1))
        if rows.ndim != 2 or not 0 < rows.shape[1] <= MAX_DIMENSION:
            raise InvalidProblemError(
                f"H has shape {rows.shape}, but must be a matrix with 1 to {MAX_DIMENSION} columns"
            )
        limits = arrays.vector("h", h, len(rows), "row of H", np.inf)
        if not (limits > -np.inf).all():
            at = np.argmin(limits > -np.inf)
            raise InvalidProblemError(f"h[{at}] is {limits[at]}; write inf for no limit")
        self._H, self._h = arrays.finite("H", arrays.dense(rows)).copy(), limits.copy()

    @property
    def H(self) -> Floats:
        return self._H

    @property
    def h(self) -> Floats:
        return self._h

    @property
    def dimension(self) -> int:
        """The number of coordinates."""
        return int(self.H.shape[1])

    def contains(self, points: ArrayLike, tol: float = 1e-9) -> bool | NDArray[np.bool_]:
        """Whether a point, or each row of an array of points, is in the set.

        A row may pass its limit by ``tol`` times the limit's magnitude, and by its own rounding
        error. A point with a NaN or an infinity is outside.
        """
        tol = arrays.tolerance(tol)
        given = self._points("points", points)
        flat = given.reshape(-1, self.dimension)
        inside = np.asarray(np.isfinite(flat).all(axis=1))
        limited = self.h < np.inf
        H, h = self.H[limited].T, self.h[limited]
        rounding = np.abs(H) * (min(tol, 4 * np.finfo(float).eps))
        chunk = max(1, 1_000_000 // max(len(h), 1))
        with np.errstate(invalid="ignore", over="ignore"):
            for start in range(0, len(flat), chunk):
                some = flat[start : start + chunk]
                excess = some @ H - np.abs(some) @ rounding - h
                inside[start : start + chunk] &= (excess <= tol * np.abs(h)).all(axis=1)
        return bool(inside[0]) if given.ndim == 1 else inside.reshape(given.shape[:-1])

    def __contains__(self, point: ArrayLike) -> bool:
        return bool(np.all(self.contains(point)))

    def support(self, direction: ArrayLike) -> float | Floats:
        """The largest ``direction @ x`` over the set, for a direction or each row of an array.

        It is ``inf`` where the set is unbounded, and ``-inf`` if the set is empty.
        """
        given = arrays.finite("direction", self._points("direction", direction))
        values = _core.support(self.H, self.h, given)
        return float(values[0]) if given.ndim == 1 else values.reshape(given.shape[:-1])

    def minimal(self, tol: float = 1e-9) -> Polyhedron:
        """The same set without its redundant rows. The rest keep their order and their scale.

        A row is redundant if the others keep it within ``tol`` times its distance from the set's
        centre. Of equal rows the first stays. An empty set keeps a few rows that conflict.
        """
        return unchecked(_core.minimal(self.H, self.h, tol))

    def slice(
        self, fixed: Mapping[int, float] | ArrayLike, values: ArrayLike | None = None
    ) -> Polyhedron:
        """The minimal set of the other coordinates, when some are fixed.

        Pass ``{coordinate: value}``, or the coordinates and then their values. Negative
        coordinates count from the end, so ``mas.slice({-1: 0.5})`` fixes a single reference.
        """
        if isinstance(fixed, Mapping) == (values is not None):
            raise InvalidProblemError("pass {coordinate: value}, or coordinates and then values")
        if isinstance(fixed, Mapping):
            values, fixed = list(fixed.values()), list(fixed)
        columns = self._coordinates("the fixed coordinates", fixed)
        if len(columns) == self.dimension:
            raise InvalidProblemError("every coordinate is fixed; use contains for a single point")
        point = arrays.finite("values", arrays.vector("values", values, len(columns), "coordinate"))
        H = np.delete(self.H, columns, axis=1)
        h = self.h - self.H[:, columns] @ point
        # A value on the boundary, such as the largest reference, must not be lost to rounding.
        rounding = 4 * np.finfo(float).eps * (np.abs(self.H[:, columns]) @ np.abs(point))
        return Polyhedron(H, np.where(np.abs(h) <= rounding, 0, h)).minimal()

    def vertices(self, max_vertices: int = 100_000) -> Floats:
        """Every vertex, one in each row. In two dimensions they run anticlockwise.

        An empty set has none. The list is checked to be complete, and is never cut short.

        Raises
        ------
        InvalidProblemError
            If the set is unbounded.
        StepLimitError
            If there are more than ``max_vertices``.
        NumericalError
            If the list cannot be shown to be complete.
        """
        return enumerate_vertices(self.H, self.h, arrays.count("max_vertices", max_vertices))

    def plot(
        self,
        ax: Axes | None = None,
        coordinates: ArrayLike | None = None,
        *,
        fixed: Mapping[int, float] | None = None,
        view: ArrayLike | None = None,
        **style: Any,
    ) -> Axes:
        """Draws the set, or its projection on two coordinates, and returns the axes.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The current axes by default.
        coordinates : two ints, optional
            The first two that are not fixed, by default.
        fixed : {coordinate: value}, optional
            Slices the set first.
        view : (left, right, bottom, top), optional
            Where to clip the set. An unbounded one is otherwise clipped to the limits of axes that
            are in use, or to a box around its corners. Clipped sides have no outline.
        **style
            For the `matplotlib.patches.Polygon`, such as ``color``, ``alpha`` and ``label``.
        """
        return draw(self, ax, coordinates, fixed, view, style)

    def _coordinates(self, name: str, given: object) -> NDArray[np.intp]:
        array = arrays.numbers(name, given).reshape(-1)
        size = self.dimension
        whole = array.dtype.kind in "iu" or not array.size
        if not whole or (np.abs(array + 0.5) > size).any() or len(set(array % size)) < len(array):
            raise InvalidProblemError(
                f"{name} are {given!r}, but must be different integers from {-size} to {size - 1}"
            )
        return array.astype(np.intp) % size

    def _points(self, name: str, points: ArrayLike) -> Floats:
        """One point, which may be a column, or an array with a point along its last axis."""
        array = arrays.numbers(name, points)
        if array.ndim == 0 or (array.shape == (self.dimension, 1) and self.dimension > 1):
            array = array.reshape(-1)
        elif array.ndim == 1 and self.dimension == 1 and len(array) != 1:
            array = array.reshape(-1, 1)
        if array.shape[-1] != self.dimension:
            raise InvalidProblemError(
                f"{name} has shape {array.shape}, but the set has "
                f"{counted(self.dimension, 'coordinate')}; put one in each row"
            )
        return arrays.dense(array)

    def __setstate__(self, state: tuple[dict[str, Any] | None, dict[str, Any]]) -> None:
        for name, value in current_fields(state).items():
            setattr(self, name, value)

    def __repr__(self) -> str:
        return (
            f"<Polyhedron: {counted(len(self.h), 'row')} in {counted(self.dimension, 'dimension')}>"
        )


def unchecked(parts: tuple[Floats, Floats]) -> Polyhedron:
    """A polyhedron that takes over an H and an h from the core."""
    found = object.__new__(Polyhedron)
    found._H, found._h = parts
    return found


def is_polyhedral(value: object) -> bool:
    """Whether `as_polyhedron` takes this kind of object."""
    return isinstance(value, Polyhedron) or (hasattr(value, "A") and hasattr(value, "b"))


def as_polyhedron(name: str, value: Any, dimension: int | None = None) -> Polyhedron:
    """A Polyhedron as it is, or the set ``A x <= b`` of another package's object.

    Equations ``Ae x = be``, which some packages keep apart, are part of the set.
    """
    if not is_polyhedral(value):
        raise InvalidProblemError(
            f"{name} must be a Polyhedron or an object with A and b, not {type(value).__name__}"
        )
    found = value if isinstance(value, Polyhedron) else _foreign(name, value)
    if dimension is not None and found.dimension != dimension:
        raise InvalidProblemError(
            f"{name} has {counted(found.dimension, 'coordinate')}, but must have {dimension}"
        )
    return found


def _foreign(name: str, value: Any) -> Polyhedron:
    try:
        found = Polyhedron(value.A, value.b)
        if getattr(value, "Ae", None) is None or not np.size(value.Ae):
            return found
        plane = Polyhedron(value.Ae, getattr(value, "be", np.nan))
        if plane.dimension != found.dimension:
            raise InvalidProblemError("Ae and A have different numbers of columns")
        return Polyhedron(
            np.vstack([found.H, plane.H, -plane.H]), np.r_[found.h, plane.h, -plane.h]
        )
    except InvalidProblemError as error:
        raise InvalidProblemError(f"{name}, read as H = A and h = b: {error}") from None
