"""What the invariant sets ask of a disturbance."""

from __future__ import annotations

import numpy as np

from .._base.arrays import Floats
from .._geometry.frame import pieces
from .._problems.disturbance import Disturbance, over_vertices


def worst(disturbance: Disturbance, weights: Floats) -> Floats:
    """The most that each row of ``weights @ w`` can be."""
    if (vertices := disturbance.vertices) is not None:
        groups = pieces(weights, len(vertices))
        return np.concatenate([(some @ vertices.T).max(axis=1) for some in groups])
    ends = np.maximum(weights * disturbance.lower, weights * disturbance.upper)
    return np.asarray(ends.sum(axis=1))


def centred(disturbance: Disturbance) -> Disturbance:
    """The disturbance on the state alone, less the centre of its set."""
    if (vertices := disturbance.vertices) is not None:
        return over_vertices(disturbance.E, vertices - vertices.mean(axis=0), None)
    radius = (disturbance.upper - disturbance.lower) / 2
    return Disturbance(disturbance.E, -radius, radius)
