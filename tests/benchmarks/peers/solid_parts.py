"""Two parts as they come from CAD, solved by hpgoal with no method chosen, and by Gmsh and GetDP.

GetDP gets curved tetrahedra of degree 2, with the largest sizes that were found, with the answer known, to fold no cell
and to be accurate. The times are those of whole runs, from the drawing to the number, with start-up.
"""
import re
import shutil
import statistics
import tempfile
from dataclasses import dataclass
from pathlib import Path

from runs import execute, solve

FOLDER = Path(__file__).resolve().parent / "parts"
TOLERANCE = 1e-3
MOST_MEGABYTES = 1000
HEADER = ("Part", "Program", "DoFs", "Relative error", "Whole run", "Whole run / GetDP", "Peak MB")
# Conjugate gradients with an incomplete Cholesky factor, and room for the rows of the matrix.
PETSC = ("-ksp_type", "cg", "-pc_type", "icc", "-ksp_rtol", "1e-5", "-petsc_prealloc", "200")


@dataclass(frozen=True)
class Part:
    reference: float
    most_ratio: float
    sizes: str
    constants: dict[str, float]


# The references are extrapolated from GetDP's values on meshes of up to 560,000 nodes.
PARTS = {"heat_sink": Part(34.4444, 1, "Mesh.MeshSizeMax = 0.008; Mesh.MeshSizeFromCurvature = 9;\n"
                           "Mesh.MeshSizeExtendFromBoundary = 0; MeshSize{PointsOf{Surface{heated()};}} = 0.0015;",
                           {"conductivity": 200, "film": 40, "load": 30, "heatedArea": 0.016 ** 2}),
         "busbar": Part(58436.15, 3, "Mesh.MeshSizeFromCurvature = 8;", {"conductivity": 58000})}


@dataclass(frozen=True)
class Solved:
    dofs: int
    value: float
    cpu_seconds: float
    megabytes: float


def by_getdp(name: str) -> Solved:
    constants = [word for key, value in PARTS[name].constants.items() for word in ("-setnumber", key, str(value))]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(FOLDER, Path(scratch) / "parts"))
        (folder / "peer.geo").write_text(f'Include "{name}.geo";\n{PARTS[name].sizes}\n')
        mesher = execute(["gmsh", "peer.geo", "-3", "-order", "2", "-format", "msh22"], folder=folder)
        if mesher.code != 0 or "jac. < 0" in mesher.stdout + mesher.stderr:
            raise SystemExit(f"Gmsh has no valid mesh of {name}:\n{mesher.stdout[-1000:]}{mesher.stderr}")
        solver = execute(["getdp", "conduction.pro", "-msh", "peer.msh", "-solve", "Steady", *constants, *PETSC],
                         folder=folder)
        dofs = re.search(r"(\d+) Dofs", solver.stdout)
        if solver.code != 0 or not dofs:
            raise SystemExit(f"GetDP failed on {name}:\n{solver.stdout[-1000:]}{solver.stderr}")
        return Solved(int(dofs[1]), float((folder / "goal.txt").read_text().split()[1]),
                      mesher.cpu_seconds + solver.cpu_seconds, max(mesher.peak_megabytes, solver.peak_megabytes))


def by_hpgoal(program: Path, name: str) -> Solved:
    run = solve(program, FOLDER / f"{name}.prm")
    if run.process.code != 0:
        raise SystemExit(f"hpgoal failed on {name}: {run.process.message}")
    last = run.goals["J"][-1]
    return Solved(last.dofs, last.best_value, run.process.cpu_seconds, run.process.peak_megabytes)


def part_rows(program: Path, name: str, repeats: int) -> tuple[list[list[str]], bool]:
    """The rows of both programs, and whether hpgoal meets its targets."""
    rounds = [{"hpgoal": by_hpgoal(program, name), "Gmsh and GetDP": by_getdp(name)} for _ in range(repeats)]
    seconds = {solver: statistics.median(each[solver].cpu_seconds for each in rounds) for solver in rounds[0]}
    rows = []
    for solver, solved in rounds[0].items():
        error, ratio = solved.value / PARTS[name].reference - 1, seconds[solver] / seconds["Gmsh and GetDP"]
        marks = [" (!)" if is_missed else "" for is_missed in
                 (abs(error) > TOLERANCE, ratio > PARTS[name].most_ratio, solved.megabytes > MOST_MEGABYTES)]
        rows.append([name, solver, f"{solved.dofs:,}", f"{error:.1e}{marks[0]}", f"{seconds[solver]:.2f}",
                     f"{ratio:.2f}{marks[1]}", f"{solved.megabytes:.0f}{marks[2]}"])
    return rows, not any(cell.endswith("(!)") for row in rows for cell in row)
