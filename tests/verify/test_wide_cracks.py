"""Newton's method does not stall once a nonlocal crack is wide open."""
from harness import REFERENCE, ROOT, Run

BARE = ("--set", "stability=false", "--set", "output.every=0")


def test_a_shrinking_kernel_takes_hardly_more_iterations(tmp_path):
    rescaled, distance = (Run(tmp_path / boundary, REFERENCE / "notched-fine.yaml", *BARE,
                              "--set", f"materials.concrete.nonlocal.boundary={boundary}").history
                          for boundary in ("rescaled", "distance"))
    assert distance["iterations"].sum() <= 1.2 * rescaled["iterations"].sum()
    assert distance["residual"].max() <= 1e-5


def test_a_law_that_ends_at_zero_is_followed_down_its_tail(tmp_path):
    """A run that creeps past each breaking cell takes over 500 steps."""
    history = Run(tmp_path, ROOT / "inputs" / "four-point-bending.yaml", *BARE, "--set", "failure=null",
                  "--set", "steps.stop_at_force_ratio=0.1").history
    assert history["force"][-1] <= 0.1 * history["force"].max()
    assert len(history["force"]) < 350
