"""`tests` and `fit curve` on one square cell with a crack band, whose load curve has a closed form."""
import json

import numpy as np
import pytest
import yaml
from pytest import approx

import machine
from harness import Run, refusal, weaklink, write_deck

SIDE, THICKNESS = 20, 10
TRUE = {"young": 30000, "tensile_strength": 3, "fracture_energy": 0.03}
PEAK = TRUE["tensile_strength"] * SIDE * THICKNESS
AT_PEAK = SIDE * TRUE["tensile_strength"] / TRUE["young"]
END = 0.03
CELL = f"""$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 {SIDE} 0 0\n3 {SIDE} {SIDE} 0\n4 0 {SIDE} 0
$EndNodes\n$Elements\n1\n1 3 2 0 1 1 2 3 4\n$EndElements\n"""


def exact_curve(law="exponential", count=3001):
    """The area under the whole curve is the fracture energy times the section."""
    x = np.linspace(0, END, count)
    decay = TRUE["fracture_energy"] / TRUE["tensile_strength"] - AT_PEAK / 2
    fall = np.exp((AT_PEAK - x) / decay) if law == "exponential" else np.maximum(1 - (x - AT_PEAK) / (2 * decay), 0)
    return x, PEAK * np.minimum(x / AT_PEAK, fall)


def cell(folder, young=30000, strength=3, energy=0.03, law="exponential", **test):
    (folder / "cell.msh").write_text(CELL)
    damage = {"law": law, "tensile_strength": strength, "fracture_energy": energy, "regularization": "crack-band"}
    return {"units": {"length": "mm", "force": "N"}, "mesh": {"file": "cell.msh"},
            "model": {"type": "plane-stress", "thickness": THICKNESS},
            "regions": {"left": {"box": [[0, 0], [0, SIDE]]}, "right": {"box": [[SIDE, 0], [SIDE, SIDE]]},
                        "bottom": {"box": [[0, 0], [SIDE, 0]]}},
            "materials": {"concrete": {"young": young, "poisson": 0, "damage": damage}},
            "supports": [{"region": "left", "ux": 0}, {"region": "bottom", "uy": 0}],
            "loads": [{"type": "displacement", "region": "right", "ux": END}],
            "gauges": {"cmod": {"type": "opening", "from": "left", "to": "right", "direction": "x"}},
            "steps": {"count": 60}, "stability": False, "output": {"every": 0},
            "tests": [{"file": "test.csv", "x": "cmod", **test}]}


def write_plain(folder, header, *columns, delimiter=","):
    np.savetxt(folder / "test.csv", np.column_stack(columns), "%.8g", delimiter, header=header, comments="",
               encoding="utf-8")


def fit(folder, deck, *options, ranks=1):
    return json.loads(weaklink("fit", "curve", write_deck(folder, deck), "--json", *options, ranks=ranks).stdout)


def test_errors_of_peak_and_work_against_a_machines_file(tmp_path):
    x, force = exact_curve()
    machine.write(tmp_path / "test.csv", *machine.record(x, force / 1.25, noise=0.002, slack=0.001))
    run = Run(tmp_path, cell(tmp_path))
    test, = run.summary["tests"]
    assert (test["peak_error"], test["work_error"]) == approx((0.25, 0.25), abs=0.015)
    assert test["measured_work"] == approx(np.sum(force[1:] + force[:-1]) / 2 * x[1] / 1.25, rel=0.003)
    assert test["slack"] == approx(0.001, rel=0.03)
    assert "Against the tests" in (run.output / "report.html").read_text() and "test.csv: peak +2" in run.process.stdout


def test_every_spelling_gives_the_same_curve(tmp_path):
    x, force = exact_curve(count=301)
    spellings = [("cmod_mm,load_N", (x, force), {}),
                 ("", (force, x), {}),
                 ("Time (s),Stroke (mm),CMOD [µm],Load (kN)", (x * 9, x * 3, 5 - x * 1e3, -force / 1e3), {}),
                 ("opening_in,load_mean_lbf,load_min_lbf", (x / 25.4, force / 4.448222, force / 9), {}),
                 ("a,b,c", (x * 1e3, x, force / 1e3),
                  {"x_column": "a", "force_column": 3, "x_unit": "um", "force_unit": "kN"})]
    deck = {**cell(tmp_path), "tests": []}
    for i, (header, columns, keys) in enumerate(spellings):
        write_plain(tmp_path, header, *columns)
        deck["tests"].append({"file": (tmp_path / "test.csv").rename(tmp_path / f"{i}.csv").name, "x": "cmod", **keys})
    summary = Run(tmp_path, deck).summary
    assert len(summary["tests"]) == len(spellings) and not summary["warnings"]
    for test in summary["tests"]:
        assert (test["peak_error"], test["work_error"]) == approx((0, 0), abs=0.003), test


def test_a_half_model_is_compared_by_its_whole_force_and_tests_may_change_later(tmp_path):
    x, force = exact_curve(count=301)
    write_plain(tmp_path, "displacement (mm),force (N)", x + 2e-6 * force, 2 * force)
    deck = cell(tmp_path, x="displacement", compliance=1e-6)
    deck["model"]["symmetry"] = "bottom"
    run = Run(tmp_path, {**deck, "tests": None})
    weaklink("post", write_deck(tmp_path, deck), "--from", run.output, "--output", tmp_path / "post")
    posted = json.loads((tmp_path / "post" / "summary.json").read_text())
    for summary in posted, Run(tmp_path, deck, "--resume").summary:
        assert (summary["tests"][0]["peak_error"], summary["tests"][0]["work_error"]) == approx((0, 0), abs=0.003)


@pytest.mark.parametrize("header, keys, words", [
    ("lvdt 1 (mm),lvdt 2 (mm),load (N)", {}, ["several columns", "x_column", "lvdt 2"]),
    ("time,cycle,load (N)", {}, ["no header says", "x_column"]),
    ("time,cmod (mm),load (V)", {}, ['"V" is no known unit', "force_unit"]),
    ("time,cmod (mm),load (N)", {"x": "cmd"}, ["tests[0].x", "cmod"]),
    ("time,cmod (mm),load (N)", {"file": "absent.csv"}, ["absent.csv"])])
def test_an_ambiguous_file_is_refused_with_the_cause(tmp_path, header, keys, words):
    x, force = exact_curve(count=31)
    write_plain(tmp_path, header, x, x, force)
    message = refusal("check", write_deck(tmp_path, cell(tmp_path, **keys)))
    assert all(word in message for word in words), message


def test_the_fit_recovers_the_material_and_prints_a_block(tmp_path):
    machine.write(tmp_path / "test.csv", *machine.record(*exact_curve(), slack=0.001))
    found = fit(tmp_path, cell(tmp_path, 22000, 4, 0.05), "--output", tmp_path / "fit")
    assert {key: found[key] for key in TRUE} == approx(TRUE, rel=0.02)
    assert found["converged"] and found["solves"] <= 60 and not found["warnings"]
    assert all(one["low"] < one["value"] < one["high"] < 1.1 * one["low"] for one in found["parameters"].values())
    material = yaml.safe_load(found["block"])["materials"]["concrete"]
    assert (material["young"], material["damage"]["fracture_energy"]) == approx(
        (found["young"], found["fracture_energy"]), rel=1e-4)
    assert "Against the tests" in (tmp_path / "fit" / "report.html").read_text()


def test_compliance_is_found_with_a_held_modulus_and_is_inseparable_from_a_free_one(tmp_path):
    """A bar with linear softening in a soft machine has just the curve of a softer bar."""
    x, force = exact_curve("linear")
    machine.write(tmp_path / "test.csv", *machine.record(x[:1800], force[:1800], compliance=2e-6))
    deck = cell(tmp_path, strength=2.5, energy=0.04, law="linear")
    held = fit(tmp_path, deck, "--hold", "young")
    assert {key: held[key] for key in TRUE} == approx(TRUE, rel=0.02)
    assert held["tests"][0]["compliance"]["value"] == approx(2e-6, rel=0.05)
    free = fit(tmp_path, deck, "--compliance", "fit")
    assert ["young", "compliance"] in [pair["parameters"] for pair in free["inseparable"]]


def test_a_compliance_that_triples_the_decks_modulus_is_kept_only_on_request(tmp_path):
    x, force = exact_curve(count=301)
    write_plain(tmp_path, "cmod,load", x + 1e-5 * force, force)
    deck = cell(tmp_path, young=TRUE["young"] / 3)
    automatic = fit(tmp_path, deck)
    assert automatic["tests"][0]["compliance"]["value"] == 0
    assert any("--hold young" in warning for warning in automatic["warnings"])
    assert fit(tmp_path, deck, "--compliance", "fit")["young"] == approx(TRUE["young"], rel=0.1)


def test_a_weighted_peak_is_met_by_a_law_that_misses_the_curve(tmp_path):
    write_plain(tmp_path, "cmod,load", *exact_curve(count=301))
    found = fit(tmp_path, cell(tmp_path, law="linear"), "--hold", "young", "--peak-weight", 10)
    assert found["misfit"] > 0.03 and found["tensile_strength"] == approx(TRUE["tensile_strength"], rel=0.01)


@pytest.mark.parametrize("change, options, words", [
    ({"tests": None}, [], "no curve to fit"),
    ({}, ["--length"], "no nonlocal length"),
    ({}, ["--hold", "yung"], "young"),
    ({"tests": [{"file": "test.csv", "x": "cmod", "force_unit": "kN"}]}, [], "check the columns and the units")])
def test_a_fit_that_cannot_work_is_refused(tmp_path, change, options, words):
    write_plain(tmp_path, "cmod,load", *exact_curve(count=31))
    assert words in refusal("fit", "curve", write_deck(tmp_path, {**cell(tmp_path), **change}), *options)
