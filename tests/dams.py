"""Decks of gravity dams and blocks on joints, and the rigid-body mechanics to check them by."""
import math

import numpy as np
from scipy.optimize import brentq

from harness import GEOMETRIES

WATER, CONCRETE = 9810.0, 2400 * 9.81


def dam_deck(shape, joints, water, damage=None, order=1):
    """A dam of tests/geometries/dam.geo under its weight and rising water. A `width` makes it a solid."""
    solid = shape.get("width", 0) > 0
    concrete = {"young": 25e9, "poisson": 0.2, "density": 2400, **(damage or {})}
    return {
        "units": {"length": "m", "force": "N"},
        "mesh": {"file": str(GEOMETRIES / "dam.geo"), "parameters": shape, "order": order},
        "model": {"type": "solid"} if solid else {"type": "plane-strain", "thickness": 1},
        "materials": {"concrete": concrete, "rock": {"young": 30e9, "poisson": 0.2}},
        **({"joints": {name: {"region": name, **joint} for name, joint in joints.items()}} if joints else {}),
        "supports": [{"region": "far", "ux": 0, "uy": 0, **({"uz": 0} if solid else {})}],
        "loads": [
            {"type": "gravity", "region": "concrete", "acceleration": [0, -9.81] + [0] * solid, "constant": True},
            {"type": "hydrostatic", "region": "upstream", "rise": 1, "unit_weight": WATER, "stage": 2, **water}],
        "gauges": {"crest": {"type": "displacement", "region": "crest", "direction": "x"}},
        "output": {"every": 1000},
    }


def block_deck(height, base, joint, water=None, order=1, **shape):
    """A rectangular block on its base joint. The load factor is the level."""
    shape = {"height": height, "base": base, "top": base, "neck": 0.7, "rock": 0.5, "h": base / 8, **shape}
    return dam_deck(shape, {"base": joint}, {"level": 0, **(water or {})}, order=order)


def thrust(level, height):
    """The force of water on a vertical face of unit width, and its moment about the foot."""
    dry = max(level - height, 0)
    return WATER * (level**2 - dry**2) / 2, WATER * ((level**3 - dry**3) / 6 - height * dry**2 / 2)


def sliding_level(height, base, joint, uplift=lambda level: 0):
    def margin(level):
        normal = CONCRETE * height * base - uplift(level)
        friction = math.tan(math.radians(joint["friction_angle"]))
        return joint.get("cohesion", 0) * base + friction * normal - thrust(level, height)[0]
    return brentq(margin, 0, 100 * height)


def tipping_level(height, base, wet):
    """About the toe; if `wet`, with the full head under the whole base."""
    def margin(level):
        return (CONCRETE * height - wet * WATER * level) * base**2 / 2 - thrust(level, height)[1]
    return brentq(margin, 0, 100 * height)


def random_joint(random, bonded):
    joint = {"friction_angle": round(random.uniform(35, 55))}
    if bonded:
        strength = round(random.uniform(0.2, 1.2), 2) * 1e6
        joint |= {"tensile_strength": strength, "fracture_energy": round(random.uniform(30, 120)),
                  "cohesion": round(random.uniform(1, 2.5), 1) * strength}
    return joint


def random_dam(seed):
    """A plausible dam, with its shape, joints, mesh, materials and water drawn from a seed."""
    random = np.random.default_rng(seed)
    height = round(random.uniform(30, 120))
    base = round(height * random.uniform(0.7, 0.9), 1)
    order = 2 if random.random() < 0.2 else 1
    shape = {"height": height, "base": base, "top": round(height * random.uniform(0.08, 0.15), 1),
             "neck": round(random.uniform(0.7, 0.92), 2), "lift": round(random.uniform(0.25, 0.55), 2),
             "batter": round(height * float(random.choice([0, 0.03])), 1),
             "slope": float(random.choice([0, 0, -0.05, 0.04])),
             "h": round(order * height / random.uniform(25, 50), 2), "fine": float(random.choice([0.5, 1])),
             "quads": int(random.integers(2))}
    if seed % 10 == 9:
        shape |= {"width": round(height / 6), "h": round(order * height / 12, 2), "layers": int(random.choice([0, 2]))}

    joints = {}
    if random.random() < 0.85:
        joints["base"] = random_joint(random, random.random() < 0.65)
    if random.random() < 0.35:
        joints["lift"] = random_joint(random, random.random() < 0.8)

    damage = None
    if not joints or random.random() < 0.6:
        law = {"law": str(random.choice(["exponential", "linear", "bilinear"])), "closure": True,
               "tensile_strength": round(random.uniform(1, 2.5), 1) * 1e6,
               "fracture_energy": round(random.uniform(150, 400)), "regularization": "crack-band"}
        damage = {"damage": law}

    water = {"level": round(height * float(random.choice([0, 0.6, 0.8]))),
             "enters_cracks": bool(random.random() < 0.65)}
    if random.random() < 0.4:
        water["tailwater"] = {"region": "downstream", "level": round(0.1 * height)}
    if "base" in joints and random.random() < 0.6:
        water["uplift"] = {"joints": ["base"]}
        if random.random() < 0.6:
            water["uplift"]["drains"] = {"distance": round(0.12 * base, 1), "efficiency": 0.6}
    deck = dam_deck(shape, joints, water, damage, order)
    deck["materials"]["concrete"]["young"] = round(random.uniform(20, 35)) * 1e9
    deck["materials"]["rock"]["young"] = round(random.uniform(10, 50)) * 1e9
    return deck
