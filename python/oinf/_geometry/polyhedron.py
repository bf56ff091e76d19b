"""Sets given by inequalities."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import arrays
from .._base.arrays import ArrayLike, Floats, Limits
from .._base.errors import InvalidProblemError
from .._base.messages import counted
from .._base.pickles import current_fields
from .._drawing.plane import draw
from . import algebra, arguments, measures
from .foreign import HasAb as HasAb
from .foreign import foreign_rows
from .frame import ABSENT, Rows, is_bounded
from .hull import convex_hull
from .tolerances import MAX_VERTICES, REDUNDANT
from .vertices import enumerate_vertices

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Polyhedron:
    """The set ``{x : H x <= h}``. It may be unbounded, flat or empty.

    ``P & Q`` is the intersection, ``P + Q`` the Minkowski sum, ``P - Q`` the Pontryagin difference,
    ``M @ P`` the image and ``P @ M`` the preimage. ``P + point``, ``P - point``, ``2 * P`` and
    ``-P`` move and scale the set, and ``P <= Q`` tests inclusion. Each result is a new set with no
    redundant row, and Q may be any object with ``A`` and ``b``.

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
    __array_ufunc__ = None  # NumPy then leaves M @ P and point + P to this class.

    def __init__(self, H: ArrayLike, h: ArrayLike) -> None:
        self._H, self._h = _core.plain_copies(H, h) or arguments.rows(H, h)

    @staticmethod
    def box(lower: Limits, upper: Limits) -> Polyhedron:
        """The set ``lower <= x <= upper``.

        A scalar applies to every coordinate. None, like an infinity, is no limit.
        """
        return unchecked(algebra.box(*arguments.box(lower, upper)))

    @staticmethod
    def from_vertices(points: ArrayLike, rays: ArrayLike | None = None) -> Polyhedron:
        """The convex hull of the points, plus every sum of the rays with no negative weight.

        Parameters
        ----------
        points : (count, dimension) array_like
            They need not all be vertices. With none, the set is empty.
        rays : (count, dimension) array_like, optional

        Raises
        ------
        StepLimitError
            If the hull has more than 100,000 facets.
        """
        given, directions = arguments.generators(points, rays)
        if not len(given):
            return unchecked(algebra.empty(given.shape[1]))
        return unchecked(convex_hull(given, directions))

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
        error. For an admissible set, that magnitude is measured from the equilibrium. A point
        with a NaN or an infinity is outside.
        """
        tol = arrays.tolerance(tol)
        given = arguments.points("points", points, self.dimension)
        inside = measures.contains(self._rows, given.reshape(-1, self.dimension), tol, self._anchor)
        return bool(inside[0]) if given.ndim == 1 else inside.reshape(given.shape[:-1])

    def __contains__(self, point: ArrayLike) -> bool:
        return bool(np.all(self.contains(point)))

    def support(self, direction: ArrayLike) -> float | Floats:
        """The largest ``direction @ x`` over the set, for a direction or each row of an array.

        It is ``inf`` where the set is unbounded, and ``-inf`` if the set is empty.
        """
        given = arrays.finite("direction", arguments.points("direction", direction, self.dimension))
        values = _core.support(self.H, self.h, given)
        return float(values[0]) if given.ndim == 1 else values.reshape(given.shape[:-1])

    def minimal(self, tol: float = 1e-9) -> Polyhedron:
        """The same set without its redundant rows. The rest keep their order and their scale.

        The rows that stay are proved to keep each of the others within ``tol`` times its distance
        from the set's centre, and for an admissible set also from the equilibrium. Of equal rows
        the first stays. An empty set keeps a few rows that conflict.
        """
        return unchecked(_core.minimal_of(self.H, self.h, tol, ABSENT, self._anchor))

    def slice(
        self, fixed: Mapping[int, float] | ArrayLike, values: ArrayLike | None = None
    ) -> Polyhedron:
        """The minimal set of the other coordinates, when some are fixed.

        Pass ``{coordinate: value}``, or the coordinates and then their values. Negative
        coordinates count from the end, so ``mas.slice({-1: 0.5})`` fixes a single reference.
        """
        columns, point = arguments.fixed_values(fixed, values, self.dimension)
        return unchecked(algebra.section(self._rows, columns, point))

    def project(self, coordinates: ArrayLike) -> Polyhedron:
        """The values that these coordinates take on the set, in the order given.

        Raises
        ------
        StepLimitError
            If the result, or a step toward it, would pass the size limits.
        """
        columns = self._coordinates("coordinates", coordinates)
        if not len(columns):
            raise InvalidProblemError("coordinates is empty; name at least one to keep")
        return unchecked(algebra.image(self._rows, np.eye(self.dimension)[columns]))

    def product(self, other: Polyhedron | HasAb) -> Polyhedron:
        """The Cartesian product, with this set's coordinates first."""
        second = as_polyhedron("the other set", other)
        arguments.dimension("the product", self.dimension + second.dimension)
        return unchecked(algebra.product(self._rows, second._rows))

    def __and__(self, other: Polyhedron | HasAb) -> Polyhedron:
        return unchecked(algebra.intersection(self._rows, self._operand(other)))

    def __rand__(self, other: HasAb) -> Polyhedron:
        return unchecked(algebra.intersection(self._operand(other), self._rows))

    def __add__(self, other: Polyhedron | HasAb | ArrayLike) -> Polyhedron:
        if is_polyhedral(other):
            return unchecked(algebra.minkowski_sum(self._rows, self._operand(other)))
        return unchecked(algebra.translation(self._rows, self._point(other)))

    __radd__ = __add__

    def __sub__(self, other: Polyhedron | HasAb | ArrayLike) -> Polyhedron:
        if is_polyhedral(other):
            return unchecked(algebra.pontryagin_difference(self._rows, self._operand(other)))
        return unchecked(algebra.translation(self._rows, -self._point(other)))

    def __rsub__(self, other: HasAb) -> Polyhedron:
        return unchecked(algebra.pontryagin_difference(self._operand(other), self._rows))

    def __mul__(self, factor: float) -> Polyhedron:
        if is_polyhedral(factor) or arrays.numbers("the factor", factor).size != 1:
            raise InvalidProblemError(
                "* scales a set by one number; write M @ P for a matrix, or P.product(Q) for a set"
            )
        number = arrays.finite("the factor", arrays.dense(arrays.numbers("the factor", factor)))
        return unchecked(algebra.multiple(self._rows, number.item()))

    __rmul__ = __mul__

    def __neg__(self) -> Polyhedron:
        return self * -1

    def __rmatmul__(self, M: ArrayLike) -> Polyhedron:
        given = arrays.matrix("M", M, "rows", self.dimension)
        arguments.dimension("the image", len(given))
        return unchecked(algebra.image(self._rows, arguments.moderate("M", given)))

    def __matmul__(self, M: ArrayLike) -> Polyhedron:
        given = arrays.matrix("M", M, self.dimension, "columns")
        arguments.dimension("the preimage", given.shape[1])
        return unchecked(algebra.preimage(self._rows, arguments.moderate("M", given)))

    def __le__(self, other: Polyhedron | HasAb) -> bool:
        return _core.is_subset(*self._rows, *self._operand(other), REDUNDANT, ABSENT)

    def __ge__(self, other: Polyhedron | HasAb) -> bool:
        return _core.is_subset(*self._operand(other), *self._rows, REDUNDANT, ABSENT)

    def equals(self, other: Polyhedron | HasAb, tol: float = 1e-9) -> bool:
        """Whether each set holds the other. ``==`` tells only whether they are the same object.

        A set may pass a row of the other by rounding error, and by ``tol`` times the distance from
        its own centre to its boundary along that row, or the row's distance from an admissible
        set's equilibrium if that is less.
        """
        second, tol = as_polyhedron("the other set", other, self.dimension), arrays.tolerance(tol)
        return all(
            _core.is_subset(*inner._rows, *outer._rows, tol, outer._anchor)
            for inner, outer in ((self, second), (second, self))
        )

    def is_empty(self) -> bool:
        """Whether the rows conflict by more than their rounding error."""
        return bool(_core.support(self.H, self.h, np.zeros(self.dimension))[0] < 0)

    def is_bounded(self) -> bool:
        """Whether the set fits in a box, as an empty one does."""
        return is_bounded(self.H, self.h)

    def bounding_box(self) -> tuple[Floats, Floats]:
        """The least and the largest value of each coordinate, which may be infinite.

        For an empty set they are ``inf`` and ``-inf``.
        """
        axes = np.eye(self.dimension)
        below, above = _core.support(self.H, self.h, np.vstack([-axes, axes])).reshape(2, -1)
        return 0.0 - below, above

    def chebyshev_ball(self) -> tuple[Floats, float]:
        """The centre and the radius of a largest ball in the set.

        A flat set has radius 0. If the set holds balls of every size, the radius is ``inf`` and
        the centre is a point inside. An empty set has a centre of NaNs and the radius ``-inf``.
        """
        return measures.chebyshev_ball(self.H, self.h)

    def volume(self) -> float:
        """The volume, with no sampling. It is 0 if the set is flat, and else ``inf`` if unbounded.

        Raises
        ------
        StepLimitError
            If the set has more than 100,000 vertices, and is no product of sets that have fewer.
        """
        return measures.volume(self.H, self.h)

    def vertices(self, max_vertices: int = MAX_VERTICES) -> Floats:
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
        labels: Sequence[str] | None = None,
        **style: Any,
    ) -> Axes:
        """Draws the set, or its projection on two or three coordinates, and returns the axes.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The current axes by default.
        coordinates : two or three ints, optional
            By default the first two that are not fixed, or the first three on 3-D axes.
        fixed : {coordinate: value}, optional
            Slices the set first.
        view : (left, right, bottom, top), optional
            Where to clip the set. An unbounded one is otherwise clipped to the limits of axes that
            are in use, or to a box around its corners. Clipped sides have no outline. In 3-D it
            has a third pair.
        labels : sequence of str, optional
            The names on the axes: one for each plotted coordinate, or for each of the set's.
        **style
            For the polygon or the faces, such as ``color``, ``alpha`` and ``label``.
        """
        return draw(self, ax, coordinates, fixed, view, style, labels=labels)

    @property
    def _rows(self) -> Rows:
        return self._H, self._h

    @property
    def _anchor(self) -> Floats:
        """The equilibrium that tolerances are measured from, if the rows are a plant's limits."""
        return ABSENT

    def _operand(self, other: object) -> Rows:
        return as_polyhedron("the other set", other, self.dimension)._rows

    def _point(self, given: object) -> Floats:
        return arguments.moderate(
            "point", arrays.vector("point", given, self.dimension, "coordinate")
        )

    def _coordinates(self, name: str, given: object) -> NDArray[np.intp]:
        return arguments.coordinates(name, given, self.dimension)

    def __setstate__(self, state: tuple[dict[str, Any] | None, dict[str, Any]]) -> None:
        for name, value in current_fields(state).items():
            setattr(self, name, value)

    def __repr__(self) -> str:
        return (
            f"<Polyhedron: {counted(len(self.h), 'row')} in {counted(self.dimension, 'dimension')}>"
        )


def unchecked(parts: Rows) -> Polyhedron:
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
    found = value if isinstance(value, Polyhedron) else unchecked(foreign_rows(name, value))
    if dimension is not None and found.dimension != dimension:
        raise InvalidProblemError(
            f"{name} has {counted(found.dimension, 'coordinate')}, but must have {dimension}"
        )
    return found
