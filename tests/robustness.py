"""A seeded matrix of softening decks, each to be followed to 30% of its peak with default solver settings.

Usage: robustness.py [COUNT [FIRST]]. Succeeds if at least 98% get there.
"""
import json
import os
import random
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

from harness import BUILD, ENVIRONMENT, GEOMETRIES, ROOT, command, read_table, write_deck

LENGTH = 10  # mm, nonlocal
# The size of a millimetre and of a newton in each system.
UNITS = {"mm-N": (1, 1), "m-N": (1e-3, 1), "m-MN": (1e-3, 1e-6), "in-lbf": (1 / 25.4, 1 / 4.448)}
PLANE_CELLS = {"tri3": (1, 0, 0), "tri6": (2, 0, 0), "quad4": (1, 1, 0), "quad8": (2, 1, 0), "quad9": (2, 1, 1)}
SOLID_CELLS = {"tet4": (1, 0, 0), "tet10": (2, 0, 0), "hex8": (1, 1, 0), "hex20": (2, 1, 0), "hex27": (2, 1, 1),
               "wedge6": (1, 2, 0), "wedge15": (2, 2, 0)}


def beam(draw, geometry):
    kind = draw.choice(["tri3", "tri6", "quad4", "quad8"])
    order, quads, _ = PLANE_CELLS[kind]
    depth = draw.choice([40, 100, 200, 400])
    parameters = {"depth": depth, "h": 4 * order, "order": order, "quads": quads, "band": 20 + depth / 10,
                  "notch": depth * draw.choice([0.1, 0.3, 0.5]) if geometry == "notched" else 0}
    if geometry == "four-point":
        parameters.update(span=4 * depth, gap=0.5 * depth)
    supports = [{"region": "left", "ux": 0, "uy": 0}, {"region": "right", "uy": 0}]
    return kind, ROOT / "meshes" / "beam.geo", parameters, supports, ("punch", [0, -1])


def panel(draw, geometry):
    solid = geometry.startswith("solid")
    kind = draw.choice(list(SOLID_CELLS if solid else PLANE_CELLS))
    order, cells, complete = {**PLANE_CELLS, **SOLID_CELLS}[kind]
    shape = ["hole", "edge-notches", "corner"].index(geometry.removeprefix("solid-"))
    parameters = {"shape": shape, "size": 50 if solid else draw.choice([60, 120, 240]), "h": 4 * order, "order": order,
                  "cells": cells, "complete": complete, "layers": 3 - order if solid else 0}
    supports = [{"region": "held", "ux": 0, "uy": 0, **({"uz": 0} if solid else {})}]
    direction = ([0, -1] if shape == 2 else [-1, 0]) + [0] * solid
    return kind, GEOMETRIES / "panel.geo", parameters, supports, ("pulled", direction)


SHAPES = {"notched": beam, "plain": beam, "four-point": beam, "hole": panel, "edge-notches": panel, "corner": panel,
          "solid-hole": panel, "solid-corner": panel}


def case(seed):
    """A description, a deck and a number of ranks."""
    draw = random.Random(seed)
    geometry, units = list(SHAPES)[seed % len(SHAPES)], draw.choice(list(UNITS))
    kind, file, parameters, supports, (region, direction) = SHAPES[geometry](draw, geometry)
    mm, newton = UNITS[units]
    mpa = newton / mm**2
    damage = {"law": draw.choice(["linear", "exponential", "bilinear", "smooth"]),
              "equivalent_strain": draw.choice(["rankine", "rankine", "mazars", "modified-mises"]),
              "regularization": draw.choice(["nonlocal", "nonlocal", "crack-band"]),
              "tensile_strength": draw.uniform(2.5, 4) * mpa, "fracture_energy": draw.uniform(0.04, 0.15) * newton / mm}
    if draw.random() < 0.5:
        load = {"type": "force", "value": [1000 * newton * x for x in direction]}
    else:
        load = {"type": "displacement", **{f"u{axis}": 0.1 * mm * x for axis, x in zip("xyz", direction) if x}}
    plane = {"type": draw.choice(["plane-stress", "plane-strain"]), "thickness": 50 * mm}
    kernel = draw.choice(["gauss", "bell", "bell", "uniform", "exponential"])
    deck = {"mesh": {"file": str(file), "parameters": parameters, "scale": mm},
            "model": {"type": "solid"} if len(direction) == 3 else plane,
            "materials": {"concrete": {"young": 33000 * mpa, "poisson": draw.uniform(0.1, 0.25), "damage": damage,
                                       "nonlocal": {"kernel": kernel, "length": LENGTH * mm}}},
            "supports": supports, "loads": [{"region": region, **load}],
            "steps": {"control": "arc-length", "stop_at_force_ratio": 0.3}, "output": {"every": 0}}
    ranks = draw.choice([1, 1, 2])
    size = parameters.get("depth") or parameters["size"]
    words = [geometry, size, kind, *list(damage.values())[:3], kernel, load["type"], units, ranks]
    return " ".join(map(str, words)), deck, ranks


def follow(seed, folder):
    """Whether the case reaches 30% of its peak on the falling branch, and a line about it."""
    description, deck, ranks = case(seed)
    started = time.monotonic()
    arguments = command("run", write_deck(folder, deck), "--output", folder / "out", "--overwrite", "--quiet",
                        "--max-time", 600, ranks=ranks)
    done = subprocess.run(arguments, capture_output=True, text=True, env=ENVIRONMENT, stdin=subprocess.DEVNULL)
    reached, remark = False, done.stderr.strip()[-150:]
    if done.returncode in (0, 3, 4):
        force = read_table(folder / "out" / "history.csv")["force"]
        events = json.loads((folder / "out" / "summary.json").read_text())["stability"]["events"]
        reached = done.returncode == 0 and 0 < force[-1] <= 0.3003 * force.max()
        remark = f"{len(force)} steps to {force[-1] / force.max():.0%}, {len(events)} events"
    verdict = "ok" if reached else "FAILED"
    return reached, f"{seed:3} {verdict:6} {time.monotonic() - started:5.1f} s  {description}: {remark}"


def main(count=120, first=0):
    def run(seed):
        folder = BUILD / "robustness" / str(seed)
        reached, line = follow(seed, folder)
        print(line, flush=True)
        if reached:
            shutil.rmtree(folder)
        return reached

    with ThreadPoolExecutor(max(1, len(os.sched_getaffinity(0)) // 2)) as pool:  # a deck may take two ranks
        reached = sum(pool.map(run, range(first, first + count)))
    print(f"{reached} of {count} decks reached 30% of the peak; those that did not are in {BUILD / 'robustness'}")
    return 1 if reached < 0.98 * count else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
