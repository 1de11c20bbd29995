"""Reading the keys of a table."""

import pytest

from necfold import Dipole, FoldedDipole, NecfoldError, Yagi
from necfold.antenna.value import instance_of, keys_of, known_keys
from necfold.units import read_flag, swept_conductivity


def test_flags():
    assert [read_flag(each) for each in (True, False, "True", "false")] == [True, False] * 2


def test_a_key_may_have_either_spelling_but_not_both():
    assert known_keys({"polarization": 1}, ["polarisation"]) == {"polarisation": 1}
    with pytest.raises(NecfoldError, match="two spellings"):
        known_keys({"polarization": 1, "polarisation": 1}, ["polarisation"])


def test_only_a_value_may_be_given_as_a_table():
    with pytest.raises(NecfoldError, match=r"give dict$"):
        instance_of(dict)(3)


def test_a_swept_conductivity_is_read_but_not_judged():
    assert [swept_conductivity(each) for each in ("copper", "-5 S/m", "1e6")] == [5.8e7, -5, 1e6]


def test_a_swept_count_of_wires_is_read_but_not_judged():
    assert keys_of(FoldedDipole)["wires"].swept("4") == 4


def test_one_table_serves_for_a_list_of_one():
    director = {"length": "1 m", "spacing": "0.2 m"}
    assert Yagi(Dipole("1 m"), directors=director) == Yagi(Dipole("1 m"), directors=[director])
