"""Reads the arguments that several of the calls share."""

from __future__ import annotations

from operator import length_hint
from typing import Any, TypeAlias

import numpy as np

from .. import _core
from .._base import arrays
from .._base.arrays import Limits
from .._base.errors import InvalidProblemError
from .._geometry.polyhedron import HasAb, Polyhedron, as_polyhedron, is_polyhedral
from .._problems.limits import refuse_halfspaces

Region: TypeAlias = "Polyhedron | HasAb | tuple[Limits, Limits] | None"


def share(name: str, value: object, least: float, zero: bool = False) -> float:
    """A number from `least` to 1, or zero if that is allowed."""
    real = isinstance(value, int | float | np.integer | np.floating) and not isinstance(value, bool)
    number = float(value) if real else np.nan  # type: ignore[arg-type]
    if not (least <= number <= 1 or (zero and number == 0)):
        raise InvalidProblemError(
            f"{name} is {value!r}, but must be {'0 or ' * zero}a number from {least:g} to 1, "
            "such as 0.01"
        )
    return number


def region(name: str, value: Region, dimension: int, each: str) -> Polyhedron:
    """A polyhedron, the box of a pair (lower, upper), or for None all of space.

    Rows that limit nothing are left out.
    """
    if is_polyhedral(value):
        found = as_polyhedron(name, value, dimension)
        limited = found.h < _core.NO_LIMIT
        return Polyhedron(found.H[limited], found.h[limited])
    pair: Any = (None, None) if value is None else value
    if not isinstance(pair, tuple | list | np.ndarray) or length_hint(pair) != 2:
        raise InvalidProblemError(f"{name} must be a Polyhedron or a pair (lower, upper)")
    advice = f"for H @ z <= h, write {name}=oinf.Polyhedron(H, h)"
    refuse_halfspaces(f"the two parts of {name}", pair[0], pair[1], dimension, advice)
    lower = arrays.vector(f"{name}'s lower limit", pair[0], dimension, each, -np.inf)
    upper = arrays.vector(f"{name}'s upper limit", pair[1], dimension, each, np.inf)
    good = (lower <= upper) & (lower < np.inf) & (upper > -np.inf)
    if not good.all():
        at = np.argmin(good)
        raise InvalidProblemError(
            f"{name} limits {each} {at} to the range from {lower[at]:g} to {upper[at]:g}, which "
            "holds no number; limits are signed, and None or inf is no limit"
        )
    limits = np.concatenate([upper, -lower])
    limited = limits < _core.NO_LIMIT
    return Polyhedron(
        np.vstack([np.eye(dimension), 0 - np.eye(dimension)])[limited], limits[limited]
    )
