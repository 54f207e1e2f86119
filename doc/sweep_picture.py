"""Draws the force-stroke curves of doc/studies.md from the table of that sweep:

    /usr/bin/python3 doc/sweep_picture.py output/stroke/sweep.csv doc/force_stroke.png
"""
import csv
import sys
from pathlib import Path

from matplotlib.figure import Figure


def main(table: str, png: str) -> None:
    rows = list(csv.DictReader(Path(table).read_text().splitlines()))
    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes = figure.add_subplot(xlabel="gap in mm", ylabel="pull in N")
    for current in sorted({float(row["I"]) for row in rows}):
        gaps, forces, bars = ([float(row[key]) for row in rows if float(row["I"]) == current]
                              for key in ("gap", "pull", "pull_error_bar"))
        axes.errorbar(gaps, [-force for force in forces], bars, marker=".", capsize=5, label=f"{current:g} A")
    axes.set_ylim(bottom=0)
    axes.legend()
    figure.savefig(png, dpi=100)


if __name__ == "__main__":
    main(*sys.argv[1:])
