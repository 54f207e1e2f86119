"""Draws the force-stroke curves of doc/studies.md from the table of that sweep:

    /usr/bin/python3 doc/sweep_picture.py output/stroke/sweep.csv doc/force_stroke.png
"""
import sys

import numpy as np
from matplotlib.figure import Figure


def main(table: str, png: str) -> None:
    rows = np.genfromtxt(table, delimiter=",", names=True)
    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes = figure.add_subplot(xlabel="gap in mm", ylabel="pull in N")
    for current in np.unique(rows["I"]):
        own = rows[rows["I"] == current]
        axes.errorbar(own["gap"], -own["pull"], own["pull_error_bar"], marker=".", capsize=5, label=f"{current:g} A")
    axes.set_ylim(bottom=0)
    axes.legend()
    figure.savefig(png, dpi=100)


if __name__ == "__main__":
    main(*sys.argv[1:])
