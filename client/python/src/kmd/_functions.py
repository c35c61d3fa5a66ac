"""The package's functions, which solve in this process where they can, and else in a daemon."""

import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from . import _encode, _inputs
from ._client import Client
from ._daemon import find_program
from ._inprocess import InProcess
from ._library import native
from ._live import Live
from ._result import KmdError, Result

_in_process, _through_daemon = InProcess(), Client()


def _solver() -> InProcess | Client:
    return _in_process if native.preferred() else _through_daemon


def solve(costs: Any, **options: Any) -> Result:
    """Solves one problem. Infeasibility is the result's status, not an exception.

    Costs are a 2-D array, tensor or DataFrame, nested lists with None for a forbidden pair, or a
    scipy sparse matrix. The options are kmd's: maximize, partial, unmatched_cost, row_min, row_max,
    col_min, col_max, nan, duals, timeout, kernel, threads, shards and approximate.
    """
    return _solver().solve(costs, **options)


def match(allowed: Any, **options: Any) -> Result:
    """Finds as many pairs as can be made, whatever they cost. 0 is a pair; False is not."""
    return _solver().match(allowed, **options)


def solve_batch(problems: Iterable[Any], **options: Any) -> list[Result | KmdError]:
    """Solves many problems, on all cores. One that is refused has its error in its place."""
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
        _verify_by_program(costs, bytes(result), options)
    return True


def _verify_by_program(costs: Any, result: bytes, options: dict[str, Any]) -> None:
    members = _encode.members(costs, _inputs.forbidden(options))
    with tempfile.TemporaryDirectory() as folder:
        problem = Path(folder, "problem.json")
        problem.write_bytes(_encode.to_json(members | _inputs.plain_options(options, costs)))
        command = [find_program(), "verify", problem.name, "-"]
        ran = subprocess.run(command, input=result, cwd=folder, capture_output=True, check=False)
    if ran.returncode != 0:
        raise KmdError("not_verified", ran.stderr.decode().strip().removeprefix("kmd: "))
