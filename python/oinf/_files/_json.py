"""Strict JSON out, with null for no limit; any Unicode encoding in."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from .._base.errors import InvalidProblemError
from ._disk import Fields


def _text(value: Any, indent: str) -> str:
    """One key, or one row of a matrix, on each line."""
    inner = f"\n{indent}  "
    if isinstance(value, dict):
        items = (
            f"{json.dumps(key)}: {_text(entry, indent + '  ')}" for key, entry in value.items()
        )
        return f"{{{inner}{f',{inner}'.join(items)}\n{indent}}}"
    if np.ndim(value) == 2 and len(value):
        return f"[{inner}{f',{inner}'.join(_text(row, '') for row in value)}\n{indent}]"
    return json.dumps(np.where(np.isinf(value), np.array(None), value).tolist(), allow_nan=False)


def encode(fields: Fields) -> bytes:
    return f"{_text(fields, '')}\n".encode()


def _group(pairs: list[tuple[str, Any]]) -> Fields:
    fields: Fields = {}
    for key, value in pairs:
        if key in fields:
            raise InvalidProblemError(f"the key {key[:100]!r} appears twice")
        if _has_boolean(value):
            raise InvalidProblemError(f"{key[:100]!r} holds true or false; write a number or null")
        fields[key] = value
    return fields


def _has_boolean(value: object) -> bool:
    return any(map(_has_boolean, value)) if isinstance(value, list) else isinstance(value, bool)


def decode(data: bytes) -> Fields:
    try:
        fields = json.loads(data, object_pairs_hook=_group)  # It detects the encoding and any mark.
    except InvalidProblemError:
        raise
    except (ValueError, RecursionError) as error:
        raise InvalidProblemError(f"it is not valid JSON: {error}") from None
    if not isinstance(fields, dict):
        raise InvalidProblemError('it must hold one object, such as {"A": ..., "C": ...}')
    return fields
