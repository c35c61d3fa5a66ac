"""A function with the signature, results and exceptions of scipy's wasserstein_distance_nd."""

from typing import Any

import numpy as np

from ._functions import solve
from ._masses import Floats
from ._points import Points
from ._result import KmdError


def wasserstein_distance_nd(
    u_values: Any, v_values: Any, u_weights: Any = None, v_weights: Any = None
) -> float:
    """scipy.stats.wasserstein_distance_nd: the earth mover's distance between weighted points."""
    # Like scipy, and unlike as_array, this refuses a tensor that needs a gradient.
    u_points = np.asarray(u_values, float)
    v_points = np.asarray(v_values, float)
    _check_shapes(u_points.shape, v_points.shape)
    u_mass = _shares("u", u_weights, len(u_points))
    v_mass = _shares("v", v_weights, len(v_points))
    if u_points.ndim == 1:
        return _on_a_line(u_points, v_points, u_mass, v_mass)

    infinite_sides = int(np.isinf(u_points).any()) + int(np.isinf(v_points).any())
    if infinite_sides:
        return np.inf if infinite_sides == 1 else np.nan
    if np.isnan(u_points).any() or np.isnan(v_points).any():
        raise ValueError(f"{'u' if np.isnan(u_points).any() else 'v'}_values has a NaN")
    if u_points.shape[1] == 1:
        return _on_a_line(u_points[:, 0], v_points[:, 0], u_mass, v_mass)
    try:
        result = solve(Points(u_points, v_points), row_mass=u_mass, col_mass=v_mass)
    except KmdError as error:
        if error.code != "bad_input":
            raise
        raise ValueError(error.message) from None
    return np.float64(result.total)


def _check_shapes(u_shape: tuple[int, ...], v_shape: tuple[int, ...]) -> None:
    # Each message starts as scipy's does, for the programs that look for that.
    if len(u_shape) not in (1, 2) or len(v_shape) not in (1, 2):
        fault = "The inputs must be lists of numbers, or of points"
    elif len(u_shape) != len(v_shape):
        fault = "Dimensions differ in number"
    elif u_shape[1:] != v_shape[1:]:
        fault = "If two-dimensional, they need as many columns as each other"
    else:
        return
    raise ValueError(f"Invalid input values. {fault}: the shapes are {u_shape} and {v_shape}")


def _shares(side: str, weights: Any, count: int) -> Floats:
    """The weights of count points, scaled to a sum of 1."""
    if count == 0:
        raise ValueError(f"{side}_values is empty")
    if weights is None:
        return np.full(count, 1 / count)
    masses: Floats = np.asarray(weights, float)
    if masses.shape != (count,):
        raise ValueError(f"{side}_weights has the shape {masses.shape}, for {count} values")
    if masses.min() < 0:
        raise ValueError(f"{side}_weights is negative at position {masses.argmin()}")
    total = float(masses.sum())
    if not 0 < total < np.inf:
        raise ValueError(f"{side}_weights sums to {total}, but must have a finite sum above 0")
    return masses / total


def _on_a_line(u_points: Floats, v_points: Floats, u_mass: Floats, v_mass: Floats) -> float:
    """On a line, what crosses each gap between neighbours is the surplus on its left."""
    points = np.concatenate([u_points, v_points])
    order = np.argsort(points)
    # With a running sum for each side, equal distributions leave a surplus of exactly 0.
    u_on_left = np.cumsum(np.concatenate([u_mass, np.zeros_like(v_mass)])[order])
    v_on_left = np.cumsum(np.concatenate([np.zeros_like(u_mass), v_mass])[order])
    surplus = u_on_left / u_on_left[-1] - v_on_left / v_on_left[-1]
    distance: float = np.abs(surplus[:-1]) @ np.diff(points[order])
    return distance
