"""The peers that solve a problem as a minimum-cost flow, which can state limits on both sides."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow

Options = Mapping[str, Any]
# The least and the most pairs of each row, or of each column.
Limits = tuple[Any, Any]


@dataclass
class _Network:
    """A problem as a minimum-cost flow. The arcs of the allowed pairs come first."""

    pairs: tuple[Any, Any]
    tails: Any
    heads: Any
    capacities: Any
    costs: Any
    supplies: Any


def integers(costs: Any, nodes: int) -> Any:
    """Costs as OR-Tools and LEMON need them: integers, as fine as overflow allows."""
    if np.all(costs == np.floor(costs)):
        return costs.astype(np.int64)
    top = min(2.0**30, 2.0**60 / nodes**2)
    return np.rint(costs * (top / np.abs(costs).max())).astype(np.int64)


def _allowed(c: Any, options: Options) -> tuple[tuple[Any, Any], Any]:
    """The rows and columns of the allowed pairs, and their costs, which are to be minimized."""
    if isinstance(c, np.ndarray):
        rows, cols = np.nonzero(np.isfinite(c))
        costs = c[rows, cols]
    else:
        entries = c.tocoo()
        rows, cols, costs = entries.row, entries.col, entries.data
    sign = -1 if options.get("maximize") else 1
    if "threshold" not in options:
        return (rows, cols), sign * costs
    kept = sign * costs <= sign * options["threshold"]
    return (rows[kept], cols[kept]), sign * costs[kept]


def _limits(options: Options, side: str, size: int, other_size: int) -> Limits:
    least = np.broadcast_to(options.get(side + "_min", 0), size)
    most = np.broadcast_to(options.get(side + "_max", np.maximum(least, 1)), size)
    return least, np.minimum(most, other_size)


def _most_pairs(pairs: tuple[Any, Any], row_max: Any, col_max: Any) -> int:
    """How many pairs a partial problem makes. The peers are told, which spares them a huge cost."""
    n, m = len(row_max), len(col_max)
    source, sink = n + m, n + m + 1
    tails = np.concatenate([pairs[0], np.full(n, source), n + np.arange(m)])
    heads = np.concatenate([n + pairs[1], np.arange(n), np.full(m, sink)])
    capacities = np.concatenate([np.ones(len(pairs[0])), row_max, col_max]).astype(np.int32)
    graph = sparse.csr_matrix((capacities, (tails, heads)), shape=(sink + 1, sink + 1))
    return int(maximum_flow(graph, source, sink).flow_value)


def _network(c: Any, options: Options) -> _Network:
    """The side with fewer places supplies them, and a sink takes what is above the other's minima.

    A place that is left unused goes by an exit. Exits lead to the sink, unless the number of pairs
    is fixed: then they lead to a last node, which takes just the rest.
    """
    pairs, costs = _allowed(c, options)
    rows, cols = c.shape
    limits = [_limits(options, "row", rows, cols), _limits(options, "col", cols, rows)]
    side = int(limits[0][1].sum() > limits[1][1].sum())
    own_min, own_max = limits[side]
    other_min, other_max = limits[1 - side]
    n, m = len(own_max), len(other_max)

    pair_count = options.get("pair_count")
    if options.get("partial"):
        pair_count = _most_pairs(pairs, limits[0][1], limits[1][1])
    sink = n + m
    if pair_count is None:
        exit_head = sink
        demands = [own_max.sum() - other_min.sum()]
    else:
        exit_head = sink + 1
        demands = [pair_count - other_min.sum(), own_max.sum() - pair_count]
    may_exit = pair_count is not None or "unmatched_cost" in options
    exits = own_max - own_min if may_exit else np.zeros(n, int)
    exit_costs = np.full(n, 2 * options.get("unmatched_cost", 0))

    return _Network(
        pairs=pairs,
        tails=np.concatenate([pairs[side], np.arange(n + m)]),
        heads=np.concatenate([n + pairs[1 - side], np.full(n, exit_head), np.full(m, sink)]),
        capacities=np.concatenate([np.ones(len(costs), int), exits, other_max - other_min]),
        costs=integers(np.concatenate([costs, exit_costs, np.zeros(m)]), n + m),
        supplies=np.concatenate([own_max, -other_min, np.negative(demands)]),
    )


def _used(network: _Network, flows: Any) -> tuple[Any, Any]:
    used = flows[: len(network.pairs[0])] > 0
    return network.pairs[0][used], network.pairs[1][used]


def _ortools(network: _Network) -> Any:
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


def _lemon_arcs(network: _Network) -> tuple[Any, list[Any]]:
    """The order that LEMON keeps arcs in, and their tails, heads, capacities and costs in it."""
    order = np.argsort(network.tails * len(network.supplies) + network.heads, kind="stable")
    # It takes no cost under 0. Every unit crosses one arc out of its own side.
    paying = network.supplies[network.tails] > 0
    costs = network.costs - paying * min(0, network.costs.min())
    columns = network.tails, network.heads, network.capacities, costs
    return order, [column[order].astype(np.int64) for column in columns]


def _network_simplex(network: _Network) -> Any:
    from pylmcf import Graph

    order, (tails, heads, capacities, costs) = _lemon_arcs(network)
    graph = Graph(len(network.supplies), tails, heads)
    graph.set_edge_capacities(capacities)
    graph.set_edge_costs(costs)
    graph.set_node_supply(network.supplies)
    return graph.solve, lambda _: _used(network, graph.result()[np.argsort(order)])


def _cost_scaling(network: _Network) -> Any:
    from pylmcf.pylmcf_cpp import lmcf_cost_scaling

    order, arcs = _lemon_arcs(network)
    return (
        lambda: lmcf_cost_scaling(network.supplies, *arcs),
        lambda flows: _used(network, flows[np.argsort(order)]),
    )


def solvers(options: Options) -> dict[str, Callable[[Any], Any]]:
    """The minimum-cost flow solvers, as peers. Building their networks is not timed."""
    return {
        "LEMON simplex": lambda c: _network_simplex(_network(c, options)),
        "LEMON scaling": lambda c: _cost_scaling(_network(c, options)),
        "OR-Tools flow": lambda c: _ortools(_network(c, options)),
    }
