"""The options of a failure entry, and the answers that follow from its distribution, on elastic bodies."""
import math
import xml.etree.ElementTree as ElementTree

import h5py
import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from harness import ROOT, Run, read_table, refusal, write_deck
from hazards import (EXPECTED, MODULUS, RVE, SCALE, averaged_height, bending_deck, deck_on, graft, hazard_of,
                     integral, loose_bending_deck, quantiles, weibull)

CLASSICAL = 200 * 50 / (MODULUS + 1) / RVE**2  # the equivalent RVEs of the bending deck


def with_entries(deck, **entries):
    deck["failure"] = entries
    return deck


def chain_hazard(stress_at):
    """Of the bending deck's bar, for a stress that is linear in y."""
    inner = integral(lambda y: graft(stress_at(y)), -40, 40)
    return 200 * (RVE * (graft(stress_at(45)) + graft(stress_at(-45))) + inner) / RVE**2


def load_at(hazard, probability, low=0, high=20):
    return optimize.brentq(lambda load: hazard(load) - hazard_of(probability), low, high, xtol=1e-9)


def test_equivalent_rves_and_weibull_stress(tmp_path):
    entry = Run(tmp_path, bending_deck()).summary["failure"]["classical"]
    assert entry["equivalent_rves"] == approx(CLASSICAL, rel=0.01)
    assert entry["weibull_stress"] == approx(CLASSICAL**(1 / MODULUS), rel=4e-4)


def test_equivalent_rves_of_an_average_refer_to_its_largest_value(tmp_path):
    entry = Run(tmp_path, bending_deck(2000)).summary["failure"]["nonlocal"]
    largest = averaged_height("gauss", 10, 2000, 1000, 1000) / 1000
    assert entry["equivalent_rves"] == approx(hazard_of(entry["pf"]) / weibull(largest), rel=0.03)


def test_equivalent_rves_refer_to_the_nominal_stress(tmp_path):
    deck = halves_deck()
    deck["nominal"] = {"size": 100, "coefficient": 1.1}
    entry = Run(tmp_path, deck).summary["failure"]["classical"]
    assert entry["equivalent_rves"] == approx(200 / 1.1**MODULUS, rel=1e-4)
    assert entry["weibull_stress"] == approx(2 * 200**(1 / MODULUS), rel=1e-5)


def test_a_steep_law_in_pascals_keeps_a_tiny_probability(tmp_path):
    deck = with_entries(bending_deck(), classical={"model": "classical"})
    deck["materials"]["concrete"].update(young=30e9, statistics={"modulus": 60, "scale": 4e6, "rve_size": 10})
    deck["loads"][0]["gradient"] = [0, -2e4]
    assert Run(tmp_path, deck).summary["failure"]["classical"]["pf"] == approx(100 / 61 / 4**60, rel=0.01, abs=0)


def test_the_distribution_runs_from_1e_12(tmp_path):
    table = read_table(Run(tmp_path, bending_deck()).output / "distribution_chain.csv")
    assert table["probability"][0] == approx(1e-12, abs=0) and table["probability"][-1] > 0.999
    exact = [load_at(lambda load: chain_hazard(lambda y: load * y / 50), p) for p in table["probability"][::6]]
    assert table["load_factor"][::6] == approx(exact, rel=1e-3)


@pytest.mark.parametrize("modulus, threshold", [(24, 1.5), (4, 2.0)])
def test_threshold(tmp_path, modulus, threshold):
    deck = with_entries(loose_bending_deck(), classical={"model": "classical", "probabilities": [1e-12, 1e-6, 0.5]})
    deck["materials"]["concrete"]["statistics"].update(modulus=modulus, threshold=threshold)
    entry = Run(tmp_path, deck).summary["failure"]["classical"]
    assert entry["pf"] == 0
    for probability, load in quantiles(entry).items():
        hazard = 100 * SCALE / load * ((load - threshold) / SCALE)**(modulus + 1) / (modulus + 1)
        assert hazard == approx(hazard_of(probability), rel=0.02, abs=0)


def test_rve_volume_counts_the_thickness(tmp_path):
    deck = with_entries(bending_deck(), classical={"model": "classical"})
    deck["model"]["thickness"] = 30
    deck["materials"]["concrete"]["statistics"] = {"modulus": MODULUS, "scale": SCALE, "rve_volume": 500}
    hazard = CLASSICAL * RVE**2 * 30 / 500 * weibull(1)
    assert Run(tmp_path, deck).summary["failure"]["classical"]["pf"] == approx(hazard, rel=0.01, abs=0)


@pytest.mark.parametrize("depth", [30, 100])
def test_the_taylor_form_is_near_the_chain(tmp_path, depth):
    deck = with_entries(bending_deck(depth), chain={"model": "chain", "approximation": "taylor"})
    exact = next(case["chain"] for case in EXPECTED["bending"] if case["depth"] == depth)
    entry = Run(tmp_path, deck).summary["failure"]["chain"]
    assert entry["mean"]["load_factor"] == approx(exact["mean"], rel=1e-3)
    assert quantiles(entry)[0.5] == approx(exact["q0.5"], rel=1e-3)


def halves_deck():
    """Uniform tension of 2 in both halves."""
    deck = deck_on("halves.geo")
    deck["materials"]["concrete"]["region"] = ["first", "second"]
    deck["supports"] = [{"region": "left", "ux": 0}, {"region": "pin", "uy": 0}]
    deck["loads"] = [{"type": "traction", "region": "right", "value": [2, 0]}]
    return deck


def test_each_material_has_its_own_statistics_and_average(tmp_path):
    """The strain jumps at the joint, so an average across it would show."""
    deck = halves_deck()
    first = {**deck["materials"].pop("concrete"), "poisson": 0, "region": "first"}
    second = {**first, "region": "second", "young": 60000, "statistics": {"modulus": 10, "scale": 9, "rve_size": 20}}
    deck["materials"] = {"first": first, "second": second}
    del deck["failure"]["chain"]
    for entry in Run(tmp_path, deck).summary["failure"].values():
        for probability, load in quantiles(entry).items():
            assert 100 * weibull(2 * load) + 25 * (2 * load / 9)**10 == approx(hazard_of(probability), rel=1e-3, abs=0)


@pytest.mark.parametrize("exclude, area", [({"exclude": "second"}, 1e4), ({"exclude": "right"}, 2e4 - 100 * RVE),
                                           ({"exclude": "pin", "exclude_radius": 80}, 2e4 - math.pi * 1600)])
def test_exclude(tmp_path, exclude, area):
    deck = with_entries(halves_deck(), local={"model": "classical", **exclude}, mean={"model": "nonlocal", **exclude})
    for entry in Run(tmp_path, deck, ranks=2).summary["failure"].values():
        assert hazard_of(entry["pf"]) == approx(area / RVE**2 * weibull(2), rel=0.01, abs=0)


def preloaded_deck(tension, bending):
    """The constant stress is tension + bending y/50."""
    deck = bending_deck()
    deck["loads"].append({"type": "pressure", "region": "right", "value": -tension, "gradient": [0, -bending / 50],
                          "constant": True})
    return deck


@pytest.mark.parametrize("tension, bending", [(-3, 0), (0.5, -1.2), (1.0, 0)])
def test_constant_loads_beside_growing_ones(tmp_path, tension, bending):
    """With a constant moment against the growing one, the hot spot changes sides on the way."""
    deck = with_entries(preloaded_deck(tension, bending), chain={"model": "chain"})
    deck["steps"] = {"count": 2}
    run = Run(tmp_path, deck, ranks=2)

    def hazard(load):
        return chain_hazard(lambda y: tension + (bending + load) * y / 50)

    entry = run.summary["failure"]["chain"]
    assert quantiles(entry) == approx({p: load_at(hazard, p, low=0.5) for p in quantiles(entry)}, rel=1e-3)
    assert entry["mean"]["load_factor"] == approx(integral(np.vectorize(lambda t: np.exp(-hazard(t))), 0, 12), rel=1e-3)
    highest = np.maximum.accumulate([hazard(load) for load in run.history["load_factor"]])
    assert run.history["pf_chain"] == approx(highest, rel=0.01, abs=1e-100)


def test_equivalent_rves_beside_constant_loads_refer_to_the_largest_stress_of_the_sum(tmp_path):
    """The hot spot of the last step is on the face opposite to that of the strength."""
    deck = bending_deck(2000)
    deck["loads"].append({**deck["loads"][0], "gradient": [0, -2 * deck["loads"][0]["gradient"][1]], "constant": True})
    entries = Run(tmp_path, deck).summary["failure"]
    assert entries["classical"]["equivalent_rves"] == approx(400 * CLASSICAL, rel=0.01)
    averaged = integral(np.vectorize(lambda y: (averaged_height("gauss", 10, 2000, 1000, y) / 1000)**MODULUS), 0, 1000)
    largest = averaged_height("gauss", 10, 2000, 1000, 1000) / 1000
    assert entries["nonlocal"]["equivalent_rves"] == approx(4000 * averaged / RVE**2 / largest**MODULUS, rel=0.03)


@pytest.mark.parametrize("tension", [0.5, 2, 4])
def test_equivalent_rves_beside_constant_loads_below_among_and_above_the_strengths(tmp_path, tension):
    deck = with_entries(preloaded_deck(tension, 0.5), classical={"model": "classical"}, chain={"model": "chain"})
    entries = Run(tmp_path, deck).summary["failure"]

    def power(y, largest):
        return (max(tension + 1.5 * y / 50, 0) / (tension + 1.5 * largest / 50))**MODULUS

    classical = integral(np.vectorize(lambda y: power(y, 50)), -50, 50)
    chain = integral(np.vectorize(lambda y: power(y, 45)), -40, 40) + RVE * (1 + power(-45, 45))
    assert entries["classical"]["equivalent_rves"] == approx(200 * classical / RVE**2, rel=0.01)
    assert entries["chain"]["equivalent_rves"] == approx(200 * chain / RVE**2, rel=0.01)


def test_constant_loads_that_exceed_a_probability_are_named(tmp_path):
    summary = Run(tmp_path, with_entries(preloaded_deck(2.2, 0), local={"model": "classical"})).summary
    found = quantiles(summary["failure"]["local"])
    assert found[1e-7] is None and found[1e-6] is None and found[1e-3] > 0
    warning, = summary["warnings"]
    assert f"alone give a failure probability of {200 * weibull(2.2):.3g}" in warning


def test_constant_loads_alone_give_a_probability_and_no_strength(tmp_path):
    deck = halves_deck()
    deck["loads"][0]["constant"] = True
    for entry in Run(tmp_path, deck).summary["failure"].values():
        assert entry["pf"] == approx(200 * weibull(2), rel=0.01) and entry["mean"] is None


def test_a_body_that_its_constant_loads_likely_break_has_no_mean_strength(tmp_path):
    deck = halves_deck()
    deck["loads"].append({**deck["loads"][0], "value": [3.4, 0], "constant": True})
    summary = Run(tmp_path, deck).summary
    assert 200 * weibull(3.4) > 1 and all("constant loads alone" in warning for warning in summary["warnings"])
    assert all(entry["mean"] is None and entry["cov"] is None for entry in summary["failure"].values())


def test_compression_never_fails(tmp_path):
    deck = halves_deck()
    deck["loads"][0]["value"] = [-2, 0]
    summary = Run(tmp_path, deck).summary
    for entry in summary["failure"].values():
        assert entry["pf"] == 0 and entry["mean"] is None and set(quantiles(entry).values()) == {None}
    assert len(summary["warnings"]) == 3 and all("no tension" in warning for warning in summary["warnings"])


def test_a_graft_that_cannot_exist_is_refused(tmp_path):
    deck = bending_deck()
    deck["materials"]["concrete"]["statistics"].update(cov=0.9, graft_probability=0.5)
    message = refusal("run", write_deck(tmp_path, deck), "--output", tmp_path / "out", ranks=2)
    assert "materials.concrete.statistics: no Gauss-Weibull graft" in message


@pytest.mark.parametrize("temperature", [None, 320])
def test_lifetime(tmp_path, temperature):
    expected, deck, faster = EXPECTED["lifetime"], bending_deck(), 1
    deck["lifetime"] = {key: expected[key] for key in ("exponent", "loading_rate", "load_factor")}
    deck["lifetime"]["failure"] = "chain"
    if temperature:
        deck["lifetime"].update(temperature=temperature, reference_temperature=293, activation_temperature=9000)
        faster = math.exp(9000 * (1 / 293 - 1 / temperature))
    deck["lifetime"]["times"] = [expected["q0.5"] / faster]
    lifetime = Run(tmp_path, deck).summary["lifetime"]
    times = quantiles(lifetime, "time")
    assert [times[1e-6] * faster, times[0.5] * faster] == approx([expected["q1e-6"], expected["q0.5"]], rel=1e-3)
    assert lifetime["pf"][0]["pf"] == approx(0.5, rel=1e-3)

    @np.vectorize
    def survival(log_time):
        time = math.exp(log_time)
        return time * np.exp(-chain_hazard(lambda y: (0.01 * 21 * np.maximum(2.5 * y / 50, 0)**20 * time)**(1 / 21)))

    assert lifetime["mean"] * faster == approx(integral(survival, 0, 28), rel=1e-3)


def test_reliability(tmp_path):
    expected, deck = EXPECTED["reliability"], bending_deck()
    deck["reliability"] = {"failure": "chain", "target": 1e-6,
                           "load": {key: expected[key] for key in ("distribution", "mean", "cov")}}
    found = Run(tmp_path / "first", deck).summary["reliability"]
    strength = EXPECTED["bending"][1]["chain"]
    assert found["pf"] == approx(expected["pf"], rel=1e-4)
    deviation = math.hypot(strength["mean"] * strength["cov"], 2 * 0.15)
    assert found["beta"] == approx((strength["mean"] - 2) / deviation, rel=1e-4)

    deck["reliability"]["load"]["mean"] = strength["mean"] / found["safety_factor"]
    assert Run(tmp_path / "second", deck).summary["reliability"]["pf"] == approx(1e-6, rel=1e-4)


def test_a_normal_factor_that_is_too_often_negative_explains_the_missing_safety_factor(tmp_path):
    deck = with_entries(halves_deck(), local={"model": "classical"})
    deck["reliability"] = {"load": {"mean": 1, "cov": 0.1}, "factors": [{"mean": 1, "cov": 0.3}]}
    summary = Run(tmp_path, deck).summary
    assert summary["reliability"]["pf"] > stats.norm.cdf(-1 / 0.3) and summary["reliability"]["safety_factor"] is None
    warning, = summary["warnings"]
    assert "safety_factor" in warning and "make it lognormal" in warning


def read_origins(run, name):
    points = ElementTree.parse(run.output / f"origins_{name}.vtp").find(".//Points/DataArray")
    return np.array(points.text.split(), dtype=float).reshape(-1, 3)


def test_origins_follow_the_hazard_on_any_number_of_ranks(tmp_path):
    deck = with_entries(bending_deck(cells=8), local={"model": "classical", "origins": 4000},
                        other={"model": "classical", "origins": 4000, "seed": 7})
    deck["output"] = {"every": 1}
    one, three = (Run(tmp_path / str(ranks), deck, ranks=ranks) for ranks in (1, 3))
    origins = read_origins(one, "local")
    assert origins == approx(read_origins(three, "local")) and not np.allclose(origins, read_origins(one, "other"))
    assert len(origins) == 4000
    assert origins[:, 1].mean() == approx(50 * 25 / 26, abs=4 * origins[:, 1].std() / math.sqrt(4000))
    assert stats.kstest(origins[:, 0] / 200, "uniform").statistic < 0.05

    with h5py.File(one.output / "steps" / "000001.h5") as step:
        fields = {}
        step.visititems(lambda name, item: fields.update({name.split("/")[-1]: item}))
        shares, densities = fields["failure_origin_local"][...].ravel(), fields["hazard_density_local"][...].ravel()
    assert shares.sum() == approx(1, rel=1e-5)
    assert shares.max() == approx((1 - 0.75**25) / 16, rel=0.01)
    assert densities.astype(float).sum() * 12.5**2 == approx(CLASSICAL * weibull(1), rel=0.01, abs=0)


def notch_deck(tip, **entries):
    deck = with_entries(deck_on("angle.geo", order=2, h=10, tip=tip), **entries)
    deck["supports"] = [{"region": "east", "ux": 0}, {"region": "far", "uy": 0}]
    deck["loads"] = [{"type": "traction", "region": "north", "value": [-0.2, 0]}]
    return deck


def test_at_a_notch_the_nonlocal_model_converges_and_the_classical_warns(tmp_path):
    entries = {"local": {"model": "classical"}, "mean": {"model": "nonlocal"}, "chain": {"model": "chain"},
               "rest": {"model": "classical", "exclude": "corner"}}
    summaries = [Run(tmp_path / str(tip), notch_deck(tip, **entries)).summary for tip in (1, 0.25, 0.06)]
    medians = {name: [quantiles(summary["failure"][name])[0.5] for summary in summaries] for name in entries}
    assert medians["local"][2] < 0.5 * medians["local"][0]
    for name in "mean", "chain", "rest":
        assert medians[name][1] == approx(medians[name][2], rel=1e-3)
        assert medians[name][0] == approx(medians[name][2], rel=3e-3)
    for summary in summaries:
        warning, = summary["warnings"]
        assert warning.startswith("failure.local") and "singularity" in warning and "(40, 40)" in warning


def test_a_point_load_is_named(tmp_path):
    deck = with_entries(notch_deck(10), local={"model": "classical", "exclude": "corner", "exclude_radius": 30})
    deck["loads"] = [{"type": "force", "region": "top", "value": [0, 1]}]
    deck["supports"] = [{"region": "pin", "ux": 0, "uy": 0}, {"region": "far", "uy": 0}]
    warning, = Run(tmp_path, deck).summary["warnings"]
    assert "concentrated load" in warning and ("(0, 0)" in warning or "(0, 100)" in warning)


def test_coarse_linear_cells_warn(tmp_path):
    warnings = Run(tmp_path, loose_bending_deck(cells=3, order=1)).summary["warnings"]
    assert len(warnings) == 3 and all("the mesh makes the strengths" in warning for warning in warnings)


def test_malpasset(tmp_path):
    deck = ROOT / "inputs" / "malpasset.yaml"
    dam = Run(tmp_path / "dam", deck).summary
    model = Run(tmp_path / "model", deck, "--set", "mesh.scale=0.125", "--set", "nominal.size=0.8475").summary
    strengths = [quantiles(summary["failure"]["chain"], "nominal_stress")[1e-6] for summary in (dam, model)]
    assert 0.35 < 1 - strengths[0] / strengths[1] < 0.39
    assert dam["warnings"] == model["warnings"] == []


@pytest.mark.parametrize("threshold", [0, 1])
def test_a_vast_prestressed_body_fails_as_soon_as_its_stress_counts(tmp_path, threshold):
    deck = with_entries(halves_deck(), local={"model": "classical"})
    deck["materials"]["concrete"]["statistics"] = {"modulus": 3, "scale": SCALE, "threshold": threshold,
                                                   "rve_size": 1e-4}
    deck["loads"].append({**deck["loads"][0], "value": [-0.2, 0], "constant": True})
    entry = Run(tmp_path, deck).summary["failure"]["local"]
    excess = 2 * quantiles(entry)[0.5] - 0.2 - threshold
    assert entry["pf"] == 1 and excess == approx(SCALE * (math.log(2) / 2e12)**(1 / 3), rel=0.01)
