"""One thread's connection to the daemon. http.client alone takes longer than a small solve."""

import errno
import json
import os
import selectors
import socket
import sys
import weakref
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from ._encode import Pieces
from ._result import KmdError

if TYPE_CHECKING:
    from ._handover import SharedFile

HAS_UNIX_SOCKETS = sys.platform != "win32" and hasattr(socket, "AF_UNIX")
_URL_FORM = "http://[TOKEN@]HOST:PORT"
_JOINED_BYTES = 1 << 14
_NO_SIGPIPE = getattr(socket, "MSG_NOSIGNAL", 0)


def from_system(error: OSError) -> bool:
    """Whether a call of ours failed, and the error is not one that a signal handler raised."""
    return error.errno not in (None, errno.ETIMEDOUT, errno.ETIME, errno.EINTR)


class ConnectionLost(Exception):
    """The daemon closed the connection without an answer."""

    def __init__(self, may_have_arrived: bool) -> None:
        super().__init__(may_have_arrived)
        self.may_have_arrived = may_have_arrived


def _endpoint(address: str) -> tuple[socket.AddressFamily, str | tuple[str, int], str]:
    """The family, the place to connect to and the token of a socket's path or a URL."""
    if not address.startswith("http://"):
        if sys.platform != "win32" and HAS_UNIX_SOCKETS:
            return socket.AF_UNIX, address, ""
        advice = f"start kmd serve with --listen, and give its address as {_URL_FORM}"
        raise KmdError("no_daemon", f"this Python cannot open the Unix socket {address}; {advice}")
    token, _, place = address.removeprefix("http://").rpartition("@")
    try:
        url = urlsplit("//" + place)
        if url.hostname and url.port and url.path in ("", "/") and token.isprintable():
            family = socket.AF_INET6 if ":" in url.hostname else socket.AF_INET
            return family, (url.hostname, url.port), token
    except ValueError:
        pass
    raise KmdError("no_daemon", f"the daemon's address {place} is not of the form {_URL_FORM}")


class Connection:
    """Sends one request at a time, over a Unix socket or TCP."""

    def __init__(self, address: str) -> None:
        family, place, token = _endpoint(address)
        self.owner, self.address = os.getpid(), address
        self._is_tcp = not isinstance(place, str)
        self._credentials = f"Authorization: Bearer {token}\r\n" if token else ""
        self.shared: SharedFile | None = None
        self.may_share = hasattr(os, "posix_fallocate") and not self._is_tcp
        self._socket = socket.socket(family)
        self.close = weakref.finalize(self, self._socket.close)
        self._socket.settimeout(None)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 22)
        if self._is_tcp:
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if not _NO_SIGPIPE and sys.platform != "win32":
            self._socket.setsockopt(socket.SOL_SOCKET, getattr(socket, "SO_NOSIGPIPE", 0x1022), 1)
        self._socket.connect(place)

    def request(self, method: str, target: str, kind: str, body: Pieces) -> bytearray:
        """Returns the reply's body, or raises the daemon's refusal."""
        size = sum(map(len, body))
        head = (
            f"{method} {target} HTTP/1.1\r\nHost: kmd\r\nAccept: application/octet-stream\r\n"
            f"{self._credentials}Content-Type: application/{kind}\r\nContent-Length: {size}\r\n\r\n"
        ).encode()
        try:
            if self._is_tcp and self._was_closed():
                raise ConnectionLost(may_have_arrived=False)
            status, reply = self._receive(self._send([head, *body], len(head) + size))
        except BaseException:
            # After Ctrl-C the reply would be taken for the next one's. This also stops the solve.
            self.close()
            raise
        if status not in (b"200", b"422"):
            raise KmdError(**json.loads(reply)["error"])
        return reply

    def _was_closed(self) -> bool:
        """TCP takes a request for a daemon that has gone, so it is asked first."""
        with selectors.DefaultSelector() as selector:
            selector.register(self._socket, selectors.EVENT_READ)
            return bool(selector.select(0))

    def _send(self, pieces: Pieces, size: int) -> bool:
        """Reports whether all was sent. A daemon that refuses a body may close first."""
        try:
            if size <= _JOINED_BYTES:
                self._socket.sendall(b"".join(pieces), _NO_SIGPIPE)
                return True
            sent = 0
            if sys.platform != "win32":
                sent = self._socket.sendmsg(pieces, [], _NO_SIGPIPE)
            for piece in pieces:
                if sent < len(piece):
                    self._socket.sendall(memoryview(piece)[sent:], _NO_SIGPIPE)
                sent = max(0, sent - len(piece))
        except ConnectionError:
            return False
        return True

    def _read(self, most: int, sent: bool) -> bytes:
        try:
            data = self._socket.recv(most)
        except ConnectionError:
            # A Unix socket is reset only when its other end closes with some of the request unread.
            raise ConnectionLost(may_have_arrived=sent and self._is_tcp) from None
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
