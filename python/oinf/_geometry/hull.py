"""The convex hull of points and rays."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base.arrays import Floats
from .._base.errors import StepLimitError
from .frame import Rows
from .tolerances import MAX_FACETS, REDUNDANT


def convex_hull(points: Floats, rays: Floats) -> Rows:
    """The minimal rows of the hull of some points, plus the cone of the rays."""
    found = _core.convex_hull(np.vstack([points, rays]), len(points), REDUNDANT, MAX_FACETS)
    if found is None:
        raise StepLimitError(
            f"the hull has more than the {MAX_FACETS:,} facets that oinf takes, where a facet "
            "counts once for each simplex in it; use fewer points or coordinates"
        )
    return found
