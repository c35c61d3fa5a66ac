"""A start from an earlier answer."""

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

import kmd

pytestmark = pytest.mark.usefixtures("either_way")

RNG = np.random.default_rng(0)
HERE, THERE = RNG.random((700, 2)), 2 + RNG.random((700, 2))
BEFORE = cdist(HERE, THERE, "sqeuclidean")
AFTER = cdist(HERE + RNG.normal(0, 1e-4, HERE.shape), THERE, "sqeuclidean")
SMALL = [[1, 2], [3, 9]]


@pytest.mark.parametrize(
    "as_start",
    [lambda r: r, lambda r: r.col_duals, lambda r: r.col_duals.tolist()],
    ids=["result", "array", "list"],
)
def test_a_start_is_used_and_keeps_the_total(as_start):
    start = as_start(kmd.solve(BEFORE, duals=True))
    result = kmd.solve(AFTER, start=start, duals=True)
    assert result.stats["plan"].startswith("start")
    assert result.total == pytest.approx(kmd.solve(AFTER).total, rel=1e-13)
    assert kmd.verify(AFTER, result, start=start)


def test_a_batch_takes_one_start_or_one_for_each():
    first = kmd.solve(BEFORE, duals=True)
    for start, used in [(first, [True, True]), ([None, first], [False, True])]:
        results = kmd.solve_batch([AFTER, AFTER], start=start)
        assert ["start" in result.stats["plan"] for result in results] == used


def test_every_kind_of_costs_takes_a_start():
    start = [1e300, -5]
    assert kmd.solve(sparse.csr_array(SMALL), start=start).total == 5
    assert kmd.solve(kmd.Points([[0], [5]], [[4], [1]]), start=start).total == 2
    assert kmd.solve(SMALL, row_mass=[1, 2], col_mass=[2, 1], start=start).total == 8
    assert kmd.live(SMALL, start=start).add_col([0, 9]).total == 3
    assert kmd.solve([[7]], start=[0]).total == 7
    assert kmd.solve(np.zeros((2, 0)), start=[]).total == 0


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ([0, np.nan], "NaN at position 1"),
        ([np.inf, 0], "Inf at position 0"),
        ([0], "has 1 prices, but needs one for each of the 2 columns"),
        ([], "has 0 prices"),
        (0, "0 dimensions"),
        (["a", "b"], "real numbers"),
    ],
)
def test_a_bad_start_is_named(start, message):
    with pytest.raises(kmd.KmdError, match=message):
        kmd.solve(SMALL, start=start)


def test_a_result_without_duals_is_no_start():
    with pytest.raises(kmd.KmdError, match="duals=True"):
        kmd.solve(SMALL, start=kmd.solve(SMALL))


def test_emd_starts_from_its_potentials(monkeypatch):
    masses = RNG.random(700) + 0.1
    _, log = kmd.emd(masses, masses, BEFORE, log=True)
    plans = []

    def watched(*args, **options):
        result = kmd.solve(*args, **options)
        plans.append(result.stats["plan"])
        return result

    monkeypatch.setattr(kmd._emd, "solve", watched)
    total = kmd.emd2(masses, masses, AFTER, potentials_init=(log["u"], log["v"]))
    assert plans == ["masses, start, simplex"]
    assert total == pytest.approx(kmd.emd2(masses, masses, AFTER), rel=1e-12)
