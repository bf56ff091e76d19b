"""Method 2: the bound on t* from level sets of a Lyapunov function."""

from __future__ import annotations

from dataclasses import dataclass

from ._arrays import Floats


@dataclass(frozen=True, slots=True, eq=False)
class LyapunovBound:
    """A bound on t* from ``V(z) = z' P z``, where z is x less its steady state.

    Attributes
    ----------
    horizon : int
        ``floor(log(r1 / r2) / log(sigma))``.
    guaranteed : bool
        False for ``method="spectral"``, whose value can be below t*.
    P : ndarray
        In the problem's own coordinates.
    r1 : float
        The limits hold wherever ``V <= r1``.
    r2 : float
        ``V <= r2`` all over the admissible set.
    sigma : float
        V shrinks by this factor at each step.
    method : str
    enclosure : str
        What gave r2: "vertices", "template", "ellipsoid" or "given".
    """

    horizon: int
    guaranteed: bool
    P: Floats
    r1: float
    r2: float
    sigma: float
    method: str
    enclosure: str
