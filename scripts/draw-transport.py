"""Draws docs/transport.png, from the examples of docs/transport.md. It needs kmd and matplotlib."""

import csv
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import kmd

ROOT = Path(__file__).resolve().parents[1]
BLUE, ORANGE, GREY = "#1f3a68", "#d9822b", "#8a8f98"
# An arrow is drawn for one pair in this many, or they would hide the images.
PAIRS_PER_ARROW = 7


def read_table(name: str) -> list[list[str]]:
    """The lines of one of the examples, after its header."""
    lines = (ROOT / "examples" / name).read_text().splitlines()
    return list(csv.reader(lines[1:]))


def draw_goods(axes: Axes) -> None:
    """The three files list the warehouses, and the shops, in one order."""
    stock = {name: float(mass) for name, mass in read_table("stock.csv")}
    orders = {name: float(mass) for name, mass in read_table("orders.csv")}
    costs = [[float(cost) for cost in line[1:]] for line in read_table("shipping.csv")]
    result = kmd.solve(costs, row_mass=list(stock.values()), col_mass=list(orders.values()))

    row_heights = np.linspace(0.85, 0.15, len(stock))
    col_heights = np.linspace(0.9, 0.1, len(orders))
    for (row, col), amount in zip(result.pairs, result.amounts, strict=True):
        heights = row_heights[row], col_heights[col]
        axes.plot([0, 1], heights, color=GREY, linewidth=amount / 5, solid_capstyle="butt")
        label = {"boxstyle": "round,pad=0.15", "color": "w"}
        height = np.interp(0.72, [0, 1], heights)
        axes.text(0.72, height, f"{amount:g}", ha="center", va="center", bbox=label)
    sides = (0, stock, row_heights, BLUE), (1, orders, col_heights, ORANGE)
    for x, masses, heights, colour in sides:
        box = {"boxstyle": "round,pad=0.5", "color": colour}
        for (name, mass), height in zip(masses.items(), heights, strict=True):
            axes.text(x, height, f"{name}\n{mass:g}", ha="center", va="center", color="w", bbox=box)
    axes.set(title="Goods, from warehouses to shops", xlim=(-0.2, 1.2), ylim=(0, 1))


def draw_images(axes: Axes) -> None:
    pixels = np.indices((24, 24)).reshape(2, -1).T
    radius = np.hypot(*(pixels - 11.5).T)
    disc = np.maximum(0, 5 - radius)
    ring = np.maximum(0, 2 - abs(radius - 9))
    points = kmd.Points(pixels, pixels, "sqeuclidean")
    result = kmd.solve(points, row_mass=disc / disc.sum(), col_mass=ring / ring.sum())

    for image, colour in ((disc, BLUE), (ring, ORANGE)):
        axes.scatter(*pixels.T, s=80 * image / image.max(), c=colour, marker="s", linewidths=0)
    for row, col in result.pairs[::PAIRS_PER_ARROW]:
        style = {"arrowstyle": "->", "color": GREY, "linewidth": 0.7}
        axes.annotate("", pixels[col], pixels[row], arrowprops=style)
    axes.set(title="Some of the moves from a disc to a ring", aspect="equal")


def main() -> None:
    figure = Figure(figsize=(8, 3.6), layout="constrained")
    for axes, draw in zip(figure.subplots(1, 2), (draw_goods, draw_images), strict=True):
        draw(axes)
        axes.set_axis_off()
    figure.savefig(ROOT / "docs" / "transport.png", dpi=100)


if __name__ == "__main__":
    main()
