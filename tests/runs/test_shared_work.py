"""Damage that gathers on one rank has its averaging shared out, and the answers stay the same."""
import pytest

from harness import GEOMETRIES, Run

DECK = {"mesh": {"file": str(GEOMETRIES / "cantilever.geo")}, "model": {"type": "plane-stress"},
        "materials": {"concrete": {"young": 37000, "poisson": 0.2, "nonlocal": {"kernel": "bell", "length": 14},
                                   "damage": {"law": "exponential", "tensile_strength": 3.9, "failure_strain": 2e-3}}},
        "supports": [{"region": "wall", "ux": 0, "uy": 0}],
        "loads": [{"type": "displacement", "region": "tip", "uy": -0.4}],
        "steps": {"count": 15}, "stability": False, "output": {"every": 0}}


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    return Run(tmp_path_factory.mktemp("alone"), DECK).history


def assert_same(run, alone):
    assert alone["max_damage"][-1] > 0.9
    for column in ("load_factor", "force", "dissipated_energy"):
        assert run.history[column] == pytest.approx(alone[column], rel=1e-6, abs=0)


@pytest.mark.parametrize("ranks", [2, 4])
def test_the_ranks_far_from_the_crack_take_their_share(ranks, alone, tmp_path):
    """The crack is at the wall, so without help the imbalance would be nearly the number of ranks."""
    run = Run(tmp_path, DECK, ranks=ranks)
    assert_same(run, alone)
    assert run.summary["work"]["averaging_imbalance"] < 1.4


def test_a_small_budget_limits_what_is_stored_and_lent(alone, tmp_path):
    run = Run(tmp_path, DECK, "-weight_budget", 5, ranks=3)
    assert_same(run, alone)
    assert run.summary["work"]["weight_bytes"] <= 3 * 5e6
