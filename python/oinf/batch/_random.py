"""Random stable systems, drawn as MATLAB's and python-control's ``drss`` draw them."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base import arrays
from .._base.arrays import Floats
from .._base.errors import InvalidProblemError

_REPEATED = 0.05  # The chance that a pole repeats the one before it.
_REAL = 0.6  # The chance that a new pole is real.
_MAX_RADIUS = 0.999
_MIN_OBSERVABILITY = 1e-4


def random_systems(
    count: int,
    states: int,
    outputs: int = 1,
    inputs: int = 1,
    seed: int | np.random.Generator | None = None,
) -> tuple[Floats, Floats, Floats]:
    """A, B and C for ``count`` random stable systems, each with a leading batch axis.

    Real poles are uniform on (-1, 1), and complex pairs are uniform in magnitude and phase. The
    coordinates, B and C are Gaussian. As in Ossareh and Kolmanovsky's study, a system is drawn
    again if its spectral radius is above 0.999, or if its observability matrix has a singular value
    under 1e-4.
    """
    count = arrays.count("count", count)
    n = arrays.count("states", states, 1)
    q, m = arrays.count("outputs", outputs, 1), arrays.count("inputs", inputs, 1)
    if n > _core.MAX_STATES or 8 * max(count, 100) * n * (n + q * n + m) > 4 * _core.MAX_BYTES:
        raise InvalidProblemError(f"{count} systems of this size are too large; draw them in parts")
    random = np.random.default_rng(seed)
    A, C = np.empty((count, n, n)), np.empty((count, q, n))
    filled = drawn = 0
    while filled < count:
        size = min(max(count - filled, 50), max(1, 1_000_000 // (q * n * n)))
        new_A, new_C = _draw(size, n, q, random)
        kept = min(len(new_A), count - filled)
        A[filled : filled + kept], C[filled : filled + kept] = new_A[:kept], new_C[:kept]
        filled, drawn = filled + kept, drawn + size
        if drawn * n * n > 400_000 and filled * 200 < drawn:
            raise InvalidProblemError(
                f"almost no system with {n} states and {q} outputs is observable enough; "
                "ask for more outputs or fewer states"
            )
    return A, random.normal(size=(count, n, m)), C


def _draw(count: int, n: int, q: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    modes, radius = _modal_forms(count, n, random)
    T = random.normal(size=(count, n, n))
    A, C = np.linalg.solve(T, modes @ T), random.normal(size=(count, q, n))
    rows = [C]
    for _ in range(n - 1):
        rows.append(rows[-1] @ A)
    weakest = np.linalg.svd(np.concatenate(rows, axis=1), compute_uv=False)[:, -1]
    keep = (radius <= _MAX_RADIUS) & (weakest >= _MIN_OBSERVABILITY)
    return A[keep], C[keep]


def _modal_forms(count: int, n: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Block-diagonal matrices of poles, and their spectral radii."""
    modes, radius = np.zeros((count, n, n)), np.zeros(count)
    pole, second_of_pair = np.zeros(count, complex), np.zeros(count, bool)
    for i in range(n):
        last = i == n - 1
        pair = random.random(count) * np.exp(2j * np.pi * random.random(count))
        new = np.where(last | (random.random(count) < _REAL), random.uniform(-1, 1, count), pair)
        repeat = (random.random(count) < _REPEATED) & (0 < i < n - 1)
        pole = np.where(second_of_pair | repeat, pole, new)
        modes[:, i, i] = pole.real
        if i:
            modes[:, i - 1, i] = second_of_pair * pole.imag
            modes[:, i, i - 1] = -modes[:, i - 1, i]
        second_of_pair = ~second_of_pair & (pole.imag != 0)
        radius = np.maximum(radius, np.abs(pole))
    return modes, radius
