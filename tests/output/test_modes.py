import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

import necfold as nf
from necfold.models.radiation import mode_currents
from tests.helpers import FOLD, YAGI, nec2c, needs_nec2c, printed_rows


@needs_nec2c
@pytest.mark.parametrize("model", ["corrected", "wire"])
def test_the_sum_of_the_modes_is_the_current_on_the_real_wires(model):
    rows = np.array(printed_rows(nec2c(nf.deck(FOLD, model="wire")), "CURRENTS AND LOCATION"))
    ax = nf.plot.modes(nf.solve(FOLD, model=model), ax=Figure().add_subplot())
    for tag, panel in zip((2, 1), ax.child_axes[-2:], strict=True):
        _, _, _, y, _, _, real, imag, *_ = rows[rows[:, 1] == tag].T
        drawn = [np.interp(y, *line.get_data()) for line in panel.lines[:2]]
        assert drawn == approx(1e3 * np.array([real, imag]), abs=0.1)  # of a peak of 3.7 mA


@pytest.mark.parametrize(
    "driven",
    [
        nf.FoldedDipole("950 mm", "30 mm", wires=3),
        nf.TeeMatch("950 mm", "40 mm", "350 mm", capacitor="10 pF"),
        nf.GammaMatch("950 mm", "40 mm", "120 mm"),
    ],
)
def test_the_fed_conductor_carries_the_terminal_current_and_the_line_mode_cancels(driven):
    ground = nf.Ground("perfect", "3 m", polarisation="vertical")
    solution = nf.solve(YAGI.replace(antenna=driven, ground=ground))
    currents = mode_currents(solution)
    assert currents.fed.total[currents.y == 0] == approx([1 / solution.z_in])
    assert np.nansum([currents.fed.line, currents.others.line], axis=0) == approx(0 * currents.y)


def test_a_plain_dipole_has_no_line_mode():
    with pytest.raises(nf.NecfoldError, match="no line mode"):
        nf.plot.modes(YAGI.replace(antenna=nf.Dipole("950 mm")))
