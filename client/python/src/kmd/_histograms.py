"""POT's arguments as a transport problem, and the types in which POT gives its results."""

import math
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _masses, _tensors
from ._inputs import as_array, is_sparse
from ._masses import Floats
from ._result import KmdError

# POT takes sums that are closer than this to be the same.
_SUM_TOLERANCE = 1.5e-6
# Sums within this share of each other differ by rounding alone, which the solver allows for.
_ROUNDING = 2.0**-50
_FLOAT64 = np.dtype(np.float64)


def _from_any_library(name: str, value: Any) -> Any:
    if _tensors.is_tensor(value):
        return _tensors.to_numpy(value)
    # numpy would read one in silence, even while a tape records it. JAX's tracers refuse for us.
    if type(value).__module__.startswith("tensorflow"):
        raise TypeError(f"{name} is TensorFlow's, and would lose its gradient; give {name}.numpy()")
    return value


def read_costs(matrix: Any) -> Any:
    """M as an array or a scipy sparse matrix, which is M itself where that can be."""
    costs = matrix
    if type(costs) is not np.ndarray:
        costs = _from_any_library("M", costs)
        costs = _with_cheapest_copies(costs) if is_sparse(costs) else as_array(costs)
    if costs.ndim != 2:
        raise ValueError(f"M has {costs.ndim} dimensions, but a matrix has 2")
    return costs


def _with_cheapest_copies(costs: Any) -> Any:
    """To POT, a pair that is stored twice is two routes, of which the cheaper is used."""
    if getattr(costs, "has_canonical_format", False):
        return costs
    entries = costs.tocoo()
    # Converting adds the copies up, and is much faster than the sort below.
    by_rows = entries.tocsr()
    if by_rows.nnz == entries.nnz:
        return by_rows
    order = np.lexsort((entries.data, ~np.isnan(entries.data), entries.col, entries.row))
    pairs = entries.row[order].astype(np.int64) * entries.shape[1] + entries.col[order]
    kept = order[np.unique(pairs, return_index=True)[1]]
    positions = entries.row[kept], entries.col[kept]
    return type(entries)((entries.data[kept], positions), shape=entries.shape)


def read_masses(name: str, histogram: Any, count: int, most_dimensions: int = 1) -> Floats:
    """A histogram's masses, for count rows or columns. An empty one is uniform."""
    if _is_empty(histogram):
        return np.full(count, 1 / max(1, count))
    try:
        masses = _masses.as_floats(name, _from_any_library(name, histogram))
    except KmdError as error:
        raise ValueError(error.message) from None
    if not 1 <= masses.ndim <= most_dimensions:
        raise ValueError(f"{name} has {masses.ndim} dimensions, but must be a list of masses")
    if len(masses) == count:
        return masses
    raise AssertionError(
        f"Dimension mismatch: {name} has {len(masses)} masses, and M needs {count}"
    )


def balanced(row_mass: Floats, col_mass: Floats, check_marginals: bool) -> Floats:
    """The columns' masses, scaled to the sum of the rows'."""
    row_sum = float(np.add.reduce(row_mass))
    col_sum = float(np.add.reduce(col_mass))
    gap = abs(row_sum - col_sum)
    # The solver names a mass that is not finite.
    if not math.isfinite(gap):
        return col_mass
    # Large sums can be this far apart through their own rounding, so the exact gap decides.
    may_differ = check_marginals and gap >= _SUM_TOLERANCE
    if may_differ and abs(math.fsum([*row_mass, *-col_mass])) >= _SUM_TOLERANCE:
        sums = f"a sums to {row_sum} and b to {col_sum}"
        raise AssertionError(f"a and b vector must have the same sum, but {sums}")
    if gap <= _ROUNDING * row_sum or row_sum < 0 or col_mass.min(initial=0) < 0:
        return col_mass
    if col_sum == 0:
        raise ValueError(f"b sums to 0, so it cannot be scaled to the {row_sum} of a")
    return col_mass / col_sum * row_sum


def read_potentials(potentials: Any, shape: tuple[int, int]) -> Floats | None:
    """The columns' potentials, if any. The rows' follow from them, and are only checked."""
    if potentials is None:
        return None
    if len(potentials) != 2:
        raise ValueError(f"potentials_init has {len(potentials)} items, but must be a pair (u, v)")
    sides: list[Floats | None] = [None, None]
    for side, (given, count) in enumerate(zip(potentials, shape, strict=True)):
        if given is None:
            continue
        name = f"potentials_init[{side}]"
        numbers = np.asarray(_from_any_library(name, given), float)
        if numbers.shape != (count,):
            raise ValueError(f"{name} has the shape {numbers.shape}, and M needs ({count},)")
        if not np.isfinite(numbers).all():
            raise ValueError(f"{name} is not finite at {np.isfinite(numbers).argmin()}")
        sides[side] = numbers
    return sides[1]


def _is_empty(histogram: Any) -> bool:
    return histogram is None or _masses.is_list(histogram) and len(histogram) == 0


def _model(a: Any, b: Any, matrix: Any) -> Any:
    """The argument whose type the results take, or None for float64.

    It is the first histogram that is given. A list has no type, and takes that of the next
    argument that has one, unless that would round it to integers.
    """
    first, second = (b, a) if _is_empty(a) and not _is_empty(b) else (a, b)
    if hasattr(first, "dtype"):
        return first
    for other in (second, matrix):
        if hasattr(other, "dtype") and _holds_floats(other):
            return other
    return None


def _holds_floats(value: Any) -> bool:
    if _tensors.is_tensor(value):
        return bool(value.is_floating_point())
    return getattr(value.dtype, "kind", "f") == "f"


class ResultTypes:
    """The types of a call's results. They are tensors if any argument is one."""

    # The tensors' device, or None for numpy's arrays.
    device: Any = None
    plan_dtype: Any = _FLOAT64
    # The type of the potentials and of a tensor's total, which integers would spoil.
    float_dtype: Any = _FLOAT64

    def __init__(self, a: Any, b: Any, matrix: Any) -> None:
        model = _model(a, b, matrix)
        tensors = [value for value in (model, a, b, matrix) if _tensors.is_tensor(value)]
        if tensors:
            self.device = tensors[0].device
            self.plan_dtype = self.float_dtype = _tensors.float64()
            if not _tensors.is_tensor(model):
                return
        elif not isinstance(getattr(model, "dtype", None), np.dtype) or model.dtype.kind == "O":
            return

        if _holds_floats(model):
            self.plan_dtype = self.float_dtype = model.dtype
        elif not _is_empty(model):
            self.plan_dtype = model.dtype
            message = "the histogram consists of integers, so the plan is rounded down to them too"
            warnings.warn(f"{message}; give floats to keep its fractions", stacklevel=3)

    def plan(self, amounts: Any) -> Any:
        """A dense or sparse plan of float64, in the caller's type."""
        if self.device is None:
            return amounts.astype(self.plan_dtype, copy=False)
        return _tensors.from_numpy(amounts, self.plan_dtype, self.device)

    def floats(self, numbers: NDArray[Any]) -> Any:
        """Other numbers, in the caller's type."""
        if self.device is None:
            return numbers.astype(self.float_dtype, copy=False)
        return _tensors.from_numpy(numbers, self.float_dtype, self.device)
