"""What the result files and the terminal say."""
import csv
import json
import os
import pty
import subprocess

import h5py
import numpy as np
import pytest
import yaml

from harness import ENVIRONMENT, REFERENCE, ROOT, Run, command, load_deck, read_table, refusal, weaklink, write_deck
from jobs import beam, read_series

LOAD = {"load_factor", "force", "nominal_stress", "whole_force"}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return Run(tmp_path_factory.mktemp("beam"), beam())


def refuse(constant):
    raise AssertionError(f"{constant} is no JSON")


def test_summary_and_tables(run):
    summary = json.loads((run.output / "summary.json").read_text(), parse_constant=refuse)
    assert (summary["format"], summary["status"], summary["ranks"]) == (1, "completed", 1)
    assert summary["mesh"]["unknowns"] == 2 * summary["mesh"]["nodes"]
    assert set(summary["peak"]) == LOAD and summary["lifetime"] is None and summary["reliability"] is None
    assert summary["peak"]["nominal_stress"] == pytest.approx(3.75 * summary["peak"]["force"] / (50 * 100))
    assert set(summary["stability"]["events"][0]) == {"kind", "step", *LOAD}
    assert summary["materials"]["concrete"]["failure_strain"] == 0.001
    assert yaml.safe_load(summary["deck"])["output"] == {"every": 1}
    assert summary["versions"]["weaklink"] == summary["version"] and "PETSc" in summary["versions"]
    timings = summary["timings"]
    assert min(timings.values()) >= 0 and sum(timings.values()) - timings["total"] <= timings["total"]

    assert list(run.history)[:12] == ["step", "load_factor", "displacement", "force", "nominal_stress", "max_damage",
                                      "dissipated_energy", "iterations", "eigenvalue_load_control",
                                      "eigenvalue_displacement_control", "cmod", "pf_weibull"]
    failure = summary["failure"]["weibull"]
    assert failure["pf"] == pytest.approx(run.history["pf_weibull"][-1], rel=1e-12)
    assert [quantile["probability"] for quantile in failure["quantiles"]] == [1e-7, 1e-6, 1e-3, 0.05, 0.5, 0.95]
    curve = read_table(run.output / "distribution_weibull.csv")
    assert list(curve) == ["probability", "load_factor", "force", "nominal_stress", "whole_force"]
    assert curve["probability"][0] <= 1e-9 and np.all(np.diff(curve["probability"]) >= 0)


def test_a_row_for_each_step_and_then_the_answers(run):
    rows = [line.split() for line in run.process.stdout.splitlines() if "% " in line and line.split()[0].isdigit()]
    assert [int(row[0]) for row in rows] == list(run.history["step"]) and "100%" in rows[-1]
    assert f"force {run.summary['peak']['force']:.5g} N" in run.process.stdout and "\r" not in run.process.stdout


def test_fields_agree_with_the_history(run):
    for row, fields in enumerate(read_series(run.output).values()):
        assert fields["damage"].max() == pytest.approx(run.history["max_damage"][row], abs=1e-12)
        assert fields["failure_origin_weibull"].sum() == pytest.approx(1)
        punch = (np.abs(fields["Geometry"][:, 0]) < 2.6) & (fields["Geometry"][:, 1] == 100)
        assert fields["displacement"][punch, 1] == pytest.approx(-0.12 * run.history["load_factor"][row])
    assert {"stress", "strain", "nonlocal_stress", "hazard_density_weibull"} < set(fields)
    assert np.abs(fields["critical_mode"]).max() > 0


@pytest.mark.parametrize("ranks", [1, 2])
def test_nonlocal_stress_is_the_average_over_the_cells(tmp_path, ranks):
    fields = read_series(Run(tmp_path, beam(failure=None), "--max-time", 0, status=4, ranks=ranks).output)[1]
    corners, moves = (fields[name][fields["Topology"]][..., :2] for name in ("Geometry", "displacement"))
    edges = corners[:, 1:] - corners[:, :1]
    slopes = np.linalg.solve(edges, moves[:, 1:] - moves[:, :1])
    stress = 37000 / 0.96 * np.c_[slopes[:, 0, 0] + 0.2 * slopes[:, 1, 1], 0.4 * (slopes[:, 0, 1] + slopes[:, 1, 0])]
    centres = corners.mean(axis=1)
    weights = np.maximum(1 - ((centres[:, None] - centres) ** 2).sum(axis=2) / 25 ** 2, 0) ** 2 * np.linalg.det(edges)
    np.testing.assert_allclose(fields["nonlocal_stress"][:, :2], weights @ stress / weights.sum(axis=1)[:, None],
                               atol=1e-6)


def test_files_keep_the_mesh_order_on_any_ranks(run, tmp_path):
    alone, shared = read_series(run.output), read_series(Run(tmp_path, beam(), ranks=3).output)
    assert alone.keys() == shared.keys()
    for name in ("Geometry", "Topology", "displacement", "stress", "strain", "damage", "nonlocal_stress"):
        expected = alone[max(alone)][name]
        np.testing.assert_allclose(shared[max(alone)][name], expected, atol=1e-5 * np.abs(expected).max(), err_msg=name)
    with h5py.File(tmp_path / "out" / "mesh.h5") as mesh:
        assert np.all(np.diff(mesh["node_tag"]) > 0) and np.all(np.diff(mesh["cell_tag"]) > 0)


def test_the_peak_stress_of_pure_bending_is_on_the_surface(tmp_path):
    run = Run(tmp_path, {**load_deck(REFERENCE / "bending.yaml"), "failure": {}}, "--quiet")
    fields = read_series(run.output)[1]
    assert fields["stress"][:, 0].max() == pytest.approx(1) == fields["max_principal_stress"].max()
    assert fields["strain"][:, 8].min() == pytest.approx(-0.2 / 30000)
    assert run.process.stdout == "" and run.summary["peak"] is None and np.isnan(run.history["nominal_stress"][0])


def test_every_nth_step_and_the_last(tmp_path):
    run = Run(tmp_path, beam(failure=None, stability=False, output={"every": 7}))
    last = int(run.history["step"][-1])
    assert list(read_series(run.output)) == [*range(7, last, 7), last]
    assert ",," in (run.output / "history.csv").read_text() and "nan" not in (run.output / "history.csv").read_text()


def test_users_text_stays_text(tmp_path):
    gauge, names = '=1+2,"x"', ["../up", "a:b <i>&'", "béton", ".."]
    deck = beam(title="</title>%s", steps={"count": 1}, failure={name: {"model": "classical"} for name in names})
    deck["gauges"] = {gauge: deck["gauges"]["cmod"]}
    deck["loads"][0]["uy"] = -0.001
    run = Run(tmp_path, deck)
    assert run.summary["title"] == "</title>%s" and list(run.summary["failure"]) == names
    with open(run.output / "history.csv", newline="", encoding="utf-8") as file:
        assert next(csv.reader(file))[10:15] == ["'" + gauge, *(f"pf_{name}" for name in names)]
    assert {f"hazard_density_{name}" for name in names} < set(read_series(run.output)[1])
    assert len(list(run.output.glob("distribution_*.csv"))) == 4 and (run.output / "distribution_béton.csv").exists()
    assert {path.name for path in tmp_path.iterdir()} == {"deck.yaml", "out"}


def test_a_terminal_gets_one_live_line(tmp_path):
    screen, device = pty.openpty()
    process = subprocess.Popen(command("run", write_deck(tmp_path, beam())), stdout=device, cwd=tmp_path,
                               env={**ENVIRONMENT, "TERM": "xterm"})
    os.close(device)
    shown = b""
    with pytest.raises(OSError):
        while chunk := os.read(screen, 4096):
            shown += chunk
    os.close(screen)
    assert process.wait() == 0
    assert b"\rstep 1, " in shown and b"\x1b[K\rstep 2, " in shown and b"\nstep " not in shown


def test_check_solves_and_writes_nothing(tmp_path):
    printed = weaklink("check", REFERENCE / "notched.yaml", ranks=2, cwd=tmp_path).stdout
    assert printed.count("4074 unknowns") == 1 and "Memory: about" in printed and not list(tmp_path.iterdir())
    assert "finer meshes" not in printed
    assert "more while finer meshes" in weaklink("check", ROOT / "inputs" / "first-beam.yaml").stdout
    assert "punch" in printed and f"volume {50 * (350 * 100 - 2 * 20):.6g}" in printed


def test_check_finds_statistics_that_admit_no_graft():
    assert "no Gauss-Weibull graft" in refusal("check", REFERENCE / "bending.yaml", "--set",
                                               "materials.concrete.statistics.cov=0.001")
