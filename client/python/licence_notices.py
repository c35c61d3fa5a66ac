"""Writes the licence notices of the code that is linked into kmd: Go's own, and each module's.

Usage, from the root of the Go module: licence_notices.py OUTPUT PACKAGE...
GOOS and GOARCH choose the system, as they do for a build.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

NOTICE_NAME = re.compile(r"(LICEN[CS]E|COPYING|NOTICE|PATENTS)\b(?!.*\.go$)", re.IGNORECASE)
# A line for each package that comes from a dependency: its module, the module's folder, its own.
PACKAGE_LINE = (
    "{{if and .Module (not .Module.Main)}}"
    "{{.Module.Path}} {{.Module.Version}}\t{{.Module.Dir}}\t{{.Dir}}"
    "{{end}}"
)
INTRODUCTION = "kmd is built with the software below, each part under the terms that follow it.\n"
RULE = "=" * 80


def go(*arguments: str) -> str:
    # Without cgo, `go list` would leave the C library's files out.
    environment = os.environ | {"CGO_ENABLED": "1"}
    return subprocess.check_output(["go", *arguments], env=environment, encoding="utf-8").strip()


def notices_in(folder: Path) -> list[Path]:
    return sorted(
        path for path in folder.iterdir() if path.is_file() and NOTICE_NAME.match(path.name)
    )


def notices_of_go() -> dict[str, Path]:
    """The notices of Go's runtime and standard library, by title."""
    notices = notices_in(Path(go("env", "GOROOT")))
    if not notices:
        # Some distributions move them out of GOROOT. The Go project's modules carry the same ones.
        notices = notices_in(Path(go("list", "-m", "-f", "{{.Dir}}", "golang.org/x/sys")))
    return {f"Go ({go('env', 'GOVERSION')}): {path.name}": path for path in notices}


def notices_of_modules(packages: list[str]) -> dict[str, Path]:
    """The notices of all the dependencies that these packages import, by title."""
    notices = {}
    for line in go("list", "-deps", "-f", PACKAGE_LINE, *packages).splitlines():
        module, module_folder, package_folder = line.split("\t")
        root = Path(module_folder)
        if not notices_in(root):
            sys.exit(f"{module} has no licence file in {root}")

        # A module may carry others' code in a subfolder, with a notice of its own.
        package = Path(package_folder).relative_to(root)
        for folder in (package, *package.parents):
            for path in notices_in(root / folder):
                notices[f"{module}: {path.relative_to(root).as_posix()}"] = path
    return dict(sorted(notices.items()))


def main(output: str, *packages: str) -> None:
    notices = notices_of_go() | notices_of_modules(list(packages))
    with open(output, "wb") as file:
        file.write(INTRODUCTION.encode())
        for title, path in notices.items():
            file.write(f"\n{RULE}\n{title}\n{RULE}\n\n".encode())
            file.write(path.read_bytes())


if __name__ == "__main__":
    main(*sys.argv[1:])
