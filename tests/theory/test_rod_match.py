"""The T and gamma matches' Galerkin solution, against the telegrapher's equations of both wires."""

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import expm

from necfold import theory
from necfold.theory.line import cross_section
from necfold.theory.rod_match import MATCHES, MatchFit, MatchGeometry, classical_match, rod_match

WAVELENGTH, LENGTH, S, ROD, ELEMENT = 2.0, 0.9, 0.05, 4e-4, 1e-3
K, OHMS = 2 * np.pi / WAVELENGTH, 59.9585
SECTION = cross_section(S, ROD, ELEMENT)
# Thin-wire theory with nothing fitted: an arm is a line of 60 (ln(l/d) − 2) ohms, and a strap is
# an inductance of 0.2 s (ln(s/a) − 1) µH.
PLAIN = MatchFit(*np.zeros(9))._replace(surge=2, step=1, strap=1)
SHORT_WIRE = 1j * OHMS * K * S * (np.log(S / ROD) - 1)


def geometry(arms, reach):
    return MatchGeometry(arms, LENGTH, ELEMENT, reach, S, ROD, SECTION, ELEMENT)


def chain(distances, series, length):
    """The matrix that takes parallel wires' (volts, amperes) back along this length of them."""
    z0 = OHMS * (np.log(LENGTH / np.array(distances)) - 2)
    z, y = 1j * K * z0 + np.diag(series), 1j * K * np.linalg.inv(z0)
    return expm(np.block([[0 * z, z], [y, 0 * y]]) * length)


def open_arm(length, series):
    volts, amperes = chain([[ELEMENT]], [series], length)[:, 0]
    return volts / amperes


def by_circuit(arms, reach, rod_series=0.0, element_series=0.0):
    """Z_in, and the current on both wires at the centre for 1 V, with no radiation."""
    tip, strap = open_arm(LENGTH / 2 - reach, element_series), SHORT_WIRE + rod_series * S
    at_strap = [[tip + strap, tip], [tip, tip], [1, 0], [0, 1]]  # for 1 A on each wire
    state = chain([[ROD, S], [S, ELEMENT]], [rod_series, element_series], reach) @ at_strap
    v_rod, v_element, i_rod, i_element = state
    if arms == 2:  # by symmetry, the element's centre is at 0 V
        amperes = np.linalg.solve([v_rod, v_element], [0.5, 0])
    else:  # the other arm takes the net current, and the source has a lead like the strap
        other = v_element + open_arm(LENGTH / 2, element_series) * (i_rod + i_element)
        amperes = np.linalg.solve([v_rod - v_element + strap * i_rod, other], [1, 0])
    return 1 / (i_rod @ amperes), (i_rod + i_element) @ amperes


@pytest.mark.parametrize("reach", [0.1, 0.3])
@pytest.mark.parametrize("arms", [1, 2])
def test_without_radiation_a_match_is_a_circuit_of_lines(arms, reach):
    found = rod_match(geometry(arms, reach), 2 * open_arm(LENGTH / 2, 0), WAVELENGTH, PLAIN)
    assert (found.z_in, found.i_a) == approx(by_circuit(arms, reach), rel=2e-3)


@pytest.mark.parametrize("series", [(1.0, 0.0), (0.0, 1.0)])
@pytest.mark.parametrize("arms", [1, 2])
def test_the_wires_resistance_is_that_circuits(arms, series):
    z_a = 2 * open_arm(LENGTH / 2, series[1])
    found = rod_match(geometry(arms, 0.06), z_a, WAVELENGTH, PLAIN, *series)
    assert found.z_in.real == approx(by_circuit(arms, 0.06, *series)[0].real, rel=0.03)


def test_a_t_match_that_reaches_the_tips_is_a_folded_dipole():
    z_a, z_t = 60 - 35j, theory.line_mode_impedance(SECTION.z0, LENGTH, WAVELENGTH)
    no_ends = PLAIN._replace(step=0, strap=np.log(S / ROD))
    found = rod_match(geometry(2, LENGTH / 2), z_a, WAVELENGTH, no_ends)
    fold = theory.input_impedance(z_a, z_t, SECTION.alpha)
    _, i_a = theory.mode_currents(z_a, z_t, SECTION.alpha)
    assert (found.z_in, found.i_a, found.moment) == approx((fold, i_a, i_a))
    assert classical_match(2, z_a, z_t, SECTION.alpha) == approx(fold)


@pytest.mark.parametrize("arms", [1, 2])
def test_a_lossless_match_radiates_all_that_it_takes(arms):
    found = rod_match(geometry(arms, 0.15), 60 - 35j, WAVELENGTH, MATCHES[arms])
    assert abs(found.moment) ** 2 * 60 == approx((1 / found.z_in).real)


@pytest.mark.parametrize("arms", [1, 2])
def test_any_unit_of_length_will_do(arms):
    def z_in(unit):
        length, element, reach, s, rod = unit * np.array([LENGTH, ELEMENT, 0.15, S, ROD])
        section = cross_section(s, rod, element)
        sizes = MatchGeometry(arms, length, element, reach, s, rod, section, element)
        return rod_match(sizes, 60 - 35j, unit * WAVELENGTH, MATCHES[arms], 9 / unit, 4 / unit).z_in

    assert z_in(1000) == approx(z_in(1))
