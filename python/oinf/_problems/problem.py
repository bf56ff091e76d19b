"""The system and its limits."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import _core
from .._base import arrays
from .._base.arrays import ArrayLike, Floats, Limits
from .._base.errors import InvalidProblemError, UnstableSystemError
from .._base.messages import counted
from . import models
from .disturbance import Disturbance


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
        Signed limits, ``lower < 0 < upper``. None, infinity and magnitudes from 1e20 mean no limit.
    B : (n, m) array_like, optional
        Adds a constant input, such as a reference. Sets are then in (x, u).
    D : (q, m) array_like, optional
        Zero by default.
    epsilon : float, default 0.01
        With an input, the steady output must stay within ``1 - epsilon`` times the limits.
    disturbance : Disturbance, optional
        The limits must then hold for every sequence of disturbances.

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

    @classmethod
    def from_halfspaces(
        cls, A: ArrayLike, H: ArrayLike, h: ArrayLike, *, disturbance: Disturbance | None = None
    ) -> Problem:
        """The problem with the limits ``H x <= h``, where every h is positive.

        Each row of H is one output, with an upper limit only.
        """
        n = len(arrays.square("A", A))
        rows = arrays.finite("H", arrays.matrix("H", H, "outputs", n, _core.MAX_OUTPUTS))
        limits = arrays.vector("h", h, len(rows), "row of H", np.inf)
        if not (limits > 0).all():
            at = np.argmin(limits > 0)
            raise InvalidProblemError(
                f"h[{at}] is {limits[at]:g}, but must be positive; "
                "shift the coordinates so that the equilibrium is strictly inside H x <= h"
            )
        return cls(A, rows, None, limits, disturbance=disturbance)

    @classmethod
    def from_feedback(
        cls,
        A: ArrayLike,
        B: ArrayLike,
        K: ArrayLike,
        x_limits: tuple[Limits, Limits] | None = None,
        u_limits: tuple[Limits, Limits] | None = None,
        *,
        track: ArrayLike | None = None,
        epsilon: float = 0.01,
        disturbance: Disturbance | None = None,
    ) -> Problem:
        """The closed loop of ``x+ = A x + B u`` under ``u = -K x``, the sign that ``dlqr`` uses.

        Its outputs are the n states and then the m inputs.

        Parameters
        ----------
        x_limits, u_limits : (lower, upper), optional
        track : (r, n) array_like, optional
            Makes ``track @ x`` settle at a constant reference v, by ``u = -K x + N v``. The set is
            then in (x, v), and N is ``problem.D[n:]``.
        """
        closed = models.ClosedLoop(A, B, K)
        arguments = closed.limited_outputs(x_limits, u_limits)
        try:
            unforced = cls(**arguments, epsilon=epsilon, disturbance=disturbance)
        except UnstableSystemError as error:
            raise closed.explained(error) from None
        if track is None:
            return unforced
        return cls(**arguments, **closed.tracking(track), epsilon=epsilon, disturbance=disturbance)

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
        """
        A, B, C, D = models.discrete_matrices(system, dt)
        if constant_input and (B.any() or D.any()):
            return cls(A, C, lower, upper, B, D, epsilon, disturbance)
        return cls(A, C, lower, upper, epsilon=epsilon, disturbance=disturbance)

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

    def _array(self, name: str) -> Floats:
        array = self._arrays()[name]
        array.flags.writeable = False  # Writing to a copy would silently do nothing.
        return array

    def _limits(self, name: str) -> Floats:
        given = self._array(name)
        limits = np.where(np.abs(given) < _core.NO_LIMIT, given, np.copysign(np.inf, given))
        limits.flags.writeable = False
        return limits

    def __reduce__(self) -> tuple[type[Problem], tuple[Any, ...]]:
        return type(self), (
            *(self.A, self.C, self.lower, self.upper),
            *(self.B, self.D, self.epsilon, self.disturbance),
        )

    def __repr__(self) -> str:
        names = ("state", "output", "constant input", "disturbance")
        parts = [counted(size, name) for size, name in zip(self._sizes, names, strict=True) if size]
        return f"<Problem: {', '.join(parts)}>"


def _disturbance(copies: Mapping[str, Any]) -> Disturbance | None:
    if copies["E"] is None:
        return None
    return Disturbance(*(copies[k] for k in ("E", "disturbance.lower", "disturbance.upper", "F")))


def from_arrays(copies: Mapping[str, Any], epsilon: float) -> Problem:
    """The problem behind the core's copies of its arrays."""
    given = {name: copies[name] for name in ("A", "C", "lower", "upper", "B", "D")}
    return Problem(**given, epsilon=epsilon, disturbance=_disturbance(copies))


def sizes_of(problem: Problem) -> tuple[int, int, int, int]:
    """The numbers of states, outputs, inputs and disturbances."""
    if not isinstance(problem, Problem):
        raise TypeError(f"problem must be an oinf.Problem, not {type(problem).__name__}")
    return problem._sizes
