"""What the benchmark's sections share: running kmd, racing the peers, and printing tables."""

import importlib
import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

import peers

ROOT = Path(__file__).resolve().parents[1]
OUT = ROOT / "bench" / "out"
KMD = ROOT / "bin" / "kmd"
DATA = Path(os.environ.get("KMD_DATA", ROOT.parent / "shared" / "data"))
# A peer is stopped at this many seconds, or once it is sure not to be the fastest.
LIMIT = 20.0
# A timing lasts USUAL_SECONDS at least, and has ROUNDS rounds unless they take over MOST_SECONDS.
ROUNDS, USUAL_SECONDS, MOST_SECONDS = 3, 0.4, 30.0
# The figures for untuned problems come from these seeds, so the solver must be tuned on others.
UNTUNED_SEEDS = "1000-1300"
disagreements: list[str] = []

SOURCE = ROOT / "client" / "python" / "src"
sys.path.insert(0, str(SOURCE))
os.environ.pop("KMD_SOCKET", None)  # which would send the solves to a daemon
kmd = importlib.import_module("kmd")


@dataclass
class Run:
    """kmd's median seconds for a problem, and its answers. Status and plan are the last one's."""

    seconds: float
    totals: Sequence[float]
    pair_counts: Sequence[int]
    options: dict[str, Any]
    status: str = "optimal"
    plan: str = ""


def seeds() -> range:
    """The seeds that KMD_SEEDS picks, as in 300-600."""
    first, last = map(int, os.environ.get("KMD_SEEDS", UNTUNED_SEEDS).split("-"))
    return range(first, last)


def median_seconds(call: Callable[[], Any], least_seconds: float) -> tuple[float, Any]:
    """The median seconds of a call, and what it last returned."""
    rounds: list[float] = []
    spent = 0.0
    while spent < least_seconds or (len(rounds) < ROUNDS and spent < MOST_SECONDS):
        start = time.perf_counter()
        returned = call()
        rounds.append(time.perf_counter() - start)
        spent += rounds[-1]
    return statistics.median(rounds), returned


def solve(problems: Sequence[Any], briefly: bool = False, **options: Any) -> Run:
    """Times kmd.solve, on one thread unless the options say otherwise. Proofs are checked after."""
    options = {"threads": 1} | options
    seconds, results = median_seconds(
        lambda: [kmd.solve(costs, **options) for costs in problems], 0 if briefly else USUAL_SECONDS
    )
    if options.get("duals"):
        for costs, result in zip(problems, results, strict=True):
            kmd.verify(costs, result, **options)
    totals = [result.total for result in results]
    counts = [len(result.pairs) for result in results]
    last = results[-1]
    return Run(seconds / len(problems), totals, counts, options, last.status, last.stats["plan"])


def drop_in(
    problems: Sequence[Any], call: Callable[[Any], Any], read: Callable[[Any], peers.Pairs]
) -> Run:
    """Times one of kmd's stand-ins for scipy's functions. read gives the pairs of its answer."""
    seconds, answers = median_seconds(lambda: [call(costs) for costs in problems], USUAL_SECONDS)
    found = map(peers.total_and_count, problems, map(read, answers))
    totals, counts = zip(*found, strict=True)
    return Run(seconds / len(problems), totals, counts, {})


def save(problems: Sequence[Any]) -> list[str]:
    """Writes problems to a scratch file, and returns the driver's arguments for it."""
    OUT.mkdir(exist_ok=True)
    if sparse.issparse(problems[0]):
        sparse.save_npz(OUT / "problem.npz", problems[0], compressed=False)
        return [str(OUT / "problem.npz")]
    np.save(OUT / "problem.npy", problems[0] if len(problems) == 1 else np.stack(problems))
    return ["-stack"] * (len(problems) > 1) + [str(OUT / "problem.npy")]


def driver(saved: Sequence[str], mode: str = "solve", **options: Any) -> dict[str, Any]:
    """Times, in Go, what has no peer in Python; on one thread, unless the options say otherwise."""
    settings = json.dumps({"threads": 1} | options)
    command = [str(ROOT / "bin" / "driver"), "-mode", mode, "-options", settings, *saved]
    report: dict[str, Any] = json.loads(subprocess.check_output(command))
    return report


def watch(*args: Any, output: Path = Path(os.devnull)) -> tuple[float, float]:
    """Runs kmd, and returns its seconds and its peak of anonymous memory in MB."""
    start, peak = time.perf_counter(), 0
    with output.open("wb") as stdout:
        process = subprocess.Popen([KMD, *map(str, args)], stdout=stdout)
    while process.poll() is None:
        for line in Path(f"/proc/{process.pid}/status").read_text().splitlines():
            if line.startswith("RssAnon"):
                peak = max(peak, int(line.split()[1]))
        time.sleep(0.005)
    if process.returncode:
        raise RuntimeError(f"kmd {args} failed")
    return time.perf_counter() - start, peak * 1024 / 1e6


def agree(what: str, ours: Sequence[float], theirs: Sequence[float]) -> bool:
    """Whether totals to be minimized agree. A lower one than kmd's fails the run."""
    gap = (np.array(theirs) - ours) / np.maximum(np.abs(ours), 1e-300)
    if gap.min() < -1e-9:
        disagreements.append(what)
        print(f"WRONG: {what} found {theirs[:3]}, and kmd {ours[:3]}", file=sys.stderr)
    return bool(np.abs(gap).max() < 1e-6)


def _objectives(answers: Run | peers.Timing, options: Mapping[str, Any]) -> list[float]:
    """What is minimized, less a constant. Each pair saves the unmatched cost twice."""
    sign = -1 if options.get("maximize") else 1
    saving = 2 * options.get("unmatched_cost", 0)
    each = zip(answers.totals, answers.pair_counts, strict=True)
    return [sign * total - saving * count for total, count in each]


def expect_same_optimum(what: str, first: Run, second: Run) -> None:
    """Fails the run unless two of kmd's solves of one problem agree, whichever is the better."""
    if first.status != second.status:
        disagreements.append(what)
        print(f"WRONG: {what} is {second.status}, and not {first.status}", file=sys.stderr)
    elif first.status == "optimal":
        one, other = (_objectives(run, run.options) for run in (first, second))
        agree(what, one, other)
        agree(what, other, one)


def race(
    what: str,
    problems: Sequence[Any],
    ours: Run,
    field: Mapping[str, peers.Peer],
    patience: float = LIMIT,
) -> tuple[str, float, str]:
    """Returns the fastest peer, its seconds, and a line on all of them."""
    best, fastest, notes = "none", float("inf"), []
    for name, peer in field.items():
        limit = min(patience, max(0.1, 1.3 * fastest * len(problems)))
        timing = peers.measure(peer, problems, limit, fastest)
        if timing.failure:
            notes.append(f"{name} {timing.failure}")
            continue
        # A peer that misses the optimum still counts: that can only lower kmd's ratio.
        theirs = _objectives(timing, ours.options)
        optimal = agree(f"{name} on {what}", _objectives(ours, ours.options), theirs)
        notes.append(f"{name} {show(timing.seconds)}" + ("" if optimal else " (not optimal)"))
        if timing.seconds < fastest:
            best, fastest = name, timing.seconds
    return best, min(fastest, patience), "; ".join(notes)


def lead(best: str, seconds: float, ours: Run) -> str:
    """The ratio of a race. If no peer finished, the time at which they were stopped bounds it."""
    return ("over " if best == "none" else "") + times(seconds / ours.seconds)


def show(seconds: float) -> str:
    """A time, to three figures."""
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= 0.9995 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e6:.3g} µs"


def times(ratio: float) -> str:
    """A ratio, to three figures."""
    return f"{ratio:.0f}×" if ratio >= 100 else f"{ratio:.3g}×"


def header(title: str, *columns: str) -> None:
    """Starts a Markdown table."""
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    """Prints a row of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
