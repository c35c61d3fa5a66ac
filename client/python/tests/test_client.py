import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, sparse

import kmd

rng = np.random.default_rng(0)
pytestmark = pytest.mark.usefixtures("either_way")


def best(costs):
    return costs[optimize.linear_sum_assignment(costs)].sum()


@pytest.mark.parametrize("dtype", ["f8", "f4", "f2", ">f8", "i8", "i4", "u1", "u8", "?", "g"])
@pytest.mark.parametrize("arrange", [np.asarray, np.asfortranarray, lambda a: a[::2, 1:]])
def test_types_and_layouts(dtype, arrange):
    costs = arrange(rng.integers(0, 99, (14, 11)).astype(dtype))
    result = kmd.solve(costs)
    assert result.total == best(costs.astype(float)) == result.costs.sum()


def test_options_and_proof():
    result = kmd.solve([[1, 5], [5, None]], unmatched_cost=3, duals=True, timeout=5)
    assert (result.pairs.tolist(), result.total, result.objective) == ([[0, 0]], 1, 7)
    assert (result.unmatched_rows.tolist(), result.unmatched_cols.tolist()) == ([1], [1])
    assert result.row_duals.sum() + result.col_duals.sum() == 7
    assert kmd.solve([[1, 4], [2, 6], [3, 9], [5, 6]], col_max=np.array([2, 2])).total == 15
    assert kmd.solve(np.ma.array([[1, 2], [2, 1]], mask=[[1, 0], [0, 0]])).total == 4


def test_large_integers_stay_exact():
    result = kmd.solve(np.array([[2**53 + 1, 2**55], [2**55, 2**53 + 2]]), duals=True)
    assert result.total == 2**54 + 3 == result.row_duals.sum() + result.col_duals.sum()


def test_infeasible_and_errors():
    result = kmd.solve([[4, None], [2, None]])
    assert (result.status, result.total, result.conflict["short_by"]) == ("infeasible", None, 1)
    with pytest.raises(kmd.KmdError, match="row 0, column 1 is NaN"):
        kmd.solve([[1, np.nan]])
    with pytest.raises(kmd.KmdError, match="maximise"):
        kmd.solve([[1]], maximise=True)
    with pytest.raises(kmd.KmdError, match="stored twice"):
        kmd.solve(sparse.coo_matrix(([1, 2], ([0, 0], [0, 0]))))


@pytest.mark.parametrize("form", [sparse.csr_matrix, sparse.csc_array, sparse.coo_array])
def test_sparse_keeps_stored_zeros(form):
    costs = form(([0, 4, 3, 0], ([0, 0, 1, 1], [0, 1, 0, 1])))
    assert kmd.solve(costs).total == 0
    assert len(kmd.match(costs, duals=True).cover["rows"]) == 2


def test_batches():
    stack = rng.random((20, 5, 7))
    assert [r.total for r in kmd.solve_batch(stack)] == pytest.approx([best(c) for c in stack])
    mixed = kmd.solve_batch([[[1, None], [2, 3]], [[np.nan]], sparse.eye(3), np.zeros((0, 2))])
    assert [getattr(r, "total", "error") for r in mixed] == [4, "error", 3, 0]


def test_live():
    with kmd.live([[5, 1, 1], [4, 3, 1], [5, 4, 3]], maximize=True) as problem:
        assert problem.result.total == 11
        problem.add_row([1, 6, 2])
        assert problem.add_col(np.array([1, 3, 4, 5])).total == 17
        assert problem.set_row(0, {3: 20}).total == 33
        assert problem.set_cost(0, 3, None).status == "infeasible"
        assert problem.remove_row(0).total == 14
        assert problem.set_col(0, [0, 0, 0]).total == 12
        assert problem.remove_col(1).total == 8
    with pytest.raises(kmd.KmdError, match="expired"):
        problem.remove_row(1)


@pytest.mark.parametrize("shares", [pytest.param(True, marks=pytest.mark.unix), False])
def test_large_arrays_and_long_limits(daemon, shares):
    # A body limit far under the array's size shows that it went through shared memory.
    daemon(*(["--data-dir", daemon.folder, "--max-body", "200KiB"] if shares else []))
    for n in (600, 550):
        costs = rng.random((n, n))
        assert daemon.client.solve(costs).total == pytest.approx(best(costs))
    assert daemon.client.solve(np.ones((1, 30000)), row_max=5, col_max=[1] * 30000).total == 5


@pytest.mark.parametrize("over_tcp", [False, True])
def test_a_restarted_daemon_is_found_again(daemon, over_tcp):
    if over_tcp:
        daemon.client = kmd.Client(daemon.url)
    first = daemon("--exit-with-stdin")
    assert daemon.client.solve([[1]]).total == 1
    if os.name != "nt":  # Wine may leave a killed process's sockets open
        first.kill()
    first.communicate()
    with pytest.raises(kmd.KmdError, match="kmd serve"):
        daemon.client.solve([[1]])
    daemon()
    assert daemon.client.solve([[2]]).total == 2


def agrees(seed):
    costs = np.random.default_rng(seed).random((520 if seed % 16 == 0 else 30,) * 2)
    return kmd.solve(costs).total == pytest.approx(best(costs))


def test_threads_and_fork():
    assert agrees(0)
    with ThreadPoolExecutor(8) as pool:
        assert all(pool.map(agrees, range(100)))
    with multiprocessing.get_context("spawn" if os.name == "nt" else "fork").Pool(3) as pool:
        assert all(pool.map(agrees, range(100)))
    assert agrees(16)


@pytest.mark.parametrize("ending", ["", "os.kill(os.getpid(), 9)"])
def test_the_private_daemon_ends_with_its_process(ending):
    script = f"""import kmd, os, numpy
kmd.Client().solve(numpy.ones((600, 600)))
print(kmd._daemon._folder, flush=True)
{ending}"""
    env = {k: v for k, v in os.environ.items() if k != "KMD_SOCKET"}
    ran = subprocess.run([sys.executable, "-c", script], env=env, capture_output=True, check=False)
    folder = Path(ran.stdout.decode().strip())
    assert folder.name.startswith("kmd-")
    # The daemon shares the script's standard error, so run has waited for it too.
    assert not folder.exists()


def test_integers_are_never_rounded():
    big = 2**55
    rows = [[big + 1, big, 0], [big, big + 1, 0]]
    masked = np.ma.masked_equal(rows, 0)
    spelled = [[[*row[:2], mark] for row in rows] for mark in (None, np.inf)]
    for costs in (masked, *spelled, [[2**70 + 1, 2**70]]):
        with pytest.raises(OverflowError, match="would be rounded"):
            kmd.solve(costs)
    assert kmd.solve(sparse.csr_matrix(rows)).pairs.tolist() == [[0, 1], [1, 0]]
    assert kmd.solve([[1e30, 1, None]]).total == 1


def test_a_drop_in_takes_fillers_whose_sum_overflows():
    costs = np.full((3, 3), np.finfo(float).max)
    costs[:, 0] = [1e308, 1e300, 1e308]
    assert kmd.linear_sum_assignment(costs)[1][1] == 0
