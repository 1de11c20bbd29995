import numpy as np
import pytest
from pytest import approx

import necfold as nf
from tests.helpers import YAGI

HALF_WAVE = nf.FoldedDipole("0.5 wl", "0.001 wl", "0.00001 wl")


def test_a_thin_half_wave_has_the_textbook_pattern():
    cut = nf.pattern(HALF_WAVE, "e")
    inner = cut[cut.angle_deg.abs() < 60]
    angle = np.radians(inner.angle_deg.to_numpy())
    expected = 2.15 + 20 * np.log10(np.cos(np.pi / 2 * np.sin(angle)) / np.cos(angle))
    assert inner.gain_dbi.to_numpy() == approx(expected, abs=0.15)
    assert cut.beamwidth_deg[0] == approx(78, abs=1)
    assert nf.pattern(HALF_WAVE, "h").beamwidth_deg[0] == 360


def test_the_sphere_holds_the_power_that_is_radiated():
    solution = nf.solve(YAGI, conductivity=1e5, diameter="1 mm")
    sphere = nf.pattern(solution, "sphere").query("phi_deg < 360")
    average = np.average(10 ** (sphere.gain_dbi / 10), weights=np.sin(np.radians(sphere.theta_deg)))
    assert solution.efficiency < 0.9
    assert average == approx(solution.efficiency, rel=0.01)


@pytest.mark.parametrize("cut", ["e", "h"])
def test_cuts_start_from_the_forward_direction(cut):
    solution = nf.solve(YAGI)
    gain = nf.pattern(solution, cut).set_index("angle_deg").gain_dbi
    assert gain[0] == approx(solution.gain_dbi)
    assert gain[0] - gain[180] == approx(solution.front_back_db)


def test_over_ground_the_cuts_pass_through_the_main_lobe():
    solution = nf.solve(YAGI, ground=nf.Ground("average", "1 wl"))
    elevation = nf.pattern(solution, "h", step=0.5)
    assert (elevation.angle_deg.min(), elevation.angle_deg.max()) == (0, 180)
    assert elevation.angle_deg[elevation.gain_dbi.idxmax()] == solution.elevation_deg
    assert nf.pattern(solution, "e").gain_dbi.max() == approx(solution.gain_dbi)


def test_currents_are_for_one_volt_at_the_real_terminals():
    two_mode, wire = (nf.currents(YAGI.replace(model=m)) for m in ("corrected", "wire"))
    peaks = [each.groupby("element").current_mag.max() for each in (two_mode, wire)]
    for name in ("reflector", "directors.1"):
        assert peaks[0][name] == approx(peaks[1][name], rel=0.03)
    feed = wire.query("element == 'driven' and segment == 21")
    assert feed.current_mag.item() == approx(1 / abs(nf.solve(YAGI, model="wire").z_in))
    assert two_mode.query("element == 'reflector'").x_m.mean() == approx(
        -0.2 * 299.79 / 146, rel=1e-3
    )
