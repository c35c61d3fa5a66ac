"""The sections that time the daemon."""

import json
import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

import families
from harness import KMD, ROOT, driver, header, row, save, show

LATENCY = ROOT / "bin" / "latency"
GO = "-type", "go"


@contextmanager
def serving(socket: Path, *command: str | Path) -> Iterator[Path]:
    process = subprocess.Popen([*command, socket], stderr=subprocess.DEVNULL)
    try:
        while not socket.exists() and process.poll() is None:
            time.sleep(0.01)
        time.sleep(0.1)
        yield socket
    finally:
        process.terminate()
        process.wait()


def write_bodies(folder: Path, problems: Sequence[Any], kind: str) -> list[Path]:
    paths = [folder / f"{k}.{kind}" for k in range(len(problems))]
    for path, costs in zip(paths, problems, strict=True):
        if kind == "npy":
            np.save(path, costs)
        else:
            path.write_text(json.dumps({"costs": costs.tolist()}))
    return paths


def _round_trips(bodies: Sequence[Path], sockets: Sequence[Path], *flags: str) -> list[list[float]]:
    """Each socket's median p50, p99 and p99.9 over seven runs, taken in turns."""
    kind = "application/json" if bodies[0].suffix == ".json" else "application/octet-stream"
    command: list[Any] = [LATENCY, "-type", kind, "-for", "300ms", *flags]
    runs = [
        [json.loads(subprocess.check_output([*command, socket, *bodies])) for socket in sockets]
        for _ in range(7)
    ]
    medians: list[list[float]] = np.median(runs, axis=0).tolist()
    return medians


@contextmanager
def _large_solves(socket: Path, folder: Path) -> Iterator[None]:
    np.save(folder / "large.npy", families.make("geometric", 4000))
    stop, request = (
        threading.Event(),
        ["curl", "-sf", "-o", os.devnull, "--unix-socket", str(socket)],
    )

    def repeat() -> None:
        while not stop.is_set():
            subprocess.run(
                [*request, "-d", '{"path": "large.npy"}', "http://kmd/v1/solve"], check=True
            )

    thread = threading.Thread(target=repeat)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def _back_to_back(folder: Path, daemon: Path, floor: Path) -> None:
    columns = "Client", "p50", "p99", "Empty handler's p50", "Solve alone"
    header("Round trips, uniform", "n", *columns)
    for n, count in {16: 200, 64: 50, 256: 5, 1000: 2}.items():
        problems = [families.make("uniform", n, seed) for seed in range(count)]
        alone = show(driver(save(problems))["seconds"])
        for kind in ("json", "npy"):
            bodies = write_bodies(folder, problems, kind)
            ours, empty = _round_trips(bodies, [daemon, floor])
            row(n, f"plain, {kind}", *map(show, ours[:2]), show(empty[0]), alone)
        row(n, "Go", *map(show, _round_trips(bodies, [daemon], *GO)[0][:2]), "", alone)
        if n == 64:
            with _large_solves(daemon, folder):
                beside = _round_trips(bodies, [daemon], *GO)[0]
            row(n, "Go, beside a large solve", *map(show, beside[:2]), "", "")


def _steady(folder: Path, daemon: Path) -> None:
    header("At a steady rate, n = 16, from Go", "A second", "Connections", "p50", "p99")
    bodies = write_bodies(folder, [families.make("uniform", 16, seed) for seed in range(50)], "npy")
    for rate, lasting in {30: "1s", 1000: "300ms", 10_000: "300ms"}.items():
        for connections in (1, 16):
            flags = "-rate", str(rate), "-connections", str(connections), "-for", lasting
            row(rate, connections, *map(show, _round_trips(bodies, [daemon], *GO, *flags)[0][:2]))


def latency() -> None:
    with (
        tempfile.TemporaryDirectory() as name,
        serving(Path(name, "kmd"), KMD, "serve", "--data-dir", name, "--socket") as daemon,
        serving(Path(name, "floor"), LATENCY, "-floor") as floor,
    ):
        _back_to_back(Path(name), daemon, floor)
        _steady(Path(name), daemon)
