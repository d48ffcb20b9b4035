"""The first deck of each geometry in the matrix of `make robustness`."""
import pytest

from robustness import SHAPES, follow


@pytest.mark.parametrize("seed", range(len(SHAPES)))
def test_the_falling_branch_is_reached(seed, tmp_path):
    reached, report = follow(seed, tmp_path)
    assert reached, report
