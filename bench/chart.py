"""Draws the README's chart from the dense section's output."""

import json
from pathlib import Path


def draw(ratios_file: Path, picture: Path) -> None:
    import matplotlib

    matplotlib.use("agg")
    from matplotlib import pyplot

    ratios = sorted(json.loads(ratios_file.read_text()).items(), key=lambda item: item[1])
    figure, axes = pyplot.subplots(figsize=(6.5, 3), layout="constrained")
    bars = axes.barh([name for name, _ in ratios], [ratio for _, ratio in ratios], color="#1f3a68")
    axes.bar_label(bars, fmt="%.1f×", padding=3)
    axes.set_xlabel("The fastest peer's time ÷ kmd's, at n = 4,000 on one thread")
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(picture, dpi=110)
