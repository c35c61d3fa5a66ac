"""The kmd command, for a process that cannot use the library."""

import os
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from . import _encode, _inputs, _options
from ._limits import with_memory_limits
from ._result import KmdError

# The program's exit code for a proof that does not hold. A crash has another.
_REFUSED = 1


def find_program() -> str:
    """The package's own kmd. A source tree has none, and uses the one on PATH or Python's."""
    folders = [os.path.dirname(__file__), *os.get_exec_path(), sysconfig.get_path("scripts")]
    program = shutil.which("kmd", path=os.pathsep.join(folders))
    if program:
        return os.path.abspath(program)
    raise KmdError("no_daemon", "put the kmd program on PATH, or set KMD_SOCKET to a daemon's")


def verify_by_program(costs: Any, result: bytes, options: dict[str, Any]) -> None:
    """Raises a KmdError unless a binary result's proof holds."""
    members = _encode.members(costs, _inputs.forbidden(options))
    with tempfile.TemporaryDirectory() as folder:
        problem = Path(folder, "problem.json")
        problem.write_bytes(_encode.to_json(members | _options.plain(options, costs)))
        command = [find_program(), "verify", problem.name, "-"]
        ran = subprocess.run(command, input=result, cwd=folder, capture_output=True, check=False)
    if ran.returncode == 0:
        return
    complaint = ran.stderr.decode().strip().removeprefix("kmd: ")
    if ran.returncode == _REFUSED:
        raise KmdError("not_verified", complaint)
    first_line = complaint.partition("\n")[0]
    message = f"kmd verify ended with code {ran.returncode} before it had a verdict: {first_line}"
    raise KmdError("not_verified", with_memory_limits(message))
