"""The option start, as the float64 prices that the solver takes."""

from typing import Any

import numpy as np

from ._inputs import as_array
from ._masses import Floats
from ._result import KmdError, Result


def prices(start: Any, costs: Any) -> Floats | None:
    """An earlier result's prices, or those given. It is None for a matrix with no columns."""
    if isinstance(start, Result):
        start = start.col_duals
        if start is None:
            message = "`start` is a result with no prices; it must be feasible, and have duals=True"
            raise KmdError("bad_input", message)
    try:
        array = as_array(start)
        if array.dtype.kind not in "iufO":
            raise TypeError(f"its type is {array.dtype}")
        floats = np.require(array, np.float64, ["C", "A"])
    except (TypeError, ValueError, OverflowError) as error:
        raise KmdError("bad_input", f"`start` must be real numbers or a result: {error}") from None
    if floats.ndim != 1:
        message = f"`start` has {floats.ndim} dimensions, but must be a list of prices"
        raise KmdError("bad_input", message)
    if floats.size > 0:
        return floats

    # The solver would take an empty list to mean that there is no start.
    cols = np.shape(costs)[-1]
    if cols > 0:
        message = f"`start` has 0 prices, but needs one for each of the {cols} columns"
        raise KmdError("bad_input", message)
    return None
