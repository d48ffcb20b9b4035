"""A mesh that joints have split: its loads and supports, its averages, its fields, and resuming."""
import numpy as np
from pytest import approx

from dams import block_deck
from harness import GEOMETRIES, Run, refusal, write_deck
from jobs import assert_same_curve, read_series

YOUNG = 1000


def two_blocks(joint, supports, loads, solid=0, cells=2, **material):
    """Two unit squares or cubes with a joint between them, at x = 1."""
    depth = [1] * solid
    boxes = {"left_top": [[0, 1], [1, 1]], "left_bottom": [[0, 0], [1, 0]]}
    return {"mesh": {"file": str(GEOMETRIES / "two_blocks.geo"), "parameters": {"solid": solid, "cells": cells}},
            "model": {"type": "solid" if solid else "plane-stress"},
            "regions": {"foot": {"box": [[1, 0] + [0] * solid, [1, 0] + depth]},
                        **{name: {"box": [low + [0] * solid, high + depth], "of": "faces"}
                           for name, (low, high) in boxes.items()}},
            "materials": {"all": {"young": YOUNG, "poisson": 0, **material}},
            "joints": {"middle": {"region": "joint", **joint}}, "supports": supports, "loads": loads,
            "gauges": {side: {"type": "reaction", "region": side, "direction": "x"} for side in ("left", "right")}}


def clamps(solid):
    return [{"region": ["left", "right"], "ux": 0, "uy": 0, **({"uz": 0} if solid else {})}]


def test_a_pressure_in_a_joint_pushes_both_sides_and_a_force_is_shared(tmp_path):
    """Each copy of the split node at the foot takes half the share of a whole node, such as the pin."""
    deck = two_blocks({}, clamps(0), [{"type": "pressure", "region": "joint", "value": 5},
                                      {"type": "force", "region": ["foot", "pin"], "value": [0.4, 0]}])
    run = Run(tmp_path, deck)
    assert [run.history["left"][-1], run.history["right"][-1]] == approx([5 - 0.2 - 0.1, -5 - 0.1], rel=1e-4)
    assert "inside the body" not in run.process.stderr


def test_a_support_holds_every_copy_of_its_nodes(tmp_path):
    deck = two_blocks({}, [*clamps(1), {"region": "foot", "ux": 0}],
                      [{"type": "pressure", "region": "joint", "value": 5}], solid=1)
    fields = list(read_series(Run(tmp_path, deck, ranks=2).output).values())[-1]
    x, y, _ = fields["Geometry"].T
    assert np.sum((x == 1) & (y == 0)) >= 4 and np.all(fields["displacement"][(x == 1) & (y == 0), 0] == 0)
    assert np.all(fields["joint_opening"][(x == 1) & (y == 1)] > 5 / YOUNG)


def test_no_average_reaches_across_a_joint(tmp_path):
    """The left block is stretched beside a smooth joint. Its stress is uniform, so every average of it is the same."""
    supports = [{"region": "left_bottom", "uy": 0}, {"region": "left", "ux": 0}, {"region": "right", "ux": 0, "uy": 0}]
    material = {"nonlocal": {"length": 0.4}, "statistics": {"modulus": 4, "scale": 5, "rve_size": 1}}
    deck = two_blocks({}, supports, [{"type": "displacement", "region": "left_top", "uy": 1 / YOUNG}], cells=6,
                      **material)
    run = Run(tmp_path / "hazard", {**deck, "failure": {"averaged": {"model": "nonlocal"}}})
    assert run.history["pf_averaged"][-1] == approx(-np.expm1(-(1 / 5)**4), rel=0.01)

    deck["materials"]["all"]["damage"] = {"law": "linear", "tensile_strength": 0.5, "failure_strain": 0.1}
    fields = list(read_series(Run(tmp_path / "damage", deck, ranks=2).output).values())[-1]
    left = fields["Geometry"][fields["Topology"]].mean(axis=1)[:, 0] < 1
    assert fields["damage"][left] == approx(1 - 0.5 * (0.1 - 0.001) / (0.1 - 0.0005), rel=1e-3)
    assert np.all(fields["damage"][~left] == 0)


def test_a_joint_keeps_its_history_through_a_resume_on_other_ranks(tmp_path):
    joint = {"tensile_strength": 2e5, "fracture_energy": 100, "cohesion": 3e5, "friction_angle": 35}
    deck = {**block_deck(30, 20, joint, {"level": 20, "enters_cracks": True}), "output": {"every": 1},
            "sections": {"base": {"through": [0, 0], "normal": [0, 1]}}}
    run = Run(tmp_path, deck)
    whole, fields = run.history, read_series(run.output)
    last_kept = int(whole["step"][np.argmax(whole["base_cracked_fraction"] > 0.2)])
    assert 0 < last_kept < whole["step"][-1] and whole["base_uplift"].max() > 0
    for path in [*(run.output / "steps").iterdir(), *run.output.glob("checkpoint.h5")]:
        if not path.stem.isdigit() or int(path.stem) > last_kept:
            path.unlink()
    resumed = Run(tmp_path, deck, "--resume", ranks=3)
    assert_same_curve(resumed.history, whole, ("load_factor", "crest", "dissipated_energy", "base_uplift"), 1e-3)
    for name in ("joint_opening", "joint_slip", "joint_water_pressure"):
        expected = fields[last_kept + 1][name]
        assert read_series(run.output)[last_kept + 1][name] == approx(expected, abs=1e-3 * expected.max())


def test_a_joint_on_cells_or_on_the_surface_is_refused(tmp_path):
    for region, words in [("soft", "a curve is needed"), ("bottom", "outer surface")]:
        deck = two_blocks({"region": region}, clamps(0), [{"type": "pressure", "region": "joint", "value": 5}])
        message = refusal("check", write_deck(tmp_path, deck))
        assert "joints.middle.region" in message and words in message
