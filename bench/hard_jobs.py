"""The sections on the problems in hard.py. kmd's times include the duals, which are verified."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

import hard
import peers
from harness import Run, header, lead, median_seconds, race, row, seeds, show, solve, times

# A crossed job that takes kmd less than this many seconds is not raced.
NOTICED = 0.05
# A peer is stopped on a crossed job once it has taken this many times as long as kmd.
WELL_BEHIND = 1.5
# A bottleneck is listed if it takes longer than this many plain solves.
PLAIN_SOLVES = 4


def _field(costs: Any, options: Mapping[str, Any]) -> dict[str, peers.Peer]:
    return {} if os.environ.get("KMD_PEERS") == "0" else peers.field(costs, options)


def _in_plain_solves(ours: Run, costs: Any) -> float:
    """A bottleneck's time ÷ that of the same problem without the option."""
    plain = solve([costs], briefly=True, **(ours.options | {"bottleneck": False}))
    return ours.seconds / plain.seconds


def cliffs() -> None:
    """KMD_PEERS=0 leaves the peers out."""
    header("Cliffs", "Job", "Plan", "kmd", "Fastest peer", "Ratio", "÷ plain solve", "All peers")
    for name, make in hard.CLIFFS.items():
        costs, options = make(np.random.default_rng(0))
        ours = solve([costs], duals=True, **options)
        plain = times(_in_plain_solves(ours, costs)) if options.get("bottleneck") else ""
        best, seconds, notes = race(name, [costs], ours, _field(costs, options))
        ratio = lead(best, seconds, ours) if notes else ""
        row(name, ours.plan, show(ours.seconds), best, ratio, plain, notes)


def traits_of(a: Any, b: Any, metric: str, options: Mapping[str, Any]) -> str:
    """Describes a crossed job."""
    settings = (f"{name} {value:g}" for name, value in options.items())
    return ", ".join([f"{len(a)} x {len(b)}", f"{metric} in {a.shape[1]}", *settings])


def crossed() -> None:
    """KMD_SEEDS picks the seeds, as in 300-600, and KMD_PEERS=0 leaves the peers out."""
    title = f"Crossed jobs that lose to a peer, or take over {PLAIN_SOLVES} plain solves"
    header(title, "Seed", "Job", "Plan", "kmd", "Reads", "Faster peer", "Ratio", "÷ plain solve")
    reads: dict[int, float] = {}
    raced = slow_bottlenecks = 0
    losses: list[float] = []
    for seed in seeds():
        a, b, metric, options = hard.crossed(seed)
        costs = cdist(a, b, metric)
        traits = traits_of(a, b, metric, options)
        ours = solve([costs], briefly=True, duals=True, **options)
        reads[seed] = ours.seconds / median_seconds(costs.min, least_seconds=0.02)[0]

        loss = ["", ""]
        field = _field(costs, options)
        if field and ours.seconds >= NOTICED and ours.status == "optimal":
            raced += 1
            best, seconds, _ = race(traits, [costs], ours, field, WELL_BEHIND * ours.seconds)
            if seconds < ours.seconds:
                losses.append(seconds / ours.seconds)
                loss = [best, lead(best, seconds, ours)]

        plain_solves = _in_plain_solves(ours, costs) if options.get("bottleneck") else 0
        slow = times(plain_solves) if plain_solves > PLAIN_SOLVES else ""
        slow_bottlenecks += bool(slow)
        if any(loss) or slow:
            row(seed, traits, ours.plan, show(ours.seconds), f"{reads[seed]:.0f}", *loss, slow)

    median, ninth_decile = np.quantile(list(reads.values()), [0.5, 0.9])
    slowest = sorted(reads, key=reads.__getitem__, reverse=True)[:10]
    print(f"\nOf {len(reads)} jobs, {raced} were raced. None that takes under {show(NOTICED)} is.")
    print(f"Lost: {len(losses)}" + (f", the worst at {times(min(losses))}." if losses else "."))
    print(f"Bottlenecks over {PLAIN_SOLVES} plain solves: {slow_bottlenecks}.")
    print(f"\nIn reads of the matrix: median {median:.0f}, ninth decile {ninth_decile:.0f}.")
    print("The worst: " + ", ".join(f"{reads[seed]:.0f} (seed {seed})" for seed in slowest) + ".")
