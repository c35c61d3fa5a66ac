"""The sections that time the library beside the peers and the papers' algorithms."""

import statistics
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

import cliffs
import families
import flows
import peers
from harness import (
    LIMIT,
    Run,
    agree,
    driver,
    drop_in,
    header,
    kmd,
    lead,
    race,
    row,
    save,
    show,
    solve,
    times,
)
from workloads import Job


def _against_peers(title: str, jobs: Iterable[tuple[str, Job]]) -> dict[str, float]:
    header(title, "Family", "kmd", "Two threads", "Fastest peer", "Ratio", "All peers")
    ratios = {}
    for name, (costs, options) in jobs:
        ours, two = (solve([costs], threads=n, **options) for n in (1, 2))
        agree(f"two threads on {name}", ours.totals, two.totals)
        best, seconds, notes = race(name, [costs], ours, peers.field(costs, options))
        ratios[name] = seconds / ours.seconds
        row(name, show(ours.seconds), show(two.seconds), best, lead(best, seconds, ours), notes)
    return ratios


def _seeded(makers: Mapping[str, Any], n: int) -> Iterator[tuple[str, Job]]:
    for name, make in makers.items():
        yield name, (make(np.random.default_rng(0), n), {})


def dense() -> None:
    ratios = _against_peers("Dense, n = 4,000", _seeded(families.DENSE, 4000))
    print(f"\nGeometric mean: {times(statistics.geometric_mean(ratios.values()))}")
    wide = families.make("wide", 4000)
    along, across = (solve([costs]).seconds for costs in (wide, wide.T.copy()))
    print(f"\nTall ÷ its transpose, which is wide: {times(across / along)}")


def _solve_small(problems: list[Any]) -> Run:
    """linear_sum_assignment is the call for small problems, but it cannot be held to one thread."""
    if any(kmd.solve(costs).stats["threads"] > 1 for costs in problems):
        return solve(problems)
    return drop_in(problems, kmd.linear_sum_assignment, lambda pairs: pairs)


def small() -> None:
    sizes = {16: 500, 64: 100, 256: 10, 1000: 2}
    header("Dense, small: kmd's time, and ratio", "Family", *(f"n = {n}" for n in sizes))
    for name in families.DENSE:
        cells = []
        for n, count in sizes.items():
            problems = [families.make(name, n, seed) for seed in range(count)]
            ours = _solve_small(problems)
            _, seconds, _ = race(f"{name} {n}", problems, ours, peers.DENSE)
            cells.append(f"{show(ours.seconds)}, {times(seconds / ours.seconds)}")
        row(name, *cells)


def hunt() -> None:
    _against_peers("Cliffs, dense, n = 2,000", _seeded(cliffs.DENSE, 2000))
    _against_peers("Cliffs, sparse, n = 100,000", _seeded(cliffs.SPARSE, 100_000))
    limited = cliffs.nearest_with_limits(np.random.default_rng(0), 20_000)
    _against_peers("Cliffs, sparse with limits, 20,000 × 5,000", [("60 nearest", limited)])
    header("Twenty rows that want one column, n = 100,000", "Family", "Infeasible", "Partial")
    for name in families.SPARSE:
        saved = save([cliffs.starved(families.make(name, 100_000))])
        row(name, show(driver(saved)["seconds"]), show(driver(saved, partial=True)["seconds"]))


def kernels() -> None:
    """The fastest kernels beside the others. AVX2 shows as a dash unless AVX-512 is the fastest."""
    columns = "Kernels", "Time", "AVX2 ÷ them", "Go ÷ them", "float32 ÷ float64"
    header("Kernels, n = 4,000", "Family", *columns, "scipy ÷ Go, n = 1,000")
    for name in families.DENSE:
        costs = families.make(name, 4000)
        saved = save([costs])
        report = driver(saved)
        best, widest = report["seconds"], report["stats"]["Kernel"]
        avx2 = times(driver(saved, kernel="avx2")["seconds"] / best) if widest == "avx512" else "–"
        cells = [widest, show(best), avx2, times(driver(saved, kernel="go")["seconds"] / best)]
        single = driver(save([costs.astype(np.float32)]))["seconds"]
        problems = [families.make(name, 1000)]
        portable = solve(problems, kernel="go")
        _, scipy, _ = race(name, problems, portable, {"scipy": peers.DENSE["scipy"]})
        row(name, *cells, times(single / best), times(scipy / portable.seconds))


def sparse() -> None:
    columns = "kmd", "scipy ÷ kmd", "OR-Tools ÷ kmd", "match", "scipy ÷ match"
    header("Sparse, n = 100,000", "Family", *columns)
    for name in families.SPARSE:
        problems = [families.make(name, 100_000)]
        ours = solve(problems)
        cells = []
        for peer in ("scipy", "OR-Tools"):
            best, seconds, _ = race(name, problems, ours, {peer: peers.SPARSE[peer]})
            cells.append(lead(best, seconds, ours))
        problems[0].data[:] = 1
        call = partial(kmd.maximum_bipartite_matching, perm_type="column")
        match = drop_in(problems, call, peers.by_row)
        best, seconds, _ = race(name, problems, match, {"scipy": peers.scipy_match})
        row(name, show(ours.seconds), *cells, show(match.seconds), lead(best, seconds, match))


def papers() -> None:
    header("Five entries a row", "n", "Textbook dense", "÷ sKM", "÷ kmd", "Plain Kuhn ÷ match")
    for n in range(1000, 2000, 300):
        saved = save([cliffs.table_one(np.random.default_rng(0), n)])
        ours, textbook, skm = driver(saved), driver(saved, "textbook"), driver(saved, "skm")
        for other in (textbook, skm):
            agree(f"a baseline at {n}", ours["totals"], other["totals"])
        slow, kuhn = textbook["seconds"], driver(saved, "kuhn")["seconds"]
        ratios = (
            slow / skm["seconds"],
            slow / ours["seconds"],
            kuhn / driver(saved, "match")["seconds"],
        )
        row(n, show(slow), *map(times, ratios))


def _limits(n: int) -> dict[str, Any]:
    rng = np.random.default_rng(n)
    row_max, col_min = rng.integers(1, 6, n), rng.integers(1, 4, n)
    return {"maximize": True, "row_max": row_max.tolist(), "col_min": col_min.tolist()}


def capacity() -> None:
    header("Many-to-many", "Costs", "kmd", "Rival", "Its time", "Ratio", "Its total ÷ the optimum")
    cases = [("uniform", n) for n in (20, 100, 200, 300, 2000)]
    for family, n in [*cases, ("geometric", 2000)]:
        case = f"{family}, {n:,}"
        options = _limits(n)
        problems = [families.make(family, n)]
        if n <= 300:
            # KM_B is in Go, so kmd is timed there too.
            saved = save(problems)
            reports = (driver(saved, mode, **options) for mode in ("solve", "kmb"))
            ours, rival = (peers.Timing(report["seconds"], report["totals"]) for report in reports)
            name = "KM_B"
        else:
            run = solve(problems, **options)
            ours = peers.Timing(run.seconds, run.totals)
            rivals = {
                solver: peers.measure(peer, problems, 3 * LIMIT, float("inf"))
                for solver, peer in flows.solvers(options).items()
            }
            name, rival = min(rivals.items(), key=lambda named: named[1].seconds)
        if rival.failure:
            row(case, show(ours.seconds), name, rival.failure, "", "")
            continue
        agree(f"{name} at {n}", [-ours.totals[0]], [-rival.totals[0]])
        ratio, share = rival.seconds / ours.seconds, rival.totals[0] / ours.totals[0]
        row(case, show(ours.seconds), name, show(rival.seconds), times(ratio), f"{share:.6f}")
