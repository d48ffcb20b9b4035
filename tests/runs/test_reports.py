"""report.html, as headless Chromium lays it out."""
import html
import json
import os
import re
import shutil
import subprocess

import numpy as np
import pytest

from dams import block_deck
from harness import GEOMETRIES, REFERENCE, Run, load_deck, weaklink, write_deck

MARKUP = "<b id='x'>&amp; \"bold\"<script>"

# Runs in a copy of the page, and leaves what it finds as the body's text.
PROBE = """<script>onload = () => {
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const within = (a, b) =>
    a.left >= b.left - 1 && a.right <= b.right + 1 && a.top >= b.top - 1 && a.bottom <= b.bottom + 1;
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const box = element => element.getBoundingClientRect();
  const figures = all('figure').map(figure => {
    const frame = box(figure.querySelector('svg')), texts = all('text', figure);
    const crowded = texts.filter(a => !within(box(a), frame) || texts.some(b => a != b && meet(box(a), box(b))));
    return [figure.querySelector('b').textContent, {
      text: figure.textContent, crowded: crowded.map(text => text.textContent),
      ticks: texts.map(text => [text.textContent, +text.getAttribute('x'), text.getAttribute('y') - 4]),
      paths: all('svg svg path, .drawing > svg > path', figure).map(path => path.getBBox())
        .filter(b => b.width).map(b => [b.x, b.y, b.width, b.height])}];
  });
  document.body.textContent = JSON.stringify({
    title: document.querySelector('h1').textContent, lead: all('.lead').map(lead => lead.textContent).join(),
    text: document.body.innerText, figures: Object.fromEntries(figures), injected: all('#x, script').length - 1,
    overflow: document.documentElement.scrollWidth > innerWidth});
}</script>"""


def chromium(folder, *arguments):
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
    return subprocess.run(
        [shutil.which("chromium") or "chromium-browser", "--headless", "--disable-gpu", "--no-first-run", *as_root,
         "--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic",
         f"--user-data-dir={folder}/profile", "--window-size=1100,900", *arguments],
        capture_output=True, text=True, check=True, timeout=120).stdout


def view(folder):
    """What the browser makes of a report, once that has passed the checks that all must pass."""
    source = (folder / "report.html").read_text(encoding="utf-8")
    assert len(source) < 400000
    assert not re.search(r"https?:|src=|href=|url\(|\bnan\b|\binf\b", source)
    probed = folder.parent / "probed.html"
    probed.write_text(re.sub("<meta http-equiv=.*", PROBE.replace("\\", "\\\\"), source), encoding="utf-8")
    body = re.search("<body>(.*)</body>", chromium(folder.parent, "--dump-dom", probed.as_uri()), re.DOTALL)[1]
    page = json.loads(html.unescape(body))
    assert not page["injected"] and not page["overflow"]
    for title, figure in page["figures"].items():
        assert figure["paths"] and not figure["crowded"], title
    return page


def test_a_softening_run(tmp_path):
    deck = load_deck(REFERENCE / "notched.yaml")
    deck["mesh"] = {"file": str(REFERENCE / "beam.geo"), "parameters": {"h": 5, "coarse": 40, "band": 10}}
    deck["materials"]["concrete"]["statistics"] = {"modulus": 24, "scale": 12, "rve_size": 10}
    deck["loads"][0]["uy"] = -0.07
    deck.update(title=MARKUP, steps={"count": 5}, failure={MARKUP: {"model": "nonlocal"}},
                gauges={MARKUP: {"type": "displacement", "region": "punch", "direction": "y"}})
    run = Run(tmp_path, deck, ranks=2)
    page = view(run.output)
    peak, failure = run.summary["peak"]["force"], run.summary["failure"][MARKUP]
    assert page["title"] == MARKUP
    for force in (peak, failure["mean"]["force"], failure["quantiles"][1]["force"]):
        assert f"force of {force:.0f} N" in page["lead"]
    assert {"Stability eigenvalues", "Probability of failure against load", "Strength on Weibull paper",
            f"Failure origins by “{MARKUP}”"} < page["figures"].keys()

    response = page["figures"]["Force against displacement"]
    heights = {text: y for text, _, y in response["ticks"]}
    top = response["paths"][0][1]
    assert 2000 * (heights["0"] - top) / (heights["0"] - heights["2000"]) == pytest.approx(peak, rel=0.01)
    assert "peak" in response["text"]

    body, *shades, _ = page["figures"]["Damage at the last step"]["paths"]
    assert body[2] / body[3] == pytest.approx(3.5, rel=0.01)
    x, _, width, _ = shades[-1]
    assert x < 990 / 2 < x + width < x + 100, "the crack is at midspan"

    chromium(tmp_path, f"--print-to-pdf={tmp_path}/report.pdf", (run.output / "report.html").as_uri())
    assert 1 <= len(re.findall(rb"/Type /Page\b", (tmp_path / "report.pdf").read_bytes())) <= 4


def test_post_with_lifetime_and_reliability(tmp_path):
    deck = load_deck(REFERENCE / "bending.yaml")
    run = Run(tmp_path, {**deck, "failure": {}})
    deck["lifetime"] = {"failure": "chain", "load_factor": 2, "exponent": 20, "loading_rate": 0.01}
    deck["reliability"] = {"failure": "chain", "load": {"mean": 2, "cov": 0.15}}
    weaklink("post", write_deck(tmp_path, deck), "--from", run.output, "--output", tmp_path / "post")
    page, summary = view(tmp_path / "post"), json.loads((tmp_path / "post" / "summary.json").read_text())
    assert f"load factor of {summary['failure']['classical']['mean']['load_factor']:.4g}" in page["lead"]
    assert f"{summary['reliability']['safety_factor']:.4g}" in page["text"]
    assert "Lifetime on Weibull paper" in page["figures"]


def test_a_run_that_fails_says_so_first(tmp_path):
    run = Run(tmp_path, {
        "mesh": {"file": str(GEOMETRIES / "two_blocks.geo")}, "model": {"type": "plane-stress"},
        "materials": {"all": {"young": 30000, "poisson": 0, "nonlocal": {"length": 0.3},
                              "damage": {"tensile_strength": 3, "failure_strain": 0.001}}},
        "supports": [{"region": "left", "ux": 0, "uy": 0}], "steps": {"count": 4},
        "loads": [{"type": "force", "region": "right", "value": [5, 0]}]}, status=3)
    text = view(run.output)["text"]
    assert text.index("The run did not finish") < text.index("The structure")
    assert all(warning in text for warning in run.summary["warnings"])


def test_a_probability_that_the_constant_loads_exceed_is_not_called_unreached(tmp_path):
    deck = load_deck(REFERENCE / "bending.yaml")
    deck["loads"].append({"type": "traction", "region": "right", "value": [2.5, 0], "constant": True})
    page = view(Run(tmp_path, deck).output)
    assert "above 10⁻⁶ before the load starts to grow" in page["lead"]
    assert re.search(r"Load at probability 10⁻⁶\s+exceeded", page["text"])


def test_a_series(tmp_path):
    deck = load_deck(REFERENCE / "bending.yaml")
    deck.update(failure={"classical": {"model": "classical"}, "nonlocal": {"model": "nonlocal"}},
                size_effect={"sizes": [50, 200, 800, 3200], "extrapolate": [1e5]}, nominal={"size": 100})
    weaklink("size-effect", write_deck(tmp_path, deck), "--output", tmp_path / "out")
    page = view(tmp_path / "out")
    assert "falls from" in page["lead"] and f"−{2 / 24:.4g}" in page["text"]
    figure = page["figures"]["Size effect on the mean strength by “nonlocal”"]
    assert "large-size asymptote, slope −0.083" in figure["text"]


def test_a_fit_of_strengths(tmp_path):
    strengths = 4 * np.random.default_rng(1).weibull(12, 60)
    (tmp_path / "data.csv").write_text("strength <b id=x>\n" + "\n".join(map(str, strengths)))
    fit = json.loads(weaklink("fit", "strength", tmp_path / "data.csv", "--json", "--output", tmp_path / "out").stdout)
    page = view(tmp_path / "out")
    assert f"60 specimens with modulus {fit['modulus']:.4g} and scale {fit['scale']:.4g}" in page["lead"]
    assert len(page["figures"]["Tests and fit on Weibull paper"]["paths"]) == 2


def test_a_fit_of_sizes(tmp_path):
    rows = [f"{size},{5 / (1 + size / 200) ** 0.5}" for size in (25, 50, 100, 200, 400, 800, 1600)]
    (tmp_path / "data.csv").write_text("size,strength\n" + "\n".join(rows))
    weaklink("fit", "size-effect", tmp_path / "data.csv", "--output", tmp_path / "out")
    page = view(tmp_path / "out")
    assert "type 2 law" in page["lead"]
    assert "large-size asymptote, slope −0.5" in page["figures"]["Size effect on the mean strength"]["text"]


@pytest.mark.parametrize("shape, views", [({}, 1), ({"width": 5}, 3)])
def test_a_dam_is_told_by_its_level(tmp_path, shape, views):
    joint = {"tensile_strength": 4e5, "fracture_energy": 100, "cohesion": 8e5, "friction_angle": 50}
    deck = block_deck(30, 20, joint, {"level": 20, "enters_cracks": True}, **shape)
    depth = [0] * len(shape)
    deck["sections"] = {MARKUP: {"through": [0, 0, *depth], "normal": [0, 1, *depth], "friction_angle": 50}}
    deck["materials"]["concrete"]["statistics"] = {"modulus": 6, "scale": 1e6, "rve_size": 1}
    deck["failure"] = {"onset": {"model": "classical", "tolerance": 0.1}}
    run = Run(tmp_path, deck, ranks=1 + len(shape))
    page, level = view(run.output), f"a water level of {run.summary['peak']['level']:.5g} m"
    assert f"peaks at {level}" in page["lead"] and MARKUP in page["figures"]["Sliding factor"]["text"]
    assert "Water level against crest displacement" in page["figures"]
    assert "Probability of failure against the water level" in page["figures"]
    at_capacity = f"Joints at capacity: step {run.summary['sections'][MARKUP]['step']}, with {level}"
    assert sum(title.startswith(at_capacity) for title in page["figures"]) == views
    assert run.history["crest_displacement"][-1] == pytest.approx(run.history["crest"][-1], rel=0.02)
