"""Converts the arguments of a problem that the compiled fast path declines."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base.arrays import Floats, matrix, square, vector
from .._base.errors import InvalidProblemError
from .disturbance import Disturbance, fitted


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
    inputs = None if B is None else matrix("B", B, n, "inputs", _core.MAX_INPUTS)
    return (
        state_matrix,
        output_matrix,
        vector("lower", lower, q, "row of C", -np.inf),
        vector("upper", upper, q, "row of C", np.inf),
        inputs,
        None if inputs is None or D is None else matrix("D", D, q, inputs.shape[1]),
        fitted(disturbance, n, q),
        None
        if equilibrium is None
        else vector(
            "equilibrium",
            equilibrium,
            n + (0 if inputs is None else inputs.shape[1]),
            "state and input",
        ),
    )
