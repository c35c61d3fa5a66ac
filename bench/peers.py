"""The other solvers, each timed in a process of its own, on one thread, under a time limit."""

import importlib
import multiprocessing
import statistics
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any

import numpy as np

Matrix = Any
Pairs = tuple[Any, Any]
# A peer readies a problem, untimed, and returns the call to time and a reader of its answer.
Peer = Callable[[Matrix], tuple[Callable[[], Any], Callable[[Any], Pairs]]]

MODULES = {
    "scipy": "scipy",
    "lap": "lap",
    "lapjv": "lapjv",
    "ortools": "ortools",
    "POT": "ot",
    "py-lap-solver": "py_lap_solver",
}


@dataclass
class Timing:
    """The median seconds of a solve and each problem's total, or why there are none."""

    seconds: float = float("inf")
    totals: Sequence[float] = ()
    failure: str = ""


def missing() -> list[str]:
    """The peers that cannot be imported."""
    absent = []
    for name, module in MODULES.items():
        try:
            importlib.import_module(module)
        except ImportError:
            absent.append(name)
    return absent


def _by_row(cols: Any) -> Pairs:
    cols = np.asarray(cols)
    return np.flatnonzero(cols >= 0), cols[cols >= 0]


def _scipy(c: Matrix) -> Any:
    from scipy.optimize import linear_sum_assignment

    return lambda: linear_sum_assignment(c), lambda answer: answer


def _lap(c: Matrix) -> Any:
    import lap

    if max(c.shape) > 20_000:
        raise ValueError("it pads to a square")
    oblong = c.shape[0] != c.shape[1]
    return lambda: lap.lapjv(c, extend_cost=oblong), lambda answer: _by_row(answer[1])


def _lapjv(c: Matrix) -> Any:
    import lapjv

    return lambda: lapjv.lapjv(c, force_doubles=True), lambda answer: _by_row(answer[0])


def _pot(c: Matrix) -> Any:
    import ot

    if c.shape[0] != c.shape[1]:
        raise ValueError("square only")
    ones = np.ones(len(c))
    return lambda: ot.emd(ones, ones, c, numItermax=10**9), lambda plan: np.nonzero(plan > 0.5)


def _algorithm_1015(c: Matrix) -> Any:
    from py_lap_solver.solvers import Lap1015Solver

    solver = Lap1015Solver(use_openmp=False, use_epsilon=True)
    return lambda: solver.solve_single(c), _by_row


def integers(costs: Any, nodes: int) -> Any:
    """Costs as OR-Tools needs them: integers, as fine as its overflow checks allow."""
    if np.all(costs == np.floor(costs)):
        return costs.astype(np.int64)
    top = min(2.0**30, 2.0**60 / nodes**2)
    return np.rint(costs * (top / np.abs(costs).max())).astype(np.int64)


def _ortools(c: Matrix) -> Any:
    from ortools.graph.python.linear_sum_assignment import SimpleLinearSumAssignment

    if c.shape[0] != c.shape[1]:
        raise ValueError("square only")
    if isinstance(c, np.ndarray):
        rows, cols = np.nonzero(np.isfinite(c))
        costs = c[rows, cols]
    else:
        entries = c.tocoo()
        rows, cols, costs = entries.row, entries.col, entries.data
    arcs = rows.astype(np.int32), cols.astype(np.int32), integers(costs, c.shape[0])

    def solve() -> Any:
        solver = SimpleLinearSumAssignment()
        solver.add_arcs_with_cost(*arcs)
        if solver.solve() != solver.OPTIMAL:
            raise ValueError("no optimum")
        return solver

    return solve, lambda solver: _by_row([solver.right_mate(i) for i in range(c.shape[0])])


def _scipy_sparse(c: Matrix) -> Any:
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    return lambda: min_weight_full_bipartite_matching(c), lambda answer: answer


def scipy_match(c: Matrix) -> Any:
    from scipy.sparse.csgraph import maximum_bipartite_matching

    return lambda: maximum_bipartite_matching(c, perm_type="column"), _by_row


def ortools_flow(row_max: Any, col_min: Any) -> Peer:
    """The many-to-many paper's problem as a minimum-cost flow."""

    def ready(scores: Matrix) -> Any:
        from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

        n, m = scores.shape
        rows, cols = np.divmod(np.arange(n * m, dtype=np.int32), m)
        arcs = rows, cols + n, np.ones(n * m, np.int64), -integers(scores.ravel(), n + m)
        supplies = np.concatenate([row_max, -col_min])

        def solve() -> Any:
            solver = SimpleMinCostFlow()
            solver.add_arcs_with_capacity_and_unit_cost(*arcs)
            solver.set_nodes_supplies(np.arange(n + m, dtype=np.int32), supplies)
            solver.solve_max_flow_with_min_cost()
            return solver

        return solve, lambda s: np.divmod(np.flatnonzero(s.flows(np.arange(n * m))), m)

    return ready


DENSE: dict[str, Peer] = {
    "Algorithm 1015": _algorithm_1015,
    "scipy": _scipy,
    "lap": _lap,
    "lapjv": _lapjv,
    "POT": _pot,
    "OR-Tools": _ortools,
}
SPARSE: dict[str, Peer] = {"OR-Tools": _ortools, "scipy": _scipy_sparse}


def _work(peer: Peer, problems: Sequence[Matrix], pipe: Connection) -> None:
    try:
        tasks = [peer(c) for c in problems]
        pipe.send(None)
        while True:
            start = time.perf_counter()
            answers = [solve() for solve, _ in tasks]
            seconds = (time.perf_counter() - start) / len(tasks)
            pipe.send(seconds)
            if not pipe.recv():
                break
        pairs = [read(answer) for (_, read), answer in zip(tasks, answers, strict=True)]
        pipe.send([float(c[p].sum()) for c, p in zip(problems, pairs, strict=True)])
    except Exception as error:  # any failure of a peer is reported, and the run goes on
        pipe.send(f"{error}"[:40] or type(error).__name__)


def measure(peer: Peer, problems: Sequence[Matrix], limit: float, rival: float) -> Timing:
    """Times a peer. One that is well behind the rival's seconds is not run again."""
    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.get_context("fork").Process(target=_work, args=(peer, problems, theirs))
    child.start()
    theirs.close()
    rounds: list[float] = []
    try:
        message, more = ours.recv(), True
        while more and not isinstance(message, str):
            if not ours.poll(limit):
                return Timing(failure=f"over {limit:.2g} s")
            if not isinstance(message := ours.recv(), str):
                rounds.append(message)
                spent = sum(rounds) * len(problems)
                more = spent < 0.2 or (len(rounds) < 3 and min(rounds) < 1.3 * rival)
                ours.send(more)
        if isinstance(message, str) or isinstance(message := ours.recv(), str):
            return Timing(failure=message)
        return Timing(statistics.median(rounds), message)
    except EOFError:
        return Timing(failure="crashed")
    finally:
        child.kill()
        child.join()
