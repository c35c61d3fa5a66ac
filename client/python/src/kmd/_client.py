"""Solving through the daemon: single problems, batches and live problems."""

import json
import os
import re
import threading
import time
from collections.abc import Iterable
from typing import Any

import numpy as np

from . import _edits, _encode, _inputs, _options
from ._connection import Connection, ConnectionLost, from_system
from ._daemon import private_socket
from ._limits import with_memory_limits
from ._live import Live
from ._points import Points
from ._result import KmdError, Result, name_each, read_batch

# Past this size shared memory beats the socket, and past the next it is not kept for reuse.
_SHARED_BYTES, _KEPT_BYTES = 1 << 21, 1 << 28
_QUERY_BYTES = 1 << 15
_TRIES = 6


class Client:
    """A daemon's client, with a connection for each thread.

    The socket is a path, or http://[TOKEN@]HOST:PORT. Without one it uses KMD_SOCKET, or else a
    private daemon that ends with this process.
    Its methods are the module's functions of the same names.
    """

    def __init__(self, socket: str | os.PathLike[str] | None = None) -> None:
        self._socket = socket
        self._local = threading.local()

    def solve(self, costs: Any, **options: Any) -> Result:
        """Solves one problem. Infeasibility is the result's status, not an exception."""
        return self._post("/v1/solve", costs, options)._named_as(costs)

    def match(self, allowed: Any, **options: Any) -> Result:
        """Finds as many pairs as can be made, whatever they cost. 0 is a pair; False is not."""
        options = _options.plain(options, allowed)
        return self._post("/v1/match", _inputs.allowed_pairs(allowed), options)._named_as(allowed)

    def live(self, costs: Any, **options: Any) -> Live:
        """Solves a problem, and keeps it in the daemon for edits."""
        first = self._post("/v1/problems", costs, options)
        return Live(self, first, bool(options.get("maximize")))

    def solve_batch(self, problems: Iterable[Any], **options: Any) -> list[Result | KmdError]:
        """Solves many small problems in one round trip. A 3-D array is the fastest form."""
        if isinstance(problems, np.ndarray):
            return self._post_batch(problems, options)
        problems = list(problems)
        return name_each(self._post_batch(problems, options), problems)

    def _post_batch(self, problems: Any, options: dict[str, Any]) -> list[Result | KmdError]:
        arrays = _options.arrays_of_each(options, problems)
        forbidden = _inputs.forbidden(options)
        options = _options.plain_but_arrays(options)
        if not (isinstance(problems, np.ndarray) or any(isinstance(c, Points) for c in problems)):
            problems = [
                c if _inputs.is_sparse(c) else _inputs.real_array(c, forbidden) for c in problems
            ]
            forms = {(type(c), c.shape, c.dtype) for c in problems}
            if len(forms) == 1 and forms.pop()[0] is np.ndarray:
                problems = np.stack(problems)
        query = _encode.query(options)
        # Only in JSON can a problem have options of its own.
        if isinstance(problems, np.ndarray) and len(query) <= _QUERY_BYTES and not any(arrays):
            body = _encode.binary(problems, forbidden)
            return read_batch(self._request("POST", "/v1/batch" + query, "octet-stream", body))
        members = [
            _encode.members(costs, forbidden) | _options.plain_arrays(own)
            for costs, own in zip(problems, arrays, strict=True)
        ]
        body = [_encode.to_json({"problems": members} | options)]
        return read_batch(self._request("POST", "/v1/batch", "json", body))

    def _edit(self, problem: str, body: bytes) -> bytearray:
        route = "/v1/problems/" + problem
        if not _edits.is_binary(body):
            return self._request("PATCH", route, "json", [body])
        try:
            return self._request("PATCH", route, "octet-stream", [body])
        except KmdError as error:
            # The daemon of an earlier release takes any body for JSON, and stops at its first byte.
            if not error.message.startswith("line 1, column 1:"):
                raise
        return self._request("PATCH", route, "json", [_edits.as_json(body)])

    def _read(self, problem: str) -> bytearray:
        return self._request("GET", "/v1/problems/" + problem, "json", [])

    def _drop(self, problem: str) -> None:
        try:
            self._request("DELETE", "/v1/problems/" + problem, "json", [])
        except KmdError as error:
            if error.code != "not_found":
                raise

    def _post(self, route: str, costs: Any, options: dict[str, Any]) -> Result:
        forbidden, query = _inputs.forbidden(options), ""
        if options:
            options = _options.plain(options, costs)
            query = _encode.query(options)
        if not isinstance(costs, Points):  # which have no binary form
            body = _encode.binary(costs, forbidden)
            size, too_long = sum(map(len, body)), len(query) > _QUERY_BYTES
            if (size >= _SHARED_BYTES or too_long) and (
                reply := self._share(route, body, size, options)
            ):
                return Result(reply)
            if not too_long:
                return Result(self._request("POST", route + query, "octet-stream", body))
        body = [_encode.to_json(_encode.members(costs, forbidden) | options)]
        return Result(self._request("POST", route, "json", body))

    def _share(
        self, route: str, body: _encode.Pieces, size: int, options: dict[str, Any]
    ) -> bytearray | None:
        """Sends a problem through shared memory. Returns None if the socket must be used."""
        connection = self._connection()
        try:
            if connection.may_share and connection.shared is None:
                health = json.loads(connection.request("GET", "/healthz", "json", []))
                if folder := health.get("data_dir"):
                    from ._handover import SharedFile

                    connection.shared = SharedFile(folder, connection.address)
                connection.may_share = bool(folder)
            if connection.shared is None:
                return None
            connection.shared.fill(body, size)
            request = _encode.to_json({"path": connection.shared.name} | options)
            return connection.request("POST", route, "json", [request])
        except KmdError as error:
            if error.code not in ("forbidden", "not_found"):
                raise
            connection.may_share = False
        except ConnectionLost as lost:
            size = _KEPT_BYTES
            if lost.may_have_arrived and connection.shared:
                raise self._went_away() from lost
        except OSError as error:
            size = _KEPT_BYTES
            if not from_system(error):
                raise
        finally:
            if connection.shared and (size >= _KEPT_BYTES or not connection.may_share):
                connection.shared.close()
                connection.shared = None
        return None

    def _connection(self) -> Connection:
        connection: Connection | None = getattr(self._local, "connection", None)
        if connection is None or connection.owner != os.getpid() or not connection.close.alive:
            connection = self._local.connection = self._connect()
        return connection

    def _chosen_socket(self) -> str | os.PathLike[str] | None:
        return self._socket or os.environ.get("KMD_SOCKET")

    def _went_away(self) -> KmdError:
        message = "the daemon went away before it answered"
        if self._chosen_socket():
            return KmdError("no_daemon", message)
        # Only the private daemon has this process's limits.
        return KmdError("no_daemon", with_memory_limits(message))

    def _connect(self) -> Connection:
        path = self._chosen_socket()
        try:
            return Connection(os.fspath(path) if path else private_socket())
        except OSError as error:
            if not from_system(error):
                raise
            if path:
                place = re.sub("^http://.*@", "http://", os.fspath(path))
                message = f"no daemon answers at {place} ({error}); start one with kmd serve"
                raise KmdError("no_daemon", message) from error
        return Connection(private_socket(failed=True))

    def _request(self, method: str, target: str, kind: str, body: _encode.Pieces) -> bytearray:
        # A kept connection may be stale, and a dying daemon may still accept a new one.
        tries = _TRIES
        while True:
            try:
                return self._connection().request(method, target, kind, body)
            except ConnectionLost as lost:
                if (tries := tries - 1) == 0 or lost.may_have_arrived:
                    raise self._went_away() from lost
                time.sleep(0.01 * (_TRIES - 1 - tries))
