"""The section on transport: kmd.emd beside POT's, and two large images as points."""

import importlib
import statistics
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

import hard
import peers
from calls import Loop, race_loops
from harness import OUT, USUAL_SECONDS, agree, header, kmd, median_seconds, row, show, times, watch

# Costs, the rows' masses and the columns'.
Problem = tuple[Any, Any, Any]

# With its default, POT stops short of the optimum on the larger jobs.
POT_PIVOTS = 10**9
SMALL_PROBLEMS = 200
IMAGE_SIDE = 128


def _pots_emd() -> Callable[..., Any]:
    return partial(importlib.import_module("ot").emd, numItermax=POT_PIVOTS)


def _compare_totals(name: str, ours: Sequence[float], theirs: Sequence[float]) -> str:
    return "equal" if agree(f"POT on {name}", ours, theirs) else "differ"


def _time(emd: Callable[..., Any], problem: Problem) -> tuple[float, float]:
    """The median seconds of a call, and the total of its plan."""
    costs, a, b = problem
    seconds, plan = median_seconds(lambda: emd(a, b, costs), USUAL_SECONDS)
    return seconds, np.vdot(plan, costs)


def _large_job(name: str) -> float:
    """Prints the job's row, and returns its ratio."""
    problem = hard.TRANSPORT[name](np.random.default_rng(0))
    ours, our_total = _time(kmd.emd, problem)
    theirs, their_total = _time(_pots_emd(), problem)
    totals = _compare_totals(name, [our_total], [their_total])
    row(name, show(ours), show(theirs), times(theirs / ours), totals)
    return theirs / ours


def _each(emd: Callable[..., Any]) -> Loop:
    def loop(problems: Sequence[Problem]) -> None:
        for costs, a, b in problems:
            emd(a, b, costs)

    return loop


def _totals(emd: Callable[..., Any], problems: Sequence[Problem]) -> list[float]:
    return [np.vdot(emd(a, b, costs), costs) for costs, a, b in problems]


def _small_job(name: str) -> None:
    """Each call has a different problem."""
    rng = np.random.default_rng(0)
    problems = [hard.SMALL_TRANSPORT[name](rng) for _ in range(SMALL_PROBLEMS)]
    totals = _compare_totals(name, _totals(kmd.emd, problems), _totals(_pots_emd(), problems))
    seconds = race_loops({"kmd": _each(kmd.emd), "POT": _each(_pots_emd())}, problems)
    ours, theirs = seconds["kmd"], seconds["POT"]
    row(name, show(ours), show(theirs), times(theirs / ours), totals)


def _images_as_points(side: int) -> None:
    """By the command line, so that the memory is kmd's alone."""
    header(f"Two {side} x {side} images as points, one thread", "Metric", "Time", "Peak memory")
    pixels, a, b = hard.two_images(np.random.default_rng(0), side)
    OUT.mkdir(exist_ok=True)
    np.save(OUT / "pixels.npy", pixels.astype(float))
    np.savetxt(OUT / "row_mass.txt", a)
    np.savetxt(OUT / "col_mass.txt", b)
    flags = ["--row-points", OUT / "pixels.npy", "--col-points", OUT / "pixels.npy"]
    flags += ["--row-mass", OUT / "row_mass.txt", "--col-mass", OUT / "col_mass.txt"]
    for metric in ("sqeuclidean", "euclidean"):
        seconds, memory = watch("solve", *flags, "--metric", metric, "--threads", 1)
        row(metric, show(seconds), f"{memory:.0f} MB")


def transport() -> None:
    if "POT" not in peers.missing():
        header("Transport through emd, one thread", "Job", "kmd", "POT", "POT ÷ kmd", "Totals")
        ratios = [_large_job(name) for name in hard.TRANSPORT]
        for name in hard.SMALL_TRANSPORT:
            _small_job(name)
        print(f"\nGeometric mean of the large jobs: {times(statistics.geometric_mean(ratios))}")
    _images_as_points(IMAGE_SIDE)
