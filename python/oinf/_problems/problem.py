"""The system and its limits."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Protocol, TypeAlias

import numpy as np

from .. import _core
from .._base import arrays
from .._base.arrays import ArrayLike, Floats, Limits
from .._base.errors import UnstableSystemError
from .._base.messages import counted
from .._geometry.polyhedron import Polyhedron
from . import limits, models
from .arguments import equilibrium_point, problem_arrays
from .disturbance import Disturbance, fitted, over_vertices


class _Halfspaces(Protocol):
    """Another package's set ``A x <= b``."""

    @property
    def A(self) -> Any: ...
    @property
    def b(self) -> Any: ...


Region: TypeAlias = "tuple[Limits, Limits] | Polyhedron | _Halfspaces | None"


class Problem(_core.Problem):
    """A stable discrete-time linear system with limits on its outputs.

    ``x+ = A x + B u``, with ``lower <= C x + D u <= upper`` at every step and u constant.
    A problem is checked when it is made, keeps copies of its arrays, and never changes.

    Parameters
    ----------
    A : (n, n) array_like
        The closed-loop dynamics. Every mode that the limits see must be stable.
    C : (q, n) array_like
        The outputs.
    lower, upper : float or (q,) array_like
        Signed limits, with the equilibrium's output strictly between them. None, infinity and
        magnitudes from 1e20 mean no limit.
    B : (n, m) array_like, optional
        Adds a constant input, such as a reference. Sets are then in (x, u).
    D : (q, m) array_like, optional
        Zero by default.
    epsilon : float, default 0.01
        With an input, the steady output must stay within ``1 - epsilon`` times the limits.
    disturbance : Disturbance, optional
        The limits must then hold for every sequence of disturbances.
    equilibrium : (n + m,) array_like, or (xs, us), optional
        The point that the model is about: ``x+ - xs = A (x - xs) + B (u - us)``. Limits and sets
        are in absolute coordinates, and ``epsilon`` and every ``tol`` are shares of each limit's
        distance from the equilibrium's output. The origin by default.

    Raises
    ------
    InvalidProblemError
        If an argument has the wrong shape, sign or size, or is not finite and real.
    UnstableSystemError
        If a mode that the limits see is not strictly stable.
    """

    # There is no __init__ here: it would cost a small problem more than its solution does.
    __module__ = "oinf"
    __slots__ = ()
    _as_arrays = staticmethod(problem_arrays)  # For arguments that the base class cannot read.

    @classmethod
    def from_halfspaces(
        cls,
        A: ArrayLike,
        H: ArrayLike,
        h: ArrayLike,
        *,
        disturbance: Disturbance | None = None,
        equilibrium: ArrayLike | None = None,
    ) -> Problem:
        """The problem with the limits ``H x <= h``, which hold strictly at the equilibrium.

        Each row of H is one output, with an upper limit only. A row ``0 x <= 0`` limits nothing.
        """
        n = len(arrays.square("A", A))
        rows = arrays.finite("H", arrays.matrix("H", H, "outputs", n, _core.MAX_OUTPUTS))
        upper = arrays.vector("h", h, len(rows), "row of H", np.inf)
        w, point = fitted(disturbance, n, len(rows)), equilibrium_point(equilibrium, n, 0)
        varies = rows.any(axis=1) | (w is not None and w.F is not None and w.F.any(axis=1))
        upper = np.where(varies | (upper != 0), limits.infinite_if_none(upper), np.inf)
        limits.require_inside("h[{}]", rows, upper, point)
        return cls(A, rows, None, upper, disturbance=w, equilibrium=point)

    @classmethod
    def from_feedback(
        cls,
        A: ArrayLike,
        B: ArrayLike,
        K: ArrayLike,
        x_limits: Region = None,
        u_limits: Region = None,
        *,
        xu_limits: Region = None,
        track: ArrayLike | None = None,
        epsilon: float = 0.01,
        disturbance: Disturbance | None = None,
        equilibrium: ArrayLike | None = None,
    ) -> Problem:
        """The closed loop of ``x+ = A x + B u`` under ``u = -K x``, the sign that ``dlqr`` uses.

        Its outputs are the n states, the m inputs, and then one for each other direction that a
        polyhedron limits. Opposite rows share an output.

        Parameters
        ----------
        x_limits, u_limits, xu_limits : (lower, upper) or Polyhedron, optional
            Limits on x, on u, and on x followed by u.
        track : (r, n) array_like, optional
            Makes ``track @ x`` settle at a constant reference v, by ``u = -K x + N v``. The set is
            then in (x, v), and N is ``problem.D[n : n + m]``.
        disturbance : Disturbance, optional
            Its F, if any, has n + m rows, and adds to the x and the u that the limits see.
        equilibrium : (xs, us), optional
            The trim point, about which A and B hold. The law is then ``u = us - K (x - xs)``, plus
            ``N (v - track @ xs)``. The limits, the set and v are absolute. An output has no
            constant term, so the problem's `lower` and `upper` are less the law's.
        """
        closed = models.ClosedLoop(A, B, K)
        m, n = closed.K.shape
        point = equilibrium_point(equilibrium, n, m)
        outputs = limits.plant_outputs(
            n, m, point, x_limits=x_limits, u_limits=u_limits, xu_limits=xu_limits
        )
        try:
            unforced = cls(**closed.arguments(outputs, point, None, disturbance), epsilon=epsilon)
        except UnstableSystemError as error:
            raise closed.explained(error) from None
        if track is None:
            return unforced
        return cls(**closed.arguments(outputs, point, track, disturbance), epsilon=epsilon)

    @classmethod
    def from_augmented(
        cls,
        A: ArrayLike,
        C: ArrayLike,
        lower: Limits,
        upper: Limits,
        epsilon: float = 0.01,
        *,
        disturbance: Disturbance | None = None,
        equilibrium: ArrayLike | None = None,
    ) -> Problem:
        """The problem whose last states are constant: ``A = [[A11, B], [0, I]]``.

        Those states become the constant input, so the set has the same coordinates as A. C and the
        equilibrium cover all the states. E may, with zeros for the constant ones.
        """
        blocks = models.split_augmented(A, C, disturbance)
        return cls(**blocks, lower=lower, upper=upper, epsilon=epsilon, equilibrium=equilibrium)

    @classmethod
    def from_system(
        cls,
        system: object,
        lower: Limits,
        upper: Limits,
        *,
        dt: float | None = None,
        constant_input: bool = True,
        epsilon: float = 0.01,
        disturbance: Disturbance | None = None,
        equilibrium: ArrayLike | None = None,
    ) -> Problem:
        """The problem with limits on the outputs of a python-control or scipy.signal model.

        A transfer function gets the states that its own library gives it.

        Parameters
        ----------
        dt : float, optional
            The sample time at which to discretise a continuous-time model, by zero-order hold.
        constant_input : bool
            Whether the model's input is a constant, so that the set is in (x, u), or is zero. It
            is also left out if B and D are zero.
        equilibrium : (xs, us), optional
            As for `Problem`. Where the input is left out, xs is enough; with us, it is held there.
        """
        A, B, C, D = models.discrete_matrices(system, dt)
        if constant_input and (B.any() or D.any()):
            return cls(A, C, lower, upper, B, D, epsilon, disturbance, equilibrium)
        if equilibrium is not None:
            equilibrium, lower, upper = models.with_input_held(D, len(A), equilibrium, lower, upper)
        return cls(A, C, lower, upper, None, None, epsilon, disturbance, equilibrium)

    @property
    def A(self) -> Floats:
        return self._array("A")

    @property
    def C(self) -> Floats:
        return self._array("C")

    @property
    def lower(self) -> Floats:
        """The lower limits, with -inf where there is none."""
        return self._limits("lower")

    @property
    def upper(self) -> Floats:
        """The upper limits, with inf where there is none."""
        return self._limits("upper")

    @property
    def B(self) -> Floats | None:
        return self._array("B") if self._sizes[2] else None

    @property
    def D(self) -> Floats | None:
        return self._array("D") if self._sizes[2] else None

    @property
    def disturbance(self) -> Disturbance | None:
        return _disturbance(self._arrays())

    @property
    def equilibrium(self) -> Floats | None:
        """The point that the model is about, x followed by u, or None if none was given."""
        point: Floats | None = self._arrays().get("equilibrium")
        if point is not None:
            point.flags.writeable = False
        return point

    def _array(self, name: str) -> Floats:
        array = self._arrays()[name]
        array.flags.writeable = False  # Writing to a copy would silently do nothing.
        return array

    def _limits(self, name: str) -> Floats:
        array = limits.infinite_if_none(self._array(name))
        array.flags.writeable = False
        return array

    def __reduce__(self) -> tuple[type[Problem], tuple[Any, ...]]:
        return type(self), (
            *(self.A, self.C, self.lower, self.upper),
            *(self.B, self.D, self.epsilon, self.disturbance, self.equilibrium),
        )

    def __repr__(self) -> str:
        names = ("state", "output", "constant input", "disturbance")
        parts = [counted(size, name) for size, name in zip(self._sizes, names, strict=True) if size]
        return f"<Problem: {', '.join(parts)}>"


def _disturbance(copies: Mapping[str, Any]) -> Disturbance | None:
    if copies["E"] is None:
        return None
    if copies["disturbance.vertices"] is not None:
        return over_vertices(copies["E"], copies["disturbance.vertices"], copies["F"])
    return Disturbance(*(copies[k] for k in ("E", "disturbance.lower", "disturbance.upper", "F")))


def from_arrays(copies: Mapping[str, Any], epsilon: float) -> Problem:
    """The problem behind the core's copies of its arrays."""
    given = {name: copies[name] for name in ("A", "C", "lower", "upper", "B", "D", "equilibrium")}
    return Problem(**given, epsilon=epsilon, disturbance=_disturbance(copies))


def sizes_of(problem: Problem) -> tuple[int, int, int, int]:
    """The numbers of states, outputs, inputs and disturbances."""
    if not isinstance(problem, Problem):
        raise TypeError(f"problem must be an oinf.Problem, not {type(problem).__name__}")
    return problem._sizes
