"""Run by pvpython: opens files as ParaView does, and saves what it finds as JSON in the file named first."""
import json
import sys

import numpy as np
from paraview import servermanager, simple
from vtkmodules.util.numpy_support import vtk_to_numpy

QUADRATIC_PYRAMID = 27
POLYLINE = 4
MEASURES = ("Volume", "Area", "Length")
READERS = {"Xdmf3": lambda path: simple.Xdmf3ReaderS(FileName=[path]),
           "Xdmf2": lambda path: simple.XDMFReader(FileNames=[path])}


def fetch(source, time):
    source.UpdatePipeline(time)
    data = servermanager.Fetch(source)
    while data.IsA("vtkMultiBlockDataSet"):
        data = data.GetBlock(0)
    return data


def misplacement(cell):
    """How far a straight-sided cell's nodes are from where VTK's own reference cell has them."""
    if cell.GetCellType() == POLYLINE:  # it has no reference cell
        return 0
    if cell.GetCellType() == QUADRATIC_PYRAMID:  # its reference cell is a cube, so each edge is judged by itself
        return max(misplacement(cell.GetEdge(i)) for i in range(cell.GetNumberOfEdges()))
    count = cell.GetNumberOfPoints()
    reference = np.c_[np.reshape(cell.GetParametricCoords(), (count, 3)), np.ones(count)]
    points = vtk_to_numpy(cell.GetPoints().GetData())[:count]
    return np.abs(reference @ np.linalg.lstsq(reference, points, rcond=None)[0] - points).max()


def is_reflected(cell):
    """Whether a straight-sided solid cell is a mirror image of VTK's reference cell."""
    if cell.GetCellType() == POLYLINE:
        return False
    count = cell.GetNumberOfPoints()
    reference = np.c_[np.reshape(cell.GetParametricCoords(), (count, 3)), np.ones(count)]
    points = vtk_to_numpy(cell.GetPoints().GetData())[:count]
    return bool(np.linalg.det(np.linalg.lstsq(reference, points, rcond=None)[0][:3]) < 0)


def inspect_series(reader):
    times = np.atleast_1d(np.array(reader.TimestepValues)).tolist() or [0]
    grid = fetch(reader, times[-1])
    # ParaView 5.11 integrates 27-node hexahedra only after cutting them up.
    cells = simple.Tetrahedralize(Input=reader) if grid.GetCellType(0) == 29 else reader
    sizes = fetch(simple.IntegrateVariables(Input=cells), times[-1]).GetCellData()
    found = {"times": times, "size": next(filter(None, map(sizes.GetArray, MEASURES))).GetValue(0),
             "kinds": sorted({grid.GetCellType(i) for i in range(grid.GetNumberOfCells())}),
             "reflected": sum(is_reflected(grid.GetCell(i)) for i in range(grid.GetNumberOfCells())),
             "misplacement": max(misplacement(grid.GetCell(i)) for i in range(grid.GetNumberOfCells())), "ranges": {}}
    for data in (grid.GetPointData(), grid.GetCellData()):
        for array in map(data.GetArray, range(data.GetNumberOfArrays())):
            found["ranges"][array.GetName()] = [array.GetRange(i) for i in range(array.GetNumberOfComponents())]
    return found


def inspect(path):
    if path.endswith(".vtp"):
        points = fetch(simple.OpenDataFile(path), 0)
        return {"count": points.GetNumberOfCells(), "bounds": points.GetBounds()}
    return {name: inspect_series(open_with(path)) for name, open_with in READERS.items()}


with open(sys.argv[1], "w") as file:
    json.dump({path: inspect(path) for path in sys.argv[2:]}, file)
