"""The states from which a target can be reached in a given number of steps."""

from __future__ import annotations

import numpy as np

from .._base import arrays
from .._base.arrays import ArrayLike
from .._base.errors import EmptySetError, InvalidProblemError, StepLimitError
from .._base.messages import counted
from .._geometry.polyhedron import Polyhedron
from .._problems.disturbance import Disturbance
from . import tolerances
from .arguments import Region, region
from .progress import progress_bar
from .system import Box, ControlledSystem, finest_tol

MAX_STEPS = 1_000_000


def controllable_set(
    A: ArrayLike,
    B: ArrayLike,
    X: Region,
    U: Region,
    target: Region,
    steps: int,
    disturbance: Disturbance | None = None,
    *,
    max_rows: int = 20_000,
    progress: bool = False,
) -> Polyhedron:
    """The states that ``x+ = A x + B u + E w`` can take to a target in exactly ``steps`` steps.

    Every input is in U, and every state before the last is in X. With a terminal set as the
    target, this is where an MPC with that horizon is feasible.

    Parameters
    ----------
    A : (n, n) array_like
        The open-loop dynamics, which need not be stable or invertible.
    B : (n, m) array_like
    X, U, target : Polyhedron or (lower, upper)
        They may be unbounded or flat, and need not hold the origin. None is all of space.
    steps : int
    disturbance : Disturbance, optional
        Each input may depend on the state at its own step, but not on that step's disturbance.
    max_rows : int
        The most rows that the set may have, at any step.
    progress : bool
        Shows a bar, with tqdm.

    Raises
    ------
    EmptySetError
        If no state can get there.
    StepLimitError
        If a set has more than ``max_rows``, or is too large to project.
    """
    system = ControlledSystem(A, B, X, U, disturbance)
    found = region("target", target, system.states, "state")
    steps, max_rows = arrays.count("steps", steps), arrays.count("max_rows", max_rows)
    if steps > MAX_STEPS:
        raise InvalidProblemError(
            f"steps is {steps}, but must be at most {MAX_STEPS}; "
            "control_invariant_set gives the set for an endless horizon"
        )
    if found.is_empty():
        raise InvalidProblemError("target is empty; check the signs of its limits")
    box = Box.around(system.X)
    tol = min(finest_tol(rows, box.sizes, system.motion(box)) for rows in (system.X, found))
    tol = max(tol / (2 * steps + 2), tolerances.FINEST)  # The steps' errors add up.
    found = found.minimal(tol)
    with progress_bar(progress, steps) as report:
        for step in range(1, steps + 1):
            last, found = found, system.predecessors(found, system.X, tol)
            if found.is_empty():
                cause = "" if disturbance is None else ", shrink the disturbance"
                raise EmptySetError(
                    f"no state in X can be taken to the target in {counted(step, 'step')}; "
                    f"widen the target{cause}, or widen the limits"
                )
            if len(found.h) > max_rows:
                raise StepLimitError(
                    f"the set has {len(found.h)} rows after {counted(step, 'step')}, more than "
                    f"max_rows={max_rows}; raise it, or take fewer steps"
                )
            report(step, len(found.h))
            if np.array_equal(found.h, last.h) and np.array_equal(found.H, last.H):
                break  # Every later step would give the same bits.
    return found
