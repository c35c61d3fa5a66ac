"""Builds the library, its extension and the kmd command from the Go source around this folder."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy
from setuptools import Command, Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

ROOT = Path(__file__).resolve().parents[2]
# scripts/wheel-windows names a Python for Windows, to build for it from elsewhere.
WINDOWS_PYTHON = os.environ.get("KMD_WINDOWS_PYTHON", sys.base_prefix if os.name == "nt" else "")
# Go makes a library only with a compiler like gcc, so Microsoft's is of no use.
MINGW = shutil.which(os.environ.get("CC", "gcc")) if WINDOWS_PYTHON else None
NUMPY_HEADERS = os.environ.get("KMD_NUMPY_HEADERS", numpy.get_include())


def go_build(package: str, output: Path, *flags: str, cgo: bool) -> None:
    command = ["go", "build", "-trimpath", "-buildvcs=false", *flags, "-o", output.resolve()]
    environment = os.environ | {"CGO_ENABLED": str(int(cgo))}
    if subprocess.run([*command, package], cwd=ROOT, env=environment, check=False).returncode:
        raise CompileError(f"{package} did not build")


class BuildExtension(build_ext):
    """Puts the library beside the extension, which loads it."""

    def run(self) -> None:
        if not WINDOWS_PYTHON:
            super().run()
        elif MINGW:
            self.build_with_mingw(MINGW)
        if (extension := Path(self.get_ext_fullpath(native.name))).exists():
            library = extension.with_name("libkmd.dll" if WINDOWS_PYTHON else "libkmd.so")
            go_build("./cmd/libkmd", library, "-buildmode=c-shared", "-ldflags=-w", cgo=True)
            library.with_suffix(".h").unlink()

    def get_ext_filename(self, fullname: str) -> str:
        if WINDOWS_PYTHON:
            return os.path.join(*fullname.split(".")) + ".pyd"
        return super().get_ext_filename(fullname)

    def build_with_mingw(self, compiler: str) -> None:
        python, extension = Path(WINDOWS_PYTHON), Path(self.get_ext_fullpath(native.name))
        extension.parent.mkdir(parents=True, exist_ok=True)
        flags = [f"-I{folder}" for folder in (python / "include", *native.include_dirs)]
        flags += [f"-D{name}={value}" for name, value in native.define_macros]
        inputs = [*native.sources, python / "libs" / "python3.lib"]
        command = [compiler, "-O2", "-shared", "-static", *flags, *inputs, "-o", extension]
        subprocess.run(command, check=True)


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
        program = Path(self.build_dir, "kmd.exe" if WINDOWS_PYTHON else "kmd")
        stamp = f"-X main.stampedVersion={self.distribution.get_version()}"
        go_build("./cmd/kmd", program, f"-ldflags=-w {stamp}", cgo=False)


# It is optional, so that without a C compiler the package still works, through its private daemon.
native = Extension(
    "kmd._native",
    ["src/kmd/_native.c"],
    include_dirs=[NUMPY_HEADERS, str(ROOT / "cmd" / "libkmd")],
    depends=["src/kmd/_system.h", str(ROOT / "cmd" / "libkmd" / "kmd.h")],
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
