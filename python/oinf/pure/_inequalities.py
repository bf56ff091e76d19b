"""Inequalities that know how accurate they are."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .tolerances import RANGE, ROUNDING_LEVEL


@dataclass(frozen=True, slots=True)
class Inequalities:
    """``(H + low) x <= h``, or one such row.

    Attributes
    ----------
    low : ndarray
        What rounding took from H, where that is known.
    H_terms, h_terms : ndarray
        The magnitudes that were summed to give each entry, to which its rounding is relative.
    """

    H: Floats
    low: Floats
    h: Floats
    H_terms: Floats
    h_terms: Floats

    def __len__(self) -> int:
        return len(self.h)

    def __getitem__(self, at: Any) -> Inequalities:
        return Inequalities(
            self.H[at], self.low[at], self.h[at], self.H_terms[at], self.h_terms[at]
        )

    def is_noise(self, sizes: Floats) -> NDArray[np.bool_]:
        """Which sizes of entries are at rounding level in their row, and out of range too."""
        level = ROUNDING_LEVEL * sizes.max(axis=-1, keepdims=True)
        return np.asarray(sizes <= np.minimum(level, np.abs(self.h)[..., None] / RANGE))


def stack(blocks: Iterable[Inequalities]) -> Inequalities:
    """All the blocks' rows, in order."""
    fields = ((block.H, block.low, block.h, block.H_terms, block.h_terms) for block in blocks)
    return Inequalities(*map(np.concatenate, zip(*fields, strict=True)))
