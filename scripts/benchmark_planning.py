#!/usr/bin/env python3
"""Prints the layout and virtual-topology tables of docs/background/benchmarks.md. Needs both release builds."""

import argparse
import csv
import statistics
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
Row = dict[str, str]
OBJECTIVES = ["wavelength-links", "max-link-load", "average-hops", "lightpath-changes", "routing-changes", "lightpaths"]


@dataclass
class Bench:
    binary: Path
    exact_binary: Path
    folder: Path

    def run(self, example: str, *settings: str) -> tuple[list[Row], float]:
        """The rows of periods.csv, and the longest call of the optimizer."""
        flags = [part for setting in settings for part in ("--set", setting)]
        binary = self.binary
        if "plan.optimizer=exact" in settings:
            binary, flags = self.exact_binary, [*flags, "--set", "plan.time_limit=15"]
        command = [str(binary), "run", example, "--out", str(self.folder), "--force", "--fresh", "--quiet"]
        subprocess.run([*command, "--no-report", *flags], check=True)
        calls = [row for row in self.table("timings") if row["kind"] == "optimizer"]
        return self.table("periods"), max(float(row["wall_seconds"]) for row in calls)

    def table(self, name: str) -> list[Row]:
        with (self.folder / f"{name}.csv").open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))


def print_row(*cells: object, is_header: bool = False) -> None:
    print("\n" * is_header + "| " + " | ".join(map(str, cells)) + " |", flush=True)
    if is_header:
        print("|---" * len(cells) + "|")


def total(periods: list[Row], column: str) -> float:
    return sum(float(period[column] or 0) for period in periods)


def print_layout_methods(bench: Bench) -> None:
    methods = ["exact", "auto", "mfd", "tabu"]
    print_row("Network", "a", "Solved by any", "Proved by exact", *methods, is_header=True)
    small = [("net1", 3), ("net1", 4), ("net2", 5), ("net2", 6)]
    cases = [(name, a, "all", 30) for name, a in small]
    cases += [("mesh9", a, "all", 50) for a in (115, 120)] + [("nsfnet", a, "5", 50) for a in (37, 40)]
    for network, a, paths, delay in cases:
        settings = [f"network={{topology='{network}',capacity=2500}}", f"demands.a={a}", f"plan.max_delay_us={delay}"]
        settings += [f"demands.paths={paths}", f"plan.paths={paths}"]
        example = "layout-methods" if (network, a) in small else "layout-large"
        runs = {method: bench.run(example, *settings, f"plan.optimizer={method}") for method in methods}
        hops = {method: [float(row["hops"] or "inf") for row in rows] for method, (rows, _) in runs.items()}
        best = [min(own) for own in zip(*hops.values(), strict=True)]
        if any(
            own > other for method in ("mfd", "tabu") for own, other in zip(hops["auto"], hops[method], strict=True)
        ):
            print("auto is behind a published heuristic:")
        cells = []
        for method in methods:
            excess = [100 * (own / least - 1) for own, least in zip(hops[method], best, strict=True) if own < 1e9]
            cells.append(f"{len(excess)}, +{statistics.fmean(excess or [0]):.2f}%, {runs[method][1]:.2f} s")
        proved = sum(row["status"] in ("optimal", "infeasible") for row in runs["exact"][0])
        print_row(network, a, sum(least < 1e9 for least in best), proved, *cells)


def print_delay(bench: Bench) -> None:
    print_row("Network", "a", "Solved", "Above the best, %", "Gap, %", "s", is_header=True)
    cases = [
        ("layout-methods", "net2", 5, "all", "plan.optimizer=exact"),
        ("layout-large", "mesh9", 115, "all", "plan.effort=200"),
        ("layout-large", "nsfnet", 37, "5", "plan.effort=200"),
    ]
    for example, network, a, paths, reference in cases:
        settings = [f"network={{topology='{network}',capacity=2500}}", f"demands.a={a}", "replications=10"]
        settings += [f"demands.paths={paths}", f"plan.paths={paths}", "plan.objective=delay", "plan.optimizer=auto"]
        periods, seconds = bench.run(example, *settings)
        references, _ = bench.run(example, *settings, reference)
        solved = [pair for pair in zip(periods, references, strict=True) if pair[0]["objective"]]
        excess = [max(0, 100 * (float(own["objective"]) / float(best["objective"]) - 1)) for own, best in solved]
        gaps = [100 * float(own["gap"]) for own, _ in solved]
        cells = [f"{statistics.fmean(values):.2f} ({max(values):.2f})" for values in (excess, gaps)]
        print_row(network, a, len(solved), *cells, f"{seconds:.1f}")


def print_reconfiguration(bench: Bench, abilene: list[Path]) -> None:
    titles = ["Series", "Optimizer, objective", "Solved", "Mean hops", "Hops added", "Paths added"]
    print_row(*titles, is_header=True)
    network = f"network={{topology='{abilene[0]}'}}"
    series = [
        (f"Abilene × {scale}", [network, f"demands={{files='{abilene[1]}',scale={scale}}}", "replications=1"])
        for scale in (12, 14)
    ]
    methods = [("auto", "hops"), ("auto", "reconfiguration"), ("mfd", "hops"), ("mfd-r", "reconfiguration")]
    for name, settings in series:
        for optimizer, objective in methods:
            chosen = [f"plan={{optimizer='{optimizer}',objective='{objective}',paths=5}}"]
            periods, _ = bench.run("layout-reconfiguration", f"plan.objective={objective}", *chosen, *settings)
            solved, runs = [row for row in periods if row["hops"]], len({row["run"] for row in periods})
            means = [total(solved, "hops") / max(len(solved), 1)]
            means += [total(periods, column) / runs for column in ("hops_added", "paths_added")]
            print_row(
                name, f"{optimizer}, {objective}", f"{len(solved)} of {len(periods)}", *(f"{x:.1f}" for x in means)
            )


def print_large_topology(bench: Bench) -> None:
    print_row("Objective", "greedy", "auto", "Bound", "Lightpaths, auto", "s", is_header=True)
    for objective in OBJECTIVES:
        settings = ["network.topology=germany50", "network.wavelengths=80", "demands.periods=24"]
        settings.append(f"plan.objective={objective}")
        greedy, _ = bench.run("topology-methods", *settings, "plan.optimizer=greedy")
        auto, seconds = bench.run("topology-methods", *settings, "plan.optimizer=auto")
        figures = [total(greedy, "objective"), total(auto, "objective"), total(auto, "lower_bound")]
        figures.append(total(auto, "lightpaths"))
        print_row(objective, *(f"{figure:.7g}" for figure in figures), f"{seconds:.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/defragsim")
    parser.add_argument("--exact-binary", type=Path, default=ROOT / "target/highs/release/defragsim")
    parser.add_argument("--only", choices=["layout", "delay", "reconfiguration", "large"])
    parser.add_argument("--abilene", type=Path, nargs=2, metavar=("NETWORK", "DAY"), help="SNDlib's file and a folder")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(arguments.binary, arguments.exact_binary, Path(folder))
        if arguments.only in (None, "layout"):
            print_layout_methods(bench)
        if arguments.only in (None, "delay"):
            print_delay(bench)
        if arguments.only in (None, "reconfiguration") and arguments.abilene:
            print_reconfiguration(bench, arguments.abilene)
        if arguments.only in (None, "large"):
            print_large_topology(bench)


if __name__ == "__main__":
    main()
