"""Families that look for cliffs: shapes and costs on which a tuned solver might fall over."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from harness import DATA

Family = Callable[[np.random.Generator, int], Any]


def _cities(shuffle: bool) -> Family:
    def make(rng: np.random.Generator, n: int) -> Any:
        lines = (DATA / "points" / "usa13509.tsp").read_text().splitlines()
        points = np.array([line.split()[1:] for line in lines if line[:1].isdigit()], float)
        if shuffle:
            rng.shuffle(points)
        return cdist(points[:n], points[n : 2 * n])

    return make


def _clustered(rng: np.random.Generator, n: int) -> Any:
    centres = rng.random((12, 2))
    a, b = (centres[np.sort(rng.integers(0, 12, n))] + rng.normal(0, 0.01, (n, 2)) for _ in "ab")
    return cdist(a, b)


def _sorted(rng: np.random.Generator, n: int) -> Any:
    a, b = (points[np.argsort(points[:, 0])] for points in rng.random((2, n, 2)))
    return cdist(a, b)


def _plane(rng: np.random.Generator, rows: int, cols: int) -> Any:
    return cdist(rng.random((rows, 2)), rng.random((cols, 2)))


def _fillers(rng: np.random.Generator, n: int) -> Any:
    costs = _plane(rng, n, n)
    return np.where(costs < 0.1, costs, 1e9)


def _row_fillers(rng: np.random.Generator, n: int) -> Any:
    """Each row has a huge cost of its own for the pairs that are out of reach."""
    costs = _plane(rng, n, n)
    return np.where(costs < 0.03, costs, 1e6 * (1 + rng.random((n, 1))))


DENSE: dict[str, Family] = {
    "sorted": _sorted,
    "clustered": _clustered,
    "nearly-square": lambda r, n: _plane(r, n - n // 100, n),
    "nearly-square-tall": lambda r, n: _plane(r, n, n - n // 100),
    "tall": lambda r, n: _plane(r, 2 * n, n // 2),
    "very-tall": lambda r, n: r.random((20 * n, n // 20)),
    "wide-lowrank": lambda r, n: r.random((n // 2, 4)) @ r.random((4, n)),
    "duplicate-rows": lambda r, n: r.random((n // 50, n))[r.integers(0, n // 50, n)],
    "duplicate-columns": lambda r, n: np.repeat(_plane(r, n, n // 50), 50, axis=1),
    "few-values": lambda r, n: np.floor(5 * _plane(r, n, n)),
    "rounded": lambda r, n: np.floor(1000 * _plane(r, n, n)),
    "heavy-tails": lambda r, n: r.pareto(0.7, (n, n)) * r.pareto(1, (n, 1)),
    "fillers": _fillers,
    "row-fillers": _row_fillers,
    "line": lambda r, n: np.abs(r.random((n, 1)) - r.random(n)),
    "city-block": lambda r, n: cdist(r.random((n, 2)), r.random((n, 2)), "cityblock"),
    "noisy-product": lambda r, n: np.outer(r.random(n), r.random(n)) + 1e-3 * r.random((n, n)),
    "farthest": lambda r, n: -_plane(r, n, n),
}
if (DATA / "points").is_dir():
    DENSE |= {"cities": _cities(True), "cities-in-order": _cities(False)}


def _with_diagonal(rng: np.random.Generator, n: int, rows: Any, cols: Any) -> Any:
    rows, cols = np.divmod(np.unique(np.concatenate([rows * n + cols, np.arange(n) * (n + 1)])), n)
    return sparse.csr_matrix((1 + 999 * rng.random(len(rows)), (rows, cols)), shape=(n, n))


def _skewed(rng: np.random.Generator, n: int) -> Any:
    rows, cols = (rng.permutation(n)[(n * rng.random(10 * n) ** 3).astype(int)] for _ in "rc")
    return _with_diagonal(rng, n, rows, cols)


def _thin(rng: np.random.Generator, n: int) -> Any:
    return _with_diagonal(rng, n, np.repeat(np.arange(n), 2), rng.integers(0, n, 2 * n))


SPARSE: dict[str, Family] = {"skewed": _skewed, "thin": _thin}


def nearest_with_limits(rng: np.random.Generator, n: int) -> tuple[Any, dict[str, Any]]:
    """Each row's 60 nearest of n / 4 columns, and options that limit both sides."""
    nearest = 60
    distances, cols = cKDTree(rng.random((n // 4, 2))).query(rng.random((n, 2)), nearest)
    offsets = nearest * np.arange(n + 1)
    costs = sparse.csr_matrix((distances.ravel(), cols.ravel(), offsets), shape=(n, n // 4))
    return costs.sorted_indices(), {"row_min": 3, "col_min": 10, "col_max": 13}


def table_one(rng: np.random.Generator, n: int) -> Any:
    """Five entries a row, as in the sparse paper's Table 1."""
    return _with_diagonal(rng, n, np.repeat(np.arange(n), 4), rng.integers(0, n, 4 * n))


def starved(costs: Any, rows: int = 20) -> Any:
    """The same matrix with a few rows that all want one column, so it has no full matching."""
    top = sparse.csr_matrix((np.ones(rows), (np.arange(rows), [0] * rows)), (rows, costs.shape[1]))
    return sparse.vstack([top, costs[rows:]], format="csr")
