"""Draws |B| with the field lines and the outlines of the regions, from runs on one rank, side by side:

    /usr/bin/python3 doc/magnetics_picture.py output/actuator output/motor doc/magnetics.png
"""
import sys
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkTriangleFilter
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

HIGHEST_FLUX_DENSITY = 2
N_FIELD_LINES = 14


def triangles_of(folder: str) -> Any:
    reader, faces, triangles = vtkXMLGenericDataObjectReader(), vtkDataSetSurfaceFilter(), vtkTriangleFilter()
    reader.SetFileName(str(max(Path(folder).glob("solution/*.vtu"))))
    faces.SetInputConnection(reader.GetOutputPort())
    faces.SetNonlinearSubdivisionLevel(1)
    triangles.SetInputConnection(faces.GetOutputPort())
    triangles.Update()
    return triangles.GetOutput()


def region_image(x: Any, y: Any, corners: Any, regions: Any) -> Any:
    """The region of each pixel of the bounding box, or 255 outside."""
    figure = Figure(figsize=(10, 10))
    canvas, axes = FigureCanvasAgg(figure), figure.add_axes((0, 0, 1, 1))
    axes.tripcolor(x, y, corners, facecolors=regions, cmap="gray", vmin=0, vmax=255, antialiased=False,
                   edgecolors="face", linewidth=0.5)
    axes.set(xlim=(x.min(), x.max()), ylim=(y.min(), y.max()))
    axes.set_axis_off()
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[::-1, :, 0]


def draw(folder: str, axes: Any) -> Any:
    surface = triangles_of(folder)
    corners = vtk_to_numpy(surface.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    x, y = 1000 * vtk_to_numpy(surface.GetPoints().GetData()).T[:2]
    density, flux = (vtk_to_numpy(surface.GetPointData().GetArray(name)) for name in ("B", "flux_function"))
    colours = axes.tripcolor(x, y, corners, np.linalg.norm(density, axis=1), shading="gouraud", vmin=0,
                             vmax=HIGHEST_FLUX_DENSITY)
    axes.tricontour(x, y, corners, flux, np.linspace(flux.min(), flux.max(), N_FIELD_LINES + 2)[1:-1], colors="white",
                    linewidths=0.6, linestyles="solid")
    regions = region_image(x, y, corners, vtk_to_numpy(surface.GetCellData().GetArray("region")))
    for region in np.unique(regions):
        axes.contour(regions == region, [0.5], extent=(x.min(), x.max(), y.min(), y.max()), colors="0.7",
                     linewidths=0.5)
    axes.set(aspect="equal", title=Path(folder).name, xlabel="mm")
    return colours


def main(*arguments: str) -> None:
    *folders, png = arguments
    figure = Figure(figsize=(9, 5), layout="constrained")
    panels = figure.subplots(1, len(folders), squeeze=False, width_ratios=range(1, len(folders) + 1))[0]
    colours = [draw(folder, axes) for folder, axes in zip(folders, panels)]
    figure.colorbar(colours[-1], shrink=0.8, extend="max", label="|B| in T")
    figure.savefig(png, dpi=100)


if __name__ == "__main__":
    main(*sys.argv[1:])
