from collections.abc import Callable
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import ArrayLike, Floats, Limits
from .._problems.disturbance import Disturbance
from .geometry import *  # noqa: F403
from .governor import *  # noqa: F403
from .hull import *  # noqa: F403
from .invariant import *  # noqa: F403

VERSION: str
COMPILER: str
SIMD: str
MAX_STATES: int
MAX_OUTPUTS: int
MAX_INPUTS: int
MAX_DISTURBANCES: int
MAX_BYTES: int
NO_LIMIT: float

class Status(IntEnum):
    OK = 0
    UNSOLVED = 1
    INVALID_SIZE = 2
    NOT_FINITE = 3
    INVALID_LIMIT = 4
    INVALID_EPSILON = 5
    INVALID_DISTURBANCE = 6
    INVALID_OPTION = 7
    UNSTABLE = 8
    EMPTY_SET = 9
    NOT_DETERMINED = 10
    BOUND_UNAVAILABLE = 11
    NUMERICAL = 12
    STEP_LIMIT = 13
    WORKSPACE_FULL = 14
    BUDGET_EXHAUSTED = 15
    INTERRUPTED = 16

class Problem:
    def __init__(
        self,
        A: ArrayLike,
        C: ArrayLike,
        lower: Limits,
        upper: Limits,
        B: ArrayLike | None = None,
        D: ArrayLike | None = None,
        epsilon: float = 0.01,
        disturbance: Disturbance | None = None,
        equilibrium: ArrayLike | None = None,
    ) -> None: ...
    @property
    def epsilon(self) -> float: ...
    @property
    def _sizes(self) -> tuple[int, int, int, int]: ...
    def _arrays(self) -> dict[str, Floats]: ...

SetParts = tuple[
    Floats, Floats, int, bytes, bytes, tuple[bytes, bytes, bytes] | None, bytes, int, int
]
_SeriesParts = tuple[int, Floats, int]
_Values = NDArray[np.int64]
_Statuses = NDArray[np.uint8]

class Solver:
    def __init__(self, problem: Problem, tol: float, max_steps: int, max_rows: int, /) -> None: ...
    def update(self, *data: object) -> bool: ...
    def solve(self, max_pivots: int, /) -> SetParts: ...
    def bound(self, max_pivots: int, method: int, max_steps: int, /) -> _SeriesParts: ...
    def bytes(self) -> int: ...
    def last(self) -> SetParts | None: ...
    def stale(self) -> bool: ...
    def pivots(self) -> int: ...
    def reset(self) -> None: ...
    def arrays(self) -> dict[str, Floats]: ...
    def epsilon(self) -> float: ...

def set_error_factory(factory: Callable[[Status, str, int, float, Any], Exception], /) -> None: ...
def describe(status: Status, /) -> str: ...
def admissibility_index(problem: Problem, tol: float, max_steps: int, /) -> int: ...
def admissible_set(problem: Problem, tol: float, max_steps: int, /) -> SetParts: ...
def stacked_set(problem: Problem, horizon: int, /) -> tuple[Floats, Floats]: ...
def power_series_bound(problem: Problem, method: int, max_steps: int, /) -> _SeriesParts: ...
def lyapunov_bound(
    problem: Problem,
    rate: int,
    enclosure: int,
    Q: Floats,
    points: Floats,
    vertices: Callable[[Floats, Floats], Floats],
    /,
) -> tuple[float, Floats, float, float, float, int]: ...
def batch_index(
    work: Any, threads: int, values: _Values, status: _Statuses, /, *options: object
) -> None: ...
def batch_power_series(
    work: Any, threads: int, values: _Values, status: _Statuses, /, *options: object
) -> None: ...
def batch_lyapunov_bound(
    work: Any, threads: int, values: _Values, status: _Statuses, /, *options: object
) -> None: ...
def batch_solve_lyapunov(work: Any, threads: int, values: Floats, status: _Statuses, /) -> None: ...
