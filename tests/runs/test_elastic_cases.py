"""Cells, loads and linear solvers against closed forms."""
import numpy as np
import pytest

import msh
from harness import GEOMETRIES, REFERENCE, Run, load_deck, refusal, write_deck
from robustness import PLANE_CELLS, SOLID_CELLS

YOUNG, POISSON = 30000, 0.25
KINDS = {**PLANE_CELLS, "mixed-plane": (2, 3, 0), **SOLID_CELLS, "mixed-solid": (2, 3, 0)}


def patch_deck(kind, **parameters):
    solid = kind in SOLID_CELLS or kind == "mixed-solid"
    order, cells, complete = KINDS[kind]
    parameters.update(solid=int(solid), order=order, cells=cells, complete=complete)
    pinned = {"uz": 0} if solid else {}
    return {"mesh": {"file": str(GEOMETRIES / "patch.geo"), "parameters": parameters},
            "model": {"type": "solid" if solid else "plane-stress"},
            "materials": {"body": {"young": YOUNG, "poisson": POISSON, "density": 2}},
            "supports": [{"region": "origin", "ux": 0, "uy": 0, **pinned}, {"region": "on_x", "uy": 0, **pinned},
                         *([{"region": "on_y", "uz": 0}] if solid else [])]}


def warp(x):
    """Moves the inner nodes only, so that no face of a cell stays flat."""
    return x + 0.05 * np.array([1, -0.7, 0.5]) * np.prod(np.sin(np.pi * x))


@pytest.mark.parametrize("kind", KINDS)
def test_patch(kind, tmp_path):
    deck = patch_deck(kind)
    n = 3 if deck["model"]["type"] == "solid" else 2
    if n == 3 and KINDS[kind][0] == 1:
        path = msh.gmsh(deck["mesh"]["file"], tmp_path / "patch.msh", "-format", "msh22", **deck["mesh"]["parameters"])
        mesh = msh.Mesh.read(path)
        mesh.move(warp)
        deck["mesh"] = {"file": str(mesh.write(path))}
    stress = np.zeros((3, 3))
    stress[:n, :n] = np.array([[3, 1.5, -0.5], [1.5, -2, 0.8], [-0.5, 0.8, 1]])[:n, :n]
    deck["loads"] = [{"type": "traction", "region": f"face{face}", "value": (stress[face // 2, :n] * sign).tolist()}
                     for face, sign in enumerate([-1, 1] * n)]
    pairs = [(i, j) for i in range(n) for j in range(i, n)]
    deck["gauges"] = {f"{region}{i}{j}": {"type": "stress", "region": region, "component": "xyz"[i] + "xyz"[j]}
                      for i, j in pairs for region in ("inner", "body")}
    deck["gauges"]["stretch"] = {"type": "displacement", "region": "on_x", "direction": "x"}
    history = Run(tmp_path, deck).history
    for i, j in pairs:
        assert [history[f"inner{i}{j}"][0], history[f"body{i}{j}"][0]] == pytest.approx([stress[i, j]] * 2, abs=1e-7)
    assert history["stretch"] == pytest.approx(((1 + POISSON) * stress[0, 0] - POISSON * stress.trace()) / YOUNG)


def test_plane_strain_is_stiffer_by_poisson(tmp_path):
    deck = patch_deck("quad4")
    deck.update(model={"type": "plane-strain", "thickness": 7}, supports=[{"region": "face0", "ux": 0},
                                                                          {"region": "origin", "uy": 0}],
                loads=[{"type": "force", "region": "face1", "value": [21, 0]}])
    history = Run(tmp_path, deck).history
    assert (history["force"][0], history["displacement"][0]) == pytest.approx((21, 3 * (1 - POISSON**2) / YOUNG))


def test_nafems_le1(tmp_path):
    deck = {"mesh": {"file": str(GEOMETRIES / "membrane.geo")}, "model": {"type": "plane-stress", "thickness": 100},
            "materials": {"steel": {"young": 210000, "poisson": 0.3}},
            "supports": [{"region": "AB", "ux": 0}, {"region": "CD", "uy": 0}],
            "loads": [{"type": "pressure", "region": "BC", "value": -10}],
            "gauges": {"edge": {"type": "stress", "region": "D", "component": "yy"}}}
    assert Run(tmp_path, deck).history["edge"][0] == pytest.approx(92.7, rel=1e-3)


@pytest.mark.parametrize("kind, ranks", [("tri3", 1), ("quad8", 1), ("tet10", 3), ("hex8", 1), ("wedge15", 1)])
def test_reactions_balance_weight_and_water_that_cuts_a_face(kind, ranks, tmp_path):
    deck = patch_deck(kind)
    n = 3 if deck["model"]["type"] == "solid" else 2
    up, level, bottom = "xyz"[n - 1], 0.577, f"face{2 * n - 2}"
    deck["supports"] = [{"region": bottom, **{f"u{axis}": 0 for axis in "xyz"[:n]}}]
    deck["loads"] = [{"type": "gravity", "acceleration": [0] * (n - 1) + [-9], "constant": True},
                     {"type": "hydrostatic", "region": "face0", "level": level, "unit_weight": 10}]
    deck["gauges"] = {axis: {"type": "reaction", "region": bottom, "direction": axis} for axis in ("x", up)}
    history = Run(tmp_path, deck, ranks=ranks).history
    assert history[up] == pytest.approx([18, 18])
    assert history["x"] == pytest.approx([0, -10 * level**2 / 2], abs=1e-7)
    assert history["force"] == pytest.approx([0, 10 * level**2 / 2])


def test_the_gravity_dam_is_held_against_weight_water_and_uplift(tmp_path):
    deck = load_deck(REFERENCE / "snapping-dam.yaml")
    deck["mesh"]["parameters"]["h"] = 2
    del deck["materials"]["concrete"]["damage"], deck["steps"], deck["failure"]
    deck["gauges"] = {axis: {"type": "reaction", "region": "far_rock", "direction": axis} for axis in "xy"}
    history = Run(tmp_path, deck).history
    weight, uplift = 2643 * 9.81 * (14.8 * 103 + (70 - 14.8) * 66.5 / 2), 336810 * 70 / 2
    assert history["y"] == pytest.approx([weight - uplift] * 2)
    assert history["x"] == pytest.approx([-9810 * 103**2 / 2, -9810 * (103**2 / 2 + 103)])


@pytest.mark.parametrize("ranks, h, options", [(1, 14, []), (2, 14, []), (1, 25, ["-pc_type", "gamg"]), (3, 25, [])])
def test_the_cantilever_block_with_each_solver(ranks, h, options, tmp_path):
    deck = load_deck(REFERENCE / "block.yaml")
    deck["mesh"]["parameters"]["h"] = h
    deck.update(gauges={"tip": {"type": "displacement", "region": "tip", "direction": "z"}}, output={"every": 0})
    assert Run(tmp_path, deck, *options, ranks=ranks).history["tip"][0] == pytest.approx(-0.00316, rel=0.01)


@pytest.mark.parametrize("supports, words", [
    ([], "move along x"),
    ([{"region": "origin", "ux": 0, "uy": 0}], "rotate about z"),
    ([{"region": "face0", "ux": 0, "uy": 0}, {"region": "face2", "ux": 0.1}], "different ux at node 1 (0, 0)")])
def test_bad_supports_are_named(supports, words, tmp_path):
    deck = {**patch_deck("tri3"), "supports": supports, "loads": [{"type": "pressure", "region": "face1", "value": 1}]}
    assert words in refusal("check", write_deck(tmp_path, deck))


@pytest.mark.parametrize("load", [{"type": "displacement", "region": "face0", "ux": 0.5},
                                  {"type": "displacement", "region": "face0", "ux": 0.5, "constant": True},
                                  {"type": "force", "region": "origin", "value": [0, 3]}], ids=str)
def test_a_load_that_strains_nothing_gives_no_stress(load, tmp_path):
    deck = {**patch_deck("tri6"), "loads": [load], "supports": [{"region": "origin", "uy": 0}],
            "gauges": {"stress": {"type": "stress", "region": "inner", "component": "xx"}}}
    if load["type"] == "force":
        deck["supports"].append({"region": "face0", "ux": 0})
    assert Run(tmp_path, deck).history["stress"] == pytest.approx([0], abs=1e-6)
