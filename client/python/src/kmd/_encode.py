"""Matrices and options, as the daemon takes them."""

import json
import struct
import zlib
from collections.abc import Callable, Mapping
from datetime import timedelta
from functools import lru_cache
from typing import Any
from urllib.parse import urlencode

import numpy as np
from numpy.typing import NDArray

Pieces = list[bytes | memoryview]
_KMX_TYPES = ["<f8", "<f4", "<i4", "<i8"]


def is_sparse(costs: Any) -> bool:
    """Whether costs is one of scipy's sparse matrices, which need not be installed."""
    return hasattr(costs, "tocsr")


def _is_blank(cell: object) -> bool:
    return cell is None or type(cell).__name__ == "NAType"


def _is_false(cell: object) -> bool:
    return cell is False or cell is np.False_


def _cells_where(test: Callable[[object], bool], cells: NDArray[Any]) -> NDArray[np.bool_]:
    return np.fromiter(map(test, cells.flat), bool, cells.size).reshape(cells.shape)


def allowed_pairs(allowed: Any) -> Any:
    """A matching's input, in a form where no False has become the number 0."""
    if is_sparse(allowed):
        if allowed.dtype != bool:
            return allowed
        pairs = allowed.tocoo(copy=True)
        pairs.eliminate_zeros()
        return pairs
    array = np.asarray(allowed)
    if array.dtype == bool:
        return array & ~np.ma.getmaskarray(allowed) if np.ma.isMaskedArray(allowed) else array
    if array.dtype == object or isinstance(allowed, list | tuple):
        cells = np.asarray(allowed, object)
        if (false := _cells_where(_is_false, cells)).any():
            return np.where(false, np.array(None), cells)
    return allowed


def real_array(costs: Any, forbidden: float) -> NDArray[Any]:
    """An array of real numbers, with the forbidden cost for None and for masked cells."""
    array = np.asarray(costs)
    if array.dtype.kind == "O":
        array = np.where(_cells_where(_is_blank, array), forbidden, array).astype(float)
    if array.dtype.char == "g":
        array = array.astype(float)  # its bytes mean different things on different CPUs
    if array.dtype.kind not in "biuf":
        raise TypeError(f"costs must be real numbers, not {array.dtype}")
    if type(costs) is not np.ndarray and np.ma.is_masked(costs):
        array = np.where(np.ma.getmaskarray(costs), forbidden, array)
    if array.dtype.kind == "f" and (not isinstance(costs, np.ndarray) or costs.dtype.kind != "f"):
        _refuse_rounded_integers(costs, array)
    return array


def _refuse_rounded_integers(costs: Any, floats: NDArray[Any]) -> None:
    """Integers that had to become floats are solved exactly only while their sums are small."""
    finite = np.isfinite(floats)
    if np.abs(floats[finite]).max(initial=0) < 2**50 / max(1, sum(floats.shape[-2:])):
        return
    if all(isinstance(cost, int | np.integer) for cost in np.asarray(costs, object)[finite]):
        raise OverflowError(
            "integers this large would be rounded; give an int64 array, a sparse int64 matrix "
            "that leaves out the forbidden pairs, or floats"
        )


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


def _entries(costs: Any) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """Offsets, indices and values. Repeated pairs are kept, where tocsr would add them up."""
    if costs.format != "coo":
        rows = costs.tocsr()
        return rows.indptr, rows.indices[: rows.indptr[-1]], rows.data[: rows.indptr[-1]]
    order = np.argsort(costs.row, kind="stable")
    offsets = np.searchsorted(costs.row[order], np.arange(costs.shape[0] + 1))
    return offsets, costs.col[order], costs.data[order]


def kmx(costs: Any) -> Pieces:
    """The bytes of a .kmx file of a sparse matrix."""
    offsets, indices, values = _entries(costs)
    values = real_array(values, np.inf)
    if values.dtype.str not in _KMX_TYPES:
        if values.dtype.kind == "u" and values.size and values.max() >= 2**63:
            raise OverflowError("a cost is past 2**63; use floats")
        values = values.astype("<f8" if values.dtype.kind == "f" else "<i8")
    kind = _KMX_TYPES.index(values.dtype.str)
    header = struct.pack("<8sIBBHQQ", b"\x89KMX\r\n\x1a\n", 1, 2, kind, 0, *costs.shape)
    pieces: Pieces = []
    end = 128
    for section in (values, offsets.astype("<i8", copy=False), indices.astype("<i4", copy=False)):
        padding = bytes(-end % 64)
        header += struct.pack("<QQ", end + len(padding), section.nbytes)
        pieces += [padding, _memory(np.ascontiguousarray(section))]
        end += len(padding) + section.nbytes
    header = header.ljust(124, b"\0")
    return [header + struct.pack("<I", zlib.crc32(header)), *pieces]


def binary(costs: Any, forbidden: float) -> Pieces:
    """A dense or sparse matrix as a request's body."""
    return kmx(costs) if is_sparse(costs) else npy(real_array(costs, forbidden))


def members(costs: Any, forbidden: float) -> dict[str, Any]:
    """A dense or sparse matrix as the members of a JSON request."""
    if is_sparse(costs):
        entries = costs.tocoo()
        values = (real_array(entries.data, forbidden) + 0).tolist()
        edges = list(zip(entries.row.tolist(), entries.col.tolist(), values, strict=True))
        return {"rows": costs.shape[0], "cols": costs.shape[1], "edges": edges}
    array = real_array(costs, forbidden)
    return {"cols": array.shape[-1], "costs": array} if array.ndim else {"costs": array}


def plain_options(options: Mapping[str, Any], costs: Any = None) -> dict[str, Any]:
    """Options as JSON has them. A timeout may also be seconds or a timedelta."""
    plain = {k: _plain(_by_label(k, v, costs)) for k, v in options.items() if v is not None}
    timeout = plain.get("timeout")
    if isinstance(timeout, timedelta):
        timeout = timeout.total_seconds()
    if isinstance(timeout, int | float):
        plain["timeout"] = f"{timeout:.9f}s"
    return plain


def _by_label(option: str, limits: Any, costs: Any) -> Any:
    """A Series of limits goes by its labels, if both it and the costs have some."""
    if not (hasattr(limits, "reindex") and hasattr(costs, "columns")):
        return limits
    labels = costs.index if option.startswith("row_") else costs.columns
    if limits.index.equals(labels):
        return limits
    if labels.isin(limits.index).all() and limits.index.is_unique:
        return limits.reindex(labels)
    if limits.index.tolist() == list(range(len(labels))):
        return limits
    raise ValueError(f"{option} needs one number for each of the labels {labels.tolist()[:6]}")


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    return [_plain(item) for item in value] if isinstance(value, list | tuple | range) else value


def query(options: Mapping[str, Any]) -> str:
    """Plain options as a query string, with its question mark."""
    if not options:
        return ""
    texts = {k: ",".join(map(str, v)) if isinstance(v, list) else v for k, v in options.items()}
    return "?" + urlencode(texts, safe=",")


def to_json(body: Mapping[str, Any]) -> Pieces:
    """A JSON body, in which numpy's values may appear."""
    return [json.dumps(body, separators=(",", ":"), default=_listed).encode()]


def _listed(value: Any) -> Any:
    if not isinstance(value, np.ndarray | np.generic):
        raise TypeError(f"kmd cannot send a {type(value).__name__}")
    return value.tolist()
