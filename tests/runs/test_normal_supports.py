"""Rollers on inclined and curved faces."""
import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

import msh
from harness import GEOMETRIES, Run, refusal, write_deck
from jobs import assert_same_curve
from softening_decks import bar_deck

YOUNG, POISSON, INNER, OUTER = 30000, 0.25, 30, 60


def turned(folder, geometry, rotation, **parameters):
    path = msh.gmsh(GEOMETRIES / geometry, folder / "turned.msh", "-format", "msh22", **parameters)
    mesh = msh.Mesh.read(path)
    mesh.move(rotation.apply)
    return {"file": str(mesh.write(path))}


def elastic_deck(mesh, solid, region, supports, loads=()):
    return {"mesh": mesh, "model": {"type": "solid" if solid else "plane-stress"},
            "materials": {"body": {"region": region, "young": YOUNG, "poisson": POISSON}}, "supports": supports,
            "loads": list(loads), "output": {"every": 0}}


@pytest.mark.parametrize("solid, order, cells, ranks, options", [(0, 1, 0, 1, []), (1, 2, 0, 2, []),
                                                                 (1, 1, 1, 1, ["-pc_type", "gamg"])])
def test_a_turned_cube_between_rollers(tmp_path, solid, order, cells, ranks, options):
    """Three faces that meet hold it, a fourth is pushed in, and a pressure acts on a fifth."""
    rotation = Rotation.from_rotvec([0.3 * solid, -0.7 * solid, 0.5])
    mesh = turned(tmp_path, "patch.geo", rotation, solid=solid, order=order, cells=cells)
    deck = elastic_deck(mesh, solid, "body", [{"region": ["face0", "face2", *["face4"] * solid], "normal": 0},
                                              {"region": "face1", "normal": -1e-4}],
                        [{"type": "pressure", "region": "face3", "value": 2}])
    axes = "xyz"[:2 + solid]
    deck["gauges"] = {**{f"u{a}": {"type": "displacement", "region": "on_y", "direction": a} for a in axes},
                      **{f"r{a}": {"type": "reaction", "region": "body", "direction": a} for a in axes}}
    history = Run(tmp_path, deck, *options, ranks=ranks).history
    up = rotation.apply([0, 1, 0])
    strains = POISSON * 1e-4 - np.array([0, 2]) * (1 - POISSON**2) / YOUNG
    for i, axis in enumerate(axes):
        assert history[f"u{axis}"] == approx(up[i] * strains, rel=1e-6)
        assert history[f"r{axis}"] == approx([0, 2 * up[i]], abs=1e-6)


def test_a_turned_bar_softens_as_a_straight_one(tmp_path):
    """Its end moves along y, and the roller under it makes that a stretch along the bar."""
    angle = 0.9
    decks = [bar_deck({"law": "linear"}, nonlocal_={"length": 20}, weak=0.9) for _ in range(2)]
    for deck, turn in zip(decks, (0, angle)):
        folder = tmp_path / str(turn)
        folder.mkdir()
        deck["mesh"] = turned(folder, "bar.geo", Rotation.from_rotvec([0, 0, turn]), cells=21)
        deck["steps"] = {"control": "arc-length", "count": 15, "stop_at_force_ratio": 0.5}
    decks[0]["supports"] = [{"region": "left", "ux": 0}, {"region": "side", "uy": 0}]
    decks[0]["loads"] = [{"type": "displacement", "region": "corner", "ux": 0.1}]
    decks[1]["supports"] = [{"region": ["left", "side"], "normal": 0}]
    decks[1]["loads"] = [{"type": "displacement", "region": "corner", "uy": float(0.1 * np.sin(angle))}]
    straight, inclined = (Run(tmp_path / str(turn), deck).history for deck, turn in zip(decks, (0, angle)))
    assert_same_curve(inclined, straight, ["force", "displacement", "dissipated_energy", "eigenvalue_load_control",
                                           "eigenvalue_displacement_control"], 1e-3)


def ring_deck(order, supports, loads):
    mesh = {"file": str(GEOMETRIES / "bore.geo"), "parameters": {"order": order}}
    return elastic_deck(mesh, 0, "concrete", supports, loads)


@pytest.mark.parametrize("order, tolerance", [(1, 0.03), (2, 1e-3)])
def test_a_ring_slides_in_a_round_hole(tmp_path, order, tolerance):
    """Turned at one point it meets no resistance. The hole is too small, which closes the bore as Lame found."""
    deck = ring_deck(order, [{"region": "rim", "normal": -0.01}],
                     [{"type": "displacement", "region": "edge", "uy": 0.01}])
    deck["gauges"] = {"closure": {"type": "displacement", "region": "edge", "direction": "x"}}
    history = Run(tmp_path, deck).history
    expected = -0.01 * 2 * INNER * OUTER / ((1 - POISSON) * OUTER**2 + (1 + POISSON) * INNER**2)
    assert history["closure"] == approx([expected] * 2, rel=tolerance)
    assert abs(history["force"][1] - history["force"][0]) < 1e-3 * YOUNG * 0.01


def test_a_curved_roller_meets_symmetry_planes(tmp_path):
    """A hollow sphere under pressure in a rigid case, where u = A (r - 8/r^2)."""
    deck = elastic_deck({"file": str(GEOMETRIES / "sphere.geo"), "parameters": {"order": 2, "h": 0.4}}, 1, "m",
                        [{"region": "case", "normal": 0}], [{"type": "pressure", "region": "bore", "value": 1}])
    deck["model"]["symmetry"] = ["x0", "y0", "z0"]
    deck["gauges"] = {"u": {"type": "displacement", "region": "bore", "direction": "x"}}
    radial = 7 / (YOUNG / (1 - 2 * POISSON) + 16 * YOUNG / (1 + POISSON))
    assert Run(tmp_path, deck).history["u"] == approx(radial / 2, rel=5e-3)


def test_faults_of_rollers_are_refused(tmp_path):
    push = [{"type": "pressure", "region": "face3", "value": 1}]
    square = turned(tmp_path, "patch.geo", Rotation.from_rotvec([0, 0, 0.5]))
    upright = {"file": str(GEOMETRIES / "patch.geo")}
    faults = {
        "rotate about z": ring_deck(1, [{"region": "rim", "normal": -0.01}], []),
        "slide along": elastic_deck(square, 0, "body", [{"region": "face2", "normal": 0}], push),
        "different `normal`": elastic_deck(square, 0, "body", [{"region": "face2", "normal": u} for u in (0, 1)]),
        "`normal` conflicts": elastic_deck(upright, 0, "body", [{"region": "face2", "normal": 0},
                                                                {"region": "origin", "ux": 0, "uy": 1}]),
        "a curve is needed": elastic_deck(square, 0, "body", [{"region": "origin", "normal": 0}], push),
        "inside it": {**elastic_deck({"file": str(GEOMETRIES / "halves.geo")}, 0, ["first", "second"],
                                     [{"region": "middle", "normal": 1}]),
                      "regions": {"middle": {"box": [[100, 0], [100, 100]]}}}}
    for message, deck in faults.items():
        assert message in refusal("check", write_deck(tmp_path, deck))
