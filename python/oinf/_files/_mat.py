"""MATLAB files up to version 7, whose keys are variables or the fields of one struct."""

from __future__ import annotations

import io
import warnings
from inspect import signature
from typing import Any

import numpy as np

from .._base.errors import InvalidProblemError
from ._disk import Fields
from ._mat_layout import check_layout

_SAVE_AGAIN = "save it again with save('plant.mat', 'A', 'C', 'lower', 'upper', '-v7')"


def encode(fields: Fields) -> bytes:
    from scipy.io import savemat

    out: Any = io.BytesIO()
    # MATLAB's integers do not mix with its doubles. Compression adds a checksum.
    doubles = {k: v if isinstance(v, dict) else np.asarray(v, float) for k, v in fields.items()}
    savemat(out, doubles, oned_as="column", do_compression=True)
    return bytes(out.getvalue())


def _checked_sparse(name: str, value: Any) -> Any:
    """A wrong index would crash SciPy when the matrix is made dense."""
    starts, rows = value.indptr, value.indices
    if (np.diff(starts) < 0).any() or ((rows < 0) | (rows >= value.shape[0])).any():
        raise InvalidProblemError(f"the sparse matrix {name} is damaged; {_SAVE_AGAIN}")
    return value


def _plain(name: str, value: Any) -> Any:
    if isinstance(value, str) or value is None:  # In place of what SciPy could not read.
        raise InvalidProblemError(f"{name} is not readable; {_SAVE_AGAIN}")
    if not isinstance(value, np.ndarray):
        return _checked_sparse(name, value)
    if value.dtype == object and value.size:
        raise InvalidProblemError(f"{name} is a cell array; save a matrix, with Inf for no limit")
    if value.dtype.names is None:
        return value
    if value.size != 1:
        raise InvalidProblemError(f"{name} is an array of {value.size} structs; save one of them")
    return {key: _plain(f"{name}.{key}", value.flat[0][key]) for key in value.dtype.names}


def decode(data: bytes) -> Fields:
    from scipy.io import loadmat

    if data.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise InvalidProblemError(f"it is in the HDF5 format of version 7.3; {_SAVE_AGAIN}")
    if not check_layout(data):
        raise InvalidProblemError(
            f"it is not a MATLAB file of version 5 to 7, or is damaged; {_SAVE_AGAIN}"
        )
    stream: Any = io.BytesIO(data)
    # Where SciPy has this option, its default converts a sparse matrix before it can be checked.
    options: Any = {"spmatrix": False} if "spmatrix" in signature(loadmat).parameters else {}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", UserWarning)  # All that a repeated name gives.
            variables = loadmat(stream, **options)
    except Exception as error:  # A damaged file raises almost anything.
        raise InvalidProblemError(f"it is damaged ({error}); {_SAVE_AGAIN}") from None
    fields = {
        key: _plain(key, value) for key, value in variables.items() if not key.startswith("__")
    }
    first = next(iter(fields.values()), None)
    return first if len(fields) == 1 and isinstance(first, dict) else fields
