import math
import re

import pytest
from pytest import approx

import necfold as nf
from necfold.cli.design import import_
from necfold.importers.yagi import imported
from tests.formats.samples import block, ez, maa
from tests.helpers import DATA

PARASITES = "GW 8 21 -0.4 -0.51 0 -0.4 0.51 0 0.003\nGW 9 21 0.3 -0.45 0 0.3 0.45 0 0.003\n"
STRAIGHT = "GW 1 21 0 -0.46 0 0 0.46 0 0.003\n"
FAR = "GW 7 1 300 300 300 300 300 300.002 0.00005\n"
STUB = STRAIGHT + FAR, "EX 0 1 11 0 1\nTL 1 11 7 1 450 0.05 0 0 1e10 1e10"
TAPER = [nf.Section("150 mm", "10 mm"), nf.Section("200 mm", "8 mm")]


def deck(wires, control):
    return f"CE\n{wires}{PARASITES}GE 0\nEK\n{control}\nFR 0 1 0 0 146\nXQ\nEN\n"


def kept(path):
    return nf.import_yagi(path, keep_driver=True)


def driven_by(driver, **settings):
    yagi = nf.Yagi(driver, nf.Element("1020 mm", "400 mm"), [nf.Element("900 mm", "300 mm")])
    return nf.Study(yagi, "146 MHz", model="auto", diameter="6 mm", **settings)


STUDIES = {
    "round": driven_by(nf.FoldedDipole("950 mm", "50 mm", ends="round")),
    "three": driven_by(nf.FoldedDipole("920 mm", "40 mm", None, "4 mm", wires=3)),
    "dipole": driven_by(nf.Dipole("950 mm")),
    "hairpin": driven_by(nf.Dipole("920 mm"), hairpin=nf.Hairpin("60 mm", "30 mm", "4 mm")),
    "tee": driven_by(nf.TeeMatch("950 mm", "40 mm", "300 mm", None, "4 mm", "20 pF")),
    "gamma": driven_by(nf.GammaMatch("950 mm", "40 mm", "150 mm", None, "4 mm", "15 pF")),
}


@pytest.mark.parametrize("name", STUDIES)
def test_each_drivers_real_wires_come_back_as_that_driver(write, name):
    study = STUDIES[name]
    text = str(nf.deck(study, model="wire")).replace("GE 0", "GM 0 0 20 50 110 1 2 3\nGE 0")
    if name in ("tee", "gamma"):  # one load at the source, for the T's two in series
        farads = study["driven.capacitor"] / (2 if name == "tee" else 1)
        text = re.sub(r"EX 0 (\d+) (\d+)", rf"LD 0 \1 \2 \2 0 0 {farads:g}\n\g<0>", text)
    back = kept(write("a.nec", text))
    assert (back.antenna, back.hairpin) == (study.antenna, study.hairpin)


@pytest.mark.parametrize("name", ["dipole", "hairpin", "gamma"])
def test_without_the_flag_it_becomes_a_fold_and_the_note_names_the_flag(write, name):
    path = write("a.nec", str(nf.deck(STUDIES[name], model="wire")))
    study, notes, _ = imported(path, None, None, None, None)
    assert (study["driven.kind"], study.hairpin) == ("folded", None)
    assert any("--keep-driver" in str(each) for each in notes)


def test_a_fold_drawn_with_arcs_keeps_its_round_ends():
    assert nf.import_yagi(DATA / "cards" / "ga_folded.nec")["driven.ends"] == "round"


def test_a_shorted_line_becomes_a_hairpin(write):
    study = kept(write("a.nec", deck(*STUB)))
    bare = kept(write("b.nec", deck(STRAIGHT, "EX 0 1 11 0 1")))
    stub = 450 * math.tan(2 * math.pi * 0.05 * 146 / 299.792458)
    assert nf.solve(study).y_in == approx(nf.solve(bare).y_in - 1j / stub, rel=0.01)


@pytest.mark.parametrize(
    ("wires", "control"),
    [
        (STRAIGHT, "EX 6 1 11 0 1"),
        (STRAIGHT + FAR, "EX 0 7 1 0 0 1\nNT 7 1 1 11 0 0 0 1 0 0"),
        (STRAIGHT + FAR, "EX 0 7 1 0 1\nTL 7 1 1 11 37.5 0.51"),
        (STRAIGHT.replace("21", "20"), "EX 0 1 10 0 0.5\nEX 0 1 11 0 0.5"),
        (
            "GW 1 10 0 0 0 0 0.46 0 0.003\nGW 2 10 0 0 0 0 -0.46 0 0.003\n",
            "EX 0 1 1 0 1\nEX 0 2 1 0 -1",
        ),
    ],
    ids=["EX 6", "current source", "feed line", "split", "split and reversed"],
)
def test_the_terminals_are_found_behind_any_source(write, wires, control):
    study, notes, warnings = imported(write("a.nec", deck(wires, control)), *[None] * 4, True)
    assert study.antenna == driven_by(nf.Dipole("920 mm")).antenna
    assert [each.kind for each in warnings] == ["feeder"] * ("TL" in control)
    assert "compared" in [each.kind for each in notes]


def test_two_sources_in_opposition_are_no_split_source(write):
    control = "EX 0 1 10 0 1\nEX 0 1 11 0 -1"
    with pytest.raises(nf.NecfoldError, match="2 voltage sources"):
        kept(write("a.nec", deck(STRAIGHT.replace("21", "20"), control)))


def test_a_taper_is_kept(write):
    steps = [(-0.49, 0.003), (-0.35, 0.004), (-0.15, 0.005), (0.15, 0.004), (0.35, 0.003)]
    ends = [y for y, _ in steps[1:]] + [0.49]
    wires = "".join(
        f"GW {tag} 5 0 {y} 0 0 {end} 0 {radius}\n"
        for tag, ((y, radius), end) in enumerate(zip(steps, ends, strict=True), 1)
    )
    study, notes, _ = imported(write("a.nec", deck(wires, "EX 0 3 3 0 1")), *[None] * 4, True)
    assert study.antenna.driven == nf.Dipole("980 mm", sections=TAPER)
    (figures,) = (each.figures for each in notes if each.kind == "compared")
    assert float(figures["deck"][:4]) == approx(float(figures["study"][:4]), abs=0.05)


def test_insulation_is_kept(write):
    study = kept(write("a.nec", deck(STRAIGHT, "LD 7 0 0 0 3.5 0.004\nEX 0 1 11 0 1")))
    assert (str(study.insulation_thickness), study.insulation_permittivity) == ("1 mm", 3.5)
    assert str(study.diameter) == "6 mm"


def test_insulation_known_only_by_its_inductance_acts_the_same(write):
    jacketed = STUDIES["dipole"].replace(insulation_thickness="1 mm", insulation_permittivity=4)
    back = kept(write("a.nec", str(nf.deck(jacketed, model="textbook"))))
    assert back.diameter.value == approx(6)
    factor = (1 - 1 / 2.3) * math.log(1 + back.insulation_thickness.value / 3)
    assert factor == approx((1 - 1 / 4) * math.log(4 / 3), rel=1e-3)


def test_an_mmana_model_with_a_thin_feed_wire_and_a_hairpin(write):
    wires = (
        "0 .02 0 0 .47 0 -.001 -1; 0 -.02 0 0 -.47 0 -.001 -1; 0 -.02 0 0 .02 0 .001 -1;"
        "0 .02 0 0 .02 -.06 .001 -1; 0 -.02 0 0 -.02 -.06 .001 -1; 0 -.02 -.06 0 .02 -.06 .001 -1;"
        "-.3 -.51 0 -.3 .51 0 .003 -1"
    )
    tapers = "-.001 1 .13 .005 99999.9 .003"
    study = kept(write("a.maa", maa(wires, "w3c 0 1", "", "0 0 0 75 120 60 0", tapers=tapers)))
    assert study.antenna.driven == nf.Dipole("940 mm", sections=TAPER[:1])
    assert (study.hairpin, study.reference) == (nf.Hairpin("60 mm", "40 mm", "2 mm"), 75)


@pytest.mark.parametrize(("source", "segments"), [(b"I", 21), (b"V", 21), (b"J", 20), (b"W", 20)])
def test_an_eznec_model_with_insulation_and_a_shorted_stub(write, source, segments):
    wires = [(0, -0.45, 0, 0, 0.45, 0, 0.006, segments), (-0.3, -0.5, 0, -0.3, 0.5, 0, 0.006, 21)]
    stub = [(1, 50, -1, 0, 450, 0.05, 1)]
    jackets = block(12, "I6f", 2, *(3, 0.001, 0) * 2)
    study = kept(write("a.ez", ez(wires, [(1, 50, 1, 0, source)], lines=stub, blocks=jackets)))
    assert (str(study.diameter), str(study.insulation_thickness)) == ("6 mm", "1 mm")
    assert study.antenna.reflector == nf.Element("1000 mm", "300 mm")
    assert study.hairpin


def test_the_command_passes_the_flag_and_says_what_it_did(write, capsys):
    path = write("a.nec", deck(*STUB))
    import_(path, f"{path}.toml", keep_driver=True)
    assert nf.load(f"{path}.toml").hairpin
    assert "note: The deck gives" in capsys.readouterr().err
