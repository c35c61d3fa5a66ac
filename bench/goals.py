"""The sections on points, and on the goals beside the best total."""

import importlib
import statistics
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

import families
import peers
import workloads
from harness import DATA, agree, header, kmd, row, show, times

# A call is repeated up to REPEATS times, while those so far have taken under PATIENCE seconds.
REPEATS, PATIENCE = 9, 4.0
Rng = np.random.Generator
CLOUDS: dict[str, Callable[[Rng, int], tuple[Any, Any]]] = {
    "two squares": lambda r, n: (r.random((n, 2)), r.random((n, 2))),
    "square and bell": lambda r, n: (r.random((n, 2)), r.normal(0.5, 0.15, (n, 2))),
}


def _timed(call: Callable[..., Any], *args: Any, **options: Any) -> tuple[float, Any]:
    seconds: list[float] = []
    while len(seconds) < REPEATS and sum(seconds) < PATIENCE:
        start = time.perf_counter()
        result = call(*args, **options)
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), result


def _planes() -> dict[str, tuple[Any, Any]]:
    planes = {name: make(np.random.default_rng(0), 8000) for name, make in CLOUDS.items()}
    if (path := DATA / "points" / "usa13509.tsp").is_file():
        lines = [line.split()[1:] for line in path.read_text().splitlines() if line[:1].isdigit()]
        cities = np.random.default_rng(0).permutation(np.array(lines, float))[:13508]
        planes["6,754 cities"] = cities[::2], cities[1::2]
    return planes


def _in_the_plane() -> None:
    header("8,000 points in the plane", "Clouds", "Metric", "Points", "Ready matrix ÷ points")
    for name, (a, b) in _planes().items():
        for metric in ("sqeuclidean", "euclidean"):
            ours, result = _timed(kmd.solve, kmd.Points(a, b, metric), threads=1)
            ready, other = _timed(kmd.solve, cdist(a, b, metric), threads=1)
            agree(f"the matrix of {name}", [result.total], [other.total])
            row(name, metric, show(ours), times(ready / ours))


def _against_numpy() -> None:
    a, b = np.random.default_rng(0).normal(size=(2, 4000, 512))

    def by_matrix() -> Any:
        return kmd.solve((a * a).sum(1)[:, None] + (b * b).sum(1) - 2 * a @ b.T, threads=1)

    ours, result = _timed(kmd.solve, kmd.Points(a, b, "sqeuclidean"), threads=1)
    theirs, other = _timed(by_matrix)
    agree("numpy's matrix", [result.total], [other.total])
    print(f"\n4,000 points in 512 dimensions: {show(ours)}; by numpy's matrix, {show(theirs)}")


def _against_pot() -> None:
    a, b = CLOUDS["two squares"](np.random.default_rng(0), 8000)
    ours, result = _timed(kmd.solve, kmd.Points(a, b, "sqeuclidean"), threads=1)
    mass, lazy = np.ones(len(a)), importlib.import_module("ot.lp").emd2_lazy
    theirs, total = _timed(lazy, a, b, mass, mass, numItermax=10**9, return_matrix=False)
    agree("POT", [result.total], [total])
    print(f"\nTwo squares, sqeuclidean: POT's emd2_lazy ÷ kmd is {times(theirs / ours)}")


def points() -> None:
    _in_the_plane()
    header("More points, sqeuclidean", "Clouds", "10,000", "100,000", "Growth", "One thread ÷ two")
    for name, make in CLOUDS.items():
        rng = np.random.default_rng(0)
        few, many = (kmd.Points(*make(rng, n), "sqeuclidean") for n in (10_000, 100_000))
        small, large = (_timed(kmd.solve, clouds, threads=2)[0] for clouds in (few, many))
        alone = _timed(kmd.solve, many, threads=1)[0]
        row(name, show(small), show(large), times(large / small), times(alone / large))
    _against_numpy()
    _against_pot()


def _against_fastlap(solve: Callable[..., Any]) -> None:
    costs = families.make("uniform", 100)
    ours, result = _timed(solve, costs, best=200)
    theirs, listed = _timed(importlib.import_module("fastlap").solve_lap_kbest, costs, 200)
    totals = [result.total, *(other["total"] for other in result.alternatives)]
    agree("fastlap", totals, [total for total, _, _ in listed])
    print(f"\nThe 200 best, uniform: {show(ours)}; fastlap ÷ kmd is {times(theirs / ours)}")


def _jobs_with_room() -> Iterator[tuple[str, workloads.Job]]:
    """Jobs whose limits leave a choice of loads. In the last two, a third or more of pairs tie."""
    rng = np.random.default_rng(0)
    for name in ("reviewers", "ranked choices", "pupils to schools"):
        yield name, workloads.WITH_OPTIONS[name](np.random.default_rng(0))
    yield "uniform, 3,000 × 1,500", (rng.random((3000, 1500)), {"row_min": 3, "col_max": 30})
    yield "three costs, 30,000 × 80", (rng.integers(3, size=(30_000, 80)), {"col_max": 1000})
    yield "equal costs, 2,000 × 2,000", (np.zeros((2000, 2000)), {"row_max": 3, "col_max": 9})


def _even_loads(solve: Callable[..., Any]) -> None:
    header("Even loads", "Job", "Plain solve", "With even ÷ plain")
    for name, (costs, options) in _jobs_with_room():
        plain, result = _timed(solve, costs, **options)
        even, evened = _timed(solve, costs, even=True, **options)
        agree(f"even loads on {name}", [evened.objective], [result.objective])
        agree(f"a plain solve of {name}", [result.objective], [evened.objective])
        row(name, show(plain), times(even / plain))


def goals() -> None:
    solve = partial(kmd.solve, threads=1)
    asked = [("bottleneck", True), ("pair_count", 2000), ("pair_count", 3900), ("seed", 1)]
    columns = [f"{name} = {value}" for name, value in asked]
    header("A goal's time ÷ a plain solve's", "Family", *columns, "best = 200, n = 100")
    for family in ("uniform", "geometric"):
        large, small = (families.DENSE[family](np.random.default_rng(0), n) for n in (4000, 100))
        plain = _timed(solve, large)[0]
        ratios = [_timed(solve, large, **{name: value})[0] / plain for name, value in asked]
        ratios.append(_timed(solve, small, best=200)[0] / _timed(solve, small)[0])
        row(family, *map(times, ratios))
    if "fastlap" not in peers.missing():
        _against_fastlap(solve)
    _even_loads(solve)
