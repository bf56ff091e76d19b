"""Method 1: the power-series bound on t*."""

from __future__ import annotations

from dataclasses import dataclass

from .. import _core
from .._base import arrays
from .._base.arrays import Floats
from .._problems.problem import Problem

MAX_STEPS = 10_000_000
_METHODS = ("cayley-hamilton", "strided", "optimal")  # In the order of the core's SeriesMethod.


@dataclass(frozen=True, slots=True, eq=False)
class PowerSeriesBound:
    """An upper bound on t*, and the expansion that proves it.

    Attributes
    ----------
    horizon : int
        The bound.
    coefficients : ndarray
        ``C A^(horizon + 1)`` is the sum over i of ``coefficients[i] C A^(i stride)``. An
        optimal expansion has one for each step up to the horizon, and most of them are zero.
    stride : int
        The power of A that was expanded.
    """

    __module__ = "oinf"

    horizon: int
    coefficients: Floats
    stride: int = 1


def method_code(method: str) -> int:
    return _METHODS.index(arrays.choice("method", method, _METHODS))


def power_series_bound(
    problem: Problem, method: str = "cayley-hamilton", max_steps: int = MAX_STEPS
) -> PowerSeriesBound:
    """An upper bound on t* from an expansion of a power of A in earlier powers.

    The first two methods need no LP unless a limit is one-sided. ``"optimal"`` solves LPs.

    Parameters
    ----------
    problem : Problem
    method : {"cayley-hamilton", "strided", "optimal"}
        The first is Algorithm 1 or 3 of Ossareh and Kolmanovsky. The second also expands powers
        of A and sharpens the test for a constant input; its bound is never larger. The third
        finds the least horizon at which any expansion passes that test, by an exact search that
        can cost more than t* itself. It is for design time, as one horizon then serves other
        outputs and limits. With a disturbance, or if its expansion cannot be proved, the strided
        bound stands.
    max_steps : int
        The largest bound to look for.

    Raises
    ------
    BoundUnavailableError
        If one-sided limits leave an output unbounded on the set.
    StepLimitError
        If the bound is above ``max_steps``.
    NumericalError
        If even double-double arithmetic leaves the bound in doubt.
    """
    return PowerSeriesBound(*_core.power_series_bound(problem, method_code(method), max_steps))
