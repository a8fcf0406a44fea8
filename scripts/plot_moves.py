#!/usr/bin/env python3
"""Draws docs/images/load-by-moves.svg from the table of `reproduce.py blocking-moves`.

pip install matplotlib
scripts/plot_moves.py
"""

import argparse
import csv
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import matplotlib.pyplot as plt

ROOT = Path(__file__).resolve().parent.parent
# Policies that go by prices are blue and the others grey. The marker says when connections move.
PRICED = ["#0072b2", "#56b4e9"]
USUAL = ["#444444", "#a0a0a0"]
LOOKS = {
    "Usual routing, no moves": (USUAL[0], "o"),
    "Periodic greedy": (USUAL[1], "s"),
    "Periodic auto, for bandwidth": (USUAL[0], "s"),
    "On-block greedy": (USUAL[1], "^"),
    "On-block auto, for bandwidth": (USUAL[0], "^"),
    "Routing auto, no moves": (PRICED[0], "o"),
    "Routing and admission auto, no moves": (PRICED[1], "D"),
    "Routing auto, periodic, for blocking": (PRICED[0], "s"),
    "Routing auto, on-block, for blocking": (PRICED[0], "^"),
}


class Point(NamedTuple):
    moves: float
    load: float
    half_width: float


def read(table: Path) -> dict[str, dict[str, list[Point]]]:
    """By network and policy."""
    points: dict[str, dict[str, list[Point]]] = defaultdict(lambda: defaultdict(list))
    with table.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            load, half_width = map(float, row["Carried Erlang"].split(" ± "))
            point = Point(float(row["Moves per 100 requests"]), load, half_width)
            points[row["Network"].strip("`")][row["Policy"]].append(point)
    return points


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path, nargs="?", default=ROOT / "results/blocking-moves/table.csv")
    parser.add_argument("figure", type=Path, nargs="?", default=ROOT / "docs/images/load-by-moves.svg")
    arguments = parser.parse_args()
    networks = read(arguments.table)

    plt.rcParams.update({"font.size": 9, "svg.fonttype": "none", "svg.hashsalt": "defragsim"})
    figure, panels = plt.subplots(1, len(networks), figsize=(8.4, 4.2), layout="constrained")
    for panel, (network, policies) in zip(panels, networks.items(), strict=True):
        for policy, points in policies.items():
            color, marker = LOOKS[policy]
            moves, loads, half_widths = zip(*points, strict=True)
            panel.errorbar(moves, loads, half_widths, color=color, marker=marker, linewidth=1, label=policy)
        panel.set(title=network, xlabel="Moves per 100 requests", ylabel="Carried Erlang at 1% blocking")
        panel.grid(color="#e8e8e8")
        panel.spines[["top", "right"]].set_visible(False)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(arguments.figure, metadata={"Date": None} if arguments.figure.suffix == ".svg" else None)


if __name__ == "__main__":
    main()
