"""`mesh.refine`, against closed forms and against meshes that Gmsh made as fine."""
import h5py
import numpy as np
import pytest

import dams
from harness import GEOMETRIES, Run, refusal, weaklink, write_deck
from jobs import assert_same_curve, beam
from thick_pipe import INNER, OUTER, errors, pipe_deck

YOUNG, POISSON = 30000, 0.25


def stored_mesh(run):
    with h5py.File(run.output / "mesh.h5") as file:
        return {name: file[name][()] for name in file}


def refined(deck, times, **keys):
    return {**deck, "mesh": {**deck["mesh"], "refine": times, **keys}}


def test_a_refined_cantilever_is_the_finer_one(tmp_path):
    """Its wall is a set of nodes, which must take in the new ones."""
    def deck(h):
        return {"mesh": {"file": str(GEOMETRIES / "cantilever.geo"), "parameters": {"h": h}},
                "model": {"type": "plane-stress"}, "regions": {"held": {"box": [[0, 0], [0, 40]], "of": "nodes"}},
                "materials": {"concrete": {"young": YOUNG, "poisson": POISSON}},
                "supports": [{"region": "held", "ux": 0, "uy": 0}],
                "loads": [{"type": "force", "region": "tip", "value": [0, 1]}]}
    fine = Run(tmp_path / "fine", deck(2.5))
    made = Run(tmp_path / "made", refined(deck(10), 2), ranks=3)
    assert made.summary["mesh"] == fine.summary["mesh"]
    assert made.history["displacement"] == pytest.approx(fine.history["displacement"], rel=1e-7)


@pytest.mark.parametrize("wedges", [0, 1])
def test_mixed_solid_cells_stay_conforming_on_any_ranks(wedges, tmp_path):
    deck = {"mesh": {"file": str(GEOMETRIES / "mixed_bar.geo"), "parameters": {"wedges": wedges}, "refine": 1 + wedges},
            "model": {"type": "solid"}, "materials": {"concrete": {"young": YOUNG, "poisson": POISSON}},
            "supports": [{"region": "left", "ux": 0}, {"region": "pin", "uy": 0, "uz": 0}, {"region": "top", "uz": 0}],
            "loads": [{"type": "traction", "region": "right", "value": [3, 0, 0]}]}
    one, three = (Run(tmp_path / str(ranks), deck, ranks=ranks) for ranks in (1, 2 + wedges))
    with h5py.File(max((three.output / "steps").iterdir())) as step:
        assert step["stress"][:, 0] == pytest.approx(3, rel=1e-5)
    np.testing.assert_equal(stored_mesh(three), stored_mesh(one))


def test_linear_cells_follow_the_curves_of_their_script(tmp_path):
    """The second run has the mesh's error estimated, for which rank 0 refines it whole."""
    deck = {**refined(pipe_deck("quad4", 0.2, count=16), 1), "output": {"every": 1}}
    parts = Run(tmp_path / "parts", refined(deck, 1, estimate_error=False), ranks=2)
    whole = Run(tmp_path / "whole", deck)
    radii = np.linalg.norm(stored_mesh(parts)["coordinates"], axis=1)
    assert [np.sum(np.isclose(radii, radius, rtol=1e-9)) for radius in (INNER, OUTER)] == [33, 33]
    np.testing.assert_equal(stored_mesh(parts), stored_mesh(whole))
    assert whole.summary["failure"]["local"]["mesh_error"] == pytest.approx(-errors(whole, 0.2).strength, abs=1e-3)
    weaklink("post", parts.deck, "--from", whole.output, "--output", tmp_path / "post", ranks=2)


def test_a_refined_run_resumes_on_other_ranks_and_only_as_fine(tmp_path):
    deck = refined(beam(steps={"count": 4}, failure=None, stability=False), 1)
    first = Run(tmp_path, deck)
    history = first.history
    for path in sorted((first.output / "steps").iterdir())[-2:]:
        path.unlink()
    assert_same_curve(Run(tmp_path, deck, "--resume", ranks=2).history, history)
    assert "other nodes" in refusal("run", write_deck(tmp_path, refined(deck, 0)), "--output", first.output, "--resume")


def test_a_refined_joint_slides_at_the_rigid_level(tmp_path):
    joint = {"friction_angle": 30, "cohesion": 0, "tensile_strength": 0, "fracture_energy": 0}
    run = Run(tmp_path, refined(dams.block_deck(10, 10, joint, h=2.5), 2), ranks=2)
    assert run.summary["peak"]["load_factor"] == pytest.approx(dams.sliding_level(10, 10, joint), rel=0.01)


def test_too_many_refinements_are_refused(tmp_path):
    message = refusal("check", write_deck(tmp_path, refined(pipe_deck("hex8", 0.2), 9)))
    assert "refine: 9 would give about" in message
