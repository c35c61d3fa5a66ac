import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import kmd

TRUTHS = [[True, False], [True, False]]
pytestmark = pytest.mark.usefixtures("either_way")


class Tensor:
    def __array__(self, dtype=None, copy=None):
        return np.array(TRUTHS, dtype)


@pytest.mark.parametrize(
    "allowed",
    [
        TRUTHS,
        tuple(map(tuple, TRUTHS)),
        np.array(TRUTHS),
        np.array(TRUTHS, object),
        Tensor(),
        pd.DataFrame(TRUTHS),
        pd.DataFrame([[True, None], [True, False]], dtype="boolean"),
        [[True, None], [True, False]],
        [[0, False], [2.5, False]],
        np.ma.array(np.ones((2, 2), bool), mask=[[0, 1], [0, 1]]),
        sparse.coo_array(([True, False, True], ([0, 0, 1], [0, 1, 0]))),
    ],
)
@pytest.mark.parametrize("maximize", [False, True])
def test_false_is_no_pair_in_a_matching(allowed, maximize):
    assert kmd.match(allowed, maximize=maximize).total == 1


def test_false_is_a_cost_of_zero():
    assert kmd.solve(TRUTHS).total == 1
    assert kmd.match([[0, 0], [0, 0]]).total == 2


@pytest.mark.parametrize("limit", [2.0, [2.0, 2.0], np.full(2, 2.0), pd.Series([2, 2])])
def test_limits_as_users_hold_them(limit):
    assert kmd.solve([[1, 4], [2, 6], [3, 9], [5, 6]], col_max=limit).total == 15


def test_a_series_of_limits_goes_by_label():
    costs = pd.DataFrame([[1, 4], [2, 6], [3, 9]], columns=["a", "b"])
    assert kmd.solve(costs, col_max=pd.Series({"b": 0, "a": 3})).total == 6
    with pytest.raises(ValueError, match="col_max needs one number for each"):
        kmd.solve(costs, col_max=pd.Series({"b": 0, "c": 3}))


def test_notes():
    twice = sparse.coo_array(([2, 2], ([0, 0], [0, 0])))
    assert "counts once" in kmd.solve(twice).notes[0]
    assert "counts as 2" in kmd.solve([[1, 2]], row_max=5).notes[0]
    assert kmd.solve([[1]]).notes == []


def test_lapjv_keeps_a_pair_at_the_limit():
    total, x, y = kmd.lapjv([[0.5, 1, 1], [1, 1, 0.2]], extend_cost=True, cost_limit=0.5)
    assert (total, x.tolist(), y.tolist()) == (0.7, [0, 2], [0, -1, 1])


class Learnt(Tensor):
    def __array__(self, dtype=None, copy=None):
        raise RuntimeError("it has a gradient")

    def detach(self):
        return Tensor()


def test_a_tensor_with_a_gradient():
    assert kmd.solve(Learnt()).total == 1
    assert len(kmd.linear_sum_assignment(Learnt())[0]) == 2
    assert len(kmd.linear_sum_assignment_batch([Learnt()])[0][0]) == 2


def test_labels_come_back():
    costs = pd.DataFrame([[4, 1, 6], [2, 8, 3]], ["Ada", "Bela"], ["x", "y", "z"])
    for result in (kmd.solve(costs), kmd.solve_batch([costs])[0]):
        result = pickle.loads(pickle.dumps(result))
        assert result.named_pairs == [("Ada", "y"), ("Bela", "x")]
        assert result.to_frame().to_numpy().tolist() == [["Ada", "y", 1], ["Bela", "x", 2]]
    assert str(result).splitlines() == [
        "Row   Column  Cost",
        "Ada   y          1",
        "Bela  x          2",
        "Total: 3 (optimal, 2 pairs)",
    ]


@pytest.mark.parametrize("costs", [[1, 2], np.ones((2, 2, 2)), np.array([[2**63]], "u8")])
def test_what_is_no_matrix_is_refused(costs):
    with pytest.raises(kmd.KmdError) as refusal:
        kmd.solve(costs)
    assert refusal.value.code == "bad_input"


def test_a_wrong_option_fails_a_whole_batch():
    with pytest.raises(kmd.KmdError, match="maximise"):
        kmd.solve_batch([[[1]]], maximise=True)
