"""Decks as people save them, the limits on them, and the commands that describe them."""
import json
import re
import shutil

import jsonschema
import pytest
import yaml

from harness import GEOMETRIES, REFERENCE, ROOT, Run, refusal, weaklink
from msh import gmsh

DECK = """\
title: Béton armé
mesh:
  file: les données/deux blocs.msh
model:
  type: plane-stress
materials:
  soft: &soft
    young: 1000
    poisson: 0
  hard:
    <<: *soft
    young: 3000
supports:
  - region: left
    ux: 0
    uy: 0
loads:
  - type: displacement
    region: right
    ux: 0.004
"""


@pytest.fixture(scope="module")
def meshes(tmp_path_factory):
    return gmsh(GEOMETRIES / "two_blocks.geo", tmp_path_factory.mktemp("mesh") / "deux blocs.msh").parent


def save(folder, meshes, content):
    shutil.copytree(meshes, folder / "les données")
    (folder / "mon essai.yaml").write_bytes(content)
    return folder / "mon essai.yaml"


@pytest.mark.parametrize("content", [
    DECK.replace("\n", "\r\n").replace("/", "\\").encode("utf-8-sig"),
    DECK.replace("  ", "\t").replace("0.004", "4.0D-3").encode("utf-16"),
    DECK.replace("0.004", '"4e-3"').replace(": ", ":\t").encode("latin-1"),
    re.sub(r"\w+:|plane-stress|displacement", lambda word: word[0].upper(), DECK).encode(),
], ids=["windows", "utf-16, tabs", "latin-1, quotes", "capitals"])
def test_a_resaved_deck_gives_the_same_force(tmp_path, meshes, content):
    run = Run(tmp_path, save(tmp_path, meshes, content))
    assert run.history["force"][-1] == pytest.approx(0.004 / (1 / 1000 + 1 / 3000), rel=1e-6)
    assert "Béton armé" in run.process.stdout


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("wrong, message", [
    ("poison: 0", 'mon essai.yaml:9: materials.soft: unknown key "poison"; did you mean "poisson"?'),
    ("poisson: 0.7", "mon essai.yaml:9: materials.soft.poisson: must be above -1 and below 0.5, but is 0.7")])
def test_a_mistake_gets_one_message(tmp_path, meshes, ranks, wrong, message):
    deck = save(tmp_path, meshes, DECK.replace("poisson: 0", wrong).encode())
    assert refusal("run", deck.name, ranks=ranks, cwd=tmp_path).endswith(message)
    assert not (tmp_path / "mon essai.out").exists()


@pytest.mark.parametrize("text, message", [
    ("#" * 2**21, "too large"),
    ("a: " + "[" * 500000, "nesting is too deep"),
    ("a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(25)), "too many values"),
    (f"a: &a {'x' * 400000}\nb: [{'*a, ' * 90000}]", "too many bytes"),
    ("".join(f"k{i}: 1\n" for i in range(90000)), "too many keys"),
], ids=["size", "nesting", "aliases", "long aliases", "keys"])
def test_limits(tmp_path, text, message):
    (tmp_path / "deck.yaml").write_text(text)
    assert re.search(f"{message}.*the limit is", refusal("check", tmp_path / "deck.yaml", capped=True))


def test_the_json_schema_tells_good_decks_from_bad():
    schema = json.loads(weaklink("schema").stdout)
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    every_key = (ROOT / "tests" / "fuzz" / "every_key.yaml").read_text()
    for text in (every_key, *(path.read_text() for path in REFERENCE.glob("*.yaml"))):
        validator.validate(yaml.safe_load(text))
    for right, wrong in (("poisson", "poison"), ("young: 3", "young: -3"), ("level: 50, ", ""), ("bell", "ball"),
                         ("value: [1, 0]", "value: 1"), ("averaging: strain", "averaging: boundary-layer")):
        assert not validator.is_valid(yaml.safe_load(every_key.replace(right, wrong))), wrong


def test_the_reference_in_the_docs_is_current():
    reference = weaklink("schema", "--markdown").stdout
    assert (ROOT / "docs" / "deck.md").read_text().endswith(reference), "run `make reference`"


@pytest.mark.parametrize("geometry", ["beam.geo", "bending.geo"])
def test_a_starter_deck_runs_and_is_never_overwritten(tmp_path, geometry):
    deck = tmp_path / "first.yaml"
    weaklink("init", geometry, "--output", deck, cwd=REFERENCE)
    assert Run(tmp_path, deck).summary["failure"]["weibull"]["mean"]["force"] > 0
    assert "exists already" in refusal("init", REFERENCE / geometry, "--output", deck)
