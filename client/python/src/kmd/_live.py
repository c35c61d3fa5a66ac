"""A problem that stays solved through edits."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Literal, Protocol, overload

from . import _edits
from ._result import Binary, Changes, KmdError, Result, problem_id

_Limit = int | None


class _Holder(Protocol):
    """The library or the daemon that holds the problem."""

    def _edit(self, problem: str, body: bytes) -> Binary: ...

    def _read(self, problem: str) -> Binary: ...

    def _drop(self, problem: str) -> None: ...


def _line(costs: Any) -> dict[str, Any]:
    """The member of an edit that has a row's or a column's costs."""
    return {"entries": list(costs.items())} if isinstance(costs, Mapping) else {"costs": costs}


def _given(**members: int | None) -> dict[str, int]:
    return {key: number for key, number in members.items() if number is not None}


class Live:
    """A problem that stays solved through edits.

    Each edit returns the new result or, with `changes=True`, only the pairs that it broke and made.
    Rows and columns keep their numbers for life. Costs follow the other side's live numbers in
    ascending order, or are a mapping from number to cost; None forbids a pair.
    """

    def __init__(self, client: _Holder, result: Result, maximize: bool = False) -> None:
        self._client = client
        self._forbidden = -math.inf if maximize else math.inf
        self.id = problem_id(result)
        self.result = result

    @cached_property
    def result(self) -> Result:
        """The whole result after the last edit. It is fetched if that returned only its changes."""
        return Result(self._client._read(self.id))

    def _apply(self, edits: Iterable[Mapping[str, Any]], changes: bool) -> Result | Changes:
        reply = self._client._edit(self.id, _edits.body(edits, changes, self._forbidden))
        if changes:
            made_and_broken = Changes(reply)
            vars(self).pop("result", None)
            return made_and_broken
        result = Result(reply)
        self.result = result
        return result

    @overload
    def apply(
        self, edits: Iterable[Mapping[str, Any]], *, changes: Literal[False] = False
    ) -> Result: ...
    @overload
    def apply(self, edits: Iterable[Mapping[str, Any]], *, changes: Literal[True]) -> Changes: ...
    def apply(
        self, edits: Iterable[Mapping[str, Any]], *, changes: bool = False
    ) -> Result | Changes:
        """Makes several edits, in the daemon's JSON form: all of them or none."""
        return self._apply(edits, changes)

    @overload
    def add_row(
        self, costs: Any, *, min: _Limit = None, max: _Limit = None, changes: Literal[False] = False
    ) -> Result: ...
    @overload
    def add_row(
        self, costs: Any, *, min: _Limit = None, max: _Limit = None, changes: Literal[True]
    ) -> Changes: ...
    def add_row(
        self, costs: Any, *, min: _Limit = None, max: _Limit = None, changes: bool = False
    ) -> Result | Changes:
        """Adds a row, which takes the next number. `min` and `max` limit its pairs."""
        return self._apply([{"op": "add_row", **_line(costs), **_given(min=min, max=max)}], changes)

    @overload
    def add_col(
        self, costs: Any, *, min: _Limit = None, max: _Limit = None, changes: Literal[False] = False
    ) -> Result: ...
    @overload
    def add_col(
        self, costs: Any, *, min: _Limit = None, max: _Limit = None, changes: Literal[True]
    ) -> Changes: ...
    def add_col(
        self, costs: Any, *, min: _Limit = None, max: _Limit = None, changes: bool = False
    ) -> Result | Changes:
        """Adds a column, which takes the next number. `min` and `max` limit its pairs."""
        return self._apply([{"op": "add_col", **_line(costs), **_given(min=min, max=max)}], changes)

    @overload
    def set_row(self, row: int, costs: Any, *, changes: Literal[False] = False) -> Result: ...
    @overload
    def set_row(self, row: int, costs: Any, *, changes: Literal[True]) -> Changes: ...
    def set_row(self, row: int, costs: Any, *, changes: bool = False) -> Result | Changes:
        """Replaces a row's costs."""
        return self._apply([{"op": "set_row", "row": row, **_line(costs)}], changes)

    @overload
    def set_col(self, col: int, costs: Any, *, changes: Literal[False] = False) -> Result: ...
    @overload
    def set_col(self, col: int, costs: Any, *, changes: Literal[True]) -> Changes: ...
    def set_col(self, col: int, costs: Any, *, changes: bool = False) -> Result | Changes:
        """Replaces a column's costs."""
        return self._apply([{"op": "set_col", "col": col, **_line(costs)}], changes)

    @overload
    def remove_row(self, row: int, *, changes: Literal[False] = False) -> Result: ...
    @overload
    def remove_row(self, row: int, *, changes: Literal[True]) -> Changes: ...
    def remove_row(self, row: int, *, changes: bool = False) -> Result | Changes:
        """Removes a row."""
        return self._apply([{"op": "remove_row", "row": row}], changes)

    @overload
    def remove_col(self, col: int, *, changes: Literal[False] = False) -> Result: ...
    @overload
    def remove_col(self, col: int, *, changes: Literal[True]) -> Changes: ...
    def remove_col(self, col: int, *, changes: bool = False) -> Result | Changes:
        """Removes a column."""
        return self._apply([{"op": "remove_col", "col": col}], changes)

    @overload
    def set_cost(
        self, row: int, col: int, cost: float | None, *, changes: Literal[False] = False
    ) -> Result: ...
    @overload
    def set_cost(
        self, row: int, col: int, cost: float | None, *, changes: Literal[True]
    ) -> Changes: ...
    def set_cost(
        self, row: int, col: int, cost: float | None, *, changes: bool = False
    ) -> Result | Changes:
        """Changes one cost."""
        return self._apply([{"op": "set_cost", "row": row, "col": col, "cost": cost}], changes)

    @overload
    def set_limits(
        self,
        *,
        row: int | None = None,
        col: int | None = None,
        min: _Limit = None,
        max: _Limit = None,
        changes: Literal[False] = False,
    ) -> Result: ...
    @overload
    def set_limits(
        self,
        *,
        row: int | None = None,
        col: int | None = None,
        min: _Limit = None,
        max: _Limit = None,
        changes: Literal[True],
    ) -> Changes: ...
    def set_limits(
        self,
        *,
        row: int | None = None,
        col: int | None = None,
        min: _Limit = None,
        max: _Limit = None,
        changes: bool = False,
    ) -> Result | Changes:
        """Changes the least or the most pairs, or both, of a row or else of a column."""
        edit = {"op": "set_limits", **_given(row=row, col=col, min=min, max=max)}
        return self._apply([edit], changes)

    def close(self) -> None:
        """Drops the problem, if it is still held. Its `result` can still be read."""
        try:
            self.result = self.result  # which fetches it, if need be, while it can
        except KmdError as error:
            if error.code != "not_found":
                raise
        finally:
            self._client._drop(self.id)

    def __enter__(self) -> "Live":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
