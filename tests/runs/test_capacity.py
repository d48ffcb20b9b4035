"""Local snaps, collapse and how a run ends, and the failure models on bodies with joints and rising water."""
import json
import math

import pytest

from dams import WATER, block_deck, sliding_level, thrust
from harness import GEOMETRIES, Run, refusal, weaklink, write_deck

FRICTION = {"friction_angle": 30}
ENDLESS = {"control": "arc-length", "stop_at_force_ratio": 0.6}


def strips_deck(steps, pull=1.0, preload=0):
    """Two strips side by side. The brittle one peaks at a stretch of 0.001, where both carry 1.1, and is gone at
    0.002, where the tough one carries 0.2. That one peaks at 3. A third strip only stores the energy of a preload."""
    def strip(young, strength, last_stretch):
        law = {"law": "linear", "regularization": "crack-band", "tensile_strength": strength,
               "fracture_energy": strength * last_stretch / 2}
        return {"young": young, "poisson": 0, "damage": law}

    held = [{"type": "force", "region": "spring_end", "value": [preload, 0], "constant": True}] if preload else []
    return {"mesh": {"file": str(GEOMETRIES / "strips.geo")}, "model": {"type": "plane-stress"},
            "materials": {"brittle": strip(1000, 1, 0.002), "tough": strip(100, 3, 0.09),
                          "spring": {"young": 1000, "poisson": 0}},
            "supports": [{"region": "left", "ux": 0}, {"region": "pins", "uy": 0}],
            "loads": [*held, {"type": "displacement", "region": "pulled", "ux": pull}],
            "steps": steps, "stability": False, "output": {"every": 0}}


def test_a_run_goes_through_a_local_snap_under_large_constant_loads(tmp_path):
    run = Run(tmp_path, strips_deck({**ENDLESS, "stop_at_force_ratio": 0.4}, preload=20))
    summary = run.summary
    assert summary["first_peak"]["force"] == pytest.approx(1.1, rel=2e-3)
    assert summary["peak"]["force"] == pytest.approx(3, rel=2e-3) and summary["capacity"] == summary["peak"]
    assert summary["end"]["collapse"] and summary["end"]["cause"] == "force-ratio"
    assert "First peak" in run.process.stdout and "reached collapse" in run.process.stdout

    weaklink("post", run.deck, "--from", run.output, "--output", tmp_path / "post")
    again = json.loads((tmp_path / "post" / "summary.json").read_text())
    assert again["end"] == summary["end"] and again["first_peak"] == summary["first_peak"]


@pytest.mark.parametrize("steps, pull, cause, highest", [(ENDLESS, 1, "force-ratio", 1.1),
                                                         ({"count": 20}, 0.02, "target", 2)])
def test_a_run_that_merely_stops_gives_no_capacity(steps, pull, cause, highest, tmp_path):
    run = Run(tmp_path, strips_deck(steps, pull))
    end = run.summary["end"]
    assert run.summary["capacity"] is None and not end["collapse"] and end["cause"] == cause
    assert end["highest_load"]["force"] == pytest.approx(highest, rel=2e-3)
    assert "before collapse" in run.process.stdout


def test_displacements_are_meaningless_from_a_strain_of_five_percent(tmp_path):
    deck = strips_deck({"count": 10}, pull=0.11)
    deck["materials"]["tough"].pop("damage")
    deck["materials"]["brittle"]["damage"]["law"] = "exponential"
    run = Run(tmp_path, deck)
    history = run.history
    assert run.summary["end"]["meaningless_from_step"] == history["step"][history["displacement"] > 0.05][0]
    assert "meaningless" in run.process.stdout


@pytest.mark.parametrize("start, rise", [(0, 1), (6, 0.5)])
def test_a_block_that_slides_has_collapsed_at_the_same_level_from_any_start(start, rise, tmp_path):
    deck = block_deck(10, 6, FRICTION, {"level": start, "rise": rise}, h=2)
    run = Run(tmp_path, {**deck, "steps": {"stop_at_force_ratio": 0.99}})
    summary = run.summary
    assert summary["end"]["cause"] == "mechanism" and not summary["warnings"]
    assert summary["capacity"]["level"] == pytest.approx(sliding_level(10, 6, FRICTION), rel=1e-3)
    assert summary["capacity"]["level"] == pytest.approx(start + rise * summary["capacity"]["load_factor"])
    assert "Peak: water level" in run.process.stdout


def test_a_capacity_that_no_field_changes_has_no_scatter(tmp_path):
    deck = block_deck(10, 6, FRICTION, {"level": 8}, h=6)
    deck["materials"]["concrete"] |= {
        "damage": {"tensile_strength": 3e6, "fracture_energy": 6000, "regularization": "crack-band"},
        "statistics": {"modulus": 24, "graft_probability": 1e-3, "cov": 0.1, "correlation_length": 6}}
    deck["failure"] = {"collapse": {"model": "random-field", "probabilities": [1e-6]}}
    summary = Run(tmp_path, deck).summary
    entry, level = summary["failure"]["collapse"], sliding_level(10, 6, FRICTION)
    assert [entry["mean"]["level"], entry["quantiles"][0]["level"]] == pytest.approx([level] * 2, rel=1e-3)
    assert entry["quantiles"][0]["force"] == pytest.approx(thrust(level, 10)[0] - thrust(8, 10)[0], rel=5e-3)
    assert entry["cov"] < 1e-3 and entry["tolerance_met"] and not summary["warnings"]


def brittle_blocks(model):
    """Two unit squares in a row, of 200 RVEs in all."""
    statistics = {"modulus": 12, "scale": 1e4, "rve_size": 0.1, "graft_probability": 1e-3, "cov": 0.15}
    return {"mesh": {"file": str(GEOMETRIES / "two_blocks.geo"), "estimate_error": False},
            "model": {"type": "plane-stress"}, "materials": {"all": {"young": 3e10, "poisson": 0,
                                                                     "statistics": statistics}},
            "failure": {"entry": {"model": model, "probabilities": [1e-6], "tolerance": 0.02}},
            "supports": [{"region": "bottom", "ux": 0, "uy": 0}], "stability": False, "output": {"every": 0}}


@pytest.mark.parametrize("model", ["classical", "chain"])
def test_the_hazard_under_rising_water_is_that_of_the_water_at_each_level(model, tmp_path):
    """At the level of a quantile, the same water as a plain load must give that probability."""
    deck = brittle_blocks(model)
    water = {"type": "hydrostatic", "region": "left", "unit_weight": WATER}
    rising = {**deck, "loads": [{**water, "level": 0, "rise": 1.5}], "steps": {"control": "load-factor"}}
    entry = Run(tmp_path / "rising", rising).summary["failure"]["entry"]
    assert entry["mesh_error"] is None and "nonlinear" in entry["reasons"]["mesh_error"]
    quantile = entry["quantiles"][0]
    assert quantile["force"] == pytest.approx(thrust(quantile["level"], 1)[0], rel=0.005)
    still = Run(tmp_path / "still", {**deck, "loads": [{**water, "level": quantile["level"]}]})
    assert still.summary["failure"]["entry"]["quantiles"][0]["load_factor"] == pytest.approx(1, rel=0.005)


def test_a_joint_that_opens_takes_the_hazard_away(tmp_path):
    """The blocks have the joint's stress, which never passes its strength; glued they would be sure to fail."""
    deck = brittle_blocks("classical")
    deck["joints"] = {"joint": {"region": "joint", "tensile_strength": 6e3, "fracture_energy": 0.01, "cohesion": 1e5}}
    deck["supports"] = [{"region": "left", "ux": 0}, {"region": "bottom", "uy": 0}]
    deck["loads"] = [{"type": "displacement", "region": "right", "ux": 1e-5}]
    run = Run(tmp_path, deck)
    entry = run.summary["failure"]["entry"]
    assert -math.log1p(-entry["pf"]) == pytest.approx(200 * 0.6**12, rel=0.03)
    assert entry["quantiles"][0]["force"] == pytest.approx(1e4 * (1e-6 / 200)**(1 / 12), rel=0.003)
    assert entry["probability_at_peak"] == pytest.approx(math.exp(-200 * 0.6**12), rel=0.03)

    deck["lifetime"] = {"load_factor": 0.01, "exponent": 10, "loading_rate": 1}
    assert "lifetime" in refusal("check", write_deck(tmp_path / "lifetime", deck))
