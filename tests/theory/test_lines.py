"""Lines, their loss and the feed's two-ports, against scikit-rf and other derivations."""

import numpy as np
import pytest
import skrf
from pytest import approx
from scipy import constants
from skrf.media import DistributedCircuit

from necfold import NecfoldError, theory
from necfold.theory import matching
from necfold.theory.constants import ETA0, clip
from necfold.theory.line import cross_section
from necfold.theory.loss import mode_impedances, wire_impedance

COPPER = 5.8e7


def charges(centres, radii, volts, points=64):
    """The charge on each wire over 2πε, by the method of moments, and each one's spread round it.

    The spread is the mean square of the charge density over its squared mean. Under the skin
    effect current lies as charge does, so that is the factor by which proximity raises the loss.
    """
    ring = np.exp(2j * np.pi * np.arange(points) / points)
    places = np.concatenate([x + a * ring for x, a in zip(centres, radii, strict=True)])
    distances = abs(places[:, None] - places) + np.diag(np.repeat(radii, points) / points)
    each = np.linalg.solve(-np.log(distances), np.repeat(volts, points)).reshape(-1, points)
    return each.sum(1), (each**2).mean(1) / each.mean(1) ** 2


def line_mode(centres, radii):
    """Z0 of the first wire against the rest, and the wires' spreads, with no net charge."""
    fed = np.eye(len(radii))[0]
    common = charges(centres, radii, fed)[0].sum() / charges(centres, radii, 1 + 0 * fed)[0].sum()
    total, spread = charges(centres, radii, fed - common)
    return 59.9585 / total[0], spread


@pytest.mark.parametrize("radii", [(2e-3, 2e-3), (1e-3, 3e-3), (3e-3, 1e-3)])
def test_proximity_raises_the_line_modes_loss_as_the_charge_crowds(radii):
    z0, spread = line_mode((0, 5e-3), radii)
    alone = wire_impedance(np.array(radii), COPPER, 1e9)
    assert spread.max() > 1.3
    assert theory.line_impedance(5e-3, *radii) == approx(z0, rel=1e-3)
    assert mode_impedances(5e-3, *radii, COPPER, 1e9)[1] == approx(alone @ spread, rel=1e-3)


def test_three_wires_lose_as_one_in_series_with_two_in_parallel():
    radii = np.array([2e-3, 1e-3, 1e-3])
    z0, spread = line_mode((0, 0.012, -0.012), radii)
    alone = wire_impedance(radii, COPPER, 1e9)
    assert cross_section(0.012, 2e-3, 1e-3, 3).z0 == approx(z0, rel=0.01)
    in_line = mode_impedances(0.012, 2e-3, 1e-3, COPPER, 1e9, wires=3)[1]
    assert in_line == approx(alone @ (spread * [1, 0.25, 0.25]), rel=0.012)


@pytest.mark.parametrize("centres", [(0, 0.03), (0, 0.03, -0.03)])
def test_the_antenna_mode_loses_what_its_wires_do_together(centres):
    radii = np.array([2e-4, 8e-4, 8e-4])[: len(centres)]
    currents, _ = charges(centres, radii, np.ones(len(radii)))
    per_ampere = wire_impedance(radii, COPPER, 1e8) @ (currents / currents.sum()) ** 2
    in_antenna, _ = mode_impedances(0.03, 2e-4, 8e-4, COPPER, 1e8, len(centres))
    assert in_antenna == approx(per_ampere, rel=0.005)


def test_a_lossy_stub_agrees_with_scikit_rf():
    z0, speed, hertz = 300, 0.8 * constants.c, 146e6
    frequency = skrf.Frequency.from_f([hertz], unit="Hz")
    medium = DistributedCircuit(frequency, z0_port=50, R=40, L=z0 / speed, C=1 / (z0 * speed))
    z_t = theory.line_mode_impedance(z0, 0.6, constants.c / hertz, 1 / 0.8**2, series=40)
    assert z_t == approx((medium.line(0.3, "m") ** medium.short()).z[0, 0, 0])


def test_the_impedance_of_free_space():
    assert np.sqrt(constants.mu_0 / constants.epsilon_0) == approx(ETA0)


@pytest.mark.parametrize("alpha", [1.0, 2, [0.5, 1.6]])
def test_the_two_modes_take_the_power_that_the_terminals_give(alpha):
    z_a, z_t, volts = 63 - 33j, 40 + 900j, 3
    i_t, i_a = theory.mode_currents(z_a, z_t, alpha, volts)
    taken = 2 * abs(i_t) ** 2 * z_t + abs(i_a) ** 2 * z_a  # there are two stubs
    assert taken == approx(volts**2 * np.conj(theory.input_admittance(z_a, z_t, alpha)))


def test_the_defaults_are_equal_wires_in_air_and_one_volt():
    assert theory.step_up() == 4
    assert theory.mode_currents(50, 100j) == approx((-0.005j, 0.01))
    assert theory.input_admittance(50, np.inf) == approx(1 / 200)


def test_a_shorted_line_mode_shorts_the_terminals():
    assert np.isinf(theory.input_admittance(73 + 42j, 0j))
    assert theory.input_impedance(73 + 42j, 0j) == 0
    assert theory.input_impedance(50, [0, 100, np.inf]) == approx([0, 100, 200])
    assert theory.input_impedance(73 + 42j, complex(np.inf, 0)) == approx(292 + 168j)


@pytest.mark.parametrize("sizes", [(1, 0, 0.1), (1, 0.1, 0), (1, -0.1, 0.1), (1, 0.3, 0.7)])
def test_wires_without_size_or_space_are_refused(sizes):
    with pytest.raises(NecfoldError, match="radii must be positive"):
        theory.current_ratio(*sizes)


@pytest.mark.parametrize("z", [20 - 70j, 300 + 5j])
def test_a_load_accepts_the_power_that_it_does_not_reflect(z):
    available = 1 / (4 * 75)  # from 1 V behind 75 ohms
    assert matching.accepted_power(z, 75) == approx(z.real / abs(z + 75) ** 2 / available)


@pytest.mark.parametrize("value", [-1.0, 0.5, 3.0, np.array([-1.0, 0.5, 3.0])])
@pytest.mark.parametrize("high", [2.0, np.full(3, 2.0)])
def test_clip_is_numpys(value, high):
    assert np.array_equal(clip(value, 0.0, high), np.clip(value, 0.0, high))
