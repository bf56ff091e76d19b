"""MATLAB files up to version 7, whose keys are variables or the fields of one struct."""

from __future__ import annotations

import io
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from inspect import signature
from typing import Any

import numpy as np

from .._base.errors import InvalidProblemError
from ._disk import Fields
from ._mat_layout import DAMAGE, Array, is_level_5, variables_in

_MAX_DEPTH = 8

_SAVE_AGAIN = "save it again with the option '-v7'"
_CONVERT = "convert it with s = load('old.mat'); save('new.mat', '-struct', 's', '-v7')"
_OTHER_FORMATS = {
    (b"MATLAB 7.3", b"\x89HDF"): "the HDF5 format of version 7.3",
    (b"# ",): "Octave's text format",
    (b"Octave-1-",): "Octave's binary format",
    (b"\x1f\x8b",): "gzip's format, as from Octave's option -zip",
}


def encode(fields: Fields) -> bytes:
    from scipy.io import savemat

    out: Any = io.BytesIO()
    # MATLAB's integers do not mix with its doubles. Compression adds a checksum.
    doubles = {k: v if isinstance(v, dict) else np.asarray(v, float) for k, v in fields.items()}
    savemat(out, doubles, oned_as="column", do_compression=True)
    return bytes(out.getvalue())


def decode(data: bytes) -> Mapping[str, Any]:
    """The variables, each of which is read, and may be refused, only when it is asked for."""
    for starts, name in _OTHER_FORMATS.items():
        if data.startswith(starts):
            raise InvalidProblemError(f"it is in {name}; {_CONVERT}")
    if not is_level_5(data):
        raise InvalidProblemError(
            f"it is not a MATLAB file of version 5 to 7, or is damaged; {_SAVE_AGAIN}"
        )
    with _reading("it"):
        return _Struct(variables_in(data), "")


class _Struct(Mapping[str, Any]):
    def __init__(self, fields: Iterable[tuple[str, Array]], prefix: str) -> None:
        self._prefix = prefix
        self._arrays: dict[str, Array] = {}
        for name, array in fields:
            if self._arrays.setdefault(name, array) is not array:
                raise InvalidProblemError(f"the name {prefix + name[:100]!r} appears twice")

    def __len__(self) -> int:
        return len(self._arrays)

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __contains__(self, key: object) -> bool:
        return key in self._arrays

    def __getitem__(self, key: str) -> Any:
        array, name = self._arrays[key], self._prefix + key[:100]
        with _reading(name):
            return _value(name, array)


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        raise InvalidProblemError(f"{name} is damaged ({error}); {_SAVE_AGAIN}") from None


def _value(name: str, array: Array) -> Any:
    if array.is_object:
        raise InvalidProblemError(
            f"{name} is a MATLAB object, such as an ss model, which only MATLAB can read; save "
            "plain matrices in its place, such as those of [A, B, C, D] = ssdata(sys)"
        )
    if not array.size:
        return np.zeros((0, 0))
    if array.is_cell:
        raise InvalidProblemError(f"{name} is a cell array; save a matrix, with Inf for no limit")
    if not array.is_struct:
        return _matrix(name, array.as_file())
    if array.size != 1:
        raise InvalidProblemError(f"{name} is an array of {array.size} structs; save one of them")
    if name.count(".") >= _MAX_DEPTH:
        raise InvalidProblemError(f"{name} is inside more than {_MAX_DEPTH} structs")
    return _Struct(array.fields(), f"{name}.")


def _matrix(name: str, file: bytes) -> Any:
    from scipy.io import loadmat

    stream: Any = io.BytesIO(file)
    # Where SciPy has this option, its default converts a sparse matrix before it can be checked.
    options: Any = {"spmatrix": False} if "spmatrix" in signature(loadmat).parameters else {}
    try:
        value: Any = loadmat(stream, **options)["x"]
    except Exception as error:  # A damaged file raises almost anything.
        raise InvalidProblemError(f"{name} is damaged ({error}); {_SAVE_AGAIN}") from None
    if isinstance(value, np.ndarray):
        return value
    if not hasattr(value, "indptr"):  # In place of what SciPy could not read.
        raise InvalidProblemError(f"{name} is not readable; {_SAVE_AGAIN}")
    # A wrong index would crash SciPy when the matrix is made dense.
    starts, rows = value.indptr, value.indices
    if (np.diff(starts) < 0).any() or ((rows < 0) | (rows >= value.shape[0])).any():
        raise InvalidProblemError(f"the sparse matrix {name} is damaged; {_SAVE_AGAIN}")
    return value
