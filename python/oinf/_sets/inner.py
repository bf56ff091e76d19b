"""Inner approximations of an admissible set, with few rows."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import arrays
from .._base.arrays import Floats
from .._base.errors import InvalidProblemError
from .._base.messages import counted
from .._geometry.frame import Rows
from .._geometry.polyhedron import Polyhedron, unchecked

DEFAULT_LOSS = 0.01


class InnerSet(Polyhedron):
    """A set with few rows inside an admissible set. `AdmissibleSet.simplify` makes it.

    Enlarged by ``1 + loss`` about the equilibrium, it holds the admissible set. The limits hold for
    ever from each of its points, but the state may leave it, so it is not a terminal set.
    """

    __module__ = "oinf"
    __slots__ = ("_equilibrium", "_full", "_inputs", "_loss")
    _equilibrium: Floats | None
    _full: Polyhedron
    _inputs: int
    _loss: float

    def __init__(self) -> None:
        raise TypeError("an InnerSet comes from AdmissibleSet.simplify")

    @property
    def loss(self) -> float:
        """The admissible set reaches at most this share further from the equilibrium."""
        return self._loss

    @property
    def equilibrium(self) -> Floats | None:
        """The problem's equilibrium, or None if that is the origin."""
        return None if self._equilibrium is None else self._equilibrium.copy()

    @property
    def inputs(self) -> int:
        """How many of the coordinates, at the end, are constant inputs or references."""
        return self._inputs

    @property
    def full(self) -> Polyhedron:
        """The admissible set's own rows. `govern` reads them before it holds a reference."""
        return self._full

    def __repr__(self) -> str:
        size = f"{counted(len(self.h), 'row')} in {counted(self.dimension, 'dimension')}"
        return f"<InnerSet: {size}, loss {self.loss:.3g}>"


def assemble_inner(
    rows: Rows, loss: float, full: Rows, equilibrium: Floats | None, inputs: int
) -> InnerSet:
    found = object.__new__(InnerSet)
    found._H, found._h = rows
    found._loss, found._full = loss, unchecked(full)
    found._equilibrium, found._inputs = equilibrium, inputs
    return found


def simplified(
    full: Polyhedron,
    steady: NDArray[np.bool_],
    equilibrium: Floats | None,
    inputs: int,
    loss: object,
    max_rows: object,
) -> InnerSet:
    """See `AdmissibleSet.simplify`.

    The `steady` rows are always kept. The steady state of each reference in the result is then in
    the result too, so a governor that holds a reference gets back inside, and can move on.
    """
    limited = full.h != np.inf
    rows = full.H[limited], full.h[limited]
    most = len(limited) if max_rows is None else arrays.count("max_rows", max_rows)
    if loss is None and max_rows is not None:
        share, stop = 0.0, min(most, len(limited))
    else:
        share, stop = checked_loss(DEFAULT_LOSS if loss is None else loss), len(limited)
    centre = np.zeros(full.dimension) if equilibrium is None else equilibrium
    found = _core.simplify(*rows, centre, share, stop, steady[limited])
    if found is None:
        raise InvalidProblemError("the equilibrium is outside the set; was H or h changed?")
    needed = len(found[0][1])
    if needed > most:
        goal = "any finite loss" if loss is None else f"a loss of {share:g}"
        raise InvalidProblemError(
            f"max_rows is {most}, but simplify needs {counted(needed, 'row')} for {goal}"
        )
    return assemble_inner(*found, rows, equilibrium, inputs)


def checked_loss(loss: object) -> float:
    given = arrays.numbers("loss", loss)
    if isinstance(loss, bool) or given.size != 1 or not 0 <= given.item() < np.inf:
        raise InvalidProblemError("loss must be one finite number, 0 or more; 0.01 is 1%")
    return float(given.item())
