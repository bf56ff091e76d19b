"""Picks the keys of a problem or a set out of a file that holds other variables too."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._base import arrays
from .._base.errors import InvalidProblemError
from ._disk import Fields

_VERSION = "format_version"
_MAX_LISTED = 30


@dataclass(frozen=True)
class Keys:
    needed: tuple[str, ...]
    optional: tuple[str, ...] = ()
    inner: tuple[str, ...] = ()  # Keys of a group, which may each have a variable of their own.

    @property
    def outer(self) -> tuple[str, ...]:
        return self.needed + self.optional


PROBLEM = Keys(
    ("A", "C", "lower", "upper"),
    ("B", "D", "epsilon", "disturbance", "equilibrium"),
    tuple(f"disturbance.{key}" for key in ("E", "F", "lower", "upper", "vertices", "H", "h")),
)
SET = Keys(("H", "h"))


def checked_names(variables: object, keys: Keys) -> dict[str, str | None]:
    if not isinstance(variables, Mapping):
        raise TypeError(
            f"variables must be a mapping such as {_example(keys)}, not {type(variables).__name__}"
        )
    for key, name in variables.items():
        if key not in keys.outer + keys.inner:
            raise InvalidProblemError(
                f"variables has the key {key!r}, but it maps each of "
                f"{', '.join(keys.outer + keys.inner)} to the name of a variable"
            )
        if not isinstance(name, str) and (name is not None or key in keys.needed):
            raise InvalidProblemError(f"variables[{key!r}] must be the name of a variable")
    return dict(variables)


def pick(contents: Mapping[str, Any], keys: Keys, names: Mapping[str, str | None]) -> Fields:
    """Each key from the variable that is named for it, or else from that of its own name."""
    inside = inside_lone_struct(contents)
    taken = {name.removeprefix("-") for name in names.values() if name is not None}
    if "B" in names and names["B"] is None:
        taken.add("D")  # It means nothing without B.
    fields = {
        key: read_whole(inside[key])
        for key in (_VERSION, *keys.outer)
        if key in inside and key not in names and (key not in taken or key in keys.needed)
    }
    for key in keys.needed:
        if key not in fields and key not in names:
            raise InvalidProblemError(
                f"it has no variable {key!r}, only {_listed(inside)}; say which of them is {key}, "
                f"as in variables={{{key!r}: 'name'}} or the command's --variable {key}=name"
            )
    for key in sorted(names):  # A group comes before its keys.
        group, _, last = key.rpartition(".")
        if group and not isinstance(fields.get(group), dict):
            if names[key] is None:
                continue
            fields[group] = {}
        target = fields[group] if group else fields
        if (name := names[key]) is None:
            target.pop(last, None)
            continue
        path = name.removeprefix("-")
        value = read_whole(_find(contents if path.split(".")[0] in contents else inside, path))
        target[last] = value if path == name else -arrays.numbers(path, value).astype(float)
    return fields


def _find(contents: Mapping[str, Any], path: str) -> Any:
    value: Any = contents
    owner, parts = "it", path.split(".")
    for at, part in enumerate(parts):
        if not isinstance(value, Mapping):
            raise InvalidProblemError(f"{owner} is not a struct, so there is no {path!r}")
        if part not in value:
            raise InvalidProblemError(f"{owner} has no variable {part!r}, only {_listed(value)}")
        value, owner = value[part], ".".join(parts[: at + 1])
    return value


def read_whole(value: Any) -> Any:
    if isinstance(value, Mapping) and not isinstance(value, dict):
        return {key: read_whole(entry) for key, entry in value.items()}
    return value


def inside_lone_struct(contents: Mapping[str, Any]) -> Mapping[str, Any]:
    first = next(iter(contents.values())) if len(contents) == 1 else None
    return first if isinstance(first, Mapping) else contents


def hint_for(contents: Mapping[str, Any], keys: Keys) -> str:
    """What to add to a refusal, if the file looks like a workspace."""
    if _VERSION in contents or all(name in keys.outer for name in contents):
        return ""
    flags = " (for the command, --workspace or --variable A=name)" if keys is PROBLEM else ""
    return (
        ". To read a workspace and pass over its other variables, use workspace=True, or say which "
        f"variable is which with variables={_example(keys)}{flags}"
    )


def _example(keys: Keys) -> str:
    return f"{{{keys.needed[0]!r}: 'name'}}"


def _listed(contents: Mapping[str, Any]) -> str:
    names = [name[:100] for name in contents]
    more = f" and {len(names) - _MAX_LISTED} more" if len(names) > _MAX_LISTED else ""
    return ", ".join(names[:_MAX_LISTED]) + more or "nothing"
