"""The section on runs of similar problems, each started from the one before."""

import statistics
from typing import Any

import numpy as np

import hard
import harness
from harness import Run, expect_same_optimum, header, kmd, row, show, times


def _solve(costs: Any, options: dict[str, Any], start: Any = None) -> Run:
    return harness.solve([costs], briefly=True, duals=True, start=start, **options)


def _prices(costs: Any, options: dict[str, Any]) -> Any:
    return kmd.solve(costs, duals=True, threads=1, **options).col_duals


def _sequence(name: str) -> float:
    """Prints a sequence's medians over its steps, and returns the ratio."""
    steps, options = hard.SEQUENCES[name](np.random.default_rng(0))
    other_steps, other_options = hard.SEQUENCES[name](np.random.default_rng(1))
    unrelated = _prices(next(other_steps), other_options)
    prices = _prices(next(steps), options)

    seconds = []
    for costs in steps:
        fresh = _solve(costs, options)
        started = _solve(costs, options, prices)
        misled = _solve(costs, options, unrelated)
        expect_same_optimum(name, fresh, started)
        expect_same_optimum(name, fresh, misled)
        seconds.append((fresh.seconds, started.seconds, misled.seconds))
        prices = _prices(costs, options | {"start": prices})

    fresh_time, started_time, misled_time = map(statistics.median, zip(*seconds, strict=True))
    ratio: float = fresh_time / started_time
    row(name, show(fresh_time), show(started_time), times(ratio), times(fresh_time / misled_time))
    return ratio


def sequences() -> None:
    header(
        "Sequences, the median step",
        "Sequence",
        "Fresh",
        "From the step before",
        "Ratio",
        "Ratio from an unrelated problem",
    )
    ratios = [_sequence(name) for name in hard.SEQUENCES]
    row("geometric mean", "", "", times(statistics.geometric_mean(ratios)), "")
