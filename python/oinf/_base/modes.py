"""Names the mode behind a refusal, as far as NumPy's eigenvalues can be trusted.

Only the core decides whether a model is stable. Nothing here changes a verdict.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_MOST_DIGITS, _LEAST_DIGITS = 12, 3  # Of an eigenvalue in a message.


class Mode(NamedTuple):
    """A computed eigenvalue, with the significant digits of it that rounding error leaves."""

    value: complex
    digits: int
    seen: bool  # Whether the outputs seem to see it.

    def name(self) -> str | None:
        """The eigenvalue and its magnitude, or None if too few digits are known."""
        if self.digits < _LEAST_DIGITS:
            return None
        size = abs(self.value)
        real, imaginary = (
            part if abs(part) > size * 10.0**-self.digits else 0.0
            for part in (self.value.real, self.value.imag)
        )
        text = f"{complex(real, imaginary):.{min(self.digits, 6)}g}"
        text = text if imaginary else f"{real:.{self.digits}g}"
        return f"the eigenvalue {text}, of magnitude {size:.{self.digits}g}"


def eigenvalues(A: NDArray[Any]) -> NDArray[Any]:
    """The eigenvalues, or NaNs where NumPy finds none."""
    try:
        return np.linalg.eigvals(A)
    except np.linalg.LinAlgError:
        return np.full(len(A), np.nan)


def lasting_mode(A: NDArray[Any], C: NDArray[Any]) -> Mode | None:
    """The largest mode that may fail to decay, among those that C sees if there are any.

    An eigenvalue's error is estimated by how far it moves when each entry of A changes by a few
    roundings. Unlike a condition number, that is finite for repeated eigenvalues, and has no units.
    """
    try:
        values, vectors = np.linalg.eig(A)
    except np.linalg.LinAlgError:
        return None
    changes = np.random.default_rng(0).uniform(-16, 16, (2, *A.shape)) * np.finfo(float).eps
    with np.errstate(all="ignore"):
        moves = [np.abs(values[:, None] - eigenvalues(A * (1 + k))).min(axis=1) for k in changes]
        size = np.abs(values)
        error = np.maximum(10 * np.max(moves, axis=0), size * 10.0**-_MOST_DIGITS)
        lasting = np.isfinite(error) & (size + error >= 1)
        least = 10.0**-_MOST_DIGITS * np.abs(C).max(axis=1, keepdims=True)
        seen = (np.abs(C @ vectors) > least).any(axis=0)
        suspects = np.flatnonzero(lasting & seen if (lasting & seen).any() else lasting)
        if not len(suspects):
            return None
        at = suspects[np.argmax(size[suspects])]
        digits = np.round(np.log10(size[at] / error[at]), 6)
    return Mode(complex(values[at]), int(max(digits, 0)), bool(seen[at]))


def is_augmented(A: NDArray[Any]) -> bool:
    """Whether some states look constant, and the others stable."""
    moving = ~np.isclose(A, np.eye(len(A)), 0, 10.0**-_MOST_DIGITS).all(axis=1)
    rest = A[moving][:, moving]
    return 0 < len(rest) < len(A) and bool(np.abs(eigenvalues(rest)).max() < 1)
