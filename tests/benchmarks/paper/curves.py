"""The paper's plots of convergence."""
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from experiments import MARKS, Experiment, Method, Results, Row, read_table, rows_with_effectivity

PARTS = {"eta_S": r"$|\eta_S|$", "eta_L": r"$|\eta_L|$", "eta_J": r"$|\eta_J|$", "eta_A": r"$|\eta_A|$"}
# What a curve of the semilinear problem shows: its label, its method, and the member of Row.
Curve = tuple[str, Method, str]


def plot(axes: Axes, rows: list[Row], values: list[float], style: str, **options: object) -> None:
    axes.semilogy([row.dofs ** (1 / 3) for row in rows], [abs(value) for value in values], style, markersize=3,
                  linewidth=1.1, nonpositive="mask", **options)
    axes.set_xlabel("DoF$^{1/3}$")
    axes.grid(True, alpha=0.3)


def semilinear(results: Results, solid: Curve, dashed: Curve) -> Figure:
    """Two curves for each adaptation, with hanging nodes on the left and remeshing on the right."""
    figure = Figure(figsize=(10, 4), layout="constrained")
    for axes, kind in zip(figure.subplots(1, 2, sharey=True), ("-hg", "-ama")):
        keys = []
        for number, table in enumerate(table for table in MARKS if table.startswith("semilinear") and kind in table):
            for (_, method, member), style in ((solid, "o-"), (dashed, "x--")):
                rows = results.get(Experiment(table, method), [])
                plot(axes, rows, [getattr(row, member) for row in rows], style, color=f"C{number}")
            keys.append(Line2D([], [], color=f"C{number}", label=Experiment(table, Method.PAPER).adaptation))
        keys += [Line2D([], [], color="black", linestyle=line, label=curve[0])
                 for curve, line in ((solid, "-"), (dashed, "--"))]
        axes.legend(handles=keys, fontsize="small", ncol=3, loc="upper right")
        axes.set_ylim(1e-16, 1e-2)
    return figure


def draw_parts(axes: Axes, experiment: Experiment, results: Results, output: Path) -> None:
    rows, published = results[experiment], results[Experiment(experiment.table, Method.PUBLISHED)]
    plot(axes, published, [row.error for row in published], "s:", color="0.6", label="error, as published")
    plot(axes, rows, [row.error for row in rows], "o-", color="black", label="error")
    levels = read_table(output / experiment.name / "convergence.csv")
    for column, label in PARTS.items():
        if any(values := [float(level[column]) for level in levels]):
            plot(axes, rows, values, "o--", label=label)
    axes.legend(fontsize="small", ncol=2)


def draw_iteration(axes: Axes, experiment: Experiment, output: Path) -> None:
    """Both sides of the stopping test after each nonlinear step. Every other level is shaded."""
    steps = read_table(output / experiment.name / "iterations.csv")
    for column, style, label in (("algebraic", "o-", "algebraic error"), ("threshold", "-", r"$C_A\,|\eta_S|$")):
        axes.semilogy([float(step[column] or "nan") for step in steps], style, markersize=2.5, linewidth=1,
                      label=label, nonpositive="mask")
    for number, step in enumerate(steps):
        if int(step["level"]) % 2 == 1:
            axes.axvspan(number - 0.5, number + 0.5, color="0.92", linewidth=0, zorder=0)
    axes.set_xlabel("nonlinear step; every other level is shaded")
    axes.legend(fontsize="small")


def convergence(experiment: Experiment, results: Results, output: Path) -> Figure:
    figure = Figure(figsize=(10, 4), layout="constrained")
    left, right = figure.subplots(1, 2)
    draw_parts(left, experiment, results, output)
    draw_iteration(right, experiment, output)
    return figure


def effectivity(experiments: list[Experiment], results: Results) -> Figure:
    """For each benchmark, the paper's effectivities, and ours with its patches and with local problems."""
    figure = Figure(figsize=(10, 3), layout="constrained")
    panels = figure.subplots(1, len(experiments), sharey=True, squeeze=False)[0]
    for axes, experiment in zip(panels, experiments):
        axes.axhspan(0.5, 2, color="0.92", zorder=0)
        for method, label, colour in ((Method.PUBLISHED, "as published", "0.6"), (Method.PAPER, "patch", "C0"),
                                      (Method.LOCAL, "local", "C3")):
            shown = Experiment(experiment.table, method)
            rows = rows_with_effectivity(shown, results.get(shown, []))
            plot(axes, rows, [row.estimate / row.error for row in rows], "o-", color=colour, label=label)
        axes.set_title(experiment.title, fontsize="medium")
        axes.set_ylim(1e-3, 1e2)
    panels[0].set_ylabel("|estimate / error|")
    panels[0].legend(fontsize="small")
    return figure
