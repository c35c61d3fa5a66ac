"""What the package does under the limits of `ulimit`, and to them."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.unix

SOLVE = """
costs = [[4, 1], [2, 8]]
try:
    result = kmd.solve(costs, duals=True)
    print(result.total, kmd.verify(costs, result), kmd.lapjv(costs)[0])
except kmd.KmdError as error:
    print(error)
print("libkmd" in open("/proc/self/maps").read())
"""


def run_under(ulimit, script):
    """The lines that a script prints. It must end well."""
    python = [sys.executable, "-c", "import kmd, os, numpy as np\n" + script]
    command = ["bash", "-c", f'ulimit {ulimit} && exec "$@"', "bash", *python]
    # numpy's own threads would take memory in proportion to the machine's CPUs.
    environment = os.environ | {"KMD_SOCKET": "", "OPENBLAS_NUM_THREADS": "1"}
    ran = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert ran.returncode == 0, ran.stderr
    return ran.stdout.splitlines()


@pytest.mark.parametrize("ulimit", ["-v 1500000", "-v 3000000", "-d 1000000"])
def test_a_daemon_solves_under_a_tight_limit_on_memory(ulimit):
    assert run_under(ulimit, SOLVE) == ["3.0 True 3.0", "False"]


def test_the_library_solves_under_an_ample_limit_on_memory():
    assert run_under(f"-v {1 << 30}", SOLVE) == ["3.0 True 3.0", "True"]


def test_a_limit_that_the_daemon_cannot_start_under_is_named():
    error, _ = run_under("-v 500000", SOLVE)
    assert "did not start" in error
    assert "`ulimit -v 500000`" in error


def test_a_limit_that_ends_a_solve_is_named_and_the_next_solve_works():
    error, total = run_under(
        "-v 1500000",
        """
from scipy import sparse
try:
    kmd.solve(sparse.csr_matrix((1, 16_000_000)), partial=True, duals=True)
except kmd.KmdError as error:
    print(error)
print(kmd.solve([[2]]).total)
""",
    )
    assert "`ulimit -v 1500000`" in error
    assert total == "2.0"


def test_a_limit_that_ends_a_verification_is_named():
    script = """
result = kmd.solve([[2]], duals=True)
import resource
resource.setrlimit(resource.RLIMIT_AS, (500000 * 1024, 500000 * 1024))
try:
    kmd.verify([[2]], result)
except kmd.KmdError as error:
    print(error)
"""
    (error,) = run_under("-v 1500000", script)
    assert "before it had a verdict" in error
    assert "`ulimit -v 500000`" in error


# The drop-in answers so small a problem in C, without entering Go.
@pytest.mark.parametrize("first", ["kmd.solve", "kmd.linear_sum_assignment"])
def test_the_limit_on_open_files_is_left_alone(first):
    script = f"""
import resource
{first}(np.eye(2))
os.system("ulimit -Sn")
resource.setrlimit(resource.RLIMIT_NOFILE, (300, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
kmd.solve([[1]])
os.system("ulimit -Sn")
"""
    assert run_under("-Sn 256", script) == ["256", "300"]
