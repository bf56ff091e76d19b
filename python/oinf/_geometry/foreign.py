"""Reads the polyhedra of other packages."""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np

from .._base.errors import InvalidProblemError
from . import arguments
from .frame import Rows


class HasAb(Protocol):
    """Another package's set ``A x <= b``."""

    @property
    def A(self) -> Any: ...
    @property
    def b(self) -> Any: ...


def foreign_rows(name: str, value: Any) -> Rows:
    """The rows of ``A x <= b``, and two more for each equation of ``Ae x = be``."""
    try:
        H, h = arguments.rows(value.A, value.b)
        if getattr(value, "Ae", None) is None or not np.size(value.Ae):
            return H, h
        planes, levels = arguments.rows(value.Ae, getattr(value, "be", np.nan))
        if planes.shape[1] != H.shape[1]:
            raise InvalidProblemError("Ae and A have different numbers of columns")
        return arguments.rows(np.vstack([H, planes, -planes]), np.r_[h, levels, -levels])
    except InvalidProblemError as error:
        raise InvalidProblemError(f"{name}, read as H = A and h = b: {error}") from None
