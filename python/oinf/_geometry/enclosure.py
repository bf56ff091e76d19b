"""Points whose hull is sure to hold a polytope, however close together its vertices are."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base.arrays import Floats
from .frame import Frame
from .tolerances import FLAT
from .vertices import most_bases


def enclosing_points(frame: Frame, tol: float, limit: int) -> Floats | None:
    """Offsets from the centre of a bounded set, or None if there are over about `limit`.

    None passes a row by more than `tol` of its distance from the centre, or by more than rounding.
    """
    if not frame.rows.size:
        return np.zeros((1, len(frame.centre)))
    facets, scale = frame.facets()
    H = np.vstack([facets, np.linalg.solve(scale.T, (frame.rows / frame.slack[:, None]).T).T])
    points = _core.enclosing_points(
        H, np.ones(len(H)), len(facets), frame.shift, most_bases(limit), max(tol, FLAT)
    )
    return None if points is None else np.linalg.solve(scale, points.T).T @ frame.basis.T
