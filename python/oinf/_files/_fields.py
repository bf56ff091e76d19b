"""The keys that every format shares, and the problem or set that they stand for."""

from __future__ import annotations

from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import arrays
from .._base.arrays import Floats
from .._base.errors import InvalidProblemError
from .._geometry.arguments import MAX_DIMENSION
from .._geometry.polyhedron import Polyhedron
from .._invariant import control_invariant
from .._problems.disturbance import MAX_VERTICES, Disturbance, over_vertices
from .._problems.problem import Problem
from .._sets.admissible import AdmissibleSet, assemble
from .._sets.certificate import Certificate
from .._sets.inner import InnerSet, assemble_inner, checked_loss
from ._disk import Fields

VERSION = 3
# The version that brought each key, if it is not the first.
_SINCE = {
    **dict.fromkeys(("certificate", "equilibrium", "exact", "inputs", "vertices"), 2),
    **dict.fromkeys(("full", "loss"), 3),
}
_ORIGINS = ("output", "side", "step")
_ADMISSIBLE = ("index", "witness", *_ORIGINS, "equilibrium")
_CERTIFICATE = (*_ORIGINS, "rows", "weights")


def fields_of(item: object) -> Fields:
    """They get the lowest version that has their keys, so that older releases can read them."""
    fields: Fields = {}
    if isinstance(item, Problem):
        fields |= _attributes(
            item, ("A", "C", "lower", "upper", "B", "D", "epsilon", "equilibrium")
        )
        if (w := item.disturbance) is not None:
            bounds = ("lower", "upper") if w.vertices is None else ("vertices",)
            fields["disturbance"] = _attributes(w, ("E", "F", *bounds))
    elif isinstance(item, Polyhedron):
        more = _ADMISSIBLE if isinstance(item, AdmissibleSet) else ()
        fields |= _attributes(item, ("dimension", "H", "h", *more))
        if isinstance(item, AdmissibleSet):
            if item._inputs:
                fields["inputs"] = item._inputs
            if (proof := item.certificate) is not None:
                fields["certificate"] = _attributes(proof, _CERTIFICATE)
        if isinstance(item, control_invariant.ControlInvariantSet):
            fields["exact"] = int(item.exact)
        if isinstance(item, InnerSet):
            fields |= _attributes(item, ("loss", "equilibrium", "inputs"))
            fields["full"] = _attributes(item.full, ("H", "h"))
    else:
        raise TypeError(f"a file holds a Problem or a Polyhedron, not a {type(item).__name__}")
    version = max(_SINCE.get(key, 1) for key in [*fields, *fields.get("disturbance", ())])
    return {"format_version": version} | fields


def _attributes(item: object, names: Sequence[str]) -> Fields:
    return {name: value for name in names if (value := getattr(item, name)) is not None}


def _checked(
    fields: object, needed: Sequence[str], optional: Sequence[str], group: str = "", note: str = ""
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
            raise InvalidProblemError(f"unknown key {group + key[:100]!r}; {hint}{note}")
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


def _top_level(fields: Fields, needed: Sequence[str], optional: Sequence[str]) -> Fields:
    """The checked fields of a whole file, without its version."""
    version = _number("format_version", fields.get("format_version", 1))
    if version not in range(1, VERSION + 1):
        raise InvalidProblemError(
            f"format_version is {version:g}, but this release reads 1 to {VERSION}; upgrade oinf"
        )
    rest = {key: value for key, value in fields.items() if key != "format_version"}
    note = " (if a later release wrote the file, upgrade oinf)" * (version > 1)
    return _checked(rest, needed, optional, note=note)


def problem_from(fields: Fields) -> Problem:
    if "H" in fields and "A" not in fields:
        raise InvalidProblemError("it has H and no A, so it holds a set; use oinf.load_set")
    optional = ("B", "D", "epsilon", "disturbance", "equilibrium")
    given = _top_level(fields, ("A", "C", "lower", "upper"), optional)
    if (epsilon := given.pop("epsilon", None)) is not None:
        given["epsilon"] = _number("epsilon", epsilon)
    if (group := given.pop("disturbance", None)) is not None:
        given["disturbance"] = _disturbance_from(group)
    return Problem(**given)


def _disturbance_from(group: object) -> Disturbance:
    """A box, the hull of some points, or ``H w <= h``, whichever the keys describe."""
    keys = group if isinstance(group, dict) else {}
    if "vertices" in keys:
        given = _checked(group, ("E", "vertices"), ("F",), "disturbance.")
        E = arrays.numbers("E", given["E"])
        p = E.shape[1] if E.ndim == 2 else 1
        points = arrays.matrix(
            "disturbance.vertices", given["vertices"], "vertices", p, MAX_VERTICES
        )
        return over_vertices(E, arrays.finite("disturbance.vertices", points), given.get("F"))
    if "H" in keys:
        given = _checked(group, ("E", "H", "h"), ("F",), "disturbance.")
        return Disturbance.from_set(given["E"], Polyhedron(given["H"], given["h"]), given.get("F"))
    return Disturbance(**_checked(group, ("E", "lower", "upper"), ("F",), "disturbance."))


def set_from(fields: Fields) -> Polyhedron:
    if "A" in fields and "C" in fields:
        raise InvalidProblemError("it has A and C, so it holds a problem; use oinf.load_problem")
    admissible = (*_ADMISSIBLE, "inputs", "certificate")
    given = _top_level(fields, ("H", "h"), ("dimension", "exact", *admissible, "loss", "full"))
    size = _whole("dimension", given["dimension"], 1) if "dimension" in given else None
    found = _polyhedron_from(given, size)
    if "loss" in given or "full" in given:
        return _inner_from(given, found)
    if not any(key in given for key in admissible):
        if given.get("exact") is None:
            return found
        if (exact := _number("exact", given["exact"])) not in (0, 1):
            raise InvalidProblemError(f"exact is {exact:g}, but must be 1 or 0")
        return control_invariant.assemble(found.H, found.h, bool(exact))

    optional = ("dimension", "witness", "equilibrium", "inputs", "certificate")
    _checked(given, ("H", "h", "index", *_ORIGINS), optional)
    witness, equilibrium = (
        _point(name, given.get(name), found.dimension) for name in optional[1:3]
    )
    origins = np.column_stack([_integers(name, given[name], len(found.h)) for name in _ORIGINS])
    inputs = _inputs(given, found.dimension)
    group = given.get("certificate")
    proof = None if group is None else _certificate_from(group, len(found.h))
    index = _whole("index", given["index"], 0)
    return assemble(found.H, found.h, index, witness, origins, proof, equilibrium, inputs)


def _polyhedron_from(given: Fields, size: int | None, group: str = "") -> Polyhedron:
    if given["H"] is None and given["h"] is None and size is not None and size <= MAX_DIMENSION:
        return Polyhedron(np.zeros((0, size)), np.zeros(0))
    found = Polyhedron(given["H"], given["h"])
    if size not in (None, found.dimension):
        raise InvalidProblemError(
            f"dimension is {size}, but {group}H has {found.dimension} columns"
        )
    return found


def _inner_from(given: Fields, found: Polyhedron) -> InnerSet:
    """The two inclusions are taken on trust, as the rows of any stored set are."""
    _checked(given, ("H", "h", "loss", "full"), ("dimension", "equilibrium", "inputs"))
    size = found.dimension
    full = _polyhedron_from(_checked(given["full"], ("H", "h"), (), "full."), size, "full.")
    loss = checked_loss(given["loss"])
    equilibrium = _point("equilibrium", given.get("equilibrium"), size)
    return assemble_inner(found._rows, loss, full._rows, equilibrium, _inputs(given, size))


def _inputs(given: Fields, size: int) -> int:
    inputs = 0 if given.get("inputs") is None else _whole("inputs", given["inputs"], 0)
    if inputs >= size:
        raise InvalidProblemError(f"inputs is {inputs}, but H has only {size} columns")
    return inputs


def _point(name: str, value: object, size: int) -> Floats | None:
    if value is None:
        return None
    return arrays.finite(name, arrays.vector(name, value, size, "coordinate"))


def _certificate_from(group: object, set_rows: int) -> Certificate:
    """It is checked to fit the set, but not to be a proof: that takes the problem."""
    given = _checked(group, _CERTIFICATE, (), "certificate.")
    step, rows, weights = (
        arrays.numbers(f"certificate.{name}", [] if given[name] is None else given[name])
        for name in ("step", "rows", "weights")
    )
    limits = step.size
    shape = limits, weights.size // max(limits, 1)
    if weights.size or rows.size:
        rows = arrays.matrix("certificate.rows", rows, *shape)
        weights = arrays.finite(
            "certificate.weights", arrays.matrix("certificate.weights", weights, *shape)
        )
    # A set with no rows still has zero weights, as padding.
    if not np.isin(rows, np.arange(max(set_rows, 1))).all():
        raise InvalidProblemError(f"certificate.rows must be rows of H, from 0 to {set_rows - 1}")
    output, side, steps = (
        _integers(f"certificate.{name}", given[name], limits, "limit") for name in _ORIGINS
    )
    return Certificate(output, side, steps, rows.reshape(shape), weights.reshape(shape))


def _whole(name: str, value: object, least: int) -> int:
    return arrays.count(name, _number(name, value), least)


def _integers(name: str, value: object, rows: int, each: str = "row of H") -> NDArray[Any]:
    array = arrays.vector(name, [] if value is None else value, rows, each)
    if not ((np.abs(array) < 2**31) & (array == np.floor(array))).all():
        raise InvalidProblemError(f"{name} must be whole numbers")
    return array
