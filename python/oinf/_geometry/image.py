"""The image of a polyhedron under a matrix, of which projections and sums are cases."""

from __future__ import annotations

from .. import _core
from .._base.arrays import Floats
from .._base.errors import StepLimitError
from .frame import Rows
from .tolerances import MAX_ENTRIES, MAX_FACETS, MAX_ROWS, REDUNDANT


def image(H: Floats, h: Floats, M: Floats, tol: float = REDUNDANT) -> Rows:
    """The minimal rows of ``{M x : H x <= h}``."""
    most = min(MAX_ROWS, MAX_ENTRIES // sum(M.shape))
    found = _core.image(H, h, M, tol, most, MAX_FACETS)
    if isinstance(found, int):
        raise StepLimitError(
            f"one step toward this set would make {found:,} rows, more than the {most:,} that "
            "oinf takes; use support() for the directions that you need, or keep fewer coordinates"
        )
    return found
