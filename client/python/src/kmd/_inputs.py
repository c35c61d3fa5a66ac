"""What users hold, as arrays that the solver takes."""

import sys
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

# In the order in which .kmx numbers them.
SOLVER_TYPES = [np.dtype(name) for name in ("<f8", "<f4", "<i4", "<i8")]


def forbidden(options: Mapping[str, Any]) -> float:
    """The cost that None, or a masked cell, stands for."""
    if isinstance(missing := options.get("missing_cost"), int | float | np.number):
        return float(missing)
    return -np.inf if options.get("maximize") else np.inf


def as_array(costs: Any) -> NDArray[Any]:
    """np.asarray, which also takes a tensor that has a gradient, or a type that numpy lacks."""
    if hasattr(costs, "detach"):
        costs = costs.detach()
        if "bfloat" in str(getattr(costs, "dtype", "")):
            costs = costs.float()
    if hasattr(costs, "__dlpack__") and not hasattr(costs, "__array__"):
        return np.from_dlpack(costs)
    return np.asarray(costs)


def has_mask(costs: Any) -> bool:
    """Whether costs is a masked array with some cell masked."""
    # Importing numpy.ma would add several milliseconds to the first solve.
    return "numpy.ma" in sys.modules and np.ma.is_masked(costs)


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
    if hasattr(allowed, "row_points"):
        return allowed
    array = as_array(allowed)
    if array.dtype == bool:
        return array & ~np.ma.getmaskarray(allowed) if has_mask(allowed) else array
    if array.dtype == object or isinstance(allowed, list | tuple):
        cells = np.asarray(allowed, object)
        if (false := _cells_where(_is_false, cells)).any():
            return np.where(false, np.array(None), cells)
    return allowed


def real_array(costs: Any, forbidden: float) -> NDArray[Any]:
    """An array of real numbers, with the forbidden cost for None and for masked cells."""
    array = as_array(costs)
    if array.dtype.kind == "O":
        array = np.where(_cells_where(_is_blank, array), forbidden, array).astype(float)
    if array.dtype.char == "g":
        array = array.astype(float)  # its bytes mean different things on different CPUs
    if array.dtype.kind not in "biuf":
        raise TypeError(f"costs must be real numbers, not {array.dtype}")
    if has_mask(costs):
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


def solver_type(array: NDArray[Any]) -> NDArray[Any]:
    """The array itself if the solver reads its type, and otherwise a copy in one that holds it."""
    if array.dtype in SOLVER_TYPES and array.flags.aligned:
        return array
    if array.dtype.kind == "u" and array.size and array.max() >= 2**63:
        raise OverflowError("a cost is past 2**63; use floats")
    if array.dtype.kind == "f":
        return array.astype("<f4" if array.itemsize <= 4 else "<f8")
    return array.astype("<i4" if array.itemsize < 4 else "<i8")


def entries(costs: Any) -> tuple[NDArray[np.int64], NDArray[np.int32], NDArray[Any]]:
    """Offsets, indices and values. Repeated pairs are kept, where tocsr would add them up."""
    if costs.format == "coo":
        order = np.argsort(costs.row, kind="stable")
        offsets = np.searchsorted(costs.row[order], np.arange(costs.shape[0] + 1))
        indices, values = costs.col[order], costs.data[order]
    else:
        rows = costs.tocsr()
        offsets = rows.indptr
        indices, values = rows.indices[: offsets[-1]], rows.data[: offsets[-1]]
    return (
        np.ascontiguousarray(offsets, "<i8"),
        np.ascontiguousarray(indices, "<i4"),
        np.ascontiguousarray(solver_type(real_array(values, np.inf))),
    )
