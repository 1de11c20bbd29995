import pytest

import necfold as nf
from tests.helpers import DIPOLE_Z, FOLD, YAGI


def test_touching_wires_are_refused_at_once():
    with pytest.raises(nf.NecfoldError, match=r"separation: .*touch.*more than 8 mm"):
        nf.FoldedDipole("1 m", "8 mm", "6 mm", other_diameter="10 mm")


def test_spacings_run_from_the_element_before():
    director = nf.Element("900 mm", "300 mm", "6 mm")
    yagi = nf.Yagi(FOLD, nf.Element("1 m", "400 mm", "6 mm"), [director, director])
    wires = [each for each in nf.deck(yagi, frequency="146 MHz").cards if each.name == "GW"]
    assert [each.floats[0] for each in wires] == [0, -0.4, 0.3, 0.6]


def test_a_yagi_needs_no_reflector():
    yagi = nf.Yagi(FOLD, directors=[nf.Element("0.44 wl", "0.1 wl", "0.002 wl")])
    assert nf.solve(yagi).front_back_db > 1


def test_values_display_in_jupyter():
    assert "0.00613 wl" in FOLD._repr_html_()
    assert all(text in YAGI._repr_html_() for text in ("146 MHz", "directors.1", "40 mm"))
    assert "Input impedance" in nf.solve(YAGI)._repr_html_()


def test_a_yagis_table_lists_only_what_it_has():
    assert "Yagi" not in nf.Yagi(FOLD)._repr_html_()
    html = nf.Yagi(FOLD, nf.Element("1 m", "1 m", "7 mm"), nf.Element("1 m", "1 m"))._repr_html_()
    assert "<td>7 mm</td>" in html and "<td>shared</td>" in html


ROD = {"length": "1 m", "spacing": "0.2 m"}
TUBE = {"length": "0.1 m", "diameter": "20 mm"}
GAMMA = {"kind": "gamma", "length": "1 m", "separation": "9 mm", "rod_length": "0.1 m"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"driven": GAMMA | {"diameter": "6 mm", "rod_diameter": "14 mm"}}, "more than 10 mm"),
        ({"driven": GAMMA | {"diameter": "6 mm", "sections": [TUBE]}}, "more than 13 mm"),
        ({"driven": {"length": "1 m", "separation": "4 cm", "wires": 4}}, "wires: .*give 2 or 3"),
        ({"reflector": {"length": "1 m"}}, r"reflector\.spacing: missing"),
        ({"reflector": ROD | {"radius": "3 mm"}}, "write diameter, with twice the value"),
        ({"reflector": ROD | {"sections": [TUBE] * 21}}, "21 is over the limit of 20"),
        ({"reflector": ROD | {"insulation_permittivity": 0.5}}, "from 1 to 100$"),
        ({"reflector": "1 m"}, "give Element, or a table of its keys"),
        ({"directors": "1 m"}, "directors: '1 m' does not fit"),
        ({"directors": [ROD] * 201}, "201 is over the limit of 200"),
        ({"directors": [ROD, ROD | {"length": "0 m"}]}, r"^directors\.2\.length: "),
    ],
)
def test_bad_elements(arguments, message):
    with pytest.raises(nf.NecfoldError, match=message):
        nf.Yagi(**{"driven": FOLD} | arguments)


def test_a_gap_in_mixed_units_waits_for_the_frequency():
    fold = nf.FoldedDipole("10 m", "0.005 wl", "6 mm")
    assert nf.deck(fold, frequency="14 MHz")
    with pytest.raises(nf.NecfoldError, match="the wires touch"):
        nf.deck(fold, frequency="432 MHz")
    with pytest.raises(nf.NecfoldError, match="the wires touch"):
        nf.FoldedDipole("1 m", "5 mm", "1/4 in")


def test_a_plain_fold_is_in_air_and_a_plain_dipole_is_bare():
    assert round(nf.solve(FOLD).z0) == 300  # Balanis's example
    assert nf.solve(nf.Dipole("0.98 m", "4 mm"), "146 MHz", segments=21).z_in == pytest.approx(
        DIPOLE_Z, abs=0.2
    )
