"""Cracks that close, and the warnings of overlap and crushing."""
import h5py
import numpy as np
import pytest

from harness import GEOMETRIES, Run
from softening_decks import ENERGY, STRENGTH, YOUNG, bar_deck

LENGTH, PULL = 100, 0.03
OVERLAP, CRUSHING = "pass through each other", "crushing is not modelled"


def warnings_of(run, words):
    return [text for text in run.summary["warnings"] if words in text]


def pushed_back(closure, model="plane-stress", poisson=0, **arguments):
    """The right end pulls the bar until it has cracked. The left end then follows it twice as far."""
    deck = bar_deck({"law": "linear", "regularization": "crack-band", "closure": closure}, {"count": 8}, weak=0.8,
                    length=LENGTH, **arguments)
    for material in deck["materials"].values():
        material["poisson"] = poisson
    return {**deck, "model": {"type": model}, "stability": False, "output": {"every": 8},
            "supports": [{"region": "pin", "uy": 0}],
            "loads": [{"type": "displacement", "region": "right", "ux": PULL, "constant": True},
                      {"type": "displacement", "region": "left", "ux": 2 * PULL}],
            "gauges": {"stress": {"type": "stress", "region": "weak", "component": "xx"}}}


@pytest.mark.parametrize("model, poisson, ranks", [("plane-stress", 0.2, 1), ("plane-strain", 0.2, 2)])
def test_a_cracked_bar_pushed_back_has_its_elastic_stiffness(model, poisson, ranks, tmp_path):
    run = Run(tmp_path, pushed_back(True, model, poisson), ranks=ranks)
    history = run.history
    young = YOUNG / (1 - poisson**2) if model == "plane-strain" else YOUNG
    stress = young * PULL * (1 - 2 * history["load_factor"]) / LENGTH
    closed = stress < -1e-6
    assert history["max_damage"][0] > 0.98 and closed.sum() >= 4
    assert -history["force"][closed] == pytest.approx(stress[closed], rel=1e-4)
    assert history["stress"][closed] == pytest.approx(stress[closed], rel=1e-4)
    assert history["dissipated_energy"] == pytest.approx(history["dissipated_energy"][0])
    with h5py.File(max((run.output / "steps").iterdir())) as step:
        assert step["stress"][:, 0] == pytest.approx(stress[-1], rel=1e-4)
    assert not warnings_of(run, OVERLAP)


def test_closure_leaves_the_softening_of_a_bar_as_it_is(tmp_path):
    deck = bar_deck({"law": "linear", "regularization": "crack-band", "closure": True}, {"count": 20}, weak=0.8)
    deck["loads"][0]["ux"] = 0.04
    history = Run(tmp_path, deck).history
    elastic, final = STRENGTH * LENGTH / YOUNG, 2 * ENERGY / STRENGTH
    curve = np.interp(history["displacement"], [0, elastic, final], [0, STRENGTH, 0])
    assert history["force"] == pytest.approx(curve, abs=1e-5)
    assert history["dissipated_energy"][-1] == pytest.approx(ENERGY, rel=1e-3)


def test_faces_that_overlap_are_warned_of_once(tmp_path):
    [warning] = warnings_of(Run(tmp_path, pushed_back(False), ranks=2), OVERLAP)
    assert "at load factor 0.625" in warning and "`materials.weak.damage.closure: true`" in warning


def column(load, strength):
    deck = {key: value for key, value in bar_deck({}, {"count": 10}).items() if key != "materials"}
    material = {"region": ["strong", "weak"], "young": YOUNG, "poisson": 0.2, "compressive_strength": strength}
    return {**deck, "materials": {"bar": material}, "loads": [{"type": "force", "region": "right", "value": [load, 0]}]}


@pytest.mark.parametrize("load, warned", [(-40, True), (-29, False), (40, False)])
def test_compression_beyond_the_strength_is_warned_of(load, warned, tmp_path):
    found = warnings_of(Run(tmp_path, column(load, 30)), CRUSHING)
    assert len(found) == warned
    assert all("at load factor 0.8 " in text and "is 32, above" in text for text in found)


@pytest.mark.parametrize("strength, warned", [(13, False), (3, True)])
def test_a_singular_point_alone_is_no_crushing(strength, warned, tmp_path):
    """Flamant's stress under a point force is 2P/(pi r). Beyond the two cells at the point, r = 2, it is below 12.8."""
    deck = {"mesh": {"file": str(GEOMETRIES / "cantilever.geo"), "parameters": {"length": 40}},
            "model": {"type": "plane-stress"}, "regions": {"knife": {"point": [40, 20]}},
            "materials": {"concrete": {"young": YOUNG, "poisson": 0.2, "compressive_strength": strength}},
            "supports": [{"region": "wall", "ux": 0, "uy": 0}],
            "loads": [{"type": "force", "region": "knife", "value": [-40, 0]}],
            "gauges": {"stress": {"type": "stress", "region": "knife", "component": "xx"}}}
    run = Run(tmp_path, deck, ranks=1 if warned else 2)
    assert run.history["stress"][-1] < -13
    assert len(warnings_of(run, CRUSHING)) == warned


def test_a_cracked_solid_closes(tmp_path):
    material = {"region": "body", "young": YOUNG, "poisson": 0.2, "nonlocal": {"length": 20},
                "damage": {"tensile_strength": STRENGTH, "failure_strain": 1e-3, "closure": True}}
    deck = {"mesh": {"file": str(GEOMETRIES / "box.geo"), "parameters": {"x0": 6, "y0": 0, "z0": 0}},
            "model": {"type": "solid"}, "materials": {"body": material}, "steps": {"count": 4},
            "supports": [{"region": "front", "uy": 0}, {"region": "bottom", "uz": 0}],
            "loads": [{"type": "displacement", "region": "right", "ux": 0.004, "constant": True},
                      {"type": "displacement", "region": "left", "ux": 0.012}]}
    history = Run(tmp_path, deck).history
    assert history["max_damage"][0] > 0.9
    assert history["force"][-1] == pytest.approx(YOUNG * 0.008 / 4, rel=1e-4)


def test_crushing_below_the_loads_of_a_failure_entry_is_warned_of(tmp_path):
    """The cantilever's stress is as large in compression as in tension, where it breaks at about `scale`."""
    def warned(strength):
        material = {"young": YOUNG, "poisson": 0.2, "compressive_strength": strength,
                    "statistics": {"modulus": 24, "scale": 40, "rve_size": 10}}
        deck = {"mesh": {"file": str(GEOMETRIES / "cantilever.geo"), "parameters": {"h": 5}, "estimate_error": False},
                "model": {"type": "plane-stress"}, "materials": {"concrete": material},
                "supports": [{"region": "wall", "ux": 0, "uy": 0}], "failure": {"local": {"model": "classical"}},
                "loads": [{"type": "force", "region": "tip", "value": [0, 1]}]}
        return len(warnings_of(Run(tmp_path / str(strength), deck), CRUSHING))
    assert (warned(20), warned(80)) == (1, 0)
