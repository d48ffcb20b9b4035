"""Draws the manual's pictures from runs of the examples: pictures.py BUILD [NAME]... [--reuse]

To add one, write a function that takes the examples and returns a figure, and mark it with @picture.
The function `cracked_dam` makes docs/pictures/cracked-dam.png.
"""
import argparse
import csv
import json
import math
import subprocess
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import h5py
import numpy as np
from matplotlib import style
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import NullFormatter, StrMethodFormatter
from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
WIDTH = 8  # inches
DOTS_PER_INCH = 110
PALETTE_SIZE = 96
BLUE, RED, GREEN, ORANGE, GREY = "#1f5fa8", "#c0392b", "#2a8a57", "#d98a00", "#666666"
HEAT = LinearSegmentedColormap.from_list("heat", ["#ecece6", "#fccc59", "#e64d1a", "#59001a"])
STYLE = {"font.size": 10, "axes.titlesize": 10, "axes.spines.top": False, "axes.spines.right": False,
         "legend.frameon": False, "figure.constrained_layout.use": True}


@dataclass
class Examples:
    """Runs the decks of inputs/, and keeps their results under the build folder."""
    build: Path
    reuse: bool

    def weaklink(self, *words: object) -> str:
        command = [str(word) for word in (self.build / "weaklink", *words)]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout

    def run(self, deck: str, *changes: str, command: str = "run") -> Path:
        """Each change is the KEY.PATH=VALUE of a --set."""
        folder = self.build / "pictures" / f"{deck}-{zlib.crc32(' '.join(changes).encode()):08x}.out"
        if not (self.reuse and (folder / "summary.json").exists()):
            folder.parent.mkdir(exist_ok=True)
            self.weaklink(command, ROOT / "inputs" / f"{deck}.yaml", "--output", folder, "--overwrite", "--quiet",
                          *(word for change in changes for word in ("--set", change)))
        return folder


Drawing = Callable[[Examples], Figure]
PICTURES: dict[str, Drawing] = {}


def picture(draw: Drawing) -> Drawing:
    PICTURES[draw.__name__.replace("_", "-")] = draw
    return draw


def read_table(path: Path) -> dict[str, Any]:
    with path.open() as file:
        rows = list(csv.DictReader(file))
    return {name: np.array([float(row[name] or "nan") for row in rows]) for name in rows[0]}


def read_summary(folder: Path) -> Any:
    return json.loads((folder / "summary.json").read_text())


def read_origins(folder: Path, entry: str) -> Any:
    coordinates = ElementTree.parse(folder / f"origins_{entry}.vtp").findtext(".//Points/DataArray", "")
    return np.array(coordinates.split(), dtype=float).reshape(-1, 3)


def last_field(folder: Path, name: str) -> Any:
    with h5py.File(max((folder / "steps").glob("*.h5")), "r") as step:
        return step[name][:]


def draw_cells(axes: Any, folder: Path, values: Any, magnify: float = 0) -> Any:
    """Colours a mesh of triangles by `values`, on a scale from 0 to 1, displaced as at the last step."""
    with h5py.File(folder / "mesh.h5", "r") as mesh:
        points = mesh["coordinates"][:] + magnify * last_field(folder, "displacement")
        corners = mesh["topology"][:, :3]
    cells = PolyCollection(points[corners, :2], array=values, cmap=HEAT, clim=(0, 1), edgecolors="face", linewidths=0.3)
    axes.add_collection(cells)
    axes.autoscale_view()
    axes.set_aspect("equal")
    return cells


def label(axes: Any, text: str, point: tuple[float, float], offset: tuple[float, float]) -> None:
    """Writes `text` at `offset` typographic points from `point`, with an arrow to it."""
    axes.annotate(text, point, offset, textcoords="offset points", ha="center", va="center",
                  arrowprops={"arrowstyle": "->", "color": GREY})


@picture
def kernels(_: Examples) -> Figure:
    figure = Figure((WIDTH, 3))
    axes = figure.subplots()
    r = np.linspace(0, 2, 801)
    for name, weight, reach, colour in (("gauss", np.exp(-4 * r**2), 1.5, BLUE), ("bell", (1 - r**2)**2, 1, RED),
                                        ("uniform", 1, 0.5, GREEN), ("exponential", np.exp(-2 * r), 4.5, ORANGE)):
        axes.plot(r, weight * (r <= reach), color=colour, label=f"{name}, cut off at {reach:g}")
    axes.set(xlabel="distance from the point / nonlocal length", ylabel="weight of a neighbour", xlim=(0, 2))
    axes.legend()
    return figure


@picture
def snap_back(examples: Examples) -> Figure:
    folder = examples.run("plain-beam", "mesh.parameters.depth=300", "nominal=null", "failure=null", "loads.0.uy=-0.5",
                          "steps={control: arc-length, stop_at_force_ratio: 0.15}", "output.every=0",
                          "materials.concrete.nonlocal.boundary=rescaled")
    history = read_table(folder / "history.csv")
    figure = Figure((WIDTH, 3.6))
    curve, stability = figure.subplots(1, 2)
    deflection = history["displacement"]
    force = history["force"] / 1000
    curve.plot(np.append(0, deflection), np.append(0, force), ".-", color="black", markersize=3, linewidth=1)
    curve.set(xlabel="deflection, mm", ylabel="force, kN", xlim=0, ylim=(0, 1.2 * force.max()))
    curve.locator_params(nbins=5)
    stability.axhline(0, color=GREY, linewidth=0.8)
    stability.plot(history["step"], history["eigenvalue_load_control"], color=BLUE, label="load control")
    stability.plot(history["step"], history["eigenvalue_displacement_control"], color=RED, label="displacement control")
    stability.set_yscale("symlog", linthresh=0.01)
    stability.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    stability.set(xlabel="step", ylabel="lowest eigenvalue (negative: unstable)")
    stability.legend(loc="lower left", fontsize=9)
    first_steps = {event["kind"]: event["step"] for event in reversed(read_summary(folder)["stability"]["events"])}
    for kind, colour, offset in (("peak", BLUE, (-50, 12)), ("snap-back", RED, (50, -12))):
        row = list(history["step"]).index(first_steps[kind])
        curve.plot(deflection[row], force[row], "o", color=colour)
        label(curve, kind, (deflection[row], force[row]), offset)
        stability.axvline(first_steps[kind], color=colour, linestyle=":", linewidth=1)
    return figure


@picture
def graft(examples: Examples) -> Figure:
    def paper(probability: Any) -> Any:
        return np.log(-np.log1p(-np.array(probability)))

    # The concrete of inputs/first-beam.yaml.
    modulus, scale, graft_probability, cov = 24, 2.95, 1e-3, 0.15
    probabilities = -np.expm1(-np.geomspace(1e-7, 7, 60))
    figure = Figure((WIDTH, 4))
    axes = figure.subplots()
    for count, colour in ((1, BLUE), (100, GREEN), (10000, RED)):
        chain = json.loads(examples.weaklink(
            "calc", "chain", "--rves", count, "--modulus", modulus, "--scale", scale, "--cov", cov, "--json",
            "--graft-probability", graft_probability, "--probabilities", ",".join(map(str, probabilities))))
        axes.plot([row["strength"] for row in chain["quantiles"]], paper(probabilities), color=colour,
                  label="one RVE" if count == 1 else f"a chain of {count:,} RVEs")
        weibull = scale * (-np.log1p(-probabilities) / count)**(1 / modulus)
        axes.plot(weibull, paper(probabilities), "--", color=GREY, linewidth=0.8)
    axes.plot([], [], "--", color=GREY, linewidth=0.8, label=f"Weibull's law, slope {modulus}")
    graft_point = (scale * (-math.log1p(-graft_probability))**(1 / modulus), paper(graft_probability))
    axes.plot(*graft_point, "o", color=BLUE)
    label(axes, "the graft: Weibull below,\nGaussian above", graft_point, (115, -5))
    ticks = [1e-6, 1e-4, 1e-2, 0.5, 0.99]
    axes.set(xscale="log", xlabel="stress, MPa", ylabel="probability of failure")
    axes.set_yticks(paper(ticks), ["1e-6", "1e-4", "0.01", "0.5", "0.99"])
    axes.set_xticks([1, 1.5, 2, 3, 4, 5], ["1", "1.5", "2", "3", "4", "5"])
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.legend(loc="lower right")
    return figure


@picture
def size_effect(examples: Examples) -> Figure:
    plain = read_table(examples.run("rupture-series", command="size-effect") / "size_effect.csv")
    notched = read_table(examples.run("notched-series", command="size-effect") / "size_effect.csv")
    figure = Figure((WIDTH, 3.6))
    left, right = figure.subplots(1, 2)
    left.loglog(plain["size"], plain["chain_mean"], "o-", color=BLUE, label="mean, chain model")
    left.loglog(plain["size"], plain["chain_q1e-06"], "s-", color=GREEN, label="at a probability of 1e-6")
    left.loglog(plain["size"], plain["chain_mean"][-1] * (plain["size"] / plain["size"][-1])**(-2 / 24), "--",
                color=GREY, label="Weibull's slope, −2/24")
    left.set(title="Unnotched beams", yticks=[1.5, 2, 3, 5, 10])
    peaks = notched["peak_nominal_stress"]
    right.loglog(notched["size"], peaks, "o-", color=RED, label="peak")
    right.loglog(notched["size"], peaks[-1] * (notched["size"] / notched["size"][-1])**-0.5, "--", color=GREY,
                 label="linear fracture mechanics, −1/2")
    right.set(title="Notched beams", xticks=notched["size"], yticks=[1, 1.5, 2, 3, 4], ylim=(0.9, 5.5))
    for axes in (left, right):
        axes.set(xlabel="depth, mm", ylabel="nominal strength, MPa")
        axes.legend()
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(StrMethodFormatter("{x:g}"))
            axis.set_minor_formatter(NullFormatter())
    return figure


@picture
def random_size_effect(examples: Examples) -> Figure:
    figure = Figure((WIDTH, 3.6))
    left, right = figure.subplots(1, 2)
    cases: list[tuple[Any, str, list[str]]] = [(left, "Unnotched beams", []),
                                               (right, "Notched beams", ["mesh.parameters.notch=0.2"])]
    for axes, title, changes in cases:
        table = read_table(examples.run("random-series", *changes, command="size-effect") / "size_effect.csv")
        sizes, mean = table["size"], table["collapse_mean"]
        axes.loglog(sizes, table["peak_nominal_stress"], "s-", color=RED, label="uniform strength")
        axes.errorbar(sizes, mean, [mean - table["collapse_mean_low"], table["collapse_mean_high"] - mean], fmt="o-",
                      color=BLUE, capsize=3, markersize=4, label="random strength: mean, 95% interval")
        if axes is left:
            axes.loglog(sizes, mean[-1] * (sizes / sizes[-1])**(-2 / 24), "--", color=GREY,
                        label="Weibull's slope, −2/24")
        axes.set(title=title, xlabel="depth, mm", ylabel="nominal strength, MPa", xticks=sizes)
        axes.legend(loc="lower left", fontsize=9)
        axes.xaxis.set_minor_formatter(NullFormatter())
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
    left.set(yticks=[3, 4, 5, 6], ylim=(2.6, 6.6))
    right.set(yticks=[1.5, 2, 3, 4], ylim=(1.2, 4.6))
    return figure


@picture
def first_beam(examples: Examples) -> Figure:
    folder = examples.run("first-beam")
    origins = read_origins(folder, "chain")
    with h5py.File(folder / "mesh.h5", "r") as mesh:
        stress = last_field(folder, "max_principal_stress")[mesh["topology"][:]].mean(axis=1)
    figure = Figure((WIDTH, 3.5))
    beam, histogram = figure.subplots(2, 1, sharex=True, height_ratios=[2, 1])
    cells = draw_cells(beam, folder, stress)
    cells.set_clim(0, 3)
    figure.colorbar(cells, ax=beam, shrink=0.8, label="tensile stress, MPa")
    beam.plot([-400, 400], [-14, -14], "^", color=GREY, markersize=10)
    label(beam, "10 kN", (0, 200), (0, 28))
    beam.set(ylim=(-30, 270), yticks=[0, 100, 200], ylabel="mm", aspect="auto")
    histogram.hist(origins[:, 0], np.arange(-250, 251, 20), weights=np.full(len(origins), 100 / len(origins)),
                   color=BLUE, rwidth=0.9)
    histogram.text(170, 10, "where along the lower\nface the crack starts", color=BLUE)
    histogram.set(xlabel="distance from midspan, mm", ylabel="% of failures")
    return figure


@picture
def failure_origins(examples: Examples) -> Figure:
    figure = Figure((WIDTH, 4.2))
    for axes, modulus in zip(figure.subplots(2, 1, sharex=True), (24, 6)):
        folder = examples.run("first-beam", "materials.concrete.nonlocal={kernel: bell, length: 25}",
                              "failure={weibull: {model: nonlocal}}",
                              f"materials.concrete.statistics={{modulus: {modulus}, scale: 4, rve_size: 25}}")
        draw_cells(axes, folder, 0 * last_field(folder, "failure_origin_weibull"))
        axes.plot(*read_origins(folder, "weibull")[:, :2].T, ".", color=RED, markersize=3, alpha=0.4)
        axes.plot([-400, 400], [-14, -14], "^", color=GREY, markersize=10)
        axes.set(title=f"Weibull modulus {modulus}", ylim=(-30, 210), yticks=[0, 100, 200])
    axes.set(xlabel="distance from midspan, mm")
    return figure


@picture
def notched_beam(examples: Examples) -> Figure:
    folder = examples.run("notched-beam")
    history = read_table(folder / "history.csv")
    figure = Figure((WIDTH, 2.7))
    beam, curve = figure.subplots(1, 2, width_ratios=[2, 1])
    cells = draw_cells(beam, folder, last_field(folder, "damage"), magnify=30)
    beam.set(title="The last step, with displacements magnified 30 times", xlabel="mm")
    figure.colorbar(cells, ax=beam, shrink=0.6, label="damage")
    curve.plot(np.append(0, history["cmod"]), np.append(0, history["force"]) / 1000, color=BLUE)
    curve.set(xlabel="opening of the notch, mm", ylabel="force, kN", xlim=0, ylim=0)
    return figure


@picture
def collapse(examples: Examples) -> Figure:
    folder = examples.run("notched-beam")
    table = read_table(folder / "distribution_collapse.csv")
    figure = Figure((WIDTH, 3.2))
    paper, field, crack = figure.subplots(1, 3, width_ratios=[2, 1, 1])
    heights = np.log(-np.log1p(-table["probability"]))
    kilonewtons = table["force"] / table["load_factor"] / 1000
    paper.fill_betweenx(heights, kilonewtons * table["load_factor_low"], kilonewtons * table["load_factor_high"],
                        color=BLUE, alpha=0.25, linewidth=0, label="95% interval")
    paper.semilogx(table["force"] / 1000, heights, color=BLUE)
    marks = np.array([1e-6, 1e-4, 1e-2, 0.5])
    paper.set_yticks(np.log(-np.log1p(-marks)), ["1e-6", "1e-4", "0.01", "0.5"])
    paper.xaxis.set_minor_formatter(StrMethodFormatter("{x:g}"))
    paper.set(xlabel="force, kN", ylabel="probability of collapse")
    paper.legend()
    with h5py.File(folder / "design_point_collapse.h5", "r") as point:
        views = ((field, "share of strength lost", 1 - point["strength_factor"][:]),
                 (crack, "damage", point["damage"][:]))
    for axes, title, values in views:
        cells = draw_cells(axes, folder, values)
        axes.set(title=title, xlim=(-25, 25), ylim=(0, 100), xlabel="mm")
    figure.colorbar(cells, ax=crack, shrink=0.8)
    return figure


@picture
def cracked_dam(examples: Examples) -> Figure:
    folder = examples.run("gravity-dam")
    figure = Figure((WIDTH, 4.4))
    views = figure.subplot_mosaic([["dam", "neck"]])
    for axes in views.values():
        axes.fill_between([-30, 0, 8], [0, 0, 25], 80, color="#cfe3f5", linewidth=0)
        cells = draw_cells(axes, folder, last_field(folder, "damage"))
        axes.axhline(0, color=GREY, linewidth=0.5, zorder=1)
    views["neck"].set(title="The neck", xlim=(5, 29), ylim=(36, 58))
    views["dam"].add_patch(Rectangle((5, 36), 24, 22, fill=False, linewidth=0.8))
    views["dam"].text(-13, 40, "water", ha="center")
    views["dam"].text(45, -10, "rock", ha="center")
    views["dam"].set(xlabel="m", xlim=(-30, 85), ylim=(-15, 85))
    figure.colorbar(cells, ax=list(views.values()), shrink=0.6, label="damage")
    return figure


# The measured peak in newtons, the deck and its changes; docs/validation.md gives the sources.
SPECIMENS = {
    "Grégoire,\nhalf-notched": (979, "laboratory-beam", "mesh.parameters={depth: 50, notch: 25}"),
    "Grégoire,\nfifth-notched": (4496, "laboratory-beam"),
    "Grégoire,\nunnotched": (4649, "laboratory-beam", "mesh.parameters={depth: 50, notch: 0}",
                             "steps={control: arc-length}"),
    "García-Álvarez,\neccentric notch": (5150, "laboratory-beam", "mesh.parameters={depth: 80, notch: 20, offset: 50}",
                                         "materials.concrete.young=33800",
                                         "materials.concrete.damage={tensile_strength: 3.5, fracture_energy: 0.1252}"),
    "Winkler,\nL-shaped panel": (7219, "l-panel", "mesh.parameters.h=2")}


@picture
def laboratory_peaks(examples: Examples) -> Figure:
    figure = Figure((WIDTH, 3.4))
    axes = figure.subplots()
    models = (("rescaled", "boundary=rescaled", RED), ("distance, ratio 0.35", "boundary_ratio=0.35", BLUE),
              ("distance, ratio 0.15", "boundary_ratio=0.15", GREEN))
    for place, (name, change, colour) in enumerate(models):
        errors = []
        for measured, deck, *changes in SPECIMENS.values():
            folder = examples.run(str(deck), *map(str, changes), f"materials.concrete.nonlocal.{change}",
                                  "steps.stop_at_force_ratio=0.98", "output.every=0")
            errors.append(100 * (read_summary(folder)["peak"]["force"] / measured - 1))
        bars = axes.bar(np.arange(len(errors)) + 0.27 * (place - 1), errors, 0.25, color=colour, label=name)
        axes.bar_label(bars, [f"{round(error):+d}" if round(error) else "0" for error in errors], fontsize=9)
    axes.axhline(0, color=GREY, linewidth=0.8)
    axes.set_xticks(range(len(SPECIMENS)), list(SPECIMENS))
    axes.set(ylabel="error of the peak, %", ylim=(-18, 90))
    axes.legend()
    return figure


@picture
def l_panel(examples: Examples) -> Figure:
    folder = examples.run("l-panel", "steps.stop_at_force_ratio=0.4")
    history = read_table(folder / "history.csv")
    figure = Figure((WIDTH, 3.4))
    panel, curve = figure.subplots(1, 2)
    figure.colorbar(draw_cells(panel, folder, last_field(folder, "damage")), ax=panel, shrink=0.7, label="damage")
    label(panel, "force", (480, 250), (0, -35))
    panel.set(xlabel="mm")
    curve.plot(np.append(0, history["lift"]), np.append(0, history["force"]) / 1000, color=BLUE, label="computed")
    curve.plot(0.208, 7.219, "o", color=RED, label="Winkler's peak")
    curve.set(xlabel="lift, mm", ylabel="force, kN", xlim=0, ylim=0)
    curve.legend(loc="lower right")
    return figure


def save(figure: Figure, path: Path) -> None:
    """A palette makes the file much smaller than full colour does."""
    figure.savefig(path, dpi=DOTS_PER_INCH)
    Image.open(path).convert("RGB").quantize(PALETTE_SIZE, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Draws the manual's pictures into docs/pictures/.")
    parser.add_argument("build", type=Path, help="the folder that holds weaklink")
    parser.add_argument("names", nargs="*", help=f"default: all of {', '.join(PICTURES)}")
    parser.add_argument("--reuse", action="store_true", help="draw from the last runs, where there are any")
    arguments = parser.parse_args()
    for name in set(arguments.names) - set(PICTURES):
        parser.error(f"no picture {name}; there are {', '.join(PICTURES)}")
    style.use(STYLE)
    for name in arguments.names or PICTURES:
        path = ROOT / "docs" / "pictures" / f"{name}.png"
        save(PICTURES[name](Examples(arguments.build.resolve(), arguments.reuse)), path)
        print(path.relative_to(ROOT))


if __name__ == "__main__":
    main()
