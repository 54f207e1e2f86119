"""Draws the last level of a run on Matplotlib's axes: a 2D model as it lies, and a 3D part as seen from outside."""
import xml.etree.ElementTree as ElementTree
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps, colors
from matplotlib.cm import ScalarMappable
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkTriangleFilter
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

Array = NDArray[Any]
# Left, right, bottom and top.
Window = tuple[float, float, float, float]

N_PIXELS = 900
N_BANDS = 20
# In the viewer's frame: from the upper left, and from the front.
LIGHT = np.array([-0.3, 0.5, 0.8])


@dataclass
class Surface:
    """Small flat triangles on the faces of the cells. Lengths are in millimetres."""
    points: Array
    corners: Array
    regions: Array
    fields: dict[str, Array]


def read(folder: Path, millimetres_per_unit: float = 1000) -> Surface:
    *_, last = ElementTree.parse(folder / "solution.pvd").iter("DataSet")
    reader, faces, triangles = vtkXMLGenericDataObjectReader(), vtkDataSetSurfaceFilter(), vtkTriangleFilter()
    reader.SetFileName(str(folder / last.attrib["file"]))
    faces.SetInputConnection(reader.GetOutputPort())
    faces.SetNonlinearSubdivisionLevel(2)
    triangles.SetInputConnection(faces.GetOutputPort())
    triangles.Update()
    surface = triangles.GetOutput()
    data = surface.GetPointData()
    return Surface(millimetres_per_unit * vtk_to_numpy(surface.GetPoints().GetData()),
                   vtk_to_numpy(surface.GetPolys().GetConnectivityArray()).reshape(-1, 3),
                   vtk_to_numpy(surface.GetCellData().GetArray("region")),
                   {data.GetArrayName(k): vtk_to_numpy(data.GetArray(k)) for k in range(data.GetNumberOfArrays())})


class Raster:
    """The triangle that each pixel shows to a viewer who looks down the z axis, and the place within it."""

    def __init__(self, points: Array, corners: Array, window: Window | None = None) -> None:
        (left, bottom), (right, top) = points[:, :2].min(axis=0), points[:, :2].max(axis=0)
        margin = 0.01 * max(right - left, top - bottom)
        self.window = left, right, bottom, top = window or (left - margin, right + margin, bottom - margin, top + margin)
        pixel = max(right - left, top - bottom) / N_PIXELS
        shape = np.array([round((top - bottom) / pixel), round((right - left) / pixel)])
        self.corners = corners
        self.triangles = np.full(shape, -1)
        self.weights = np.zeros((*shape, 3))
        self.depth = np.full(shape, -np.inf)

        places = ((points[:, 1::-1] - (bottom, left)) / pixel - 0.5)[corners]
        firsts = np.maximum(np.ceil(places.min(axis=1)), 0).astype(int)
        ends = np.minimum(np.floor(places.max(axis=1)) + 1, shape).astype(int)
        matrices = np.concatenate([places, np.ones((len(places), 3, 1))], axis=2)
        for k in np.flatnonzero((firsts < ends).all(axis=1) & (np.abs(np.linalg.det(matrices)) > 1e-9)):
            box = tuple(map(slice, firsts[k], ends[k]))
            rows, columns = np.ogrid[box]
            by_row, by_column, constant = np.linalg.inv(matrices[k])
            weights = rows[..., None] * by_row + columns[..., None] * by_column + constant
            depth = weights @ points[corners[k], 2]
            # The slack closes the cracks between curved cells that are subdivided differently.
            seen = (weights.min(axis=2) > -0.02) & (depth > self.depth[box])
            self.triangles[box][seen], self.weights[box][seen], self.depth[box][seen] = k, weights[seen], depth[seen]

    def of_points(self, values: Array) -> Array:
        return np.ma.masked_where(self.triangles < 0, (values[self.corners[self.triangles]] * self.weights).sum(axis=2))

    def of_triangles(self, values: Array) -> Array:
        return np.where(self.triangles < 0, -1, values[self.triangles])


def bands(name: str, lowest: float, highest: float) -> ScalarMappable:
    return ScalarMappable(colors.Normalize(lowest, highest), colormaps[name].resampled(N_BANDS))


def draw_section(axes: Any, surface: Surface, values: Array, scale: ScalarMappable, lines: Array,
                 window: Window | None = None, mirrored: bool = False, n_lines: int = 14) -> None:
    """Colours by `values`, with the contours of `lines` and the outlines of the regions."""
    for side in (1, -1) if mirrored else (1,):
        raster = Raster(surface.points * (side, 1, 0), surface.corners, window)
        placed = {"extent": raster.window, "origin": "lower"}
        axes.imshow(scale.to_rgba(raster.of_points(values)), **placed)
        axes.contour(raster.of_points(lines), np.linspace(lines.min(), lines.max(), n_lines + 2)[1:-1], colors="white",
                     linewidths=0.6, linestyles="solid", **placed)
        regions = raster.of_triangles(surface.regions)
        for region in np.unique(surface.regions):
            axes.contour(regions == region, [0.5], colors="0.6", linewidths=0.6, **placed)
    axes.set_axis_off()


def draw_part(axes: Any, surface: Surface, values: Array, scale: ScalarMappable, azimuth: float,
              elevation: float) -> None:
    """The angles are in degrees, and give the viewer's direction from the x axis and above the plane z = 0."""
    around, up = np.radians([azimuth, elevation])
    toward = np.array([np.cos(around) * np.cos(up), np.sin(around) * np.cos(up), np.sin(up)])
    right = np.array([-np.sin(around), np.cos(around), 0])
    points = surface.points @ np.array([right, np.cross(toward, right), toward]).T
    raster = Raster(points, surface.corners)

    first, second, third = points[surface.corners].transpose(1, 0, 2)
    normals = np.cross(second - first, third - first)
    facing = np.abs(normals @ LIGHT) / np.maximum(np.linalg.norm(normals, axis=1), 1e-30)
    image = scale.to_rgba(raster.of_points(values))
    image[..., :3] *= (0.6 + 0.4 * facing[raster.triangles])[..., None]
    # An edge is where the depth bends by much more than a smooth face lets it.
    depth = np.where(raster.triangles < 0, points[:, 2].min(), raster.depth)
    bend = sum(np.abs(np.roll(depth, 1, axis) - 2 * depth + np.roll(depth, -1, axis)) for axis in (0, 1))
    image[bend > 0.5 * (raster.window[1] - raster.window[0]) / depth.shape[1]] = (0.15, 0.15, 0.15, 1)
    axes.imshow(image, extent=raster.window, origin="lower")
    axes.set_axis_off()
