"""The rough circuit behind the warning for close spacing, against NEC and the real wires."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import necfold as nf
from necfold.theory import crowding
from necfold.theory.crowding import Neighbour, mutual_impedance, rough_impedance
from tests.helpers import ROOT

RADIUS = 0.001
CROWDED = pd.read_csv(ROOT / "benchmarks" / "crowding_training.csv")


def yagi(driven, rods, diameter):
    """A driver with a rod behind it, ahead of it or both, each given as (x, length)."""
    made = {x > 0: nf.Element(f"{length} wl", f"{abs(x)} wl", diameter) for x, length in rods}
    return nf.Yagi(driven, made.get(False), [made[True]] if True in made else [])


def by_nec(*rods, length=0.47, radius=RADIUS, **settings):
    diameter = f"{2 * radius} wl"
    return nf.solve(yagi(nf.Dipole(f"{length} wl", diameter), rods, diameter), **settings).z_in


@pytest.mark.parametrize("radius", [1e-4, 1e-3, 3e-3])
def test_a_lone_rod_is_near_necs(radius):
    for length, ohms in ((0.47, 11), (0.5, 4.5)):
        z = by_nec(length=length, radius=radius)
        assert rough_impedance(length, radius) == approx(z, abs=ohms)
        assert rough_impedance(length, radius).real == approx(z.real, rel=0.03)


@pytest.mark.parametrize(
    "rods", [[(-0.1, 0.5)], [(-0.15, 0.5), (0.1, 0.44)], [(-0.1, 0.49), (0.15, 0.45)]]
)
def test_longer_neighbours_change_the_impedance_as_they_do_in_nec(rods):
    found = crowding.crowding(by_nec().real, [Neighbour(*rod, RADIUS, 0.001) for rod in rods])
    longer = [(x, length + 0.001) for x, length in rods]
    assert found.tips == approx(by_nec(*longer) - by_nec(*rods), abs=0.26)


@pytest.mark.parametrize("rods", [[(-0.12, 0.5)], [(-0.15, 0.5), (0.1, 0.44)]])
def test_the_neighbours_currents_obey_kirchhoffs_law(rods):
    x, lengths = np.transpose([(0, 0.47), *rods])
    own = np.array([rough_impedance(length, RADIUS) for length in lengths])
    z = np.vectorize(mutual_impedance)(abs(x[:, None] - x))
    z *= np.sqrt(np.outer(own.real, own.real)) / 73.1  # of half waves, scaled to these rods
    np.fill_diagonal(z, own)
    currents = np.linalg.inv(z)[0]
    volts = (z[0] * currents / currents[0])[1:]  # that each induces in a driver with 1 A
    found = crowding.crowding(own[0].real, [Neighbour(*rod, RADIUS, 0) for rod in rods])
    expected = 2 * np.pi * volts @ np.sign(x[1:]), sum(volts / x[1:]), sum(abs(volts / x[1:]))
    assert (found.slope, found.near, found.curve) == approx(expected, rel=0.01)


@pytest.mark.parametrize("height", [0.1, 0.2])
def test_the_image_does_what_a_perfect_ground_does_in_nec(height):
    change = by_nec(ground=nf.Ground("perfect", f"{height} wl")) - by_nec()
    found, distance = crowding.image(2 * height), 2 * height
    assert (found.slope / (2 * np.pi), found.near * distance) == approx((change, change), abs=6)
    assert found.curve * distance == approx(abs(change), abs=2)
    assert found.tips == 0


def errors_and_estimates(plane):
    """For crowded folds: the model's error against their real wires, its solution, the circuit."""
    for row in CROWDED[CROWDED.plane == plane][:50].itertuples():
        rods = [tuple(map(float, pair.split(":"))) for pair in row.elements_wl.split()]
        sizes = (f"{size} wl" for size in (row.length_wl, row.separation_wl, row.diameter_wl))
        fold = nf.FoldedDipole(*sizes, plane=plane, ends=row.ends)
        model = nf.solve(yagi(fold, rods, f"{row.element_diameter_wl} wl"), model="corrected")
        neighbours = [Neighbour(*rod, row.element_diameter_wl / 2, 0) for rod in rods]
        found = crowding.crowding(rough_impedance(row.length_wl, model.a_e).real, neighbours)
        yield complex(row.zin_re, row.zin_im) / model.z_in - 1, row.separation_wl, model, found


def test_the_line_modes_coupling_explains_most_of_a_flat_folds_error():
    left = [
        abs(1 + crowding.line_coupling(found, s, model.z0) * model.z_in / model.z_a / error)
        for error, s, model, found in errors_and_estimates("parallel")
        if abs(error) > 0.05
    ]
    assert np.median(left) < 0.22


def test_the_width_explains_the_size_of_an_upright_folds_error():
    ratios = []
    for error, s, model, found in errors_and_estimates("perpendicular"):
        ohms = crowding.WIDTH[2] * found.curve * s**2
        if (estimate := ohms * abs(model.z_in / model.z_a**2) / 4) > 0.01:
            ratios.append(abs(error) / estimate)
    assert np.median(ratios) == approx(1, abs=0.25)
