"""Makes the pictures in this folder from real runs. It follows each page in an empty folder, and draws the results:

    /usr/bin/python3 doc/pictures/make.py [NAME...]

NAME is that of a picture without ".png"; the default is all. It needs a build, and the packages of `./run test`.
"""
import csv
import functools
import io
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Callable

import numpy as np
from fields import Window, bands, draw_part, draw_section, read
from matplotlib.figure import Figure
from PIL import Image

HERE = Path(__file__).resolve().parent
SCRATCH = tempfile.TemporaryDirectory()
HEAT, VOLTAGE, FLUX_DENSITY = "RdYlBu_r", "coolwarm", "GnBu"
ARROW = {"arrowstyle": "-", "color": "0.2", "linewidth": 0.7}


@functools.cache
def results_of(page: str) -> Path:
    folder = Path(SCRATCH.name) / page
    folder.mkdir()
    subprocess.run([sys.executable, "-B", HERE.parents[1] / "tests/apps/pages.py", HERE.parent / f"{page}.md", folder],
                   check=True, stdout=subprocess.DEVNULL)
    return folder / "output"


def answer(run: Path, goal: str) -> str:
    """As the run printed it."""
    return str(re.findall(rf"^{goal} = (\S+ ± \S+)", (run / "log.txt").read_text(encoding="utf-8"), re.MULTILINE)[-1])


def label(axes: Any, text: str, place: tuple[float, float], text_place: tuple[float, float]) -> None:
    axes.annotate(text, place, text_place, arrowprops=ARROW, ha="center", va="center", annotation_clip=False)


def colour_bar(figure: Figure, scale: Any, **options: Any) -> None:
    figure.colorbar(scale, ax=figure.axes[-1], **options)


def draw_u(axes: Any, run: Path, colours: str, **view: Any) -> Any:
    """A 2D model with the contours of u. Returns the colour scale, as the next two do."""
    surface = read(run)
    u = surface.fields["u"]
    scale = bands(colours, max(u.min(), 0), u.max())
    draw_section(axes, surface, u, scale, u, **view)
    return scale


def draw_flux_density(axes: Any, run: Path, window: Window | None = None, mirrored: bool = False) -> Any:
    surface, scale = read(run), bands(FLUX_DENSITY, 0, 2)
    draw_section(axes, surface, np.linalg.norm(surface.fields["B"], axis=1), scale, surface.fields["flux_function"],
                 window, mirrored)
    return scale


def draw_heat_sink(axes: Any, elevation: float) -> Any:
    surface = read(results_of("heat-sink") / "cooler")
    u = surface.fields["u"]
    scale = bands(HEAT, u.min(), u.max())
    draw_part(axes, surface, u, scale, -62, elevation)
    return scale


def draw_capacitor(axes: Any, window: Window) -> Any:
    return draw_u(axes, results_of("capacitor") / "disc", VOLTAGE, window=window, mirrored=True, n_lines=9)


def overview(figure: Figure) -> None:
    figure.set_size_inches(9, 3.2)
    left, middle, right = figure.subplots(1, 3)
    draw_heat_sink(left, -22)
    draw_capacitor(middle, (-12, 12, -12, 12))
    draw_flux_density(right, results_of("motor") / "motor")
    for axes, title, run, goal, unit in ((left, "A temperature", "heat-sink/cooler", "chip", "°C"),
                                         (middle, "A capacitance", "capacitor/disc", "picofarads", "pF"),
                                         (right, "A torque", "motor/motor", "torque", "N m")):
        page, name = run.split("/")
        axes.set_anchor("N")
        axes.set_title(f"{title}\n{answer(results_of(page) / name, goal)} {unit}")


def pipe(figure: Figure) -> None:
    figure.set_size_inches(4.6, 3.4)
    axes = figure.add_subplot()
    colour_bar(figure, draw_u(axes, results_of("tutorial") / "pipe", HEAT, n_lines=9), label="temperature in °C")
    axes.text(0, -20, "pipe", ha="center", va="center")
    label(axes, "jacket", (57, 57), (72, 74))


def heat_sink(figure: Figure) -> None:
    figure.set_size_inches(8, 3.4)
    above, below = figure.subplots(1, 2)
    draw_heat_sink(above, 25)
    colour_bar(figure, draw_heat_sink(below, -30), label="temperature in °C")


def capacitor(figure: Figure) -> None:
    figure.set_size_inches(7, 3.2)
    axes = figure.add_subplot()
    colour_bar(figure, draw_capacitor(axes, (-15, 15, -7.5, 7.5)), label="voltage in V", shrink=0.9)
    for name, place, text_place in (("upper", (-4, 1.25), (-4, 4.2)), ("lower", (-4, -1.25), (-4, -4)),
                                    ("ceramic", (9.5, 0), (12.5, -3))):
        label(axes, name, place, text_place)


def actuator(figure: Figure) -> None:
    figure.set_size_inches(5.6, 4)
    axes = figure.add_subplot()
    scale = draw_flux_density(axes, results_of("actuator") / "pull", (-24, 24, -4, 51), mirrored=True)
    colour_bar(figure, scale, label="|B| in T", extend="max")
    for name, x, y in (("plunger", -3, 45), ("winding", -12, 28), ("gap", -3, 13), ("pot", -15, 2)):
        label(axes, name, (x, y), (-32, y))


def motor(figure: Figure) -> None:
    figure.set_size_inches(5, 4)
    scale = draw_flux_density(figure.add_subplot(), results_of("motor") / "motor")
    colour_bar(figure, scale, label="|B| in T", extend="max")


def electromagnet(figure: Figure) -> None:
    figure.set_size_inches(6.2, 3.8)
    axes = figure.add_subplot()
    colour_bar(figure, draw_flux_density(axes, results_of("femm") / "hold", (-28, 28, -13, 44)), label="|B| in T")
    for name, x, y in (("armature", -17, 37), ("core", -17, 22), ("coil", -8, -5)):
        label(axes, name, (x, y), (-37, y))


def post_insulator(figure: Figure) -> None:
    figure.set_size_inches(5.6, 3.6)
    scale = draw_u(figure.add_subplot(), results_of("devices") / "post_insulator", VOLTAGE,
                   window=(-130, 130, 0, 200), mirrored=True, n_lines=19)
    colour_bar(figure, scale, label="voltage in V")


def busbar(figure: Figure) -> None:
    figure.set_size_inches(5.4, 3.6)
    surface, scale = read(results_of("cad") / "bar"), bands(VOLTAGE, 0, 1)
    axes = figure.add_subplot()
    draw_part(axes, surface, surface.fields["u"], scale, -42, 28)
    colour_bar(figure, scale, label="voltage in V")


def force_stroke(figure: Figure) -> None:
    figure.set_size_inches(6, 3.4)
    rows = list(csv.DictReader((results_of("studies") / "stroke/sweep.csv").read_text().splitlines()))
    axes = figure.add_subplot(xlabel="gap in mm", ylabel="pull in N")
    for current in sorted({float(row["I"]) for row in rows}):
        gaps, forces, bars = ([float(row[key]) for row in rows if float(row["I"]) == current]
                              for key in ("gap", "pull", "pull_error_bar"))
        axes.errorbar(gaps, [-force for force in forces], bars, marker=".", capsize=5, label=f"{current:g} A")
    axes.set_ylim(bottom=0)
    axes.legend()


PICTURES: dict[str, Callable[[Figure], None]] = {
    draw.__name__: draw for draw in (overview, pipe, heat_sink, capacitor, actuator, motor, electromagnet,
                                     post_insulator, busbar, force_stroke)}


def save(name: str) -> None:
    """A palette of 256 colours makes the file a third as large."""
    figure, full = Figure(layout="constrained"), io.BytesIO()
    PICTURES[name](figure)
    figure.savefig(full, dpi=110)
    Image.open(full).convert("RGB").quantize(256).save(HERE / f"{name}.png", optimize=True)


if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PICTURES):
        sys.exit(f"The pictures are {', '.join(PICTURES)}.")
    with SCRATCH:
        for picture in sys.argv[1:] or PICTURES:
            save(picture)
