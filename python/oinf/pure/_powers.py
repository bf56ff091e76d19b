"""The rows of a linear system over all time, by repeated squaring to about 30 digits."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._base.errors import NumericalError, StepLimitError
from ._precise import product, two_sum
from .tolerances import ROUNDING_LEVEL

MAX_SIMULATED = 2**23  # Steps.
_BLOCK = 2**18  # Products that make one block of steps.
_HUGE = np.finfo(float).max ** 0.45  # Beyond this, a product of two entries could overflow.

Pair = tuple[Floats, Floats]  # A rounded matrix, and what rounding took from it.


def require_moderate(rows: Floats) -> None:
    if not np.abs(rows).max(initial=0) < _HUGE:
        raise NumericalError("the rows overflow; remove any unstable mode from the model")


def reached(links: NDArray[np.bool_], start: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The `start` states, and all that drive them. State k drives state j if ``links[j, k]``."""
    while ((more := start | links[start].any(axis=0)) != start).any():
        start = more
    return start


def _times(left: Pair, right: Pair) -> Pair:
    require_moderate(left[0])
    require_moderate(right[0])
    high, low = product(*left, right[0])
    return two_sum(high, low + left[0] @ right[1])


def _seen(A: Floats, C: Floats) -> Pair:
    """A without the states that drive no output, since those may be unstable."""
    return A * reached(A != 0, np.asarray(C.any(axis=0)))[:, None], 0 * A


def horizon(A: Floats, C: Floats) -> int:
    """A step by which ``C A^t`` has died away to rounding level in every column."""
    power, peak = _seen(A, C), np.abs(C)
    for doublings in range(np.finfo(float).nmant):
        peak = np.maximum(peak, np.abs(C) @ np.abs(power[0]))
        if (np.abs(C @ power[0]) <= ROUNDING_LEVEL * peak).all():
            return int(2**doublings)
        power = _times(power, power)
    raise StepLimitError("the outputs do not settle; remove any marginal mode from the model")


def blocks(A: Floats, C: Floats, steps: int) -> Iterator[Pair]:
    """``C A^t`` from step 0 to at least `steps`, with many steps stacked in each block."""
    power, block, length = _seen(A, C), (C, 0 * C), 1
    while length <= steps and block[0].size * len(A) < _BLOCK:
        high, low = _times(block, power)
        block, length = (np.vstack([block[0], high]), np.vstack([block[1], low])), 2 * length
        power = _times(power, power)
    for start in range(0, steps + 1, length):
        if start > MAX_SIMULATED:
            raise StepLimitError(f"the outputs have not settled after {MAX_SIMULATED} steps")
        yield block
        block = _times(block, power)
