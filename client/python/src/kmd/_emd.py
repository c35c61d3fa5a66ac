"""Functions with the arguments and results of POT's ot.emd and ot.emd2."""

import math
import warnings
from importlib import import_module
from numbers import Integral
from typing import Any, cast

import numpy as np

from . import _histograms, _tensors
from ._functions import solve
from ._histograms import ResultTypes
from ._inputs import is_sparse
from ._library import native
from ._masses import Floats
from ._result import KmdError, Result

# POT's result codes.
_INFEASIBLE, _OPTIMAL = 0, 1
# The solver refuses more.
_MOST_THREADS = 1024


def emd(
    a: Any,
    b: Any,
    M: Any,
    numItermax: int = 100000,
    log: bool = False,
    center_dual: bool = True,
    numThreads: int | str | None = 1,
    check_marginals: bool = True,
    potentials_init: Any = None,
) -> Any:
    """ot.emd: the plan that moves the masses a to the masses b at the least total of the costs M.

    An empty list stands for uniform masses. The plan is sparse if M is. With log, it returns the
    plan and a dict of the cost, the potentials u and v, a warning and a result_code.
    numItermax never cuts a solve short. The solve starts from potentials_init, a pair (u, v).
    """
    is_plain = not log and numThreads == 1 and potentials_init is None
    if is_plain:
        plan = native.transport(M, a, b, True)
        if plan is not None:
            return plan

    costs = _histograms.read_costs(M)
    start = _histograms.read_potentials(potentials_init, costs.shape)
    row_mass = _histograms.read_masses("a", a, costs.shape[0])
    col_mass = _histograms.read_masses("b", b, costs.shape[1])
    col_mass = _histograms.balanced(row_mass, col_mass, check_marginals)
    types = ResultTypes(a, b, M)
    # The extension may take the arguments now that they are converted.
    plan = native.transport(costs, row_mass, col_mass, True) if is_plain else None
    if plan is not None:
        return types.plan(plan)

    options = {"threads": _threads(numThreads), "duals": bool(log), "start": start}
    solution = _Solution(costs, row_mass, col_mass, options)
    plan = types.plan(solution.plan())
    if not log:
        return plan
    return plan, solution.log(solution.total, center_dual, types)


def emd2(
    a: Any,
    b: Any,
    M: Any,
    processes: int = 1,
    numItermax: int = 100000,
    log: bool = False,
    return_matrix: bool = False,
    center_dual: bool = True,
    numThreads: int | str | None = 1,
    check_marginals: bool = True,
    potentials_init: Any = None,
) -> Any:
    """ot.emd2: the total cost of emd's plan, which has a gradient for each tensor that needs one.

    With log or return_matrix it returns [total, log], and the latter puts the plan in log["G"].
    If b has several columns, it returns a list with the answer for each. processes has no effect.
    """
    wants_log = log or return_matrix
    is_plain = not wants_log and numThreads == 1 and potentials_init is None
    if is_plain:
        total = native.transport(M, a, b, False)
        if total is not None:
            return total

    costs = _histograms.read_costs(M)
    start = _histograms.read_potentials(potentials_init, costs.shape)
    row_mass = _histograms.read_masses("a", a, costs.shape[0])
    col_masses = _histograms.read_masses("b", b, costs.shape[1], most_dimensions=2)
    has_columns = col_masses.ndim == 2
    targets = [
        _histograms.balanced(row_mass, col_mass, check_marginals)
        for col_mass in (col_masses.T.copy() if has_columns else [col_masses])
    ]
    types = ResultTypes(a, b, M)
    gives_tensors = types.device is not None
    wants_duals = bool(wants_log or gives_tensors)
    options = {"threads": _threads(numThreads), "duals": wants_duals, "start": start}

    answers = []
    for column, col_mass in enumerate(targets):
        if is_plain and not gives_tensors:
            total = native.transport(costs, row_mass, col_mass, False)
            if total is not None:
                answers.append(total)
                continue
        solution = _Solution(costs, row_mass, col_mass, options)
        total = solution.total
        if gives_tensors:
            target = b[:, column] if has_columns and _tensors.is_tensor(b) else b
            total = solution.total_as_tensor(a, target, M, types)
        if wants_log:
            details = solution.log(total, center_dual, types)
            if return_matrix:
                details["G"] = types.plan(solution.plan())
            answers.append([total, details])
        else:
            answers.append(total)
    return answers if has_columns else answers[0]


def _threads(asked: Any) -> int:
    """numThreads as the option threads, in which 0 is one for each CPU."""
    if asked is None or str(asked).lower() == "max":
        return 0
    if not isinstance(asked, Integral) or int(asked) < 1:
        raise ValueError(f'numThreads is {asked!r}, but must be "max" or an integer above 0')
    return min(int(asked), _MOST_THREADS)


def _solve(costs: Any, row_mass: Floats, col_mass: Floats, options: dict[str, Any]) -> Result:
    """Solves as POT does, which rounds the integer costs that kmd would refuse."""
    try:
        return solve(costs, row_mass=row_mass, col_mass=col_mass, **options)
    except KmdError as error:
        if error.code != "bad_input":
            raise
        if costs.dtype.kind in "iu":
            return _solve(costs.astype(float), row_mass, col_mass, options)
        message = error.message.replace("`row_mass`", "a").replace("`col_mass`", "b")
        raise ValueError(message) from None


class _Solution:
    """One problem's answer, in float64. An infeasible one warns, and has an infinite total."""

    def __init__(
        self, costs: Any, row_mass: Floats, col_mass: Floats, options: dict[str, Any]
    ) -> None:
        self._costs = costs
        self._row_mass = row_mass
        self._col_mass = col_mass
        self._result = _solve(costs, row_mass, col_mass, options)
        self._warning = None
        if self._result.total is None:
            self.total = math.inf
            self._warning = f"Problem infeasible: {self._result.message}"
            warnings.warn(self._warning, stacklevel=3)
        else:
            self.total = float(self._result.total)

    def plan(self) -> Any:
        """The amounts as an array, or as a scipy coo_array if the costs are sparse."""
        pairs = self._result.pairs
        positions = pairs[:, 0], pairs[:, 1]
        amounts = np.zeros(0) if self._warning else cast("Floats", self._result.amounts)
        if is_sparse(self._costs):
            coo_array = import_module("scipy.sparse").coo_array
            return coo_array((amounts, positions), shape=self._costs.shape)
        plan = np.zeros(self._costs.shape)
        plan[positions] = amounts
        return plan

    def _potentials(self) -> tuple[Floats, Floats]:
        if self._warning:
            return np.zeros_like(self._row_mass), np.zeros_like(self._col_mass)
        return np.array(self._result.row_duals, float), np.array(self._result.col_duals, float)

    def log(self, cost: Any, center_dual: bool, types: ResultTypes) -> dict[str, Any]:
        """POT's log. Centred potentials give each side half of the total."""
        u, v = self._potentials()
        mass = self._row_mass.sum()
        if center_dual and mass > 0:
            shift = (self._col_mass @ v - self._row_mass @ u) / (2 * mass)
            u += shift
            v -= shift
        return {
            "cost": cost,
            "u": types.floats(u),
            "v": types.floats(v),
            "warning": self._warning,
            "result_code": _INFEASIBLE if self._warning else _OPTIMAL,
        }

    def total_as_tensor(self, a: Any, b: Any, matrix: Any, types: ResultTypes) -> Any:
        """The total. Its gradients are the potentials, less their means, and the plan."""
        u, v = self._potentials()
        gradients = []
        if _tensors.needs_gradient(a):
            gradients.append((a, u - u.mean()))
        if _tensors.needs_gradient(b):
            gradients.append((b, v - v.mean()))
        if _tensors.needs_gradient(matrix):
            gradients.append((matrix, self._plan_on_every_entry()))
        return _tensors.with_gradients(types.floats(np.array(self.total)), gradients)

    def _plan_on_every_entry(self) -> Any:
        """The plan, which if it is sparse has a 0 for each of the costs' other entries."""
        if not is_sparse(self._costs):
            return self.plan()
        entries = self._costs.tocoo().astype(float)
        if entries.nnz:
            entries.data = self.plan().tocsr()[entries.row, entries.col].ravel()
        return entries
