"""NumPy archives, with keys such as "disturbance.E" for a group, and never a pickle."""

from __future__ import annotations

import io

import numpy as np

from .._base.errors import InvalidProblemError
from ._disk import Fields, require_small

_GROUPS = ("disturbance", "certificate", "full")


def encode(fields: Fields) -> bytes:
    flat = {key: value for key, value in fields.items() if key not in _GROUPS}
    for group in _GROUPS:
        flat |= {f"{group}.{key}": value for key, value in fields.get(group, {}).items()}
    out = io.BytesIO()
    np.savez(out, **flat)
    return out.getvalue()


def _arrays_in(data: bytes) -> Fields:
    from zipfile import ZipFile

    arrays: Fields = {}
    with ZipFile(io.BytesIO(data)) as archive:
        require_small(sum(member.file_size for member in archive.infolist()))
        for member in archive.infolist():
            key = member.filename.removesuffix(".npy")
            if key in arrays:
                raise InvalidProblemError(f"the key {key!r} appears twice")
            stream = io.BytesIO(archive.read(member))  # Read whole, so that its checksum is tested.
            if b"'|O'" in stream.getvalue()[:64]:
                raise InvalidProblemError(
                    f"{key!r} is a pickled object, which is never loaded; "
                    "save arrays of numbers, with inf for no limit"
                )
            arrays[key] = np.lib.format.read_array(stream, allow_pickle=False)
    return arrays


def decode(data: bytes) -> Fields:
    try:
        arrays = _arrays_in(data)
    except InvalidProblemError:
        raise
    except Exception as error:  # A damaged archive raises almost anything.
        raise InvalidProblemError(f"it is not a readable .npz archive: {error}") from None
    for name in _GROUPS:
        keys = [key for key in arrays if key.startswith(f"{name}.")]
        if keys:
            arrays.setdefault(name, {key.partition(".")[2]: arrays.pop(key) for key in keys})
    return arrays
