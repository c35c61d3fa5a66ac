"""The section that times the edits of live problems, from Python, against fresh solves."""

import statistics
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

import families
import workloads
from harness import Run, expect_same_optimum, header, kmd, row, show, solve, times

ROWS, COLS = 0, 1
SIDES = {"row": ROWS, "col": COLS}
COST_EDITS = ["add_row", "add_col", "set_row", "set_col", "remove_row", "remove_col", "set_cost"]
ALL_EDITS = [*COST_EDITS, "set_limits"]
# A round takes the costs of two new rows and two new columns, and one spare row for set_cost.
LINES_PER_ROUND = 3


@dataclass
class Case:
    """A live problem, which is the top left of a pool. Edits take their costs from the rest."""

    name: str
    pool: Any
    shape: tuple[int, int]
    options: dict[str, Any]
    kinds: list[str]
    # Each round has one edit of each kind.
    rounds: int


class Editor:
    """Makes seeded random edits, and keeps track of the problem that they lead to."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.rng = np.random.default_rng(1)
        # For each side: the live numbers, each one's line of the pool, and each one's limits.
        self.numbers = [list(range(size)) for size in case.shape]
        self.origins = [list(range(size)) for size in case.shape]
        self.usual_limits = [_limits(case.options, side) for side in SIDES]
        self.limits = [[self.usual_limits[side]] * case.shape[side] for side in (ROWS, COLS)]
        self.next_number = list(case.shape)
        self.unused = list(case.shape)
        # The costs that set_cost has changed, by the pool's row and column.
        self.changed: dict[tuple[int, int], float] = {}
        self.problem = kmd.live(self.costs(), threads=1, **case.options)

    def costs(self) -> Any:
        """The matrix as it is now."""
        rows, cols = self.origins
        costs = self.case.pool[np.ix_(rows, cols)]
        for (row_origin, col_origin), cost in self.changed.items():
            if row_origin in rows and col_origin in cols:
                costs[rows.index(row_origin), cols.index(col_origin)] = cost
        return costs

    def options(self) -> dict[str, Any]:
        """The limits as they are now."""
        options = {}
        for name, side in SIDES.items():
            options[f"{name}_min"], options[f"{name}_max"] = zip(*self.limits[side], strict=True)
        return options

    def arguments(self, kind: str) -> dict[str, Any]:
        """Draws an edit of that kind, and notes its effect."""
        if kind == "set_cost":
            return self._set_cost()
        if kind == "set_limits":
            return self._set_limits()
        verb, name = kind.split("_")
        side = SIDES[name]
        if verb == "add":
            return self._add(side)

        position = self.rng.integers(len(self.numbers[side]))
        number = self.numbers[side][position]
        if verb == "set":
            self.origins[side][position] = self._draw(side)
            return {name: number, "costs": self._line(side, position)}
        for lines in (self.numbers, self.origins, self.limits):
            del lines[side][position]
        return {name: number}

    def _draw(self, side: int) -> int:
        self.unused[side] += 1
        return self.unused[side] - 1

    def _line(self, side: int, position: Any) -> Any:
        pool = self.case.pool if side == ROWS else self.case.pool.T
        return pool[self.origins[side][position], self.origins[1 - side]]

    def _add(self, side: int) -> dict[str, Any]:
        self.numbers[side].append(self.next_number[side])
        self.next_number[side] += 1
        self.origins[side].append(self._draw(side))
        self.limits[side].append(self.usual_limits[side])
        return {"costs": self._line(side, -1)}

    def _set_cost(self) -> dict[str, Any]:
        """Changes a matched pair if there is one, since a change to any other seldom moves any."""
        pairs = self.problem.result.pairs
        if len(pairs):
            pair = pairs[self.rng.integers(len(pairs))].tolist()
        else:
            pair = [int(self.rng.choice(numbers)) for numbers in self.numbers]
        row_origin, col_origin = (
            self.origins[side][self.numbers[side].index(pair[side])] for side in (ROWS, COLS)
        )
        cost = float(self.case.pool[self._draw(ROWS), self.rng.integers(self.case.shape[COLS])])
        self.changed[row_origin, col_origin] = cost
        return {"row": pair[ROWS], "col": pair[COLS], "cost": cost}

    def _set_limits(self) -> dict[str, Any]:
        """Moves both limits of a line by one, on a side whose lines take several pairs."""
        sides = [name for name, side in SIDES.items() if self.usual_limits[side][1] > 1]
        name = sides[self.rng.integers(len(sides))]
        side = SIDES[name]
        position = self.rng.integers(len(self.numbers[side]))
        step = int(self.rng.choice([-1, 1]))
        least, most = (max(0, limit + step) for limit in self.usual_limits[side])
        self.limits[side][position] = least, most
        return {name: self.numbers[side][position], "min": least, "max": most}


def _limits(options: dict[str, Any], side: str) -> tuple[int, int]:
    least = options.get(f"{side}_min", 0)
    return least, options.get(f"{side}_max", max(1, least))


def _time_edits(case: Case, changes: bool) -> dict[str, list[float]]:
    """The seconds of each edit, by kind. The last result is checked against a fresh solve."""
    editor = Editor(case)
    seconds = defaultdict(list)
    with editor.problem as problem:
        for _ in range(case.rounds):
            for kind in editor.rng.permutation(case.kinds).tolist():
                edit, arguments = getattr(problem, kind), editor.arguments(kind)
                start = time.perf_counter()
                edit(**arguments, changes=changes)
                seconds[kind].append(time.perf_counter() - start)

    last = problem.result
    edited = Run(0, [last.total], [len(last.pairs)], {}, last.status)
    fresh = solve([editor.costs()], briefly=True, **editor.options())
    expect_same_optimum(f"{case.name}, after its edits", fresh, edited)
    return seconds


def _cases() -> Iterator[Case]:
    for name in ("uniform", "geometric"):
        yield Case(f"{name}, 2,000", families.make(name, 4000), (2000, 2000), {}, COST_EDITS, 100)
    for name, rounds in (("reviewers", 50), ("rota", 50), ("pupils to schools", 5)):
        spare = LINES_PER_ROUND * rounds
        pool, options = workloads.WITH_SPARE_LINES[name](np.random.default_rng(0), spare)
        shape = len(pool) - spare, len(pool.T) - spare
        yield Case(name, pool, shape, options, ALL_EDITS, rounds)


def _median(seconds: dict[str, list[float]]) -> float:
    return statistics.median(one for of_kind in seconds.values() for one in of_kind)


def live() -> None:
    columns = "Fresh solve", "Median edit", "Ratio", "With changes", "Ratio"
    header("Live problems, from Python", "Problem", *columns)
    by_kind = {}
    for case in _cases():
        rows, cols = case.shape
        fresh = solve([np.ascontiguousarray(case.pool[:rows, :cols])], **case.options).seconds
        by_kind[case.name] = _time_edits(case, changes=False)
        whole = _median(by_kind[case.name])
        brief = _median(_time_edits(case, changes=True))
        cells = show(whole), times(fresh / whole), show(brief), times(fresh / brief)
        row(case.name, show(fresh), *cells)

    header("The median edit of each kind, with its whole result", "Problem", *ALL_EDITS)
    for name, seconds in by_kind.items():
        medians = {kind: show(statistics.median(of_kind)) for kind, of_kind in seconds.items()}
        row(name, *(medians.get(kind, "–") for kind in ALL_EDITS))
