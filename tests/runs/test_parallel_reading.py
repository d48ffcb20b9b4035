"""A binary mesh that all ranks read together must be the one that a single rank reads, with the same faults."""
import struct
import subprocess

import h5py
import numpy as np
import pytest

import msh
from harness import ENVIRONMENT, GEOMETRIES, Run, refusal, weaklink, write_deck
from jobs import assert_same_curve, beam

TOGETHER = ("-mesh_parallel_cells", "1")
TRACED = (*TOGETHER, "-info", ":sys")
IN_PARALLEL = "The mesh is read in parallel"


def as_binary(source, path):
    subprocess.run(["gmsh", source, "-save", "-v", "1", "-format", "msh41", "-bin", "-o", path], check=True,
                   env={**ENVIRONMENT, "OMPI_MCA_ess_singleton_isolated": "1"})
    return path


@pytest.fixture(scope="module")
def blocks(tmp_path_factory):
    folder = tmp_path_factory.mktemp("blocks")
    return msh.gmsh(GEOMETRIES / "two_blocks.geo", folder / "blocks.msh", "-bin", solid=1, recombine=1, cells=4)


def blocks_deck(path, **changes):
    """Wedges and bricks, with groups of every dimension, a mirror and regions of every kind."""
    return {"mesh": {"file": str(path), "scale": 2}, "model": {"type": "solid", "symmetry": ["bottom"]},
            "regions": {"back": {"box": [[0, 0, 0], [2, 1, 0]]}, "corner": {"point": [2, 1, 1]},
                        "ridge": {"box": [[0, 1, 1], [2, 1, 1]]},
                        "section": {"box": [[1, 0, 0], [1, 1, 1]], "of": "faces"}},
            "materials": {"soft": {"young": 1000, "poisson": 0.46}, "hard": {"young": 3000, "poisson": 0.2}},
            "supports": [{"region": "left", "ux": 0}, {"region": "back", "uz": 0}],
            "loads": [{"type": "force", "region": "ridge", "value": [1, 0, 2]}],
            "gauges": {name: {"type": "displacement", "region": name, "direction": "z"}
                       for name in ("corner", "section", "joint", "right")}, **changes}


def stored(run):
    with h5py.File(run.output / "mesh.h5") as file:
        return {name: file[name][()] for name in file}


@pytest.mark.parametrize("refine, ranks", [(0, 3), (1, 2)])
def test_the_ranks_read_the_mesh_that_one_reads(refine, ranks, blocks, tmp_path):
    deck = blocks_deck(blocks)
    deck["mesh"]["refine"] = refine
    if not refine:
        deck["supports"][0] = {"region": "left", "normal": 0}
    one, many = Run(tmp_path / "one", deck), Run(tmp_path / "many", deck, *TRACED, ranks=ranks)
    assert IN_PARALLEL in many.process.stdout
    np.testing.assert_equal(stored(many), stored(one))
    assert_same_curve(many.history, one.history, ["force", *deck["gauges"]])
    assert [text.split(": ", 1)[1] for text in many.summary["warnings"]] == [
        text.split(": ", 1)[1] for text in one.summary["warnings"]] != []
    weaklink("post", one.deck, "--from", many.output, "--output", tmp_path / "post")


def test_a_nonlocal_run_resumes_on_a_mesh_read_in_parallel(tmp_path):
    deck = beam(steps={"count": 6}, failure=None, stability=False)
    deck["mesh"] = {"file": str(as_binary(deck["mesh"]["file"], tmp_path / "beam.msh"))}
    first = Run(tmp_path, deck)
    history = first.history
    for path in sorted((first.output / "steps").iterdir())[-2:]:
        path.unlink()
    resumed = Run(tmp_path, deck, "--resume", *TRACED, ranks=2)
    assert IN_PARALLEL in resumed.process.stdout
    assert_same_curve(resumed.history, history)


def test_a_large_mesh_is_read_in_parallel_by_default(tmp_path):
    """A graph of this size is one that PT-Scotch coarsens across the ranks."""
    path = msh.gmsh(GEOMETRIES / "cantilever.geo", tmp_path / "large.msh", "-bin", h=0.5)
    deck = {"mesh": {"file": str(path)}, "model": {"type": "plane-stress"},
            "materials": {"concrete": {"young": 1000, "poisson": 0.2}},
            "supports": [{"region": "wall", "ux": 0, "uy": 0}],
            "loads": [{"type": "force", "region": "tip", "value": [0, 1]}]}
    printed = weaklink("check", write_deck(tmp_path, deck), "-info", ":sys", ranks=4, timeout=120).stdout
    assert IN_PARALLEL in printed and f"{401 * 81} nodes, {400 * 80} cells" in printed


def last_cell(data, corner):
    """The place in the file of one of the last brick's nodes."""
    return data.rindex(b"\n$EndElements") - 8 * (8 - corner)


def overwritten(data, place, new):
    return data[:place] + new + data[place + len(new):]


DAMAGES = {
    "cut off": lambda data: data[:-1000],
    "is not in $Nodes": lambda data: overwritten(data, last_cell(data, 7), struct.pack("q", 10**6)),
    "not a finite number": lambda data: overwritten(data, data.index(b"\n$EndNodes") - 8, struct.pack("d", np.nan)),
    "inverted": lambda data: overwritten(data, data.index(b"\n$EndNodes") - 8, struct.pack("d", 50)),
}


@pytest.mark.parametrize("words", DAMAGES)
def test_a_damaged_file_gets_the_error_of_one_rank(words, blocks, tmp_path):
    (tmp_path / "damaged.msh").write_bytes(DAMAGES[words](blocks.read_bytes()))
    deck = write_deck(tmp_path, blocks_deck(tmp_path / "damaged.msh"))
    assert words in refusal("check", deck, *TOGETHER, ranks=2)


@pytest.mark.parametrize("supports, words", [
    ([{"region": "left", "ux": 0}], "free to move along z"),
    ([{"region": "left", "normal": 0}], "free to move along z"),
    ([{"region": "left", "normal": 0.1}, {"region": "back", "ux": 0, "uz": 0}], "`normal` conflicts with the other")])
def test_bad_supports_are_refused(supports, words, blocks, tmp_path):
    assert words in refusal("check", write_deck(tmp_path, blocks_deck(blocks, supports=supports)), *TOGETHER, ranks=2)


def test_faces_inside_the_body_are_no_surface(blocks, tmp_path):
    deck = blocks_deck(blocks)
    deck["regions"]["core"] = {"box": [[0.1, 0.1, 0.1], [1.9, 0.9, 0.9]], "of": "faces"}
    assert "holds no whole face" in refusal("check", write_deck(tmp_path, deck), *TOGETHER, ranks=2)


def test_a_slit_is_warned_of(tmp_path):
    """Two columns of cells get their own nodes along the lower half of the line between them."""
    mesh = msh.Mesh.read(msh.gmsh(GEOMETRIES / "cantilever.geo", tmp_path / "a.msh", "-format", "msh22", h=10))
    copies = {tag: tag + 1000 for tag, x in mesh.nodes.items() if abs(x[0] - 100) < 1e-3 and x[1] < 15}
    mesh.nodes.update({copy: mesh.nodes[tag] for tag, copy in copies.items()})
    for cell in mesh.elements:
        if np.mean([mesh.nodes[tag][0] for tag in cell.nodes]) > 100:
            cell.nodes = [copies.get(tag, tag) for tag in cell.nodes]
    deck = {"mesh": {"file": str(as_binary(mesh.write(tmp_path / "a.msh"), tmp_path / "slit.msh"))},
            "model": {"type": "plane-stress"}, "materials": {"concrete": {"young": 1000, "poisson": 0.2}},
            "supports": [{"region": "wall", "ux": 0, "uy": 0}],
            "loads": [{"type": "force", "region": "tip", "value": [0, 1]}]}
    assert "2 pairs of nodes are coincident" in weaklink("check", write_deck(tmp_path, deck), *TOGETHER, ranks=2).stderr
