"""Draws the surface of a 3D part, coloured by u, from the last level of a run on one rank. It takes two minutes:

    /usr/bin/python3 doc/part_picture.py output/busbar doc/busbar.png
"""
import sys
from pathlib import Path

import numpy as np
from matplotlib import colormaps, colors
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Poly3DCollection
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkTriangleFilter
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

Array = NDArray[np.float64]
N_BANDS = 16
LIGHT = np.array([0.5, -0.4, 0.75])


def surface_of(file: Path) -> tuple[Array, Array]:
    """The corners of small flat triangles on the faces of the cells, and u in the middle of each."""
    reader, faces, triangles = vtkXMLGenericDataObjectReader(), vtkDataSetSurfaceFilter(), vtkTriangleFilter()
    reader.SetFileName(str(file))
    faces.SetInputConnection(reader.GetOutputPort())
    faces.SetNonlinearSubdivisionLevel(3)
    triangles.SetInputConnection(faces.GetOutputPort())
    triangles.Update()
    surface = triangles.GetOutput()
    corners = vtk_to_numpy(surface.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    return (vtk_to_numpy(surface.GetPoints().GetData())[corners],
            vtk_to_numpy(surface.GetPointData().GetArray("u"))[corners].mean(axis=1))


def main(folder: str, png: str) -> None:
    triangles, u = surface_of(max(Path(folder).glob("solution/*.vtu")))
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    brightness = 0.55 + 0.45 * np.abs(normals @ LIGHT) / np.linalg.norm(normals, axis=1) / np.linalg.norm(LIGHT)
    bands, scale = colormaps["viridis"].resampled(N_BANDS), colors.Normalize(u.min(), u.max())
    shades = bands(scale(u))[:, :3] * brightness[:, None]

    figure = Figure(figsize=(7, 4.5), layout="constrained")
    axes = figure.add_subplot(projection="3d", proj_type="ortho", elev=28, azim=-42)
    axes.add_collection3d(Poly3DCollection(triangles, facecolors=shades, edgecolors=shades, linewidths=0.3))
    lower, upper = triangles.min(axis=(0, 1)), triangles.max(axis=(0, 1))
    axes.set(xlim=(lower[0], upper[0]), ylim=(lower[1], upper[1]), zlim=(lower[2], upper[2]))
    axes.set_box_aspect(upper - lower, zoom=1.05)
    axes.set_axis_off()
    figure.colorbar(axes.scatter([], [], [], c=[], cmap=bands, norm=scale), shrink=0.6, label="u")
    figure.savefig(png, dpi=110)


if __name__ == "__main__":
    main(*sys.argv[1:])
