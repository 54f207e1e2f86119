"""The VTU files of a run, as VTK reads them."""
import xml.etree.ElementTree as ElementTree
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader


def steps(folder: Path) -> dict[int, Path]:
    return {int(step.attrib["timestep"]): folder / step.attrib["file"]
            for step in ElementTree.parse(folder / "solution.pvd").iter("DataSet")}


def read_last_step(folder: Path) -> Any:
    # Some versions of ParaView read only well-formed XML, which rules out appended data.
    for file in folder.glob("solution/*vtu"):
        ElementTree.parse(file)
    reader = vtkXMLGenericDataObjectReader()
    reader.SetFileName(str(max(steps(folder).items())[1]))
    reader.Update()
    assert reader.GetOutput().GetNumberOfCells() > 0
    return reader.GetOutput()


def point_field(grid: Any, name: str) -> Any:
    return vtk_to_numpy(grid.GetPointData().GetArray(name))


def cell_field(grid: Any, name: str) -> Any:
    return vtk_to_numpy(grid.GetCellData().GetArray(name))


def between_nodes(grid: Any, name: str) -> tuple[Any, Any]:
    """One point of each cell, and the field there, both as VTK interpolates them."""
    values, points, found = point_field(grid, name), [], []
    for index in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(index)
        point, weights = [0.0] * 3, [0.0] * cell.GetNumberOfPoints()
        cell.EvaluateLocation(reference(0), [0.21, 0.37, 0.3 if cell.GetCellDimension() == 3 else 0], point, weights)
        points.append(point)
        found.append(np.dot(weights, values[[cell.GetPointId(n) for n in range(len(weights))]]))
    return np.array(points).T, np.array(found)
