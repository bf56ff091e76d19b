"""The iterations that propose a control-invariant set."""

from __future__ import annotations

import numpy as np

from .._base.arrays import Floats
from .._base.errors import EmptySetError, InvalidProblemError, NumericalError, StepLimitError
from .._base.messages import counted
from .._geometry.polyhedron import Polyhedron
from . import tolerances
from .modes import within_recovery
from .progress import Report
from .ruler import Ruler
from .system import Box, ControlledSystem, finest_tol

# Past any of these, an exact answer is given up, unless nothing else is wanted.
_EXACT_STEPS = 1000
_EXACT_ROWS = 1000
_EXACT_ROWS_IN_ALL = 100_000
_RAY_STEPS = 100  # If it is given up later than this, and has just lost a ray, so is any answer.


class Search:
    """Cuts X down by the rows of its predecessors, until no row cuts it."""

    def __init__(
        self, system: ControlledSystem, max_steps: int, max_rows: int, report: Report
    ) -> None:
        self.system, self.report = system, report
        self.max_steps, self.max_rows = max_steps, max_rows
        self.steps = 0
        box = Box.around(system.X)
        self.tol = finest_tol(system.X, box.sizes, system.motion(box))
        self.start = within_recovery(system).minimal(self.tol)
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
            if change <= tolerances.TOL:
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
            inner = self._from_inside(coarse, outer, margin, accuracy, tolerances.TOL)
            if inner is not None:
                return inner
            margin /= 4
        raise StepLimitError(
            f"no invariant set was found within accuracy={accuracy:g} of the largest; the limits "
            "may only just allow for the disturbance, or a mode may be out of the inputs' control"
        )

    def close_leaks(self, found: Polyhedron) -> Polyhedron | None:
        """Also makes the cuts under `TOL`, which add up over time. None if they go on too far."""
        coarser, self.tol = self.tol, tolerances.FINEST
        try:
            within = self._cut(found, self.system.X.H, self.system.X.h)
            return self._from_inside(within, found, tolerances.TOL, tolerances.CREEP, depth=0)
        except (StepLimitError, NumericalError):
            return None
        finally:
            self.tol = coarser

    def _from_outside(self, found: Polyhedron, depth: float) -> Polyhedron:
        """Applies only the cuts that go deeper than `depth`, so it ends, and loses no state."""
        while True:
            rows = self._not_empty(self._predecessors(found))
            deep = self._ruler(rows).excess(found, rows) > depth
            if not deep.any():
                return found
            found = self._cut(found, rows.H[deep], rows.h[deep])

    def _from_inside(
        self, found: Polyhedron, outer: Polyhedron, margin: float, accuracy: float, depth: float
    ) -> Polyhedron | None:
        """Makes each cut a margin deeper than it need be, until none goes deeper than `depth`.

        It gives up as soon as a cut takes too much off the outer set.
        """
        ruler = self._ruler(outer)
        while True:
            rows = self._predecessors(found)
            if rows.is_empty():
                return None
            cuts = ruler.excess(found, rows) > depth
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
