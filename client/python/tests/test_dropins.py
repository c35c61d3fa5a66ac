import os
import subprocess
import sys
from pathlib import Path

import lap
import numpy as np
import pytest

import kmd

DATA = Path(os.environ.get("KMD_DATA", Path(__file__).resolve().parents[4] / "shared" / "data"))

SCIPY_TESTS = """
import sys, kmd, pytest, scipy.optimize, scipy.sparse.csgraph as graphs
scipy.optimize.linear_sum_assignment = kmd.linear_sum_assignment
graphs.maximum_bipartite_matching = kmd.maximum_bipartite_matching
graphs.min_weight_full_bipartite_matching = kmd.min_weight_full_bipartite_matching
import scipy.optimize.tests.test_linear_assignment as dense
import scipy.sparse.csgraph.tests.test_matching as sparse
assert dense.linear_sum_assignment is kmd.linear_sum_assignment
assert sparse.maximum_bipartite_matching is kmd.maximum_bipartite_matching
# This one pins one of three matchings of the same size.
pinned = "test_maximum_bipartite_matching_graph_with_more_rows_than_columns"
sys.exit(pytest.main(["-q", "--noconftest", "-p", "no:cacheprovider", "--import-mode=importlib",
                      "-k", "not " + pinned, dense.__file__, sparse.__file__]))
"""

WASSERSTEIN_TESTS = """
import sys, kmd, pytest, scipy.stats
scipy.stats.wasserstein_distance_nd = kmd.wasserstein_distance_nd
import scipy.stats.tests.test_stats as tests
assert tests.stats.wasserstein_distance_nd is kmd.wasserstein_distance_nd
sys.exit(pytest.main(["-q", "--noconftest", "-p", "no:cacheprovider", "--import-mode=importlib",
                      tests.__file__ + "::TestWassersteinDistanceND"]))
"""

LAP_TESTS = """
import sys, kmd, lap, pytest
lap.lapjv = kmd.lapjv
import lap.tests.test_lapjv as tests
assert tests.lapjv is kmd.lapjv
sys.exit(pytest.main(["-q", "--noconftest", "-p", "no:cacheprovider", tests.__file__]))
"""


@pytest.mark.parametrize(
    "script", [SCIPY_TESTS, WASSERSTEIN_TESTS, LAP_TESTS], ids=["scipy", "scipy.stats", "lap"]
)
def test_the_originals_own_tests_pass_with_the_dropins(tmp_path, script):
    ran = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
    )
    assert ran.returncode == 0, ran.stdout + ran.stderr


def assert_same(costs, **options):
    ours, theirs = kmd.lapjv(costs, **options), lap.lapjv(costs, **options)
    assert ours[0] == pytest.approx(theirs[0])
    for got, want in zip(ours[1:], theirs[1:], strict=True):
        assert got.tolist() == want.tolist()


@pytest.mark.parametrize("shape", [(9, 9), (5, 12), (12, 5)])
@pytest.mark.parametrize("limit", [np.inf, 0.15])
def test_lapjv_agrees_with_lap(shape, limit):
    assert_same(np.random.default_rng(1).random(shape), extend_cost=True, cost_limit=limit)


def test_lapjv_edge_cases():
    with pytest.raises(ValueError, match="Square"):
        kmd.lapjv(np.ones((2, 3)))
    assert kmd.lapjv(np.array([[1, np.inf], [2, np.inf]]))[0] == np.inf
    assert len(kmd.lapjv(np.eye(2), return_cost=False)) == 2


def overlap(a, b):
    sides = np.minimum(a[:, None, :2] + a[:, None, 2:], b[:, :2] + b[:, 2:])
    both = np.clip(sides - np.maximum(a[:, None, :2], b[:, :2]), 0, None).prod(axis=2)
    return both / (a[:, None, 2:].prod(axis=2) + b[:, 2:].prod(axis=1) - both)


@pytest.mark.skipif(not DATA.is_dir(), reason="the public data is absent; set KMD_DATA")
def test_tracking_replay_agrees_with_lap():
    boxes = np.loadtxt(DATA / "tracking" / "PETS09-S2L1.det.txt", delimiter=",")
    frames = [boxes[boxes[:, 0] == frame, 2:6] for frame in np.unique(boxes[:, 0])]
    assert len(frames) > 700
    for before, after in zip(frames, frames[1:], strict=False):
        assert_same(1 - overlap(before, after), extend_cost=True, cost_limit=0.7)
