"""Splits a MATLAB file into its variables, and checks their tags before SciPy reads any.

A wrong tag can crash that reader, and a workspace holds much that it cannot read at all. The layout
is that of MathWorks' "MAT-File Format", level 5.
"""

from __future__ import annotations

import math
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ._disk import MAX_BYTES, require_small

_HEADER_BYTES = 128
_TEXT, _MATRIX, _COMPRESSED = 1, 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_COMPLEX = 0x800
_CELL, _STRUCT, _SPARSE, _DOUBLE, _OPAQUE = 1, 2, 5, 6, 17
_OBJECTS = {3, 16, _OPAQUE}

# What a damaged file makes this module raise.
DAMAGE = (struct.error, zlib.error, IndexError, ZeroDivisionError)


@dataclass(frozen=True)
class Array:
    """A variable, or a field of a struct, that has not been read yet."""

    body: memoryview
    order: str

    @property
    def name(self) -> str:
        return _text(self._parts[1 if self._class == _OPAQUE else 2][1])

    @property
    def size(self) -> int:
        if not self.body:
            return 0
        shape = [size for (size,) in struct.iter_unpack(f"{self.order}I", self._parts[1][1])]
        _require(len(shape) > 1 and max(*shape, math.prod(shape)) <= MAX_BYTES)
        return int(math.prod(shape))

    @property
    def is_object(self) -> bool:
        return self._class in _OBJECTS

    @property
    def is_cell(self) -> bool:
        return self._class == _CELL

    @property
    def is_struct(self) -> bool:
        return self._class == _STRUCT

    def fields(self) -> list[tuple[str, Array]]:
        """Of a single struct."""
        parts = self._parts
        (length,) = struct.unpack(f"{self.order}I", parts[3][1])
        names, values = parts[4][1], parts[5:]
        _require(len(values) == len(names) // length and all(v[0] == _MATRIX for v in values))
        return [
            (_text(names[at * length : (at + 1) * length]), Array(body, self.order))
            for at, (_, body) in enumerate(values)
        ]

    def as_file(self) -> bytes:
        """A well-formed file whose one variable, x, is this array of numbers or characters."""
        parts = list(self._parts)
        count = 3 + (3 if self._class == _SPARSE else 1) + bool(self._flags & _COMPLEX)
        _require(len(parts) == count and all(kind in _PLAIN_TYPES for kind, _ in parts))
        parts[2] = (_TEXT, memoryview(b"x"))
        body = b"".join(self._tagged(kind, bytes(part)) for kind, part in parts)
        version = struct.pack(f"{self.order}HH", 0x100, 0x4D49)
        return b"MATLAB 5.0".ljust(_HEADER_BYTES - 4) + version + self._tagged(_MATRIX, body)

    @property
    def _flags(self) -> int:
        return int(struct.unpack(f"{self.order}II", self._parts[0][1])[0])

    @property
    def _class(self) -> int:
        return self._flags & 0xFF if self.body else _DOUBLE

    @cached_property
    def _parts(self) -> list[tuple[int, memoryview]]:
        return list(_elements(self.body, self.order))

    def _tagged(self, kind: int, data: bytes) -> bytes:
        return struct.pack(f"{self.order}II", kind, len(data)) + data + bytes(-len(data) % 8)


def is_level_5(data: bytes) -> bool:
    return data[_HEADER_BYTES - 2 : _HEADER_BYTES] in (b"IM", b"MI") and 0 not in data[:4]


def variables_in(data: bytes) -> Iterator[tuple[str, Array]]:
    order = "<" if data[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    total = 0
    for kind, body in _elements(memoryview(data)[_HEADER_BYTES:], order):
        parts = [(kind, body)]
        if kind == _COMPRESSED:
            inflated = zlib.decompressobj().decompress(body, MAX_BYTES + 1 - total)
            total += len(inflated)
            require_small(total)
            parts = list(_elements(memoryview(inflated), order))
        _require(len(parts) == 1 and parts[0][0] == _MATRIX)
        array = Array(parts[0][1], order)
        # MATLAB keeps the insides of objects in a variable with no name.
        if array.name and not array.name.startswith("__"):
            yield array.name, array


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        start, step = at + 8, 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if kind >> 16:  # Up to four bytes share their tag's second word.
            kind, size, start, step = kind & 0xFFFF, kind >> 16, at + 4, 8
        _require(start + size <= min(len(data), at + step))
        yield kind, data[start : start + size]
        at += step


def _text(data: memoryview) -> str:
    return bytes(data).partition(b"\0")[0].decode("latin-1")


def _require(condition: bool) -> None:
    if not condition:
        raise struct.error("a tag is wrong")
