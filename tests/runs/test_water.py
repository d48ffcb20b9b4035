"""Water that rises, gets into joints and cracks, and seeps under a dam, against the mechanics of rigid bodies."""
import numpy as np
import pytest
from pytest import approx

from dams import CONCRETE, WATER, block_deck, sliding_level, thrust, tipping_level
from harness import Run, refusal, write_deck
from jobs import read_series
from softening_decks import ENERGY, STRENGTH, bar_deck

SMOOTH = {"friction_angle": 20}
BONDED = {"friction_angle": 20, "cohesion": 2e4, "tensile_strength": 3e5, "fracture_energy": 50}
ROUGH = {"friction_angle": 75}
SEEPS = {"uplift": {"joints": ["base"]}, "enters_cracks": True}


def capacity(run):
    assert run.summary["end"]["collapse"] and not run.summary["warnings"]
    return run.summary["peak"]["level"]


@pytest.mark.parametrize("joint, water, shape, ranks", [
    (SMOOTH, {}, {}, 1), (BONDED, {}, {"order": 2}, 1), (SMOOTH, SEEPS, {}, 2),
    (SMOOTH, SEEPS, {"width": 4, "layers": 0}, 1)])
def test_a_block_slides_at_the_level_of_a_rigid_one(joint, water, shape, ranks, tmp_path):
    run = Run(tmp_path, block_deck(10, 12, joint, water, h=3, **shape), ranks=ranks)
    level = sliding_level(10, 12, joint, lambda level: WATER * level * 12 / 2 if water else 0)
    assert capacity(run) == approx(level, rel=1e-3)
    assert run.history["force"][-1] == approx(thrust(level, 10)[0] * shape.get("width", 1), rel=2e-3)


@pytest.mark.parametrize("wet, tolerance, ranks", [(False, 1e-3, 1), (True, 0.01, 2)])
def test_a_block_tips_at_the_level_of_a_rigid_one(wet, tolerance, ranks, tmp_path):
    run = Run(tmp_path, block_deck(10, 3, ROUGH, {"enters_cracks": wet}), ranks=ranks)
    assert capacity(run) == approx(tipping_level(10, 3, wet), rel=tolerance)

    # No more than the whole weight bears on the toe's half of a cell, whose height is below 0.6.
    overlap = -list(read_series(run.output).values())[-1]["joint_opening"].min()
    assert 0 < overlap < CONCRETE * 30 / (3 / 16) * 0.6 / (200 * 25e9)


def uplift_of(tmp_path, deck):
    deck["sections"] = {"base": {"through": [0, 0], "normal": [0, 1], "region": "concrete"}}
    deck["loads"][1].pop("rise")
    deck["loads"][1]["constant"] = True
    return Run(tmp_path, deck).summary["sections"]["base"]


@pytest.mark.parametrize("drains, at_drains", [
    ({"efficiency": 0}, 6.5), ({"efficiency": 0.6}, 2 + 0.4 * 4.5), ({"efficiency": 0.6, "level": 3}, 3 + 0.4 * 3.5)])
def test_uplift_follows_the_guidelines_diagram(drains, at_drains, tmp_path):
    """The head falls from 8 at the heel to 2 at the toe, 12 away; the drains stand at 3."""
    water = {"level": 8, "tailwater": {"region": "downstream", "level": 2},
             "uplift": {"joints": ["base"], "drains": {"distance": 3, **drains}}}
    section = uplift_of(tmp_path, block_deck(10, 12, ROUGH, water))
    assert section["uplift"] == approx(WATER * (3 * (8 + at_drains) + 9 * (at_drains + 2)) / 2, rel=1e-6)
    assert section["shear_force"] == approx(WATER * (8**2 - 2**2) / 2, rel=1e-4)


def test_water_enters_only_the_cracks_that_reach_it(tmp_path):
    """Water on the other side opens the joint at the toe, where the dry heel's water cannot get."""
    deck = block_deck(10, 3, ROUGH, {"level": 1, "enters_cracks": True})
    deck["loads"].append({"type": "hydrostatic", "region": "downstream", "level": 7, "unit_weight": WATER,
                          "constant": True})
    section = uplift_of(tmp_path, deck)
    assert section["cracked_fraction"] > 0.05 and section["uplift"] == 0


def test_water_in_a_smeared_crack_pushes_its_faces_apart(tmp_path):
    """A bar is pulled apart under water. Its clamps then hold the pressure in the crack, if the water can enter."""
    def force(enters):
        deck = bar_deck({"law": "linear", "regularization": "crack-band"}, {"count": 10}, weak=0.5, length=3, cells=3)
        deck["loads"][0]["ux"] = 3 * ENERGY / STRENGTH
        deck["regions"] = {"top": {"box": [[0, 0.5], [3, 0.5]]}, "bottom": {"box": [[0, -0.5], [3, -0.5]]}}
        deck["loads"].append({"type": "hydrostatic", "region": ["top", "bottom"], "level": 1e6, "unit_weight": 1e-6,
                              "constant": True, "enters_cracks": enters})
        return Run(tmp_path / str(enters), deck).history["force"][-1]
    assert [force(False), force(True)] == approx([0, -1], abs=2e-3)


def test_cells_too_large_for_the_cohesive_zone_are_warned_of(tmp_path):
    """Its length is E G_F/f_t^2, which is 0.28 m for the first joint and 14 m for the second."""
    for energy, warned in ((0.1, True), (5, False)):
        joint = {**ROUGH, "tensile_strength": 1e5, "fracture_energy": energy, "cohesion": 2e5}
        warnings = Run(tmp_path / str(energy), block_deck(10, 3, joint, h=0.75)).summary["warnings"]
        assert any("cohesive zone" in warning for warning in warnings) == warned


def test_too_few_cells_for_the_water_are_warned_of(tmp_path):
    warnings = Run(tmp_path, block_deck(10, 3, ROUGH, {"enters_cracks": True}, h=0.75)).summary["warnings"]
    assert len(warnings) == 1 and "too few cells" in warnings[0]


@pytest.mark.parametrize("change, words", [
    ({"constant": True}, "rising water is not constant"),
    ({"uplift": {"joints": ["bass"]}}, 'no entry "bass" under joints'),
    ({"uplift": {"joints": ["base", "base"]}}, "has an uplift already"),
    ({"uplift": {"joints": ["base"], "drains": {"distance": 13, "efficiency": 0.5}}}, "reaches only 12"),
    ({"uplift": {"joints": ["base"]}, "tailwater": {"region": "crest", "level": 1}}, "does not reach these faces")])
def test_bad_water_is_refused(change, words, tmp_path):
    deck = block_deck(10, 12, SMOOTH, change, h=3)
    assert words in refusal("check", write_deck(tmp_path, deck))


def test_the_work_of_water_in_a_joint_is_balanced(tmp_path):
    history = Run(tmp_path, block_deck(10, 12, SMOOTH, SEEPS, h=3)).history
    assert np.allclose(history["stored_energy"] + history["dissipated_energy"], history["external_work"], rtol=0.01)


def test_a_given_level_that_the_block_cannot_hold_ends_at_its_peak(tmp_path):
    deck = {**block_deck(10, 12, SMOOTH, {"rise": 30}, h=3), "steps": {"control": "load-factor", "count": 3}}
    run = Run(tmp_path, deck, status=3)
    assert "has reached its peak" in run.process.stderr
    assert run.history["level"][-1] == approx(sliding_level(10, 12, SMOOTH), rel=2e-3)
