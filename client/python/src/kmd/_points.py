"""Two lists of points, in place of the matrix of their distances."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._inputs import real_array
from ._result import KmdError


class Points:
    """Costs that are distances: row i and column j cost metric(row_points[i], col_points[j]).

    Each list has a point a line, or a number for each point of a line. A DataFrame's index names
    its points. The metric is euclidean, sqeuclidean, cityblock, chebyshev, cosine, dot or
    haversine, which takes latitude and longitude in degrees and gives kilometres.
    """

    def __init__(self, row_points: Any, col_points: Any, metric: str = "euclidean") -> None:
        rows, cols = _coordinates(row_points, "row"), _coordinates(col_points, "column")
        # An empty list has no coordinates to count.
        rows = rows if len(rows) else rows.reshape(0, cols.shape[1])
        cols = cols if len(cols) else cols.reshape(0, rows.shape[1])
        if rows.shape[1] != cols.shape[1]:
            counts = f"row point 0 has {rows.shape[1]} coordinates, but column point 0 has"
            raise KmdError("bad_input", f"{counts} {cols.shape[1]}")
        kind = "<f4" if rows.dtype == cols.dtype == np.float32 else "<f8"
        self.row_points: NDArray[Any] = np.require(rows, kind, ["C", "A", "E"])
        self.col_points: NDArray[Any] = np.require(cols, kind, ["C", "A", "E"])
        self.metric, self.shape = metric, (len(rows), len(cols))
        # The labels go by a DataFrame's names for them.
        self.index, self.columns = _labels(row_points), _labels(col_points)

    def __repr__(self) -> str:
        return f"<kmd.Points {self.shape[0]} x {self.shape[1]}, {self.metric}>"


def _coordinates(points: Any, side: str) -> NDArray[Any]:
    array = real_array(points, np.nan)
    if array.ndim not in (1, 2):
        message = f"the {side} points have {array.ndim} dimensions, but need 2: a point a line"
        raise KmdError("bad_input", message)
    return array if array.ndim == 2 else array[:, None]


def _labels(points: Any) -> Any:
    return points.index if hasattr(points, "iloc") else None
