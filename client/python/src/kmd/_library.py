"""The extension, or a stand-in that leaves everything to a daemon where it was not built."""

import os
import sys
import threading
from types import SimpleNamespace
from typing import TYPE_CHECKING

from ._limits import library_bytes

__all__ = ["native"]

if TYPE_CHECKING:
    from . import _native as native
else:
    try:
        from . import _native as native
    except ImportError:
        native = SimpleNamespace(
            **dict.fromkeys(["configure", "loaded", "preferred"], lambda *_: False),
            **dict.fromkeys(["assign", "partners", "transport"], lambda *_: None),
            assign_all=lambda problems, _: [None] * len(problems),
        )


def _configure() -> None:
    name = "libkmd.dll" if sys.platform == "win32" else "libkmd.so"
    path = os.path.join(os.path.dirname(os.path.abspath(__file__)), name)
    native.configure(path, library_bytes(), threading.main_thread().ident or 0)


_configure()
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_configure)
