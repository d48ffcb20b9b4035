"""Real ParaView opens the results, with both of its XDMF readers."""
import json
import random
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from dams import CONCRETE, WATER, block_deck
from harness import ENVIRONMENT, ROOT, Run, write_deck
from jobs import beam, kill_at_random, read_series

HERE = Path(__file__).parent
STRESS = np.array([[1.0, 4, 6], [4, 2, 5], [6, 5, 3]])

# ParaView connects twice, and a server that resets after the first may refuse the second.
WITH_A_DISPLAY = ["xvfb-run", "-a", "-s", "-noreset -screen 0 1280x1024x24"]

# Each mesh's parameters, and VTK's numbers for its kinds of cell.
MESHES = {
    "tri3": ({}, [5]),
    "tri6": ({"order": 2}, [22]),
    "quad4": ({"quadrangles": 2}, [9]),
    "quad8": ({"quadrangles": 2, "order": 2, "incomplete": 1}, [23]),
    "quad9": ({"quadrangles": 2, "order": 2}, [28]),
    "tri3 quad4": ({"quadrangles": 1}, [5, 9]),
    "tri6 quad8": ({"quadrangles": 1, "order": 2, "incomplete": 1}, [22, 23]),
    "tri6 quad9": ({"quadrangles": 1, "order": 2}, [22, 28]),
    "tet4": ({"solid": 1, "layers": 0}, [10]),
    "tet10": ({"solid": 1, "layers": 0, "order": 2}, [24]),
    "hex8": ({"solid": 1, "quadrangles": 2}, [12]),
    "hex20": ({"solid": 1, "quadrangles": 2, "order": 2, "incomplete": 1}, [25]),
    "hex27": ({"solid": 1, "quadrangles": 2, "order": 2}, [29]),
    "wedge6": ({"solid": 1}, [13]),
    "wedge15": ({"solid": 1, "order": 2, "incomplete": 1}, [26]),
    "hex8 wedge6": ({"solid": 1, "quadrangles": 1}, [12, 13]),
    "hex20 wedge15": ({"solid": 1, "quadrangles": 1, "order": 2, "incomplete": 1}, [25, 26]),
    "wedge18": ({"solid": 1, "order": 2}, [26]),
    "hex27 wedge18": ({"solid": 1, "quadrangles": 1, "order": 2}, [25, 26]),
    "tet4 hex8 pyramid5": ({"solid": 1, "quadrangles": 1, "pyramids": 1}, [10, 12, 14]),
    "tet10 hex20 pyramid13": ({"solid": 1, "quadrangles": 1, "pyramids": 1, "order": 2, "incomplete": 1}, [24, 25, 27]),
    "tet10 hex27 pyramid14": ({"solid": 1, "quadrangles": 1, "pyramids": 1, "order": 2}, [24, 25, 27]),
}


def open_in_paraview(folder, paths):
    done = subprocess.run(["pvpython", HERE / "inspect_series.py", folder / "found.json", *paths], env=ENVIRONMENT,
                          capture_output=True, text=True, timeout=600)
    assert done.returncode == 0 and "ERR" not in done.stderr and "rror" not in done.stdout, done.stdout + done.stderr
    return list(json.loads((folder / "found.json").read_text()).values())


def uniform_stress_deck(parameters):
    axes = 3 if parameters.get("solid") else 2
    held = [{"region": "origin", "ux": 0, "uy": 0, "uz": 0}, {"region": "on_x", "uy": 0, "uz": 0},
            {"region": "on_y", "uz": 0}] if axes == 3 else [{"region": "origin", "ux": 0, "uy": 0},
                                                            {"region": "on_x", "uy": 0}]
    return {"mesh": {"file": str(HERE / "bricks.geo"), "parameters": parameters},
            "model": {"type": "solid" if axes == 3 else "plane-stress"},
            "materials": {"body": {"young": 1000, "poisson": 0.25}}, "supports": held, "steps": {"count": 3},
            "loads": [{"type": "traction", "region": f"side{axis}{end}",
                       "value": ((2 * end - 1) * STRESS[axis, :axes]).tolist()}
                      for axis in range(axes) for end in (0, 1)]}


def test_every_kind_of_cell(tmp_path):
    runs = [Run(tmp_path / name, uniform_stress_deck(parameters), ranks=2 if " " in name else 1)
            for name, (parameters, _) in MESHES.items()]
    findings = open_in_paraview(tmp_path, [run.output / "results.xdmf" for run in runs])
    for (name, (parameters, kinds)), by_reader in zip(MESHES.items(), findings, strict=True):
        stress = STRESS if parameters.get("solid") else STRESS * np.outer([1, 1, 0], [1, 1, 0])
        for reader, found in by_reader.items():
            assert (found["kinds"], found["times"]) == (kinds, [1, 2, 3]), (name, reader)
            assert found["size"] == pytest.approx(2) and found["misplacement"] < 1e-6, (name, reader)
            assert len(found["ranges"]["displacement"]) == 3
            for field in ("stress", "nonlocal_stress"):
                np.testing.assert_allclose(found["ranges"][field], np.repeat(stress.reshape(9, 1), 2, axis=1),
                                           atol=1e-5, err_msg=f"{name}, {reader}, {field}")


@pytest.mark.parametrize("name", ["wedge6", "wedge15", "hex20 wedge15"])
def test_wedges_for_newer_vtk_follow_its_reference_cell(tmp_path, name):
    """The reference cell is the same in every VTK. Version 9.7 wants it mapped without a reflection."""
    parameters, kinds = MESHES[name]
    output = Run(tmp_path, uniform_stress_deck(parameters), ranks=2).output
    by_reader, = open_in_paraview(tmp_path, [output / "results-vtk-9.7.xdmf"])
    for found in by_reader.values():
        assert (found["kinds"], found["times"]) == (kinds, [1, 2, 3])
        assert found["misplacement"] < 1e-6 and found["reflected"] == 0
        np.testing.assert_allclose(np.mean(found["ranges"]["stress"], axis=1), STRESS.ravel(), atol=1e-5)


def test_failure_fields_and_origins_under_any_name(tmp_path):
    name = "béton <1> & a:b/c"
    run = Run(tmp_path, beam(failure={name: {"model": "nonlocal", "origins": 50}}))
    series, origins = open_in_paraview(tmp_path, [run.output / "results.xdmf", *run.output.glob("origins_*.vtp")])
    expected = read_series(run.output)[run.history["step"][-1]][f"failure_origin_{name}"].max()
    for found in series.values():
        assert found["times"] == list(run.history["step"]) and found["size"] == pytest.approx(350 * 100 - 2 * 20)
        assert found["ranges"][f"failure_origin_{name}"][0][1] == pytest.approx(expected)
    assert origins["count"] == 50 and -25 < origins["bounds"][0] < origins["bounds"][1] < 25


@pytest.mark.parametrize("shape, order", [({}, 1), ({}, 2), ({"width": 5, "layers": 0}, 2), ({"width": 5}, 1),
                                          ({"width": 5}, 2)])
def test_joints_alone_and_with_the_body(tmp_path, shape, order):
    """A block that tips about its toe, with the full head under it."""
    deck = block_deck(30, 20, {"friction_angle": 60}, {"enters_cracks": True}, order, h=5, **shape)
    run = Run(tmp_path, deck, ranks=2)
    joints, whole = open_in_paraview(tmp_path, [run.output / "joints.xdmf", run.output / "results.xdmf"])
    for reader, found in joints.items():
        ranges = found["ranges"]
        assert found["size"] == pytest.approx(20 * shape.get("width", 1)) and found["times"] == whole[reader]["times"]
        assert ranges["joint_water_pressure"][0][1] == pytest.approx(WATER * run.history["level"][-1], rel=1e-3)
        assert ranges["joint_pressure"][0][1] > CONCRETE * 30 and ranges["joint_opening"][0][1] > 0
        assert ranges["joint_slip"] == whole[reader]["ranges"]["joint_slip"]


def test_a_killed_run_opens_each_time(tmp_path):
    deck, moments = write_deck(tmp_path, beam(steps={"count": 400}, output={"every": 2})), random.Random(5)
    for kill in range(20):
        kill_at_random(moments, deck, tmp_path / "out", ranks=2 if kill % 4 == 3 else 1)
        shutil.copytree(tmp_path / "out", tmp_path / f"kill{kill}")
    for by_reader in open_in_paraview(tmp_path, [tmp_path / f"kill{kill}" / "results.xdmf" for kill in range(20)]):
        assert [found["size"] for found in by_reader.values()] == pytest.approx([350 * 100 - 2 * 20] * 2)


def test_the_picture_shows_the_crack_of_the_last_step(tmp_path):
    output = Run(tmp_path, beam()).output
    subprocess.run([*WITH_A_DISPLAY, "pvpython", ROOT / "scripts" / "picture.py", output, "--width", "800"],
                   env=ENVIRONMENT, check=True, timeout=300)
    pixels = np.asarray(Image.open(output / "picture.png").convert("RGB"), dtype=int)
    upper = pixels[:len(pixels) * 2 // 3]
    columns = np.nonzero((upper[..., 0] < 130) & (upper[..., 0] > upper[..., 1] + 50))[1]
    assert pixels.shape[1] == 800 and len(columns) > 1000 and 340 < columns.min() < columns.max() < 460
