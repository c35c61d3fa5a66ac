import subprocess

import pytest

import kmd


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
