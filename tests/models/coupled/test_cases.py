"""Studies through the coupled solver, against their own decks."""

import numpy as np
import pytest

import necfold as nf
from necfold.batch.solver import solve_cases
from necfold.models.coupled.solver import solve_coupled
from necfold.models.figures import LOBE_DIRECTIONS, lobe_figures
from necfold.models.full_solve import with_far_field
from necfold.study.study import build_case

YAGI = nf.Study(
    nf.Yagi(
        nf.FoldedDipole("940 mm", "40 mm"),
        nf.Element("1020 mm", "400 mm"),
        [nf.Element("920 mm", "250 mm"), nf.Element("900 mm", "500 mm")],
    ),
    frequency="145 MHz",
    diameter="6 mm",
)
CHANGES = [
    {},
    {"model": "textbook", "conductivity": "stainless steel"},
    {"insulation_thickness": "1 mm", "insulation_permittivity": 3, "conductivity": "copper"},
    {"ground": nf.Ground("perfect", "1.5 m")},
    {"ground": nf.Ground("average", "1.5 m")},
]


def test_a_mixed_batch_has_each_decks_results_and_lobes():
    cases = [build_case(YAGI.replace(**change)) for change in CHANGES]
    fast, plain = solve_coupled(cases, LOBE_DIRECTIONS), solve_cases(cases, LOBE_DIRECTIONS)
    assert fast.z == pytest.approx(plain.z, rel=0.002)
    assert fast.efficiency == pytest.approx(plain.efficiency, abs=3e-4)
    for name in ("gain_dbi", "back_dbi", "elevation_deg"):
        assert getattr(fast, name) == pytest.approx(getattr(plain, name), abs=0.03)
    for name, values in lobe_figures(plain.pattern).items():
        assert lobe_figures(fast.pattern)[name] == pytest.approx(values, abs=0.03)


def test_upright_elements_over_ground_are_declined():
    upright = YAGI.replace(ground=nf.Ground("perfect", "2 wl", polarisation="vertical"))
    fast = solve_coupled([build_case(upright)], rough=True)
    assert fast.pending[0]
    assert np.isnan(fast.z[0])


def test_lobes_are_read_from_the_e_plane():
    gains = nf.pattern(YAGI, "e", step=1).set_index("angle_deg")["gain_dbi"]
    gains = gains[gains.index >= 0]
    null = gains.index[np.argmax(np.diff(gains) > 0)]
    lobes = nf.run(YAGI, lobes=True).iloc[0]
    assert lobes.front_rear_db == pytest.approx(gains[0] - gains[gains.index >= 90].max())
    assert lobes.side_lobe_db == pytest.approx(gains[gains.index >= null].max() - gains[0])


def test_a_peak_off_the_boom_is_found():
    both = nf.Element("1040 mm", "900 mm")
    case = build_case(YAGI.replace(antenna=nf.Yagi(YAGI.antenna.driven, both, [both])))
    (fast,), (plain,) = solve_coupled([case], peaks=True).rows(), solve_cases([case]).rows()
    assert fast.peak
    assert fast.peak == pytest.approx(with_far_field(case, plain, peak=True).peak, abs=0.01)
