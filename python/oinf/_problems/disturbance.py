"""A bounded disturbance."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base import arrays
from .._base.arrays import ArrayLike, Floats
from .._base.errors import InvalidProblemError


class Disturbance:
    """An unknown input w in a box: ``x+ = A x + E w`` and ``y = C x + F w``.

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

    @property
    def E(self) -> Floats:
        return self._E

    @property
    def lower(self) -> Floats:
        return self._lower

    @property
    def upper(self) -> Floats:
        return self._upper

    @property
    def F(self) -> Floats | None:
        return self._F

    def __reduce__(self) -> tuple[type[Disturbance], tuple[Floats | None, ...]]:
        return Disturbance, (self._E, self._lower, self._upper, self._F)

    def __repr__(self) -> str:
        return f"<Disturbance: {self.lower} <= w <= {self.upper}>"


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
    return Disturbance(E, disturbance.lower, disturbance.upper, F)
