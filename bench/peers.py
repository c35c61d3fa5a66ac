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


def _like_lap(module: str, limit: float = np.inf) -> Peer:
    def ready(c: Matrix) -> Any:
        lapjv, oblong = importlib.import_module(module).lapjv, c.shape[0] != c.shape[1]
        return lambda: lapjv(c, oblong, limit, False), lambda answer: answer

    return ready


def _lapjv(c: Matrix) -> Any:
    import lapjv

    return lambda: lapjv.lapjv(c, force_doubles=True), lambda answer: _by_row(answer[0])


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


@dataclass
class _Network:
    """A problem as a minimum-cost flow. The arcs of the allowed pairs come first."""

    pairs: Pairs
    tails: Any
    heads: Any
    capacities: Any
    costs: Any
    supplies: Any


def _limits(options: Mapping[str, Any], side: str, size: int) -> tuple[Any, Any]:
    least = np.broadcast_to(options.get(side + "_min", 0), size)
    return least, np.broadcast_to(options.get(side + "_max", np.maximum(least, 1)), size)


def _network(c: Matrix, options: Mapping[str, Any]) -> _Network:
    """The side with fewer places supplies them, and a last node takes what is above the minima."""
    if isinstance(c, np.ndarray):
        pairs = np.nonzero(np.isfinite(c))
        costs = c[pairs]
    else:
        entries = c.tocoo()
        pairs, costs = (entries.row, entries.col), entries.data
    limits = [_limits(options, "row", c.shape[0]), _limits(options, "col", c.shape[1])]
    side = int(limits[0][1].sum() > limits[1][1].sum())
    (own_min, own_max), (other_min, other_max) = limits[side], limits[1 - side]
    n, m, leaving = len(own_max), len(other_max), options.get("unmatched_cost")
    exits = np.zeros(n, int) if leaving is None else own_max - own_min
    costs = np.concatenate([costs, np.full(n, 2 * (leaving or 0)), np.zeros(m)])
    return _Network(
        (pairs[0], pairs[1]),
        np.concatenate([pairs[side], np.arange(n + m)]),
        np.concatenate([n + pairs[1 - side], np.full(n + m, n + m)]),
        np.concatenate([np.ones(len(pairs[0]), int), exits, other_max - other_min]),
        integers(-costs if options.get("maximize") else costs, n + m),
        np.concatenate([own_max, -other_min, [other_min.sum() - own_max.sum()]]),
    )


def _used(network: _Network, flows: Any) -> Pairs:
    used = flows[: len(network.pairs[0])] > 0
    return network.pairs[0][used], network.pairs[1][used]


def _ortools_flow(network: _Network) -> Any:
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    solver = SimpleMinCostFlow()
    arcs = solver.add_arcs_with_capacity_and_unit_cost(
        network.tails, network.heads, network.capacities, network.costs
    )
    solver.set_nodes_supplies(np.arange(len(network.supplies)), network.supplies)

    def solve() -> None:
        if solver.solve() != solver.OPTIMAL:
            raise ValueError("no optimum")

    return solve, lambda _: _used(network, solver.flows(arcs))


def _lemon(network: _Network) -> Any:
    from pylmcf import Graph

    order = np.lexsort([network.heads, network.tails])
    graph = Graph(len(network.supplies), network.tails[order], network.heads[order])
    graph.set_edge_capacities(network.capacities[order])
    # It takes no cost under 0. Every unit crosses one arc out of its own side.
    paying = network.supplies[network.tails] > 0
    graph.set_edge_costs((network.costs - paying * min(0, network.costs.min()))[order])
    graph.set_node_supply(network.supplies)
    return graph.solve, lambda _: _used(network, graph.result()[np.argsort(order)])


def flows(options: Mapping[str, Any]) -> dict[str, Peer]:
    """The minimum-cost flow solvers. Building their graphs is not timed."""
    return {
        "LEMON": lambda c: _lemon(_network(c, options)),
        "OR-Tools": lambda c: _ortools_flow(_network(c, options)),
    }


def field(options: Mapping[str, Any]) -> dict[str, Peer]:
    """Those that can solve a dense problem with these options."""
    if set(options) <= {"partial"}:
        return DENSE
    if set(options) == {"unmatched_cost"}:
        limit = 2 * options["unmatched_cost"]
        return {name: _like_lap(name, limit) for name in ("lapcpp", "laprust")} | flows(options)
    return flows(options)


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
        pipe.send([(float(c[p].sum()), len(p[0])) for c, p in zip(problems, pairs, strict=True)])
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
