"""The sections on real jobs and on strangers' jobs. kmd's times include its checked proof."""

import os
import statistics
from collections.abc import Mapping

import numpy as np
from scipy import sparse

import chart
import peers
import strangers
import workloads
from harness import OUT, header, kmd, race, row, save, show, times

# A job that takes kmd less than this is not a cliff, whoever wins it.
NOTICED = 0.01


def _table(title: str, jobs: Mapping[str, workloads.Job]) -> dict[str, float]:
    header(title, "Job", "Plan", "kmd", "Two threads", "Fastest peer", "Ratio", "All peers")
    ratios = {}
    for name, (costs, options) in jobs.items():
        saved = save([costs])
        ours, two = (kmd(saved, duals=True, threads=n, **options) for n in (1, 2))
        field = peers.flows(options) if sparse.issparse(costs) else peers.field(options)
        best, seconds, notes = race(name, [costs], ours, field, options.get("unmatched_cost", 0))
        ratios[name], plan = seconds / ours["seconds"], ours["stats"]["Plan"]
        timings = show(ours["seconds"]), show(two["seconds"])
        row(name, plan, *timings, best, times(ratios[name]), notes)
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
    first, last = map(int, os.environ.get("KMD_SEEDS", "0-300").split("-"))
    header("Strangers' jobs that kmd wins by under 1.5×", "Seed", "Job", "Plan", "kmd", "Ratio")
    ratios = []
    for seed in range(first, last):
        traits, (costs, options) = strangers.make(seed)
        ours = kmd(["-briefly", *save([costs])], duals=True, **options)
        seconds, leaving = ours["seconds"], options.get("unmatched_cost", 0)
        if seconds < NOTICED or ours["status"] != "optimal":
            continue
        _, theirs, _ = race(traits, [costs], ours, peers.field(options), leaving, 4 * seconds)
        ratios.append(theirs / seconds)
        if ratios[-1] < 1.5:
            row(seed, traits, ours["stats"]["Plan"], show(seconds), times(ratios[-1]))
    lost, clear = sum(ratio < 1 for ratio in ratios), sum(ratio >= 4 for ratio in ratios)
    print(f"\n{len(ratios)} of {last - first} take 10 ms or more: {lost} lost, {clear} won by 4×")
