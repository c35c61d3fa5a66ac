import subprocess
import sys
from pathlib import Path

import pytest

DOCUMENT = Path(__file__).resolve().parents[3] / "docs" / "openapi.yaml"
CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_schema_conformance",
]


@pytest.fixture
def url(daemon):
    daemon("--max-side", "1000")
    return daemon.url


def run_schemathesis(url, folder, *flags):
    pytest.importorskip("schemathesis")
    command = [sys.executable, "-m", "schemathesis.cli", "run", DOCUMENT, "--url", url, *flags]
    ran = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert ran.returncode == 0, ran.stdout[-6000:] + ran.stderr


def test_every_reply_is_as_documented(url, tmp_path):
    flags = ["--phases=fuzzing", "--max-examples=40", "--generation-deterministic"]
    flags += ["--exclude-path-regex=pprof", "--suppress-health-check=all"]
    run_schemathesis(url, tmp_path, "--checks", ",".join(CHECKS), *flags)


def test_a_list_is_taken_as_the_document_spells_it(url):
    schemathesis = pytest.importorskip("schemathesis")
    operation = schemathesis.openapi.from_path(DOCUMENT)["/v1/solve"]["POST"]
    case = operation.Case(
        query={"row_max": [1, 2]},
        media_type="application/json",
        body={"costs": [[4, 1, 3], [2, 8, None]]},
    )
    reply = case.call(base_url=url)
    assert "row_max=1&row_max=2" in reply.request.url
    assert reply.json()["total"] == 13
