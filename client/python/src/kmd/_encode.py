"""Matrices and options, as the daemon takes them."""

import json
import struct
import zlib
from collections.abc import Mapping
from functools import lru_cache
from typing import Any
from urllib.parse import urlencode

import numpy as np
from numpy.typing import NDArray

from ._inputs import SOLVER_TYPES, entries, is_sparse, real_array
from ._points import Points

Pieces = list[bytes | memoryview]


def _memory(array: NDArray[Any]) -> bytes | memoryview:
    return array.data.cast("B") if array.size else b""


@lru_cache(maxsize=1024)
def _npy_header(descr: str, fortran: bool, shape: tuple[int, ...]) -> bytes:
    text = f"{{'descr': '{descr}', 'fortran_order': {fortran}, 'shape': {shape}, }}"
    text += " " * (63 - (10 + len(text)) % 64) + "\n"
    return b"\x93NUMPY\x01\x00" + struct.pack("<H", len(text)) + text.encode()


def npy(array: NDArray[Any]) -> Pieces:
    """The bytes of a .npy file, which share the array's memory if it is contiguous."""
    fortran = array.ndim == 2 and array.flags.f_contiguous and not array.flags.c_contiguous
    header = _npy_header(array.dtype.str, fortran, array.shape)
    ordered = np.ascontiguousarray(array.T if fortran else array)
    return [header, _memory(ordered.reshape(-1).view(np.uint8))]


def kmx(costs: Any) -> Pieces:
    """The bytes of a .kmx file of a sparse matrix."""
    offsets, indices, values = entries(costs)
    kind = SOLVER_TYPES.index(values.dtype)
    header = struct.pack("<8sIBBHQQ", b"\x89KMX\r\n\x1a\n", 1, 2, kind, 0, *costs.shape)
    pieces: Pieces = []
    end = 128
    for section in (values, offsets, indices):
        padding = bytes(-end % 64)
        header += struct.pack("<QQ", end + len(padding), section.nbytes)
        pieces += [padding, _memory(section)]
        end += len(padding) + section.nbytes
    header = header.ljust(124, b"\0")
    return [header + struct.pack("<I", zlib.crc32(header)), *pieces]


def binary(costs: Any, forbidden: float) -> Pieces:
    """A dense or sparse matrix as a request's body."""
    return kmx(costs) if is_sparse(costs) else npy(real_array(costs, forbidden))


def members(costs: Any, forbidden: float) -> dict[str, Any]:
    """Costs as the members of a JSON request."""
    if isinstance(costs, Points):
        rows, cols = costs.row_points, costs.col_points
        return {"row_points": rows, "col_points": cols, "metric": costs.metric}
    if is_sparse(costs):
        pairs = costs.tocoo()
        values = (real_array(pairs.data, forbidden) + 0).tolist()
        edges = list(zip(pairs.row.tolist(), pairs.col.tolist(), values, strict=True))
        return {"rows": costs.shape[0], "cols": costs.shape[1], "edges": edges}
    array = real_array(costs, forbidden)
    return {"cols": array.shape[-1], "costs": array} if array.ndim else {"costs": array}


def query(options: Mapping[str, Any]) -> str:
    """Plain options as a query string, with its question mark."""
    if not options:
        return ""
    return "?" + "&".join([_parameter(name, value) for name, value in options.items()])


def _parameter(name: str, value: Any) -> str:
    text = ",".join(map(str, value)) if isinstance(value, list) else value
    # Escaping takes as long as a small solve, and switches and counts need none.
    if name.isidentifier() and name.isascii() and isinstance(text, int):
        return f"{name}={text}"
    return urlencode({name: text}, safe=",")


def to_json(body: Mapping[str, Any]) -> bytes:
    """A JSON body, in which numpy's values may appear."""
    return _JSON.encode(body).encode()


def _listed(value: Any) -> Any:
    if not isinstance(value, np.ndarray | np.generic):
        raise TypeError(f"kmd cannot send a {type(value).__name__}")
    return value.tolist()


_JSON = json.JSONEncoder(separators=(",", ":"), default=_listed)
