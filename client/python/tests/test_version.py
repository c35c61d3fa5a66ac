import re
import subprocess
from pathlib import Path

import pytest

import kmd

ROOT = Path(__file__).resolve().parents[3]


def output_of(*command):
    return subprocess.check_output(command, cwd=ROOT, text=True).strip()


def test_the_command_gives_the_packages_version():
    assert output_of("kmd", "--version") == f"kmd version {kmd.__version__}"


def test_the_header_gives_the_packages_version():
    header = (ROOT / "cmd" / "libkmd" / "kmd.h").read_text()
    macros = dict(re.findall(r"^#define KMD_(VERSION\w*) (.*)$", header, re.MULTILINE))
    assert macros["VERSION"] == f'"{kmd.__version__}"'
    assert "{VERSION_MAJOR}.{VERSION_MINOR}.{VERSION_PATCH}".format(**macros) == kmd.__version__


@pytest.mark.unix
def test_the_archives_are_named_for_the_packages_version():
    assert f"name=kmd-{kmd.__version__}-" in output_of("make", "--dry-run", "archives")
