"""What the benchmark's sections share: running kmd, racing the peers, and printing tables."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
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
disagreements: list[str] = []


def save(problems: Sequence[Any]) -> list[str]:
    """Writes problems to a scratch file, and returns the driver's arguments for it."""
    OUT.mkdir(exist_ok=True)
    if sparse.issparse(problems[0]):
        sparse.save_npz(OUT / "problem.npz", problems[0], compressed=False)
        return [str(OUT / "problem.npz")]
    np.save(OUT / "problem.npy", problems[0] if len(problems) == 1 else np.stack(problems))
    return ["-stack"] * (len(problems) > 1) + [str(OUT / "problem.npy")]


def kmd(saved: Sequence[str], mode: str = "solve", **options: Any) -> dict[str, Any]:
    """Times kmd or a reference algorithm; on one thread, unless the options say otherwise."""
    settings = json.dumps({"threads": 1} | options)
    proof = ["-verify"] if options.get("duals") else []
    command = [str(ROOT / "bin" / "driver"), "-mode", mode, "-options", settings, *proof, *saved]
    report: dict[str, Any] = json.loads(subprocess.check_output(command))
    return report


def watch(*args: Any) -> tuple[float, float]:
    """Runs kmd, and returns its seconds and its peak of anonymous memory in MB."""
    start, peak = time.perf_counter(), 0
    process = subprocess.Popen([KMD, *map(str, args)], stdout=subprocess.DEVNULL)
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


def race(
    what: str,
    problems: Sequence[Any],
    ours: Mapping[str, Any],
    field: Mapping[str, peers.Peer],
    unmatched_cost: float = 0,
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
        unused = sum(problems[0].shape) - 2 * np.array(timing.pair_counts)
        objectives = (timing.totals + unmatched_cost * unused).tolist()
        optimal = agree(f"{name} on {what}", ours["totals"], objectives)
        notes.append(f"{name} {show(timing.seconds)}" + ("" if optimal else " (not optimal)"))
        if timing.seconds < fastest:
            best, fastest = name, timing.seconds
    return best, min(fastest, patience), "; ".join(notes)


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
