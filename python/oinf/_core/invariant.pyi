from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats

def least_extents(
    problem: object, rows: Floats, /
) -> tuple[int, Floats, Floats, Floats, Floats]: ...
def error_stays_inside(
    problem: object, H: Floats, h: Floats, allowed: Floats, successors: NDArray[np.integer[Any]], /
) -> bool: ...
def common_rows(
    problems: tuple[object, ...],
    tol: float,
    max_steps: int,
    max_rows: int,
    inspect: Callable[[int, int, int, NDArray[np.int32], Floats, float], None],
    report: Callable[[int, int], None] | None,
    /,
) -> tuple[int, Floats, Floats]: ...
def find_inputs(H: Floats, h: Floats, points: Floats, /) -> Floats | None: ...
