"""Masses as users hold them, as the float64 that the solver takes."""

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._inputs import as_array, has_mask
from ._result import KmdError

Floats = NDArray[np.float64]

MASS_OPTIONS = ("row_mass", "col_mass", "moved_mass")
# Up to this, a float64 holds every integer.
_WHOLE_FLOAT_LIMIT = 2.0**53


def as_floats(name: str, masses: Any) -> Floats:
    """Masses of any shape, in contiguous memory. A blank is NaN, which the solver refuses."""
    try:
        array = as_array(masses)
        if array.dtype.kind not in "biufO":
            raise TypeError(f"its type is {array.dtype}")
        floats = np.asarray(array, np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise KmdError("bad_input", f"`{name}` must be real numbers: {error}") from None
    # numpy makes floats of a list that mixes them with integers, so that list is checked too.
    if array.dtype.kind != "f":
        _refuse_rounded_integers(name, array, floats)
    elif isinstance(masses, list | tuple):
        _refuse_rounded_integers(name, masses, floats)
    if has_mask(masses):
        return np.where(np.ma.getmaskarray(masses), np.nan, floats)
    return floats if floats.flags.aligned else floats.copy()


def _refuse_rounded_integers(name: str, masses: Any, floats: Floats) -> None:
    is_large = floats >= _WHOLE_FLOAT_LIMIT
    if not is_large.any():
        return
    originals = np.asarray(masses, object)
    for position in np.flatnonzero(is_large):
        mass = originals.flat[position]
        if isinstance(mass, Integral) and int(mass) != int(floats.flat[position]):
            message = f"`{name}` has {mass} at position {position}, which a float64 would round"
            raise KmdError("bad_input", f"{message}; use a larger unit, or give floats")


def of_option(option: str, masses: Any, costs: Any) -> Floats:
    """An option's masses for one problem, as a list of one number or more."""
    floats = as_floats(option, masses)
    if option == "moved_mass" and floats.ndim > 0:
        raise KmdError("bad_input", "`moved_mass` is a list, but must be one number")
    if floats.ndim > 1:
        message = f"`{option}` has {floats.ndim} dimensions, but must be a number or a list"
        raise KmdError("bad_input", message)
    if floats.size > 0:
        return floats.reshape(-1)

    # The solver would take an empty list to mean that there are no masses.
    members = np.shape(costs)[MASS_OPTIONS.index(option)]
    if members > 0:
        raise KmdError("bad_input", f"`{option}` has 0 numbers, but needs one, or {members}")
    return np.zeros(1)


def is_list(value: Any) -> bool:
    """Whether value has a length, which an array of no dimensions only seems to."""
    return hasattr(value, "__len__") and getattr(value, "ndim", 1) > 0
