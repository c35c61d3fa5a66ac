"""Functions with the signatures, results and exceptions of scipy's and lap's."""

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._functions import match, solve
from ._inputs import as_array, is_sparse
from ._library import native
from ._result import KmdError, Result

Indices = NDArray[np.int64]

# The solver refuses a larger unmatched_cost.
_LARGEST_UNMATCHED_COST = 1e300
# A power of two changes no optimum. This one brings any float within the solver's range.
_SCALE_DOWN = 2.0**-32


def _solve_as_floats_would(costs: Any, **options: Any) -> Result:
    """Solves as the originals do, which round the integers that kmd would refuse."""
    try:
        return solve(costs, **options)
    except KmdError as error:
        if error.code != "bad_input":
            raise
        if costs.dtype.kind != "f":
            return _solve_as_floats_would(costs.astype(float), **options)
        if "total is too large" in str(error):
            return _solve_scaled_down(costs, **options)
        raise ValueError(f"matrix contains invalid numeric entries: {error}") from None


def _solve_scaled_down(costs: Any, **options: Any) -> Result:
    if "unmatched_cost" in options:
        options["unmatched_cost"] *= _SCALE_DOWN
    return _solve_as_floats_would(costs * _SCALE_DOWN, **options)


def linear_sum_assignment(cost_matrix: Any, maximize: bool = False) -> tuple[Indices, Indices]:
    """scipy.optimize.linear_sum_assignment: the rows and the columns of the best pairs."""
    return native.assign(cost_matrix, maximize) or _assign_anything(cost_matrix, maximize)


def linear_sum_assignment_batch(
    problems: Iterable[Any], maximize: bool = False
) -> list[tuple[Indices, Indices]]:
    """linear_sum_assignment for each matrix of a 3-D array, or of a sequence, on all cores."""
    if hasattr(problems, "shape"):
        problems = as_array(problems)
    matrices = tuple([c if type(c) is np.ndarray else as_array(c) for c in problems])
    answers: list[Any] = native.assign_all(matrices, maximize)
    for k, answer in enumerate(answers):
        if answer is None:
            try:
                answers[k] = _assign_anything(matrices[k], maximize)
            except (TypeError, ValueError) as error:
                raise type(error)(f"problem {k}: {error}") from None
    return answers


def _assign_anything(cost_matrix: Any, maximize: bool) -> tuple[Indices, Indices]:
    """Converts what the extension does not read, and explains a problem that has no answer."""
    costs = as_array(cost_matrix)
    if costs.dtype.char not in "dfil":
        casting: Any = "safe" if isinstance(cost_matrix, np.ndarray) else "unsafe"
        costs = costs.astype(float, casting=casting)
    if costs.ndim != 2:
        raise ValueError(f"expected a matrix (2-D array), got a {costs.ndim} array")
    if costs is not cost_matrix and (pairs := native.assign(costs, maximize)):
        return pairs
    result = _solve_as_floats_would(costs, **({"maximize": True} if maximize else {}))
    if result.status == "infeasible":
        raise ValueError(f"cost matrix is infeasible: {result.message}")
    rows, cols = result.pairs.T.copy()
    return rows, cols


def _as_csr(graph: Any, name: str) -> Any:
    if not is_sparse(graph):
        raise TypeError(f"{name} must be sparse")
    if graph.format not in ("csr", "csc", "coo"):
        raise TypeError(f"{name} must be in CSC, CSR, or COO format.")
    return graph.tocsr()


def min_weight_full_bipartite_matching(
    biadjacency: Any, maximize: bool = False
) -> tuple[Indices, Indices]:
    """scipy.sparse.csgraph.min_weight_full_bipartite_matching, where a zero is no edge."""
    graph = _as_csr(biadjacency, "biadjacency")
    if graph.dtype.kind not in "biuf":
        raise ValueError(f"expected a matrix containing numerical entries, got {graph.dtype}")
    graph = graph.astype(float)
    graph.sum_duplicates()
    if not np.all(graph.data):
        warnings.warn("explicit zero weights are removed before matching", stacklevel=2)
        graph.eliminate_zeros()
    result = _solve_as_floats_would(graph, maximize=bool(maximize))
    if result.status == "infeasible":
        raise ValueError(f"no full matching exists: {result.message}")
    return result.rows, result.cols


def _partners(size: int, own: Indices, others: Indices) -> NDArray[np.int32]:
    partners = np.full(size, -1, np.int32)
    partners[own] = others
    return partners


def maximum_bipartite_matching(graph: Any, perm_type: str = "row") -> NDArray[np.int32]:
    """scipy.sparse.csgraph.maximum_bipartite_matching: each column's row, or each row's column."""
    rows = _as_csr(graph, "graph")
    # Every stored entry is an edge, whatever its value. To match, so is every integer, which it
    # does not even read. So the indices can stand for the values, and nothing is copied.
    edges = type(rows)((rows.indices, rows.indices, rows.indptr), shape=rows.shape)
    paired_rows, paired_cols = match(edges).pairs.T
    if perm_type == "column":
        return _partners(rows.shape[0], paired_rows, paired_cols)
    return _partners(rows.shape[1], paired_cols, paired_rows)


def _solve_within_limit(costs: NDArray[Any], limit: float) -> Result:
    """Minimizes the sum of cost - limit over the pairs. The limit may be any float below inf."""
    # A pair above the limit is never made, so its cost must not count as the problem's size.
    costs = np.where(costs > limit, np.inf, costs)
    allowed = costs[np.isfinite(costs)]
    # One more pair adds less than this to the total, so a higher limit asks for the most pairs.
    dearest_step = 2 * min(costs.shape) * float(np.abs(allowed).max(initial=0))
    if allowed.size == 0 or limit >= dearest_step:
        return _solve_as_floats_would(costs, partial=True)
    # Leaving a pair out leaves a row and a column unmatched, and each pays half.
    unmatched_cost = limit / 2
    if abs(unmatched_cost) > _LARGEST_UNMATCHED_COST:
        return _solve_scaled_down(costs, unmatched_cost=unmatched_cost)
    return _solve_as_floats_would(costs, unmatched_cost=unmatched_cost)


def _with_pairs_at_limit(
    costs: NDArray[Any], limit: float, result: Result
) -> tuple[Indices, Indices]:
    """A pair that costs just the limit is as good as none, and lap keeps it."""
    rows, cols = result.unmatched_rows, result.unmatched_cols
    at_limit = costs[np.ix_(rows, cols)] <= limit
    if not at_limit.any():
        return result.rows, result.cols
    more = match(at_limit)
    return np.append(result.rows, rows[more.rows]), np.append(result.cols, cols[more.cols])


def lapjv(
    cost: Any, extend_cost: bool = False, cost_limit: float = np.inf, return_cost: bool = True
) -> tuple[Any, ...]:
    """lap.lapjv: the total, each row's column and each column's row, with -1 for none."""
    costs = np.asarray(cost if type(cost) is np.ndarray else as_array(cost), float)
    if costs.ndim != 2:
        raise ValueError("2-dimensional array expected")
    limited = cost_limit < np.inf
    if costs.shape[0] != costs.shape[1] and not (extend_cost or limited):
        raise ValueError("Square cost array expected; pass extend_cost=True for another shape.")
    if answer := native.partners(costs, cost_limit):
        return answer if return_cost else answer[1:]
    if limited:
        result = _solve_within_limit(costs, float(cost_limit))
        rows, cols = _with_pairs_at_limit(costs, cost_limit, result)
    else:
        # Where there is no full matching, lap pairs the rest at an infinite total.
        result = _solve_as_floats_would(costs, partial=True)
        short = min(costs.shape) - len(result.rows)
        rows = np.concatenate([result.rows, result.unmatched_rows[:short]])
        cols = np.concatenate([result.cols, result.unmatched_cols[:short]])
    x, y = _partners(costs.shape[0], rows, cols), _partners(costs.shape[1], cols, rows)
    return (float(costs[rows, cols].sum()), x, y) if return_cost else (x, y)
