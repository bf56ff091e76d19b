"""Systems of one size, stacked along a leading axis."""

from __future__ import annotations

import math
import operator
from collections.abc import Mapping
from typing import Any, SupportsIndex, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import arrays
from .._base.arrays import ArrayLike, Limits
from .._base.errors import InvalidProblemError
from .._base.messages import counted, too_large
from .._problems.arguments import equilibrium_point, require_input_for
from .._problems.disturbance import Disturbance, fitted
from .._problems.problem import Problem

# Its first axis runs over the systems, or has length one if they all share the array.
Stack: TypeAlias = NDArray[Any]


def square_stack(name: str, value: object) -> Stack:
    array = arrays.numbers(name, value)
    if array.ndim < 3:
        return arrays.square(name, array)[None]
    if array.ndim > 3 or array.shape[1] != array.shape[2] or not array.shape[1]:
        raise InvalidProblemError(f"{name} has shape {array.shape}, but must be (systems, n, n)")
    if array.shape[1] > _core.MAX_STATES:
        raise too_large("states", array.shape[1], _core.MAX_STATES)
    return array


def matrix_stack(
    name: str, value: object, rows: int | str, columns: int | str, most: int | None = None
) -> Stack:
    array = arrays.numbers(name, value)
    if array.ndim < 3:
        return arrays.matrix(name, array, rows, columns, most)[None]
    try:
        arrays.matrix(name, np.broadcast_to(0.0, array.shape[1:]), rows, columns, most)
    except InvalidProblemError as error:
        raise InvalidProblemError(f"for each system, {error}") from None
    return array


def _vector_stack(name: str, value: object, size: int, count: int, if_none: float | None) -> Stack:
    array = arrays.numbers(name, value, if_none)
    if array.ndim == 1 and size == 1:
        return array[:, None]
    if array.shape[1:] in ((size,), (size, 1)) or (array.ndim == 2 and array.shape == (count, 1)):
        if count == size > 1 and array.shape == (size, 1):
            raise InvalidProblemError(
                f"{name} has shape {array.shape}, which could be one limit for each system or for "
                f"each output; give it the shape ({size},) or ({count}, {size})"
            )
        return np.broadcast_to(array.reshape(array.shape[:2]), (len(array), size))
    return arrays.vector(name, array, size, "row of C, with or without a batch axis", if_none)[None]


def _point_stack(value: Any, n: int, m: int) -> Stack | None:
    """One equilibrium for all, in any form that `Problem` takes, or one in each row."""
    if value is None:
        return None
    if m and isinstance(value, tuple) and len(value) == 2:
        xs, us = (arrays.numbers("equilibrium", part) for part in value)
        if xs.ndim == 2 and xs.shape[1] == n and us.shape == (len(xs), m):
            return np.hstack([xs, us])
    try:
        point = equilibrium_point(value, n, m)
        return None if point is None else point[None]
    except InvalidProblemError:
        array = arrays.numbers("equilibrium", value)
        if array.size == n + m or array.shape[1:] not in ((n + m,), () if n + m == 1 else None):
            raise
        return array.reshape(-1, n + m)


def common_length(stacks: Mapping[str, Stack | None]) -> int:
    lengths = {name: len(s) for name, s in stacks.items() if s is not None and len(s) != 1}
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise InvalidProblemError(f"the arrays differ in their number of systems: {found}")
    return next(iter(lengths.values()), 1)


def part(stack: Stack, which: slice) -> Stack:
    return stack if len(stack) == 1 else stack[which]


class Problems:
    """Many problems of one size. The arguments are those of `oinf.Problem`.

    Each array may have a leading axis over the systems; one without it is shared by all. So may the
    limits, epsilon and the equilibrium. The disturbance is shared. Only shapes are checked here: a
    system with bad values gets its own status from each call. Stacked arrays are not copied, so
    they can be memory maps, and must not be changed during a call. ``problems[i]`` is a `Problem`.
    """

    __module__ = "oinf.batch"

    def __init__(
        self,
        A: ArrayLike,
        C: ArrayLike,
        lower: Limits,
        upper: Limits,
        B: ArrayLike | None = None,
        D: ArrayLike | None = None,
        epsilon: ArrayLike = 0.01,
        disturbance: Disturbance | None = None,
        equilibrium: ArrayLike | None = None,
    ) -> None:
        dynamics = square_stack("A", A)
        n = dynamics.shape[1]
        outputs = matrix_stack("C", C, "outputs", n, _core.MAX_OUTPUTS)
        q = outputs.shape[1]
        require_input_for(D, B)
        inputs = None if B is None else matrix_stack("B", B, n, "inputs", _core.MAX_INPUTS)
        m = 0 if inputs is None else inputs.shape[2]
        direct = None if D is None else matrix_stack("D", D, q, m)
        count = common_length({"A": dynamics, "C": outputs, "B": inputs, "D": direct})
        self._stacks: dict[str, Stack | None] = {
            "epsilon": _vector_stack("epsilon", epsilon, 1, count, None),
            "A": dynamics,
            "C": outputs,
            "lower": _vector_stack("lower", lower, q, count, -np.inf),
            "upper": _vector_stack("upper", upper, q, count, np.inf),
            "B": inputs,
            "D": direct,
            "equilibrium": _point_stack(equilibrium, n, m),
        }
        self._count = common_length(self._stacks)
        self._disturbance = fitted(disturbance, n, q)
        self._sizes = (n, q, m, 0 if self._disturbance is None else len(self._disturbance.lower))
        self._check_shared()

    def _check_shared(self) -> None:
        """A bad limit, epsilon or disturbance that every system shares is the caller's mistake."""
        n, q, _, _ = self._sizes
        stand_ins: dict[str, Any] = {"lower": -1.0, "upper": 1.0, "epsilon": 1.0}
        about = self._stacks["equilibrium"] is not None  # Each system then judges the limits.
        for name in ("epsilon",) if about else stand_ins:
            stack = self._stacks[name]
            if stack is not None and len(stack) == 1 and self._count != 1:
                stand_ins[name] = stack.item() if stack.size == 1 else stack[0]
        Problem(np.zeros((n, n)), np.zeros((q, n)), **stand_ins, disturbance=self._disturbance)

    def __len__(self) -> int:
        return self._count

    @overload
    def __getitem__(self, which: SupportsIndex) -> Problem: ...
    @overload
    def __getitem__(self, which: slice) -> Problems: ...
    def __getitem__(self, which: SupportsIndex | slice) -> Problem | Problems:
        if isinstance(which, slice):
            some = object.__new__(Problems)
            vars(some).update(vars(self))
            some._stacks = {k: s if s is None else part(s, which) for k, s in self._stacks.items()}
            some._count = len(range(self._count)[which])
            return some
        at = range(self._count)[operator.index(which)]
        one: dict[str, Any] = {k: s[at % len(s)] for k, s in self._stacks.items() if s is not None}
        return Problem(**one | {"epsilon": one["epsilon"].item()}, disturbance=self._disturbance)

    def _for_core(self) -> tuple[Any, ...]:
        box = self._disturbance
        *copies, point = (None if s is None else arrays.dense(s) for s in self._stacks.values())
        shared = [None] * 4 if box is None else [box.E, box.F, box.lower, box.upper]
        return (self._sizes, *copies, *shared, point, None if box is None else box.vertices)

    def _bytes_each(self) -> int:
        return sum(8 * math.prod(s.shape[1:]) for s in self._stacks.values() if s is not None)

    def __repr__(self) -> str:
        n, q, _, _ = self._sizes
        return f"<Problems: {self._count} with {counted(n, 'state')} and {counted(q, 'output')}>"
