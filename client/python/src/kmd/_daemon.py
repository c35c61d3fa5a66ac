"""The private daemon, which serves this process and its forks and ends with them."""

import atexit
import os
import shutil
import socket
import subprocess
import tempfile
import threading
import time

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
_socket, _owner = "", 0
_forked = False


def _after_fork() -> None:
    global _lock
    _lock = threading.Lock()


def _note_fork() -> None:
    global _forked
    _forked = True


os.register_at_fork(after_in_child=_after_fork, after_in_parent=_note_fork)


def private_socket(failed: bool = False) -> str:
    """The private daemon's socket. It starts one if there is none, or the last is gone."""
    with _lock:
        if _process is None or (failed and not _listening(_socket)):
            _start()
        return _socket


def _start() -> None:
    global _process, _socket, _owner, _forked
    program = find_program()
    _forked = False
    _stop()
    folder = tempfile.mkdtemp(
        prefix="kmd-private-", dir="/dev/shm" if os.access("/dev/shm", os.W_OK) else "/tmp"
    )
    path = os.path.join(folder, "kmd.sock")
    command = [program, "serve", "--socket", path, "--data-dir", folder, *_FLAGS]
    # A session of its own keeps Ctrl-C at the terminal from reaching it.
    process = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True
    )
    deadline = time.monotonic() + _START_SECONDS
    while not _listening(path):
        if process.poll() is not None or time.monotonic() > deadline:
            process.kill()
            process.communicate()
            shutil.rmtree(folder, ignore_errors=True)
            raise KmdError("no_daemon", f"{program} serve did not start; see its message above")
        time.sleep(0.002)
    _process, _socket, _owner = process, path, os.getpid()


def _listening(path: str) -> bool:
    with socket.socket(socket.AF_UNIX) as probe:
        return probe.connect_ex(path) == 0


@atexit.register
def _stop() -> None:
    # A forked child may still be using it. It then ends when the last of them closes its input.
    if _process is not None and _owner == os.getpid() and not _forked:
        _process.terminate()
        _process.communicate()
        shutil.rmtree(os.path.dirname(_socket), ignore_errors=True)
