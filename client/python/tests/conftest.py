import subprocess

import pytest

import kmd
import kmd._daemon


@pytest.fixture
def daemon(tmp_path_factory):
    folder = tmp_path_factory.mktemp("d")
    started = []

    def start(*flags):
        process = subprocess.Popen(
            ["kmd", "serve", "--socket", folder / "s", *flags], stderr=subprocess.PIPE
        )
        started.append(process)
        assert b"serving" in process.stderr.readline()
        return process

    start.client, start.folder = kmd.Client(folder / "s"), folder
    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture(params=["in process", "through a daemon"])
def either_way(request, monkeypatch):
    monkeypatch.delenv("KMD_SOCKET", raising=False)
    if request.param == "through a daemon":
        monkeypatch.setenv("KMD_SOCKET", kmd._daemon.private_socket(failed=True))
