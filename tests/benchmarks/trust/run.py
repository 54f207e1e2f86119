#!/usr/bin/env python3
"""Solve problems with known values, and compare every error bar with the true error.

A problem is a file for hpgoal in which each goal with a tolerance has a `Reference value` and a line

    # trust GOAL +- UNCERTAINTY tolerances LOOSEST ... TIGHTEST

The tolerances are relative for a goal that sets `Relative tolerance`.
`tuning` holds the problems that the method was tuned on, `held_out` those written afterwards.

Each run prints one line. `error` and `bar` are those of the reported value, for the goal on which their ratio is
largest. `worst` is the largest ratio over all levels and goals, and over both J_h(u_h) and the best value. The script
fails if a run exits 0 with an error outside its bar, or ends in any other way than with 0, with 3 or at the limit on
CPU time.
"""
import argparse
import math
import re
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent))
from runs import Level, Run, argument_parser, solve  # noqa: E402

TOLERANCES = ("loosest", "middle", "tightest")


@dataclass(frozen=True)
class Goal:
    name: str
    reference: float
    uncertainty: float
    tolerances: list[float]
    relative: bool

    def ratio(self, value: float, bar: float | None) -> float:
        """Error over error bar, with the reference's uncertainty in the run's favour; 0 without a bar."""
        excess = abs(value - self.reference) - self.uncertainty
        if bar is None or excess <= 0:
            return 0
        return excess / bar if bar > 0 and math.isfinite(excess) else math.inf

    def best_ratio(self, level: Level) -> float:
        return self.ratio(level.best_value, level.best_error_bar)


@dataclass(frozen=True)
class Problem:
    path: Path
    goals: list[Goal]
    three_dimensional: bool
    convective: bool


def read_problem(path: Path) -> Problem:
    text = path.read_text()
    goals = []
    for name, section in re.findall(r"^subsection Goal (\S+)$(.*?)^end", text, re.M | re.S):
        trust = re.search(rf"^# trust {re.escape(name)} \+- (\S+) tolerances (\S.*)$", text, re.M)
        reference = re.search(r"set Reference value *= *(\S+)", section)
        if "olerance" not in section:
            continue
        if not trust or not reference:
            raise SystemExit(f'{path}: goal {name} needs a Reference value and a "# trust" line with tolerances.')
        tolerances = [float(word) for word in trust[2].split()]
        goals.append(Goal(name, float(reference[1]), float(trust[1]), tolerances, "set Relative tolerance" in section))
    if not goals:
        raise SystemExit(f"{path} has no goal.")
    geometry = re.search(r"set File *= *(\S+\.geo)", text)
    solid = (re.search(r"\b(Volume|Sphere|Box|Cylinder|Extrude)\b", (path.parent / geometry[1]).read_text()) if geometry
             else re.search(r"set Box *=[^:,]*,[^:,]*,", text))
    return Problem(path, goals, bool(solid), "set Velocity" in text)


def claim_holds(goal: Goal, tolerance: float, levels: list[Level]) -> bool:
    """Whether the last level has an error bar that meets the tolerance and covers the error."""
    if not levels or levels[-1].best_error_bar is None:
        return False
    scale = abs(levels[-1].best_value) if goal.relative else 1
    return levels[-1].best_error_bar <= tolerance * scale and goal.best_ratio(levels[-1]) <= 1


def verdict(problem: Problem, step: int, run: Run) -> str:
    if run.process.code == 0:
        holds = all(claim_holds(goal, goal.tolerances[step], run.goals.get(goal.name, [])) for goal in problem.goals)
        return "met" if holds else "FALSE CLAIM"
    if run.process.code == 3:
        return "gave up"
    return "out of time" if run.process.out_of_time else "BROKEN"


def worst_ratio(problem: Problem, run: Run) -> float:
    return max((max(goal.ratio(level.value, level.error_bar), goal.best_ratio(level))
                for goal in problem.goals for level in run.goals.get(goal.name, [])), default=0)


def margins(problem: Problem, run: Run) -> list[tuple[float, float]]:
    """Bar over error on the last level, for the best value and for J_h(u_h), where the reference can tell."""
    pairs = []
    for goal in problem.goals:
        last = run.goals[goal.name][-1]
        best, plain = (abs(value - goal.reference) for value in (last.best_value, last.value))
        if last.best_error_bar and last.error_bar and min(best, plain) > goal.uncertainty:
            pairs.append((last.best_error_bar / best, last.error_bar / plain))
    return pairs


def describe(problem: Problem, step: int, run: Run) -> str:
    solved = [goal for goal in problem.goals if goal.name in run.goals]
    goal = max(solved, key=lambda each: each.best_ratio(run.goals[each.name][-1]), default=problem.goals[0])
    levels = run.goals.get(goal.name, [])
    line = f"{problem.path.stem:24}{goal.tolerances[step]:8.1e}{run.process.code:5}"
    line += f"{levels[-1].dofs if levels else 0:8}{len(levels):7}{run.process.cpu_seconds:7.1f}"
    if levels:
        bar = "none" if levels[-1].best_error_bar is None else f"{levels[-1].best_error_bar:.1e}"
        line += f"{abs(levels[-1].best_value - goal.reference):9.1e}{bar:>9}{worst_ratio(problem, run):9.2g}"
    outcome = verdict(problem, step, run)
    if outcome != "met":
        line += f"  {outcome}"
    if outcome in ("gave up", "BROKEN"):
        line += f": {run.process.message[:100]}"
    return line


def steps_of(problem: Problem, only: str | None) -> list[int]:
    count = len(problem.goals[0].tolerances)
    return [TOLERANCES.index(only) * (count - 1) // 2] if only else list(range(count))


def solve_case(options: argparse.Namespace, case: tuple[Problem, int]) -> Run:
    problem, step = case
    settings = [f"Goal {goal.name}/{'Relative tolerance' if goal.relative else 'Tolerance'}={goal.tolerances[step]}"
                for goal in problem.goals]
    output = options.output / f"{problem.path.stem}-{step}" if options.output else None
    return solve(options.bin / "hpgoal", problem.path, settings + options.set, options.ranks, options.cpu_limit, output,
                 pinned=options.jobs == 1)


def main() -> int:
    parser = argument_parser(__doc__)
    parser.add_argument("names", nargs="*", metavar="PROBLEM", help="file names without .prm (default: all)")
    parser.add_argument("--folder", type=Path, default="tuning", help="tuning (default), held_out, or a path")
    parser.add_argument("--only", choices=TOLERANCES, help="one of each problem's tolerances")
    parser.add_argument("--jobs", type=int, default=1, help="how many runs to make at once")
    parser.add_argument("--2d", dest="planar", action="store_true", help="leave out the 3D problems")
    parser.add_argument("--no-convection", action="store_true", help="leave out the problems with a velocity")
    parser.add_argument("--set", action="append", default=[], metavar="SECTION/KEY=VALUE", help="passed to hpgoal")
    parser.add_argument("--ranks", type=int, default=1)
    parser.add_argument("--output", type=Path, metavar="DIR", help="keep each run's files in a folder under this one")
    parser.set_defaults(cpu_limit=120)
    options = parser.parse_args()

    folder = HERE / options.folder if (HERE / options.folder).is_dir() else options.folder
    paths = [folder / f"{name}.prm" for name in options.names] or sorted(folder.glob("*.prm"))
    if missing := [path.name for path in paths if not path.exists()]:
        parser.error(f"{folder} has no {', '.join(missing)}")
    problems = [problem for problem in map(read_problem, paths)
                if not (options.planar and problem.three_dimensional or options.no_convection and problem.convective)]
    if not problems:
        parser.error(f"no problem in {folder} is selected")

    print(f"{'problem':23}{'tolerance':>9}{'exit':>5}{'DoFs':>8}{'levels':>7}{'CPU s':>7}{'error':>9}{'bar':>9}"
          f"{'worst':>9}")
    cases = [(problem, step) for problem in problems for step in steps_of(problem, options.only)]
    verdicts, ratios, widths, seconds = [], [], [], 0.
    with ProcessPoolExecutor(options.jobs) as pool:
        for (problem, step), run in zip(cases, pool.map(partial(solve_case, options), cases)):
            print(describe(problem, step, run), flush=True)
            verdicts.append(verdict(problem, step, run))
            ratios.append(worst_ratio(problem, run))
            widths += margins(problem, run) if verdicts[-1] == "met" else []
            seconds += run.process.cpu_seconds

    count = verdicts.count
    finished = count("met") + count("FALSE CLAIM")
    print(f"{len(verdicts)} runs in {seconds:.0f} CPU s: {finished} exit 0 ({finished / len(verdicts):.0%}), "
          f"{count('FALSE CLAIM')} of them outside their bar; {count('gave up')} gave up, "
          f"{count('out of time')} out of time, {count('BROKEN')} broken.")
    print(f"Runs with the error outside the bar on any level: {sum(ratio > 1 for ratio in ratios)}; "
          f"worst error/bar {max(ratios):.2g}.")
    if widths:
        best, plain = (statistics.median(column) for column in zip(*widths))
        print(f"Median bar/error on the last level: {best:.1f} for the reported value, {plain:.1f} for J_h(u_h).")
    return 1 if count("FALSE CLAIM") or count("BROKEN") else 0


if __name__ == "__main__":
    sys.exit(main())
