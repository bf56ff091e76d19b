"""A problem's arrays, from a feedback loop or from another library's model."""

from __future__ import annotations

import sys
from numbers import Real
from typing import Any

import numpy as np

from .. import _core
from .._base import arrays
from .._base.arrays import Floats
from .._base.errors import InvalidProblemError, UnstableSystemError


class ClosedLoop:
    def __init__(self, A: object, B: object, K: object) -> None:
        self.A = arrays.finite("A", arrays.square("A", A))
        n = len(self.A)
        self.B = arrays.finite("B", arrays.matrix("B", B, n, "inputs", _core.MAX_INPUTS))
        if isinstance(K, tuple) and len(K) == 3 and np.ndim(K[0]) == 2:
            raise InvalidProblemError("K is a tuple; pass only the gain, as in K, _, _ = dlqr(...)")
        self.K = arrays.finite("K", arrays.matrix("K", K, self.B.shape[1], n))

    def limited_outputs(self, x_limits: object, u_limits: object) -> dict[str, Any]:
        m, n = self.K.shape
        lower, upper = np.hstack([_pair("x_limits", x_limits, n), _pair("u_limits", u_limits, m)])
        C = np.vstack([np.eye(n), 0 - self.K])
        return {"A": self.A - self.B @ self.K, "C": C, "lower": lower, "upper": upper}

    def tracking(self, track: object) -> dict[str, Any]:
        """B and D for a reference, through the least feedforward that gives a DC gain of one."""
        n = len(self.A)
        tracked = arrays.finite("track", arrays.matrix("track", track, "references", n))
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
        if np.linalg.matrix_rank(gain / scale, 1e-11) < len(gain):
            raise InvalidProblemError(
                "no constant input holds track @ x at every reference; track at most one quantity "
                "for each input, and none that settles at zero, as a speed does"
            )
        N = np.linalg.pinv(gain / scale) / scale.T
        return {"B": self.B @ N, "D": np.vstack([np.zeros((n, len(gain))), N])}

    def explained(self, error: UnstableSystemError) -> UnstableSystemError:
        message = str(error).replace("A has", "A - B K has", 1)
        if np.abs(np.linalg.eigvals(self.A + self.B @ self.K)).max() < 1:
            cause = message.partition(";")[0]
            message = f"{cause}; A + B K is stable, so K seems to be for u = +K x: pass -K"
        return UnstableSystemError(message)


def _pair(name: str, given: Any, size: int) -> Floats:
    try:
        lower, upper = (None, None) if given is None else given
    except (TypeError, ValueError):
        raise InvalidProblemError(f"{name} must be a pair (lower, upper), or None") from None
    each = "state" if name == "x_limits" else "input"
    lower = arrays.vector(f"{name}[0]", lower, size, each, -np.inf)
    upper = arrays.vector(f"{name}[1]", upper, size, each, np.inf)
    good = (lower < 0) & (upper > 0)
    if not good.all():
        at = np.argmin(good)
        raise InvalidProblemError(
            f"{name} are ({lower[at]:g}, {upper[at]:g}) for {each} {at}, but limits are signed and "
            "must satisfy lower < 0 < upper; measure them from the equilibrium"
        )
    return np.array([lower, upper])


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
        if dt is not None and own is not True and not np.isclose(dt, own, 1e-9, 0):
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
    return sampled[:n, :n], sampled[:n, n:], C, D
