import math

import pandas as pd
import pytest
from pytest import approx

import necfold as nf
from tests.helpers import DATA

WAVELENGTH_MM = 299792.458 / 432


@pytest.mark.parametrize("row", list(pd.read_csv(DATA / "nbs_yagis.csv").itertuples()))
def test_nbs_designs_have_the_published_sizes_and_gain(row):
    study = nf.init(f"nbs-{row.boom_wl}", "432 MHz")
    lengths = [each.length.value / WAVELENGTH_MM for each in study.antenna.directors]
    assert lengths == approx(list(map(float, row.directors_wl.split())), abs=1e-4)
    solution = nf.solve(study)
    assert solution.gain_dbi - 2.15 == approx(row.measured_dbd, abs=0.5)
    assert abs(solution.z_in.imag) < 0.5
    assert (solution.model, solution.warnings) == ("corrected", ())


def test_another_diameter_keeps_an_nbs_designs_gain():
    study = nf.init("nbs-1.2", diameter="1/8 in")
    assert study["directors.1.length"].unit == "in"
    assert nf.solve(study).gain_dbi - 2.15 == approx(10.2, abs=0.5)


@pytest.mark.parametrize("elements", [10, 16])
def test_dl6wu_gain_follows_its_boom_length(elements):
    study = nf.init("dl6wu", "432 MHz", diameter="4 mm", elements=elements)
    boom = nf.cut_list(study, "wl").position_wl.max()
    assert nf.solve(study).gain_dbi - 2.15 == approx(9.2 + 3.39 * math.log(boom), abs=0.6)


def test_bad_requests():
    with pytest.raises(nf.NecfoldError, match="dl6wu"):
        nf.init("dl6w")
    with pytest.raises(nf.NecfoldError, match="8 to 50"):
        nf.init("dl6wu", elements=3)
