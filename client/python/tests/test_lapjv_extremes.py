import itertools
from fractions import Fraction

import lap
import numpy as np
import pytest

import kmd

LARGEST = np.finfo(float).max
MAGNITUDES = [0, 5e-324, 1e-300, 1.5, 1e17, 1e30, 1e300, 1e308, LARGEST]
LIMITS = [*MAGNITUDES, *(-magnitude for magnitude in MAGNITUDES[1:])]
SHAPES = [(1, 1), (3, 3), (2, 4), (4, 2)]


@pytest.mark.parametrize("limit", [*LIMITS, -np.inf, np.inf, np.nan])
def test_extreme_limits_agree_with_lap(either_way, limit):
    # lap rounds the costs away beside a huge limit, but on these it still finds the best pairs.
    costs = np.array([[4.0, 1, 7], [9, 8, 3]])
    ours = kmd.lapjv(costs, extend_cost=True, cost_limit=limit)
    theirs = lap.lapjv(costs, extend_cost=True, cost_limit=limit)
    assert ours[0] == theirs[0]
    assert ours[1].tolist() == theirs[1].tolist()
    assert ours[2].tolist() == theirs[2].tolist()


def exact_objective(costs, limit, col_of):
    pairs = [(row, col) for row, col in enumerate(col_of) if col >= 0]
    return sum(Fraction(costs[pair]) - Fraction(limit) for pair in pairs)


def matchings(costs):
    rows, cols = costs.shape
    for col_of in set(itertools.permutations([*range(cols), *[-1] * rows], rows)):
        if all(col < 0 or costs[row, col] < np.inf for row, col in enumerate(col_of)):
            yield col_of


@pytest.mark.filterwarnings("ignore:overflow", "ignore:invalid value")
@pytest.mark.parametrize("limit", LIMITS)
@pytest.mark.parametrize("unit", [2.0**-1074, 2.0**-900, 1, 2.0**1000, 2.0**1020])
def test_extreme_costs_and_limits_have_the_exact_optimum(limit, unit):
    rng = np.random.default_rng(0)
    for shape in SHAPES * 3:
        costs = rng.integers(-15, 16, shape) * float(unit)
        costs[rng.random(shape) < 0.25] = np.inf
        _, col_of, _ = kmd.lapjv(costs, cost_limit=limit)
        best = min(exact_objective(costs, limit, other) for other in matchings(costs))
        assert exact_objective(costs, limit, col_of) == best, costs


@pytest.mark.filterwarnings("ignore:overflow")
@pytest.mark.parametrize("limit", [np.inf, LARGEST])
def test_a_total_that_overflows_is_infinite(limit):
    total, col_of, _ = kmd.lapjv([[1e308, 1.5e308], [1.5e308, 1e308]], cost_limit=limit)
    assert total == np.inf
    assert col_of.tolist() == [0, 1]


@pytest.mark.parametrize("limit", [-np.inf, -1e308, 1e308, np.inf])
@pytest.mark.parametrize("wrong", [np.nan, -np.inf])
def test_no_limit_hides_an_invalid_cost(limit, wrong):
    with pytest.raises(ValueError, match="row 1, column 0"):
        kmd.lapjv([[1, 2], [wrong, 3]], cost_limit=limit)


@pytest.mark.parametrize("limit", [-np.inf, -1e308, 1e308])
def test_an_empty_side_has_no_pairs(limit):
    total, col_of, row_of = kmd.lapjv(np.empty((2, 0)), cost_limit=limit)
    assert (total, col_of.tolist(), row_of.tolist()) == (0, [-1, -1], [])
