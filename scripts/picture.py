#!/usr/bin/env pvpython
"""Saves a picture of a weaklink result: pvpython picture.py beam.out beam.png [--field stress] [--step 12]"""
import argparse
from pathlib import Path
from typing import Any

from paraview import simple

SHOWN_DISPLACEMENT = 0.03  # of the model's size
MARGINS = 190  # pixels above and below a plane model
INK = [0.1, 0.1, 0.1]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Saves a picture of a weaklink result, on the deformed shape.")
    parser.add_argument("results", type=Path, help="the folder of a run, or an XDMF series in it")
    parser.add_argument("picture", type=Path, nargs="?", help="default: picture.png in that folder")
    parser.add_argument("--field", help="default: damage if there is any, or else max_principal_stress")
    parser.add_argument("--step", type=int, help="default: the last")
    parser.add_argument("--magnify", type=float, help="the factor on the displacement; default: enough to see it")
    parser.add_argument("--no-edges", action="store_true", help="leave out the mesh")
    parser.add_argument("--width", type=int, default=1400, help="in pixels")
    return parser.parse_args()


def open_step(series: Path, step: int | None) -> tuple[Any, int]:
    if not series.is_file():
        raise SystemExit(f"{series}: no such file; a run with output.every: 0 stores no fields")
    reader = simple.Xdmf3ReaderS(FileName=[str(series.resolve())])
    times = reader.TimestepValues
    steps = [int(time) for time in ([times] if isinstance(times, float) else times)]
    if step is not None and step not in steps:
        raise SystemExit(f"step {step} is not stored; there are {steps}")
    step = steps[-1] if step is None else step
    reader.UpdatePipeline(step)
    if "displacement" not in reader.PointData.keys():
        raise SystemExit(f"{series}: no step is stored yet")
    return reader, step


def choose_field(reader: Any, name: str | None) -> tuple[str, str, Any]:
    """The field's association, name and description."""
    if "damage" not in reader.CellData.keys():
        name = name or "joint_opening"
    name = name or ("damage" if reader.CellData["damage"].GetRange()[1] > 0 else "max_principal_stress")
    for association, data in (("POINTS", reader.PointData), ("CELLS", reader.CellData)):
        if name in data.keys():
            return association, name, data[name]
    raise SystemExit(f"no field {name}; there are {', '.join(reader.PointData.keys() + reader.CellData.keys())}")


def colour(display: Any, view: Any, association: str, name: str, field: Any) -> None:
    simple.ColorBy(display, (association, name))
    colours = simple.GetColorTransferFunction(name)
    colours.ColorSpace = "Lab"
    colours.RGBPoints = [0, 0.93, 0.93, 0.9, 0.35, 0.99, 0.8, 0.35, 0.7, 0.9, 0.3, 0.1, 1, 0.35, 0, 0.1]
    extent = field.GetRange(0 if field.GetNumberOfComponents() == 1 else -1)
    colours.RescaleTransferFunction(*((0, 1) if name == "damage" else extent))
    display.SetScalarBarVisibility(view, True)
    bar = simple.GetScalarBar(colours, view)
    bar.AutoOrient, bar.Orientation, bar.WindowLocation, bar.ScalarBarLength = 0, "Horizontal", "Lower Center", 0.4
    bar.TitleColor = bar.LabelColor = INK
    bar.RangeLabelFormat, bar.DrawTickLabels = "%.3g", 0


def aim_camera(view: Any, bounds: list[float], width: int) -> None:
    """A plane model fills the picture from the front, with room for the legend; a solid is seen from an angle."""
    size = [bounds[2 * i + 1] - bounds[2 * i] for i in range(3)]
    centre = [bounds[2 * i] + size[i] / 2 for i in range(3)]
    plane = size[2] <= 1e-9 * max(size)
    direction = (0, 0, 1) if plane else (0.6, -1, 0.6)
    height = int(min(0.8 * width, 0.92 * width * size[1] / size[0] + MARGINS)) if plane else int(0.7 * width)
    view.ViewSize, view.CameraParallelProjection = [width, height], 1
    simple.Render(view)
    view.CameraFocalPoint, view.CameraViewUp = centre, (0, 1, 0) if plane else (0, 0, 1)
    view.CameraPosition = [middle + 3 * max(size) * part for middle, part in zip(centre, direction)]
    simple.ResetCamera(view)
    if plane:
        view.CameraParallelScale = size[1] / 2 * height / (height - MARGINS)


def main() -> None:
    arguments = parse_arguments()
    series = arguments.results / "results.xdmf" if arguments.results.is_dir() else arguments.results
    reader, step = open_step(series, arguments.step)
    bounds = reader.GetDataInformation().GetBounds()
    magnify, largest = arguments.magnify, reader.PointData["displacement"].GetRange(-1)[1]
    if magnify is None:
        size = max(bounds[2 * i + 1] - bounds[2 * i] for i in range(3))
        magnify = float(f"{SHOWN_DISPLACEMENT * size / largest:.1g}") if largest > 0 else 1
    shape = simple.WarpByVector(Input=reader, Vectors=["POINTS", "displacement"], ScaleFactor=magnify)
    shape.UpdatePipeline(step)

    view = simple.CreateRenderView(OrientationAxesVisibility=0, UseColorPaletteForBackground=0, Background=[1, 1, 1],
                                   UseFXAA=0)
    scene = simple.GetAnimationScene()
    scene.UpdateAnimationUsingDataTimeSteps()
    scene.AnimationTime = view.ViewTime = step
    display = simple.Show(shape, view, Ambient=0.5, Diffuse=0.55, EdgeColor=[0.6, 0.6, 0.6])
    display.Representation = "Surface" if arguments.no_edges else "Surface With Edges"
    colour(display, view, *choose_field(reader, arguments.field))
    simple.Show(simple.Text(Text=f"step {step}, displacement x {magnify:g}"), view, Color=INK, FontSize=16)
    aim_camera(view, shape.GetDataInformation().GetBounds(), arguments.width)
    picture = arguments.picture or series.parent / "picture.png"
    simple.SaveScreenshot(str(picture), view, ImageResolution=view.ViewSize)
    print(picture)


if __name__ == "__main__":
    main()
