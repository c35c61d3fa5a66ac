import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
from scipy import optimize, sparse

import kmd

rng = np.random.default_rng(0)
# Integers this large are solved without the kernels, in several seconds.
SLOW = "costs = np.outer(*[np.arange(3000) + 2**23] * 2) + np.eye(3000, dtype=int)"


@pytest.fixture(autouse=True)
def no_socket(monkeypatch):
    monkeypatch.delenv("KMD_SOCKET", raising=False)


def run(script):
    command = [sys.executable, "-c", "import kmd, os, signal, sys, numpy as np\n" + script]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def is_best(costs, pairs, maximize=False):
    theirs = optimize.linear_sum_assignment(costs, maximize)
    return pairs[0].tolist() == sorted(set(pairs[0])) and costs[pairs].sum() == costs[theirs].sum()


@pytest.mark.unix
def test_the_library_loads_at_the_first_solve_and_no_daemon_starts():
    ran = run("""loaded = lambda: "libkmd" in open("/proc/self/maps").read()
print(loaded(), kmd.solve([[1]]).total, loaded(), "kmd._daemon" in sys.modules)""")
    assert ran.stdout == "False 1.0 True False\n", ran.stderr


def test_a_socket_that_is_set_is_used(tmp_path):
    ran = run(f"""os.environ["KMD_SOCKET"] = r"{tmp_path}/none"
kmd.linear_sum_assignment(np.eye(2))""")
    assert ("cannot open the Unix" if os.name == "nt" else "no daemon answers") in ran.stderr


@pytest.mark.parametrize("dtype", ["f8", "f4", "i4", "i8", ">f8", "u1"])
def test_any_strides(dtype):
    whole = rng.integers(0, 99, (23, 31)).astype(dtype)
    views = [whole.T, whole[::-1], whole[:, ::-2], whole[2:9, 3:], whole.T[::3, 1:], whole[:1, ::2]]
    unaligned = np.frombuffer(b" " + whole.tobytes(), dtype, offset=1).reshape(whole.shape)
    for costs in [*views, whole[:, :1], np.broadcast_to(whole[0], (5, 31)), whole[:0], unaligned]:
        assert is_best(costs, kmd.linear_sum_assignment(costs))
        assert is_best(costs, kmd.linear_sum_assignment(costs, maximize=True), True)


def test_ragged_batches():
    problems = [rng.integers(0, 99, rng.integers(0, 40, 2)).astype("f4") for _ in range(300)]
    problems += [[[1, 2]], np.eye(3, dtype="f2")]
    for maximize in (False, True):
        answers = kmd.linear_sum_assignment_batch(iter(problems), maximize)
        for costs, pairs in zip(problems, answers, strict=True):
            assert is_best(np.asarray(costs), pairs, maximize)
    assert len(kmd.linear_sum_assignment_batch(np.ones((4, 2, 3)))) == 4
    assert kmd.linear_sum_assignment_batch([]) == []
    with pytest.raises(ValueError, match="problem 1: cost matrix is infeasible"):
        kmd.linear_sum_assignment_batch([np.eye(2), np.full((2, 2), np.inf)])


def check_proofs():
    costs, allowed = rng.random((6, 9)), [[True, False], [True, False]]
    result = kmd.solve(costs, maximize=True, duals=True)
    assert kmd.verify(costs, pickle.loads(pickle.dumps(result)), maximize=True)
    assert kmd.verify(allowed, kmd.match(allowed, duals=True))
    assert kmd.verify(sparse.eye(3), kmd.solve(sparse.eye(3), duals=True))
    for other, claim in [(costs + 1, result), (costs, kmd.solve(costs, maximize=True))]:
        with pytest.raises(kmd.KmdError, match="not verified"):
            kmd.verify(other, claim, maximize=True)


def test_verify_here_and_by_the_program(monkeypatch):
    check_proofs()
    monkeypatch.setattr(kmd._functions.native, "loaded", lambda: False)
    check_proofs()


@pytest.mark.unix
def test_verify_in_a_fork():
    check_proofs()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        pool.apply(check_proofs)


@pytest.mark.parametrize("method", [pytest.param("fork", marks=pytest.mark.unix), "spawn"])
@pytest.mark.parametrize("first", ["pass", "kmd.solve([[1]])"])
def test_workers_before_and_after_the_first_solve(method, first):
    ran = run(f"""import multiprocessing
{first}
with multiprocessing.get_context("{method}").Pool(2) as pool:
    print([r.total for r in pool.map(kmd.solve, [[[k]] for k in range(3)])])
    print(pool.apply(kmd.linear_sum_assignment, [np.eye(2)])[1])""")
    assert ran.stdout == "[0.0, 1.0, 2.0]\n[1 0]\n", ran.stderr


@pytest.mark.parametrize("call", ["kmd.solve", "kmd.linear_sum_assignment", "kmd.live"])
def test_ctrl_c_stops_a_long_solve(call):
    ran = run(f"""{SLOW}
import threading
threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
try:
    {call}(costs)
except KeyboardInterrupt:
    print(kmd.solve([[2]]).total)""")
    assert ran.stdout == "2.0\n", ran.stderr


@pytest.mark.unix
def test_handlers_run_during_a_long_solve_of_a_small_matrix():
    # Signals that arrive during a call which never asks are handled once, when it has ended.
    ran = run("""costs, ticks = np.outer(*[np.arange(500) + 2**24] * 2) + np.eye(500, dtype=int), []
def tick(*_):
    ticks.append(1)
    if len(ticks) == 3:
        signal.setitimer(signal.ITIMER_REAL, 0)
        raise KeyboardInterrupt
kmd.solve([[1]])
signal.signal(signal.SIGALRM, tick)
signal.setitimer(signal.ITIMER_REAL, 0.03, 0.03)
try:
    kmd.solve(costs, row_max=400, col_max=400, pair_count=100000)
    signal.setitimer(signal.ITIMER_REAL, 0)
except KeyboardInterrupt:
    print(kmd.solve([[2]]).total)""")
    assert ran.stdout == "2.0\n", ran.stderr


@pytest.mark.unix
def test_handlers_and_other_threads_run_during_a_solve():
    ran = run(f"""{SLOW}
import threading
ticks, started = [kmd.solve([[1]]).total], threading.Event()
def tick(*_):
    ticks.append(kmd.solve([[1]]).total)
    started.set()
    if len(ticks) > 4 and not other.is_alive():
        signal.setitimer(signal.ITIMER_REAL, 0)
        raise TimeoutError
other = threading.Thread(target=started.wait)
other.start()
signal.signal(signal.SIGALRM, tick)
signal.setitimer(signal.ITIMER_REAL, 0.03, 0.03)
kmd.linear_sum_assignment(costs)""")
    assert ran.stderr.endswith("TimeoutError\n") and "_dropins.py" in ran.stderr


@pytest.mark.unix
def test_a_broken_pipe_is_still_an_exception():
    kmd.solve([[1]])
    reader, writer = os.pipe()
    os.close(reader)
    with pytest.raises(BrokenPipeError):
        os.write(writer, b"x")
    os.close(writer)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("part", ["", "[::2]"])
@pytest.mark.unix
def test_a_file_that_shrinks_is_an_error(tmp_path, part):
    ran = run(f"""costs = np.memmap("{tmp_path}/m", float, "w+", shape=(300, 300))
os.truncate("{tmp_path}/m", 0)
kmd.solve(costs{part})""")
    assert "was its file truncated" in ran.stderr


@pytest.mark.unix
def test_memory_is_flat():
    ran = run("""def resident(calls, costs=np.eye(5), bad=np.full((2, 2), np.nan)):
    for k in range(calls):
        kmd.linear_sum_assignment(costs)
        if k % 50 == 0:
            kmd.lapjv(costs), kmd.solve_batch([costs, bad], duals=True), kmd.live(costs)
    return int(open("/proc/self/statm").read().split()[1]) * os.sysconf("SC_PAGESIZE")
before = resident(200_000)
print(resident(1_000_000) - before)""")
    assert int(ran.stdout) < 6 << 20, ran.stderr


def test_threads_share_a_live_problem():
    problem = kmd.live(np.ones((1, 50)))
    threads = [threading.Thread(target=problem.add_row, args=[[1] * 50]) for _ in range(20)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert problem.set_cost(0, 0, 0).total == 20


@pytest.mark.parametrize("dtype", ["f8", "f4"])
def test_the_smallest_problems(dtype):
    for _ in range(3000):
        costs = rng.integers(-3, rng.choice([3, 99]), rng.integers(1, 7, 2)).astype(dtype)
        costs, maximize = costs[:: rng.choice([1, -1])], bool(rng.integers(2))
        assert is_best(costs, kmd.linear_sum_assignment(costs, maximize), maximize)
        total, x, _ = kmd.lapjv(costs, True, 1.5)
        best = kmd.solve(costs, unmatched_cost=0.75)
        assert total - 1.5 * sum(x >= 0) == best.total - 1.5 * len(best.pairs)
    for wrong in (np.nan, -np.inf):
        with pytest.raises(ValueError, match="invalid numeric entries"):
            kmd.linear_sum_assignment(np.array([[0, 1], [wrong, 0]], dtype))


@pytest.mark.unix
def test_ctrl_c_stops_long_edits_and_undoes_them():
    # The handler waits until it is refused an edit, which shows that it runs inside the long ones.
    ran = run("""n = 600
problem = kmd.live(-np.eye(n))
costs = np.outer(*[np.arange(n) + 1.0] * 2)
edits = [{"op": "set_row", "row": k % n, "costs": costs[k % n]} for k in range(10 * n)]
def tick(*_):
    try:
        problem.apply([])
    except kmd.KmdError:
        signal.setitimer(signal.ITIMER_REAL, 0)
        raise KeyboardInterrupt
signal.signal(signal.SIGALRM, tick)
signal.setitimer(signal.ITIMER_REAL, 0.02, 0.02)
try:
    problem.apply(edits)
except KeyboardInterrupt:
    print(problem.apply([]).total)""")
    assert ran.stdout == "-600.0\n", ran.stderr
