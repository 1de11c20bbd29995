import pytest

import necfold as nf
from tests.helpers import FOLD, YAGI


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
