"""Seeded jobs of the kinds that people bring. Each is a matrix and kmd's options."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import sparse
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

Matrix = Any
Job = tuple[Matrix, dict[str, Any]]


def clusters(rng: Generator, n: int, dims: int, count: int, spread: float) -> Matrix:
    """Points around a few centres, some far more popular than others."""
    centres = rng.random((count, dims))
    shares = rng.dirichlet(np.full(count, 2))
    homes = rng.choice(count, n, p=shares)
    return centres[homes] + rng.normal(0, spread, (n, dims))


def choices(rng: Generator, people: int, places: int) -> Matrix:
    """Five ranked choices each, drawn by a heavy-tailed appeal. Any other place costs 100."""
    appeal = 0.2 + rng.pareto(1.2, places)
    order = np.argsort(rng.exponential(size=(people, places)) / appeal)
    costs = np.full((people, places), 100.0)
    for rank in range(5):
        costs[np.arange(people), order[:, rank]] = rank + 1
    return costs


def _on_sphere(points: Matrix) -> Matrix:
    return points / np.sqrt((points**2).sum(1))[:, None]


def _score_gaps(rng: Generator, treated: int, controls: int) -> Matrix:
    logits = rng.normal(0, 1, treated), rng.normal(-1.5, 1, controls)
    return np.abs(np.subtract.outer(*(1 / (1 + np.exp(-x)) for x in logits)))


def _flow_matching(rng: Generator, n: int, dims: int) -> Matrix:
    latent = 0.2 * rng.normal(size=(n, 20))
    data = latent @ rng.normal(size=(20, dims))
    return cdist(rng.normal(size=(n, dims)), data, "sqeuclidean")


def _layout(rng: Generator) -> Matrix:
    cells = np.stack(np.divmod(np.arange(4096), 64), axis=1) / 64
    return cdist(cells, clusters(rng, 4096, 2, 10, 0.03), "sqeuclidean")


def _clouds(rng: Generator) -> Matrix:
    return cdist(_on_sphere(rng.normal(size=(2048, 3))), rng.uniform(-1, 1, (2048, 3)))


def _neurons(rng: Generator) -> Matrix:
    layers = rng.normal(size=(2, 2048, 512))
    layers *= rng.lognormal(0, 1, (2, 2048, 1))
    return -layers[0] @ layers[1].T


def _rides(rng: Generator) -> Matrix:
    riders, drivers = clusters(rng, 3000, 2, 6, 0.08), clusters(rng, 3600, 2, 9, 0.15)
    return np.rint(600 * cdist(riders, drivers, "cityblock"))


def _gated(rng: Generator) -> Matrix:
    costs = cdist(*rng.random((2, 3000, 2)))
    costs[costs >= 0.03] = 1e5
    return costs


def _births_and_deaths(rng: Generator, n: int = 1500) -> Matrix:
    """Links between two frames, a diagonal each for ending and starting, and a block of zeros."""
    before = rng.random((n, 2))
    after = rng.permutation(before + rng.normal(0, 0.02, (n, 2)))
    own = np.eye(n, dtype=bool)
    ends, starts = (np.where(own, x, 1e6) for x in rng.uniform(0.01, 0.03, (2, n)))
    return np.block([[cdist(before, after), ends], [starts, np.zeros((n, n))]])


def _tardiness(rng: Generator, n: int = 2000) -> Matrix:
    due, weight = rng.integers(0, 6 * n // 10, (n, 1)), rng.integers(1, 10, (n, 1))
    return weight * (np.arange(float(n)) - due).clip(0)


ONE_TO_ONE: dict[str, Callable[[Generator], Matrix]] = {
    "layout on a grid": _layout,
    "point clouds": _clouds,
    "flow matching, 512": lambda rng: _flow_matching(rng, 512, 1024),
    "flow matching, 2048": lambda rng: _flow_matching(rng, 2048, 512),
    "aligning neurons": _neurons,
    "propensity": lambda rng: _score_gaps(rng, 1000, 5000),
    "propensity, tall": lambda rng: np.ascontiguousarray(_score_gaps(rng, 1000, 5000).T),
    "covariates": lambda rng: cdist(rng.normal(0.7, 1, (2000, 8)), rng.normal(0, 1, (6000, 8))),
    "vertex degrees": lambda rng: np.outer(*rng.poisson(40, (2, 2000))) / -2000,
    "ranked choices, copied columns": lambda rng: np.repeat(choices(rng, 2000, 500), 4, 1),
    "rides": _rides,
    "gated": _gated,
    "births and deaths": _births_and_deaths,
    "two costs": lambda rng: np.array([1e8, 100])[1 * (rng.random((2000, 2000)) < 0.5)],
    "weighted tardiness": _tardiness,
}


def _each_in_one(costs: Matrix, room: int) -> Job:
    return costs, {"row_min": 1, "col_max": room}


def _balanced(rng: Generator, n: int, groups: int) -> Job:
    points = clusters(rng, n, 8, groups // 2, 0.15)
    centres = points[rng.choice(n, groups, replace=False)]
    return _each_in_one(cdist(points, centres, "sqeuclidean"), n // groups)


def _experts(rng: Generator) -> Job:
    tokens = 0.5 + rng.normal(size=(8192, 32))
    return _each_in_one(-tokens @ rng.normal(size=(32, 64)), 128)


def _schools(rng: Generator, spare: int = 0) -> Job:
    pupils = clusters(rng, 30_000 + spare, 2, 6, 0.1)
    return _each_in_one(cdist(pupils, rng.random((80 + spare, 2))), 400)


def _reviewers(rng: Generator, spare: int = 0) -> Job:
    papers, people = np.split(clusters(rng, 4500 + 2 * spare, 32, 20, 0.2) - 0.5, [3000 + spare])
    return cdist(papers, people + 0.1, "cosine"), {"row_min": 3, "col_min": 2, "col_max": 7}


def _rota(rng: Generator, spare: int = 0) -> Job:
    """Staff are glad, willing, reluctant or away, and all like every third shift less."""
    staff, shifts = 300 + spare, 2000 + spare
    costs = rng.choice([0, 1, 5, np.inf], (staff, shifts), p=[0.2, 0.4, 0.2, 0.2])
    costs[:, 2::3] += 2
    return costs + rng.integers(0, 3, (staff, 1)), {"row_min": 18, "row_max": 22, "col_min": 3}


def _particles(rng: Generator, n: int = 100_000) -> Job:
    """Most move a little between two frames, and one in twenty is replaced."""
    before = 10 * np.sqrt(n) * rng.random((n, 2))
    moved = (before + rng.normal(0, 2, (n, 2)))[n // 20 :]
    after = rng.permutation(np.vstack([moved, before.max() * rng.random((n // 20, 2))]))
    links = cKDTree(before).sparse_distance_matrix(cKDTree(after), 10, output_type="coo_matrix")
    return sparse.csr_matrix(links.power(2)), {"unmatched_cost": 50}


WITH_OPTIONS: dict[str, Callable[[Generator], Job]] = {
    "balanced clusters, 50": lambda rng: _balanced(rng, 20_000, 50),
    "balanced clusters, 20": lambda rng: _balanced(rng, 100_000, 20),
    "tokens to experts": _experts,
    "pupils to schools": _schools,
    "ranked choices": lambda rng: _each_in_one(choices(rng, 5000, 400), 14),
    "three controls each": lambda rng: (_score_gaps(rng, 500, 5000), {"row_min": 3}),
    "reviewers": _reviewers,
    "rota": _rota,
    "particles": _particles,
}

# These draw that many more rows, and as many more columns, for the edits of a live problem.
WITH_SPARE_LINES: dict[str, Callable[[Generator, int], Job]] = {
    "pupils to schools": _schools,
    "reviewers": _reviewers,
    "rota": _rota,
}


def _tracking(rng: Generator, n: int) -> Matrix:
    """One less the overlap of people's boxes in two frames. A few of them leave."""
    corners = rng.random((n, 2)) * [1800, 900]
    boxes = np.column_stack([corners, rng.uniform(30, 60, n), rng.uniform(80, 160, n)])
    later = rng.permutation(boxes + rng.normal(0, 4, (n, 4)))[: n - rng.binomial(n, 0.08)]
    return overlap_costs(boxes, later)


def overlap_costs(boxes: Matrix, later: Matrix) -> Matrix:
    """One less the overlap of each two boxes, which are a corner, a width and a height."""
    a, b = boxes[:, None], later[None]
    ends = np.minimum(a[..., :2] + a[..., 2:], b[..., :2] + b[..., 2:])
    overlap = (ends - np.maximum(a[..., :2], b[..., :2])).clip(0).prod(2)
    return 1 - overlap / (a[..., 2:].prod(2) + b[..., 2:].prod(2) - overlap)


def _detection(rng: Generator, queries: int, most: int) -> Matrix:
    objects = rng.integers(1, most + 1)
    boxes = cdist(rng.random((queries, 4)), rng.random((objects, 4)), "cityblock")
    return (5 * boxes - rng.random((queries, objects))).astype(np.float32)


# These are solved once a frame or an image, so each is timed on many different ones.
SMALL: dict[str, Callable[[Generator], Matrix]] = {
    "tracking, 8": lambda rng: _tracking(rng, 8),
    "tracking, 50": lambda rng: _tracking(rng, 50),
    "tracking, 200": lambda rng: _tracking(rng, 200),
    "detection, 100 queries": lambda rng: _detection(rng, 100, 14),
    "detection, 900 queries": lambda rng: _detection(rng, 900, 60),
    "flow matching, 128": lambda rng: _flow_matching(rng, 128, 256),
    "uniform, 64": lambda rng: rng.random((64, 64)),
}
