"""The resultants on sections, against the statics of the part above the plane."""
import itertools
import math

import numpy as np
import pytest
from scipy.spatial import Delaunay

from dams import CONCRETE, WATER, block_deck, dam_deck, thrust
from harness import GEOMETRIES, Run, read_table, refusal, weaklink, write_deck

HEIGHT, BASE, WIDTH, LEVEL = 30, 20, 8, 19.3


def clip(points, normal, offset):
    """Points whose hull is the part of the given points' hull where normal . x >= offset."""
    heights = points @ normal - offset
    crossings = [a + (b - a) * p / (p - q) for (a, p), (b, q) in itertools.combinations(zip(points, heights), 2)
                 if p * q < 0]
    return np.array([*points[heights >= 0], *crossings]).reshape(-1, len(normal))


def quadrature(points):
    """Places and weights that integrate quadratic functions over the points' hull."""
    size = points.shape[1]
    if len(points) <= size:
        return np.zeros((0, size)), np.zeros(0)
    simplices = points[Delaunay(points, qhull_options="QJ").simplices] if size > 1 else [[points.min(0), points.max(0)]]
    places = [np.mean(s, axis=0) + (s - np.mean(s, axis=0)) / math.sqrt(size + 2) for s in np.array(simplices)]
    volumes = [abs(np.linalg.det(s[1:] - s[0])) / math.factorial(size + 1) for s in np.array(simplices)]
    return np.concatenate(places), np.repeat(volumes, size + 1)


def statics(through, normal, about):
    """The force and moment of the weight, and of the water on the face x = 0, above a plane."""
    size = len(normal)
    corners = np.array(list(itertools.product(*[(0.0, extent) for extent in (BASE, HEIGHT, WIDTH)[:size]])))
    places, volumes = quadrature(clip(corners, normal, normal @ through))
    face = clip(clip(corners[corners[:, 0] == 0], normal, normal @ through), -np.eye(size)[1], -LEVEL)
    wet, areas = quadrature(face[:, 1:])
    arms = np.pad(np.r_[places, np.c_[np.zeros(len(wet)), wet]] - about, [(0, 0), (0, 3 - size)])
    forces = np.r_[np.outer(volumes, [0, -CONCRETE, 0]), np.outer(areas * WATER * (LEVEL - wet[:, 0]), [1, 0, 0])]
    return forces.sum(axis=0)[:size], np.cross(arms, forces).sum(axis=0)


def elastic_block(sections, order=1, **shape):
    deck = dam_deck({"height": HEIGHT, "base": BASE, "top": BASE, "rock": 0.3, "h": 9, **shape}, None, {}, order=order)
    deck["loads"][1] = {"type": "hydrostatic", "region": "upstream", "level": LEVEL, "unit_weight": WATER}
    return {**deck, "sections": sections}


@pytest.mark.parametrize("shape, order, ranks", [({}, 1, 1), ({"quads": 1}, 1, 1), ({"quads": 1}, 2, 1),
                                                 ({"width": WIDTH, "layers": 0}, 1, 2),
                                                 ({"width": WIDTH, "quads": 1}, 2, 1)])
def test_resultants_balance_the_loads_on_any_plane(tmp_path, shape, order, ranks):
    size, random = 3 if "width" in shape else 2, np.random.default_rng(3)
    planes = [([0, 0, 0], [0, 1, 0]), ([0, 12, 0], [0, 1, 0]), ([0, 18.9, 0], [0, 1, 0]), ([12, 25, 4], [1, 1, 0.2])]
    planes += [([10, random.uniform(8, 22), 4], [random.uniform(-0.5, 0.5), 1, random.uniform(-0.5, 0.5)])
               for _ in range(5)]
    sections = {f"s{i}": {"through": through[:size], "normal": normal[:size]}
                for i, (through, normal) in enumerate(planes)}
    results = Run(tmp_path, elastic_block(sections, order, **shape), ranks=ranks).summary["sections"]
    for name, section in sections.items():
        found, normal = results[name], section["normal"] / np.linalg.norm(section["normal"])
        force, moment = statics(np.array(section["through"]), normal, found["centroid"])
        scale = 1e-4 * np.linalg.norm(force)
        assert found["force_vector"] == pytest.approx(force, abs=scale), name
        assert found["moment_vector"] == pytest.approx(moment, abs=scale * BASE / 6), name
        assert found["normal_force"] == pytest.approx(-force @ normal, abs=scale)
        assert abs(found["shear_force"]) == pytest.approx(np.linalg.norm(force - force @ normal * normal), abs=scale)
        if name != "s3":  # the others cut all the upright faces
            assert found["area"] == pytest.approx(BASE * (WIDTH if size == 3 else 1) / normal[1], rel=1e-4)
            assert found["centroid"][::2] == pytest.approx([BASE / 2, WIDTH / 2][:size - 1], rel=1e-4)


def test_signs_and_sliding_factor_are_those_of_a_hand_calculation(tmp_path):
    """With uplift as a pressure under the block. Turning the normal keeps the forces, and turns the lever arm."""
    plane = {"through": [0, 0], "normal": [0, 2], "friction_angle": 40, "cohesion": 1e5}
    lift = {"through": [0, 5], "normal": [0, 1]}
    deck = elastic_block({"base": plane, "up": lift, "down": {**lift, "normal": [0, -1]}})
    deck["loads"].append({"type": "pressure", "region": "base", "value": 1e5, "gradient": [-1e5 / BASE, 0],
                          "pushes": "concrete"})
    run = Run(tmp_path, deck)
    uplift, (shear, overturning) = 1e5 * BASE / 2, thrust(LEVEL, HEIGHT)
    normal, moment = CONCRETE * BASE * HEIGHT - uplift, overturning + uplift * BASE / 6
    expected = {"normal_force": normal, "shear_force": shear, "moment": moment, "eccentricity": moment / normal,
                "uplift": uplift, "cracked_fraction": 0,
                "sliding_factor": (1e5 * BASE + normal * math.tan(math.radians(40))) / shear}
    base, up, down = run.summary["sections"].values()
    assert {key: base[key] for key in expected} == pytest.approx(expected, rel=1e-4)
    assert {key: run.history[f"base_{key}"][-1] for key in expected} == pytest.approx(expected, rel=1e-4)
    assert (base["step"], base["at_peak"], up["sliding_factor"]) == (1, False, None)
    assert [down["normal_force"], down["shear_force"], -down["moment"]] == pytest.approx(
        [up["normal_force"], up["shear_force"], up["moment"]], rel=1e-4)
    assert f"sliding factor {expected['sliding_factor']:.4g}" in run.process.stdout


def test_supported_faces_and_a_mirror(tmp_path):
    """A cantilever's root, seen from either side. The mirror image takes the force across the plane of symmetry."""
    deck = {"mesh": {"file": str(GEOMETRIES / "box.geo"), "parameters": {"x0": 0, "y0": 0}},
            "model": {"type": "solid", "symmetry": "front"}, "materials": {"body": {"young": 1000, "poisson": 0.3}},
            "supports": [{"region": "left", "ux": 0, "uy": 0, "uz": 0}],
            "loads": [{"type": "force", "region": "top", "value": [-4, 0, -3]},
                      {"type": "force", "region": "far_corner", "value": [0, 5, 0]}],
            "sections": {"root": {"through": [0, 0, 0], "normal": [1, 0, 0]},
                         "wall": {"through": [0, 0, 0], "normal": [-1, 0, 0]},
                         "span": {"through": [7, 0, 0], "normal": [1, 0, 0]}}}
    results = Run(tmp_path, deck).summary["sections"]
    for name, expected in {"root": [4, 3, 15 - 4], "wall": [4, 3, 11], "span": [1.2, 0.9, 1.35 - 1.2]}.items():
        found = [results[name][key] for key in ("normal_force", "shear_force", "moment")]
        assert found == pytest.approx(expected, rel=1e-3)


def test_a_wet_joint_at_every_level(tmp_path):
    """The uplift of the guidelines: the full head in the crack, and a straight line from there to the toe."""
    deck = block_deck(HEIGHT, BASE, {"friction_angle": 60}, {"enters_cracks": True, "uplift": {"joints": ["base"]}},
                      h=0.8)
    deck["sections"] = {"base": {"through": [0, 0], "normal": [0, 1], "friction_angle": 60}}
    run = Run(tmp_path, deck)
    history, level = run.history, run.history["load_factor"]
    assert history["base_normal_force"] + history["base_uplift"] == pytest.approx(CONCRETE * BASE * HEIGHT, rel=1e-3)
    assert history["base_shear_force"] == pytest.approx([thrust(h, HEIGHT)[0] for h in level], rel=1e-3, abs=100)
    cracked = history["base_cracked_fraction"]
    assert cracked[0] == 0 and cracked[-1] > 0.8
    assert history["base_uplift"] == pytest.approx(WATER * level * BASE * (1 + cracked) / 2, rel=0.05)
    found = run.summary["sections"]["base"]
    assert found["at_peak"] and found["level"] == pytest.approx(run.summary["peak"]["level"], rel=0.01)


def test_post_adds_and_moves_sections(tmp_path):
    run = Run(tmp_path, elastic_block({"lift": {"through": [0, 5], "normal": [0, 1]}}))
    moved = write_deck(tmp_path / "post", elastic_block({"lift": {"through": [0, 10], "normal": [0, 1]}}))
    weaklink("post", moved, "--from", run.output, "--output", tmp_path / "again")
    history = read_table(tmp_path / "again" / "history.csv")
    assert history["lift_normal_force"] == pytest.approx(CONCRETE * BASE * (HEIGHT - 10), rel=1e-4)
    assert history["lift_shear_force"][-1] == pytest.approx(WATER * (LEVEL - 10)**2 / 2, rel=1e-4)


@pytest.mark.parametrize("section, words", [({"through": [0, HEIGHT]}, "cuts no cell"),
                                            ({"through": [0, -3], "region": "concrete"}, "no cell of the region"),
                                            ({"through": [0, 5], "normal": [0, 0]}, "must be a direction")])
def test_bad_sections_are_refused(tmp_path, section, words):
    message = refusal("check", write_deck(tmp_path, elastic_block({"lift": {"normal": [0, 1], **section}})))
    assert "sections.lift" in message and words in message


def test_an_earthquake_counts_and_a_temperature_does_not(tmp_path):
    """Westergaard's parabola has the resultant 7/12 a w sqrt(H) z^1.5 down to the depth z, at 0.4 z above that."""
    deck = elastic_block({"lift": {"through": [0, 7], "normal": [0, 1]}})
    deck["materials"]["concrete"]["thermal_expansion"] = 1e-5
    deck["loads"][1:] = [{"type": "temperature", "region": "concrete", "change": -20},
                         {"type": "westergaard", "region": "upstream", "level": LEVEL, "unit_weight": WATER,
                          "coefficient": 0.1}]
    found = Run(tmp_path, deck).summary["sections"]["lift"]
    shear = 7 / 12 * 0.1 * WATER * math.sqrt(LEVEL) * (LEVEL - 7)**1.5
    assert [found["normal_force"], found["shear_force"], found["moment"]] == pytest.approx(
        [CONCRETE * BASE * (HEIGHT - 7), shear, 0.4 * (LEVEL - 7) * shear], rel=1e-3)


def test_a_wet_smeared_crack(tmp_path):
    """The total normal force stays the weight, while the water takes a share that grows with the crack."""
    damage = {"tensile_strength": 2e5, "fracture_energy": 100, "regularization": "crack-band", "closure": True}
    deck = dam_deck({"height": HEIGHT, "base": BASE, "top": BASE, "rock": 0.3, "h": 2.5, "quads": 1}, None,
                    {"level": 20, "enters_cracks": True}, {"damage": damage})
    deck.update(sections={"base": {"through": [0, 0], "normal": [0, 1]}}, steps={"stop_at_force_ratio": 0.99})
    history = Run(tmp_path, deck).history
    assert history["base_normal_force"] + history["base_uplift"] == pytest.approx(CONCRETE * BASE * HEIGHT, rel=1e-3)
    full = WATER * history["level"] * BASE * history["base_cracked_fraction"]
    assert history["base_cracked_fraction"][0] == 0 and 0 < history["base_uplift"][-1]
    assert np.all(history["base_uplift"] <= full)
