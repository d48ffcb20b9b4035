"""The figures of docs/validation.md."""
import pytest

from laboratory import GREGOIRE, SPECIMENS, bell, energies_along_the_ligament, gregoire_deck, peak, peak_error

# By kernel length: the size of the cells and the failure strain. Then the peaks of an independent solver in Python.
SETTINGS = {10: (1.3, 0.0020584), 20: (2, 0.0010833)}
INDEPENDENT = {(10, 0.35): (1242, 5285, 4918), (10, 0.15): (1043, 4906, 4678), (10, 1): (1752, 6217, 5254),
               (20, 0.35): (1480, 5280, 4733), (20, 0.15): (1056, 4377, 4318)}


@pytest.mark.parametrize("length, ratio", INDEPENDENT)
def test_the_peaks_are_those_of_an_independent_solver(length, ratio, tmp_path):
    h, strain = SETTINGS[length]
    peaks = [peak(tmp_path / name, gregoire_deck(name, bell(length, ratio), h, failure_strain=strain))
             for name in GREGOIRE]
    assert peaks == pytest.approx(INDEPENDENT[length, ratio], rel=0.015)


@pytest.mark.parametrize("boundary, most", [("boundary_ratio=0.35", 0.28), ("boundary_ratio=0.15", 0.10)])
def test_the_measured_peaks_with_nothing_fitted(boundary, most, tmp_path):
    assert max(abs(peak_error(tmp_path, name, f"nonlocal.{boundary}")) for name in SPECIMENS) < most


@pytest.mark.parametrize("length, strength, energy, most", [(10, 3.111, 0.1185, 0.13), (5, 3.75, 0.0734, 0.06),
                                                            (5, 4.629, 0.0486, 0.06)])
def test_the_measured_peaks_with_calibrated_parameters(length, strength, energy, most, tmp_path):
    """The first set was fitted to the fifth-notched beam alone, and the others to all three."""
    damage = f"damage={{tensile_strength: {strength}, fracture_energy: {energy}}}"
    errors = [peak_error(tmp_path, name, damage, length=length) for name in GREGOIRE]
    print(errors)
    assert max(map(abs, errors)) < most


@pytest.mark.parametrize("ratio, least, most", [(0.5, 0.9, 1.1), (0.35, 0.7, 0.8), (1, 1.5, 1.7)])
def test_the_energy_near_a_notch(ratio, least, most, tmp_path):
    """Only the first is even; the others are the errors that the page admits."""
    near, far = energies_along_the_ligament(tmp_path, bell(10, ratio))
    assert least < near / far < most
