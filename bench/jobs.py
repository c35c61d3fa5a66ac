"""The sections on real jobs and on strangers' jobs. kmd's times include the duals."""

import statistics
from collections.abc import Mapping

import numpy as np

import chart
import peers
import strangers
import workloads
from harness import OUT, header, race, row, seeds, show, solve, times

# A job that takes kmd less than this is not a cliff, whoever wins it.
NOTICED = 0.01


def _table(title: str, jobs: Mapping[str, workloads.Job]) -> dict[str, float]:
    header(title, "Job", "Plan", "kmd", "Two threads", "Fastest peer", "Ratio", "All peers")
    ratios = {}
    for name, (costs, options) in jobs.items():
        ours, two = (solve([costs], duals=True, threads=n, **options) for n in (1, 2))
        best, seconds, notes = race(name, [costs], ours, peers.field(costs, options))
        ratios[name] = seconds / ours.seconds
        timings = show(ours.seconds), show(two.seconds)
        row(name, ours.plan, *timings, best, times(ratios[name]), notes)
    mean, worst = statistics.geometric_mean(ratios.values()), min(ratios.values())
    print(f"\nGeometric mean: {times(mean)}; worst: {times(worst)}")
    return ratios


def real() -> None:
    seeded = np.random.default_rng
    plain: dict[str, workloads.Job]
    plain = {name: (make(seeded(0)), {}) for name, make in workloads.ONE_TO_ONE.items()}
    ratios = [_table("Real jobs, one-to-one", plain)]
    limited = {name: make(seeded(0)) for name, make in workloads.WITH_OPTIONS.items()}
    ratios.append(_table("Real jobs, with options", limited))
    chart.draw(ratios, OUT / "jobs.png")


def unseen() -> None:
    """KMD_SEEDS picks the seeds, as in 300-600. A peer is stopped once it is four times behind."""
    header("Strangers' jobs that kmd wins by under 1.5×", "Seed", "Job", "Plan", "kmd", "Ratio")
    ratios = []
    for seed in seeds():
        traits, (costs, options) = strangers.make(seed)
        ours = solve([costs], briefly=True, duals=True, **options)
        if ours.seconds < NOTICED or ours.status != "optimal":
            continue
        _, theirs, _ = race(traits, [costs], ours, peers.field(costs, options), 4 * ours.seconds)
        ratios.append(theirs / ours.seconds)
        if ratios[-1] < 1.5:
            row(seed, traits, ours.plan, show(ours.seconds), times(ratios[-1]))
    lost, clear = sum(ratio < 1 for ratio in ratios), sum(ratio >= 4 for ratio in ratios)
    print(f"\n{len(ratios)} of {len(seeds())} take 10 ms or more: {lost} lost, {clear} won by 4×")
    if ratios:
        print(f"The worst ratio is {times(min(ratios))}.")
