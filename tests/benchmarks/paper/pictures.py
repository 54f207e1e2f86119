"""The paper's pictures of meshes and solutions, from the VTU files of a run. All of its cells have straight edges."""
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

HIGHEST_DEGREE = 12
ZOOM = 5000


class Level:
    """The mesh of triangles and the fields of one level of a run."""

    def __init__(self, run: Path, number: int) -> None:
        files = [entry.attrib["file"] for entry in ElementTree.parse(run / "solution.pvd").iter("DataSet")]
        reader = vtkXMLGenericDataObjectReader()
        reader.SetFileName(str(run / files[number]))
        reader.Update()
        self.grid = reader.GetOutput()
        self.points = vtk_to_numpy(self.grid.GetPoints().GetData())[:, :2]

    def cells(self, axes: Axes, field: str, **style: object) -> PolyCollection:
        # A Lagrange cell lists its corners first.
        starts = vtk_to_numpy(self.grid.GetCells().GetOffsetsArray())[:-1]
        corners = vtk_to_numpy(self.grid.GetCells().GetConnectivityArray())[starts[:, None] + np.arange(3)]
        cells = PolyCollection(self.points[corners], array=vtk_to_numpy(self.grid.GetCellData().GetArray(field)),
                               edgecolors="0.15", linewidths=0.15, **style)
        axes.add_collection(cells)
        axes.autoscale(tight=True)
        return cells

    def degrees(self, axes: Axes, title: str) -> None:
        cells = self.cells(axes, "degree", cmap=colormaps["Spectral_r"].resampled(HIGHEST_DEGREE))
        cells.set_clim(0.5, HIGHEST_DEGREE + 0.5)
        finish(axes, title, cells)

    def regions(self, axes: Axes, title: str) -> None:
        self.cells(axes, "region", cmap="Pastel1").set_clim(0.5, 9.5)
        finish(axes, title)

    def field(self, axes: Axes, name: str, title: str, as_lines: bool = False) -> None:
        pieces = vtkDataSetTriangleFilter()
        pieces.SetInputData(self.grid)
        pieces.Update()
        triangles = vtk_to_numpy(pieces.GetOutput().GetCells().GetConnectivityArray()).reshape(-1, 3)
        mesh, values = Triangulation(*self.points.T, triangles), vtk_to_numpy(self.grid.GetPointData().GetArray(name))
        if as_lines:
            axes.tricontour(mesh, values, 20, colors="0.15", linewidths=0.6)
        finish(axes, title, None if as_lines else axes.tripcolor(mesh, values, shading="gouraud"))
        axes.autoscale(tight=True)


def finish(axes: Axes, title: str, colours: object = None) -> None:
    axes.set_title(title, fontsize="medium")
    axes.set_aspect("equal")
    axes.tick_params(labelsize="x-small")
    if colours is not None:
        axes.figure.colorbar(colours, ax=axes, shrink=0.8).ax.tick_params(labelsize="x-small")


def lshape(run: Path) -> Figure:
    figure, last = Figure(figsize=(9, 7.4), layout="constrained"), Level(run, -1)
    (solution, adjoint), (mesh, zoom) = figure.subplots(2, 2)
    last.field(solution, "u", "solution")
    last.field(adjoint, "adjoint_J", "adjoint solution")
    last.degrees(mesh, "last mesh, by degree")
    last.degrees(zoom, f"the corner, {ZOOM:,} times larger")
    zoom.set(xlim=(-1 / ZOOM, 1 / ZOOM), ylim=(-1 / ZOOM, 1 / ZOOM))
    zoom.locator_params(nbins=3)
    return figure


def carreau(run: Path) -> Figure:
    figure, last = Figure(figsize=(11, 2.8), layout="constrained"), Level(run, -1)
    mesh, solution = figure.subplots(1, 2)
    last.degrees(mesh, "last mesh, by degree")
    last.field(solution, "u", "solution")
    return figure


def alternator(run: Path) -> Figure:
    figure, last = Figure(figsize=(9, 7.6), layout="constrained"), Level(run, -1)
    (first_mesh, lines), (mesh, solution) = figure.subplots(2, 2)
    Level(run, 0).regions(first_mesh, "first mesh: stator, rotor and air")
    last.field(lines, "u", "field lines", as_lines=True)
    last.degrees(mesh, "last mesh, by degree")
    last.field(solution, "u", "magnetic potential")
    return figure


PICTURES = {"lshape": lshape, "carreau": carreau, "alternator": alternator}
