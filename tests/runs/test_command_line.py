"""The command line: help, mistakes, and options for PETSc."""
import re

import pytest

from harness import ROOT, Run, weaklink, write_deck
from jobs import beam

ONE_STEP = beam(loads=[{"type": "displacement", "region": "punch", "uy": -0.001}], steps=None, failure=None)


def helps(*words):
    """The help of a command and of all below it."""
    text = weaklink(*words, "--help").stdout
    yield words, text
    for name in re.findall(r"^  (\S+)", text.partition("Commands:\n")[2].partition("\n\n")[0], re.MULTILINE):
        yield from helps(*words, name)


def test_each_command_has_help_with_an_example_and_is_in_the_manual():
    found = dict(helps())
    assert {("run",), ("check",), ("post",)} < set(found)
    page, manual = (ROOT / "docs" / "commands.md").read_text(), (ROOT / "docs" / "weaklink.1").read_text()
    for words, text in found.items():
        assert " ".join(("weaklink", *words)) in text.partition("Example:")[2], words
        assert len(words) != 1 or (f"weaklink {words[0]}" in page and words[0] in manual.replace("\\-", "-")), words


def test_version_names_the_libraries():
    names = [line.split()[0] for line in weaklink("--version", ranks=2).stdout.splitlines()]
    assert names[0] == "weaklink" and len(names) == len(set(names)) and {"PETSc", "SLEPc", "HDF5", "GSL"} < set(names)


@pytest.mark.parametrize("words, message", [
    ("", "name a command"),
    ("rnu a.yaml", 'did you mean "run"?'),
    ("run", "DECK is missing"),
    ("run a.yaml b.yaml", '"b.yaml" is one argument too many'),
    ("run a.yaml --ouput x", 'did you mean "--output"?'),
    ("run a.yaml -resume", 'did you mean "--resume"?'),
    ("run a.yaml --output --quiet", "--output needs a value"),
    ("run a.yaml --output=", "--output is empty"),
    ("run a.yaml --quiet=no", "--quiet takes no value"),
    ("run a.yaml --output x --output y", "given twice"),
    ("run a.yaml --max-time 1h", '--max-time must be a number, not "1h"'),
    ("run a.yaml --max-time -5", "must be 0 or more, not -5"),
    ("run a.yaml --resume --overwrite", "not both"),
    ("run a.yaml", "a.yaml"),
    ("post a.yaml", "--from is missing"),
])
def test_a_mistake_gets_one_line(tmp_path, words, message):
    done = weaklink(*words.split(), status=2, cwd=tmp_path)
    assert message in done.stderr and done.stderr.count("\n") == 1 and not done.stdout and not list(tmp_path.iterdir())


@pytest.mark.parametrize("words", ["run a.yaml --ouput x", "run a.yaml"])
def test_one_rank_speaks(tmp_path, words):
    assert weaklink(*words.split(), status=2, ranks=3, cwd=tmp_path).stderr.count("\n") == 1


def test_single_dash_options_go_to_petsc(tmp_path):
    done = weaklink("run", "-log_view", write_deck(tmp_path, ONE_STEP), "-no_such_thing", "-1", cwd=tmp_path)
    assert "Event Stage" in done.stdout and "did not use the option -no_such_thing" in done.stderr
    assert "-log_view" not in done.stderr


@pytest.mark.parametrize("ranks", [1, 2])
def test_an_option_that_petsc_refuses_is_bad_input(tmp_path, ranks):
    errors = Run(tmp_path, ONE_STEP, "-options_file", tmp_path / "absent", ranks=ranks, status=2).process.stderr
    assert errors.count("absent") == 1 and "PETSC ERROR" not in errors
