"""Problems and sets in files. The file's suffix chooses the format."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from .._base.errors import InvalidProblemError
from .._geometry.polyhedron import Polyhedron
from .._problems.problem import Problem
from . import _fields, _json, _mat, _npz, _workspace
from ._disk import Fields, PathLike, read_bytes, write_atomically

T = TypeVar("T")

_READERS: dict[str, Callable[[bytes], Mapping[str, Any]]] = {
    ".json": _json.decode,
    ".npz": _npz.decode,
    ".mat": _mat.decode,
}
_WRITERS = {".json": _json.encode, ".npz": _npz.encode, ".mat": _mat.encode}


def format_of(path: PathLike) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in _READERS:
        raise InvalidProblemError(f"{path}: the name must end in one of {', '.join(_READERS)}")
    return suffix


def save(path: PathLike, item: Problem | Polyhedron) -> None:
    """Writes a problem or a set to a .json, .npz or .mat file, whole or not at all.

    A file that exists keeps its owner and rights. One that is read-only is refused.
    """
    fields = _fields.fields_of(item)
    write_atomically(path, _WRITERS[format_of(path)](fields))


def _load(
    path: PathLike,
    build: Callable[[Fields], T],
    keys: _workspace.Keys,
    workspace: bool,
    variables: Mapping[str, str | None] | None,
) -> T:
    suffix = format_of(path)
    names = _workspace.checked_names({} if variables is None else variables, keys)
    hint = ""
    try:
        contents = _READERS[suffix](read_bytes(path))
        if workspace or variables is not None:
            return build(_workspace.pick(contents, keys, names))
        if suffix == ".mat":
            contents = _workspace.inside_lone_struct(contents)
            hint = _workspace.hint_for(contents, keys)
        return build(_workspace.read_whole(contents))
    except InvalidProblemError as error:
        raise type(error)(f"{path}: {error}{hint}") from None


def load_problem(
    path: PathLike, *, workspace: bool = False, variables: Mapping[str, str | None] | None = None
) -> Problem:
    """Reads a .json, .npz or .mat file whose keys are the arguments of `Problem`.

    A disturbance is a group with the arguments of `Disturbance`.

    Parameters
    ----------
    path : str or path
        The file.
    workspace : bool
        Whether to pass over every other key, as a whole MATLAB workspace needs. By default any
        other key is an error.
    variables : mapping, optional
        The variable that holds each key, where their names differ, as in
        ``{"A": "plant.Ad", "lower": "-ymax", "upper": "ymax", "B": None}``. A dot reaches into a
        struct, a minus sign negates, and None leaves a key out. It implies ``workspace=True``.
    """
    return _load(path, _fields.problem_from, _workspace.PROBLEM, workspace, variables)


def load_set(
    path: PathLike, *, workspace: bool = False, variables: Mapping[str, str | None] | None = None
) -> Polyhedron:
    """Reads a file with H and h. A set comes back as the kind that was saved.

    The options are those of `load_problem`. With either of them, only H and h are read.
    """
    return _load(path, _fields.set_from, _workspace.SET, workspace, variables)
