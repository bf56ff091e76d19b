"""A bounded disturbance."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _core
from .._base import arrays
from .._base.arrays import ArrayLike, Floats
from .._base.errors import InvalidProblemError, StepLimitError
from .._base.messages import counted
from .._geometry.polyhedron import Polyhedron, as_polyhedron
from .limits import infinite_if_none, refuse_halfspaces

MAX_VERTICES = 100_000


class Disturbance:
    """An unknown input w in a box: ``x+ = A x + E w`` and ``y = C x + F w``.

    For w in a polytope, see `from_set`.

    Parameters
    ----------
    E : (n, p) array_like
        How w enters the state. A single column may be 1-D.
    lower, upper : float or (p,) array_like
        Finite, signed bounds, ``lower <= w <= upper``. The box need not contain zero.
    F : (q, p) array_like, optional
        How w enters the outputs. Zero by default.
    """

    __module__ = "oinf"
    __slots__ = ("_E", "_F", "_lower", "_upper", "_vertices")

    def __init__(
        self, E: ArrayLike, lower: ArrayLike, upper: ArrayLike, F: ArrayLike | None = None
    ) -> None:
        entries = arrays.numbers("E", E)
        if entries.ndim == 2:
            advice = "for H @ w <= h, write Disturbance.from_set(E, oinf.Polyhedron(H, h))"
            refuse_halfspaces("the disturbance's bounds", lower, upper, entries.shape[1], advice)
        if entries.ndim < 2:
            bounds = max(np.size(arrays.numbers("disturbance bounds", b)) for b in (lower, upper))
            entries = entries.reshape((1, -1) if bounds > 1 else (-1, 1))
        state = arrays.matrix("E", entries, len(entries), "disturbances", _core.MAX_DISTURBANCES)
        p = state.shape[1]
        self._vertices: Floats | None = None
        self._E = _frozen(state)
        self._lower = _frozen(arrays.vector("disturbance.lower", lower, p, "column of E"))
        self._upper = _frozen(arrays.vector("disturbance.upper", upper, p, "column of E"))
        self._F = None if F is None else _frozen(arrays.dense(arrays.numbers("F", F)))

    @classmethod
    def from_set(cls, E: ArrayLike, W: object, F: ArrayLike | None = None) -> Disturbance:
        """The disturbance with w in a polytope.

        Parameters
        ----------
        W : Polyhedron, or an object with A and b
            Bounded, and not empty. It may be flat, and need not contain zero. A box stays a box, of
            any dimension. Of any other set, the vertices are listed.
        """
        found = as_polyhedron("W", W)
        entries = arrays.numbers("E", E)
        if entries.shape[-1:] != (found.dimension,) and (entries.ndim == 2 or found.dimension > 1):
            raise InvalidProblemError(
                f"E has shape {entries.shape}, but W has {counted(found.dimension, 'coordinate')}; "
                "E needs one column for each"
            )
        box = _as_box(found)
        return over_vertices(E, _corners(found), F) if box is None else cls(E, *box, F)

    @property
    def E(self) -> Floats:
        return self._E

    @property
    def lower(self) -> Floats:
        """With `upper`, the box, or the least box that holds the polytope."""
        return self._lower

    @property
    def upper(self) -> Floats:
        return self._upper

    @property
    def F(self) -> Floats | None:
        return self._F

    @property
    def vertices(self) -> Floats | None:
        """The polytope's vertices, one in each row, or None for a box."""
        return self._vertices

    def __reduce__(self) -> tuple[Any, ...]:
        box = self._E, self._lower, self._upper, self._F
        return (Disturbance, box) if self._vertices is None else (Disturbance, box, self._vertices)

    def __setstate__(self, vertices: Floats) -> None:
        self._vertices = _frozen(vertices)

    def __repr__(self) -> str:
        if self._vertices is None:
            return f"<Disturbance: {self.lower} <= w <= {self.upper}>"
        return f"<Disturbance: w in the hull of {counted(len(self._vertices), 'point')}>"


def _as_box(W: Polyhedron) -> tuple[Floats, Floats] | None:
    """The bounds that the rows along the axes give, if those imply every other row."""
    H, h = W.H, infinite_if_none(W.h)
    along = np.count_nonzero(H, axis=1) == 1
    with np.errstate(all="ignore"):
        bounds = h[along, None] / H[along]
    lower = bounds.max(axis=0, where=H[along] < 0, initial=-np.inf)
    upper = bounds.min(axis=0, where=H[along] > 0, initial=np.inf)
    if not (np.isfinite([lower, upper]).all() and (lower <= upper).all()):
        return None
    highest = np.maximum(H * lower, H * upper).sum(axis=1)
    return (lower + 0.0, upper) if (along | (highest <= h)).all() else None


def _corners(W: Polyhedron) -> Floats:
    try:
        vertices = Polyhedron(W.H, infinite_if_none(W.h)).vertices(MAX_VERTICES)
    except InvalidProblemError:
        raise InvalidProblemError("W is unbounded; add rows that bound every disturbance") from None
    except StepLimitError:
        raise StepLimitError(
            f"W has more than {MAX_VERTICES} vertices; pass a simpler set that holds it, or if it "
            "is the image of a box, multiply E and F by that map"
        ) from None
    if not len(vertices):
        raise InvalidProblemError("W is empty; check the signs of its h")
    return vertices


def over_vertices(E: ArrayLike, vertices: Floats, F: ArrayLike | None) -> Disturbance:
    """The disturbance with w in the convex hull of these rows."""
    made = Disturbance(E, vertices.min(axis=0), vertices.max(axis=0), F)
    made._vertices = _frozen(vertices)
    return made


def entering(disturbance: Disturbance, E: Floats, F: Floats | None) -> Disturbance:
    """The same w, through other matrices."""
    made = Disturbance(E, disturbance.lower, disturbance.upper, F)
    made._vertices = disturbance.vertices
    return made


def _frozen(array: Floats) -> Floats:
    copy = array.copy()
    copy.flags.writeable = False
    return copy


def fitted(disturbance: object, states: int, outputs: int) -> Disturbance | None:
    """The disturbance with its shapes checked against a problem's."""
    if disturbance is None:
        return None
    if not isinstance(disturbance, Disturbance):
        raise InvalidProblemError(
            f"disturbance is a {type(disturbance).__name__}; "
            "pass oinf.Disturbance(E=..., lower=..., upper=...)"
        )
    p = len(disturbance.lower)
    F = None if disturbance.F is None else arrays.matrix("F", disturbance.F, outputs, p)
    E = arrays.matrix("E", disturbance.E, states, p)
    return entering(disturbance, E, F)
