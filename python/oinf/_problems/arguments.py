"""Converts the arguments of a problem that the compiled fast path declines."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _core
from .._base.arrays import Floats, finite, matrix, numbers, square, vector
from .._base.errors import InvalidProblemError
from .._base.messages import counted
from .disturbance import Disturbance, fitted
from .limits import refuse_halfspaces


def require_input_for(D: object, B: object) -> None:
    if B is None and D is not None:
        raise InvalidProblemError("D is given without B; for a constant input, pass B as well")


def problem_arrays(
    A: object,
    C: object,
    lower: object,
    upper: object,
    B: object,
    D: object,
    disturbance: object,
    equilibrium: object,
) -> tuple[
    Floats, Floats, Floats, Floats, Floats | None, Floats | None, Disturbance | None, Floats | None
]:
    state_matrix = square("A", A)
    n = len(state_matrix)
    output_matrix = matrix("C", C, "outputs", n, _core.MAX_OUTPUTS)
    q = len(output_matrix)
    require_input_for(D, B)
    advice = "for H @ x <= h, write Problem.from_halfspaces(A, H, h)"
    refuse_halfspaces("the third and fourth arguments", lower, upper, q, advice)
    inputs = None if B is None else matrix("B", B, n, "inputs", _core.MAX_INPUTS)
    return (
        state_matrix,
        output_matrix,
        vector("lower", lower, q, "row of C", -np.inf),
        vector("upper", upper, q, "row of C", np.inf),
        inputs,
        None if inputs is None or D is None else matrix("D", D, q, inputs.shape[1]),
        fitted(disturbance, n, q),
        equilibrium_point(equilibrium, n, 0 if inputs is None else inputs.shape[1]),
    )


def equilibrium_point(value: Any, n: int, m: int) -> Floats | None:
    """The vector of x and then u, from that vector or from the pair (xs, us)."""
    if value is None:
        return None
    if m and isinstance(value, tuple | list) and len(value) == 2:
        xs, us = (numbers("equilibrium", part) for part in value)
        if xs.size == n or xs.shape != us.shape:
            if xs.size != n:
                raise InvalidProblemError(f"xs has {xs.size} entries, but must have {n}")
            parts = vector("xs", xs, n, "state"), vector("us", us, m, "input")
            return finite("equilibrium", np.concatenate(parts))
    array = numbers("equilibrium", value)
    if array.size not in (1, n + m) or max(array.shape, default=1) != array.size:
        pair = f", and then {m} for the input; or pass the pair (xs, us)" * (m > 0)
        raise InvalidProblemError(
            f"equilibrium has shape {array.shape}, but must have {counted(n, 'value')} "
            f"for the state{pair}"
        )
    return finite("equilibrium", vector("equilibrium", array, n + m, "coordinate"))
