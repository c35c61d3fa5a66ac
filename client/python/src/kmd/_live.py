"""A problem that stays solved through edits."""

from collections.abc import Iterable, Mapping
from typing import Any, Protocol

from . import _encode
from ._result import Result, problem_id


class _Holder(Protocol):
    """The library or the daemon that holds the problem."""

    def _edit(self, problem: str, body: bytes) -> bytearray: ...

    def _drop(self, problem: str) -> None: ...


class Live:
    """A problem that stays solved through edits. Each edit returns the new result.

    Rows and columns keep their numbers for life. Costs follow the other side's live numbers in
    ascending order, or are a mapping from number to cost; None forbids a pair.
    """

    def __init__(self, client: _Holder, result: Result) -> None:
        self._client, self.result, self.id = client, result, problem_id(result)

    def apply(self, edits: Iterable[Mapping[str, Any]]) -> Result:
        """Makes several edits, in the daemon's JSON form: all of them or none."""
        body = _encode.to_json({"edits": list(edits)})
        self.result = Result(self._client._edit(self.id, body))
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
        """Drops the problem, if it is still held."""
        self._client._drop(self.id)

    def __enter__(self) -> "Live":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
