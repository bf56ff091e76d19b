"""The maximal admissible set and its index."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import arrays
from .._base.arrays import Floats
from .._base.messages import counted
from .._geometry.polyhedron import Polyhedron, unchecked
from .._geometry.tolerances import REDUNDANT
from .._problems.problem import Problem
from .certificate import Certificate, Packed, pack, unpack
from .inner import InnerSet, simplified

_new = object.__new__


class AdmissibleSet(Polyhedron):
    """The maximal admissible set, with no redundant row. `admissible_set` makes it.

    Row i keeps output ``output[i]`` within its limit on side ``side[i]`` at time ``step[i]``.
    """

    __module__ = "oinf"
    __slots__ = (
        "_certificate",
        "_equilibrium",
        "_index",
        "_inputs",
        "_origins",
        "_rung",
        "_witness",
    )
    _index: int
    _inputs: int  # The coordinates that belong to u.
    _rung: int  # How far up the ladder of precision the core had to go.
    # Few callers read these, and bytes are cheap to make.
    _witness: bytes
    _origins: bytes
    _certificate: Packed | None
    _equilibrium: bytes

    def __init__(self) -> None:
        raise TypeError("an AdmissibleSet comes from oinf.admissible_set or Solver.solve")

    @property
    def index(self) -> int:
        """t*, the last step whose limits shape the set."""
        return self._index

    @property
    def witness(self) -> Floats | None:
        """A point that is admissible through step t* - 1 and not at t*, or None if t* is 0."""
        return np.frombuffer(self._witness).copy() if self._witness else None

    @property
    def certificate(self) -> Certificate | None:
        """The proof that the core checked, or None for a set from a file that has none."""
        return None if self._certificate is None else unpack(self._certificate)

    @property
    def equilibrium(self) -> Floats | None:
        """The problem's equilibrium, or None if that is the origin."""
        return np.frombuffer(self._equilibrium).copy() if self._equilibrium else None

    @property
    def output(self) -> NDArray[np.int32]:
        """The row of C behind each inequality."""
        return self._origin(0)

    @property
    def side(self) -> NDArray[np.int32]:
        """+1 where an inequality comes from an upper limit, and -1 from a lower."""
        return self._origin(1)

    @property
    def step(self) -> NDArray[np.int32]:
        """The time step of each inequality, or -1 for the steady state of a constant input."""
        return self._origin(2)

    def minimal(self, tol: float = 1e-9) -> Polyhedron:
        """The set without the rows that the rest keep within ``tol``. None is redundant outright.

        No limit is ever passed by more than ``tol`` of its distance from the equilibrium. A
        polyhedron resolves only a share of its own width, so where that is coarser, as with a
        missing limit or one near the equilibrium, every row stays.
        """
        first = self.step <= 0  # By invariance, no later row of a limit has a wider range.
        rows, limits = self.H[first], self.h[first]
        allowed = arrays.tolerance(tol) * (limits - rows @ self._anchor)
        if tol > REDUNDANT and (allowed >= REDUNDANT * (limits + self.support(-rows))).all():
            return super().minimal(tol)
        return unchecked((self.H, self.h))

    def simplify(self, loss: float | None = None, *, max_rows: int | None = None) -> InnerSet:
        """A set with few rows that is inside this one, and nearly as large.

        Enlarged by ``1 + result.loss`` about the equilibrium, the result holds this set. Both
        inclusions are proved. `govern` takes it, but it is not invariant, so it is no terminal set.

        Parameters
        ----------
        loss : float, optional
            The most that ``result.loss`` may be. It is 0.01 if neither argument is given.
        max_rows : int, optional
            The most rows that the result may have. Alone, it asks for the least loss found.

        Raises
        ------
        InvalidProblemError
            If ``max_rows`` is too few for ``loss``, or for any finite loss.
        """
        return simplified(self, self.step < 0, self.equilibrium, self._inputs, loss, max_rows)

    @property
    def _anchor(self) -> Floats:
        return np.frombuffer(self._equilibrium) if self._equilibrium else np.zeros(self.dimension)

    def _origin(self, field: int) -> NDArray[np.int32]:
        return np.frombuffer(self._origins, np.int32)[field::3].copy()

    def __repr__(self) -> str:
        size = f"{counted(len(self.h), 'facet')} in {counted(self.dimension, 'dimension')}"
        return f"<AdmissibleSet: {size}, index {self.index}>"


def from_core(parts: _core.SetParts) -> AdmissibleSet:
    found = _new(AdmissibleSet)
    (
        found._H,
        found._h,
        found._index,
        found._witness,
        found._origins,
        found._certificate,
        found._equilibrium,
        found._inputs,
        found._rung,
    ) = parts
    return found


def assemble(
    H: Floats,
    h: Floats,
    index: int,
    witness: Floats | None,
    origins: NDArray[np.integer],
    certificate: Certificate | None = None,
    equilibrium: Floats | None = None,
    inputs: int = 0,
) -> AdmissibleSet:
    """A set from its arrays. Each row of `origins` is an output, a side and a step."""
    point, centre = (
        b"" if v is None else np.asarray(v, float).tobytes() for v in (witness, equilibrium)
    )
    proof = None if certificate is None else pack(certificate)
    return from_core(
        (H, h, index, point, origins.astype(np.int32).tobytes(), proof, centre, inputs, 0)
    )


def admissibility_index(problem: Problem, tol: float = 1e-9, max_steps: int = 100_000) -> int:
    """t*: the smallest t for which the limits at steps 0 to t imply them for ever.

    Parameters
    ----------
    problem : Problem
    tol : float
        From the set, no limit is ever passed by more than this share of its distance from the
        equilibrium, plus rounding. A loose one helps only where ``max_steps`` is too few.
    max_steps : int
        The largest index to look for.

    Raises
    ------
    StepLimitError
        If t* is above ``max_steps``, or the set has no finite description.
    EmptySetError
        If the disturbance alone can break a limit.
    NumericalError
        If rounding error leaves the answer in doubt.
    """
    return _core.admissibility_index(problem, tol, max_steps)


def admissible_set(problem: Problem, tol: float = 1e-9, max_steps: int = 100_000) -> AdmissibleSet:
    """Every x, or every (x, u), from which the limits hold for ever, as a minimal polyhedron.

    The arguments and errors are those of `admissibility_index`.
    """
    return from_core(_core.admissible_set(problem, tol, max_steps))


def stacked_set(problem: Problem, horizon: int) -> Polyhedron:
    """O_horizon: the limits at steps 0 to ``horizon``, with no LP and no row removed.

    It equals the maximal admissible set whenever ``horizon`` is a bound on t*.
    """
    return unchecked(_core.stacked_set(problem, horizon))
