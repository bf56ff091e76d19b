import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats

def plain_copies(H: object, h: object, /) -> tuple[Floats, Floats] | None: ...
def minimal(H: Floats, h: Floats, tol: float, /) -> tuple[Floats, Floats]: ...
def minimal_of(
    H: Floats, h: Floats, tol: float, error: Floats, equilibrium: Floats, /
) -> tuple[Floats, Floats]: ...
def mapped(
    H: Floats,
    h: Floats,
    M: Floats,
    offset: Floats,
    computed: tuple[Floats, Floats, Floats] | tuple[()],
    tol: float,
    max_rows: int,
    max_facets: int,
    /,
) -> tuple[Floats, Floats] | int: ...
def support(H: Floats, h: Floats, directions: Floats, /) -> Floats: ...
def maximisers(H: Floats, h: Floats, directions: Floats, /) -> Floats: ...
def is_subset(
    H: Floats,
    h: Floats,
    outer_H: Floats,
    outer_h: Floats,
    tol: float,
    equilibrium: Floats,
    /,
) -> bool: ...
def centred(
    H: Floats, h: Floats, /
) -> tuple[Floats, Floats, Floats, Floats, float, bool, bool, Floats] | None: ...
def walk_edges(
    H: Floats, h: Floats, shift: float, most: int, /
) -> tuple[NDArray[np.int32], Floats, Floats, Floats] | None: ...
def volume(H: Floats, h: Floats, shift: float, most: int, /) -> float | None: ...
def simplify(
    H: Floats, h: Floats, centre: Floats, loss: float, max_rows: int, required: NDArray[np.bool_], /
) -> tuple[tuple[Floats, Floats], float] | None: ...
