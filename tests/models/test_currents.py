"""Each driver's currents and line mode, against conservation of power, circuit laws and nec2c."""

import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import necfold as nf
from necfold.models.radiation import current_columns, mode_currents
from tests.helpers import nec2c, needs_nec2c, printed_rows, printed_z
from tests.models.references import quoted

TWO_METRES = "149.896229 MHz"
K, OMEGA, ETA = np.pi, 2 * np.pi * 149.896229e6, 376.73
FOLD = nf.FoldedDipole("940 mm", "30 mm", "2 mm")
DIPOLE = nf.Dipole("920 mm", "2 mm")
TAPERED = replace(DIPOLE, length="980 mm", sections=[nf.Section("200 mm", "6 mm")])
TEE = nf.TeeMatch("950 mm", "30 mm", "300 mm", "2 mm")
GAMMA = nf.GammaMatch("950 mm", "30 mm", "140 mm", "2 mm")
HAIRPIN = nf.Hairpin("100 mm", "30 mm")
JACKET = {"insulation_thickness": "1 mm", "insulation_permittivity": 3}
KINDS = {
    "fold": nf.Study(FOLD, TWO_METRES),
    "round": nf.Study(replace(FOLD, ends="round"), TWO_METRES),
    "unequal": nf.Study(replace(FOLD, other_diameter="5 mm"), TWO_METRES),
    "three": nf.Study(replace(FOLD, wires=3), TWO_METRES),
    "dipole": nf.Study(DIPOLE, TWO_METRES),
    "tapered": nf.Study(TAPERED, TWO_METRES),
    "hairpin": nf.Study(DIPOLE, TWO_METRES, hairpin=HAIRPIN),
    "tapered hairpin": nf.Study(TAPERED, TWO_METRES, hairpin=HAIRPIN),
    "tee": nf.Study(TEE, TWO_METRES),
    "tapered tee": nf.Study(replace(TEE, sections=TAPERED.sections), TWO_METRES),
    "tuned tee": nf.Study(replace(TEE, capacitor="8 pF"), TWO_METRES),
    "gamma": nf.Study(GAMMA, TWO_METRES),
    "tuned gamma": nf.Study(replace(GAMMA, capacitor="5 pF"), TWO_METRES),
}
TWO_MODES = ["textbook", "corrected"]


def amperes(solution):
    columns = current_columns(solution)
    return columns["current_re"] + 1j * columns["current_im"]


def broadside_gain_dbi(solution):
    """The far field of a lone straight wire's currents, over the power that its terminals take."""
    y = current_columns(solution)["y_m"]
    moment = amperes(solution).sum() * (y[1] - y[0])
    return 10 * np.log10(ETA * K**2 * abs(moment) ** 2 / (4 * np.pi * solution.y_in.real))


@pytest.mark.parametrize("model", TWO_MODES)
@pytest.mark.parametrize("name", KINDS)
def test_the_currents_radiate_the_power_that_goes_in(name, model):
    lossless = nf.solve(KINDS[name], model=model)
    assert broadside_gain_dbi(lossless) == approx(2.15, abs=0.07)  # a half wave's
    lossy = nf.solve(KINDS[name], model=model, conductivity=3e4)
    assert broadside_gain_dbi(lossy) == approx(lossy.gain_dbi, abs=0.02)
    assert lossy.gain_dbi < lossless.gain_dbi - 0.2


def test_a_tapers_currents_do_so_as_real_wires_too():
    solution = nf.solve(KINDS["tapered"], model="wire")
    assert broadside_gain_dbi(solution) == approx(2.15, abs=0.05)
    assert solution.z_in == approx(nf.solve(KINDS["tapered"], model="corrected").z_in, rel=0.015)


@pytest.mark.parametrize(
    ("name", "model"),
    [
        *[(name, "textbook") for name in KINDS if "gamma" not in name],
        # The current on a corrected match is not shaped as a plain dipole's.
        *[(name, "corrected") for name in KINDS if "gamma" not in name and "tee" not in name],
    ],
)
def test_the_antenna_mode_takes_all_the_power_of_a_lossless_driver(name, model):
    solution, tolerance = nf.solve(KINDS[name], model=model), 0.01 if model == "corrected" else 1e-9
    assert abs(solution.i_a) ** 2 * solution.z_a.real == approx(solution.y_in.real, rel=tolerance)


def test_the_classical_gamma_is_half_of_a_tee():
    """A volt on a gamma drives its arm as two volts on a T drive each of theirs."""
    gamma, tee = nf.solve(KINDS["gamma"]), nf.solve(replace(TEE, rod_length="280 mm"), TWO_METRES)
    assert [gamma.z_in, gamma.i_a, gamma.i_t] == approx([tee.z_in / 2, 2 * tee.i_a, 2 * tee.i_t])


@needs_nec2c
@pytest.mark.parametrize(
    ("name", "tolerance"),
    [
        *[(name, 0.03) for name in ("fold", "round", "dipole")],
        *[(name, 0.12) for name in ("three", "tee")],  # where NEC-2 itself is rough
        ("gamma", 0.2),
    ],
)
def test_the_antenna_mode_is_the_net_current_on_the_real_wires(name, tolerance):
    deck = nf.deck(KINDS[name], model="wire")
    rows = np.array(printed_rows(nec2c(deck), "CURRENTS AND LOCATION"))
    net = 0
    for wire in (card for card in deck.cards if card.name == "GW"):
        _, start, _, _, end, *_ = wire.floats
        if start <= 0 < end:  # it runs along y through the centre
            _, _, _, y, _, _, real, imag, *_ = rows[rows[:, 1] == wire.ints[0]].T
            net += np.interp(0, y, real + 1j * imag)
    assert nf.solve(KINDS[name], model="corrected").i_a == approx(net, rel=tolerance)


@needs_nec2c
def test_a_hairpin_leaves_the_dipole_the_current_of_the_real_wires():
    deck = nf.deck(KINDS["hairpin"], model="wire")
    rows = np.array(printed_rows(nec2c(deck), "CURRENTS AND LOCATION"))
    _, _, _, _, _, _, real, imag, *_ = min(rows[rows[:, 1] == 3], key=lambda row: abs(row[3]))
    solution = nf.solve(KINDS["hairpin"], model="corrected")
    assert solution.i_a == approx(complex(real, imag), rel=0.1)


@pytest.mark.parametrize("model", [*TWO_MODES, "wire"])
@pytest.mark.parametrize("name", ["tee", "gamma"])
def test_a_series_capacitor_leaves_the_currents_for_each_ampere_fed(name, model):
    def per_ampere(solution):
        modes = mode_currents(solution)
        currents = [amperes(solution), modes.fed.line, modes.fed.antenna, [solution.i_a]]
        return np.concatenate(currents) * solution.z_in

    bare, tuned = (nf.solve(KINDS[each], model=model) for each in (name, f"tuned {name}"))
    assert abs(tuned.z_in / bare.z_in - 1) > 0.3
    assert per_ampere(tuned) == approx(per_ampere(bare), abs=0.005, nan_ok=True)


@pytest.mark.parametrize(
    ("driven", "short", "velocity"),
    [
        (FOLD, 0.47, 1),
        (replace(FOLD, permittivity=1.5625), 0.47, 0.8),
        (TEE, 0.15, 1),
        (GAMMA, 0.14, 1),
    ],
)
def test_the_line_mode_is_the_standing_wave_of_a_shorted_line(driven, short, velocity):
    solution = nf.solve(driven, TWO_METRES)
    modes, k = mode_currents(solution), K / velocity
    z0 = 119.917 * np.arccosh(15) * velocity
    volts = 1 if driven is GAMMA else 0.5  # a balanced feed drives two lines in series
    wave = volts * np.cos(k * (short - abs(modes.y))) / (1j * z0 * np.sin(k * short))
    on_line = ~np.isnan(modes.fed.line)
    assert modes.fed.line[on_line] == approx(wave[on_line], rel=1e-4)
    assert modes.y[on_line].max() == approx(short, abs=0.005)
    assert modes.y[on_line].min() == approx(0 if driven is GAMMA else -short, abs=0.005)


def test_a_corrected_tees_line_mode_is_that_of_its_real_wires():
    corrected, wire = (
        mode_currents(nf.solve(KINDS["tee"], model=m)) for m in ("corrected", "wire")
    )
    assert corrected.fed.line == approx(wire.fed.line, rel=0.15, nan_ok=True)


def shorted_line(length, conductivity, permittivity=1.0, factor=0.0):
    """Wires of 2 mm, 30 mm apart, by the telegrapher's equations. `factor` is a jacket's P."""
    skin = (1 + 1j) * np.sqrt(OMEGA * 2e-7 * np.pi / conductivity) / (2 * np.pi * 0.001)
    series = 2 * skin + 1j * OMEGA * 4e-7 * np.arccosh(15)
    shunt = 1j * OMEGA * np.pi * 8.854188e-12 * permittivity / np.arccosh(15 / np.exp(factor))
    return np.sqrt(series / shunt) * np.tanh(np.sqrt(series * shunt) * length)


@pytest.mark.parametrize(
    ("study", "line"),
    [
        (nf.Study(replace(FOLD, length="600 mm"), TWO_METRES), {"length": 0.3}),
        (
            nf.Study(replace(FOLD, length="600 mm", permittivity=1.4), TWO_METRES),
            {"length": 0.3, "permittivity": 1.4},
        ),
        (
            nf.Study(replace(FOLD, length="600 mm", **JACKET), TWO_METRES),
            {"length": 0.3, "factor": 2 / 3 * np.log(2)},
        ),
        (KINDS["tee"], {"length": 0.15}),
        (KINDS["tee"].replace(**JACKET), {"length": 0.15, "factor": 2 / 3 * np.log(2)}),
        (KINDS["gamma"], {"length": 0.14}),
        (KINDS["hairpin"], {"length": 0.1}),
        (KINDS["hairpin"].replace(**JACKET), {"length": 0.1}),  # a hairpin is bare
    ],
)
def test_a_lossy_line_obeys_the_telegraphers_equations(study, line):
    z_t, expected = nf.solve(study, conductivity=1e6).z_t, shorted_line(conductivity=1e6, **line)
    assert z_t.imag == approx(expected.imag, rel=0.003)
    assert z_t.real == approx(expected.real, rel=0.03)  # the wire is only 24 skin depths thick


def test_a_corrected_hairpin_loses_power_in_its_short_too():
    """100 mm legs and a 30 mm short are 15% more wire than the legs alone."""
    legs, loop = (nf.solve(KINDS["hairpin"], model=m, conductivity=1e6).z_t for m in TWO_MODES)
    assert loop.real / legs.real == approx(1.15, abs=0.015)


@pytest.mark.parametrize(("wires", "other"), [(2, 0.001), (2, 0.002), (3, 0.001), (3, 0.002)])
def test_a_jacketed_fold_has_the_bare_ones_inductance_and_more_capacitance(wires, other):
    """By potential coefficients, to which a jacket adds only its own wire's dielectric."""
    fold = nf.FoldedDipole("20 mm", "60 mm", "2 mm", f"{2 * other} m", wires=wires, **JACKET)
    solution = nf.solve(replace(fold, length="600 mm"), TWO_METRES, model="textbook")
    places, radii = np.array([0, 0.06, -0.06][:wires]), np.array([0.001, other, other][:wires])
    magnetic = -np.log(abs(places - places[:, None]) + np.diag(radii))
    electric = magnetic - np.diag(2 / 3 * np.log(1 + 0.001 / radii))
    line = np.array([1, -1] if wires == 2 else [1, -0.5, -0.5])
    inductance, elastance = line @ magnetic @ line, line @ electric @ line
    z0, k = 59.9585 * np.sqrt(inductance * elastance), K * np.sqrt(inductance / elastance)
    assert solution.z_t == approx(1j * z0 * np.tan(k * 0.3), rel=0.003)
    shares = np.linalg.solve(electric, np.ones(wires))
    shares /= shares.sum()
    (load,) = (card for card in solution.deck.cards if card.name == "LD")
    assert load.floats[1] == approx(2e-7 * shares @ (magnetic - electric) @ shares, rel=0.01)
    assert solution.step_up == approx(shares[0] ** -2, rel=0.01)


def test_the_textbook_shares_a_folds_current_by_circumference_for_its_radius():
    """Balanis: ln a_e = (a1² ln a1 + a2² ln a2 + 2 a1 a2 ln s) / (a1 + a2)², here in mm."""
    a_e = np.exp((2.5**2 * np.log(2.5) + 5 * np.log(30)) / 3.5**2)
    assert nf.solve(KINDS["unequal"]).a_e == approx(a_e / 1000)


def test_a_match_sees_the_tube_beside_its_rod():
    """Z0 is linear in ln(radius), so beside 50 mm of 8 mm tube and 100 mm of 1 mm it is as 2 mm."""
    stepped = replace(TEE, diameter="1 mm", rod_diameter="2 mm")
    for more in ([], [nf.Section("200 mm", "1 mm")]):
        sections = [nf.Section("50 mm", "8 mm"), *more]
        solution = nf.solve(replace(stepped, sections=sections), TWO_METRES)
        assert solution.z0 == approx(119.917 * np.arccosh(15), rel=1e-4)


@pytest.mark.parametrize("model", [*TWO_MODES, "wire"])
def test_the_step_up_is_that_of_the_wires_charges(model):
    """At one potential, wires 30 mm apart hold charges inversely as ln(30/0.5) to ln(30/1)."""
    solution = nf.solve(replace(TEE, rod_diameter="1 mm"), TWO_METRES, model=model)
    assert solution.step_up == approx((1 + np.log(60) / np.log(30)) ** 2, rel=1e-3)
    assert nf.solve(KINDS["dipole"], model=model).step_up == 1


def comments(deck):
    return " ".join(line[3:] for line in str(deck).splitlines() if line.startswith("CM"))


def number_after(words, text):
    return float(re.search(re.escape(words) + r"(-?[\d.]+(e-?\d+)?)", text)[1])


@needs_nec2c
@pytest.mark.parametrize("model", [*TWO_MODES, "wire"])
@pytest.mark.parametrize("name", ["dipole", "tapered", "hairpin", "tapered hairpin"])
def test_a_dipoles_deck_says_how_to_get_z_in(name, model):
    solution = nf.solve(KINDS[name], model=model)
    text, z = comments(solution.deck), printed_z(nec2c(solution.deck))
    scale = re.search(r"(?:Z_in = |\()([\d.]+) Z", text)
    z *= float(scale[1]) if scale else 1
    if "B = " in text:
        z = 1 / (1 / z + 1j * number_after("with B = ", text))
    if "Z_h = " in text:
        x = 1j * number_after("and X = ", text)
        z = x + 1 / (1 / (z - x) + 1 / quoted(solution.deck, "Z_h"))
    assert z == approx(solution.z_in, rel=2e-3)
    assert ("NOT the input impedance" in text) == bool(scale or "Z_h" in text)


@needs_nec2c
@pytest.mark.parametrize("name", ["tee", "tuned tee", "tuned gamma"])
def test_a_matchs_real_wires_say_what_to_add_for_the_capacitor(name):
    solution = nf.solve(KINDS[name], model="wire")
    added = re.search(r"add \S+ - j([\d.]+) ohm", comments(solution.deck))
    z = printed_z(nec2c(solution.deck)) - 1j * (float(added[1]) if added else 0)
    assert z == approx(solution.z_in, rel=5e-3)
