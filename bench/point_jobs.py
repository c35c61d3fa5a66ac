"""The sections on the jobs in hard.py that are given as points, and on a million points."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

import hard
from goals import CLOUDS
from hard_jobs import traits_of
from harness import (
    OUT,
    Run,
    expect_same_optimum,
    header,
    kmd,
    median_seconds,
    row,
    seeds,
    show,
    solve,
    times,
    watch,
)

# The n of hard.POINTS at which a job is compared with its matrix, and that at which it runs alone.
COMPARED, ALONE = 5000, 20_000
MILLION = 1_000_000
MILLION_JOBS = "pixels", "two samples", "scores", "scores, with a caliper"
# The mean radius in kilometres, which kmd's haversine takes.
EARTH_RADIUS = 6371.0088


def _unit_vectors(places: Any) -> Any:
    latitude, longitude = np.radians(places).T
    from_axis = np.cos(latitude)
    x = from_axis * np.cos(longitude)
    y = from_axis * np.sin(longitude)
    return np.column_stack([x, y, np.sin(latitude)])


def _matrix_of(a: Any, b: Any, metric: str) -> Any:
    if metric != "haversine":
        return cdist(a, b, metric)
    # scipy has no haversine. Half a chord is the sine of half its arc, and the rest is in place.
    cells = cdist(_unit_vectors(a) / 2, _unit_vectors(b) / 2)
    np.arcsin(cells, out=cells)
    cells *= 2 * EARTH_RADIUS
    return cells


@dataclass
class Comparison:
    """One job as points, and as a matrix that must first be built."""

    points: Run
    matrix: Run
    build_seconds: float

    @property
    def ratio(self) -> float:
        """The time of building the matrix and solving it ÷ that of solving the points."""
        return (self.build_seconds + self.matrix.seconds) / self.points.seconds

    def cells(self) -> list[str]:
        """The cells of COMPARISON_COLUMNS."""
        seconds = self.points.seconds, self.build_seconds, self.matrix.seconds
        return [self.points.plan, *map(show, seconds), times(self.ratio)]


COMPARISON_COLUMNS = "Plan", "Points", "Building the matrix", "Solving it", "Both ÷ points"


def _compare(what: str, a: Any, b: Any, metric: str, options: Mapping[str, Any]) -> Comparison:
    points = solve([kmd.Points(a, b, metric)], briefly=True, duals=True, **options)
    build_seconds, costs = median_seconds(lambda: _matrix_of(a, b, metric), least_seconds=0)
    matrix = solve([costs], briefly=True, duals=True, **options)
    expect_same_optimum(f"the matrix of {what}", points, matrix)
    return Comparison(points, matrix, build_seconds)


def point_jobs() -> None:
    """kmd's times include the duals, which are verified."""
    header(f"Jobs as points and as a matrix, n = {COMPARED:,}", "Job", *COMPARISON_COLUMNS)
    for name, make in hard.POINTS.items():
        row(name, *_compare(name, *make(np.random.default_rng(0), COMPARED)).cells())

    header(f"Jobs as points, n = {ALONE:,}", "Job", "Plan", "Points")
    for name, make in hard.POINTS.items():
        a, b, metric, options = make(np.random.default_rng(0), ALONE)
        points = solve([kmd.Points(a, b, metric)], briefly=True, duals=True, **options)
        row(name, points.plan, show(points.seconds))


def crossed_points() -> None:
    """KMD_SEEDS picks the seeds, as in 300-600."""
    header("Crossed jobs that are slower as points", "Seed", "Job", *COMPARISON_COLUMNS)
    ratios = []
    for seed in seeds():
        a, b, metric, options = hard.crossed(seed)
        comparison = _compare(f"seed {seed}", a, b, metric, options)
        ratios.append(comparison.ratio)
        if comparison.ratio < 1:
            row(seed, traits_of(a, b, metric, options), *comparison.cells())

    slower = sum(ratio < 1 for ratio in ratios)
    print(f"\nOf {len(ratios)} jobs, {slower} are slower as points.")
    print(f"Both ÷ points: median {times(float(np.median(ratios)))}, least {times(min(ratios))}.")


def _as_flags(folder: Path, a: Any, b: Any, metric: str, options: Mapping[str, Any]) -> list[Any]:
    """Saves the points in the folder, and returns the flags that state the job."""
    rows = folder / "rows.npy"
    cols = folder / "cols.npy"
    np.save(rows, a)
    np.save(cols, b)
    settings = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    return ["--row-points", rows, "--col-points", cols, "--metric", metric, *settings]


def _solve_and_verify(folder: Path) -> None:
    header(f"Jobs as points, n = {MILLION:,}, one thread", "Job", "Solve, with duals", "Verify")
    result = folder / "result.json"
    for name in MILLION_JOBS:
        job = hard.POINTS[name](np.random.default_rng(0), MILLION)
        flags = [*_as_flags(folder, *job), "--threads", 1]
        solving, _ = watch("solve", *flags, "--duals", "--format", "json", output=result)
        verifying, _ = watch("verify", *flags, result)
        row(name, show(solving), show(verifying))


def _in_the_plane(folder: Path) -> None:
    title = f"{MILLION:,} points a side, sqeuclidean, two threads"
    header(title, "Clouds", "Time", "Peak memory", "÷ the points of both sides")
    for name, make in CLOUDS.items():
        a, b = make(np.random.default_rng(0), MILLION)
        flags = _as_flags(folder, a, b, "sqeuclidean", {"threads": 2})
        seconds, megabytes = watch("solve", *flags)
        bytes_a_point = megabytes * 1e6 / (len(a) + len(b))
        row(name, show(seconds), f"{megabytes:.0f} MB", f"{bytes_a_point:.0f} bytes")


def million() -> None:
    """Each time is one run of the command line, so that the memory is kmd's alone."""
    OUT.mkdir(exist_ok=True)
    with TemporaryDirectory(dir=OUT) as folder:
        _solve_and_verify(Path(folder))
        _in_the_plane(Path(folder))
