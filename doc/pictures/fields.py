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
from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid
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
    """Small flat triangles on the faces of the cells. Lengths are in millimetres, and only 2D models have regions."""
    points: Array
    corners: Array
    regions: Array
    fields: dict[str, Array]


def outer_faces(grid: Any) -> Any:
    """Cells share no points, so the faces between two of them are told by the places of their corners."""
    points = vtk_to_numpy(grid.GetPoints().GetData())
    # The shift keeps round coordinates away from where they would be rounded either way.
    places = np.round(1e5 * points / np.ptp(points) + 0.1234).astype(int).tolist()
    unpaired: dict[frozenset[tuple[int, ...]], tuple[int, list[int]]] = {}
    for index in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(index)
        for face in map(cell.GetFace, range(cell.GetNumberOfFaces())):
            nodes = [face.GetPointId(k) for k in range(face.GetNumberOfPoints())]
            corners = frozenset(tuple(places[node]) for node in nodes[:face.GetNumberOfEdges()])
            if not unpaired.pop(corners, None):
                unpaired[corners] = face.GetCellType(), nodes
    faces = vtkUnstructuredGrid()
    faces.SetPoints(grid.GetPoints())
    faces.GetPointData().ShallowCopy(grid.GetPointData())
    for kind, nodes in unpaired.values():
        faces.InsertNextCell(kind, len(nodes), nodes)
    return faces


def read(folder: Path) -> Surface:
    """The model must be in metres."""
    *_, last = ElementTree.parse(folder / "solution.pvd").iter("DataSet")
    reader, faces, triangles = vtkXMLGenericDataObjectReader(), vtkDataSetSurfaceFilter(), vtkTriangleFilter()
    reader.SetFileName(str(folder / last.attrib["file"]))
    reader.Update()
    grid = reader.GetOutput()
    is_solid = grid.GetCell(0).GetCellDimension() == 3
    faces.SetInputData(outer_faces(grid) if is_solid else grid)
    faces.SetNonlinearSubdivisionLevel(3 if is_solid else 2)
    triangles.SetInputConnection(faces.GetOutputPort())
    triangles.Update()
    surface = triangles.GetOutput()
    data = surface.GetPointData()
    return Surface(1000 * vtk_to_numpy(surface.GetPoints().GetData()),
                   vtk_to_numpy(surface.GetPolys().GetConnectivityArray()).reshape(-1, 3),
                   np.array([]) if is_solid else vtk_to_numpy(surface.GetCellData().GetArray("region")),
                   {data.GetArrayName(k): vtk_to_numpy(data.GetArray(k)) for k in range(data.GetNumberOfArrays())})


class Raster:
    """The triangle that each pixel shows to a viewer who looks down the z axis, and the place within it."""

    def __init__(self, points: Array, corners: Array, window: Window | None = None) -> None:
        (left, bottom), (right, top) = points[:, :2].min(axis=0), points[:, :2].max(axis=0)
        margin = 0.01 * max(right - left, top - bottom)
        self.window = window or (left - margin, right + margin, bottom - margin, top + margin)
        left, right, bottom, top = self.window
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
            # Half a pixel of slack closes the cracks between curved cells that are subdivided differently.
            seen = ((weights / np.hypot(by_row, by_column)).min(axis=2) > -0.5) & (depth > self.depth[box])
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
    points, corners, regions = surface.points, surface.corners, surface.regions
    if mirrored:
        points, corners = np.vstack([points, points * (-1, 1, 1)]), np.vstack([corners, corners + len(points)])
        values, lines, regions = np.tile(values, 2), np.tile(lines, 2), np.tile(regions, 2)
    raster = Raster(points, corners, window)
    placed = {"extent": raster.window, "origin": "lower"}
    axes.imshow(scale.to_rgba(raster.of_points(values)), **placed)
    axes.contour(raster.of_points(lines), np.linspace(lines.min(), lines.max(), n_lines + 2)[1:-1], colors="0.25",
                 linewidths=0.4, linestyles="solid", **placed)
    for region in np.unique(regions):
        axes.contour(raster.of_triangles(regions) == region, [0.5], colors="black", linewidths=0.8, **placed)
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
    normals = np.cross(second - first, third - first)[raster.triangles]
    normals /= np.linalg.norm(normals, axis=2, keepdims=True).clip(1e-30)
    image = scale.to_rgba(raster.of_points(values))
    image[..., :3] *= 0.75 + 0.25 * np.abs(normals @ LIGHT)[..., None]
    # An edge is where the surface folds, or the depth jumps, from one pixel to the next.
    depth = np.where(raster.triangles < 0, points[:, 2].min() - np.ptp(points), raster.depth)
    for axis in (0, 1):
        folds = np.abs((normals * np.roll(normals, 1, axis)).sum(axis=2)) < 0.7
        jumps = np.abs(depth - np.roll(depth, 1, axis)) > 0.02 * np.ptp(points)
        image[folds | jumps] = (0.1, 0.1, 0.1, 1)
    axes.imshow(image, extent=raster.window, origin="lower")
    axes.set_axis_off()
