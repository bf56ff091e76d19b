"""Converts whatever the compiled fast path declines into float64 arrays, or says what is wrong."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any, TypeAlias, cast

import numpy as np
import numpy.typing as npt
from numpy.typing import NDArray

from .. import _core
from .errors import InvalidProblemError
from .messages import too_large
from .tolerances import SAME_NUMBER

Floats: TypeAlias = NDArray[np.floating[Any]]
# NumPy's own alias refuses nested lists that mix integers and floats.
ArrayLike: TypeAlias = "npt.ArrayLike | Sequence[object]"
Limits: TypeAlias = "ArrayLike | None"


def numbers(name: str, value: object, if_none: float | None = None) -> NDArray[Any]:
    """The value as a real array of any numeric type, not copied if it is one already."""
    if hasattr(value, "toarray"):
        if np.prod(getattr(value, "shape", 0), dtype=float) * 8 > _core.MAX_BYTES:
            raise InvalidProblemError(f"{name} is a sparse matrix too large to make dense")
        value = value.toarray()
    if isinstance(value, np.ma.MaskedArray) and np.any(value.mask):
        raise InvalidProblemError(f"{name} has masked entries; fill them in")
    try:
        array = np.asarray(value)
        if array.dtype == object:
            entries = [if_none if entry is None else entry for entry in array.flat]
            if any(entry is None or isinstance(entry, str | bytes) for entry in entries):
                raise TypeError("it holds None or text")
            array = np.array(entries, dtype=float).reshape(array.shape)
    except (TypeError, ValueError, OverflowError) as error:
        raise InvalidProblemError(
            f"{name} must be real numbers in rows of equal length, but {error}"
        ) from None
    if array.dtype.kind == "c":
        if array.imag.any():
            raise InvalidProblemError(f"{name} has complex entries; use a real realisation")
        array = array.real
    if array.dtype.kind not in "fiub":
        kind = "text" if array.dtype.kind in "US" else array.dtype.name
        raise InvalidProblemError(f"{name} must be real numbers, not {kind}")
    return array


def dense(array: NDArray[Any]) -> Floats:
    with np.errstate(over="ignore"):
        return np.require(array, np.float64, ["C", "A", "E"])


def finite(name: str, array: Floats) -> Floats:
    good = np.isfinite(array)
    if not good.all():
        where = np.unravel_index(np.argmin(good), array.shape)
        place = f"[{', '.join(map(str, where))}]" if where else ""
        raise InvalidProblemError(f"{name}{place} is {array[where]}; every entry must be finite")
    return array


def square(name: str, value: object) -> Floats:
    array = numbers(name, value)
    if array.size == 1:
        array = array.reshape(1, 1)
    if array.ndim != 2 or array.shape[0] != array.shape[1] or not array.size:
        raise InvalidProblemError(f"{name} has shape {array.shape}, but must be a square matrix")
    if len(array) > _core.MAX_STATES:
        raise too_large("states", len(array), _core.MAX_STATES)
    return dense(array)


def matrix(
    name: str, value: object, rows: int | str, columns: int | str, most: int | None = None
) -> Floats:
    """A matrix of the given size. A size given as a word is free, up to `most`."""
    array = numbers(name, value)
    given = array.shape
    if name in ("D", "F") and array.size == 1 and not array.any():  # D = 0, as in MATLAB
        return np.zeros((int(rows), int(columns)))
    if array.ndim < 2:
        if isinstance(rows, int):
            array = array.reshape((1, -1) if rows == 1 else (-1, 1))
        else:
            array = array.reshape((-1, 1) if columns == 1 else (1, -1))
    wanted = (rows, columns)
    if (
        array.ndim != 2
        or not array.size
        or any(isinstance(a, int) and a != b for a, b in zip(wanted, array.shape, strict=True))
    ):
        raise InvalidProblemError(f"{name} has shape {given}, but must be ({rows}, {columns})")
    for word, size in zip(wanted, array.shape, strict=True):
        if isinstance(word, str) and most is not None and size > most:
            raise too_large(word, size, most)
    return dense(array)


def vector(name: str, value: object, size: int, each: str, if_none: float | None = None) -> Floats:
    """A vector from a scalar, a row or a column."""
    array = numbers(name, value, if_none)
    if array.size == 1:
        return np.full(size, dense(array).item())
    if array.size != size or max(array.shape) != size:
        raise InvalidProblemError(
            f"{name} has shape {array.shape}, but must be a scalar or "
            f"{size} value{'s' * (size != 1)}, one for each {each}"
        )
    return dense(array.reshape(size))


def symmetric(name: str, weight: Floats, letter: str) -> Floats:
    """The symmetric part of a finite weight. Each entry is judged beside its two diagonal ones."""
    scale = np.sqrt(np.abs(np.diag(weight)))
    if (np.abs(weight - weight.T) > SAME_NUMBER * np.outer(scale, scale)).any():
        raise InvalidProblemError(f"{name} is not symmetric; pass ({letter} + {letter}.T) / 2")
    return (weight + weight.T) / 2


def choice(name: str, value: object, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise InvalidProblemError(
            f"{name} is {value!r}, but must be one of {', '.join(map(repr, options))}"
        )
    return value


def count(name: str, value: object, least: int = 0) -> int:
    whole = isinstance(value, int | np.integer) or (isinstance(value, float) and value.is_integer())
    if not whole or isinstance(value, bool) or int(cast(int, value)) < least:
        raise InvalidProblemError(f"{name} is {value!r}, but must be a whole number from {least}")
    return int(cast(int, value))


def tolerance(tol: object) -> float:
    if not (isinstance(tol, int | float | np.floating) and 0 <= tol < 1):
        raise InvalidProblemError(f"tol is {tol!r}, but must be a number from 0 up to 1")
    return float(tol)
