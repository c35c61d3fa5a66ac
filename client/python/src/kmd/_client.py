"""Solving through the daemon: single problems, batches and live problems."""

import json
import os
import threading
import time
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from . import _encode
from ._connection import Connection, ConnectionLost, SharedFile, from_system
from ._daemon import private_socket
from ._result import KmdError, Result, problem_id, read_batch

# Past this size shared memory beats the socket, and past the next it is not kept for reuse.
_SHARED_BYTES, _KEPT_BYTES = 1 << 21, 1 << 28
_QUERY_BYTES = 1 << 15
_TRIES = 6


def _forbidden(options: Mapping[str, Any]) -> float:
    return -np.inf if options.get("maximize") else np.inf


class Client:
    """A daemon's client, with a connection for each thread. By default it finds its own daemon.

    Costs are a 2-D array, nested lists with None for a forbidden pair, or a scipy sparse matrix.
    The options are kmd's: maximize, partial, unmatched_cost, row_min, row_max, col_min, col_max,
    nan, duals, timeout, kernel, threads, shards and approximate.
    """

    def __init__(self, socket: str | os.PathLike[str] | None = None) -> None:
        self._socket = socket
        self._local = threading.local()

    def solve(self, costs: Any, **options: Any) -> Result:
        """Solves one problem. Infeasibility is the result's status, not an exception."""
        return self._post("/v1/solve", costs, options)

    def match(self, allowed: Any, **options: Any) -> Result:
        """Finds as many pairs as can be made, whatever they cost. 0 is a pair; False is not."""
        options = _encode.plain_options(options, allowed)
        return self._post("/v1/match", _encode.allowed_pairs(allowed), options)

    def live(self, costs: Any, **options: Any) -> "Live":
        """Solves a problem, and keeps it in the daemon for edits."""
        return Live(self, self._post("/v1/problems", costs, options))

    def solve_batch(self, problems: Iterable[Any], **options: Any) -> list[Result | KmdError]:
        """Solves many small problems in one round trip. A 3-D array is the fastest form."""
        options, forbidden = _encode.plain_options(options), _forbidden(options)
        if not isinstance(problems, np.ndarray):
            problems = [
                c if _encode.is_sparse(c) else _encode.real_array(c, forbidden) for c in problems
            ]
            forms = {(type(c), c.shape, c.dtype) for c in problems}
            if len(forms) == 1 and forms.pop()[0] is np.ndarray:
                problems = np.stack(problems)
        query = _encode.query(options)
        if isinstance(problems, np.ndarray) and len(query) <= _QUERY_BYTES:
            body = _encode.binary(problems, forbidden)
            return read_batch(self._request("POST", "/v1/batch" + query, "octet-stream", body))
        body = _encode.to_json(
            {"problems": [_encode.members(c, forbidden) for c in problems]} | options
        )
        return read_batch(self._request("POST", "/v1/batch", "json", body))

    def _post(self, route: str, costs: Any, options: dict[str, Any]) -> Result:
        forbidden, query = _forbidden(options), ""
        if options:
            options = _encode.plain_options(options, costs)
            query = _encode.query(options)
        body = _encode.binary(costs, forbidden)
        size, too_long = sum(map(len, body)), len(query) > _QUERY_BYTES
        if (size >= _SHARED_BYTES or too_long) and (
            reply := self._share(route, body, size, options)
        ):
            return Result(reply)
        if too_long:
            body = _encode.to_json(_encode.members(costs, forbidden) | options)
            return Result(self._request("POST", route, "json", body))
        return Result(self._request("POST", route + query, "octet-stream", body))

    def _share(
        self, route: str, body: _encode.Pieces, size: int, options: dict[str, Any]
    ) -> bytearray | None:
        """Sends a problem through shared memory. Returns None if the socket must be used."""
        connection = self._connection()
        try:
            if connection.may_share and connection.shared is None:
                health = json.loads(connection.request("GET", "/healthz", "json", []))
                if folder := health.get("data_dir"):
                    connection.shared = SharedFile(folder, connection.path)
                connection.may_share = bool(folder)
            if connection.shared is None:
                return None
            connection.shared.fill(body, size)
            request = _encode.to_json({"path": connection.shared.name} | options)
            return connection.request("POST", route, "json", request)
        except KmdError as error:
            if error.code not in ("forbidden", "not_found"):
                raise
            connection.may_share = False
        except ConnectionLost as lost:
            size = _KEPT_BYTES
            if lost.may_have_arrived and connection.shared:
                raise lost.for_caller() from lost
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

    def _connect(self) -> Connection:
        path = self._socket or os.environ.get("KMD_SOCKET")
        try:
            return Connection(os.fspath(path) if path else private_socket())
        except OSError as error:
            if not from_system(error):
                raise
            if path:
                message = f"no daemon answers at {path} ({error}); start one with kmd serve"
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
                    raise lost.for_caller() from lost
                time.sleep(0.01 * (_TRIES - 1 - tries))


class Live:
    """A problem that stays solved through edits. Each edit returns the new result.

    Rows and columns keep their numbers for life. Costs follow the other side's live numbers in
    ascending order, or are a mapping from number to cost; None forbids a pair.
    """

    def __init__(self, client: Client, result: Result) -> None:
        self._client, self.result, self.id = client, result, problem_id(result)

    def apply(self, edits: Iterable[Mapping[str, Any]]) -> Result:
        """Makes several edits, in the daemon's JSON form: all of them or none."""
        body = _encode.to_json({"edits": list(edits)})
        self.result = Result(
            self._client._request("PATCH", "/v1/problems/" + self.id, "json", body)
        )
        return self.result

    def _line(self, costs: Any, **edit: Any) -> Result:
        if isinstance(costs, Mapping):
            return self.apply([edit | {"entries": list(costs.items())}])
        return self.apply([edit | {"costs": costs}])

    def add_row(self, costs: Any) -> Result:
        """Adds a row, which takes the next number."""
        return self._line(costs, op="add_row")

    def add_col(self, costs: Any) -> Result:
        """Adds a column, which takes the next number."""
        return self._line(costs, op="add_col")

    def set_row(self, row: int, costs: Any) -> Result:
        """Replaces a row's costs."""
        return self._line(costs, op="set_row", row=row)

    def set_col(self, col: int, costs: Any) -> Result:
        """Replaces a column's costs."""
        return self._line(costs, op="set_col", col=col)

    def remove_row(self, row: int) -> Result:
        """Removes a row."""
        return self.apply([{"op": "remove_row", "row": row}])

    def remove_col(self, col: int) -> Result:
        """Removes a column."""
        return self.apply([{"op": "remove_col", "col": col}])

    def set_cost(self, row: int, col: int, cost: float | None) -> Result:
        """Changes one cost."""
        return self.apply([{"op": "set_cost", "row": row, "col": col, "cost": cost}])

    def close(self) -> None:
        """Drops the problem from the daemon, if it is still there."""
        try:
            self._client._request("DELETE", "/v1/problems/" + self.id, "json", [])
        except KmdError as error:
            if error.code != "not_found":
                raise

    def __enter__(self) -> "Live":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


_default = Client()
solve, match, live, solve_batch = (
    _default.solve,
    _default.match,
    _default.live,
    _default.solve_batch,
)
