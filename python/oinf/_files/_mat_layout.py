"""Checks the tags of a MATLAB file before SciPy reads it, since a wrong one can crash that reader.

The layout is that of MathWorks' "MAT-File Format", level 5.
"""

from __future__ import annotations

import math
import struct
import zlib
from collections.abc import Iterator

from .._base.errors import InvalidProblemError
from ._disk import MAX_BYTES, require_small

_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _SPARSE, _OBJECTS = 1, 2, 5, {3, 16, 17}
_COMPLEX = 0x800
_MAX_DEPTH = 8


def check_layout(data: bytes) -> bool:
    """Whether the file is well formed. It raises for a MATLAB object, or for too much data."""
    order = {b"IM": "<", b"MI": ">"}.get(data[126:128])
    if order is None or 0 in data[:4]:
        return False
    total = 0
    try:
        for kind, body in _elements(memoryview(data)[128:], order):
            parts = [(kind, body)]
            if kind == _COMPRESSED:
                inflated = zlib.decompressobj().decompress(body, MAX_BYTES + 1)
                total += len(inflated)
                require_small(total)
                parts = list(_elements(memoryview(inflated), order))
            if len(parts) != 1 or not _is_matrix(*parts[0], order, 0):
                return False
    except (struct.error, zlib.error, IndexError, ZeroDivisionError):
        return False
    return True


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        start, step = at + 8, 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if kind >> 16:  # Up to four bytes share their tag's second word.
            kind, size, start, step = kind & 0xFFFF, kind >> 16, at + 4, 8
        if start + size > min(len(data), at + step):
            raise struct.error
        yield kind, data[start : start + size]
        at += step


def _is_matrix(kind: int, body: memoryview, order: str, depth: int) -> bool:
    if kind != _MATRIX or depth > _MAX_DEPTH:
        return False
    if not body:
        return True
    parts = list(_elements(body, order))
    flags, _ = struct.unpack(f"{order}II", parts[0][1])
    group = flags & 0xFF
    if group in _OBJECTS:
        raise InvalidProblemError(
            "it holds a MATLAB object, such as an ss model, which only MATLAB can read; save plain "
            "matrices, as in [A, B, C, D] = ssdata(sys); save('plant.mat', 'A', 'B', ..., '-v7')"
        )
    shape = [size for (size,) in struct.iter_unpack(f"{order}I", parts[1][1])]
    plain, children = 3 + (3 if group == _SPARSE else 1) + bool(flags & _COMPLEX), 0
    if group == _CELL:
        plain, children = 3, math.prod(shape)
    elif group == _STRUCT:
        (name_length,) = struct.unpack(f"{order}I", parts[3][1])
        plain, children = 5, math.prod(shape) * (len(parts[4][1]) // name_length)
    return (
        len(shape) > 1
        and math.prod(shape) <= MAX_BYTES
        and len(parts) == plain + children
        and all(part[0] in _PLAIN_TYPES for part in parts[:plain])
        and all(_is_matrix(*part, order, depth + 1) for part in parts[plain:])
    )
