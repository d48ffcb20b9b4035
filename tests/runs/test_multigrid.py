"""Multigrid on aggregates, which serves solids of linear cells and the corners of large solids of quadratic ones."""
import re

import pytest

from harness import GEOMETRIES, Run


@pytest.mark.parametrize("bricks, order, ranks", [(1, 1, 2), (0, 1, 1), (0, 2, 2)])
def test_two_blocks_of_very_different_stiffness_take_few_iterations(bricks, order, ranks, tmp_path):
    parameters = {"solid": 1, "recombine": bricks, "cells": 4 if bricks else 4 - order, "order": order}
    deck = {"mesh": {"file": str(GEOMETRIES / "two_blocks.geo"), "parameters": parameters, "refine": 2},
            "model": {"type": "solid"}, "output": {"every": 0},
            "materials": {"soft": {"young": 1, "poisson": 0}, "hard": {"young": 1000, "poisson": 0}},
            "supports": [{"region": "left", "ux": 0, "uy": 0, "uz": 0}],
            "loads": [{"type": "traction", "region": "right", "value": [1, 0, 0]}]}
    run = Run(tmp_path, deck, "-ksp_converged_reason", ranks=ranks)
    assert run.summary["mesh"]["unknowns"] > (20000 if order == 1 else 120000)
    assert run.history["displacement"] == pytest.approx(1.001, rel=1e-6)
    assert 10 < int(re.search(r"CONVERGED_RTOL iterations (\d+)", run.process.stdout)[1]) < 45
