import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.special import kelvin

from necfold import NecfoldError, theory
from necfold.theory.loss import wire_impedance


def test_every_published_figure_of_the_example():
    assert round(theory.line_impedance(0.00613, 0.0005)) == 300
    assert round(theory.equivalent_radius(0.00613, 0.0005), 4) == 0.0018
    z_t = theory.line_mode_impedance(300, 1 / 2.2, 1)
    assert z_t == approx(2086.5458j, abs=5e-5)
    z_in = theory.input_impedance(63 - 33j, z_t)
    assert np.round(z_in, 1) == 267.7 - 119.6j
    assert theory.half_wave_impedance(63 - 33j) == 252 - 132j
    gamma = theory.reflection(z_in, 300)
    assert abs(gamma) == approx(0.21357, abs=5e-6)
    assert np.angle(gamma, deg=True) == approx(-93.216, abs=5e-4)
    assert theory.vswr(z_in, 300) == approx(1.543, abs=5e-4)


def test_half_and_whole_wave_on_an_array():
    z_t = theory.line_mode_impedance(300, [0.5, 1.0], 1)
    assert theory.input_impedance(73 + 42j, z_t) == approx([292 + 168j, 0], abs=1e-9)
    assert theory.input_impedance(73 + 42j, [np.inf, 0]) == approx([292 + 168j, 0])


def test_the_mode_currents_add_up_to_the_terminal_current():
    z_a, z_t = 63 - 33j, 2000j
    i_t, i_a = theory.mode_currents(z_a, z_t, voltage=2)
    assert (i_t, i_a) == approx((1 / z_t, 1 / z_a))
    assert 2 / (i_t + i_a / 2) == approx(4 * z_a * z_t / (2 * z_a + z_t))


def test_unequal_wires_follow_the_handbook_formulas():
    s, a1, a2 = 0.02, 0.0005, 0.002
    u, v = a2 / a1, s / a1
    alpha = np.arccosh((v * v - u * u + 1) / (2 * v)) / np.arccosh(
        (v * v + u * u - 1) / (2 * u * v)
    )
    z0 = 376.7303 / (2 * np.pi) * np.arccosh((s * s - a1 * a1 - a2 * a2) / (2 * a1 * a2))
    log = (a1**2 * np.log(a1) + a2**2 * np.log(a2) + 2 * a1 * a2 * np.log(s)) / (a1 + a2) ** 2
    assert theory.current_ratio(s, a1, a2) == approx(alpha)
    assert theory.line_impedance(s, a1, a2, permittivity=4) == approx(z0 / 2)
    assert theory.equivalent_radius(s, a1, a2) == approx(np.exp(log))


def test_permittivity_shortens_the_line():
    assert theory.line_mode_impedance(300, 0.125, 1, permittivity=4) == approx(300j)


def test_touching_wires_are_refused():
    with pytest.raises(NecfoldError, match="separation"):
        theory.line_impedance([0.01, 0.001], 0.0005)


@given(st.floats(1e-3, 1e4), st.floats(-1e4, 1e4), st.floats(0.01, 3), st.floats(1, 1e3))
def test_a_passive_dipole_gives_a_passive_fold(r, x, length, reference):
    z_in = theory.input_impedance(complex(r, x), theory.line_mode_impedance(300, length, 1))
    assert abs(theory.reflection(z_in, reference)) <= 1 + 1e-12


@given(st.floats(1e-5, 0.9), st.floats(2.01, 1e5), st.floats(0.01, 100))
def test_the_end_corrections_stay_bounded(separation, slenderness, ratio):
    thick = separation / slenderness
    radii = thick / max(ratio, 1), thick * min(ratio, 1)
    antenna, line = theory.end_lengthening(1, separation, *radii)
    assert -0.3 * separation < antenna < separation + 0.001
    assert -0.6 < line / separation < 1.6


@pytest.mark.parametrize("radius", [1e-6, 2e-5, 1e-4, 2e-4, 2e-3])
def test_skin_effect_follows_the_kelvin_functions(radius):
    sigma, hertz = 5.8e7, 1e8
    q = radius * np.sqrt(2 * np.pi * hertz * 4e-7 * np.pi * sigma)
    be, _, be_slope, _ = kelvin(q)
    expected = 1j * q / 2 * be / be_slope / (sigma * np.pi * radius**2)
    assert wire_impedance(radius, sigma, hertz) == approx(expected, rel=1e-5)
    assert wire_impedance(np.array([radius, 0.1]), sigma, hertz)[0] == approx(expected, rel=1e-5)
