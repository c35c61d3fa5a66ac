"""Exact assignment and transport, with drop-ins for scipy, lap and POT.

The functions solve in this process, or in the daemon at KMD_SOCKET if that is set. All of them are
safe with threads and fork.
"""

from typing import TYPE_CHECKING, Any

from ._dropins import (
    lapjv,
    linear_sum_assignment,
    linear_sum_assignment_batch,
    maximum_bipartite_matching,
    min_weight_full_bipartite_matching,
)
from ._emd import emd, emd2
from ._functions import live, match, solve, solve_batch, verify
from ._live import Live
from ._points import Points
from ._result import Changes, KmdError, Result
from ._version import __version__ as __version__
from ._wasserstein import wasserstein_distance_nd

if TYPE_CHECKING:
    from ._client import Client

__all__ = [
    "Changes",
    "Client",
    "KmdError",
    "Live",
    "Points",
    "Result",
    "emd",
    "emd2",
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
    "wasserstein_distance_nd",
]


def __getattr__(name: str) -> Any:
    # Most programs never reach a daemon, and its client is the larger part of the time to import.
    if name != "Client":
        raise AttributeError(f"module 'kmd' has no attribute {name!r}")
    from ._client import Client

    return Client


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
