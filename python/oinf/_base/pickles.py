"""All that is needed to load the pickles of version 0.1.0."""

from __future__ import annotations

import sys
from types import ModuleType
from typing import Any

# The modules that those pickles name, and the one class that each of them stands for.
_MODULES = {
    "oinf._governor": "GovernorStep",
    "oinf._lyapunov": "LyapunovBound",
    "oinf._power_series": "PowerSeriesBound",
    "oinf._verify": "Verification",
}

# The entries of a set's tuple `_parts`.
_PARTS = ("_H", "_h", "_index", "_witness", "_origins")

# What an admissible set has gained since.
_ADDED: dict[str, Any] = {"_certificate": None, "_equilibrium": b"", "_inputs": 0, "_rung": 0}


def register_modules(public: dict[str, Any]) -> None:
    """Makes the old module names importable, and old batches whole. `public` is oinf's names."""
    for module, name in _MODULES.items():
        sys.modules[module] = ModuleType(module)
        setattr(sys.modules[module], name, public[name])
    public["batch"].Problems.__setstate__ = _restore_batch


def _restore_batch(problems: object, state: dict[str, Any]) -> None:
    stacks = state["_stacks"]
    vars(problems).update(state, _stacks=stacks | {"equilibrium": stacks.get("equilibrium")})


def current_fields(state: tuple[dict[str, Any] | None, dict[str, Any]]) -> dict[str, Any]:
    """The attributes in the pickled state of a set, under today's names."""
    fields = {**(state[0] or {}), **state[1]}
    parts = dict(zip(_PARTS, fields.pop("_parts", ()), strict=False))
    return (_ADDED if "_index" in parts else {}) | parts | fields
