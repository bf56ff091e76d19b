"""Problems and sets in files. The file's suffix chooses the format."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from .._base.errors import InvalidProblemError
from .._geometry.polyhedron import Polyhedron
from .._problems.problem import Problem
from . import _fields, _json, _mat, _npz
from ._disk import Fields, PathLike, read_bytes, write_atomically

T = TypeVar("T")

_READERS = {".json": _json.decode, ".npz": _npz.decode, ".mat": _mat.decode}
_WRITERS = {".json": _json.encode, ".npz": _npz.encode, ".mat": _mat.encode}


def format_of(path: PathLike) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in _READERS:
        raise InvalidProblemError(f"{path}: the name must end in one of {', '.join(_READERS)}")
    return suffix


def save(path: PathLike, item: Problem | Polyhedron) -> None:
    """Writes a problem or a set to a .json, .npz or .mat file, whole or not at all."""
    fields = _fields.fields_of(item)
    write_atomically(path, _WRITERS[format_of(path)](fields))


def _load(path: PathLike, build: Callable[[Fields], T]) -> T:
    decode = _READERS[format_of(path)]
    try:
        return build(decode(read_bytes(path)))
    except InvalidProblemError as error:
        raise type(error)(f"{path}: {error}") from None


def load_problem(path: PathLike) -> Problem:
    """Reads a .json, .npz or .mat file whose keys are the arguments of `Problem`.

    A disturbance is a group with the arguments of `Disturbance`. Any other key is an error.
    """
    return _load(path, _fields.problem_from)


def load_set(path: PathLike) -> Polyhedron:
    """Reads a file with H and h. One saved from an `AdmissibleSet` comes back as that."""
    return _load(path, _fields.set_from)
