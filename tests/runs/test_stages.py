"""Constant loads in stages: their order counts once the body is damaged, and their displacements add up."""
from pytest import approx

from harness import Run, refusal, write_deck
from hazards import deck_on

YOUNG, STRENGTH, LAST_STRAIN, LENGTH = 30000, 3, 1e-3, 200


def bar(*loads):
    """With linear softening, and a nonlocal length that keeps the strain uniform."""
    deck = deck_on("halves.geo", cells=1)
    deck["materials"] = {"concrete": {
        "region": ["first", "second"], "young": YOUNG, "poisson": 0, "nonlocal": {"length": 2000},
        "damage": {"law": "linear", "tensile_strength": STRENGTH, "failure_strain": LAST_STRAIN}}}
    deck.pop("failure")
    deck.update(supports=[{"region": "left", "ux": 0}, {"region": "pin", "uy": 0}], loads=list(loads), stability=False,
                gauges={"stress": {"type": "stress", "region": "right", "component": "xx"}})
    return deck


def stretch(strain, stage=None):
    staged = {"constant": True, "stage": stage} if stage else {}
    return {"type": "displacement", "region": "right", "ux": strain * LENGTH, **staged}


def secant_modulus(strain):
    return STRENGTH * (LAST_STRAIN - strain) / (LAST_STRAIN - STRENGTH / YOUNG) / strain


def test_stages_act_in_the_order_of_their_numbers(tmp_path):
    run = Run(tmp_path / "cracked", bar(stretch(-3e-4, 7), stretch(4e-4, 2), stretch(-5e-5)))
    assert run.history["stress"] == approx([secant_modulus(4e-4) * strain for strain in (1e-4, 5e-5)], rel=1e-5)
    run = Run(tmp_path / "whole", bar(stretch(-3.5e-4, 2), stretch(4e-4, 7), stretch(-2e-5)))
    assert run.history["stress"] == approx([YOUNG * strain for strain in (5e-5, 3e-5)], rel=1e-5)


def test_the_stage_that_is_not_carried_is_named(tmp_path):
    pulls = [{"type": "pressure", "region": "right", "value": -2, "constant": True, "stage": stage} for stage in (1, 3)]
    message = Run(tmp_path, bar(*pulls), status=3).process.stderr
    assert "constant loads of stage 3" in message
    assert float(message.split("beyond ")[1].split("%")[0]) == approx(50, abs=1)


def test_faults_of_stages_are_refused(tmp_path):
    growing = {**stretch(1e-5), "stage": 2}
    assert "only a constant load has a stage" in refusal("check", write_deck(tmp_path, bar(growing)))
    assert "conflicts with" in refusal("check", write_deck(tmp_path, bar(stretch(1e-5, 2), stretch(2e-5, 2))))
