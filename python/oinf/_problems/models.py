"""A problem's arrays, from a feedback loop, an augmented A or another library's model."""

from __future__ import annotations

import sys
from numbers import Real
from typing import Any

import numpy as np

from .. import _core
from .._base import arrays
from .._base.arrays import Floats, Limits
from .._base.errors import InvalidProblemError, UnstableSystemError
from .._base.messages import too_large
from .._base.modes import eigenvalues
from .._base.tolerances import SAME_NUMBER
from .arguments import equilibrium_point
from .disturbance import Disturbance, entering, fitted
from .limits import Outputs, infinite_if_none
from .tolerances import NO_GAIN, ROUNDING


class ClosedLoop:
    def __init__(self, A: object, B: object, K: object) -> None:
        self.A = arrays.finite("A", arrays.square("A", A))
        n = len(self.A)
        self.B = arrays.finite("B", arrays.matrix("B", B, n, "inputs", _core.MAX_INPUTS))
        if isinstance(K, tuple) and len(K) == 3 and np.ndim(K[0]) == 2:
            raise InvalidProblemError("K is a tuple; pass only the gain, as in K, _, _ = dlqr(...)")
        self.K = arrays.finite("K", arrays.matrix("K", K, self.B.shape[1], n))
        with np.errstate(all="ignore"):
            if not np.isfinite(self.A - self.B @ self.K).all():
                raise InvalidProblemError("A - B K overflows; change the units of B and K")

    def arguments(
        self, outputs: Outputs, point: Floats | None, track: object, disturbance: object
    ) -> dict[str, Any]:
        """The arguments of `Problem`, for outputs of (x, u) and an equilibrium in (x, u)."""
        m, n = self.K.shape
        on_state, on_input = outputs.rows[:, :n], outputs.rows[:, n:]
        found: dict[str, Any] = {"A": self.A - self.B @ self.K, "C": on_state - on_input @ self.K}
        tracked: Floats = np.zeros((0, n))
        N: Floats = np.zeros((m, 0))
        if track is not None:
            tracked = arrays.finite("track", arrays.matrix("track", track, "references", n))
            N = self._feedforward(tracked)
            found |= {"B": self.B @ N, "D": on_input @ N}
        constant = np.zeros(m)  # u = constant - K x + N v, and outputs have no constant term.
        if point is not None:
            xs, us = point[:n], point[n:]
            constant = us + self.K @ xs - N @ (tracked @ xs)
            found["equilibrium"] = np.r_[xs, tracked @ xs]
        shift = on_input @ constant
        found |= {"lower": outputs.lower - shift, "upper": outputs.upper - shift}
        w = fitted(disturbance, n, n + m)
        if w is not None and w.F is not None:
            w = entering(w, w.E, outputs.rows @ w.F)
        return found | {"disturbance": w}

    def _feedforward(self, tracked: Floats) -> Floats:
        """The least N that gives a DC gain of one."""
        n = len(self.A)
        try:
            settled = np.linalg.solve(np.eye(n) - self.A + self.B @ self.K, self.B)
        except np.linalg.LinAlgError:
            raise UnstableSystemError("A - B K has the eigenvalue 1, so it cannot track") from None
        gain = tracked @ settled
        # Each gain is measured against the terms that it is the sum of, and so in no units.
        terms = np.abs(tracked) @ (
            np.abs(self.A - self.B @ self.K) @ np.abs(settled) + np.abs(self.B)
        )
        scale = np.maximum(terms.max(axis=1, keepdims=True), 1e-300)
        if np.linalg.matrix_rank(gain / scale, NO_GAIN) < len(gain):
            raise InvalidProblemError(
                "no constant input holds track @ x at every reference; track at most one quantity "
                "for each input, and none that settles at zero, as a speed does"
            )
        return np.asarray(np.linalg.pinv(gain / scale) / scale.T)

    def explained(self, error: UnstableSystemError) -> UnstableSystemError:
        message = str(error).replace("A has", "A - B K has", 1)
        if np.abs(eigenvalues(self.A + self.B @ self.K)).max() < 1:
            cause = message.partition(";")[0]
            message = f"{cause}; A + B K is stable, so K seems to be for u = +K x: pass -K"
        return UnstableSystemError(message)


def split_augmented(A: object, C: object, disturbance: object) -> dict[str, Any]:
    """The arguments of `Problem` for ``A = [[A11, B], [0, I]]``, with as large an I as there is."""
    most = _core.MAX_STATES + _core.MAX_INPUTS
    shape = arrays.numbers("A", A).shape
    if len(shape) != 2 or shape[0] != shape[1] or not shape[0]:
        raise InvalidProblemError(f"A has shape {shape}, but must be a square matrix")
    size = shape[0]
    if size > most:
        raise too_large("states", size, most)
    whole = arrays.finite("A", arrays.matrix("A", A, size, size))
    constant = np.abs(whole - np.eye(size)).max(axis=1) <= ROUNDING
    n = int(np.flatnonzero(~constant).max(initial=-1)) + 1
    if constant[:n].any():
        raise InvalidProblemError(
            f"state {np.argmax(constant)} is constant, but state {n - 1} is not; "
            "reorder the states so that the constant ones come last"
        )
    if n in (0, size):
        raise InvalidProblemError(
            f"A must be [[A11, B], [0, I]], but {'none' if n else 'each'} of its rows is that of "
            "the identity" + "; with no constant state, call oinf.Problem" * (n > 0)
        )
    outputs = arrays.finite("C", arrays.matrix("C", C, "outputs", size, _core.MAX_OUTPUTS))
    if isinstance(disturbance, Disturbance) and len(disturbance.E) == size:
        if disturbance.E[n:].any():
            raise InvalidProblemError(
                f"E moves a constant state, which would then drift without bound; its rows from "
                f"{n} on must be zero"
            )
        disturbance = entering(disturbance, disturbance.E[:n], disturbance.F)
    blocks = {"A": whole[:n, :n], "B": whole[:n, n:], "C": outputs[:, :n], "D": outputs[:, n:]}
    return blocks | {"disturbance": disturbance}


def _state_space(system: Any) -> tuple[Any, float | None]:
    """The model with matrices, and its sample time: zero if continuous, or None if not given."""
    # A model's own library is imported already.
    signal, control = sys.modules.get("scipy.signal"), sys.modules.get("control")
    try:
        if signal is not None and isinstance(system, signal.lti | signal.dlti):
            return system.to_ss(), 0 if isinstance(system, signal.lti) else system.dt or True
        if control is not None and isinstance(system, getattr(control, "TransferFunction", ())):
            system = control.ss(system)
    except (ValueError, TypeError, NotImplementedError) as error:
        raise InvalidProblemError(f"system has no state-space form: {error}") from None
    if not all(hasattr(system, name) for name in ("A", "B", "C", "D", "dt")):
        raise InvalidProblemError(
            f"system is a {type(system).__name__}, but must be a linear model from python-control "
            "or scipy.signal; for plain matrices, call oinf.Problem"
        )
    return system, system.dt


def discrete_matrices(system: object, dt: float | None) -> tuple[Floats, Floats, Floats, Floats]:
    model, own = _state_space(system)
    if dt is not None and (not isinstance(dt, Real) or dt is True or not 0 < dt < np.inf):
        raise InvalidProblemError(f"dt is {dt!r}, but must be a positive sample time")
    if own is None:
        raise InvalidProblemError(
            "system has dt=None, so it may be continuous or discrete; give it dt=0 or dt=True"
        )
    A = arrays.finite("A", arrays.square("A", model.A))
    B, C, D = (arrays.dense(arrays.numbers(name, getattr(model, name))) for name in "BCD")
    if own != 0:
        if dt is not None and own is not True and not np.isclose(dt, own, SAME_NUMBER, 0):
            raise InvalidProblemError(
                f"dt is {dt}, but system is already sampled at {own}; omit dt"
            )
        return A, B, C, D
    if dt is None:
        raise InvalidProblemError(
            "system is continuous-time; discretise it first, or pass a sample time as dt=..."
        )
    from scipy.linalg import expm

    n, m = arrays.finite("B", B).shape
    with np.errstate(all="ignore"):
        sampled = np.asarray(expm(dt * np.block([[A, B], [np.zeros((m, n + m))]])), float)
    if not np.isfinite(sampled).all():
        raise InvalidProblemError(
            f"system overflows when it is sampled at dt={dt}; it must be stable, so pass the "
            "closed loop of a stabilising gain"
        )
    return sampled[:n, :n], sampled[:n, n:], C, D


def with_input_held(
    D: Floats, n: int, equilibrium: Any, lower: Limits, upper: Limits
) -> tuple[Floats, Floats, Floats]:
    """xs, and the limits on C x, for a model whose input stays at its equilibrium value."""
    q, m = D.shape
    try:
        point = equilibrium_point(equilibrium, n, 0)
    except InvalidProblemError:
        point = equilibrium_point(equilibrium, n, m)
    assert point is not None
    held = D @ point[n:] if len(point) > n else 0
    return (
        point[:n],
        infinite_if_none(arrays.vector("lower", lower, q, "row of C", -np.inf)) - held,
        infinite_if_none(arrays.vector("upper", upper, q, "row of C", np.inf)) - held,
    )
