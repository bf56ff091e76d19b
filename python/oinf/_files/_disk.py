"""Bytes to and from the disk."""

from __future__ import annotations

import os
import shutil
import stat
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

from .._base.errors import InvalidProblemError

PathLike: TypeAlias = str | os.PathLike[str]

# A file's contents by key. A value is a number, an array, None or another such group.
Fields: TypeAlias = dict[str, Any]

MAX_BYTES = 1 << 30


def require_small(size: int) -> None:
    if size > MAX_BYTES:
        raise InvalidProblemError(f"it holds more than the {MAX_BYTES >> 30} GiB allowed")


def read_bytes(path: PathLike) -> bytes:
    status = os.stat(path)
    if not stat.S_ISREG(status.st_mode):
        raise InvalidProblemError("it is not a regular file")
    if not status.st_size:
        raise InvalidProblemError("it is empty")
    require_small(status.st_size)
    return Path(path).read_bytes()


def write_atomically(path: PathLike, data: bytes) -> None:
    target = Path(os.path.realpath(path))  # A link stays a link.
    if target.exists() and not target.is_file():
        raise InvalidProblemError(f"{path}: it is not a regular file")
    draft = target.with_name(f".oinf-{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with suppress(OSError):
            draft.unlink()
