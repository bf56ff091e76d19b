"""Arithmetic beyond doubles, on any platform: compensated products, and 80-digit decimals."""

from __future__ import annotations

import decimal
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats

Decimals = NDArray[Any]

_DIGITS = 80
# Of a row's terms: the residual that a decimal proof may have, since rows are no more accurate.
DECIMAL_RESIDUAL = float(np.finfo(float).eps) ** 2
# Of an equilibrated tableau: a pivot under this would magnify its rounding beyond that residual.
DECIMAL_ZERO = 10.0**-_DIGITS / DECIMAL_RESIDUAL

_CONTEXT = decimal.Context(
    _DIGITS, decimal.ROUND_HALF_EVEN, -999_999, 999_999, traps=[decimal.InvalidOperation]
)
_convert = np.frompyfunc(_CONTEXT.create_decimal_from_float, 1, 1)
_CHUNK = 2**16  # Products held at once.


def many_digits() -> AbstractContextManager[decimal.Context]:
    """The context for arithmetic on `decimals`, whatever the caller's own context is."""
    return decimal.localcontext(_CONTEXT)


def decimals(values: Floats | float) -> Any:
    """The same numbers, as `decimal.Decimal`."""
    return _convert(values)


def two_sum(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The rounded sum and its error (Knuth)."""
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


def _halves(values: Floats) -> tuple[Floats, Floats]:
    wide = values * (2.0**27 + 1)
    top = wide - (wide - values)
    return top, values - top


def product(high: Floats, low: Floats, matrix: Floats) -> tuple[Floats, Floats]:
    """``(high + low) @ matrix`` to about 30 digits, as a rounded part and the rest."""
    if len(high) > 1 and len(high) * matrix.size > _CHUNK:
        half = len(high) // 2
        first = product(high[:half], low[:half], matrix)
        second = product(high[half:], low[half:], matrix)
        return np.vstack([first[0], second[0]]), np.vstack([first[1], second[1]])
    left = high[:, :, None]
    (a, b), (c, d) = _halves(left), _halves(matrix)
    terms = left * matrix
    errors = ((a * c - terms) + a * d + b * c) + b * d  # Dekker
    # Terms that are rounded to a common grid add up without error (Rump, Ogita and Oishi).
    grid = np.ldexp(4.0, np.frexp(np.abs(terms).sum(axis=1, keepdims=True))[1])
    top = (terms + grid) - grid
    return two_sum(top.sum(axis=1), ((terms - top) + errors).sum(axis=1) + low @ matrix)
