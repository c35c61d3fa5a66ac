"""The sections on large inputs: threads, approximation, huge files and reading text."""

import json
import os
import resource
import statistics
import subprocess
import time
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

import families
from harness import KMD, OUT, agree, driver, header, row, save, show, times, watch


def threads() -> None:
    columns = (
        "One thread",
        "Two",
        "Speed-up",
        "Serial share",
        "16 cores",
        "64 cores",
        "Read, 1 and 2",
    )
    header("Two threads against one; 16 and 64 cores are projections", "Family", *columns)
    large = [(name, 1_000_000) for name in ("band", "hidden-band", "random")]
    for name, n in [*large, ("uniform", 16_000), ("geometric", 16_000)]:
        saved = save([families.make(name, n)])
        one, two = driver(saved), driver(saved, threads=2)
        agree(f"two threads on {name}", one["totals"], two["totals"])
        gain = one["seconds"] / two["seconds"]
        serial = min(1, max(0, 2 / gain - 1))  # Karp and Flatt's estimate
        projected = (times(1 / (serial + (1 - serial) / cores)) for cores in (16, 64))
        reads = ""
        if name == "uniform":
            reads = ", ".join(show(driver(saved, "read", threads=k)["seconds"]) for k in (1, 2))
        cells = show(one["seconds"]), show(two["seconds"]), times(gain), f"{serial:.0%}"
        row(f"{name}, {n:,}", *cells, *projected, reads)


def approximate() -> None:
    header("--approximate, n = 100,000, two threads", "Family", "Speed-up", "Loss", "Proven gap")
    for name in families.SPARSE:
        saved = save([families.make(name, 100_000)])
        exact, rough = driver(saved, threads=2), driver(saved, threads=2, approximate=True)
        total = rough["totals"][0]
        loss, gap = total / exact["totals"][0] - 1, total / rough["bound"] - 1
        row(name, times(exact["seconds"] / rough["seconds"]), f"{loss:.2%}", f"{gap:.2%}")


def _median_watch(*args: Any) -> tuple[float, float]:
    runs = [watch(*args) for _ in range(3)]
    return statistics.median(run[0] for run in runs), max(run[1] for run in runs)


def files() -> None:
    header("Reading CSV: the whole of kmd solve", "Size", "kmd", "Memory", "numpy.loadtxt ÷ kmd")
    OUT.mkdir(exist_ok=True)
    for n in (700, 2214):
        np.savetxt(path := OUT / "problem.csv", families.make("uniform", n), delimiter=",")
        seconds, memory = _median_watch("solve", path, "--threads", 1)
        theirs = []
        for _ in range(3):
            start = time.perf_counter()
            np.loadtxt(path, delimiter=",")
            theirs.append(time.perf_counter() - start)
        ratio = times(statistics.median(theirs) / seconds)
        row(f"{path.stat().st_size / 1e6:.0f} MB", show(seconds), f"{memory:.0f} MB", ratio)
    header("Memory, sparse, n = 1,000,000", "Family", "Bytes an entry, the matrix included")
    for name in ("hidden-band", "random"):
        costs = families.make(name, 1_000_000)
        row(name, f"{watch('solve', save([costs])[0])[1] * 1e6 / costs.nnz:.0f}")


def huge() -> None:
    n, path, result = 50_000, OUT / "huge.npy", OUT / "huge.json"
    if not path.exists():
        OUT.mkdir(exist_ok=True)
        rng = np.random.default_rng(0)
        with open(OUT / "huge.part", "wb") as file:
            shape = {"descr": "<f4", "fortran_order": False, "shape": (n, n)}
            np.lib.format.write_array_header_1_0(file, shape)
            for _ in range(n // 500):
                rng.random((500, n), np.float32).tofile(file)
            os.fsync(file.fileno())
        (OUT / "huge.part").rename(path)
    header("50,000 × 50,000 float32, cached, two threads", "Step", "Time", "÷ one read", "Memory")
    read = driver([str(path)], "read", threads=2)["seconds"]
    row("One read of the mapping", show(read), "", "")
    steps = {
        "solve --duals": ["solve", path, "--duals", "--format", "json", "--output", result],
        "verify": ["verify", path, result],
    }
    for name, args in steps.items():
        seconds, memory = _median_watch(*args, "--threads", 2)
        row(name, show(seconds), times(seconds / read), f"{memory:.0f} MB")
    assert json.loads(result.read_text())["status"] == "optimal"


def _write_distances(path: Path, rows: int, cols: int) -> None:
    rng = np.random.default_rng(0)
    a, b = rng.random((rows, 2)), rng.random((cols, 2))
    if rows > cols:
        # The tall file is then the transpose of the wide one.
        b, a = np.split(np.concatenate([a, b]), [cols])
    with open(path, "wb") as file:
        shape = {"descr": "<f4", "fortran_order": False, "shape": (rows, cols)}
        np.lib.format.write_array_header_1_0(file, shape)
        for some in np.array_split(a, rows // 500):
            cdist(some, b).astype(np.float32).tofile(file)
        os.fsync(file.fileno())
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def mapped() -> None:
    """KMD_CGROUP is the directory of a cgroup whose memory limit is 1 GB or less."""
    members = Path(os.environ["KMD_CGROUP"]) / "cgroup.procs"
    header("Distances in a file that does not fit in memory", "Shape", "Time", "Times read")
    OUT.mkdir(exist_ok=True)
    path = OUT / "mapped.npy"
    for rows, cols in (24_000, 24_000), (12_000, 48_000), (48_000, 12_000):
        _write_distances(path, rows, cols)
        join_and_run = ["sh", "-c", 'echo $$ > "$0" && exec "$@"', str(members)]
        solve = [str(KMD), "solve", str(path), "--threads", "1"]
        blocks_before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_inblock
        start = time.perf_counter()
        subprocess.run(join_and_run + solve, stdout=subprocess.DEVNULL, check=True)
        seconds = time.perf_counter() - start
        blocks = resource.getrusage(resource.RUSAGE_CHILDREN).ru_inblock - blocks_before
        row(f"{rows:,} × {cols:,}", show(seconds), f"{512 * blocks / path.stat().st_size:.1f}")
    path.unlink()
