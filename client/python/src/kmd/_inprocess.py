"""Solving in this process, through the library. It has the same methods as Client."""

import weakref
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _encode, _inputs, _options
from ._library import native
from ._live import Live
from ._points import Points
from ._result import Binary, KmdError, Result, name_each, read_batch

# An option, its numbers, and the position of the problem that they are for.
OptionList = tuple[str, NDArray[np.float64], int]


class Operand(NamedTuple):
    """A matrix as the extension reads it. Of Points, the values are the rows' points."""

    values: NDArray[Any]
    boolean: bool
    shape: tuple[int, ...]
    offsets: NDArray[np.int64] | None = None
    indices: NDArray[np.int32] | None = None
    col_points: NDArray[Any] | None = None
    metric: str | None = None


def _operand(costs: Any, forbidden: float) -> Operand:
    if isinstance(costs, Points):
        rows, cols = costs.row_points, costs.col_points
        return Operand(rows, False, costs.shape, col_points=cols, metric=str(costs.metric))
    if _inputs.is_sparse(costs):
        offsets, indices, values = _inputs.entries(costs)
        return Operand(values, False, costs.shape, offsets, indices)
    array = _inputs.real_array(costs, forbidden)
    if array.ndim != 2:
        raise KmdError("bad_input", f"the array has {array.ndim} dimensions, but a matrix has 2")
    try:
        return Operand(_inputs.solver_type(array), array.dtype == bool, array.shape)
    except OverflowError as error:
        raise KmdError("bad_input", str(error)) from None


def _lists(arrays_of_each: list[_options.Arrays]) -> tuple[OptionList, ...]:
    return tuple(
        (option, numbers, problem)
        for problem, arrays in enumerate(arrays_of_each)
        for option, numbers in arrays.items()
    )


def _posed(costs: Any, options: dict[str, Any]) -> tuple[Operand, str]:
    """A problem with all its options in a query string."""
    query = _encode.query(_options.plain(options, costs)) if options else ""
    return _operand(costs, _inputs.forbidden(options)), query


def _posed_with_lists(
    costs: Any, options: dict[str, Any]
) -> tuple[Operand, str, tuple[OptionList, ...]]:
    """A problem with its masses and start in arrays."""
    operand = _operand(costs, _inputs.forbidden(options))
    if not options:
        return operand, "", ()
    query = _encode.query(_options.plain_but_arrays(options, costs))
    arrays = _options.arrays(options, costs)
    return operand, query, _lists([arrays]) if arrays else ()


def _refuse_in_a_fork() -> None:
    if not native.loaded():
        message = "a fork cannot edit its parent's live problem; use kmd.Client().live for that"
        raise KmdError("not_found", message)


class InProcess:
    """The solver in the caller's own process."""

    def solve(self, costs: Any, **options: Any) -> Result:
        operand, query, lists = _posed_with_lists(costs, options)
        return Result(native.solve((operand,), query, lists))._named_as(costs)

    def match(self, allowed: Any, **options: Any) -> Result:
        return Result(native.match(*_posed(_inputs.allowed_pairs(allowed), options)))._named_as(
            allowed
        )

    def solve_batch(self, problems: Iterable[Any], **options: Any) -> list[Result | KmdError]:
        problems = list(problems)
        query = _encode.query(_options.plain_but_arrays(options))
        forbidden = _inputs.forbidden(options)
        operands: list[Operand | KmdError] = []
        sound_arrays = []
        for costs, arrays in zip(problems, _options.arrays_of_each(options, problems), strict=True):
            try:
                operands.append(_operand(costs, forbidden))
                sound_arrays.append(arrays)
            except KmdError as error:
                operands.append(error)
        if failure := native.check(query):
            Result(failure)
        sound = tuple(one for one in operands if isinstance(one, Operand))
        results = iter(
            read_batch(native.solve(sound, query, _lists(sound_arrays))) if sound else ()
        )
        outcomes = [next(results) if isinstance(one, Operand) else one for one in operands]
        return name_each(outcomes, problems)

    def live(self, costs: Any, **options: Any) -> Live:
        first = Result(native.live_open(*_posed(costs, options)))
        problem = Live(self, first, bool(options.get("maximize")))
        weakref.finalize(problem, self._drop, problem.id).atexit = False
        return problem

    def _edit(self, problem: str, body: bytes) -> Binary:
        _refuse_in_a_fork()
        return native.live_edit(problem, body).data

    def _read(self, problem: str) -> Binary:
        _refuse_in_a_fork()
        return native.live_result(problem).data

    def _drop(self, problem: str) -> None:
        native.live_close(problem)

    def verify(self, costs: Any, result: bytes, options: dict[str, Any]) -> None:
        if failure := native.verify(*_posed_with_lists(costs, options), result):
            Result(failure)
