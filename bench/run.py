"""Times kmd beside its peers, and prints Markdown tables: run.py [SECTION...]."""

import os
import sys
import time

# Before numpy loads, so that the peers run on one thread.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")


def main(names: list[str]) -> int:
    import calls
    import goals
    import hard_jobs
    import harness
    import jobs
    import live
    import peers
    import point_jobs
    import scaling
    import sequences
    import serving
    import sharing
    import solvers
    import transport

    usual = [jobs.real, jobs.unseen, hard_jobs.cliffs, hard_jobs.crossed]
    usual += [solvers.dense, solvers.small, solvers.kernels, solvers.sparse, solvers.papers]
    usual += [solvers.capacity, live.live, serving.latency, calls.python]
    usual += [goals.points, point_jobs.point_jobs, point_jobs.crossed_points]
    usual += [goals.goals, transport.transport, sequences.sequences]
    usual += [sharing.mixed, sharing.busy, sharing.cores]
    usual += [scaling.threads, scaling.approximate, scaling.files, solvers.hunt]
    # These write files of gigabytes or take minutes a solve, so they run only when they are named.
    by_name = [scaling.huge, scaling.mapped, point_jobs.million]
    sections = {section.__name__: section for section in usual + by_name}
    if unknown := set(names) - set(sections):
        print(f"No section {', '.join(unknown)}; there are {', '.join(sections)}", file=sys.stderr)
        return 2
    for name in peers.missing():
        print(f"{name} is not installed, so it is left out")
    for section in [sections[name] for name in names] or usual:
        start = time.perf_counter()
        section()
        print(f"{section.__name__} took {time.perf_counter() - start:.0f} s", file=sys.stderr)
    return int(bool(harness.disagreements))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
