"""The private daemon, which serves this process and its forks and ends with them."""

import atexit
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time

from ._connection import HAS_UNIX_SOCKETS, Connection, from_system
from ._limits import with_memory_limits
from ._program import find_program
from ._result import KmdError

_START_SECONDS = 30
# No one else uses this daemon, so it refuses nothing that the machine can do.
_FLAGS = [
    "--exit-with-stdin",
    "--log-level=error",
    "--max-body=1TiB",
    "--max-side=268435456",
    "--max-batch=100000000",
    "--max-queue=100000",
    "--queue-wait=1000h",
    "--client-timeout=1h",
    "--max-problems=1000000",
    "--live-idle=100000h",
    "--drain-timeout=10ms",
]
_lock = threading.Lock()
_process: subprocess.Popen[bytes] | None = None
_socket, _folder, _owner = "", "", 0
_forked = False


def _after_fork() -> None:
    global _lock
    _lock = threading.Lock()


def _note_fork() -> None:
    global _forked
    _forked = True


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_after_fork, after_in_parent=_note_fork)


def private_socket(failed: bool = False) -> str:
    """The private daemon's socket. It starts one if there is none, or the last is gone."""
    with _lock:
        if _process is None or (failed and not _listening(_socket)):
            _start()
        return _socket


def _start() -> None:
    global _process, _socket, _folder, _owner, _forked
    program = find_program()
    _forked = False
    _stop()
    # A socket's path must be short, which the usual temporary folder's is not on macOS.
    parent = next(
        (p for p in ("/dev/shm", "/tmp") if os.name == "posix" and os.access(p, os.W_OK)), None
    )
    folder = tempfile.mkdtemp(prefix="kmd-private-", dir=parent)
    address, token = os.path.join(folder, "kmd.sock"), os.urandom(16).hex()
    ways_in = ["--data-dir", folder] if HAS_UNIX_SOCKETS else ["--listen", "127.0.0.1:0"]
    # A session or group of its own keeps Ctrl-C at the terminal from reaching it.
    process = subprocess.Popen(
        [program, "serve", "--socket", address, *ways_in, *_FLAGS],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"KMD_TOKEN": token},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
    if not HAS_UNIX_SOCKETS and process.stdout and (line := process.stdout.readline()):
        address = f"http://{token}@{line.decode().strip()}"
    deadline = time.monotonic() + _START_SECONDS
    while not _listening(address):
        if process.poll() is not None or time.monotonic() > deadline:
            process.kill()
            process.communicate()
            shutil.rmtree(folder, ignore_errors=True)
            message = f"{program} serve did not start; see its message above"
            raise KmdError("no_daemon", with_memory_limits(message))
        time.sleep(0.002)
    _process, _socket, _folder, _owner = process, address, folder, os.getpid()


def _listening(address: str) -> bool:
    try:
        Connection(address).close()
    except KmdError:
        return False
    except OSError as error:
        if not from_system(error):
            raise
        return False
    return True


@atexit.register
def _stop() -> None:
    # A forked child may still be using it. It then ends when the last of them closes its input.
    if _process is not None and _owner == os.getpid() and not _forked:
        _process.terminate()
        _process.communicate()
        shutil.rmtree(_folder, ignore_errors=True)
