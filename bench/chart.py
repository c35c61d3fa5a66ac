"""Draws the README's chart of the real jobs."""

from collections.abc import Mapping, Sequence
from pathlib import Path


def draw(tables: Sequence[Mapping[str, float]], picture: Path) -> None:
    import matplotlib

    matplotlib.use("agg")
    from matplotlib import pyplot

    figure, panels = pyplot.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
    for axes, table, title in zip(panels, tables, ["One-to-one", "With options"], strict=True):
        names = sorted(table, key=table.__getitem__)
        bars = axes.barh(names, [table[name] for name in names], color="#1f3a68", log=True)
        axes.bar_label(bars, fmt="%.1f×", padding=3)
        axes.set(title=title, xlim=(1, 3 * max(table.values())))
        axes.spines[["top", "right"]].set_visible(False)
    figure.supxlabel("The fastest peer's time ÷ kmd's, on one thread")
    figure.savefig(picture, dpi=110)
