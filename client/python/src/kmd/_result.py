"""Results, read from their binary form as they are asked for."""

import json
import struct
from collections.abc import Callable, Iterable
from functools import cached_property
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

_HEADER = struct.Struct("<6sBBQdd6I")
_STATUSES = ("optimal", "infeasible", "approximate")
_FAILED = 3
# The header's flags.
_HAS_DUALS, _EXACT, _HAS_AMOUNTS = 1, 2, 4
_SHOWN_PAIRS = 20
_PAIR_BYTES = 16

# The binary form of an answer. An edit's is a view of the library's own memory.
Binary = bytearray | memoryview


class KmdError(Exception):
    """A problem was refused, or a daemon could not be reached. `code` is a word for the cause."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code, self.message = code, message

    def __str__(self) -> str:
        return self.message


class _Answer:
    """What a whole result and the changes of an edit have in common."""

    def __init__(self, data: Binary, start: int = 0) -> None:
        _, status, self._flags, self._size, total, objective, *counts = _HEADER.unpack_from(
            data, start
        )
        self._data, self._start, self._counts = data, start + _HEADER.size, counts
        if status == _FAILED:
            raise KmdError(**self._details["error"])
        self.status: str = _STATUSES[status]
        self.total: float | None = total
        self.objective: float | None = objective
        if self._flags & _EXACT or self.status == "infeasible":
            self.total, self.objective = self._details["total"], self._details["objective"]

    def __bytes__(self) -> bytes:
        start = self._start - _HEADER.size
        return bytes(self._data[start : start + self._size])

    def _offset(self, section: int) -> int:
        pairs = self._counts[0]
        lengths: list[int] = [2 * pairs, pairs, *self._counts[1:5]]
        return self._start + 8 * sum(lengths[:section])

    def _array(self, section: int, dtype: str) -> NDArray[Any]:
        return np.frombuffer(self._data, dtype, self._counts[section - 1], self._offset(section))

    @cached_property
    def _details(self) -> dict[str, Any]:
        start = self._offset(6)
        details: dict[str, Any] = json.loads(bytes(self._data[start : start + self._counts[5]]))
        return details

    def _pairs_at(self, start: int, count: int) -> NDArray[np.int64]:
        return np.ndarray((count, 2), "<i8", self._data, start)

    @property
    def costs(self) -> NDArray[Any]:
        """The cost of each pair, or in Changes of each one that was made."""
        return np.array(self._details["costs"]) if self._flags & _EXACT else self._array(1, "<f8")

    @property
    def conflict(self) -> dict[str, Any] | None:
        """The rows and columns that make the problem infeasible."""
        return self._details.get("conflict")

    @property
    def message(self) -> str | None:
        """The conflict, in a sentence."""
        return self._details.get("message")

    @property
    def notes(self) -> list[str]:
        """Where the problem was taken in a way that its owner may not expect."""
        return list(self._details.get("notes", ()))

    @property
    def stats(self) -> dict[str, Any]:
        """The time, the plan, the work done, and the kernel, threads and shards."""
        return dict(self._details["stats"])


class Result(_Answer):
    """An answer. `status` is "optimal", "approximate", or "infeasible" with a `conflict`.

    If the costs were a DataFrame, `row_names` and `col_names` are its index and its columns.
    """

    row_names: Any = None
    col_names: Any = None

    def _named_as(self, costs: Any) -> "Result":
        if type(costs) is not np.ndarray and hasattr(costs, "columns"):
            self.row_names, self.col_names = getattr(costs, "index", None), costs.columns
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        # One of a batch shares its memory with the rest.
        names = {"row_names": self.row_names, "col_names": self.col_names}
        return Result, (bytearray(bytes(self)),), names

    @property
    def pairs(self) -> NDArray[np.int64]:
        """One [row, column] for each pair, sorted."""
        return self._pairs_at(self._start, self._counts[0])

    @property
    def rows(self) -> NDArray[np.int64]:
        """The row of each pair."""
        return self.pairs[:, 0].copy()

    @property
    def cols(self) -> NDArray[np.int64]:
        """The column of each pair."""
        return self.pairs[:, 1].copy()

    @property
    def named_pairs(self) -> list[tuple[Any, Any]]:
        """The pairs by their labels, or by their numbers where there are none."""
        rows, cols = _labels(self.row_names, self.rows), _labels(self.col_names, self.cols)
        return list(zip(rows, cols, strict=True))

    def to_frame(self) -> Any:
        """The pairs as a pandas DataFrame, with the columns row, col, cost and any amount."""
        frame = import_module("pandas").DataFrame(self.named_pairs, columns=["row", "col"])
        frame = frame.assign(cost=self.costs)
        return frame if self.amounts is None else frame.assign(amount=self.amounts)

    def to_sparse(self) -> Any:
        """The plan as a scipy csr_array: each pair's amount, or 1 if there are no masses."""
        if self.status == "infeasible":
            raise KmdError("infeasible", f"an infeasible problem has no plan: {self.message}")
        rows, cols = self.pairs.T
        amounts = np.ones(len(rows)) if self.amounts is None else self.amounts
        shape = _count(rows, self.unmatched_rows), _count(cols, self.unmatched_cols)
        return import_module("scipy.sparse").csr_array((amounts, (rows, cols)), shape=shape)

    @property
    def amounts(self) -> NDArray[np.float64] | None:
        """What each pair carries, or None if the problem has no masses."""
        if not self._flags & _HAS_AMOUNTS:
            return None
        pairs = self._counts[0]
        end = self._start - _HEADER.size + self._size
        return np.ndarray(pairs, "<f8", self._data, end - 8 * pairs)

    @property
    def unmatched_rows(self) -> NDArray[np.int64]:
        """The rows in no pair."""
        return self._array(2, "<i8")

    @property
    def unmatched_cols(self) -> NDArray[np.int64]:
        """The columns in no pair."""
        return self._array(3, "<i8")

    def _duals(self, section: int, key: str) -> NDArray[Any] | None:
        if not self._flags & _HAS_DUALS:
            return None
        return np.array(self._details[key]) if self._flags & _EXACT else self._array(section, "<f8")

    @property
    def row_duals(self) -> NDArray[Any] | None:
        """The rows' half of the proof that `duals=True` asks for."""
        return self._duals(4, "row_duals")

    @property
    def col_duals(self) -> NDArray[Any] | None:
        """The columns' half of the proof."""
        return self._duals(5, "col_duals")

    @property
    def cover(self) -> dict[str, list[int]] | None:
        """The proof that no more pairs can be made."""
        return self._details.get("cover")

    @property
    def bound(self) -> float | None:
        """A total that the optimum cannot beat, for an approximate result."""
        return self._details.get("bound")

    @property
    def worst(self) -> float | None:
        """The cost of the worst pair, with `bottleneck=True`."""
        return self._details.get("worst")

    @property
    def no_better(self) -> dict[str, Any] | None:
        """The conflict among the pairs that beat `worst`, which proves it."""
        return self._details.get("no_better")

    @property
    def alternatives(self) -> list[dict[str, Any]]:
        """The next best matchings, with `best=K`. Each has `total`, `objective` and `pairs`."""
        return list(self._details.get("alternatives", ()))

    def __repr__(self) -> str:
        return f"<kmd.Result {self.status}, {self._counts[0]} pairs, total {self.total}>"

    def __str__(self) -> str:
        if self.status == "infeasible":
            return f"Infeasible: {self.message}"
        shown, count = slice(_SHOWN_PAIRS), self._counts[0]
        columns = [
            _aligned("Row", _labels(self.row_names, self.rows[shown]), str.ljust),
            _aligned("Column", _labels(self.col_names, self.cols[shown]), str.ljust),
            _aligned("Cost", map(_number, self.costs[shown].tolist()), str.rjust),
        ]
        if self.amounts is not None:
            amounts = map(_number, self.amounts[shown].tolist())
            columns.append(_aligned("Amount", amounts, str.rjust))
        lines = ["  ".join(cells) for cells in zip(*columns, strict=True)]
        if count > _SHOWN_PAIRS:
            lines.append(f"and {count - _SHOWN_PAIRS} more")
        return "\n".join([*lines, f"Total: {_number(self.total)} ({self.status}, {count} pairs)"])


class Changes(_Answer):
    """What edits did: the pairs are now those of the result before, less `broken`, with `made`.

    Its status, totals, conflict, notes and stats are those of the new result.
    """

    @property
    def made(self) -> NDArray[np.int64]:
        """One [row, column] for each pair that is new, sorted."""
        return self._pairs_at(self._start, self._counts[0])

    @property
    def broken(self) -> NDArray[np.int64]:
        """One [row, column] for each pair that has gone, sorted."""
        end = self._start - _HEADER.size + self._size
        count = (end - self._offset(6) - self._counts[5]) // _PAIR_BYTES
        return self._pairs_at(end - count * _PAIR_BYTES, count)

    def __reduce__(self) -> tuple[Any, ...]:
        return Changes, (bytearray(bytes(self)),)

    def __repr__(self) -> str:
        counts = f"{len(self.broken)} broken, {len(self.made)} made"
        return f"<kmd.Changes {self.status}, {counts}, total {self.total}>"


def _count(matched: NDArray[np.int64], unmatched: NDArray[np.int64]) -> int:
    """The number of rows, or of columns. Each is in a pair or else is unmatched."""
    return 1 + int(max(matched.max(initial=-1), unmatched.max(initial=-1)))


def _aligned(title: str, cells: Iterable[Any], justify: Callable[[str, int], str]) -> list[str]:
    """A table's column, in cells of one width."""
    texts = [title, *map(str, cells)]
    width = max(map(len, texts))
    return [justify(text, width) for text in texts]


def _number(value: float | None) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _labels(names: Any, numbers: NDArray[np.int64]) -> list[Any]:
    if names is None:
        return list(numbers.tolist())
    return list(names[numbers]) if hasattr(names, "take") else [names[k] for k in numbers]


def name_each(outcomes: list[Result | KmdError], problems: list[Any]) -> list[Result | KmdError]:
    """Gives a batch's results the labels of their problems."""
    for outcome, costs in zip(outcomes, problems, strict=True):
        if isinstance(outcome, Result):
            outcome._named_as(costs)
    return outcomes


def problem_id(result: Result) -> str:
    """The id of the live problem that a result is of."""
    return str(result._details["id"])


def read_batch(data: bytearray) -> list[Result | KmdError]:
    """Splits a batch's reply into a result or an error for each problem."""
    outcomes: list[Result | KmdError] = []
    start = 0
    while start < len(data):
        try:
            outcomes.append(Result(data, start))
        except KmdError as error:
            outcomes.append(error)
        start += _HEADER.unpack_from(data, start)[3]
    return outcomes
