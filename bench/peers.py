"""The other solvers, each timed in a process of its own, on one thread, under a time limit."""

import importlib
import multiprocessing
import statistics
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any

import numpy as np

import flows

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
    "laprust": "laprust",
    "lapcpp": "lapcpp",
    "LEMON": "pylmcf",
    "py-lap-solver": "py_lap_solver",
    "fastlap": "fastlap",
}


@dataclass
class Timing:
    """The median seconds of a solve and each problem's total, or why there are none."""

    seconds: float = float("inf")
    totals: Sequence[float] = ()
    pair_counts: Sequence[int] = ()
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


def by_row(cols: Any) -> Pairs:
    """The pairs, from each row's column or -1."""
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
    return lambda: lap.lapjv(c, extend_cost=oblong), lambda answer: by_row(answer[1])


def _like_lap(module: str, limit: float = np.inf) -> Peer:
    def ready(c: Matrix) -> Any:
        lapjv, oblong = importlib.import_module(module).lapjv, c.shape[0] != c.shape[1]
        return lambda: lapjv(c, oblong, limit, False), lambda answer: answer

    return ready


def _lapjv(c: Matrix) -> Any:
    import lapjv

    return lambda: lapjv.lapjv(c, force_doubles=True), lambda answer: by_row(answer[0])


def _pot(c: Matrix) -> Any:
    import ot

    if c.shape[0] != c.shape[1]:
        raise ValueError("square only")
    if not np.isfinite(c).all():
        raise ValueError("no forbidden pairs")
    ones = np.ones(len(c))
    return lambda: ot.emd(ones, ones, c, numItermax=10**9), lambda plan: np.nonzero(plan > 0.5)


def _algorithm_1015(c: Matrix) -> Any:
    from py_lap_solver.solvers import Lap1015Solver

    solver = Lap1015Solver(use_openmp=False, use_epsilon=True)
    return lambda: solver.solve_single(c), by_row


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
    arcs = rows.astype(np.int32), cols.astype(np.int32), flows.integers(costs, c.shape[0])

    def solve() -> Any:
        solver = SimpleLinearSumAssignment()
        solver.add_arcs_with_cost(*arcs)
        if solver.solve() != solver.OPTIMAL:
            raise ValueError("no optimum")
        return solver

    return solve, lambda solver: by_row([solver.right_mate(i) for i in range(c.shape[0])])


def _scipy_sparse(c: Matrix) -> Any:
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    return lambda: min_weight_full_bipartite_matching(c), lambda answer: answer


def scipy_match(c: Matrix) -> Any:
    from scipy.sparse.csgraph import maximum_bipartite_matching

    return lambda: maximum_bipartite_matching(c, perm_type="column"), by_row


def _fastlap_bottleneck(c: Matrix) -> Any:
    """It finds the best worst pair, but not the best total beside it, which kmd must."""
    from fastlap import solve_lbap

    return lambda: solve_lbap(c), _fastlap_pairs


def _fastlap_best(count: int) -> Peer:
    def ready(c: Matrix) -> Any:
        from fastlap import solve_lap_kbest

        return lambda: solve_lap_kbest(c, count), lambda ranked: _fastlap_pairs(ranked[0])

    return ready


def _fastlap_pairs(answer: Any) -> Pairs:
    return by_row([-1 if col is None else col for col in answer[1]])


def _maximizing(peer: Peer) -> Peer:
    return lambda c: peer(c.max() - c)


def _gated(peer: Peer, gate: float, filler: float) -> Peer:
    """The peer solves with a filler for each cost over the gate, and those pairs are dropped."""

    def ready(c: Matrix) -> Any:
        solve, read = peer(np.where(c <= gate, c, filler))

        def read_within_gate(answer: Any) -> Pairs:
            rows, cols = map(np.asarray, read(answer))
            kept = c[rows, cols] <= gate
            return rows[kept], cols[kept]

        return solve, read_within_gate

    return ready


def field(c: Matrix, options: Mapping[str, Any]) -> dict[str, Peer]:
    """The peers that can state a problem with these options. There may be none."""
    asked = set(options)
    if asked == {"bottleneck"}:
        return {"fastlap": _fastlap_bottleneck}
    if asked == {"best"}:
        return {"fastlap": _fastlap_best(options["best"])}
    if asked & {"bottleneck", "best"}:
        return {}
    if not isinstance(c, np.ndarray):
        return flows.solvers(options) if asked else SPARSE | flows.solvers(options)
    if asked <= {"partial"}:
        return DENSE
    if options == {"maximize": True}:
        return {name: _maximizing(peer) for name, peer in DENSE.items()}
    if asked == {"unmatched_cost"}:
        limit = 2 * options["unmatched_cost"]
        limited = {name: _like_lap(name, limit) for name in ("lapcpp", "laprust")}
        capped = {f"{name}, capped": _gated(peer, limit, limit) for name, peer in DENSE.items()}
        return limited | capped | flows.solvers(options)
    if asked == {"threshold", "partial"}:
        # No saving on the other pairs makes up for one more filler.
        gate = options["threshold"]
        filler = gate + min(c.shape) * max(0, gate - c.min()) + 1
        filled = {name: _gated(peer, gate, filler) for name, peer in DENSE.items()}
        return flows.solvers(options) | filled
    return flows.solvers(options)


DENSE: dict[str, Peer] = {
    "lapcpp": _like_lap("lapcpp"),
    "Algorithm 1015": _algorithm_1015,
    "laprust": _like_lap("laprust"),
    "scipy": _scipy,
    "lap": _lap,
    "lapjv": _lapjv,
    "POT": _pot,
    "OR-Tools": _ortools,
}
SPARSE: dict[str, Peer] = {"OR-Tools": _ortools, "scipy": _scipy_sparse}


def total_and_count(c: Matrix, pairs: Pairs) -> tuple[float, int]:
    """The total cost of some pairs, and their number."""
    return float(c[pairs].sum(dtype=float)), len(pairs[0])


def _work(peer: Peer, problems: Sequence[Matrix], pipe: Connection) -> None:
    try:
        while True:
            # Afresh each round, or a solver could start from its last answer.
            tasks = [peer(c) for c in problems]
            pipe.send(None)
            start = time.perf_counter()
            answers = [solve() for solve, _ in tasks]
            seconds = (time.perf_counter() - start) / len(tasks)
            pipe.send(seconds)
            if not pipe.recv():
                break
        pairs = [read(answer) for (_, read), answer in zip(tasks, answers, strict=True)]
        pipe.send([total_and_count(c, p) for c, p in zip(problems, pairs, strict=True)])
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
        more = True
        while more and not isinstance(message := ours.recv(), str):
            if not ours.poll(limit):
                return Timing(failure=f"over {limit:.2g} s")
            if isinstance(message := ours.recv(), str):
                break
            rounds.append(message)
            spent = sum(rounds) * len(problems)
            more = len(rounds) < 3 and (spent < 0.2 or min(rounds) < 1.3 * rival)
            ours.send(more)
        if isinstance(message, str) or isinstance(message := ours.recv(), str):
            return Timing(failure=message)
        totals, counts = zip(*message, strict=True)
        return Timing(statistics.median(rounds), totals, counts)
    except EOFError:
        return Timing(failure="crashed")
    finally:
        child.kill()
        child.join()
