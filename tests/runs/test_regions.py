"""`regions` by coordinates, on a bar that has no physical groups."""
import json

import pytest
from pytest import approx

from harness import GEOMETRIES, Run, refusal, weaklink, write_deck

YOUNG, FORCE, AREA = 30000, 600, 200
STRETCH = FORCE * 80 / (YOUNG * AREA)


def bar(solid=False, order=1, **regions):
    def at(x, y, z):
        return [x, y, z] if solid else [x, y]

    supports = [{"region": "left", "ux": 0}, {"region": "hinge", "uy": 0}]
    return {"mesh": {"file": str(GEOMETRIES / "ungrouped.geo"), "parameters": {"solid": int(solid), "order": order}},
            "model": {"type": "solid"} if solid else {"type": "plane-stress", "thickness": 10},
            "regions": {"left": {"box": [at(0, 0, 0), at(0, 20, 10)]},
                        "right": {"box": [at(81, 25, 11), at(79, -5, -1)]},
                        "hinge": {"box": [at(0, 0, 0), at(0, 0, 10)]},
                        "origin": {"point": at(0, 0, 0)}, "tip": {"point": at(80.001, 20, 10)}, **regions},
            "materials": {"concrete": {"young": YOUNG, "poisson": 0}},
            "supports": supports + [{"region": "origin", "uz": 0}, {"region": "tip", "uz": 0}] * solid,
            "loads": [{"type": "force", "region": "right", "value": at(FORCE, 0, 0)}],
            "gauges": {"stretch": {"type": "opening", "from": "origin", "to": "tip", "direction": "x"}},
            "stability": False}


@pytest.mark.parametrize("solid, order, ranks", [(False, 1, 1), (False, 2, 2), (True, 1, 1)])
def test_a_force_on_a_box_spreads_by_area_on_a_graded_mesh(tmp_path, solid, order, ranks):
    assert Run(tmp_path, bar(solid, order), ranks=ranks).history["stretch"][-1] == approx(STRETCH, rel=1e-6)


@pytest.mark.parametrize("solid", [False, True])
def test_materials_and_pressures_take_cells_and_faces(tmp_path, solid):
    count = 2 + solid
    deck = bar(solid, concrete={"box": [[0, 0, 0][:count], [40, 20, 10][:count]]},
               far={"box": [[40, 0, 0][:count], [80, 20, 10][:count]], "of": "cells"},
               spot={"point": [41, 1, 1][:count], "of": "cells"})
    deck["materials"]["steel"] = {"region": "far", "young": 7 * YOUNG, "poisson": 0}
    deck["loads"] = [{"type": "pressure", "region": "right", "value": -3}]
    deck["gauges"]["stress"] = {"type": "stress", "region": "spot", "component": "xx"}
    history = Run(tmp_path, deck).history
    assert history["stretch"][-1] == approx(3 * 40 / YOUNG * (1 + 1 / 7), rel=1e-6)
    assert history["stress"][-1] == approx(3, rel=1e-6)


@pytest.mark.parametrize("solid, counts", [
    (False, {"1 cell": {"point": [41, 1], "of": "cells"}, "2 cells": {"point": [40, 1], "of": "cells"},
             "1 edge": {"point": [41, 0], "of": "faces"}, "3 edges": {"box": [[40, -1], [40, 21]], "of": "faces"},
             "9 edges": {"box": [[40, 0], [80, 20]], "of": "faces"},
             "4 nodes": {"box": [[40, 0], [40, 20]], "of": "nodes"}, "9 cells": {"box": [[40, 0], [80, 20]]}}),
    (True, {"1 cell": {"point": [41, 1, 1], "of": "cells"}, "1 face": {"point": [41, 0, 1], "of": "faces"},
            "2 edges": {"box": [[40, 0, 0], [40, 0, 10]]}, "6 faces": {"box": [[40, 0, 0], [40, 20, 10]]}})])
def test_check_counts_what_each_region_holds(tmp_path, solid, counts):
    lines = weaklink("check", write_deck(tmp_path, bar(solid, **counts))).stdout.splitlines()
    for name in counts:
        assert [line for line in lines if line.strip().startswith(name) and line.endswith(f"coordinates, {name}")]


def test_regions_follow_the_scale(tmp_path):
    run = Run(tmp_path, bar(), "--set", "mesh.scale=0.001")
    assert run.history["stretch"][-1] == approx(STRETCH, rel=1e-6)  # the thickness stays, so L/A does too


@pytest.mark.parametrize("series", [{"sizes": [20, 60]}, {"parameter": "size", "sizes": [1, 3]}])
def test_regions_follow_a_size_series(tmp_path, series):
    deck = {**bar(), "nominal": {"size": 20}, "size_effect": series, "failure": {"weibull": {"model": "classical"}}}
    deck["mesh"]["parameters"]["size"] = 1
    deck["materials"]["concrete"]["statistics"] = {"modulus": 10, "scale": 4, "rve_size": 10}
    weaklink("size-effect", write_deck(tmp_path, deck), "--output", tmp_path / "out")
    means = sorted(json.loads(path.read_text())["failure"]["weibull"]["mean"]["nominal_stress"]
                   for path in (tmp_path / "out").glob("*/summary.json"))
    assert means[0] / means[1] == approx(3**(-2 / 10), rel=1e-4)


def test_a_region_may_not_move_on_resume(tmp_path):
    run = Run(tmp_path, bar())
    deck = bar(hinge={"box": [[40, 0], [40, 0]]})
    assert "regions.hinge" in refusal("run", write_deck(tmp_path, deck), "--output", run.output, "--resume")


@pytest.mark.parametrize("region, words", [
    ({"point": [39, 0.5]}, ["lies on no node", "the nearest node is 2 at (40, 0)"]),
    ({"box": [[90, 19], [95, 30]]}, ["holds no node", "at (80, 20)"]),
    ({"box": [[39, -1], [41, 1]], "of": "cells"}, ["centre of no cell", "at (40, 0)"]),
    ({"point": [41, 1], "of": "faces"}, ["no boundary face", "at (40, 0)"]),
    ({"of": "nodes"}, ['"point" or "box"']),
    ({"point": [0, 0], "box": [[0, 0], [1, 1]]}, ["not both"]),
    ({"box": [0, 0, 1, 1]}, ["two opposite corners"]),
    ({"point": [0, 0, 0]}, ["2 numbers"])])
def test_a_bad_region_is_refused(tmp_path, region, words):
    message = refusal("check", write_deck(tmp_path, bar(knife=region)))
    assert all(word in message for word in ["regions.knife", *words]), message


def test_a_region_must_suit_its_use_and_have_a_name_of_its_own(tmp_path):
    deck = bar(pad={"box": [[80, 0], [80, 20]], "of": "nodes"})
    deck["loads"] = [{"type": "pressure", "region": "pad", "value": 1}]
    assert "of: faces" in refusal("check", write_deck(tmp_path, deck))
    deck["mesh"] = {"file": str(GEOMETRIES / "specimen.geo")}
    assert "has a group of this name" in refusal("check", write_deck(tmp_path, deck))


@pytest.mark.parametrize("shape", ["Box(1) = {0, 0, 0, 80, 20, 20};", "Disk(1) = {0, 0, 0, 40, 30};",
                                   'Rectangle(1) = {0, 0, 0, 80, 20}; Physical Surface("stone") = {1};'])
def test_a_starter_deck_needs_no_groups(tmp_path, shape):
    (tmp_path / "body.geo").write_text(f'SetFactory("OpenCASCADE"); {shape} Mesh.MeshSizeMax = 8;\n')
    weaklink("init", tmp_path / "body.geo", "--output", tmp_path / "first.yaml")
    run = Run(tmp_path, tmp_path / "first.yaml", "--set", "failure=null", "--set", "mesh.adapt=null")
    assert run.history["force"][-1] == pytest.approx(10)
