#!/usr/bin/env python3
"""Prints the benchmark tables of docs/background/benchmarks.md. Needs Linux or macOS, and a release build."""

import argparse
import json
import math
import os
import random
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# The network and the base load of the states in tests/data.
MESH32 = ["network.topology=mesh32", "traffic.erlangs=1600"]
CAPACITY = "capacity-load-curve"
OPTICAL = [("usnet", 75), ("germany50", 130), ("sparse55", 42), ("conus60", 50)]
BUDGETS = [60, 150, None]
METHODS = [["--optimizer", "greedy"], ["--effort", "1"], []]
COLUMNS = "greedy | auto, effort 1 | CPU s | auto | CPU s"


@dataclass
class Result:
    bandwidth: float
    lower_bound: float
    cpu_seconds: float
    peak_mib: float


@dataclass
class Bench:
    binary: Path
    folder: Path

    def plan(self, state: Path, budget: int | None, flags: list[str]) -> Result:
        """Makes a plan, and verifies it."""
        out = self.folder / "plan.json"
        limit = [] if budget is None else ["--max-reroutings", str(budget)]
        command = [self.binary, "defrag", state, "--out", out, "--force", "--quiet"]
        child = subprocess.Popen([*map(str, command), *limit, *flags])
        _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            sys.exit(f"defrag failed on {state}")
        verify = [self.binary, "verify", state, out]
        subprocess.run(list(map(str, verify)), check=True, stdout=subprocess.DEVNULL)
        plan = json.loads(out.read_text())
        per_mib = 2**20 if sys.platform == "darwin" else 2**10
        return Result(
            plan["bandwidth_after"],
            plan["lower_bound"],
            usage.ru_utime + usage.ru_stime,
            usage.ru_maxrss / per_mib,
        )

    def simulated_states(self, name: str, count: int, settings: list[str], example: str) -> list[Path]:
        """States of an example that was never defragmented, one per replication."""
        out = self.folder / name
        fixed = [
            "seed=100",
            f"replications={count}",
            "defrag={optimizer='greedy',max_reroutings=0,period=10}",
            "run={warmup=0,duration=10}",
            "output.snapshots=true",
        ]
        flags = [word for setting in fixed + settings for word in ("--set", setting)]
        command = [str(self.binary), "run", example, "--quiet"]
        subprocess.run([*command, "--out", str(out), *flags], check=True)
        return sorted(out.glob("snapshots/*-state.json"))

    def print_row(self, name: str, states: list[Path], budget: int | None) -> float:
        """Every gap is to the bound of the last method. Returns that method's peak memory."""
        results = [[self.plan(s, budget, flags) for s in states] for flags in METHODS]
        cells = [name, "none" if budget is None else str(budget)]
        for position, of_method in enumerate(results):
            pairs = zip(of_method, results[-1], strict=True)
            gaps = [100 * (own.bandwidth / best.lower_bound - 1) for own, best in pairs]
            worst = f" ({max(gaps):.2f})" if len(gaps) > 1 else ""
            cells.append(f"{statistics.mean(gaps):.2f}{worst}")
            if position > 0:
                cells.append(f"{max(r.cpu_seconds for r in of_method):.2f}")
        print("|", " | ".join(cells), "|", flush=True)
        return max(result.peak_mib for result in results[-1])


def write_large_network(path: Path) -> None:
    """300 random points: each joins its two nearest predecessors, then close pairs join up to 1,200 edges."""
    rng = random.Random(1)
    points = [(rng.random(), rng.random()) for _ in range(300)]

    def length(edge: tuple[int, int]) -> float:
        return math.dist(points[edge[0]], points[edge[1]])

    edges: set[tuple[int, int]] = set()
    for b in range(1, len(points)):
        edges.update(sorted(((a, b) for a in range(b)), key=length)[:2])
    while len(edges) < 1200:
        a, b = sorted(rng.sample(range(len(points)), 2))
        if rng.random() < math.exp(-length((a, b)) / 0.08):
            edges.add((a, b))
    rows = "".join(f"n{a},n{b},330\n" for a, b in sorted(edges))
    path.write_text("source,target,capacity\n" + rows)


def print_header(title: str) -> None:
    print(f"\n| {title} | Limit | {COLUMNS} |\n" + "|---" * 7 + "|")


def print_wavelength_tables(bench: Bench) -> None:
    print_header("State")
    for network, wavelengths in OPTICAL:
        state = ROOT / f"tests/data/{network}-w{wavelengths}.json"
        for budget in [60, None]:
            bench.print_row(state.stem, [state], budget)
    print_header("Network")
    for network, wavelengths in OPTICAL:
        requests = 60 * wavelengths
        settings = [f"network.topology={network}", f"network.wavelengths={wavelengths}"]
        settings += ["traffic={process='add-drop'}", "routing={}"]
        settings += [f"defrag.period={requests}", f"run.duration={requests}"]
        bench.print_row(network, bench.simulated_states(network, 4, settings, "wavelength-gos-decay"), None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/defragsim")
    parser.add_argument("--only", choices=["stored", "simulated", "large", "wavelength"])
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(arguments.binary, Path(folder))
        if arguments.only in (None, "stored"):
            print_header("State")
            for state in sorted(ROOT.glob("tests/data/mesh32-*.json")):
                for budget in BUDGETS:
                    bench.print_row(state.stem, [state], budget)
        if arguments.only in (None, "simulated"):
            print_header("Load factor")
            for load in ["0.5", "0.7", "1.0"]:
                states = bench.simulated_states(load, 8, [*MESH32, f"traffic.load_factor={load}"], CAPACITY)
                for budget in BUDGETS:
                    bench.print_row(load, states, budget)
        if arguments.only in (None, "large"):
            network = bench.folder / "large.csv"
            write_large_network(network)
            settings = [*MESH32, f"network.topology={network}", "traffic.matrix=gravity"]
            settings += ["traffic.load_factor=8"]
            states = bench.simulated_states("large", 2, settings, CAPACITY)[:1]
            count = len(json.loads(states[0].read_text())["connections"])
            print_header("Connections")
            peak = max(bench.print_row(str(count), states, b) for b in [600, None])
            print(f"\nPeak memory: {peak:.0f} MiB")
        if arguments.only in (None, "wavelength"):
            print_wavelength_tables(bench)


if __name__ == "__main__":
    main()
