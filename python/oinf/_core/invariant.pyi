from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats

ROUNDING_LEVEL: float
ZERO_RANGE: float

def least_extents(
    problem: object, rows: Floats, /
) -> tuple[int, Floats, Floats, Floats, Floats, int]: ...
def tube_widening(
    problem: object,
    H: Floats,
    h: Floats,
    sizes: Floats,
    successors: NDArray[np.integer[Any]],
    tol: float,
    /,
) -> Floats | None: ...
def common_rows(
    problems: tuple[object, ...],
    tol: float,
    max_steps: int,
    max_rows: int,
    inspect: Callable[[int, int, int, NDArray[np.int32], Floats, float], None],
    report: Callable[[int, int], None] | None,
    /,
) -> tuple[int, Floats, Floats]: ...
def have_inputs(H: Floats, h: Floats, share: float, caps: Floats, points: Floats, /) -> bool: ...
