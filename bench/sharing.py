"""The sections on the use of cores: in the daemon, among processes, and within one solve."""

import json
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

import families
import hard
import workloads
from harness import KMD, ROUNDS, agree, header, kmd, row, show, times
from point_jobs import ALONE
from serving import GO, LATENCY, serving, write_bodies

# A job is in the section `cores` if it takes one thread more than this many seconds.
LONG = 0.3
# The short requests of `mixed` come this many times a second.
RATE = 100
# Its long solve has this many points a side, and takes several seconds.
LONG_POINTS = 20_000


def _send(daemon: Path, bodies: Sequence[Path], seconds: float, *flags: str) -> list[float]:
    """The p50, p99 and p99.9 of one client's requests, and how many it made a second."""
    command = [LATENCY, *GO, "-for", f"{seconds}s", "-throughput", *flags, daemon, *bodies]
    figures: list[float] = json.loads(subprocess.check_output(list(map(str, command))))
    return figures


def _long_solve(daemon: Path) -> float:
    """The seconds in which the daemon answers long.json."""
    curl = ["curl", "-sf", "--unix-socket", str(daemon), "-d", '{"path": "long.json"}']
    start = time.perf_counter()
    subprocess.run([*curl, "http://kmd/v1/solve"], stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def _beside_a_long_solve(folder: Path, daemon: Path) -> None:
    a, b, metric, _ = hard.POINTS["square and bell"](np.random.default_rng(0), LONG_POINTS)
    problem = {"row_points": a.tolist(), "col_points": b.tolist(), "metric": metric}
    (folder / "long.json").write_text(json.dumps(problem))
    short = [families.make("uniform", 400, seed) for seed in range(4)]
    bodies = write_bodies(folder, short, "npy")

    title = f"Requests of 400 × 400, and a long solve of {LONG_POINTS:,} points"
    header(title, "Load", "p50", "p99", "The long solve")
    row("The long solve alone", "", "", show(_long_solve(daemon)))
    streams = {f"{RATE} a second": ["-rate", str(RATE)], "Back to back": []}
    for name, flags in streams.items():
        row(f"{name}, alone", *map(show, _send(daemon, bodies, 1, *flags)[:2]), "")
        with ThreadPoolExecutor() as pool:
            long_solve = pool.submit(_long_solve, daemon)
            seconds = []
            while not long_solve.done():
                seconds.append(_send(daemon, bodies, 1, *flags))
        # The long solve ended during the last second.
        beside = seconds[:-1] or seconds
        p50 = statistics.median(second[0] for second in beside)
        p99 = max(second[1] for second in beside)
        row(f"{name}, beside it", show(p50), show(p99), show(long_solve.result()))
    print("\nBeside the long solve, p50 is that of the median second, and p99 that of the worst.")


def _two_clients(folder: Path, daemon: Path) -> None:
    problems = [families.make("geometric", 600, seed) for seed in range(4)]
    bodies = write_bodies(folder, problems, "npy")
    header("Clients with 600 × 600 problems", "Clients", "p50", "Requests a second", "÷ one client")
    rates = []
    for count in (1, 2):
        with ThreadPoolExecutor(count) as pool:
            clients = [pool.submit(_send, daemon, bodies, 2) for _ in range(count)]
        figures = [client.result() for client in clients]
        rates.append(sum(each[-1] for each in figures))
        row(count, show(figures[0][0]), f"{rates[-1]:.0f}", times(rates[-1] / rates[0]))


def mixed() -> None:
    with (
        tempfile.TemporaryDirectory() as name,
        serving(Path(name, "kmd"), KMD, "serve", "--data-dir", name, "--socket") as daemon,
    ):
        _beside_a_long_solve(Path(name), daemon)
        _two_clients(Path(name), daemon)


def _at_once(count: int, *args: Any) -> float:
    """The seconds until the last of that many processes has solved a problem."""
    command = [str(KMD), "solve", *map(str, args)]
    start = time.perf_counter()
    processes = [subprocess.Popen(command, stdout=subprocess.DEVNULL) for _ in range(count)]
    codes = [process.wait() for process in processes]
    if any(codes):
        raise RuntimeError(f"{command} failed")
    return time.perf_counter() - start


def busy() -> None:
    header("Solves at once", "Job", "Processes", "One thread each", "Default threads", "Ratio")
    with tempfile.TemporaryDirectory() as name:
        dense, rows, cols = (Path(name, f"{file}.npy") for file in ("dense", "rows", "cols"))
        np.save(dense, families.make("shifted", 4000))
        a, b, metric, _ = hard.POINTS["square and bell"](np.random.default_rng(0), 10_000)
        np.save(rows, a)
        np.save(cols, b)
        jobs: dict[str, list[Any]] = {
            "shifted, 4,000": [dense],
            "square and bell, 10,000": ["--row-points", rows, "--col-points", cols]
            + ["--metric", metric],
        }
        for job, args in jobs.items():
            for count in (2, 4):
                rounds = [
                    (_at_once(count, *args, "--threads", 1), _at_once(count, *args))
                    for _ in range(ROUNDS)
                ]
                one, default = np.median(rounds, axis=0)
                row(job, count, show(one), show(default), times(default / one))


def _dense_and_point_jobs() -> Iterator[tuple[str, Any, dict[str, Any]]]:
    seeded = np.random.default_rng
    for name in families.DENSE:
        yield name, families.make(name, 4000), {}
    for name, make_costs in workloads.ONE_TO_ONE.items():
        yield name, make_costs(seeded(0)), {}
    for name, make_job in (workloads.WITH_OPTIONS | hard.CLIFFS).items():
        yield name, *make_job(seeded(0))
    for name, make_points in hard.POINTS.items():
        a, b, metric, options = make_points(seeded(0), ALONE)
        yield f"{name}, as points", kmd.Points(a, b, metric), options


def _amdahl(serial_share: float, count: int) -> float:
    """The most that so many cores can gain, if that share of two threads' time is serial."""
    # The rest of that time would take one thread at most twice as long.
    parallel = 2 * (1 - serial_share)
    return (serial_share + parallel) / (serial_share + parallel / count)


def cores() -> None:
    """Each time is one solve, as the jobs of points take many seconds."""
    title = "Two threads against one; 8 and 64 cores are bounds by Amdahl's law, not measurements"
    columns = "One thread", "Two", "Speed-up", "Serial share", "8 at best", "64 at best"
    header(title, "Job", *columns)
    gains = []
    for name, costs, options in _dense_and_point_jobs():
        if not isinstance(costs, np.ndarray | kmd.Points):
            continue
        one = kmd.solve(costs, threads=1, **options)
        if one.stats["solve_seconds"] <= LONG:
            continue
        two = kmd.solve(costs, threads=2, **options)
        agree(f"two threads on {name}", [one.objective], [two.objective])
        agree(f"one thread on {name}", [two.objective], [one.objective])
        seconds = [result.stats["solve_seconds"] for result in (one, two)]
        gains.append(seconds[0] / seconds[1])
        serial_share = two.stats["serial_share"]
        bounds = (times(_amdahl(serial_share, count)) for count in (8, 64))
        row(name, *map(show, seconds), times(gains[-1]), f"{serial_share:.0%}", *bounds)
    if gains:
        mean = statistics.geometric_mean(gains)
        print(f"\nGeometric mean: {times(mean)}; worst: {times(min(gains))}")
