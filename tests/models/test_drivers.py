"""Each kind of driver, against real wires solved by other programs and against its own formula."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import necfold as nf
from necfold import theory
from necfold.models.solution import case_of, notices_of
from tests.helpers import DATA, complex_column, nec2c, needs_nec2c, printed_z
from tests.models.references import antenna_of, quoted

ROWS = pd.read_csv(DATA / "drivers.csv")
TARGETS = {  # the median and the 95th percentile, in per cent
    "round": (1.5, 4.5),
    "thick": (2.5, 8),
    "long": (2, 6),
    "three": (2, 8),
    "tee": (4, 10),
    "gamma": (2.5, 7),
}
TEE = nf.TeeMatch("0.47 wl", "0.02 wl", "0.2 wl", "0.003 wl", "0.0015 wl")
GAMMA = nf.GammaMatch("0.47 wl", "0.02 wl", "0.08 wl", "0.003 wl", "0.0015 wl")
DIPOLE = nf.Dipole("0.45 wl", "0.002 wl")
HAIRPIN = nf.Hairpin("0.05 wl", "0.01 wl", "0.001 wl")
FOLD = nf.FoldedDipole("0.47 wl", "0.02 wl", "0.002 wl")
KINDS = {
    "round": nf.Study(replace(FOLD, ends="round"), "146 MHz"),
    "three": nf.Study(replace(FOLD, wires=3), "146 MHz"),
    "three round": nf.Study(replace(FOLD, wires=3, ends="round"), "146 MHz"),
    "dipole": nf.Study(DIPOLE, "146 MHz"),
    "hairpin": nf.Study(DIPOLE, "146 MHz", hairpin=HAIRPIN),
    "tee": nf.Study(TEE, "146 MHz"),
    "gamma": nf.Study(GAMMA, "146 MHz"),
}


def kinds(solution):
    return {each.kind for each in notices_of(solution)}


@pytest.mark.parametrize("family", TARGETS)
def test_auto_against_the_real_wires(family):
    rows = ROWS[ROWS.family == family]
    solutions = [nf.solve(antenna_of(row), model="auto") for row in rows.itertuples()]
    error = abs(np.array([each.z_in for each in solutions]) / complex_column(rows) - 1)
    assert (100 * np.percentile(error, [50, 95]) <= TARGETS[family]).all()
    assert [each.gain_dbi for each in solutions] == approx(list(rows.gain_dbi), abs=0.35)
    assert not any("range" in kinds(each) for each in solutions)


@pytest.mark.parametrize("family", ["three", "tee", "gamma"])
def test_textbook_says_how_far_off_the_classical_formula_is(family):
    rows = ROWS[ROWS.family == family][:8]
    for row, truth in zip(rows.itertuples(), complex_column(rows), strict=True):
        solution = nf.solve(antenna_of(row))
        (stated,) = (each.figures["error"] for each in notices_of(solution) if each.kind == "ends")
        error = abs(solution.z_in / truth - 1)
        assert stated == approx(error, rel=0.5 if family == "three" else 0.3, abs=0.03)


def test_the_classical_formulas():
    tee, gamma, hairpin = (nf.solve(KINDS[name]) for name in ("tee", "gamma", "hairpin"))
    z0 = 59.96 * np.arccosh((0.02**2 - 0.0015**2 - 0.00075**2) / (2 * 0.0015 * 0.00075))
    assert tee.z_t == approx(1j * z0 * np.tan(0.2 * np.pi), rel=1e-3)
    assert gamma.z_t == approx(1j * z0 * np.tan(0.16 * np.pi), rel=1e-3)
    assert tee.y_in == approx(0.5 / tee.z_t + 1 / (tee.step_up * tee.z_a))
    assert gamma.y_in == approx(1 / gamma.z_t + 2 / (gamma.step_up * gamma.z_a))
    stub = 119.92j * np.arccosh(10) * np.tan(0.1 * np.pi)
    assert hairpin.y_in == approx(1 / nf.solve(KINDS["dipole"]).z_in + 1 / stub, rel=1e-3)


def test_three_wires_share_the_current_as_their_charges_do():
    s, a = 0.02, 0.001
    inverse = np.linalg.inv(-np.log([[a, s, s], [s, a, 2 * s], [s, 2 * s, a]]))
    charges, solution = inverse.sum(axis=1), nf.solve(KINDS["three"])
    assert solution.step_up == approx((charges.sum() / charges[0]) ** 2)
    assert solution.a_e == approx(np.exp(-1 / charges.sum()) * 299.792458 / 146)
    assert solution.z0 == approx(
        59.96 / (inverse[0, 0] - charges[0] ** 2 / charges.sum()), rel=1e-3
    )


# By momwire's Galerkin solver, wired as benchmarks/real_wires.py does: bare in free space, of a
# metal of 1e4 S/m, and 0.3 wl over perfect ground.
GALERKIN = {
    "round": (301.8 + 40.6j, 323.9 + 51.4j, 417.0 + 92.8j, 0.363),
    "three": (1008.2 + 343.7j, 1027.8 + 290.7j, 1346.2 + 534.5j, 0.501),
    "three round": (947.9 + 236.9j, 954.4 + 204.6j, 1242.0 + 446.8j, 0.480),
    "dipole": (61.1 - 44.1j, 71.5 - 36.6j, 82.2 - 33.1j, 0.624),
    "hairpin": (117.5 + 24.0j, 99.4 + 29.7j, 96.0 + 51.6j, 0.949),
    "tee": (594.9 + 88.1j, 558.6 + 99.6j, 473.0 + 235.8j, 0.475),
    "gamma": (126.2 + 216.8j, 128.7 + 213.9j, 88.1 + 216.9j, 0.790),
}


@pytest.mark.parametrize("name", KINDS)
def test_with_loss_and_over_ground(name):
    surroundings = ({}, {"conductivity": 1e4}, {"ground": nf.Ground("perfect", "0.3 wl")})
    free, lossy, grounded = (nf.solve(KINDS[name], model="corrected", **s) for s in surroundings)
    *impedances, loss_db = GALERKIN[name]
    assert [free.z_in, lossy.z_in, grounded.z_in] == approx(impedances, rel=0.05)
    assert free.gain_dbi - lossy.gain_dbi == approx(loss_db, rel=0.2)
    assert 10 * np.log10(lossy.efficiency) == approx(-loss_db, rel=0.2)
    assert not free.warnings


# Rows of benchmarks/drivers_training.csv in which the small corrections count the most: a short,
# wide hairpin as real wires, and a fold of the thickest tube solved on its metal's surface.
@pytest.mark.parametrize(
    ("driven", "hairpin", "real"),
    [
        (
            nf.Dipole("0.414 wl", "0.003805 wl"),
            nf.Hairpin("0.0348 wl", "0.036107 wl", "0.001563 wl"),
            258.4 + 215.7j,
        ),
        (nf.FoldedDipole("0.4143 wl", "0.069118 wl", "0.011904 wl"), None, 267.8 - 34.7j),
    ],
)
def test_corrected_at_the_edge_of_its_range(driven, hairpin, real):
    assert nf.solve(driven, hairpin=hairpin, model="corrected").z_in == approx(real, rel=0.01)


@pytest.mark.parametrize("model", ["textbook", "corrected", "wire"])
@pytest.mark.parametrize(("match", "count"), [(TEE, 2), (GAMMA, 1)])
def test_a_capacitor_is_in_series_on_each_arm(match, count, model):
    bare, tuned = (
        nf.solve(replace(match, capacitor=each), "146 MHz", model=model) for each in (None, "10 pF")
    )
    assert tuned.z_in - bare.z_in == approx(-109.01j * count, rel=1e-4)
    assert tuned.gain_dbi == bare.gain_dbi
    assert ("unsound" in kinds(tuned)) == (model == "wire")


@pytest.mark.parametrize("name", KINDS)
def test_the_wires_are_joined_and_as_long_as_the_parts(name):
    driver = case_of(nf.solve(KINDS[name])).driver
    wires = driver.solved_wires(41)
    ends = pd.Series([tuple(np.round(end, 9) + 0.0) for w in wires for end in (w.start, w.end)])
    assert (ends.value_counts() == 1).sum() == (2 if driver.element else 0)
    assert wires[0].segments % 2
    assert max(abs(y) for _, y, _ in ends) == approx(driver.length / 2, rel=1e-3)
    cut = sum(part.length * part.number for part in driver.parts(0.0))
    cut += driver.length * bool(driver.element)
    cut += driver.separation if name == "gamma" else 0  # the coax's own lead
    metal = sum(np.linalg.norm(np.subtract(wire.end, wire.start)) for wire in wires)
    assert metal == approx(cut, rel=2e-3)


@needs_nec2c
def test_a_matchs_deck_leads_to_z_in():
    solution = nf.solve(replace(GAMMA, capacitor="12 pF"), "146 MHz", model="corrected")
    a, b, c = (quoted(solution.deck, name) for name in "ABC")
    assert a + b / (printed_z(nec2c(solution.deck)) + c) == approx(solution.z_in, rel=2e-3)


@pytest.mark.parametrize(
    ("driven", "hairpin", "words"),
    [
        (replace(GAMMA, rod_length="0.3 wl"), None, "rod_length: its strap is beyond"),
        (replace(TEE, rod_length="1 mm"), None, "rod_length: it is under"),
        (replace(TEE, separation="3 mm"), None, "separation: the wires overlap"),
        (replace(FOLD, wires=3, separation="0.3 wl"), None, "separation: the fold's width"),
        (FOLD, HAIRPIN, "hairpin: it does not go on a folded dipole"),
        (DIPOLE, nf.Hairpin("50 mm", "3 mm"), "hairpin.separation: the wires touch"),
        (DIPOLE, nf.Hairpin("2 mm", "30 mm"), "hairpin.length: its short touches"),
    ],
)
def test_what_cannot_be_built_is_refused(driven, hairpin, words):
    with pytest.raises(nf.NecfoldError, match=words):
        nf.solve(driven, "146 MHz", hairpin=hairpin)


def test_a_match_on_its_second_harmonic_is_refused():
    with pytest.raises(nf.NecfoldError, match="cannot solve a T match over"):
        nf.solve(replace(TEE, length="1 wl"), model="corrected")


def test_the_closed_forms_take_arrays():
    lengths = np.array([0.4, 0.5])
    together = theory.end_lengthening(lengths, 0.05, 0.003, round_ends=True)
    apart = [theory.end_lengthening(each, 0.05, 0.003, round_ends=True) for each in lengths]
    assert np.transpose(together) == approx(np.array(apart))
