import csv
import json

import numpy as np
import pandas as pd
import pytest
import skrf
from pytest import approx

import necfold as nf
from necfold.output.columns import varying
from necfold.output.terminal import messages, results_text
from tests.helpers import YAGI, complex_column, span

BAND = {"frequency": span("148 MHz", "144 MHz", 5)}


@pytest.fixture(scope="module")
def table():
    return nf.sweep(YAGI, over={"driven.separation": ["1 mm", "30 mm", "40 mm"]})


@pytest.mark.parametrize("suffix", ["csv", "json", "parquet"])
def test_a_table_survives_its_file(table, tmp_path, suffix):
    nf.write_table(table, tmp_path / f"a.{suffix}")
    pd.testing.assert_frame_equal(nf.read_table(tmp_path / f"a.{suffix}"), table, check_exact=True)


def test_json_has_no_nan(table, tmp_path):
    nf.write_table(table, tmp_path / "a.json")
    assert (
        json.loads((tmp_path / "a.json").read_text(), parse_constant=pytest.fail)[0]["vswr"] is None
    )


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t=1", "'=1"])
def test_text_cannot_become_a_formula(table, tmp_path, text):
    nf.write_table(table.assign(source=text), tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(newline="") as file:
        row = list(csv.DictReader(file))[1]
    assert row["source"] == f"'{text}"
    assert float(row["zin_im"]) == table.zin_im[1] < 0
    assert nf.read_table(tmp_path / "a.csv").source[0] == text


def test_a_table_that_a_spreadsheet_has_saved(table, write):
    text = "My results\n" + table.assign(remarks="good").to_csv(index=False, sep=";", decimal=",")
    assert list(nf.read_table(write("a.csv", text.encode("utf-16"))).vswr[1:]) == list(
        table.vswr[1:]
    )
    with pytest.raises(nf.NecfoldError, match="row 4: its status"):
        nf.read_table(write("b.csv", text + "Total;71\n"))


@pytest.mark.parametrize(
    ("settings", "column", "ohms"), [({}, "zin", 300), ({"feed": nf.Feed("ideal")}, "zradio", 50)]
)
def test_touchstone_has_the_right_reference(tmp_path, settings, column, ohms):
    swept = nf.sweep(YAGI, over=BAND, **settings)
    nf.write_table(swept, tmp_path / "a.s1p")
    for network in (skrf.Network(str(tmp_path / "a.s1p")), nf.to_network(swept)):
        assert list(network.f) == [144e6, 145e6, 146e6, 147e6, 148e6]
        assert (network.z0 == ohms).all()
        assert network.z[::-1, 0, 0] == approx(complex_column(swept, column))


def test_touchstone_is_for_one_antenna(table):
    with pytest.raises(nf.NecfoldError, match=r"driven\.separation_mm varies too"):
        nf.to_network(table)


def test_the_terminal_table_fits_80_columns():
    keys = ["driven.length", "reflector.length", "directors.1.length"]
    over = {key: ["0.4512345 wl"] for key in keys} | BAND
    over |= {"reflector.spacing": ["0.2 wl"], "directors.1.spacing": ["0.2 wl", "0 wl"]}
    swept = nf.sweep(YAGI, over=over, feed=nf.Feed(), model="textbook")
    text = results_text(swept)
    assert max(map(len, text.splitlines())) <= 80
    assert text.count("failed") == 5
    assert f"{np.nanmax(swept.gain_dbi):.2f}" in text


def test_messages_that_differ_only_in_their_figures_are_said_once():
    warnings = ["off by 5% | too thick", "off by 12.5%", ""]
    table = pd.DataFrame({"source": "a", "warnings": warnings, "error": ["", "", "a: no wire"]})
    assert list(messages(table)) == [
        "warning: a: off by 5% (and likewise in 1 more row)",
        "warning: a: too thick",
        "error: a: no wire",
    ]


@pytest.fixture(scope="module")
def grid():
    over = {"reflector.spacing": ["0.1 wl", "0.2 wl"], "reference": [50, 200]}
    return nf.sweep(YAGI, over=over | {"frequency": ["144 MHz", "146 MHz"]}, jobs=1)


@pytest.mark.parametrize("suffix", ["csv", "json"])
@pytest.mark.parametrize("case", [str.upper, str.title, str])
@pytest.mark.parametrize("order", [sorted, reversed])
def test_columns_may_be_moved_or_in_another_case(grid, tmp_path, suffix, case, order):
    edited = grid.assign(remark=1.5)[[*order(grid.columns), "remark"]].rename(columns=case)
    nf.write_table(edited, tmp_path / f"a.{suffix}")
    table = nf.read_table(tmp_path / f"a.{suffix}")
    assert varying(table) == ["reflector.spacing_wl", "reference_ohm", "frequency_mhz"]
    pd.testing.assert_frame_equal(table[grid.columns], grid, check_dtype=False)


def test_a_moved_symbol_is_told_from_a_column_of_the_users(write):
    text = "Vswr,Mine,Status,Frequency_MHz,tag,Source,LEN\n"
    text += "".join(f"{n},{n * n},OK,146,1,a.nec,{n // 2}\n" for n in (2, 4, 6))
    assert varying(nf.read_table(write("a.csv", text))) == ["LEN"]
    with pytest.raises(nf.NecfoldError, match="two columns named 'vswr'"):
        nf.read_table(write("b.csv", text.replace("Mine", "VSWR")))


def test_a_huge_vswr_stays_short(grid):
    assert " 4.2e+32 " in results_text(grid.assign(vswr=4.2e32))
