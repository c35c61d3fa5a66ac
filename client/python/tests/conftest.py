import os
import socket
import subprocess

import pytest

import kmd
import kmd._daemon


def pytest_configure(config):
    config.addinivalue_line("markers", "unix: needs forks, signals, /proc or Unix sockets")


def pytest_runtest_setup(item):
    if os.name == "nt" and item.get_closest_marker("unix"):
        pytest.skip("this has no counterpart on Windows")


@pytest.fixture
def daemon(tmp_path_factory):
    folder = tmp_path_factory.mktemp("d")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        place = f"127.0.0.1:{probe.getsockname()[1]}"
    started = []

    def start(*flags):
        command = ["kmd", "serve", "--socket", folder / "s", "--listen", place, *flags]
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE)
        started.append(process)
        assert any(b"serving" in line for line in process.stderr)
        return process

    start.folder, start.url = folder, "http://" + place
    start.client = kmd.Client(start.url if os.name == "nt" else folder / "s")
    yield start
    for process in started:
        with process:
            process.kill()


@pytest.fixture(params=["in process", "through a daemon"])
def either_way(request, monkeypatch):
    monkeypatch.delenv("KMD_SOCKET", raising=False)
    if request.param == "through a daemon":
        monkeypatch.setenv("KMD_SOCKET", kmd._daemon.private_socket(failed=True))
