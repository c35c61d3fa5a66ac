"""Exact assignment, with drop-ins for scipy and lap.

The functions solve in this process, or in the daemon at KMD_SOCKET if that is set. All of them are
safe with threads and fork.
"""

from ._client import Client
from ._dropins import (
    lapjv,
    linear_sum_assignment,
    linear_sum_assignment_batch,
    maximum_bipartite_matching,
    min_weight_full_bipartite_matching,
)
from ._functions import live, match, solve, solve_batch, verify
from ._live import Live
from ._result import KmdError, Result

__all__ = [
    "Client",
    "KmdError",
    "Live",
    "Result",
    "lapjv",
    "linear_sum_assignment",
    "linear_sum_assignment_batch",
    "live",
    "match",
    "maximum_bipartite_matching",
    "min_weight_full_bipartite_matching",
    "solve",
    "solve_batch",
    "verify",
]
