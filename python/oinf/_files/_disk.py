"""Bytes to and from the disk."""

from __future__ import annotations

import errno
import os
import stat
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

from .._base.errors import InvalidProblemError

PathLike: TypeAlias = str | os.PathLike[str]

# A file's contents by key. A value is a number, an array, None or another such group.
Fields: TypeAlias = dict[str, Any]

MAX_BYTES = 1 << 30
_WRITE_BITS = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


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
    """Writes the whole file or leaves the old one. A file keeps its owner, rights and links."""
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise InvalidProblemError(f"{path}: it is not a regular file")
    draft = target.with_name(f".oinf-{os.urandom(8).hex()}.tmp")
    try:
        require_writable(target)
        with draft.open("xb") as file:
            can_replace = not target.exists() or _inherit(target, draft)
            _write(file, data)
        if can_replace:
            draft.replace(target)
        else:
            draft.unlink()  # It has shown that there is room.
            _overwrite(target, data)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def require_writable(path: PathLike) -> None:
    """Refuses a read-only file, which a rename would replace, and the superuser could write."""
    with suppress(FileNotFoundError):
        if not os.stat(path).st_mode & _WRITE_BITS or not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, "The file is read-only", os.fspath(path))


def _inherit(target: Path, draft: Path) -> bool:
    """Gives the draft the target's owner and rights. False if it cannot take the target's place."""
    old, new = target.stat(), draft.stat()
    try:
        draft.chmod(stat.S_IMODE(old.st_mode))
        if hasattr(os, "listxattr"):  # Linux keeps access control lists there.
            _copy_attributes(target, draft)
        if hasattr(os, "chown") and (old.st_uid, old.st_gid) != (new.st_uid, new.st_gid):
            os.chown(draft, old.st_uid, old.st_gid)
    except OSError:
        return False
    return old.st_nlink <= 1


def _copy_attributes(target: Path, draft: Path) -> None:
    try:
        names = os.listxattr(target)
    except OSError:  # This file system has none.
        return
    for name in names:
        os.setxattr(draft, name, os.getxattr(target, name))


def _write(file: BinaryIO, data: bytes) -> None:
    file.write(data)
    file.truncate()
    file.flush()
    os.fsync(file.fileno())


def _overwrite(target: Path, data: bytes) -> None:
    old = target.read_bytes()
    try:
        with target.open("r+b") as file:
            _write(file, data)
    except BaseException:
        with target.open("r+b") as file:
            _write(file, old)
        raise
