"""One thread's connection to the daemon. http.client alone takes longer than a small solve."""

import contextlib
import json
import mmap
import os
import socket
import tempfile
import weakref

from ._encode import Pieces
from ._result import KmdError

_JOINED_BYTES = 1 << 14


class SharedFile:
    """A file under the daemon's data folder, through which large arrays are handed over."""

    def __init__(self, folder: str) -> None:
        self._fd, path = tempfile.mkstemp(prefix="kmd-", dir=folder)
        self.name = os.path.basename(path)
        self._memory: mmap.mmap | None = None
        self.close = weakref.finalize(self, _remove, self._fd, path, os.getpid())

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


def _remove(fd: int, path: str, owner: int) -> None:
    os.close(fd)
    if os.getpid() == owner:
        with contextlib.suppress(OSError):
            os.unlink(path)


class Connection:
    """Sends one request at a time over a Unix socket."""

    def __init__(self, path: str) -> None:
        self.owner = os.getpid()
        self.shared: SharedFile | None = None
        self.may_share = hasattr(os, "posix_fallocate")
        self._socket = socket.socket(socket.AF_UNIX)
        self.close = weakref.finalize(self, self._socket.close)
        self._socket.settimeout(None)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 22)
        self._socket.connect(path)

    def request(self, method: str, target: str, kind: str, body: Pieces) -> bytearray:
        """Returns the reply's body, or raises the daemon's refusal."""
        size = sum(map(len, body))
        head = (
            f"{method} {target} HTTP/1.1\r\nHost: kmd\r\nAccept: application/octet-stream\r\n"
            f"Content-Type: application/{kind}\r\nContent-Length: {size}\r\n\r\n"
        ).encode()
        try:
            self._send([head, *body], len(head) + size)
            status, reply = self._receive()
        except BaseException:
            # After Ctrl-C the reply would be taken for the next one's. This also stops the solve.
            self.close()
            raise
        if status not in (b"200", b"422"):
            raise KmdError(**json.loads(reply)["error"])
        return reply

    def close_if_stale(self) -> None:
        """Closes the connection if the daemon has; an idle one has nothing to read."""
        with contextlib.suppress(BlockingIOError):
            with contextlib.suppress(ConnectionError):
                self._socket.recv(1, socket.MSG_DONTWAIT)
            self.close()

    def _send(self, pieces: Pieces, size: int) -> None:
        # A daemon that refuses a body may close first, and has then said why.
        with contextlib.suppress(BrokenPipeError):
            if size <= _JOINED_BYTES:
                self._socket.sendall(b"".join(pieces))
                return
            sent = self._socket.sendmsg(pieces)
            for piece in pieces:
                if sent < len(piece):
                    self._socket.sendall(memoryview(piece)[sent:])
                sent = max(0, sent - len(piece))

    def _receive(self) -> tuple[bytes, bytearray]:
        data = b""
        while (end := data.find(b"\r\n\r\n")) < 0:
            if not (more := self._socket.recv(1 << 16)):
                raise ConnectionResetError("the daemon closed the connection")
            data += more
        start = data.index(b"Content-Length: ", 0, end) + 16
        length = int(data[start : data.index(b"\r", start)])
        body = bytearray(data[end + 4 :])
        while len(body) < length:
            if not (more := self._socket.recv(min(length - len(body), 1 << 22))):
                raise ConnectionResetError("the daemon closed the connection")
            body += more
        if data.find(b"Connection: close", 0, end) >= 0:
            self.close()
        return data[9:12], body
