import json
import pickle

import numpy as np
import pytest

import kmd
from kmd import _edits

pytestmark = pytest.mark.usefixtures("either_way")


def as_set(pairs):
    return set(map(tuple, pairs.tolist()))


def test_limits():
    with kmd.live([[1, 5], [2, 4], [9, 3]], row_min=1, col_max=2) as problem:
        assert problem.set_limits(col=0, max=np.int64(1)).total == 8
        assert problem.add_row([0, 0]).status == "infeasible"
        assert problem.add_col([1, 1, 1, 1], max=3).total == 3
        assert problem.add_row([2, 2, 9], min=2, max=2).status == "optimal"
        assert problem.result.rows.tolist() == [0, 1, 2, 3, 4, 4]
        with pytest.raises(kmd.KmdError, match="either row or col"):
            problem.set_limits(row=0, col=0, max=1)
        with pytest.raises(kmd.KmdError, match="needs min, max or both"):
            problem.set_limits(row=0)


def test_changes_lead_from_each_result_to_the_next():
    rng = np.random.default_rng(0)
    costs, room = rng.random((40, 10)), [4] * 10
    problem = kmd.live(costs, row_min=1, col_max=room, duals=True)
    pairs, statuses = as_set(problem.result.pairs), set()
    for _ in range(100):
        row, col = rng.integers(costs.shape)
        costs[row], room[col] = rng.random(10), rng.integers(2, 7)
        edits = [{"op": "set_row", "row": row, "costs": costs[row]}]
        edits.append({"op": "set_limits", "col": col, "max": room[col]})
        changes = pickle.loads(pickle.dumps(problem.apply(edits, changes=True)))

        assert as_set(changes.broken) <= pairs and not as_set(changes.made) & pairs
        pairs = pairs - as_set(changes.broken) | as_set(changes.made)
        assert pairs == as_set(problem.result.pairs)
        assert changes.costs.tolist() == costs[tuple(changes.made.T)].tolist()
        assert (changes.total, changes.conflict) == (problem.result.total, problem.result.conflict)
        assert kmd.verify(costs, problem.result, row_min=1, col_max=room)
        statuses.add(changes.status)
    assert statuses == {"optimal", "infeasible"}


def test_the_result_outlasts_its_problem():
    with kmd.live([[1, 5], [5, 1]]) as problem:
        changes = problem.set_cost(0, 0, 2, changes=True)
    assert repr(changes) == "<kmd.Changes optimal, 0 broken, 0 made, total 3.0>"
    assert problem.result.costs.tolist() == [2, 1]
    problem.close()


def test_changes_keep_large_integers():
    large = 2**55 + 1
    changes = kmd.live(np.array([[1, large]])).remove_col(0, changes=True)
    assert (changes.total, changes.costs.tolist()) == (large, [large])
    assert (changes.broken.tolist(), changes.made.tolist()) == ([[0, 0]], [[0, 1]])


@pytest.mark.parametrize(
    "costs",
    [
        [None, 3, 2.0],
        (None, np.float32(3), 2),
        np.array([None, 3, 2]),
        np.ma.array([9, 3, 2], mask=[True, False, False]),
        np.array([2.5, 0, 3, 0, 2], ">f4")[::2],
    ],
)
@pytest.mark.parametrize("maximize", [False, True])
def test_a_line_of_costs_goes_without_text(costs, maximize):
    assert _edits.is_binary(_edits.body([{"op": "add_row", "costs": costs}], False, np.inf))
    problem = kmd.live([[0, 0, 0]], maximize=maximize)
    assert problem.set_row(0, costs).total == (3 if maximize else 2)


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        ([2**53 + 1, None], "would be rounded"),
        ([10**30, 0.5], "would be rounded"),
        (np.array([0, -(2**53) - 1]), "would be rounded"),
        (np.array([0, 2**64 - 1], np.uint64), "would be rounded"),
        (["1", 2], "not a number"),
        (np.zeros((2, 1)), "not a number"),
        (np.array([np.nan, 1]), "NaN"),
        (np.zeros(3), "number of costs is 3, but that of live cols is 2"),
        ([], "number of costs is 0, but that of live cols is 2"),
    ],
)
def test_bad_costs_are_refused_and_change_nothing(costs, message):
    problem = kmd.live([[1, 2]])
    with pytest.raises(kmd.KmdError, match=message):
        problem.set_row(0, costs)
    assert problem.apply([]).total == 1


def test_binary_edits_turn_back_into_json_for_an_older_daemon():
    edits = [{"op": "add_row", "costs": [0.1, 2]}, {"op": "remove_row", "row": 0}]
    edits.append({"op": "add_col", "costs": [np.inf]})
    assert json.loads(_edits.as_json(_edits.body(edits, False, np.inf))) == {"edits": edits}
