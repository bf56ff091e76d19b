"""The keys that every format shares, and the problem or set that they stand for."""

from __future__ import annotations

from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import arrays
from .._base.errors import InvalidProblemError
from .._geometry.polyhedron import MAX_DIMENSION, Polyhedron
from .._problems.disturbance import Disturbance
from .._problems.problem import Problem
from .._sets.admissible import AdmissibleSet, assemble
from ._disk import Fields

VERSION = 1
_ORIGINS = ("output", "side", "step")
_ADMISSIBLE = ("index", "witness", *_ORIGINS)


def fields_of(item: object) -> Fields:
    fields: Fields = {"format_version": VERSION}
    if isinstance(item, Problem):
        fields |= _attributes(item, ("A", "C", "lower", "upper", "B", "D", "epsilon"))
        if item.disturbance is not None:
            fields["disturbance"] = _attributes(item.disturbance, ("E", "F", "lower", "upper"))
    elif isinstance(item, Polyhedron):
        more = _ADMISSIBLE if isinstance(item, AdmissibleSet) else ()
        fields |= _attributes(item, ("dimension", "H", "h", *more))
    else:
        raise TypeError(f"a file holds a Problem or a Polyhedron, not a {type(item).__name__}")
    return fields


def _attributes(item: object, names: Sequence[str]) -> Fields:
    return {name: value for name in names if (value := getattr(item, name)) is not None}


def _checked(
    fields: object, needed: Sequence[str], optional: Sequence[str], group: str = ""
) -> Fields:
    """The fields, with None for each empty array, which is how MATLAB leaves a value out."""
    if not isinstance(fields, dict):
        raise InvalidProblemError(
            f"{group[:-1] or 'the file'} must have the keys {', '.join(needed)}"
        )
    known = [*needed, *optional]
    for key in fields:
        if key not in known:
            alike = [name for name in known if name.lower() == key.lower()]
            alike = alike or get_close_matches(key[:100].lower(), known, 1)
            hint = f"did you mean {alike[0]!r}?" if alike else f"the keys are {', '.join(known)}"
            raise InvalidProblemError(f"unknown key {group + key[:100]!r}; {hint}")
    for key in needed:
        if key not in fields:
            raise InvalidProblemError(f"the key {group + key!r} is missing")
    return {key: None if _is_empty(value) else value for key, value in fields.items()}


def _is_empty(value: object) -> bool:
    return value == [] if isinstance(value, list) else 0 in getattr(value, "shape", ())


def _number(name: str, value: object) -> float:
    array = arrays.numbers(name, value)
    if array.size != 1:
        raise InvalidProblemError(f"{name} has shape {array.shape}, but must be one number")
    return float(array.item())


def _without_version(fields: Fields) -> Fields:
    version = _number("format_version", fields.get("format_version", VERSION))
    if version != VERSION:
        raise InvalidProblemError(
            f"format_version is {version:g}, but this release reads {VERSION}; upgrade oinf"
        )
    return {key: value for key, value in fields.items() if key != "format_version"}


def problem_from(fields: Fields) -> Problem:
    if "H" in fields and "A" not in fields:
        raise InvalidProblemError("it has H and no A, so it holds a set; use oinf.load_set")
    given = _checked(
        _without_version(fields), ("A", "C", "lower", "upper"), ("B", "D", "epsilon", "disturbance")
    )
    if (epsilon := given.pop("epsilon", None)) is not None:
        given["epsilon"] = _number("epsilon", epsilon)
    if (box := given.pop("disturbance", None)) is not None:
        given["disturbance"] = Disturbance(
            **_checked(box, ("E", "lower", "upper"), ("F",), "disturbance.")
        )
    return Problem(**given)


def set_from(fields: Fields) -> Polyhedron:
    if "A" in fields and "C" in fields:
        raise InvalidProblemError("it has A and C, so it holds a problem; use oinf.load_problem")
    given = _checked(_without_version(fields), ("H", "h"), ("dimension", *_ADMISSIBLE))
    size = _whole("dimension", given["dimension"], 1) if "dimension" in given else None
    if given["H"] is None and given["h"] is None and size is not None and size <= MAX_DIMENSION:
        given |= {"H": np.zeros((0, size)), "h": np.zeros(0)}
    found = Polyhedron(given["H"], given["h"])
    if size not in (None, found.dimension):
        raise InvalidProblemError(f"dimension is {size}, but H has {found.dimension} columns")
    if not any(key in given for key in _ADMISSIBLE):
        return found

    _checked(given, ("H", "h", "index", *_ORIGINS), ("dimension", "witness"))
    witness = given.get("witness")
    if witness is not None:
        witness = arrays.finite(
            "witness", arrays.vector("witness", witness, found.dimension, "coordinate")
        )
    origins = np.column_stack([_integers(name, given[name], len(found.h)) for name in _ORIGINS])
    return assemble(found.H, found.h, _whole("index", given["index"], 0), witness, origins)


def _whole(name: str, value: object, least: int) -> int:
    return arrays.count(name, _number(name, value), least)


def _integers(name: str, value: object, rows: int) -> NDArray[Any]:
    array = arrays.vector(name, [] if value is None else value, rows, "row of H")
    if not ((np.abs(array) < 2**31) & (array == np.floor(array))).all():
        raise InvalidProblemError(f"{name} must be whole numbers")
    return array
