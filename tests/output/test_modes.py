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


# By momwire, as benchmarks/real_currents.py prints them: the milliamperes for 1 V on the fed
# conductor and on the others, at three places in mm. They are for free space, and the test's ground
# moves them by under 1%.
@pytest.mark.parametrize(
    ("driven", "places", "fed", "others", "within_ma"),
    [
        (
            nf.FoldedDipole("950 mm", "30 mm", wires=3),
            [50, 250, 400],
            [0.85 - 0.84j, 0.64 - 2.25j, 0.30 - 2.71j],
            [2.42 + 0.27j, 1.80 + 1.51j, 0.87 + 2.30j],
            0.06,
        ),
        (
            nf.TeeMatch("950 mm", "40 mm", "350 mm", capacitor="10 pF"),
            [50, 120, 300],
            [1.89 - 0.17j, 1.95 - 0.66j, 0],
            [-0.07 + 5.16j, -0.16 + 5.04j, 1.22 + 2.54j],
            0.5,
        ),
        (
            nf.GammaMatch("950 mm", "40 mm", "120 mm"),
            [-200, 60, 300],
            [0, 2.18 - 6.48j, 0],
            [4.38 + 2.01j, 2.93 + 8.86j, 3.04 + 1.10j],
            0.4,
        ),
    ],
    ids=["three wires", "tee", "gamma"],
)
def test_each_conductor_carries_its_real_current(driven, places, fed, others, within_ma):
    ground = nf.Ground("perfect", "3 m", polarisation="vertical")
    solution = nf.solve(YAGI.replace(antenna=driven, ground=ground))
    currents = mode_currents(solution)
    for conductor, real in ((currents.fed, fed), (currents.others, others)):
        drawn = np.interp(places, 1e3 * currents.y, 1e3 * np.nan_to_num(conductor.total))
        assert drawn == approx(real, abs=within_ma)
    assert currents.fed.total[currents.y == 0] == approx([1 / solution.z_in])
    assert np.nansum([currents.fed.line, currents.others.line], axis=0) == approx(0 * currents.y)


def test_a_plain_dipole_has_no_line_mode():
    with pytest.raises(nf.NecfoldError, match="no line mode"):
        nf.plot.modes(YAGI.replace(antenna=nf.Dipole("950 mm")))
