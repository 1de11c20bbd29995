import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from pytest import approx

import necfold as nf
from necfold.output.figures import KINDS, draw, save_figure
from tests.helpers import DATA, STUDY, YAGI, complex_column, span

BAND = {"frequency": span("144 MHz", "148 MHz", 3)}
GRID = {
    "reflector.spacing": ["0 wl", "0.1 wl", "0.2 wl"],
    "directors.spacing": span("0.1 wl", "0.3 wl", 3),
}


@pytest.fixture
def ax():
    return Figure().add_subplot()


def test_curves_show_the_tables_numbers_with_gaps_for_failed_rows(ax):
    table = nf.sweep(YAGI, over={"reflector.spacing": GRID["reflector.spacing"]})
    assert nf.plot.impedance(table, ax=ax) is ax
    assert (ax.get_xlabel(), ax.get_title("right")) == (
        "reflector.spacing (λ)",
        "1 of 3 rows failed",
    )
    assert "Ω" in ax.get_ylabel()
    np.testing.assert_array_equal(
        [line.get_ydata() for line in ax.lines[:2]], [table.zin_re, table.zin_im]
    )


def test_one_point_is_visible_and_axes_are_made_if_need_be():
    ax = nf.plot.vswr(nf.run(YAGI))
    pyplot.close(ax.figure)
    assert ax.lines[0].get_marker() == "o"
    assert list(ax.lines[0].get_ydata()) == approx([nf.solve(YAGI).vswr])


def test_a_second_key_makes_a_curve_each_or_a_heat_map(ax):
    table = nf.sweep(YAGI, over=GRID)
    assert len(nf.plot.gain(table, "directors.spacing", ax=ax).lines) == 3
    cells = nf.plot.heatmap(table, ax=Figure().add_subplot()).collections[0].get_array()
    np.testing.assert_array_equal(cells.filled(np.nan).T.ravel(), table.gain_dbi)


def test_a_measurement_is_shown_on_the_tables_reference(ax, write):
    measured, table = (
        write("a.s1p", "# MHz S RI R 50\n145 0.5 0\n146 0.5 0\n"),
        nf.sweep(YAGI, over=BAND),
    )
    assert list(nf.plot.vswr(table, measured=measured, ax=ax).lines[1].get_ydata()) == approx(
        [2, 2]
    )
    chart = nf.plot.smith(table, measured=measured, ax=Figure().add_subplot())
    assert chart.lines[-1].get_xydata()[0] == approx([-1 / 3, 0])
    z = complex_column(table)
    curve = next(line for line in chart.lines if len(line.get_xdata()) == 3)
    assert curve.get_xydata() @ [1, 1j] == approx((z - 300) / (z + 300))


def test_patterns_overlay_and_names_stay_text():
    ax = Figure().add_subplot(projection="polar")
    nf.plot.pattern({r"$\bad$": YAGI, "dipole": nf.init("dipole")}, "h", ax=ax)
    ax.figure.draw_without_rendering()
    assert [max(line.get_ydata()) for line in ax.lines] == approx(
        [nf.solve(YAGI).gain_dbi, 2.13], abs=0.05
    )


def test_the_drawing_is_to_scale(ax):
    nf.plot.antenna(YAGI.with_values({"reflector.length": "1010 mm"}), ax=ax)
    assert ax.get_aspect() == 1
    assert "1010" in [text.get_text() for text in ax.texts]
    assert list(ax.lines[1].get_ydata()) == approx([-505, 505])


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "heatmap"])
def test_every_kind_draws_a_study(write, tmp_path, kind):
    figure, _ = draw([write("a.toml", STUDY)], kind)
    assert all(each.has_data() for each in figure.axes)
    save_figure(figure, tmp_path / "a.png")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_the_plot_fits_its_input(write, tmp_path):
    def first_axes(path):
        return draw([str(path)])[0].axes[0]

    assert first_axes(write("a.toml", STUDY)).name == "polar"
    assert first_axes(DATA / "cards" / "gw_yagi.nec").name == "polar"
    assert first_axes(DATA / "cards" / "fr_linear.nec").get_xlabel() == "Frequency (MHz)"
    nf.write_table(nf.sweep(YAGI, over=GRID), tmp_path / "grid.csv")
    assert first_axes(tmp_path / "grid.csv").get_ylabel() == "directors.spacing (λ)"
    with pytest.raises(nf.NecfoldError, match="two swept keys"):
        draw([write("a.toml", STUDY)], "heatmap")
