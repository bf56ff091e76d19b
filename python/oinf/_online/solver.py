"""The set, recomputed as the model changes."""

from __future__ import annotations

from copy import deepcopy
from types import EllipsisType
from typing import Any

import numpy as np

from .. import _core
from .._base import arrays
from .._base.arrays import ArrayLike, Limits
from .._base.errors import InvalidProblemError
from .._bounds.power_series import MAX_STEPS, PowerSeriesBound, method_code
from .._problems.arguments import equilibrium_point
from .._problems.disturbance import Disturbance, fitted
from .._problems.problem import Problem, from_arrays, sizes_of
from .._sets.admissible import AdmissibleSet, from_core

_NO_DATA = (None, None, ..., ..., None, None, None, None, None)


class Solver:
    """Solves a problem again and again as its data change, in memory taken once.

    Each solve starts from the last, and gives the set that `admissible_set` would. A failed call
    raises, and leaves the last good set in `last`, marked as `stale`. One thread may use a solver
    at a time. A copy, shallow or deep, is an independent solver, and so is one from a pickle.

    Parameters
    ----------
    problem : Problem
        The first data. It fixes the numbers of states, outputs, inputs and disturbances.
    max_steps : int
        The largest index to make room for.
    tol : float
        As in `admissible_set`.
    max_pivots : int, optional
        A budget of simplex pivots for each call.
    max_rows : int, optional
        The most rows to make room for. By default, any set within ``max_steps`` fits.
    """

    __module__ = "oinf"
    __slots__ = ("_budget", "_engine", "_inherited", "_rejected", "_settings", "_sizes")

    def __init__(
        self,
        problem: Problem,
        max_steps: int = 500,
        *,
        tol: float = 1e-9,
        max_pivots: int | None = None,
        max_rows: int | None = None,
    ) -> None:
        self._sizes = sizes_of(problem)
        self.max_pivots = max_pivots
        rows = 0 if max_rows is None else arrays.count("max_rows", max_rows, 1)
        self._engine = _core.Solver(problem, tol, max_steps, rows)
        self._settings = {"max_steps": max_steps, "tol": tol, "max_rows": max_rows}
        self._rejected = False  # Whether the last update failed.
        self._inherited: AdmissibleSet | None = None  # The stale set of the solver that was copied.

    def update(
        self,
        problem: Problem | None = None,
        *,
        A: ArrayLike | None = None,
        C: ArrayLike | None = None,
        lower: Limits | EllipsisType = ...,
        upper: Limits | EllipsisType = ...,
        B: ArrayLike | None = None,
        D: ArrayLike | None = None,
        epsilon: float | None = None,
        disturbance: Disturbance | None = None,
        equilibrium: ArrayLike | None = None,
    ) -> None:
        """Replaces the data given, and keeps the rest. As everywhere, a limit of None is no limit.

        A `problem` of the solver's sizes replaces all the data. Limits are absolute, so a new
        equilibrium leaves them where they are.

        It raises as `Problem` does, and then takes none of the update.
        """
        data = A, C, lower, upper, B, D, epsilon, disturbance, equilibrium
        self._rejected = True
        if problem is not None:
            self._reject()
            if any(item is not kept for item, kept in zip(data, _NO_DATA, strict=True)):
                raise InvalidProblemError("pass either a whole problem or some of its data")
            self._take(self._data_of(problem))
        elif not self._engine.update(*data):
            self._take(data)
        self._rejected = False

    def _reject(self) -> None:
        """Marks the set as stale until an update succeeds, as an unreadable A does."""
        self._engine.update(..., *_NO_DATA[1:])

    def _data_of(self, problem: Problem) -> tuple[Any, ...]:
        if sizes_of(problem) != self._sizes:
            raise InvalidProblemError(f"the solver is set up for {self.problem}, not {problem}")
        point = problem.equilibrium
        if point is None and self._engine.arrays()["equilibrium"] is not None:
            point = np.zeros(self._sizes[0] + self._sizes[2])
        return (
            *(problem.A, problem.C, problem.lower, problem.upper),
            *(problem.B, problem.D, problem.epsilon, problem.disturbance, point),
        )

    def _take(self, data: tuple[Any, ...]) -> None:
        """Converts the data that the core would not read as they are."""
        A, C, lower, upper, B, D, epsilon, disturbance, equilibrium = data
        n, q, m, p = self._sizes
        box = fitted(disturbance, n, q)
        if box is not None and len(box.lower) != p:
            raise InvalidProblemError(f"E has shape {box.E.shape}, but must be ({n}, {p})")
        taken = self._engine.update(
            None if A is None else arrays.matrix("A", A, n, n),
            None if C is None else arrays.matrix("C", C, q, n),
            ... if lower is ... else arrays.vector("lower", lower, q, "row of C", -np.inf),
            ... if upper is ... else arrays.vector("upper", upper, q, "row of C", np.inf),
            None if B is None else arrays.matrix("B", B, n, m),
            None if D is None else arrays.matrix("D", D, q, m),
            epsilon,
            box,
            equilibrium_point(equilibrium, n, m),
        )
        assert taken

    def solve(self) -> AdmissibleSet:
        """The set for the data last accepted. It is a copy, which no later call changes.

        It raises as `admissible_set` does, and `StepLimitError` if the budget runs out; another
        call then goes on from where this one stopped.
        """
        return from_core(self._engine.solve(self._budget))

    def power_series_bound(
        self, method: str = "cayley-hamilton", max_steps: int = MAX_STEPS
    ) -> PowerSeriesBound:
        """`oinf.power_series_bound` for the data last accepted.

        ``"optimal"`` searches within the solver's own memory and pivot budget. If it needs more
        steps than the solver has room for, the strided bound stands.
        """
        return PowerSeriesBound(*self._engine.bound(self._budget, method_code(method), max_steps))

    def reset(self) -> None:
        """Makes the next solve a cold one."""
        self._engine.reset()

    @property
    def last(self) -> AdmissibleSet | None:
        """The set of the last solve that succeeded."""
        parts = self._engine.last()
        return deepcopy(self._inherited) if parts is None else from_core(parts)

    @property
    def stale(self) -> bool:
        """Whether `last` is missing, or belongs to earlier data than the last update offered."""
        return self._engine.stale()

    @property
    def problem(self) -> Problem:
        """The data last accepted."""
        return from_arrays(self._engine.arrays(), self._engine.epsilon())

    @property
    def pivots(self) -> int:
        """The pivots that the last solve or bound took."""
        return self._engine.pivots()

    @property
    def max_pivots(self) -> int | None:
        """The budget for each call, which can be changed."""
        return self._budget or None

    @max_pivots.setter
    def max_pivots(self, budget: int | None) -> None:
        self._budget = 0 if budget is None else min(arrays.count("max_pivots", budget, 1), 2**62)

    @property
    def nbytes(self) -> int:
        """The memory taken at set-up."""
        return self._engine.bytes()

    def __getstate__(self) -> dict[str, Any]:
        return {
            "problem": self.problem,
            "settings": self._settings,
            "max_pivots": self.max_pivots,
            "stale": self.stale,
            "last": self.last if self.stale else None,
            "rejected": self._rejected,
            "attributes": getattr(self, "__dict__", {}),  # Those of a subclass.
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        Solver.__init__(self, state["problem"], **state["settings"])
        if not state["stale"]:
            self._engine.solve(0)  # It gives the same set, and makes the next solve a warm one.
        self.max_pivots = state["max_pivots"]
        self._inherited, self._rejected = state["last"], state["rejected"]
        if self._rejected:
            self._reject()
        for name, value in state["attributes"].items():
            setattr(self, name, value)

    def __repr__(self) -> str:
        return f"<Solver for {self.problem!r}{', stale' * self.stale}>"
