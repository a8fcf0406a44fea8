#!/usr/bin/env python3
"""Drains each cable of some states in turn, prints a table, and draws docs/images/drains.svg.

A cable is all links between two nodes, in both directions.

pip install matplotlib
scripts/plot_drains.py
"""

import argparse
import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import matplotlib.pyplot as plt

ROOT = Path(__file__).resolve().parent.parent
STATES = [ROOT / "tests/data" / f"{name}.json" for name in ["mesh32-load0.5", "mesh32-load1.0", "germany50-w130"]]


class Drain(NamedTuple):
    occupants: int
    staying: int
    least_staying: int
    moves: int
    added_percent: float
    is_optimal: bool
    seconds: float


def cables(state: Path) -> list[list[int]]:
    by_ends: dict[frozenset[str], list[int]] = {}
    for number, link in enumerate(json.loads(state.read_text(encoding="utf-8"))["links"]):
        by_ends.setdefault(frozenset([link["source"], link["target"]]), []).append(number)
    return list(by_ends.values())


def drain(binary: Path, state: Path, links: list[int]) -> Drain:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "plan.json"
        command = [str(binary), "defrag", str(state), "--out", str(file), "--drain", *map(str, links)]
        start = time.perf_counter()
        outcome = subprocess.run(command, capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - start
        # An incomplete drain fails, but has a plan.
        if not file.exists():
            raise SystemExit(outcome.stderr)
        plan = json.loads(file.read_text(encoding="utf-8"))
    return Drain(
        occupants=plan["occupants"],
        staying=len(plan["staying"]),
        least_staying=plan["staying_lower_bound"],
        moves=len(plan["steps"]),
        added_percent=100 * (plan["bandwidth_after"] / plan["bandwidth_before"] - 1),
        is_optimal=plan["status"] == "optimal",
        seconds=seconds,
    )


def print_table(states: dict[str, list[Drain]]) -> None:
    print("| State | Cables | Emptied | Proved impossible | `optimal` | Moves | Added bandwidth | Seconds |")
    print("|---|---|---|---|---|---|---|---|")
    for name, drains in states.items():
        emptied = [one for one in drains if one.staying == 0]
        seconds = [one.seconds for one in drains]
        cells = [
            f"`{name}`",
            len(drains),
            len(emptied),
            sum(one.least_staying > 0 for one in drains),
            sum(one.is_optimal for one in drains),
            f"{statistics.mean(one.moves for one in emptied):.1f}" if emptied else "",
            f"{statistics.mean(one.added_percent for one in emptied):.2f}%" if emptied else "",
            f"{statistics.median(seconds):.2f}, {max(seconds):.2f}",
        ]
        print("|", " | ".join(map(str, cells)), "|")


def draw(states: dict[str, list[Drain]], file: Path) -> None:
    plt.rcParams.update({"font.size": 9, "svg.fonttype": "none", "svg.hashsalt": "defragsim"})
    figure, panels = plt.subplots(2, len(states), figsize=(8.4, 4.6), sharex="col", squeeze=False, layout="constrained")
    for (name, drains), (moves, added) in zip(states.items(), panels.T, strict=True):
        emptied = [one for one in drains if one.staying == 0]
        incomplete = [one for one in drains if one.staying > 0]
        for label, group, color, marker in [
            ("Emptied", emptied, "#0072b2", "."),
            ("Some connections stay", incomplete, "#d55e00", "x"),
        ]:
            occupants = [one.occupants for one in group]
            moves.plot(occupants, [one.moves for one in group], marker, color=color, markersize=4, label=label)
            added.plot(occupants, [one.added_percent for one in group], marker, color=color, markersize=4)
        moves.axline((0, 0), slope=1, color="#a0a0a0", linewidth=0.8, zorder=1, label="One move for each connection")
        moves.set_title(name)
        added.set_xlabel("Connections on the cable")
    panels[0, 0].set_ylabel("Moves")
    panels[1, 0].set_ylabel("Added bandwidth (%)")
    for panel in panels.flat:
        panel.grid(color="#e8e8e8")
        panel.spines[["top", "right"]].set_visible(False)
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(file, metadata={"Date": None} if file.suffix == ".svg" else None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("states", type=Path, nargs="*", default=STATES)
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/defragsim")
    parser.add_argument("--figure", type=Path, nargs="+", default=[ROOT / "docs/images/drains.svg"])
    arguments = parser.parse_args()
    states = {
        state.stem: [drain(arguments.binary, state, links) for links in cables(state)] for state in arguments.states
    }
    print_table(states)
    for file in arguments.figure:
        draw(states, file)


if __name__ == "__main__":
    main()
