"""The states that some input can keep within the limits for ever."""

from __future__ import annotations

from .._base import arrays
from .._base.arrays import ArrayLike, Floats
from .._base.errors import NumericalError, StepLimitError
from .._base.messages import counted
from .._geometry.polyhedron import Polyhedron
from .._problems.disturbance import Disturbance
from .arguments import Region, share
from .control_check import is_control_invariant
from .control_search import Search
from .modes import refuse_wild_modes
from .progress import progress_bar
from .system import ControlledSystem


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
        search = Search(system, *limits, report)
        outer, stopped = search.iterate(patient=accuracy == 0)
        if stopped and (found := _proved(search, outer)) is not None:
            return assemble(found.H, found.h, True)
        refuse_wild_modes(system)
        if accuracy == 0 and not stopped:
            raise StepLimitError(
                "the iterates approach the largest set without arriving at it; "
                "pass an accuracy such as 0.01 for an invariant set that is close to it"
            )
        if accuracy > 0:
            found = _proved(search, search.approximate(outer, accuracy))
            if found is not None:
                return assemble(found.H, found.h, False)
    raise NumericalError(
        "rounding error leaves the set's invariance in doubt; "
        "sample more slowly, move distant limits in, or write None for those that stand for none"
    )


def _proved(search: Search, found: Polyhedron) -> Polyhedron | None:
    """The set, or else the set with its leaks closed, if that passes the check."""
    if is_control_invariant(search.system, found):
        return found
    closed = search.close_leaks(found)
    if closed is None or not is_control_invariant(search.system, closed):
        return None
    return closed
