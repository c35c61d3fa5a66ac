import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import kmd

pytestmark = pytest.mark.usefixtures("either_way")


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean", "cityblock", "chebyshev", "cosine"])
def test_points_give_scipys_total(metric, dtype):
    a, b = (np.random.default_rng(n).normal(size=(n, 6)).astype(dtype)[:, ::2] for n in (90, 70))
    points, distances = kmd.Points(a, b, metric=metric), cdist(a, b, metric)
    result = kmd.solve(points, duals=True)
    assert result.total == pytest.approx(distances[linear_sum_assignment(distances)].sum(), 1e-5)
    assert kmd.verify(points, result)


def test_points_keep_their_labels_and_take_options():
    riders = pd.DataFrame([[0, 0], [3, 4], [50, 50]], index=["Ada", "Bela", "Chen"])
    points = kmd.Points(riders, pd.DataFrame([[3, 3], [0, 1]], index=["red", "blue"]))
    assert kmd.solve(points).named_pairs == [("Ada", "blue"), ("Bela", "red")]
    assert len(kmd.solve(points, col_max=pd.Series({"blue": 1, "red": 2})).pairs) == 3
    assert len(kmd.match(points, threshold=2).pairs) == 2
    assert [r.total for r in kmd.solve_batch([points, [[7]], kmd.Points([1], [4, 9])])] == [2, 7, 3]
    assert kmd.solve(kmd.Points([], [[1, 2]])).unmatched_cols.tolist() == [0]


@pytest.mark.parametrize(
    ("a", "b", "metric", "cause"),
    [
        ([[1, 2]], [[1, 2, 3]], "euclidean", "has 2 coordinates"),
        ([[1, 2], [0, 0]], [[1, 2]], "cosine", "point 1"),
        ([[1, 2]], [[0, 0], [91, 0]], "haversine", "point 1"),
        ([[1, 2], [np.nan, 0]], [[0, 0]], "euclidean", "point 1"),
        ([[1]], [[1]], "manhattan", "cityblock"),
    ],
)
def test_bad_points_are_named(a, b, metric, cause):
    with pytest.raises(kmd.KmdError, match=cause):
        kmd.solve(kmd.Points(a, b, metric))


def test_none_costs_the_missing_cost():
    assert kmd.solve([[1, None], [2, None]], missing_cost=10).total == 11
    assert kmd.solve([[1, np.inf], [2, np.inf]], missing_cost=10).status == "infeasible"


def test_goals_agree_with_brute_force():
    costs = np.random.default_rng(3).integers(0, 30, (5, 5))
    every = [costs[range(5), order] for order in itertools.permutations(range(5))]
    best = kmd.solve(costs, best=6, duals=True)
    assert [best.total, *(a["total"] for a in best.alternatives)] == sorted(map(sum, every))[:6]
    fair = kmd.solve(costs, bottleneck=True, duals=True)
    assert (fair.worst, fair.total) == min((max(c), sum(c)) for c in every)
    assert kmd.solve(costs, pair_count=2).total == min(sum(sorted(c)[:2]) for c in every)
    assert kmd.verify(costs, best, best=6)
    assert kmd.verify(costs, fair, bottleneck=True)
    assert {kmd.solve([[1], [1]], seed=seed).rows[0] for seed in range(20)} == {0, 1}
