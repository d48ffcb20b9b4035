"""The first deck of each geometry in the matrix of `make robustness`, and one whose crack stops and must restart."""
import pytest

from robustness import SHAPES, follow


@pytest.mark.parametrize("seed", [*range(len(SHAPES)), 115])
def test_the_falling_branch_is_reached(seed, tmp_path):
    reached, report = follow(seed, tmp_path)
    assert reached, report
