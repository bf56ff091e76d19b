"""The states that some input can keep within the limits for ever."""

from __future__ import annotations

import numpy as np

from .._base import arrays
from .._base.arrays import ArrayLike, Floats
from .._base.errors import EmptySetError, InvalidProblemError, NumericalError, StepLimitError
from .._base.messages import counted
from .._geometry.polyhedron import Polyhedron
from .._problems.disturbance import Disturbance
from . import tolerances
from .arguments import Region, share
from .control_check import is_control_invariant
from .progress import Report, progress_bar
from .ruler import Ruler
from .system import Box, ControlledSystem, finest_tol

# Past any of these, an exact answer is given up, unless nothing else is wanted.
_EXACT_STEPS = 1000
_EXACT_ROWS = 1000
_EXACT_ROWS_IN_ALL = 100_000
_RAY_STEPS = 100  # If it is given up later than this, and has just lost a ray, so is any answer.


class ControlInvariantSet(Polyhedron):
    """A set in which some input can keep the state. `control_invariant_set` makes it."""

    __module__ = "oinf"
    __slots__ = ("_exact",)
    _exact: bool

    def __init__(self) -> None:
        raise TypeError("a ControlInvariantSet comes from oinf.control_invariant_set")

    @property
    def exact(self) -> bool:
        """Whether this is the largest such set. If not, it is within ``accuracy`` of that."""
        return self._exact

    def __repr__(self) -> str:
        size = f"{counted(len(self.h), 'facet')} in {counted(self.dimension, 'dimension')}"
        return f"<ControlInvariantSet: {size}, {'exact' if self.exact else 'not exact'}>"


def assemble(H: Floats, h: Floats, exact: bool) -> ControlInvariantSet:
    """A set from its arrays."""
    found = object.__new__(ControlInvariantSet)
    found._H, found._h, found._exact = H, h, exact
    return found


def control_invariant_set(
    A: ArrayLike,
    B: ArrayLike,
    X: Region,
    U: Region,
    disturbance: Disturbance | None = None,
    accuracy: float = 0.01,
    *,
    max_steps: int = 10_000,
    max_rows: int = 20_000,
    progress: bool = False,
) -> ControlInvariantSet:
    """The states of ``x+ = A x + B u + E w`` that inputs in U can keep in X for ever.

    The largest such set is often no polyhedron, or one that no number of steps arrives at. The
    answer is then a slightly smaller set, and its ``exact`` is False. Either way, it is checked
    to be control invariant.

    Parameters
    ----------
    A : (n, n) array_like
        The open-loop dynamics, which need not be stable or invertible.
    B : (n, m) array_like
    X, U : Polyhedron or (lower, upper)
        They may be unbounded, and need not hold the origin. None is all of space.
    disturbance : Disturbance, optional
        Each input may depend on the state at its own step, but not on that step's disturbance.
    accuracy : float
        An answer that is not exact contains the largest set once it is enlarged by the factor
        ``1 + accuracy`` about a point inside it. Zero asks for the exact set or an error.
    max_steps, max_rows : int
        The most projections in all, and the most rows that an iterate may have.
    progress : bool
        Shows a bar, with tqdm.

    Raises
    ------
    EmptySetError
        If no state can be kept in X.
    InvalidProblemError
        If a mode that the inputs do not move is unstable, or oscillates for ever.
    StepLimitError
        If there is no answer within ``max_steps`` and ``max_rows``.
    NumericalError
        If the set cannot be shown to be invariant.
    """
    system = ControlledSystem(A, B, X, U, disturbance)
    accuracy = share("accuracy", accuracy, least=1e-6, zero=True)
    limits = arrays.count("max_steps", max_steps), arrays.count("max_rows", max_rows)
    with progress_bar(progress) as report:
        search = _Search(system, *limits, report)
        outer, stopped = search.iterate(patient=accuracy == 0)
        if stopped and is_control_invariant(system, outer):
            return assemble(outer.H, outer.h, True)
        system.refuse_wild_modes()
        if accuracy == 0 and not stopped:
            raise StepLimitError(
                "the iterates approach the largest set without arriving at it; "
                "pass an accuracy such as 0.01 for an invariant set that is close to it"
            )
        if accuracy > 0:
            inner = search.approximate(outer, accuracy)
            if is_control_invariant(system, inner):
                return assemble(inner.H, inner.h, False)
    raise NumericalError(
        "rounding error leaves the set's invariance in doubt; "
        "sample more slowly, move distant limits in, or write None for those that stand for none"
    )


class _Search:
    """Cuts X down by the rows of its predecessors, until no row cuts it."""

    def __init__(
        self, system: ControlledSystem, max_steps: int, max_rows: int, report: Report
    ) -> None:
        self.system, self.max_steps, self.max_rows, self.report = (
            system,
            max_steps,
            max_rows,
            report,
        )
        self.steps = 0
        box = Box.around(system.X)
        self.tol = finest_tol(system.X, box.sizes, system.motion(box))
        self.start = system.within_recovery().minimal(self.tol)
        if self.start.is_empty():
            raise EmptySetError(
                "an unstable mode of A takes every state out of X, whatever the input is; "
                f"widen the limits{self._or_shrink}"
            )

    def iterate(self, patient: bool) -> tuple[Polyhedron, bool]:
        """The last plain iterate, which holds every invariant set, and whether they stopped."""
        found = self.start
        first, rows = _nearest(found, Ruler(found)), 0
        while True:
            try:
                following = self._not_empty(self._predecessors(found))
                ruler = self._ruler(following)
                change = ruler.excess(found, following).max(initial=0)
            except (StepLimitError, NumericalError):
                if patient or self.steps > self.max_steps:
                    raise
                return found, False  # A coarser set may yet be within the limits.
            if change <= tolerances.CUT:
                return found, True
            if 0 < _nearest(following, ruler) < tolerances.COLLAPSED * first < np.inf:
                raise InvalidProblemError(
                    "the iterates grow thinner without end, so no invariant set has an interior; "
                    "A has an unstable mode that the inputs cannot move or hold"
                )
            found, rows = following, rows + len(following.h)
            spent = (
                self.steps >= min(_EXACT_STEPS, self.max_steps // 2)
                or len(found.h) > _EXACT_ROWS
                or rows > _EXACT_ROWS_IN_ALL
            )
            if spent and not patient and change == np.inf and self.steps >= _RAY_STEPS:
                # No margin makes up for a ray, so the coarser searches would not end either.
                raise StepLimitError(
                    f"after {self.steps} steps the iterates still lose directions in which X has "
                    "no limit, so the largest set seems to be curved without end; limit every state"
                )
            if change < tolerances.CREEP or (spent and not patient):
                return found, False

    def approximate(self, outer: Polyhedron, accuracy: float) -> Polyhedron:
        """An invariant set within the accuracy of a set that holds them all.

        Both searches start again from X, since a coarse set has far fewer rows to project.
        """
        coarse, margin = self.start, accuracy / 2
        while margin > tolerances.CREEP:
            coarse = self._from_outside(coarse, margin)
            outer = self._not_empty(self._cut(outer, coarse.H, coarse.h))
            inner = self._from_inside(coarse, outer, margin, accuracy)
            if inner is not None:
                return inner
            margin /= 4
        raise StepLimitError(
            f"no invariant set was found within accuracy={accuracy:g} of the largest; the limits "
            "may only just allow for the disturbance, or a mode may be out of the inputs' control"
        )

    def _from_outside(self, found: Polyhedron, depth: float) -> Polyhedron:
        """Applies only the cuts that go deeper than `depth`, so it ends, and loses no state."""
        while True:
            rows = self._not_empty(self._predecessors(found))
            deep = self._ruler(rows).excess(found, rows) > depth
            if not deep.any():
                return found
            found = self._cut(found, rows.H[deep], rows.h[deep])

    def _from_inside(
        self, found: Polyhedron, outer: Polyhedron, margin: float, accuracy: float
    ) -> Polyhedron | None:
        """Makes each cut a margin deeper than it need be, so it ends, with an invariant set.

        It gives up as soon as a cut takes too much off the outer set.
        """
        ruler = self._ruler(outer)
        while True:
            rows = self._predecessors(found)
            if rows.is_empty():
                return None
            cuts = ruler.excess(found, rows) > tolerances.CUT
            if not cuts.any():
                return found
            limits = rows.h - margin * ruler.length(rows)
            deeper = Polyhedron(rows.H[cuts], limits[cuts])
            if ruler.excess(outer, deeper).max() > accuracy:
                return None
            found = self._cut(found, deeper.H, deeper.h)

    def _predecessors(self, found: Polyhedron) -> Polyhedron:
        self.steps += 1
        if self.steps > self.max_steps or len(found.h) > self.max_rows:
            name = "max_steps" if self.steps > self.max_steps else "max_rows"
            raise StepLimitError(
                f"no invariant set within {name}={getattr(self, name)}; raise it or the accuracy. "
                "If X is unbounded, limit every state"
            )
        following = self.system.predecessors(found, found, self.tol)
        self.report(self.steps, len(following.h))
        return following

    def _not_empty(self, found: Polyhedron) -> Polyhedron:
        if found.is_empty():
            raise EmptySetError(
                f"no input in U keeps any state in X for {counted(self.steps, 'step')}; "
                f"widen the limits{self._or_shrink}"
            )
        return found

    @property
    def _or_shrink(self) -> str:
        return "" if self.system.disturbance is None else ", or shrink the disturbance"

    def _ruler(self, found: Polyhedron) -> Ruler:
        """Later steps keep every row that this ruler would call a cut."""
        ruler = Ruler(found, self.system)
        self.tol = min(self.tol, finest_tol(found, ruler.sizes, ruler.motion))
        return ruler

    def _cut(self, found: Polyhedron, H: Floats, h: Floats) -> Polyhedron:
        return Polyhedron(np.vstack([found.H, H]), np.concatenate([found.h, h])).minimal(self.tol)


def _nearest(found: Polyhedron, ruler: Ruler) -> float:
    return float((ruler.distance(found) / np.abs(found.H).max(axis=1)).min(initial=np.inf))
