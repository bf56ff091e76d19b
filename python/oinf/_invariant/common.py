"""The admissible set that several models have in common."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats
from .._base.errors import (
    EmptySetError,
    InvalidProblemError,
    NumericalError,
    OinfError,
    StepLimitError,
    UnstableSystemError,
)
from .._base.messages import counted
from .._core import Status
from .._geometry.polyhedron import Polyhedron, unchecked
from .._problems.problem import Problem, sizes_of
from . import tolerances
from .progress import progress_bar

MAX_MODELS = 4096
_LONGEST_CYCLE = 48  # Of the switching cycles that are tested for growth.


def common_admissible_set(
    problems: Iterable[Problem],
    tol: float = 1e-9,
    max_steps: int = 100_000,
    *,
    max_rows: int = 20_000,
    progress: bool = False,
) -> Polyhedron:
    """Every x, or every (x, u), from which all the limits hold for ever, under any of the models.

    The model may change at every step, and may be any mixture of those given. So the set serves
    for polytopic uncertainty and for gain scheduling. That is proved for all time.

    Parameters
    ----------
    problems : iterable of Problem
        With the same states and constant inputs. Their outputs, limits, disturbances and equilibria
        may differ, and the limits of all of them hold at all times.
    tol : float
        From any point of the set, no limit is ever passed by more than this share of its distance
        from the equilibrium.
    max_steps, max_rows : int
        The most steps ahead that a row may look, and the most rows that the set may have.
    progress : bool
        Shows a bar, with tqdm.

    Raises
    ------
    UnstableSystemError
        If some order of switching is unstable. Stable models can do that.
    EmptySetError
        If the disturbance, or switching between equilibria, can alone break a limit.
    StepLimitError
        If the set needs more than ``max_steps`` or ``max_rows``.
    NumericalError
        If the set cannot be shown to be invariant.
    """
    models = _models(problems)
    branches: list[_Branch] = []

    def inspect(
        model: int, output: int, side: int, path: NDArray[np.int32], row: Floats, room: float
    ) -> None:
        branches[:] = [_Branch(model, output, side, path, room)]
        _refuse_growing_cycle(models, path, row)

    if progress:
        with progress_bar(True) as report:
            status, H, h = _core.common_rows(models, tol, max_steps, max_rows, inspect, report)
    else:
        status, H, h = _core.common_rows(models, tol, max_steps, max_rows, inspect, None)
    if status:
        raise _error(Status(status), models, branches, max_steps, max_rows)
    return unchecked((H, h))


class _Branch(NamedTuple):
    """One limit, some steps ahead. The path has the model of each step, the latest first."""

    model: int
    output: int
    side: int
    path: NDArray[np.int32]
    room: float


def _models(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    try:
        remaining = iter(problems)
    except TypeError:
        kind = type(problems).__name__
        raise TypeError(f"problems must be a list of oinf.Problem, not {kind}") from None
    models = tuple(islice(remaining, MAX_MODELS + 1))
    if not models:
        raise InvalidProblemError("problems is empty; pass one Problem for each model")
    if len(models) > MAX_MODELS:
        raise InvalidProblemError(
            f"there are more than the {MAX_MODELS} models that oinf takes; "
            "pass only the corners of their range"
        )
    sizes = sizes_of(models[0])
    for model in models:
        if (size := sizes_of(model)) != sizes and size[::2] != sizes[::2]:
            at = models.index(model)
            first, other = (
                f"{counted(n, 'state')} and {counted(m, 'constant input')}"
                for n, m in (sizes[::2], size[::2])
            )
            raise InvalidProblemError(f"problems[{at}] has {other}, but problems[0] has {first}")
    return models


def _refuse_growing_cycle(models: Sequence[Problem], path: NDArray[np.int32], row: Floats) -> None:
    """Raises if a part of the path, repeated for ever, makes the row grow."""
    matrices = {k: models[k].A for k in np.unique(path)}
    worst: tuple[float, list[int]] = (1 + tolerances.MODE_ERROR, [])
    for start in {max(len(path) - _LONGEST_CYCLE, 0), len(path) // 2, max(len(path) - 2, 0)}:
        cycle = [int(k) for k in path[start : start + _LONGEST_CYCLE]]
        product = np.eye(len(models[0].A))
        for length, k in enumerate(cycle, 1):
            with np.errstate(over="ignore", invalid="ignore"):
                product = product @ matrices[k]
            if not np.isfinite(product).all():
                break
            values, modes = np.linalg.eig(product)
            states = row[: len(modes)]
            seen = np.abs(states @ modes) > tolerances.MODE_ERROR * (np.abs(states) @ np.abs(modes))
            growth = np.abs(values[seen]).max(initial=0) ** (1 / length)
            if growth > worst[0] * (1 + tolerances.MODE_ERROR):
                worst = (growth, cycle[:length][::-1])
    growth, cycle = worst
    if cycle:
        raise UnstableSystemError(
            f"the models can switch unstably: repeating the order {cycle} multiplies the state by "
            f"{growth:.6g} a step; choose gains that have a common Lyapunov function, or narrow "
            "the range of models"
        )


def _error(
    status: Status,
    models: Sequence[Problem],
    branches: list[_Branch],
    max_steps: int,
    max_rows: int,
) -> OinfError:
    if status == Status.NUMERICAL or not branches:
        return NumericalError(
            "rounding error leaves the set in doubt; the models may switch unstably or nearly so, "
            "or have nearly unobservable modes"
        )
    model, output, side, path, room = branches[0]
    name = "upper" if side > 0 else "lower"
    if status == Status.EMPTY_SET:
        limit = getattr(models[model], name)[output]
        return EmptySetError(
            f"the disturbance and the switching alone can drive output {output} of "
            f"problems[{model}] at least {abs(room):.4g} beyond its {name} limit of {limit:g}; "
            "widen the limit, shrink the disturbance, or reject it better"
        )
    if status == Status.UNSTABLE:
        return UnstableSystemError(
            f"output {output} of problems[{model}] sees a mode that is not stable in another "
            "model; every mode that any limit sees must be stable in all of them"
        )
    limit = (
        f"max_steps={max_steps}"
        if status == Status.STEP_LIMIT
        else f"max_rows={max_rows} and {_core.MAX_BYTES >> 30} GiB"
    )
    return StepLimitError(
        f"no answer within {limit}, after {counted(len(path), 'step')}; raise it. If that does not "
        "help, the models switch almost unstably, or one-sided limits leave the set with no finite "
        "description"
    )
