"""Gives SNDlib's networks capacities, so that they can be simulated with their own demands.

SNDlib lists modules that could be installed, but no capacities in service. So each network gets two sets: one that
follows its traffic, by the rule that made mesh32-balanced, and one that spreads the same total evenly.
"""

import csv
import math
import shutil
import subprocess
from pathlib import Path

NAMES = ["germany50", "janos-us"]
DESIGN_ERLANGS = 1100
MODULE = 20
LEAST_CAPACITY = 60
UNLIMITED = 1_000_000


def prepare(sndlib: Path, binary: Path, folder: Path) -> None:
    """Writes NAME.xml, NAME-balanced.csv and NAME-even.csv to the folder, for each network."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in NAMES:
        shutil.copyfile(sndlib / f"{name}.xml", folder / f"{name}.xml")
        links = unconstrained_links(name, binary, folder)
        loads = [float(link["utilization"]) * UNLIMITED for link in links]
        balanced = [max(LEAST_CAPACITY, MODULE * math.ceil(load / MODULE)) for load in loads]
        even = [round(sum(balanced) / len(balanced))] * len(balanced)
        write_topology(folder / f"{name}-balanced.csv", links, balanced)
        write_topology(folder / f"{name}-even.csv", links, even)


def unconstrained_links(name: str, binary: Path, folder: Path) -> list[dict[str, str]]:
    """The rows of links.csv when every request takes a route of the fewest hops."""
    scenario = f"""
        network = {{ topology = "{name}.xml", capacity = {UNLIMITED} }}
        traffic = {{ matrix = "topology", erlangs = {DESIGN_ERLANGS}, bandwidth = {{ value = 10 }} }}
        run.duration = 500
    """
    (folder / "design.toml").write_text(scenario, encoding="utf-8")
    command = [str(binary), "run", "design.toml", "--out", "design", "--force", "--quiet", "--no-report"]
    # That nothing is blocked gives a warning, and is the very point here.
    outcome = subprocess.run(command, cwd=folder, check=False, capture_output=True, text=True)
    if outcome.returncode != 0:
        raise OSError(outcome.stderr.strip())
    with (folder / "design/links.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write_topology(path: Path, links: list[dict[str, str]], capacities: list[int]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["source", "target", "capacity", "directed"])
        for link, capacity in zip(links, capacities, strict=True):
            writer.writerow([link["source"], link["target"], capacity, "true"])
