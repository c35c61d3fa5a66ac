"""Builds the library, its extension and the kmd command from the Go source around this folder."""

import os
import subprocess
from pathlib import Path
from typing import Any

import numpy
from setuptools import Command, Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

ROOT = Path(__file__).resolve().parents[2]


def go_build(package: str, output: Path, *flags: str, cgo: bool) -> None:
    command = ["go", "build", "-trimpath", "-buildvcs=false", *flags, "-o", output.resolve()]
    environment = os.environ | {"CGO_ENABLED": str(int(cgo))}
    if subprocess.run([*command, package], cwd=ROOT, env=environment, check=False).returncode:
        raise CompileError(f"{package} did not build")


class BuildExtension(build_ext):
    """Puts the library beside the extension, which loads it."""

    def run(self) -> None:
        super().run()
        if (extension := Path(self.get_ext_fullpath("kmd._native"))).exists():
            library = extension.with_name("libkmd.so")
            go_build("./cmd/libkmd", library, "-buildmode=c-shared", "-ldflags=-w", cgo=True)
            library.with_suffix(".h").unlink()


class BuildProgram(Command):
    """Takes the place of build_scripts, so that the command is the program itself."""

    user_options: Any = []

    def initialize_options(self) -> None:
        self.build_dir = ""

    def finalize_options(self) -> None:
        self.build_dir = self.get_finalized_command("build").build_scripts

    def get_source_files(self) -> list[str]:
        return []

    def run(self) -> None:
        go_build("./cmd/kmd", Path(self.build_dir, "kmd"), "-ldflags=-w", cgo=False)


# It is optional, so that without a C compiler the package still works, through its private daemon.
native = Extension(
    "kmd._native",
    ["src/kmd/_native.c"],
    include_dirs=[numpy.get_include(), str(ROOT / "cmd" / "libkmd")],
    depends=[str(ROOT / "cmd" / "libkmd" / "kmd.h")],
    define_macros=[("Py_LIMITED_API", "0x030A0000")],
    py_limited_api=True,
    optional=True,
)
setup(
    ext_modules=[native],
    scripts=["kmd"],
    cmdclass={"build_ext": BuildExtension, "build_scripts": BuildProgram},
    options={"bdist_wheel": {"py_limited_api": "cp310"}},
)
