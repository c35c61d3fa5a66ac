"""The package's functions, which solve in this process where they can, and else in a daemon."""

from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING, Any

from . import _inputs
from ._inprocess import InProcess
from ._library import native
from ._live import Live
from ._result import KmdError, Result

if TYPE_CHECKING:
    from ._client import Client

_in_process = InProcess()


@cache
def _default_client() -> "Client":
    from ._client import Client

    return Client()


def _solver() -> "InProcess | Client":
    return _in_process if native.preferred() else _default_client()


def solve(costs: Any, **options: Any) -> Result:
    """Solves one problem. Infeasibility is the result's status, not an exception.

    Costs are a 2-D array, tensor or DataFrame, nested lists with None for a forbidden pair, a
    scipy sparse matrix, or Points. The options are kmd's: maximize, partial, unmatched_cost,
    row_min, row_max, col_min, col_max, row_mass, col_mass, moved_mass, threshold, missing_cost,
    pair_count, bottleneck, best, even, seed, start, nan, duals, timeout, kernel, threads, shards
    and approximate. start is a price for each column, or an earlier result that has duals.
    """
    return _solver().solve(costs, **options)


def match(allowed: Any, **options: Any) -> Result:
    """Finds as many pairs as can be made, whatever they cost. 0 is a pair; False is not."""
    return _solver().match(allowed, **options)


def solve_batch(problems: Iterable[Any], **options: Any) -> list[Result | KmdError]:
    """Solves many problems, on all cores. One that is refused has its error in its place.

    Masses serve every problem, unless they have one more dimension: a list of lists for row_mass
    or col_mass, or a list for moved_mass, has an item for each problem. So has a list of results or
    of lists for start.
    """
    return _solver().solve_batch(problems, **options)


def live(costs: Any, **options: Any) -> Live:
    """Solves a problem, and keeps it for edits."""
    return _solver().live(costs, **options)


def verify(costs: Any, result: Result, **options: Any) -> bool:
    """Checks the proof in a result that was made with duals=True, without solving.

    Give the same options as when solving. It returns True, or raises a KmdError that says why not.
    """
    if result.cover is not None and result.row_duals is None:
        costs = _inputs.allowed_pairs(costs)
    if native.loaded():
        _in_process.verify(costs, bytes(result), options)
    else:
        from ._program import verify_by_program

        verify_by_program(costs, bytes(result), options)
    return True
