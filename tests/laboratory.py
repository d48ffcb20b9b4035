"""Decks of the published tests in docs/validation.md, and their measured peaks in newtons."""
import h5py
import numpy as np

from harness import REFERENCE, ROOT, Run, load_deck

# Gregoire, Rojas-Solano and Pijaudier-Cabot (2013): depth, notch and peak.
GREGOIRE = {"HN50": (50, 25, 979), "FN100": (100, 20, 4496), "UN50": (50, 0, 4649)}


def gregoire_deck(name, nonlocal_, h, **damage):
    """A beam of the quoted concrete, run to just past its peak."""
    depth, notch, _ = GREGOIRE[name]
    parameters = {"depth": depth, "notch": notch, "h": h, "coarse": depth / 10, "band": 1.1 * nonlocal_["length"]}
    return {"mesh": {"file": str(REFERENCE / "beam.geo"), "parameters": parameters},
            "model": {"type": "plane-stress", "thickness": 50},
            "materials": {"concrete": {"young": 37000, "poisson": 0.2, "nonlocal": nonlocal_,
                                       "damage": {"tensile_strength": 3.9, **damage}}},
            "supports": [{"region": "left", "ux": 0, "uy": 0}, {"region": "right", "uy": 0}],
            "loads": [{"type": "displacement", "region": "punch", "uy": -0.2}],
            "steps": {"count": 25, "stop_at_force_ratio": 0.98}, "stability": False, "output": {"every": 0}}


def bell(length, ratio):
    return {"kernel": "bell", "length": length, "boundary": "distance", "boundary_ratio": ratio}


def peak(folder, deck):
    return Run(folder, deck).summary["peak"]["force"]


# The measured peak, the example and the changes to it. The third and fourth are by Garcia-Alvarez, Gettu and Carol
# (2012), as the middle of their range, and by Winkler.
SPECIMENS = {
    "HN50": (979, "laboratory-beam", "mesh.parameters={depth: 50, notch: 25}"),
    "FN100": (4496, "laboratory-beam"),
    "eccentric": (5150, "laboratory-beam", "mesh.parameters={depth: 80, notch: 20, offset: 50}",
                  "materials.concrete.young=33800",
                  "materials.concrete.damage={tensile_strength: 3.5, fracture_energy: 0.1252}"),
    "panel": (7219, "l-panel", "mesh.parameters.h=2"),
    "UN50": (4649, "laboratory-beam", "mesh.parameters={depth: 50, notch: 0}", "steps={control: arc-length}")}


def peak_error(folder, name, *concrete, length=10):
    """Of a specimen's computed peak against the measured one, with these changes to its concrete. A beam's cells
    shrink with the nonlocal length."""
    measured, deck, *changes = SPECIMENS[name]
    if length != 10:
        changes += [f"materials.concrete.nonlocal.length={length}", f"mesh.parameters.h={0.13 * length}",
                    f"mesh.parameters.band={1.1 * length}"]
    changes += ["steps.stop_at_force_ratio=0.98", "output.every=0", *(f"materials.concrete.{key}" for key in concrete)]
    words = (word for change in changes for word in ("--set", change))
    return Run(folder / name, ROOT / "inputs" / f"{deck}.yaml", *words).summary["peak"]["force"] / measured - 1


def energies_along_the_ligament(folder, nonlocal_, h=2):
    """Breaks a notched beam of the quoted concrete nearly through, and returns the energy dissipated in a unit area of
    crack within one length of the notch's tip (all that behind the tip included), and from two to four lengths on."""
    deck = load_deck(ROOT / "inputs" / "laboratory-beam.yaml")
    deck["mesh"]["parameters"].update(h=h, band=12)
    deck["materials"]["concrete"]["nonlocal"] = nonlocal_
    deck["steps"] = {"control": "gauge", "gauge": "cmod", "target": 0.6, "count": 60}
    run = Run(folder, deck)
    with h5py.File(run.output / "mesh.h5") as mesh:
        cells = mesh["topology"][:]
        corners = mesh["coordinates"][:][cells, :2]
    edges = corners[:, 1:] - corners[:, :1]

    # A linear triangle has one Gauss point, which dissipates the effective energy density Y times d omega. Between
    # steps 1 - omega falls about as the strain grows, and for that the geometric mean of Y is exact.
    dissipated, last_density, last_damage = 0, 0, 0
    for path in sorted((run.output / "steps").glob("*.h5")):
        with h5py.File(path) as step:
            motion, damage = step["displacement"][:][cells, :2], step["damage"][:].ravel()
        gradient = np.linalg.solve(edges, motion[:, 1:] - motion[:, :1])
        xx, yy, shear = gradient[:, 0, 0], gradient[:, 1, 1], gradient[:, 0, 1] + gradient[:, 1, 0]
        density = 37000 / (1 - 0.2**2) * (xx**2 + yy**2 + 2 * 0.2 * xx * yy + 0.4 * shear**2) / 2
        dissipated = dissipated + np.sqrt(density * last_density) * (damage - last_damage)
        last_density, last_damage = density, damage
    dissipated *= abs(np.linalg.det(edges)) / 2

    # A cell is shared between two strips by its extent in y.
    low, high = corners[..., 1].min(axis=1), corners[..., 1].max(axis=1)
    length = nonlocal_["length"]
    below = [dissipated @ np.clip((20 + k * length - low) / (high - low), 0, 1) for k in range(5)]
    assert abs(50 * dissipated.sum() / run.history["dissipated_energy"][-1] - 1) < 0.01
    return below[1] / length, (below[4] - below[2]) / (2 * length)
