#!/usr/bin/env python3
"""Regenerates results/, and the tables that the pages of docs/ show of it.

Stop it at any time: the same command does only the missing runs. Parts that need HiGHS are skipped unless
scripts/with-highs has built that variant, and those on SNDlib's networks unless --sndlib names their folder.
The measured day of Abilene needs --abilene.
"""

import argparse
import csv
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterable
from pathlib import Path

import changing_traffic
import real_networks
from experiment import Experiment, Study
from experiments import EXPERIMENTS
from result_tables import Results, Row

ROOT = Path(__file__).resolve().parent.parent


def run_study(study: Study, binary: Path, folder: Path, flags: list[str], quick: bool) -> None:
    settings = study.settings.split() + (study.quick.split() if quick else [])
    scenario = [study.example, *(part for setting in settings for part in ("--set", setting))]
    # `--force` only matters after a study was edited: its other runs then go.
    command = [str(binary), "run", *scenario, "--out", folder.name, "--force", "--quiet", *flags]
    # Input files lie beside the study's folder, so that its scenario names them without a path.
    folder.parent.mkdir(parents=True, exist_ok=True)
    subprocess.run(command, check=True, cwd=folder.parent)
    resolved = subprocess.run([str(binary), "check", *scenario], check=True, capture_output=True, cwd=folder.parent)
    (folder / "scenario.toml").write_bytes(resolved.stdout)


def publish(experiment: Experiment, work: Path, out: Path) -> dict[str, list[Row]]:
    """Copies what is worth keeping, and writes the experiment's tables.

    Returns them by what the page links to: the folder for the first, and its file for any other.
    """
    out.mkdir(parents=True, exist_ok=True)
    for study in experiment.studies:
        for name in ["scenario.toml", "summary.csv", *(f"figures/{figure}.svg" for figure in study.figures.split())]:
            shutil.copyfile(work / study.name / name, out / f"{study.name}-{Path(name).name}")
    studies = {study.name: Results(work / study.name) for study in experiment.studies}
    tables = {experiment.name: write_table(out / "table.csv", experiment.table(studies))}
    for name, table in experiment.more_tables.items():
        tables[f"{experiment.name}/{name}"] = write_table(out / name, table(studies))
    return tables


def write_table(path: Path, table: Iterable[Row]) -> list[Row]:
    rows = list(table)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    return rows


def show_in_page(page: Path, name: str, rows: list[Row]) -> None:
    """Replaces the table that follows the page's link to `name` in results/."""
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(list(row.values()) for row in rows)]
    table = "".join("| " + " | ".join(cells) + " |\n" for cells in lines)
    pattern = rf"(\]\(\.\./\.\./results/{re.escape(name)}\)[^\n]*\n\n)(\|[^\n]*\n)+"
    text, count = re.subn(pattern, lambda found: found[1] + table, page.read_text(encoding="utf-8"))
    if count != 1:
        sys.exit(f"{page} needs one table under a link to results/{name}")
    page.write_text(text, encoding="utf-8")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="EXPERIMENT", help="by default, all")
    parser.add_argument("--quick", action="store_true", help="fewer runs, to out/results-quick")
    parser.add_argument("--list", action="store_true", help="name the experiments, and say what they need")
    parser.add_argument("--fresh", action="store_true", help="repeat saved runs, as after a change to the source")
    parser.add_argument("--out", type=Path, help="another folder for the results; the page is then left alone")
    parser.add_argument("--work", type=Path, default=ROOT / "out/reproduce", help="the folder for the saved runs")
    parser.add_argument("--binary", type=Path, help="by default, cargo builds it")
    parser.add_argument("--highs-binary", type=Path, default=ROOT / "target/highs/release/defragsim")
    parser.add_argument("--sndlib", type=Path, help="a folder with SNDlib's germany50.xml and janos-us.xml")
    parser.add_argument("--abilene", type=Path, nargs=2, metavar=("NETWORK", "DAY"), help="SNDlib's file and a folder")
    arguments = parser.parse_args()
    for name in set(arguments.names) - {experiment.name for experiment in EXPERIMENTS}:
        parser.error(f"there is no experiment {name}; see --list")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    chosen = [own for own in EXPERIMENTS if own.name in arguments.names or not arguments.names]
    if arguments.list:
        for experiment in chosen:
            needs = "HiGHS" if experiment.needs_highs else "SNDlib" if experiment.needs_sndlib else ""
            needs = "Abilene" if experiment.needs_abilene else needs
            print(f"{experiment.name:25}{needs:8}{experiment.title}")
        return
    if not arguments.binary:
        subprocess.run(["cargo", "build", "--release", "--locked", "--target-dir", "target"], cwd=ROOT, check=True)
    out = arguments.out or ROOT / ("out/results-quick" if arguments.quick else "results")
    for experiment in chosen:
        binary = arguments.binary or ROOT / "target/release/defragsim"
        if experiment.needs_highs:
            binary = arguments.highs_binary
            if not binary.exists():
                print(f"{experiment.name}: skipped, as it needs HiGHS; run scripts/with-highs first", flush=True)
                continue
        started, work = time.monotonic(), arguments.work / ("quick" if arguments.quick else "full") / experiment.name
        if experiment.needs_sndlib:
            if not arguments.sndlib:
                print(f"{experiment.name}: skipped, as it needs SNDlib's files; see --sndlib", flush=True)
                continue
            real_networks.prepare(arguments.sndlib, binary.resolve(), work)
        if experiment.needs_abilene:
            if not arguments.abilene:
                print(f"{experiment.name}: skipped, as it needs Abilene's files; see --abilene", flush=True)
                continue
            network, day = arguments.abilene
            changing_traffic.prepare(network, day, work)
        for study in experiment.studies:
            run_study(study, binary.resolve(), work / study.name, ["--fresh"] * arguments.fresh, arguments.quick)
        tables = publish(experiment, work, out / experiment.name)
        if not arguments.quick and not arguments.out:
            for name, rows in tables.items():
                show_in_page(ROOT / "docs" / experiment.page, name, rows)
        print(f"{experiment.name}: {time.monotonic() - started:.0f} s, in {out / experiment.name}", flush=True)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
    except (subprocess.CalledProcessError, OSError) as error:
        sys.exit(f"error: {error}")
