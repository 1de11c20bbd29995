"""Grids and searches that must not step over the answer."""

import math

import numpy as np
import pytest
from pytest import approx

import necfold as nf
from necfold.models.limits import shared_mesh
from necfold.models.searches import band_edges, run_search, seek_band, seek_resonance
from necfold.models.solution import notices_of
from necfold.study.study import build_case, written_case
from tests.helpers import DATA, YAGI

FAULTS = DATA / "faults"
CASE = build_case(YAGI)


def made_up(impedance):
    """A solver that gives `impedance(case)`."""
    return lambda case: complex(impedance(case))


def test_the_band_ends_at_the_first_ripple_that_passes_the_limit():
    study = nf.load(FAULTS / "long_feed.toml").replace(bandwidth_vswr=None)
    low, high = band_edges(build_case(study), 2)
    band = {"start": f"{low} Hz", "stop": f"{high} Hz", "points": 60}
    vswr = nf.sweep(study, over={"frequency": band}, jobs=1).vswr_radio
    assert vswr.max() == approx(2, abs=1e-3)
    assert (vswr.iloc[0], vswr.iloc[-1]) == approx((2, 2), abs=1e-3)


@pytest.mark.parametrize("metres", [3, 70, 900])
def test_the_band_through_any_length_of_line(metres):
    def load(hertz):
        return 75 + 900j * (hertz / 146e6 - 1)

    feed = nf.Feed(length=f"{metres} m", impedance=75)
    search = seek_band(CASE._replace(feed=feed), 2.2)
    band = run_search(search, made_up(lambda case: load(case.frequency)))
    for side, edge in zip((-1, 1), band, strict=True):
        hertz = 146e6 + side * np.arange(0, 20e6, 100)
        z, tan = load(hertz), np.tan(2 * np.pi * hertz * metres / (0.66 * 299792458))
        over = nf.theory.vswr(75 * (z + 75j * tan) / (75 + 1j * z * tan), 50) > 2.2
        assert edge == approx(hertz[over.argmax()], abs=400)


def test_the_band_ends_at_a_narrow_resonance():
    def trapped(case):  # a trap 0.1% wide, 5.3% above the centre
        return 300 + 900 / (1 + 2000j * (case.frequency / 146e6 - 1.053))

    low, high = run_search(seek_band(CASE, 2), made_up(trapped))
    assert math.isnan(low)
    assert high / 146e6 == approx(1.053 - math.sqrt(14) / 2000, abs=1e-5)  # where |Γ| = 1/3


@pytest.mark.parametrize(("falls", "rises"), [(0.442, 0.446), (0.47, 0.49)])
def test_resonance_is_found_past_an_antiresonance(falls, rises):
    def impedance(case):
        size = case.driver.length / case.wavelength
        return 50 + 2e5j * (size - falls) * (size - rises)

    assert run_search(seek_resonance(CASE), made_up(impedance)) / CASE.wavelength == approx(rises)


def test_a_high_masts_cut_shows_its_lowest_lobe():
    solution = nf.solve(FAULTS / "high_mast.toml")
    cut, first = nf.pattern(solution, "elevation"), math.degrees(0.694 / 20 / 4)
    assert cut.gain_dbi.max() == approx(17.2, abs=0.05)
    assert cut.angle_deg[cut.gain_dbi.idxmax()] == approx(first, abs=0.02)
    assert cut.beamwidth_deg[0] == approx(first, rel=0.02)  # sin² is over half for half its period


def test_a_coarse_step_leaves_the_beamwidth_alone():
    fine, coarse = (nf.pattern(YAGI, "e", step) for step in (None, 30))
    assert (len(coarse), coarse.beamwidth_deg[0]) == (13, fine.beamwidth_deg[0])


def test_a_high_masts_sphere_holds_the_power():
    fold = nf.FoldedDipole("0.46 wl", "0.01 wl", "0.001 wl")
    study = nf.Study(fold, ground=nf.Ground("perfect", "5.75 wl"), segments=9)
    sphere = nf.pattern(study, "sphere").query("phi_deg < 360")
    average = np.average(10 ** (sphere.gain_dbi / 10), weights=np.sin(np.radians(sphere.theta_deg)))
    assert average == approx(2, rel=0.015)


def test_the_main_lobe_is_found_on_the_highest_mast():
    fold = nf.FoldedDipole("0.46 wl", "0.01 wl", "0.001 wl")
    solution = nf.solve(fold, ground=nf.Ground("perfect", "900 wl"))
    assert solution.elevation_deg == approx(math.degrees(1 / 3600), rel=0.05)
    assert solution.gain_dbi == approx(nf.solve(fold).gain_dbi + 6.02, abs=0.03)


def test_a_lobe_behind_has_its_own_width():
    def turned(front, back):
        driven = nf.FoldedDipole("0.45 wl", "0.01 wl")
        yagi = nf.Yagi(driven, nf.Element(back, "0.15 wl"), [nf.Element(front, "0.15 wl")])
        return nf.pattern(nf.Study(yagi, diameter="0.003 wl")).beamwidth_deg[0]

    assert turned("0.5 wl", "0.44 wl") == approx(turned("0.44 wl", "0.5 wl"))


def peak_figures(study):
    return [each.figures for each in notices_of(nf.solve(study)) if each.kind == "peak elsewhere"]


def test_a_forward_null_says_where_the_peak_is():
    (peak,) = peak_figures(nf.load(FAULTS / "fold_on_harmonic.toml"))
    assert peak["peak_dbi"] == approx(3.65, abs=0.15)
    assert peak["azimuth_deg"] == approx(90 - 56, abs=3)  # a wire of 1.9 wl, fed at a node


def test_a_yagi_that_fires_backwards_says_so():
    backwards = YAGI.with_values({"reflector.length": "0.44 wl", "directors.1.length": "0.5 wl"})
    (peak,) = peak_figures(backwards)
    assert peak["azimuth_deg"] == 180
    assert peak["peak_dbi"] == approx(nf.pattern(backwards).gain_dbi.max())
    assert not peak_figures(YAGI)


@pytest.mark.parametrize(
    ("values", "shared"),
    [
        ({"frequency": "160 MHz"}, True),
        ({"frequency": "4 MHz"}, False),
        ({"frequency": "1296 MHz"}, False),
        ({"reflector.diameter": "80 mm"}, False),
    ],
)
def test_one_far_point_does_not_set_the_mesh_of_a_sweep(values, shared):
    study = nf.load(FAULTS / "wide_sweep.toml").replace(sweep={}, diameter="3 mm")
    cases = [written_case(study), written_case(study.with_values(values))]
    assert shared_mesh(cases) == (cases[0].mesh if shared else None)
