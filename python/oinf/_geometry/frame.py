"""A polyhedron in coordinates where it is solid, centred and round."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.arrays import Floats
from .tolerances import MOST_SHIFT, REDUNDANT, ROUNDINGS

Rows = tuple[Floats, Floats]

ABSENT: Floats = np.zeros(0)  # What the core takes for an array that is not given.

_PIECE = 1_000_000  # Entries


class Frame(NamedTuple):
    """The set is ``x = centre + basis @ y`` with ``rows @ y <= slack``, plus its lines."""

    centre: Floats
    basis: Floats
    rows: Floats
    slack: Floats
    noise: float  # The rounding error of the user's rows, over their slacks.
    flat: bool
    has_lines: bool
    hull_error: Floats  # How far the rounding of its equations may move each coordinate.

    @property
    def shift(self) -> float:
        """The most that the edge walk moves a facet, over its distance from the centre."""
        return min(max(ROUNDINGS * self.noise, REDUNDANT), MOST_SHIFT)

    def facets(self) -> tuple[Floats, Floats]:
        """H and a scale, such that the facets of a bounded set are ``H @ scale @ y <= 1``."""
        H = _core.minimal(self.rows / self.slack[:, None], np.ones(len(self.rows)), self.shift)[0]
        scale = np.linalg.qr(H)[1]
        # Unlike Q, this keeps the digits of a distant row.
        return np.linalg.solve(scale.T, H.T).T, scale


def frame_of(H: Floats, h: Floats) -> Frame | None:
    """None if the set is empty."""
    parts = _core.centred(H, h)
    return None if parts is None else Frame(*parts)


def is_bounded(H: Floats, h: Floats) -> bool:
    """Asks the given rows. A frame's own can magnify their rounding until it ends a ray."""
    axes = np.eye(H.shape[1])
    return bool((_core.support(H, h, np.vstack([-axes, axes])) < np.inf).all())


def pieces(points: Floats, rows: int) -> Iterator[Floats]:
    """The points, in groups whose products with that many rows have a bounded size."""
    yield from np.array_split(points, max(1, min(len(points), 1 + len(points) * rows // _PIECE)))
