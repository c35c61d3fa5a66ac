"""Handing large arrays to a daemon through shared memory, where the system has file locks."""

import contextlib
import fcntl
import mmap
import os
import weakref
from pathlib import Path

from ._encode import Pieces

# The daemon removes a file of this name when no one holds its lock.
_HANDOVER = "kmd-handover-"


class SharedFile:
    """A file under the daemon's data folder, through which large arrays are handed over."""

    def __init__(self, folder: str, socket_path: str) -> None:
        _remove_leftovers(folder)
        self.name = _HANDOVER + os.urandom(16).hex()
        path = os.path.join(folder, self.name)
        # It takes its name only once it is locked, or it could be swept as a leftover.
        self._fd = os.open(path + ".new", os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o600)
        fcntl.flock(self._fd, fcntl.LOCK_EX)
        os.rename(path + ".new", path)
        self._memory: mmap.mmap | None = None
        self.close = weakref.finalize(self, _remove, self._fd, path, os.getpid())
        # Whoever may use the socket may read the file; the daemon's own user is one of them.
        access = os.stat(socket_path)
        with contextlib.suppress(PermissionError):
            os.fchown(self._fd, -1, access.st_gid)
        shared = 0o044 if os.fstat(self._fd).st_gid == access.st_gid else 0o004
        os.fchmod(self._fd, 0o600 | access.st_mode & shared)

    def fill(self, pieces: Pieces, size: int) -> None:
        """Makes the pieces the file's content."""
        if self._memory is None or len(self._memory) != size:
            self._memory = None
            os.ftruncate(self._fd, size)
            # Writing through the mapping to a full disk would be a signal, not an exception.
            os.posix_fallocate(self._fd, 0, size)
            self._memory = mmap.mmap(self._fd, size)
        self._memory.seek(0)
        for piece in pieces:
            self._memory.write(piece)


def _remove_leftovers(folder: str) -> None:
    for path in Path(folder).glob(_HANDOVER + "[0-9a-f]" * 32):
        with (
            contextlib.suppress(BlockingIOError, PermissionError, FileNotFoundError),
            open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as file,
        ):
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            path.unlink()


def _remove(fd: int, path: str, owner: int) -> None:
    os.close(fd)
    if os.getpid() == owner:
        with contextlib.suppress(OSError):
            os.unlink(path)
