"""Westergaard's hydrodynamic pressure against its resultant and moment."""
import numpy as np
import pytest
from pytest import approx

from harness import GEOMETRIES, Run

WEIGHT, COEFFICIENT = 10, 0.2


def shaking(region, level, **keys):
    return {"type": "westergaard", "region": region, "level": level, "unit_weight": WEIGHT,
            "coefficient": COEFFICIENT, **keys}


@pytest.mark.parametrize("solid, level, ranks", [(0, 0.77, 1), (0, 1.001, 1), (1, 0.9, 2)])
def test_the_resultant_and_its_height(tmp_path, solid, level, ranks):
    """The body stands on two points a unit apart, so the vertical reaction of one is the moment."""
    pinned = {"uz": 0} if solid else {}
    deck = {"mesh": {"file": str(GEOMETRIES / "patch.geo"), "parameters": {"solid": solid, "order": 2, "h": 1}},
            "model": {"type": "solid" if solid else "plane-stress"},
            "materials": {"body": {"young": 1e4, "poisson": 0.2}},
            "supports": [{"region": "origin", "ux": 0, "uy": 0, **pinned}, {"region": "on_x", "uy": 0, **pinned},
                         *[{"region": "on_y", "uz": 0}] * solid],
            "loads": [shaking("face0", level, up=[0, 1, 0][:2 + solid], constant=held) for held in (True, False)],
            "gauges": {"shear": {"type": "reaction", "region": "origin", "direction": "x"},
                       "moment": {"type": "reaction", "region": "on_x", "direction": "y"}}}
    history = Run(tmp_path, deck, ranks=ranks).history
    above = max(level - 1, 0) / level
    resultant = 7 / 12 * COEFFICIENT * WEIGHT * level**2 * (1 - above**1.5)
    moment = level * resultant - 7 / 20 * COEFFICIENT * WEIGHT * level**3 * (1 - above**2.5)
    assert history["shear"] == approx([-resultant, -2 * resultant], rel=1e-4)
    assert history["moment"] == approx([moment, 2 * moment], rel=1e-4)


def test_only_the_normal_acceleration_moves_the_water(tmp_path):
    """On the downstream slope of a dam, where inertia forces towards the water give suction."""
    deck = {"mesh": {"file": str(GEOMETRIES / "dam.geo"), "parameters": {"h": 10}}, "model": {"type": "plane-strain"},
            "materials": {name: {"young": 1e4, "poisson": 0.2} for name in ("concrete", "rock")},
            "supports": [{"region": "far", "ux": 0, "uy": 0}], "loads": [shaking("downstream", 50, direction=[3, 0])],
            "gauges": {axis: {"type": "reaction", "region": "far", "direction": axis} for axis in "xy"}}
    history = Run(tmp_path, deck).history
    normal = np.array([0.8, 0.6])
    assert np.ravel([history["x"], history["y"]]) == approx(-7 / 12 * COEFFICIENT * WEIGHT * 50**2 * normal, rel=1e-4)
