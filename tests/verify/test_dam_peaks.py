"""The first peaks of the Koyna dam on four kinds of mesh, and a dam that carries far more than its first peak."""
import json
import signal
import subprocess

import pytest
from scipy.optimize import brentq

from dams import CONCRETE, thrust, tipping_level
from harness import ENVIRONMENT, REFERENCE, ROOT, Run, command

KINDS = range(4)
NONLOCAL = ["materials.concrete.damage.regularization=nonlocal", "materials.concrete.nonlocal={length: 1}"]


def run_until(folder, deck, changes, is_far_enough):
    """The summary of a run that is stopped once the load factors of its steps so far satisfy a condition."""
    settings = [word for change in ["stability=false", "output.every=0", *changes] for word in ("--set", change)]
    loads = []
    with subprocess.Popen(command("run", REFERENCE / deck, "--output", folder, *settings), env=ENVIRONMENT,
                          stdout=subprocess.PIPE, text=True) as process:
        for words in map(str.split, process.stdout):
            if len(words) > 6 and words[0].isdigit() and words[6].endswith("%"):
                loads.append(float(words[1]))
                if is_far_enough(loads):
                    process.send_signal(signal.SIGTERM)
                    break
        process.communicate()
    assert is_far_enough(loads)
    return json.loads((folder / "summary.json").read_text())


def test_koyna_rises_again_after_its_first_peak(tmp_path):
    """Published analyses put that peak at an overflow of roughly 6 to 7 m."""
    for kind in KINDS:
        summary = run_until(tmp_path / str(kind), "koyna.yaml", [f"mesh.parameters.kind={kind}"],
                            lambda loads: loads[-1] > 7.5)
        print(kind, summary["first_peak"]["load_factor"])
        assert 5.5 < summary["first_peak"]["load_factor"] < 7.5 < summary["peak"]["load_factor"]
        assert summary["capacity"] is None


def test_koyna_with_nonlocal_damage_has_one_first_peak_on_all_meshes(tmp_path):
    peaks = [run_until(tmp_path / str(kind), "koyna.yaml", [f"mesh.parameters.kind={kind}", *NONLOCAL],
                       lambda loads: loads[-1] < max(loads) - 1.5)["first_peak"]["load_factor"] for kind in KINDS]
    print(peaks)
    assert max(peaks) < 1.05 * min(peaks)


def test_a_dam_goes_on_through_a_snap_that_takes_most_of_its_growing_load(tmp_path):
    """Its deck asks to stop at half of the peak."""
    summary = run_until(tmp_path, "snapping-dam.yaml", ["failure={}"], lambda loads: loads[-1] > 4)
    print(summary["first_peak"]["load_factor"])
    assert summary["first_peak"]["load_factor"] < summary["peak"]["load_factor"] / 2


def test_the_example_dam_cracks_at_its_neck_and_then_tips_like_a_rigid_block(tmp_path):
    """The neck is 12 m wide at a height of 50 m, and 30 m of concrete stand on it."""
    weight = CONCRETE * 12 * 30
    cracking = 50 + brentq(lambda head: thrust(head, 30)[1] / (12**2 / 6) - weight / 12 - 1.6e6, 0, 100)
    run = Run(tmp_path, ROOT / "inputs" / "gravity-dam.yaml")
    assert not run.summary["warnings"] and cracking < run.summary["capacity"]["level"] < 1.05 * cracking
    assert run.history["level"][-1] == pytest.approx(50 + tipping_level(30, 12, wet=True), rel=0.015)
