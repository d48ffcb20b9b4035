"""Thermal stresses against closed forms: uniform changes, conduction and views, in elastic and softening bodies."""
import numpy as np
import pytest
from pytest import approx
from scipy import optimize

import msh
from harness import GEOMETRIES, Run, read_table, refusal, weaklink, write_deck
from hazards import MODULUS, RVE, SCALE, hazard_of, integral, quantiles, weibull
from jobs import read_series
from robustness import PLANE_CELLS, SOLID_CELLS
from softening_decks import ENERGY, STRENGTH, bar_deck
from thick_pipe import INNER, OUTER, pipe_deck

YOUNG, POISSON, ALPHA = 30000, 0.25, 1e-5
MATERIAL = {"young": YOUNG, "poisson": POISSON, "thermal_expansion": ALPHA}
STATISTICS = {"modulus": MODULUS, "scale": SCALE, "rve_size": RVE}


def heat(**keys):
    return {"type": "temperature", **keys}


def square(kind, *loads, model=None):
    """A unit square or cube of irregular cells, which is free to expand."""
    solid = kind in SOLID_CELLS
    order, cells, complete = {**PLANE_CELLS, **SOLID_CELLS}[kind]
    pinned = {"uz": 0} if solid else {}
    return {"mesh": {"file": str(GEOMETRIES / "patch.geo"),
                     "parameters": {"solid": int(solid), "order": order, "cells": cells, "complete": complete}},
            "model": {"type": model or ("solid" if solid else "plane-stress")}, "materials": {"body": dict(MATERIAL)},
            "supports": [{"region": "origin", "ux": 0, "uy": 0, **pinned}, {"region": "on_x", "uy": 0, **pinned},
                         *[{"region": "on_y", "uz": 0}] * solid],
            "loads": list(loads), "stability": False}


def last_fields(run):
    return list(read_series(run.output).values())[-1]


@pytest.mark.parametrize("kind, model", [("tri3", "plane-stress"), ("quad8", "plane-strain"), ("tet4", "solid")])
def test_a_restrained_bar(tmp_path, kind, model):
    deck = square(kind, heat(change=-10, constant=True), heat(change=-4), model=model)
    deck["supports"][0].pop("ux")
    deck["supports"].append({"region": ["face0", "face1"], "ux": 0})
    deck["gauges"] = {"stress": {"type": "stress", "region": "inner", "component": "xx"},
                      "reaction": {"type": "reaction", "region": "face1", "direction": "x"}}
    run = Run(tmp_path, deck)
    stresses = YOUNG * ALPHA * np.array([10, 14]) / (1 - POISSON * (model == "plane-strain"))
    assert run.history["stress"] == approx(stresses) and run.history["reaction"] == approx(stresses)
    stressed_axes = 2 if model == "plane-strain" else 1
    assert run.history["stored_energy"] == approx(stressed_axes * stresses * ALPHA * [10, 14] / 2)
    thickness_strain = 0 if model == "plane-strain" else -14 * ALPHA * (1 + POISSON)
    assert last_fields(run)["strain"][:, 8] == approx(thickness_strain, abs=1e-12)


@pytest.mark.parametrize("kind, model", [("tri3", "plane-strain"), ("quad4", None), ("quad8", None), ("tet4", None),
                                         ("hex8", None), ("wedge6", None)])
def test_a_linear_temperature_leaves_a_free_body_without_stress(tmp_path, kind, model):
    deck = square(kind, heat(faces={"face0": 20, "face1": 120}), model=model)
    deck["materials"]["body"]["statistics"] = STATISTICS
    deck.update(failure={"local": {"model": "classical"}}, mesh={**deck["mesh"], "estimate_error": False})
    run = Run(tmp_path, deck)
    fields = last_fields(run)
    assert fields["temperature"].ravel() == approx(20 + 100 * fields["Geometry"][:, 0])
    for name in "stress", "nonlocal_stress":
        assert fields[name][:, :8 if model else 9] == approx(0, abs=1e-7)
    assert model or set(quantiles(run.summary["failure"]["local"]).values()) == {None}


def ring_stresses(r, cooling, pressure=0):
    """Radial and hoop, in plane stress, with the bore colder than the rim (Timoshenko and Goodier)."""
    factor = YOUNG * ALPHA * cooling / 2 / np.log(OUTER / INNER)
    share = INNER**2 / (OUTER**2 - INNER**2)
    logs = np.log(OUTER / r), share * np.log(OUTER / INNER)
    return (factor * (logs[0] + logs[1] * (1 - OUTER**2 / r**2)) + pressure * share * (1 - OUTER**2 / r**2),
            factor * (logs[0] + logs[1] * (1 + OUTER**2 / r**2) - 1) + pressure * share * (1 + OUTER**2 / r**2))


def ring_deck(kind, count, *loads):
    deck = pipe_deck(kind, POISSON, count)
    deck["materials"]["concrete"].update(MATERIAL)
    deck.update(loads=[*loads, heat(faces={"bore": -1, "rim": 0})], stability=False,
                gauges={"hoop": {"type": "stress", "region": "edge", "component": "yy"}},
                regions={"edge": {"point": [INNER, 0, 0][:3 if deck["model"]["type"] == "solid" else 2]}})
    return deck


@pytest.mark.parametrize("kind, model", [("tri6", "plane-strain"), ("hex20", "solid")])
def test_a_thick_ring(tmp_path, kind, model):
    deck = ring_deck(kind, 32)
    deck["model"]["type"] = model
    deck.pop("failure")
    history = Run(tmp_path, deck).history
    assert history["hoop"] == approx(ring_stresses(INNER, 1)[1] / (1 - POISSON), rel=5e-3)


@pytest.mark.parametrize("pressure", [0, 1])
def test_the_cooling_that_breaks_a_ceramic_ring(tmp_path, pressure):
    held = {"type": "pressure", "region": "bore", "value": pressure, "constant": True}
    deck = ring_deck("quad8", 24, *[held] * pressure)
    deck["model"] = {"type": "plane-stress", "symmetry": ["x0", "y0"]}
    deck["output"] = {"every": 1}

    def hazard(cooling):
        return integral(lambda r: 2 * np.pi * r / RVE**2 * sum(map(weibull, ring_stresses(r, cooling, pressure))),
                        INNER, OUTER)

    run = Run(tmp_path, deck)
    weaklink("post", run.deck, "--from", run.output, "--output", tmp_path / "post")
    entry = run.summary["failure"]["local"]
    for probability, cooling in quantiles(entry).items():
        assert cooling == approx(optimize.brentq(lambda t: hazard(t) - hazard_of(probability), 0, 100), rel=5e-3)
    assert entry["mesh_error"] < 5e-3
    assert read_table(tmp_path / "post" / "history.csv")["pf_local"] == approx(run.history["pf_local"], rel=1e-6, abs=0)


def two_squares(*loads, **materials):
    return {"mesh": {"file": str(GEOMETRIES / "halves.geo")}, "model": {"type": "plane-stress"},
            "materials": {name: {**MATERIAL, "poisson": 0, **materials.get(name, {})} for name in ("first", "second")},
            "regions": {"middle": {"box": [[100, 0], [100, 100]], "of": "faces"}},
            "supports": [{"region": "left", "ux": 0}, {"region": "pin", "uy": 0}],
            "loads": list(loads), "stability": False}


def test_heat_flows_through_two_materials_and_a_joint(tmp_path):
    deck = two_squares(heat(faces={"left": 0, "right": 8}, constant=True),
                       first={"conductivity": 1}, second={"conductivity": 3})
    deck["joints"] = {"glue": {"region": "middle", "tensile_strength": 50, "fracture_energy": 10, "cohesion": 50}}
    fields = last_fields(Run(tmp_path, deck, ranks=2))
    assert fields["temperature"].ravel() == approx(np.interp(fields["Geometry"][:, 0], [0, 100, 200], [0, 6, 8]))


def test_a_region_confines_the_heat(tmp_path):
    deck = two_squares(heat(region="first", faces={"left": 2, "middle": 6}), heat(region="second", change=1))
    fields = last_fields(Run(tmp_path, deck))
    x = fields["Geometry"][:, 0]
    assert fields["temperature"].ravel() == approx(np.select([x < 99, x < 101], [2 + x / 25, 3.5], 1))


def test_faults_of_temperatures_are_refused(tmp_path):
    faults = {"exactly one of": two_squares(heat(change=1, faces={"left": 1})),
              "did you mean \"left\"": two_squares(heat(faces={"lef": 1})),
              "does not touch": two_squares(heat(region="first", faces={"left": 1, "right": 2})),
              "both or for neither": two_squares(heat(faces={"left": 1}), first={"conductivity": 2}),
              "must be in a .msh file": two_squares(heat(view="T")),
              "no material has a `thermal_expansion`": two_squares(heat(change=1), first={"thermal_expansion": 0},
                                                                   second={"thermal_expansion": 0})}
    faults["touches none of the `faces`"] = bar = cooled_bar(100)
    bar["loads"] = [heat(region="strong", faces={"left": 1})]
    for message, deck in faults.items():
        assert message in refusal("check", write_deck(tmp_path, deck))


def view_text(section, name, rows, step=0):
    lines = [f"${section}", "1", f'"{name}"', "1", "0.0", "3", str(step), "1", str(len(rows))]
    return "\n".join([*lines, *(" ".join(map(str, row)) for row in rows), f"$End{section}\n"])


def slope(x):
    return 5 + 30 * x[..., 0] - 70 * x[..., 1]


@pytest.fixture(scope="module")
def viewed(tmp_path_factory):
    """A mesh of triangles and quadrangles with the same temperature at its nodes and at those of each element,
    and another that is constant in each element."""
    path = msh.gmsh(GEOMETRIES / "patch.geo", tmp_path_factory.mktemp("view") / "text.msh", "-format", "msh22", cells=3)
    mesh = msh.Mesh.read(path)
    cells = {tag: e.nodes for tag, e in enumerate(mesh.elements, 1) if len(e.nodes) > 2}
    path.write_text(
        mesh.write(path).read_text()
        + view_text("NodeData", "nodes", [(tag, slope(x)) for tag, x in mesh.nodes.items()])
        + view_text("ElementNodeData", "corners", [(tag, len(nodes), *(slope(mesh.nodes[n]) for n in nodes))
                                                   for tag, nodes in cells.items()])
        + view_text("ElementData", "cells", [(tag, len(nodes)) for tag, nodes in cells.items()]))
    return path


def view_deck(path, name, **mesh):
    return {**square("tri3", heat(view=name)), "mesh": {"file": str(path), **mesh}}


@pytest.mark.parametrize("index, name, version", [(0, "nodes", 4.1), (1, "corners", 2.2)])
def test_a_view_that_gmsh_saves_outlasts_a_raised_order(tmp_path, viewed, index, name, version):
    script = tmp_path / "save.geo"
    script.write_text(f'Merge "{viewed}"; Mesh.Binary = 1; Mesh.MshFileVersion = {version};\n'
                      f'PostProcessing.Format = 5; Save View[{index}] "{tmp_path}/binary.msh";\n')
    msh.gmsh(script, tmp_path / "unused.msh", "-0")
    deck = view_deck(tmp_path / "binary.msh", name, order=2, scale=4)
    fields = last_fields(Run(tmp_path, deck, ranks=1 + index))
    assert fields["temperature"].ravel() == approx(slope(fields["Geometry"] / 4))


def test_a_view_on_elements_outlasts_refinement(tmp_path, viewed):
    """Held everywhere, the triangles on the right cool by 3 and the quadrangles on the left by 4."""
    deck = view_deck(viewed, "cells")
    deck["materials"]["body"].update(thermal_expansion=-ALPHA, statistics={**STATISTICS, "rve_size": 1})
    deck.update(supports=[{"region": "body", "ux": 0, "uy": 0}],
                failure={"local": {"model": "classical", "probabilities": [0.5]}})
    entry = Run(tmp_path, deck).summary["failure"]["local"]
    hazard = 2 * np.array([0.525, 0.475]) @ weibull(YOUNG * ALPHA * np.array([3, 4]) / (1 - POISSON))
    assert quantiles(entry)[0.5] == approx((hazard_of(0.5) / hazard)**(1 / MODULUS), rel=1e-3)
    assert entry["mesh_error"] < 1e-3


def test_faults_of_views_are_refused(tmp_path, viewed):
    text, path = viewed.read_text(), tmp_path / "faulty.msh"
    faults = {'did you mean "nodes"': ("node", ""),
              "has no values for the cell": ("few", view_text("NodeData", "few", [(1, 2)])),
              "several time steps": ("nodes", view_text("NodeData", "nodes", [(1, 2)], step=1)),
              "two values": ("nodes", view_text("NodeData", "nodes", [(1, 2)])),
              "not finite": ("bad", view_text("NodeData", "bad", [(1, "nan")]))}
    for message, (name, added) in faults.items():
        path.write_text(text + added)
        assert message in refusal("check", write_deck(tmp_path, view_deck(path, name)))
    path.write_text(text)
    run = Run(tmp_path, view_deck(path, "nodes"))
    path.write_text(text.replace("\n1 5.0\n", "\n1 6.0\n"))
    assert "views" in refusal("run", run.deck, "--output", run.output, "--resume")


def cooled_bar(length, *loads):
    """Held at both ends, with a crack band in its weaker middle cell."""
    deck = bar_deck({"law": "linear", "regularization": "crack-band"}, weak=0.9, length=length)
    for material in deck["materials"].values():
        material["thermal_expansion"] = ALPHA
    deck.update(loads=list(loads), gauges={"stress": {"type": "reaction", "region": "right", "direction": "x"}})
    return deck


def assert_follows_the_cohesive_law(history, length, elongation):
    stress = history["stress"]
    cracked = history["max_damage"] > 0
    opening = 2 * ENERGY / STRENGTH * (1 - stress / STRENGTH) * cracked
    assert stress * length / YOUNG + opening == approx(elongation, rel=1e-4)
    assert history["dissipated_energy"] == approx(STRENGTH * opening / 2, rel=1e-3, abs=1e-9)
    assert history["stored_energy"] == approx(stress * elongation / 2, rel=1e-4, abs=1e-9)
    assert history["external_work"] == approx(history["stored_energy"] + history["dissipated_energy"], rel=2e-3)
    assert stress[-1] < 0.01 * STRENGTH


@pytest.mark.parametrize("length", [100, 1000])
def test_cooling_cracks_a_restrained_bar(tmp_path, length):
    """The long one snaps back."""
    deck = cooled_bar(length, heat(change=-3, constant=True), heat(change=-50))
    deck["supports"].append({"region": "right", "ux": 0})
    run = Run(tmp_path, deck)
    assert_follows_the_cohesive_law(run.history, length, ALPHA * length * (3 + 50 * run.history["load_factor"]))
    assert 3 + 50 * run.summary["peak"]["load_factor"] == approx(STRENGTH / YOUNG / ALPHA, rel=1e-3)
    assert run.summary["peak"]["force"] == 0 and run.summary["warnings"] == []


def test_a_cold_bar_is_pulled_through_its_snap_back(tmp_path):
    deck = cooled_bar(1000, heat(change=-6, constant=True), {"type": "displacement", "region": "right", "ux": 0.1})
    history = Run(tmp_path, deck).history
    assert_follows_the_cohesive_law(history, 1000, 6 * ALPHA * 1000 + history["displacement"])


def test_a_cooled_bar_resumes_with_more_cooling(tmp_path):
    deck = cooled_bar(100, heat(change=-15))
    deck["supports"].append({"region": "right", "ux": 0})
    deck["steps"] = {"count": 3}
    Run(tmp_path, deck)
    deck.update(loads=[heat(change=-33.2)], output={"every": 1})
    run = Run(tmp_path, deck, "--resume")
    assert_follows_the_cohesive_law(run.history, 100, ALPHA * 100 * 33.2 * run.history["load_factor"])
    assert last_fields(run)["stress"][:, 0] == approx(run.history["stress"][-1], abs=1e-6)
