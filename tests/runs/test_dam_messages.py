"""What a run tells the user about a dam that it cannot bring to its capacity, and what `check` says of joints."""
import pytest

from dams import CONCRETE, block_deck, sliding_level, tipping_level
from harness import Run, refusal, weaklink, write_deck

SMOOTH = {"friction_angle": 20}


def test_a_dam_that_fails_below_its_starting_level_is_told_to_start_lower(tmp_path):
    deck = block_deck(10, 12, SMOOTH, {"level": 1.2 * sliding_level(10, 12, SMOOTH)}, h=6)
    assert "rise from a lower one" in Run(tmp_path, deck, status=3).process.stderr


def test_water_that_acts_before_the_weight_is_pointed_out(tmp_path):
    deck = block_deck(10, 12, SMOOTH, {"level": 5}, h=6)
    deck["loads"][0]["stage"] = 3
    assert "before its weight" in Run(tmp_path, deck, status=3).process.stderr


def test_an_interrupted_run_is_not_told_to_raise_its_loads(tmp_path):
    deck = write_deck(tmp_path, block_deck(10, 12, SMOOTH, h=6))
    command = ("run", deck, "--output", tmp_path / "out", "--max-time", "0")
    weaklink(*command, status=4)
    errors = weaklink(*command, "--resume", status=4).stderr
    assert "`--resume` continues it" in errors and "raise the loads" not in errors


@pytest.mark.parametrize("shape, area, ranks", [({}, 12, 1), ({"width": 4, "layers": 0}, 48, 2)])
def test_check_gives_the_area_of_a_joint(shape, area, ranks, tmp_path):
    deck = write_deck(tmp_path, block_deck(10, 12, SMOOTH, h=6, **shape))
    listed = weaklink("check", deck, ranks=ranks).stdout.split("Joints:")[1].split()
    assert listed[:3] == ["base", "area", str(area)]


@pytest.mark.parametrize("share, ranks", [(0.9, 2), (1.1, 1)])
def test_a_toe_that_bears_the_whole_weight_is_checked_for_crushing(share, ranks, tmp_path):
    """The block tips onto the last half of one of its four cells."""
    deck = block_deck(10, 3, {"friction_angle": 75}, {"level": 6}, h=0.75)
    deck["materials"]["concrete"]["compressive_strength"] = share * CONCRETE * 30 / 0.375
    warnings = Run(tmp_path, deck, ranks=ranks).summary["warnings"]
    assert any("crushing is not modelled" in warning for warning in warnings) == (share < 1)


def test_a_run_on_a_joint_without_strength_does_not_give_up_because_its_unit_of_load_is_small(tmp_path):
    deck = block_deck(10, 3, {"friction_angle": 75}, {"level": 6, "rise": 1e-4}, h=1.5)
    assert Run(tmp_path, deck).summary["capacity"]["level"] == pytest.approx(tipping_level(10, 3, False), rel=2e-3)


def test_tailwater_on_the_upstream_face_is_refused(tmp_path):
    deck = block_deck(10, 12, SMOOTH, {"tailwater": {"region": "upstream", "level": 2}})
    assert "under the headwater already" in refusal("check", write_deck(tmp_path, deck))
