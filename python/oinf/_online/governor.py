"""The scalar reference governor and the command governor."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from .. import _core
from .._base import arrays
from .._base.arrays import ArrayLike, Floats
from .._base.errors import InvalidProblemError
from .._base.messages import too_large
from .._geometry.polyhedron import Polyhedron, as_polyhedron, is_polyhedral
from .._sets.inner import InnerSet

Mode = Literal["tracking", "retreating", "outside", "fallback", "holding"]
_MODES: dict[int, Mode] = {0: "tracking", 1: "retreating", 2: "outside", 4: "fallback"}
_new = tuple.__new__


class GovernorStep(NamedTuple):
    """The reference to apply next.

    Attributes
    ----------
    reference : ndarray
    kappa : float
        The share of the distance to the wanted reference that the step closed.
    mode : str
        "tracking" is the normal case. "retreating" means that no step toward the wanted reference
        is admissible, as after an update, and that another admissible reference was taken.
        "fallback" means that the command governor had no checked answer, and took the scalar step.
        "holding" means that no step toward the wanted reference ends in an `InnerSet`, and that
        the present reference is kept, since it is admissible in the full set.
        "outside" means that no admissible reference was found, so a limit may break: the reference
        is held, but drawn toward the equilibrium until its steady state is admissible, and the
        state then enters the set in time.
    """

    reference: Floats
    kappa: float
    mode: Mode

    @property
    def admissible(self) -> bool:
        """Whether the limits hold for ever if this reference is kept."""
        return self.mode != "outside"


GovernorStep.__module__ = "oinf"


def govern(
    admissible: Polyhedron,
    state: ArrayLike,
    reference: ArrayLike,
    wanted: ArrayLike,
    tol: float = 1e-7,
    *,
    method: str = "scalar",
    weight: ArrayLike | None = None,
    equilibrium: ArrayLike | None = None,
) -> GovernorStep:
    """The next reference: an admissible one, as near to the wanted one as the method can find.

    Parameters
    ----------
    admissible : Polyhedron
        The admissible set in (x, u), of a problem whose constant input is the reference, or an
        `InnerSet` of it.
    state : (n,) array_like
    reference, wanted : (m,) array_like, or float if m is 1
    tol : float
        A row that the present point breaks by less than this share of its distance from the
        equilibrium counts as met, but the step does not break it further.
    method : {"scalar", "command"}
        "scalar" takes the largest step along the line from the present reference to the wanted one.
        "command" takes the admissible v with the least ``(v - wanted) @ weight @ (v - wanted)``.
    weight : (m, m) or (m,) array_like, optional
        For "command": a symmetric positive definite matrix, or its diagonal. None is the identity.
    equilibrium : (n + m,) array_like, optional
        An `AdmissibleSet` or `InnerSet` knows its own. Pass it for another set, unless it is 0.
    """
    if not isinstance(admissible, Polyhedron):
        if not is_polyhedral(admissible):
            raise TypeError(f"admissible must be a set, not {type(admissible).__name__}")
        admissible = as_polyhedron("admissible", admissible)
    command = method == "command"
    if command is not True and (weight is not None or method != "scalar"):
        command = arrays.choice("method", method, ("scalar", "command")) == "command"
        if not command:
            raise InvalidProblemError('weight is for method="command"; the scalar step has none')
    if equilibrium is None:
        equilibrium = getattr(admissible, "equilibrium", None)
    H, h = admissible._H, admissible._h
    found = _core.govern(H, h, equilibrium, state, reference, wanted, tol, command, weight)
    if found is None:
        points = _points(H.shape[1], equilibrium, state, reference, wanted)
        matrix = None if weight is None else _weight(weight, len(points[-1]))
        found = _core.govern(H, h, *points, arrays.tolerance(tol), command, matrix)
    if found is None:  # The core finds no other fault with converted arguments.
        raise InvalidProblemError(
            "weight is not positive definite; give every reference a positive weight"
        )
    mode = _MODES[found[2]]
    if mode != "tracking" and isinstance(admissible, InnerSet):
        # The state may leave an inner set, so only the full one can say if the limits are at risk.
        full = admissible.full
        if mode != "fallback":
            held = govern(full, state, reference, reference, tol, equilibrium=equilibrium)
            if held.mode == "tracking":
                return GovernorStep(held.reference, 0.0, "holding")
        if mode == "outside":
            given = state, reference, wanted, tol
            return govern(full, *given, method=method, weight=weight, equilibrium=equilibrium)
    return _new(GovernorStep, (found[0], found[1], mode))


def _bounded(name: str, array: Floats) -> Floats:
    if np.abs(arrays.finite(name, array)).max(initial=0) > 1e100:
        raise InvalidProblemError(f"{name} must be at most 1e100 in magnitude")
    return array


def _points(
    size: int, equilibrium: object, state: object, reference: object, wanted: object
) -> tuple[Floats | None, Floats, Floats, Floats]:
    m = arrays.numbers("reference", reference).size
    x = _bounded("state", arrays.dense(arrays.numbers("state", state)).reshape(-1))
    if not (m and len(x) and len(x) + m == size):
        raise InvalidProblemError(
            f"state and reference have {len(x)} and {m} entries, but the set has "
            f"{size} coordinates; it must be in (x, u), from a problem with B"
        )
    if m > _core.MAX_INPUTS:
        raise too_large("references", m, _core.MAX_INPUTS)
    centre = None
    if equilibrium is not None:
        given = arrays.vector("equilibrium", equilibrium, size, "state and reference")
        centre = _bounded("equilibrium", given)
    present, goal = (
        _bounded(name, arrays.vector(name, value, m, "input"))
        for name, value in (("reference", reference), ("wanted", wanted))
    )
    return centre, x, present, goal


def _weight(weight: object, m: int) -> Floats:
    given = arrays.numbers("weight", weight)
    if given.ndim < 2 or min(given.shape) == 1:
        return _bounded("weight", arrays.vector("weight", given, m, "reference"))
    return arrays.symmetric("weight", _bounded("weight", arrays.matrix("weight", given, m, m)), "W")
