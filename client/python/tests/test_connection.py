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


@pytest.fixture(params=[pytest.param("unix", marks=pytest.mark.unix), "tcp"])
def mute_server(request, tmp_path_factory):
    """Reads each request, and then does what the test says in place of an answer."""
    if request.param == "unix":
        path = tmp_path_factory.mktemp("m") / "s"
        listener = socket.create_server(str(path), family=socket.AF_UNIX)
    else:
        listener = socket.create_server(("127.0.0.1", 0))
        path = f"http://127.0.0.1:{listener.getsockname()[1]}"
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


@pytest.mark.unix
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


@pytest.mark.unix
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


@pytest.mark.parametrize(
    "loss",
    [
        "_process.kill(); _process.wait()" if os.name == "nt" else "_process.kill()",
        pytest.param("os.unlink(_socket); _process.kill()", marks=pytest.mark.unix),
    ],
)
def test_the_private_daemon_is_replaced(loss):
    ran = run(f"""import kmd, os
client = kmd.Client()
client.solve([[1]])
from kmd._daemon import _process, _socket
{loss}
print(client.solve([[2]]).total)""")
    assert ran.stdout == "2.0\n", ran.stderr


@pytest.mark.unix
def test_a_child_outlives_its_parent():
    ran = run("""import kmd, os, time
problem, parent = kmd.Client().live([[1]]), os.getpid()
if os.fork() == 0:
    while os.getppid() == parent: time.sleep(0.01)
    print(problem.set_cost(0, 0, 3).total)""")
    assert ran.stdout == "3.0\n", ran.stderr


@pytest.mark.unix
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
@pytest.mark.unix
def test_the_shared_file_is_open_to_the_sockets_users(daemon, socket_mode, file_mode):
    daemon("--data-dir", daemon.folder, "--socket-mode", socket_mode)
    daemon.client.solve(np.ones((600, 600)))
    (shared,) = daemon.folder.glob("kmd-handover-*")
    assert shared.stat().st_mode & 0o777 == file_mode


def test_a_token_is_sent_and_never_shown(daemon, monkeypatch):
    monkeypatch.setenv("KMD_TOKEN", "se@cr/et")
    client = kmd.Client(daemon.url.replace("//", "//se@cr/et@"))
    with pytest.raises(kmd.KmdError, match=f"no daemon answers at {daemon.url} "):
        client.solve([[1]])
    daemon()
    assert client.solve(np.ones((600, 600))).total == 600
    with pytest.raises(kmd.KmdError, match="token"):
        kmd.Client(daemon.url).solve([[1]])


@pytest.mark.parametrize("place", ["", "127.0.0.1", "127.0.0.1:x", "127.0.0.1:1/v1", "[::1"])
def test_an_address_in_the_wrong_form(place):
    with pytest.raises(kmd.KmdError, match="is not of the form"):
        kmd.Client("http://" + place).solve([[1]])


def test_without_unix_sockets_the_private_daemon_is_on_loopback_behind_a_token():
    ran = run("""import socket
vars(socket).pop("AF_UNIX", None)
import kmd
print(kmd.Client().solve([[2]]).total)
for address in ("http://" + kmd._daemon._socket.split("@")[1], "kmd.sock"):
    try: kmd.Client(address).solve([[2]])
    except kmd.KmdError as error: print(error.code)""")
    assert ran.stdout.split() == ["2.0", "unauthorized", "no_daemon"], ran.stderr
