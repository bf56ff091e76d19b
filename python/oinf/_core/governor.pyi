from .._base.arrays import Floats

def govern(
    H: Floats,
    h: Floats,
    state: object,
    reference: object,
    wanted: object,
    inputs: int,
    tol: float,
    /,
) -> tuple[Floats, float, int] | None: ...
