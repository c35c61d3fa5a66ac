"""The sections that time the library beside the peers and the papers' algorithms."""

import statistics
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

import cliffs
import families
import peers
from harness import LIMIT, agree, header, kmd, race, row, save, show, times


def _against_peers(
    title: str, makers: Mapping[str, Callable[[], Any]], field: Mapping[str, peers.Peer]
) -> dict[str, float]:
    header(title, "Family", "kmd", "Two threads", "Fastest peer", "Ratio", "All peers")
    ratios = {}
    for name, make in makers.items():
        problems = [make()]
        saved = save(problems)
        ours, two = kmd(saved), kmd(saved, threads=2)
        agree(f"two threads on {name}", ours["totals"], two["totals"])
        best, seconds, notes = race(name, problems, ours, field)
        ratios[name] = seconds / ours["seconds"]
        ratio = ("over " if best == "none" else "") + times(ratios[name])
        row(name, show(ours["seconds"]), show(two["seconds"]), best, ratio, notes)
    return ratios


def _seeded(makers: Mapping[str, Any], n: int) -> dict[str, Callable[[], Any]]:
    def bind(make: Any) -> Callable[[], Any]:
        return lambda: make(np.random.default_rng(0), n)

    return {name: bind(make) for name, make in makers.items()}


def dense() -> None:
    ratios = _against_peers("Dense, n = 4,000", _seeded(families.DENSE, 4000), peers.DENSE)
    print(f"\nGeometric mean: {times(statistics.geometric_mean(ratios.values()))}")
    wide = families.make("wide", 4000)
    along, across = (kmd(save([costs]))["seconds"] for costs in (wide, wide.T.copy()))
    print(f"\nTall ÷ its transpose, which is wide: {times(across / along)}")


def small() -> None:
    sizes = {16: 500, 64: 100, 256: 10, 1000: 2}
    header("Dense, small: kmd's time, and ratio", "Family", *(f"n = {n}" for n in sizes))
    for name in families.DENSE:
        cells = []
        for n, count in sizes.items():
            problems = [families.make(name, n, seed) for seed in range(count)]
            ours = kmd(save(problems))
            _, seconds, _ = race(f"{name} {n}", problems, ours, peers.DENSE)
            cells.append(f"{show(ours['seconds'])}, {times(seconds / ours['seconds'])}")
        row(name, *cells)


def hunt() -> None:
    _against_peers("Cliffs, dense, n = 2,000", _seeded(cliffs.DENSE, 2000), peers.DENSE)
    _against_peers("Cliffs, sparse, n = 100,000", _seeded(cliffs.SPARSE, 100_000), peers.SPARSE)
    header("Twenty rows that want one column, n = 100,000", "Family", "Infeasible", "Partial")
    for name in families.SPARSE:
        saved = save([cliffs.starved(families.make(name, 100_000))])
        row(name, show(kmd(saved)["seconds"]), show(kmd(saved, partial=True)["seconds"]))


def kernels() -> None:
    """A kernel that the CPU lacks shows as a dash."""
    columns = "AVX2", "AVX2 ÷ AVX-512", "float32 ÷ float64", "scipy ÷ Go, n = 1,000"
    header("Kernels, n = 4,000", "Family", *columns)
    for name in families.DENSE:
        costs = families.make(name, 4000)
        saved = save([costs])
        report = kmd(saved)
        best, widest = report["seconds"], report["stats"]["Kernel"]
        cells = [show(best) if widest == "avx2" else "–", "–"]
        if widest == "avx512":
            avx2 = kmd(saved, kernel="avx2")["seconds"]
            cells = [show(avx2), times(avx2 / best)]
        single = kmd(save([costs.astype(np.float32)]))["seconds"]
        problems = [families.make(name, 1000)]
        portable = kmd(save(problems), kernel="go")
        _, scipy, _ = race(name, problems, portable, {"scipy": peers.DENSE["scipy"]})
        row(name, *cells, times(single / best), times(scipy / portable["seconds"]))


def sparse() -> None:
    columns = "kmd", "scipy ÷ kmd", "OR-Tools ÷ kmd", "match", "scipy ÷ match"
    header("Sparse, n = 100,000", "Family", *columns)
    for name in families.SPARSE:
        problems = [families.make(name, 100_000)]
        saved = save(problems)
        ours, cells = kmd(saved), []
        for peer in ("scipy", "OR-Tools"):
            best, seconds, _ = race(name, problems, ours, {peer: peers.SPARSE[peer]})
            cells.append(("over " if best == "none" else "") + times(seconds / ours["seconds"]))
        match = kmd(saved, "match")
        problems[0].data[:] = 1
        best, seconds, _ = race(name, problems, match, {"scipy": peers.scipy_match})
        ratio = ("over " if best == "none" else "") + times(seconds / match["seconds"])
        row(name, show(ours["seconds"]), *cells, show(match["seconds"]), ratio)


def papers() -> None:
    header("Five entries a row", "n", "Textbook dense", "÷ sKM", "÷ kmd", "Plain Kuhn ÷ match")
    for n in range(1000, 2000, 300):
        saved = save([cliffs.table_one(np.random.default_rng(0), n)])
        ours, textbook, skm = kmd(saved), kmd(saved, "textbook"), kmd(saved, "skm")
        for other in (textbook, skm):
            agree(f"a baseline at {n}", ours["totals"], other["totals"])
        slow, kuhn = textbook["seconds"], kmd(saved, "kuhn")["seconds"]
        ratios = (
            slow / skm["seconds"],
            slow / ours["seconds"],
            kuhn / kmd(saved, "match")["seconds"],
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
        ours = kmd(saved := save(problems), **options)
        if n <= 300:
            report = kmd(saved, "kmb", **options)
            name, rival = "KM_B", peers.Timing(report["seconds"], report["totals"])
        else:
            flow = peers.flows(options)["OR-Tools"]
            name, rival = "OR-Tools", peers.measure(flow, problems, 3 * LIMIT, float("inf"))
        if rival.failure:
            row(case, show(ours["seconds"]), name, rival.failure, "", "")
            continue
        agree(f"{name} at {n}", [-ours["totals"][0]], [-rival.totals[0]])
        ratio, share = rival.seconds / ours["seconds"], rival.totals[0] / ours["totals"][0]
        row(case, show(ours["seconds"]), name, show(rival.seconds), times(ratio), f"{share:.6f}")


def live() -> None:
    header("Live problems, n = 2,000", "Family", "Fresh solve", "Median edit", "Ratio")
    for name in ("uniform", "geometric"):
        pool = families.make(name, 4000)
        fresh = kmd(save([pool[:2000, :2000]]))["seconds"]
        edit = kmd(save([pool]), "live")["seconds"]
        row(name, show(fresh), show(edit), times(fresh / edit))
