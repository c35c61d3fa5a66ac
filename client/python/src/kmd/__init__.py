"""Exact assignment, solved by the kmd daemon.

The functions use the daemon at KMD_SOCKET, or else start a private one from the `kmd` on PATH,
which ends with this process. All of them are safe with threads and fork.
"""

from ._client import Client, Live, live, match, solve, solve_batch
from ._dropins import (
    lapjv,
    linear_sum_assignment,
    maximum_bipartite_matching,
    min_weight_full_bipartite_matching,
)
from ._result import KmdError, Result

__all__ = [
    "Client",
    "KmdError",
    "Live",
    "Result",
    "lapjv",
    "linear_sum_assignment",
    "live",
    "match",
    "maximum_bipartite_matching",
    "min_weight_full_bipartite_matching",
    "solve",
    "solve_batch",
]
