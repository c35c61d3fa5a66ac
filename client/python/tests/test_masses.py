"""Masses in kmd.solve and its relatives."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import kmd
import kmd._program

pytestmark = pytest.mark.usefixtures("either_way")

COSTS = [[1, 2, 9], [4, 3, 1]]
MASSES = {"row_mass": [5, 3], "col_mass": [2, 4, 2]}
PLAN = [[2, 3, 0], [0, 1, 2]]


def plan_of(result):
    return result.to_sparse().toarray().tolist()


@pytest.mark.parametrize(
    "stock",
    [
        [5, 3],
        (5.0, 3),
        range(5, 2, -2),
        pd.Series([5, 3], dtype="Int64"),
        np.array([3.0, 0, 5])[::-2],
        np.frombuffer(b"\0" + np.array([5.0, 3]).tobytes(), offset=1),
        *(np.array([5, 3], dtype) for dtype in ("u1", "i4", "u8", "f2", "f4", ">f8", "g", "O")),
    ],
)
def test_masses_as_users_hold_them(stock):
    result = kmd.solve(COSTS, row_mass=stock, col_mass=[2, 4, 2])
    assert (result.total, plan_of(result)) == (13, PLAN)


@pytest.mark.parametrize("mass", [3, 3.0, np.float32(3), np.array(3), [3]])
def test_one_number_serves_a_side(mass):
    assert kmd.solve(COSTS, row_mass=mass).amounts.tolist() == [2, 1, 1, 2]
    assert kmd.solve(COSTS, row_mass=mass, moved_mass=np.int8(4)).total == 4


def test_whole_masses_stay_exact():
    stock = np.array([2**53 - 1, 0])
    result = kmd.solve(COSTS, row_mass=stock, col_mass=[2**53 - 2, 1, 2**62])
    assert result.amounts.tolist() == [2**53 - 2, 1]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"row_mass": np.array([1, 2**53 + 1])}, "9007199254740993 at position 1"),
        ({"row_mass": np.array([1, 2**63 - 1])}, "would round"),
        ({"row_mass": np.array([1, 2**64 - 1], "u8")}, "would round"),
        ({"row_mass": [0.5, 2**53 + 1]}, "would round"),
        ({"row_mass": 1, "moved_mass": 2**70 + 1}, "would round"),
        ({"row_mass": [1, -1]}, "-1 for row 1"),
        ({"row_mass": [1, None]}, "NaN for row 1"),
        ({"row_mass": np.ma.array([1, 2], mask=[0, 1])}, "NaN for row 1"),
        ({"col_mass": [1, 2]}, "has 2 numbers, but needs one, or 3"),
        ({"col_mass": []}, "has 0 numbers, but needs one, or 3"),
        ({"row_mass": [[1], [2]]}, "2 dimensions"),
        ({"row_mass": [1j, 2]}, "real numbers"),
        ({"row_mass": 1, "moved_mass": [1, 2]}, "one number"),
        ({"row_mass": 1, "col_max": 2}, "limits"),
    ],
)
def test_bad_masses_are_named(options, cause):
    with pytest.raises(kmd.KmdError, match=cause) as refusal:
        kmd.solve(COSTS, **options)
    assert refusal.value.code == "bad_input"


@pytest.mark.parametrize("call", [kmd.match, kmd.live])
def test_calls_that_take_no_masses_say_so(call):
    with pytest.raises(kmd.KmdError, match="mass|one-to-one"):
        call(COSTS, **MASSES)


def test_masses_go_by_label_and_amounts_are_shown():
    costs = pd.DataFrame(COSTS, ["north", "south"], ["x", "y", "z"])
    masses = MASSES | {"row_mass": pd.Series({"south": 3, "north": 5})}
    for result in (kmd.solve(costs, **masses), kmd.solve_batch([costs], **masses)[0]):
        result = pickle.loads(pickle.dumps(result))
        assert result.to_frame().iloc[1].tolist() == ["north", "y", 2, 3]
        assert str(result).splitlines()[:2] == [
            "Row    Column  Cost  Amount",
            "north  x          1       2",
        ]


def test_a_plan_without_masses_has_ones():
    result = kmd.solve([[4, 1, 6], [2, 8, 3]])
    assert result.amounts is None
    assert plan_of(result) == [[0, 1, 0], [1, 0, 0]]
    assert plan_of(kmd.match([[False, True], [False, False]])) == [[0, 1], [0, 0]]


def test_nothing_to_move_is_an_empty_plan():
    assert plan_of(kmd.solve(COSTS, row_mass=0)) == [[0, 0, 0], [0, 0, 0]]
    assert kmd.solve(np.zeros((0, 2)), row_mass=[]).amounts.tolist() == []


def test_a_conflict_of_masses():
    costs = [[1, None, None], [4, 3, 1]]
    result = kmd.solve(costs, **MASSES)
    assert result.conflict["short_mass"] == 3
    assert kmd.verify(costs, result, **MASSES)
    with pytest.raises(kmd.KmdError, match="no plan"):
        result.to_sparse()


def test_the_proof_holds_only_for_its_own_masses():
    result = kmd.solve(COSTS, duals=True, **MASSES)
    assert kmd.verify(COSTS, result, **MASSES)
    kmd._program.verify_by_program(COSTS, bytes(result), MASSES)
    others = MASSES | {"row_mass": [4, 4]}
    with pytest.raises(kmd.KmdError, match="over its mass"):
        kmd.verify(COSTS, result, **others)
    with pytest.raises(kmd.KmdError, match="over its mass"):
        kmd._program.verify_by_program(COSTS, bytes(result), others)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, kmd.Points])
def test_lists_too_long_for_a_query_string(form):
    rng = np.random.default_rng(0)
    places, masses = 1 + rng.random(5000), rng.random(5000)
    costs = form(places, [0, 9]) if form is kmd.Points else form(np.c_[places, 9 - places])
    options = {"row_mass": masses, "col_mass": 1e30}
    for result in (kmd.solve(costs, **options), kmd.solve_batch([costs], **options)[0]):
        assert result.amounts.tolist() == masses.tolist()
        assert result.total == pytest.approx(places @ masses, rel=1e-12)


def totals(problems, **options):
    return [getattr(outcome, "total", None) for outcome in kmd.solve_batch(problems, **options)]


def test_a_batch_takes_masses_for_all_or_for_each():
    stack = np.array([COSTS, COSTS])
    assert totals(stack, **MASSES) == [13, 13]
    for each in ([[5, 3], [2, 0]], np.array([[5, 3], [2, 0]]), pd.DataFrame([[5, 3], [2, 0]])):
        assert totals(stack, row_mass=each, col_mass=[2, 4, 2]) == [13, 2]
    assert totals(stack, moved_mass=[2, 5], **MASSES) == [2, 6]
    assert totals([COSTS, [[7]], [[7]]], row_mass=[[3, 3], 2, None]) == [9, 14, 7]


def test_a_refused_problem_does_not_shift_a_batchs_masses():
    assert totals([[1, 2], [[7]], [[7]]], row_mass=[[1], [-1], [3]]) == [None, None, 21]
    with pytest.raises(kmd.KmdError, match="for 1 problems, but there are 2"):
        kmd.solve_batch([COSTS, COSTS], row_mass=[[5, 3]])
    with pytest.raises(kmd.KmdError, match="problem 1: .* would round"):
        kmd.solve_batch([COSTS, COSTS], row_mass=[[5, 3], [1, 2**53 + 1]])
