"""Thin plates, stalled residuals and the solvers' options."""
import pytest

from harness import GEOMETRIES, Run
from jobs import beam


@pytest.mark.parametrize("thickness, ranks", [(0.2, 2), (0.05, 1)])
def test_a_thin_plate_is_no_mechanism(tmp_path, thickness, ranks):
    young, poisson, pressure = 70000, 0.22, 1e-6
    deck = {"mesh": {"file": str(GEOMETRIES / "plate.geo"), "parameters": {"t": thickness}},
            "model": {"type": "solid", "symmetry": ["sx", "sy"]},
            "materials": {"glass": {"young": young, "poisson": poisson}},
            "supports": [{"region": "rim", "uz": 0}],
            "loads": [{"type": "pressure", "region": "top", "value": pressure}],
            "gauges": {"w": {"type": "displacement", "region": "mid", "direction": "z"}}, "output": {"every": 0}}
    rigidity = young * thickness**3 / (12 * (1 - poisson**2))
    kirchhoff = -pressure * 100**4 / (64 * rigidity) * (5 + poisson) / (1 + poisson)
    assert Run(tmp_path, deck, ranks=ranks).history["w"][-1] == pytest.approx(kirchhoff, rel=1e-3)


def test_a_stalled_residual_is_stored_and_warned_of(tmp_path):
    """Without its Krylov solver Newton's method is a secant iteration, which stalls."""
    deck = beam(steps={"count": 8}, failure=None, stability=False, output={"every": 0})
    for name, options in (("sound", []), ("stalled", ["-newton_ksp_type", "preonly"])):
        done = Run(tmp_path / name, deck, *options)
        assert (done.history["residual"].max() > 1e-5) == bool(options)
        assert any("stalled" in warning for warning in done.summary["warnings"]) == bool(options)


@pytest.mark.parametrize("option, solvers", [("-ksp_converged_reason", {"secant_", "newton_"}),
                                             ("-secant_ksp_converged_reason", {"secant_"}),
                                             ("-newton_ksp_converged_reason", {"newton_"})])
def test_a_prefix_picks_one_solver_and_no_prefix_all(tmp_path, option, solvers):
    done = Run(tmp_path, beam(failure=None, stability=False), option).process
    assert {line.split()[1] for line in done.stdout.splitlines() if "solve converged" in line} == solvers
    assert "did not use" not in done.stderr


def test_unprefixed_options_reach_the_levels_of_multigrid(tmp_path):
    done = Run(tmp_path, beam(failure=None, stability=False), "-pc_type", "gamg", "-pc_gamg_coarse_eq_limit", 20,
               "-mg_levels_ksp_type", "richardson", "-mg_levels_pc_type", "sor", "-secant_ksp_view",
               "-pc_no_such_option").process
    assert "type: richardson" in done.stdout
    assert [line for line in done.stderr.splitlines() if "did not use" in line] == [
        "warning: PETSc did not use the option -pc_no_such_option"]
