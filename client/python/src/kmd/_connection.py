"""One thread's connection to the daemon. http.client alone takes longer than a small solve."""

import contextlib
import errno
import fcntl
import json
import mmap
import os
import socket
import weakref
from pathlib import Path

from ._encode import Pieces
from ._result import KmdError

_JOINED_BYTES = 1 << 14
_NO_SIGPIPE = getattr(socket, "MSG_NOSIGNAL", 0)
# The daemon removes a file of this name when no one holds its lock.
_HANDOVER = "kmd-handover-"


def from_system(error: OSError) -> bool:
    """Whether a call of ours failed, and the error is not one that a signal handler raised."""
    return error.errno not in (None, errno.ETIMEDOUT, errno.ETIME, errno.EINTR)


class ConnectionLost(Exception):
    """The daemon closed the connection without an answer."""

    def __init__(self, may_have_arrived: bool) -> None:
        super().__init__(may_have_arrived)
        self.may_have_arrived = may_have_arrived

    def for_caller(self) -> KmdError:
        """The error that the caller sees."""
        return KmdError("no_daemon", "the daemon went away before it answered")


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


class Connection:
    """Sends one request at a time over a Unix socket."""

    def __init__(self, path: str) -> None:
        self.owner, self.path = os.getpid(), path
        self.shared: SharedFile | None = None
        self.may_share = hasattr(os, "posix_fallocate")
        self._socket = socket.socket(socket.AF_UNIX)
        self.close = weakref.finalize(self, self._socket.close)
        self._socket.settimeout(None)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 22)
        if not _NO_SIGPIPE:
            self._socket.setsockopt(socket.SOL_SOCKET, getattr(socket, "SO_NOSIGPIPE", 0x1022), 1)
        self._socket.connect(path)

    def request(self, method: str, target: str, kind: str, body: Pieces) -> bytearray:
        """Returns the reply's body, or raises the daemon's refusal."""
        size = sum(map(len, body))
        head = (
            f"{method} {target} HTTP/1.1\r\nHost: kmd\r\nAccept: application/octet-stream\r\n"
            f"Content-Type: application/{kind}\r\nContent-Length: {size}\r\n\r\n"
        ).encode()
        try:
            status, reply = self._receive(self._send([head, *body], len(head) + size))
        except BaseException:
            # After Ctrl-C the reply would be taken for the next one's. This also stops the solve.
            self.close()
            raise
        if status not in (b"200", b"422"):
            raise KmdError(**json.loads(reply)["error"])
        return reply

    def _send(self, pieces: Pieces, size: int) -> bool:
        """Reports whether all was sent. A daemon that refuses a body may close first."""
        try:
            if size <= _JOINED_BYTES:
                self._socket.sendall(b"".join(pieces), _NO_SIGPIPE)
                return True
            sent = self._socket.sendmsg(pieces, [], _NO_SIGPIPE)
            for piece in pieces:
                if sent < len(piece):
                    self._socket.sendall(memoryview(piece)[sent:], _NO_SIGPIPE)
                sent = max(0, sent - len(piece))
        except (BrokenPipeError, ConnectionResetError):
            return False
        return True

    def _read(self, most: int, sent: bool) -> bytes:
        try:
            data = self._socket.recv(most)
        except ConnectionResetError:
            # A Unix socket is reset when its other end is closed with some of the request unread.
            raise ConnectionLost(may_have_arrived=False) from None
        if not data:
            raise ConnectionLost(may_have_arrived=sent)
        return data

    def _receive(self, sent: bool) -> tuple[bytes, bytearray]:
        data = b""
        while (end := data.find(b"\r\n\r\n")) < 0:
            data += self._read(1 << 16, sent)
        start = data.index(b"Content-Length: ", 0, end) + 16
        length = int(data[start : data.index(b"\r", start)])
        body = bytearray(data[end + 4 :])
        while len(body) < length:
            body += self._read(min(length - len(body), 1 << 22), sent)
        if data.find(b"Connection: close", 0, end) >= 0:
            self.close()
        return data[9:12], body
