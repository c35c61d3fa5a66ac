"""A seeded generator of jobs that no one has tuned for. It crosses every trait with every other."""

from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.spatial.distance import cdist

from workloads import Job, Matrix, choices, clusters

ASPECTS = {"square": 1, "nearly square": 1.03, "wide": 2, "very wide": 12}
STRUCTURES = ["uniform", "distances", "clustered", "squares", "blocks", "low rank", "ranks"]
LIMITS = ["none"] * 5 + ["exit", "partial", "groups", "ranges", "several", "both"]


def _pick(rng: Generator, options: list[Any]) -> Any:
    return options[rng.integers(len(options))]


def _structure(rng: Generator, rows: int, cols: int) -> tuple[str, Matrix]:
    name, dims = _pick(rng, STRUCTURES), _pick(rng, [1, 2, 2, 3, 8, 100])
    if name == "uniform":
        return name, rng.random((rows, cols))
    if name == "ranks":
        return name, choices(rng, rows, cols)
    a, b = rng.random((rows, dims)), rng.random((cols, dims)) + _pick(rng, [0, 0, 0.3])
    if name == "clustered":
        a, b = clusters(rng, rows, dims, 6, 0.05), clusters(rng, cols, dims, 9, 0.1)
    metric = {"squares": "sqeuclidean", "blocks": "cityblock"}.get(name, "euclidean")
    return f"{name} in {dims}", a @ b.T if name == "low rank" else cdist(a, b, metric)


def _limits(rng: Generator, kind: str, costs: Matrix) -> dict[str, Any]:
    rows, cols = costs.shape
    each = int(rng.integers(2, 6)) if kind in ("several", "both") else 1
    share = -(-rows * each // cols)
    table: dict[str, dict[str, Any]] = {
        "none": {},
        "exit": {"unmatched_cost": float(np.quantile(costs[0], _pick(rng, [0.02, 0.3]))) / 2},
        "partial": {"partial": True},
        "groups": {"row_min": 1, "col_max": share + _pick(rng, [0, share // 8])},
        "ranges": {"row_min": 1, "col_min": rows // cols * 3 // 4, "col_max": share * 3 // 2 + 1},
        "several": {"row_min": each, "col_max": share},
        "both": {"row_min": each, "col_min": rows * each // cols // 2, "col_max": share + 1},
    }
    return table[kind]


def _shape(rng: Generator, limits: str) -> tuple[int, int]:
    cells = 10 ** rng.uniform(5.3, 6.7)
    aspect = float(_pick(rng, list(ASPECTS.values())) ** _pick(rng, [1, -1]))
    if limits in ("groups", "ranges", "several", "both"):
        cells /= 3  # the peers' flows take seconds
        aspect = 1 / _pick(rng, [1, 3, 10, 40, 400] if limits != "several" else [0.1, 1, 5, 100])
    rows = int(np.sqrt(cells / aspect))
    return rows, round(rows * aspect)


def make(seed: int) -> tuple[str, Job]:
    """A job, and its traits in words."""
    rng = np.random.default_rng([seed, 13])
    limits = _pick(rng, LIMITS)
    rows, cols = _shape(rng, limits)
    name, costs = _structure(rng, rows, cols)
    traits = [f"{rows} x {cols}", name]
    if steps := _pick(rng, [0, 0, 0, 5, 100, 1000]):
        costs = np.rint(costs * steps / np.ptp(costs)) / _pick(rng, [1, 1, 10])
        traits.append(f"{steps} steps")
    if copies := _pick(rng, [0, 0, 0, 0, 2, 5, 40]):
        side = int(rng.integers(2))
        kept = max(6, costs.shape[side] // copies)
        costs = np.take(costs, rng.permutation(costs.shape[side]) % kept, side)
        traits.append(f"{copies} copies of each {['row', 'column'][side]}")
    options = _limits(rng, limits, costs)
    if share := _pick(rng, [0, 0, 0, 0, 0.5, 0.9, 0.99]):
        cap = np.quantile(costs[:: 1 + rows // 50], 1 - share)
        costs = np.where(costs <= cap, costs, _pick(rng, [cap, 1e6]))
        traits.append(f"{share:.0%} fillers")
    if share := _pick(rng, [0, 0, 0, 0, 0.2, 0.8] if cols > 100 else [0, 0, 0.1]):
        costs[rng.random(costs.shape) < share] = np.inf
        traits.append(f"{share:.0%} forbidden")
    return ", ".join([*traits, limits]), (np.ascontiguousarray(costs), options)
