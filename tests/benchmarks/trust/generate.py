#!/usr/bin/env python3
"""Write seeded problems with exact answers into a folder, for `run.py --folder FOLDER`.

Each seed gives one problem of each family in `generated`, with a random goal and a random relative tolerance between
3e-2 and 1e-8. Families that converge slowly, such as those in 3D, stop at a looser one.
"""
import argparse
import random
from pathlib import Path

from generated import (cuts, derived, devices, floating, layers, machines, magnetics, nonlinear, open_space, periodic,
                       series, singular, solids)

MODULES = {module.__name__.split(".")[-1]: module
           for module in (singular, layers, nonlinear, series, cuts, solids, devices, open_space, periodic, derived,
                          magnetics, machines, floating)}
FAMILIES = {family.__name__: family for module in MODULES.values() for family in module.FAMILIES}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, nargs=2, default=(0, 5), metavar=("FIRST", "END"))
    parser.add_argument("--family", action="append", choices=FAMILIES, default=[], metavar="NAME", help="default: all")
    parser.add_argument("--group", action="append", choices=MODULES, default=[], help="all families of this module")
    options = parser.parse_args()
    chosen = options.family + [family.__name__ for group in options.group for family in MODULES[group].FAMILIES]
    options.folder.mkdir(parents=True, exist_ok=True)
    for family in chosen or FAMILIES:
        for seed in range(*options.seeds):
            name, draw = f"{family}_{seed}", random.Random(f"{family} {seed}")
            problem = FAMILIES[family](draw)
            (options.folder / f"{name}.prm").write_text(problem.text(name, draw))
            if problem.script:
                (options.folder / f"{name}.geo").write_text(problem.script)
            if problem.table:
                (options.folder / f"{name}.csv").write_text(problem.table)


if __name__ == "__main__":
    main()
