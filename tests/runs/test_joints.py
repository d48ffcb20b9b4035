"""The law of a joint, on two blocks: opening, contact, friction and cohesion."""
import math

import numpy as np
import pytest
from pytest import approx

from harness import Run
from test_joint_meshes import YOUNG, two_blocks

STRENGTH, ENERGY = 2.0, 0.05


def along(solid, **moves):
    return {"ux": 0, "uy": 0, **({"uz": 0} if solid else {}), **moves}


def moved(joint, solid, *moves):
    """The right end is moved by each of `moves` in turn, the last of which grows."""
    loads = [{"type": "displacement", "region": "right", **along(solid, **move), "constant": True, "stage": stage + 1}
             for stage, move in enumerate(moves[:-1])]
    loads.append({"type": "displacement", "region": "right", **along(solid, **moves[-1])})
    return two_blocks(joint, [{"region": "left", **along(solid)}], loads, solid=solid)


@pytest.mark.parametrize("solid, order, ranks", [(0, 1, 1), (0, 2, 2), (1, 2, 1)])
def test_a_joint_dissipates_its_fracture_energy(solid, order, ranks, tmp_path):
    joint = {"tensile_strength": STRENGTH, "fracture_energy": ENERGY, "cohesion": 3, "friction_angle": 30}
    deck = moved(joint, solid, {"ux": 10 * ENERGY / STRENGTH})
    deck["mesh"]["order"] = order
    run = Run(tmp_path, deck, ranks=ranks)
    history = run.history
    assert run.summary["peak"]["force"] == approx(STRENGTH, rel=2e-3)
    assert history["dissipated_energy"][-1] == approx(ENERGY, rel=1e-3)
    assert np.trapz(np.r_[0, history["force"]], np.r_[0, history["displacement"]]) == approx(ENERGY, rel=0.01)


def test_a_broken_joint_closes_again(tmp_path):
    """The faces overlap by 1/200 of the shortening of a cell, and no cell is longer than 1/4 of the two blocks."""
    joint = {"tensile_strength": STRENGTH, "fracture_energy": ENERGY}
    history = Run(tmp_path, moved(joint, 0, {"ux": 0.5}, {"ux": -0.51})).history
    assert history["right"][0] == approx(0, abs=1e-6)
    assert 1 - 1 / 800 < history["right"][-1] / (-0.01 * YOUNG / 2) < 1


def sheared(joint, solid, slip):
    """All of the right block is pushed along the joint, while a pressure of 1 holds it against the left one."""
    deck = two_blocks(joint, [{"region": "held", **along(solid)}],
                      [{"type": "pressure", "region": "right", "value": 1, "constant": True},
                       {"type": "displacement", "region": "pushed", **slip}], solid=solid)
    for name, low, high in (("held", 0, 0.9), ("pushed", 1.1, 2)):
        deck["regions"][name] = {"box": [[low, 0] + [0] * solid, [high, 1] + [1] * solid], "of": "nodes"}
    return {**deck, "gauges": {}}


@pytest.mark.parametrize("solid, slip", [(0, {"uy": 0.1}), (1, {"uy": 0.06, "uz": 0.08})])
def test_a_joint_slides_at_coulombs_strength_and_balances_its_energy(solid, slip, tmp_path):
    history = Run(tmp_path, sheared({"cohesion": 0.1, "friction_angle": 10}, solid, slip)).history
    assert history["force"][-1] == approx(0.1 + math.tan(math.radians(10)), rel=1e-4)
    energy = history["stored_energy"][-1] + history["dissipated_energy"][-1]
    assert energy == approx(history["external_work"][-1], rel=0.01)


def test_slip_wears_the_cohesion_away_with_its_own_fracture_energy(tmp_path):
    history = Run(tmp_path, sheared({"cohesion": 0.2, "shear_fracture_energy": 0.004}, 0, {"uy": 0.2})).history
    assert history["force"].max() == approx(0.2, rel=0.01) and history["force"][-1] < 1e-4
    assert history["dissipated_energy"][-1] == approx(0.004, rel=0.02)
