"""Builds the library, its extension and the kmd command from the Go source."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy
from setuptools import Command, Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.sdist import sdist
from setuptools.errors import CompileError

HERE = Path(__file__).resolve().parent
# The Go module is in this folder of a source archive. In a checkout it is around the package.
ARCHIVED_MODULE = "go"
ROOT = HERE / ARCHIVED_MODULE if (HERE / ARCHIVED_MODULE).is_dir() else HERE.parents[1]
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


def write_licence_notices(output: Path) -> None:
    script = HERE / "licence_notices.py"
    command = [sys.executable, str(script), str(output.resolve()), "./cmd/kmd", "./cmd/libkmd"]
    subprocess.run(command, cwd=ROOT, check=True)


def go_sources() -> list[Path]:
    """The files that build the Go module on any system."""
    kinds = "GoFiles,CgoFiles,CFiles,HFiles,SFiles,EmbedFiles,IgnoredGoFiles,IgnoredOtherFiles"
    command = ["go", "list", "-e", f"-json=Dir,{kinds}", "./..."]
    listing = subprocess.check_output(command, cwd=ROOT, text=True)
    sources = [ROOT / "go.mod", ROOT / "go.sum"]
    decoder = json.JSONDecoder()
    while listing:
        package, end = decoder.raw_decode(listing)
        listing = listing[end:].lstrip()
        folder = Path(package.pop("Dir")).resolve()
        for names in package.values():
            sources += [folder / name for name in names if not name.endswith("_test.go")]
    return sources


class SourceArchive(sdist):
    """Adds the Go module, which lies outside the package's folder."""

    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        for source in go_sources():
            copy = Path(base_dir, ARCHIVED_MODULE, source.relative_to(ROOT))
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, copy)


class BuildExtension(build_ext):
    """Puts the library beside the extension, which loads it."""

    def run(self) -> None:
        if not WINDOWS_PYTHON:
            super().run()
        elif MINGW:
            self.build_with_mingw(MINGW)
        if (extension := Path(self.get_ext_fullpath(native.name))).exists():
            library = extension.with_name("libkmd.dll" if WINDOWS_PYTHON else "libkmd.so")
            # MinGW would leave the library in need of a DLL of its own, which Windows lacks.
            linking = "-ldflags=-w -extldflags=-static" if WINDOWS_PYTHON else "-ldflags=-w"
            go_build("./cmd/libkmd", library, "-buildmode=c-shared", linking, cgo=True)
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
        go_build("./cmd/kmd", program, "-ldflags=-w", cgo=False)
        # The package has its own copy, as pip's --target may move the command or leave it out.
        package = Path(self.get_finalized_command("build").build_lib, "kmd")
        package.mkdir(parents=True, exist_ok=True)
        shutil.copy(program, package)
        write_licence_notices(package / "THIRD_PARTY_NOTICES.txt")


# It is optional, so that without a C compiler the package still works, through its private daemon.
native = Extension(
    "kmd._native",
    ["src/kmd/_native.c"],
    include_dirs=[NUMPY_HEADERS, str(ROOT / "cmd" / "libkmd")],
    depends=["src/kmd/_arrays.h", "src/kmd/_system.h", str(ROOT / "cmd" / "libkmd" / "kmd.h")],
    define_macros=[("Py_LIMITED_API", "0x030A0000")],
    py_limited_api=True,
    optional=True,
)
setup(
    ext_modules=[native],
    scripts=["kmd"],
    cmdclass={"build_ext": BuildExtension, "build_scripts": BuildProgram, "sdist": SourceArchive},
    options={"bdist_wheel": {"py_limited_api": "cp310"}},
)
