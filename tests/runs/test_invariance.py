"""Seeded changes of a problem's description that must leave its answers alone."""
import numpy as np
import pytest

from harness import REFERENCE, Run
from msh import Mesh, gmsh

BEAM = dict(h=6, coarse=40, band=12)


def answers(folder, mesh, length=1.0, stress=1.0, turn=np.eye(2), scale=1.0):
    """Of a softening beam, in the units that it has with all factors at 1."""
    force, push = stress * length**2, turn @ [0, -0.08 * length]
    run = Run(folder, {
        "mesh": {"file": str(mesh), "scale": scale}, "model": {"type": "plane-stress", "thickness": 50 * length},
        "materials": {"concrete": {
            "young": 37000 * stress, "poisson": 0.2, "nonlocal": {"kernel": "bell", "length": 20 * length},
            "damage": {"tensile_strength": 3.9 * stress, "failure_strain": 0.001},
            "statistics": {"modulus": 24, "scale": 12 * stress, "rve_size": 10 * length}}},
        "supports": [{"region": ["left", "right"], "ux": 0, "uy": 0}],
        "loads": [{"type": "displacement", "region": "punch", "ux": float(push[0]), "uy": float(push[1])}],
        "steps": {"count": 4}, "failure": {"weibull": {"model": "nonlocal", "probabilities": [1e-6]}},
        "output": {"every": 0}})
    last = {name: column[-1] for name, column in run.history.items()}
    return {"force": last["force"] / force, "damage": last["max_damage"],
            "energy": last["dissipated_energy"] / (force * length), "eigenvalue": last["eigenvalue_load_control"],
            "quantile": run.summary["failure"]["weibull"]["quantiles"][0]["force"] / force}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    path = gmsh(REFERENCE / "beam.geo", folder / "beam.msh", "-format", "msh22", **BEAM)
    return path, answers(folder, path)


@pytest.mark.parametrize("seed, change", enumerate(["renumber", "translate", "rotate", "mirror", "units", "version"]))
def test_answers_stay(tmp_path, original, seed, change):
    random = np.random.default_rng(seed)
    mesh, expected, options = Mesh.read(original[0]), original[1], {}
    if change == "renumber":
        mesh.renumber(random)
    elif change == "translate":
        shift = random.uniform(5e5, 2e6, 3)
        mesh.move(lambda x: x + shift)
    elif change in ("rotate", "mirror"):
        angle = random.uniform(0, 2 * np.pi)
        turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        options["turn"] = turn * [-1 if change == "mirror" else 1, 1]
        mesh.move(lambda x: [*options["turn"] @ x[:2], 0])
    elif change == "units":
        options = {"length": 1e-3, "scale": 1e-3, "stress": 10 ** random.uniform(5, 7)}
    path = mesh.write(tmp_path / "beam.msh")
    if change == "version":
        gmsh(REFERENCE / "beam.geo", path, "-format", "msh41", "-bin", **BEAM)

    found = answers(tmp_path, path, **options)
    assert expected["damage"] > 0.5
    # The quantile is promised to 0.3% and the eigenvalue to 2%; the rest follows from equilibrium alone.
    for name, tolerance in dict(force=1e-5, damage=1e-5, energy=1e-4, quantile=3e-3, eigenvalue=2e-2).items():
        assert found[name] == pytest.approx(expected[name], rel=tolerance), name
