"""The drop-ins for transport, beside POT's and scipy's functions. POT ships no tests of its own."""

import inspect
import subprocess
import sys

import numpy as np
import ot
import pytest
from scipy import sparse, stats

import kmd

SEEDS = range(25)
HALVES = np.array([0.5, 0.5])
COSTS = np.array([[1.0, 3], [4, 2]])


def shares(masses):
    return masses / masses.sum()


def with_zeros(rng, count):
    masses = rng.random(count) * (rng.random(count) < 0.5)
    masses[rng.integers(count)] = 1
    return shares(masses)


MASSES = {
    "reals": lambda rng, count: shares(rng.random(count)),
    "equal": lambda _, count: np.full(count, 1 / count),
    "zeros": with_zeros,
    "sums that differ": lambda rng, count: shares(rng.random(count)) + 10.0 ** -rng.integers(9, 17),
    "float32": lambda rng, count: shares(rng.random(count).astype("f4")),
    "a range of 1e30": lambda rng, count: shares(10 ** (-30 * rng.random(count))),
}


def problem(seed, kind="reals"):
    """Of every five, one has a single row and one a single column."""
    rng = np.random.default_rng(seed)
    rows = 1 if seed % 5 == 0 else rng.integers(2, 40)
    cols = 1 if seed % 5 == 1 else rng.integers(2, 40)
    return MASSES[kind](rng, rows), MASSES[kind](rng, cols), rng.random((rows, cols))


def assert_close(got, want, tolerance=1e-12):
    assert type(got) is type(want)
    np.testing.assert_allclose(got, want, rtol=0, atol=tolerance, strict=True)


@pytest.mark.parametrize("name", ["emd", "emd2"])
def test_the_parameters_are_pots(name):
    ours, theirs = (inspect.signature(getattr(module, name)).parameters for module in (kmd, ot))
    assert [(p.name, p.default) for p in ours.values()] == [
        (p.name, p.default) for p in theirs.values()
    ]


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("kind", MASSES)
def test_plans_and_totals_are_pots(kind):
    tolerance = 1e-6 if kind == "float32" else 1e-12
    for seed in SEEDS:
        a, b, costs = problem(seed, kind)
        want, their_log = ot.emd(a, b, costs, log=True)
        plan, log = kmd.emd(a, b, costs, log=True)
        assert log.keys() == their_log.keys()
        assert (log["warning"], log["result_code"]) == (None, 1)
        assert_close(plan, want, tolerance)
        assert_close(kmd.emd(a, b, costs), want, tolerance)
        assert_close(kmd.emd2(a, b, costs), their_log["cost"])

        # The potentials need not be unique, so they are held to what makes them a proof.
        assert (log["u"][:, None] + log["v"] <= costs + tolerance).all()
        halves = [a @ log["u"], b @ log["v"]]
        assert halves == pytest.approx([log["cost"] / 2] * 2, abs=max(tolerance, 1e-7))


def test_unique_potentials_are_pots():
    for seed in SEEDS:
        ours, theirs = (module.emd2(*problem(seed), log=True)[1] for module in (kmd, ot))
        assert_close(ours["u"], theirs["u"], 1e-10)
        assert_close(ours["v"], theirs["v"], 1e-10)
        raw = kmd.emd2(*problem(seed), log=True, center_dual=False)[1]
        assert_close(raw["u"][:, None] + raw["v"], ours["u"][:, None] + ours["v"])


@pytest.mark.parametrize("largest", [2**20, 2**53])
def test_whole_masses_are_moved_exactly(largest):
    for seed in SEEDS:
        rng = np.random.default_rng(seed)
        a = rng.integers(largest, size=12, endpoint=True)
        b, costs = rng.permutation(a), rng.random((12, 12))
        with pytest.warns(UserWarning, match="integers"):
            plan = kmd.emd(a, b, costs)
        assert (plan.sum(1).tolist(), plan.sum(0).tolist()) == (a.tolist(), b.tolist())
        assert (kmd.emd(a.astype(float), b.astype(float), costs) == plan).all()
        want = ot.emd2(shares(a), shares(b), costs) * a.sum()
        assert (plan * costs).sum() == pytest.approx(want, rel=1e-12)


def test_fillers_beside_tiny_costs():
    """POT may be wrong with the fillers, so it solves each of the blocks that they part."""
    for seed in SEEDS:
        blocks = [problem(3 * seed + k) for k in range(3)]
        a, b, cheap = zip(*blocks, strict=True)
        costs = 1e-9 * sparse.block_diag([sparse.coo_array(block) for block in cheap]).toarray()
        costs[costs == 0] = 1e30
        want = 1e-9 * sum(ot.emd2(*block) for block in blocks)
        total = kmd.emd2(np.concatenate(a), np.concatenate(b), costs)
        assert total == pytest.approx(want, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    "arguments",
    [
        ([], [], COSTS),
        ([], [], COSTS.astype("f4")),
        ([], HALVES.astype("f4"), COSTS),
        (HALVES.astype("f4"), HALVES, COSTS),
        (HALVES, None, COSTS.astype("f2")),
        (np.array([]), np.array([]), COSTS),
        ([1, 3], [2, 2], COSTS.tolist()),
        (HALVES, HALVES, COSTS.astype("u1")),
        (HALVES, HALVES, COSTS > 2),
        (HALVES, HALVES, (2**60 * COSTS).astype("i8")),
        (np.array([0.25, 0.75]), np.array([0.5, 0, 0.5])[::2], COSTS.T),
    ],
)
def test_arguments_and_their_types_are_taken_as_pot_takes_them(arguments):
    assert_close(kmd.emd(*arguments), ot.emd(*arguments))
    assert_close(kmd.emd2(*arguments), ot.emd2(*arguments))


def test_integer_types_round_only_the_plan_of_an_integer_histogram():
    assert_close(kmd.emd([0.5, 0.5], [], COSTS.astype(int)), np.diag(HALVES))
    with pytest.warns(UserWarning, match="integers"):
        plan, log = kmd.emd(np.array([1, 1]), np.array([1, 1]), COSTS / 8, log=True)
    assert_close(plan, np.eye(2, dtype=int))
    assert log["u"].sum() + log["v"].sum() == 3 / 8


def test_several_targets():
    a, b, costs = problem(2)
    targets = np.c_[b, b[::-1], np.roll(b, 1)]
    assert_close(kmd.emd2(a, targets, costs, processes=2), ot.emd2(a, targets, costs))
    ours, theirs = (module.emd2(a, targets, costs, return_matrix=True) for module in (kmd, ot))
    for (total, log), (their_total, their_log) in zip(ours, theirs, strict=True):
        assert log.keys() == their_log.keys()
        assert_close(total, their_total)
        assert_close(log["G"], their_log["G"])


@pytest.mark.parametrize("form", [sparse.coo_array, sparse.csr_matrix, sparse.lil_array])
def test_sparse_costs_give_a_sparse_plan(form):
    for seed in SEEDS:
        a, b, costs = problem(seed)
        costs = form(costs * ((ot.emd(a, b, 1 - costs) > 0) | (costs < 0.3)))
        plan, want = kmd.emd(a, b, costs), ot.emd(a, b, costs)
        assert type(plan) is type(want)
        assert_close(plan.toarray(), want.toarray())


def test_a_stored_zero_is_a_route_and_the_cheaper_of_two_copies_counts():
    costs = sparse.coo_array(([5.0, 0, 2, 7], ([0, 1, 0, 0], [0, 1, 0, 0])))
    assert kmd.emd2(HALVES, HALVES, costs) == ot.emd2(HALVES, HALVES, costs) == 1


def test_sums_that_differ_are_refused_or_scaled():
    a, b, costs = problem(3)
    for module in (kmd, ot):
        with pytest.raises(AssertionError, match="same sum"):
            module.emd(a, b * (1 + 2e-6), costs)
    assert_close(kmd.emd(a, 3 * b, costs, check_marginals=False), ot.emd(a, b, costs))
    assert_close(kmd.emd(1e-9 * a, 3e-9 * b, costs), 1e-9 * ot.emd(a, b, costs), 1e-21)


def test_settings_do_not_change_the_answer():
    a, b, costs = problem(4)
    want = ot.emd(a, b, costs)
    assert_close(kmd.emd(a, b, costs, numItermax=1), want)
    assert_close(kmd.emd(a, b, costs, numThreads="max"), want)
    assert_close(kmd.emd(a, b, costs, numThreads=2, potentials_init=(a, list(b))), want)


@pytest.mark.parametrize(
    "costs", [np.array([[np.inf, np.inf], [1, 2]]), sparse.coo_array([[0, 0], [1.0, 2]])]
)
def test_an_infeasible_problem_warns_and_costs_infinity(costs):
    with pytest.warns(UserWarning, match="infeasible") as caught:
        plan, log = kmd.emd(HALVES, HALVES, costs, log=True)
    assert caught[0].filename == __file__
    assert (plan.sum(), log["cost"], log["result_code"]) == (0, np.inf, 0)
    with pytest.warns(UserWarning, match="infeasible"):
        assert kmd.emd2(HALVES, HALVES, costs) == np.inf


def test_no_mass_is_a_plan_of_zeros():
    plan, log = kmd.emd([0, 0], [0, 0], COSTS, log=True)
    assert (plan.any(), log["cost"], np.isfinite(log["u"]).all()) == (False, 0, True)


@pytest.mark.parametrize(
    ("change", "error", "cause"),
    [
        ({"a": np.ones(1), "b": np.ones(1)}, AssertionError, "a has 1 masses, and M needs 2"),
        ({"a": np.array([2.0, -1])}, ValueError, "a is -1 for row 1"),
        ({"b": [np.nan, 1]}, ValueError, "b is NaN for column 0"),
        ({"b": [-1, -1], "check_marginals": False}, ValueError, "b is -1 for column 0"),
        ({"b": [0, 0], "check_marginals": False}, ValueError, "b sums to 0"),
        ({"a": np.array([2**53 + 1, 0])}, ValueError, "would round"),
        ({"a": np.eye(2)}, ValueError, "a has 2 dimensions"),
        ({"M": COSTS * [1, np.nan]}, ValueError, "NaN"),
        ({"M": HALVES}, ValueError, "M has 1 dimensions"),
        ({"M": type("Tensor", (), {"__module__": "tensorflow"})()}, TypeError, "gradient"),
        ({"numThreads": 0}, ValueError, "numThreads"),
        ({"potentials_init": [HALVES]}, ValueError, "a pair"),
        ({"potentials_init": (HALVES, [1])}, ValueError, r"potentials_init\[1\] has the shape"),
        ({"potentials_init": ([0, np.nan], HALVES)}, ValueError, "not finite at 1"),
    ],
)
@pytest.mark.parametrize("call", [kmd.emd, kmd.emd2])
def test_bad_arguments_are_named(call, change, error, cause):
    with pytest.raises(error, match=cause):
        call(**{"a": HALVES, "b": HALVES, "M": COSTS} | change)


def test_only_numpy_is_imported():
    script = """
import sys, kmd
kmd.emd2([], [], [[1.0]], return_matrix=True)
kmd.wasserstein_distance_nd([[0, 1]], [[1, 1]])
assert not {"torch", "scipy", "ot"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("dimensions", [(), (1,), (2,), (20,)])
def test_wasserstein_distances_are_scipys(dimensions):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        u, v = (rng.integers(5, size=(count, *dimensions)) for count in (9, 14))
        for weights in ((), (7 * with_zeros(rng, 9),), (None, rng.integers(1, 9, 14))):
            want = stats.wasserstein_distance_nd(u, v, *weights)
            assert kmd.wasserstein_distance_nd(u, v, *weights) == pytest.approx(want, rel=1e-9)


@pytest.mark.parametrize(
    ("u_values", "u_weights", "cause"),
    [
        (np.zeros((0, 2)), None, "u_values is empty"),
        ([[0, np.nan]], None, "u_values has a NaN"),
        (COSTS, [1], "for 2 values"),
        (COSTS, [2, -1], "negative at position 1"),
        (COSTS, [0, 0], "sums to 0"),
        (COSTS, [1, np.inf], "sums to inf"),
    ],
)
def test_bad_distributions_are_named(u_values, u_weights, cause):
    with pytest.raises(ValueError, match=cause):
        kmd.wasserstein_distance_nd(u_values, COSTS, u_weights)
