#!/usr/bin/env python3
"""Plots blocking against load from a result folder, as a start for your own figures.

pip install pandas matplotlib
scripts/plot.py out/capacity-load-curve blocking.pdf
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd


def main() -> None:
    parser = argparse.ArgumentParser(description="Plot a column of summary.csv against a swept key.")
    parser.add_argument("folder", type=Path, help="a result folder")
    parser.add_argument("figure", type=Path, nargs="?", help="the file to write [default: FOLDER/METRIC.png]")
    parser.add_argument("--metric", default="blocking")
    parser.add_argument("--x", help="the key on the horizontal axis [default: the load factor, or the first key]")
    arguments = parser.parse_args()

    if not (arguments.folder / "summary.csv").is_file():
        parser.error(f"{arguments.folder} has no summary.csv")
    # Only an empty cell is missing: `none` is an optimizer, and `NA` may be a name.
    summary = pd.read_csv(arguments.folder / "summary.csv", keep_default_na=False, na_values=[""])
    columns = list(summary.columns)
    keys = columns[: columns.index("replications")]
    x = arguments.x or ("traffic.load_factor" if "traffic.load_factor" in keys else [*keys, "replications"][0])
    metric = arguments.metric
    if x not in columns or f"{metric}_ci_low" not in columns:
        parser.error(f"summary.csv has no key {x} or no metric {metric}")
    others = [key for key in keys if key != x]

    plt.style.use("tableau-colorblind10")
    plt.rcParams["text.parse_math"] = False
    figure, axes = plt.subplots(figsize=(5.5, 3.6), layout="constrained")
    for values, curve in summary.groupby(others, sort=False) if others else [((), summary)]:
        bars = [curve[metric] - curve[f"{metric}_ci_low"], curve[f"{metric}_ci_high"] - curve[metric]]
        axes.errorbar(curve[x], curve[metric], bars, marker="o", capsize=3, label=", ".join(map(str, values)))
    if metric.endswith("blocking") and (summary[metric] > 0).all():
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter("{x:g}" if summary[metric].max() < 10 * summary[metric].min() else "")
    axes.set(xlabel=x, ylabel=metric)
    if others:
        axes.legend(title=", ".join(others))
    figure.savefig(arguments.figure or arguments.folder / f"{metric}.png", dpi=200)


if __name__ == "__main__":
    main()
