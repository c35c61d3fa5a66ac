import os
import signal
import socket
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import kmd


def run(script, *arguments):
    env = {k: v for k, v in os.environ.items() if k != "KMD_SOCKET"}
    command = [sys.executable, "-c", script, *arguments]
    return subprocess.run(command, env=env, capture_output=True, text=True, check=False)


@pytest.fixture
def mute_server(tmp_path_factory):
    """Reads each request, and then does what the test says in place of an answer."""
    path = tmp_path_factory.mktemp("m") / "s"
    listener = socket.create_server(str(path), family=socket.AF_UNIX)
    connections = []

    def serve(then):
        while True:
            try:
                connection, _ = listener.accept()
            except OSError:
                return
            connections.append(connection)
            connection.recv(1 << 16)
            then(connection)

    def start(then):
        threading.Thread(target=serve, args=[then], daemon=True).start()
        return kmd.Client(path), connections

    yield start
    for opened in [listener, *connections]:
        opened.close()


def test_the_callers_alarm_passes_through(mute_server):
    def ring(*_):
        raise TimeoutError("mine")

    main = threading.get_ident()
    client, connections = mute_server(lambda _: signal.pthread_kill(main, signal.SIGALRM))
    before = signal.signal(signal.SIGALRM, ring)
    with pytest.raises(TimeoutError, match="mine"):
        client.solve([[1]])
    signal.signal(signal.SIGALRM, before)
    assert len(connections) == 1


def test_a_request_that_arrived_is_not_sent_again(mute_server):
    client, connections = mute_server(socket.socket.close)
    with pytest.raises(kmd.KmdError, match="went away"):
        client.solve([[1]])
    assert len(connections) == 1


def test_a_daemon_that_closes_first_raises_no_sigpipe(daemon):
    daemon("--max-body", "1KiB")
    ran = run(
        """import kmd, numpy, signal, sys
signal.signal(signal.SIGPIPE, signal.SIG_DFL)
try: kmd.Client(sys.argv[1]).solve(numpy.ones((2000, 2000)))
except kmd.KmdError as error: print(error.code)""",
        daemon.folder / "s",
    )
    assert (ran.returncode, ran.stdout) == (0, "too_large\n")


@pytest.mark.parametrize("loss", ["_process.kill()", "os.unlink(_socket); _process.kill()"])
def test_the_private_daemon_is_replaced(loss):
    ran = run(f"""import kmd, os
client = kmd.Client()
client.solve([[1]])
from kmd._daemon import _process, _socket
{loss}
print(client.solve([[2]]).total)""")
    assert ran.stdout == "2.0\n", ran.stderr


def test_a_child_outlives_its_parent():
    ran = run("""import kmd, os, time
problem, parent = kmd.Client().live([[1]]), os.getpid()
if os.fork() == 0:
    while os.getppid() == parent: time.sleep(0.01)
    print(problem.set_cost(0, 0, 3).total)""")
    assert ran.stdout == "3.0\n", ran.stderr


def test_a_killed_clients_file_is_removed(daemon):
    daemon("--data-dir", daemon.folder)
    ran = run(
        """import kmd, numpy, os, sys
client = kmd.Client(sys.argv[1] + "/s")
client.solve(numpy.ones((600, 600)))
print(*os.listdir(sys.argv[1]), flush=True)
os.kill(os.getpid(), 9)""",
        daemon.folder,
    )
    assert "kmd-handover-" in ran.stdout
    for _ in range(3000):
        if not list(daemon.folder.glob("kmd-handover-*")):
            return
        time.sleep(0.01)
    pytest.fail("the file is still there")


@pytest.mark.parametrize(("socket_mode", "file_mode"), [("600", 0o600), ("660", 0o640)])
def test_the_shared_file_is_open_to_the_sockets_users(daemon, socket_mode, file_mode):
    daemon("--data-dir", daemon.folder, "--socket-mode", socket_mode)
    daemon.client.solve(np.ones((600, 600)))
    (shared,) = daemon.folder.glob("kmd-handover-*")
    assert shared.stat().st_mode & 0o777 == file_mode
