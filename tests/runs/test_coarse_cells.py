"""The warning of cells that are too coarse for the kernel."""
import pytest

from harness import weaklink, write_deck
from laboratory import gregoire_deck
from softening_decks import bar_deck


@pytest.mark.parametrize("kernel, cells, warned", [("uniform", 37, True), ("uniform", 73, False),
                                                   ("bell", 37, False), ("bell", 13, True)])
def test_a_slender_bar_is_judged_by_its_cells_length_and_its_kernel(tmp_path, kernel, cells, warned):
    deck = bar_deck({"law": "bilinear"}, nonlocal_={"kernel": kernel, "length": 10}, length=120, cells=cells)
    assert ("too coarse" in weaklink("check", write_deck(tmp_path, deck)).stderr) == warned


@pytest.mark.parametrize("boundary, h, warned", [("rescaled", 4, False), ("distance", 4, True), ("distance", 2, False)])
def test_damaged_cells_at_a_surface_are_judged_by_the_shortened_length(tmp_path, boundary, h, warned):
    """Half of the length is 5 inside the body, and about 2 at the notch."""
    deck = gregoire_deck("HN50", {"kernel": "bell", "length": 10, "boundary": boundary}, h, failure_strain=0.002)
    message = weaklink("run", write_deck(tmp_path, deck), "--output", tmp_path / "out").stderr
    assert ("too coarse" in message, "shrinks to" in message) == (warned, warned)
