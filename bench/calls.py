"""The section that times small problems from Python, a different one each call."""

import importlib
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

import workloads
from harness import DATA, SOURCE, agree, header, kmd, row, show, times

Loop = Callable[[Sequence[Any]], Any]


def _video() -> list[Any]:
    boxes = np.loadtxt(DATA / "tracking" / "PETS09-S2L1.det.txt", delimiter=",")
    frames = [boxes[boxes[:, 0] == frame, 2:6] for frame in np.unique(boxes[:, 0])]
    return [workloads.overlap_costs(*two) for two in zip(frames, frames[1:], strict=False)]


def _each(solve: Callable[..., Any], *arguments: Any) -> Loop:
    def loop(problems: Sequence[Any]) -> None:
        for costs in problems:
            solve(costs)

    def loop_like_lap(problems: Sequence[Any]) -> None:
        extend, limit, total = arguments
        for costs in problems:
            solve(costs, extend, limit, total)

    return loop_like_lap if arguments else loop


def race_loops(loops: Mapping[str, Loop], problems: Sequence[Any]) -> dict[str, float]:
    """The median seconds for a problem, over rounds that are taken in turns."""
    rounds: dict[str, list[float]] = {name: [] for name in loops}
    for _ in range(15):
        for name, loop in loops.items():
            start = time.perf_counter()
            loop(problems)
            rounds[name].append((time.perf_counter() - start) / len(problems))
    return {name: statistics.median(seconds) for name, seconds in rounds.items()}


def _import_seconds() -> float:
    script = "import numpy, time; t = time.perf_counter(); import kmd; print(time.perf_counter()-t)"
    command = [sys.executable, "-c", script]
    return statistics.median(float(subprocess.check_output(command, cwd=SOURCE)) for _ in range(7))


def python() -> None:
    rng = np.random.default_rng(0)
    rivals = {
        name: _each(importlib.import_module(name).lapjv, True, np.inf, False)
        for name in ("lap", "laprust", "lapcpp")
    }
    loops = {"scipy": _each(linear_sum_assignment), "kmd": _each(kmd.linear_sum_assignment)}
    loops |= {"batch": kmd.linear_sum_assignment_batch} | rivals
    sets = {"a real video": _video()} if DATA.is_dir() else {}
    sets |= {name: [make(rng) for _ in range(200)] for name, make in workloads.SMALL.items()}
    columns = "kmd", "scipy ÷ kmd", "Fastest lap", "It ÷ kmd", "scipy ÷ batch"
    header("From Python", "Workload", *columns)
    for name, problems in sets.items():
        totals = [
            [c[solve(c)].sum(dtype=float) + 1 for c in problems]
            for solve in (kmd.linear_sum_assignment, linear_sum_assignment)
        ]
        agree(f"scipy on {name}", *totals)
        seconds = race_loops(loops, problems)
        ours, rival = seconds["kmd"], min(rivals, key=seconds.__getitem__)
        lead, batch = times(seconds[rival] / ours), times(seconds["scipy"] / seconds["batch"])
        row(name, show(ours), times(seconds["scipy"] / ours), rival, lead, batch)
    print(f"\n`import kmd` adds {show(_import_seconds())} to numpy's.")
