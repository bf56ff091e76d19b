from .._base.arrays import Floats

def govern(
    H: Floats,
    h: Floats,
    equilibrium: object,
    state: object,
    reference: object,
    wanted: object,
    tol: object,
    command: bool,
    weight: object,
    /,
) -> tuple[Floats, float, int] | None: ...
