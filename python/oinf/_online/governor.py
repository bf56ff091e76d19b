"""The scalar reference governor."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from .. import _core
from .._base import arrays
from .._base.arrays import ArrayLike, Floats
from .._base.errors import InvalidProblemError
from .._geometry.polyhedron import Polyhedron

Mode = Literal["tracking", "retreating", "outside"]
_MODES: tuple[Mode, ...] = ("tracking", "retreating", "outside")  # In the core's order.


class GovernorStep(NamedTuple):
    """The reference to apply next.

    Attributes
    ----------
    reference : ndarray
    kappa : float
        The share of the way to the wanted reference that was taken. Zero unless tracking.
    mode : str
        "tracking" is the normal case. "retreating" means that no step toward the wanted reference
        is admissible, as after an update, and that another admissible reference was taken.
        "outside" means that none was found, so a limit may break: the reference is held, but scaled
        toward zero until its steady state is admissible, and the state then enters the set in time.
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
) -> GovernorStep:
    """The largest admissible step from the present reference toward the wanted one.

    Parameters
    ----------
    admissible : Polyhedron
        The admissible set in (x, u), of a problem whose constant input is the reference.
    state : (n,) array_like
    reference, wanted : (m,) array_like, or float if m is 1
    tol : float
        A row that the present point breaks by less than this share of its limit counts as met,
        but the step does not break it further.
    """
    if not isinstance(admissible, Polyhedron):
        raise TypeError(f"admissible must be a set, not {type(admissible).__name__}")
    H, h = admissible._H, admissible._h
    tol, found = arrays.tolerance(tol), None
    inputs = 1 if isinstance(reference, float) else arrays.numbers("reference", reference).size
    if type(state) is np.ndarray:
        found = _core.govern(H, h, state, reference, wanted, inputs, tol)
    if found is None:
        x = arrays.finite("state", arrays.dense(arrays.numbers("state", state)).reshape(-1))
        if not (inputs and len(x) and len(x) + inputs == H.shape[1]):
            raise InvalidProblemError(
                f"state and reference have {len(x)} and {inputs} entries, but the set has "
                f"{H.shape[1]} coordinates; it must be in (x, u), from a problem with B"
            )
        present, goal = (
            arrays.finite(name, arrays.vector(name, value, inputs, "input"))
            for name, value in (("reference", reference), ("wanted", wanted))
        )
        found = _core.govern(H, h, x, present, goal, inputs, tol)
        if found is None:
            raise InvalidProblemError("the state and references must be at most 1e100 in magnitude")
    return GovernorStep(found[0], found[1], _MODES[found[2]])
