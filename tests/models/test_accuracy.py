import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import necfold as nf
from tests.helpers import (
    DATA,
    FOLD,
    YAGI,
    complex_column,
    nec2c,
    needs_nec2c,
    printed_rows,
    printed_z,
)
from tests.models.references import antenna_of, quoted

FOLDS = pd.read_csv(DATA / "folded_impedance.csv")


def errors(family, model):
    rows = FOLDS[FOLDS.family == family]
    solutions = [nf.solve(antenna_of(row), model=model) for row in rows.itertuples()]
    error = abs(np.array([each.z_in for each in solutions]) / complex_column(rows) - 1)
    return error, np.array([bool(each.warnings) for each in solutions])


@pytest.mark.parametrize(
    ("family", "limits"),
    [("equal", [0.4, 1, 2.3]), ("unequal", [0.7, 1.6, 2.3]), ("yagi", [1, 2.5, 5])],
)
def test_corrected_against_the_real_wires(family, limits):
    error, warned = errors(family, "corrected")
    assert (100 * np.percentile(error, [50, 95, 100]) <= limits).all()
    assert not warned.any()


# One Yagi is warned of about 6%, for its ends and neighbours together, and is only 2.1% off.
@pytest.mark.parametrize(("family", "false_alarms"), [("equal", 0), ("unequal", 0), ("yagi", 1)])
def test_textbook_warns_where_the_ends_matter(family, false_alarms):
    error, warned = errors(family, "textbook")
    assert warned[error > 0.07].all()
    assert warned[error < 0.025].sum() == false_alarms
    assert not warned[error < 0.02].any()


def test_wire_reproduces_the_references_and_warns_of_unequal_wires():
    assert errors("equal", "wire")[0].max() < 0.015
    fold = nf.FoldedDipole("0.46 wl", "0.02 wl", "0.001 wl", "0.004 wl")
    assert "unequal" in nf.solve(fold, model="wire").warnings[0]
    corrected = nf.solve(fold, model="corrected")
    assert corrected.z_in == approx(489 + 28j, rel=0.02)  # by a Galerkin solver
    assert corrected.step_up == approx(6.76, abs=0.02)


def test_nec_gives_the_published_impedance_at_the_rounded_length():
    solution = nf.solve(FOLD, "146 MHz")
    assert np.round(solution.z_a) == 63 - 33j
    assert solution.z_a == approx(62.6 - 33.3j, abs=0.1)
    assert not solution.warnings
    assert nf.solve(nf.FoldedDipole("1/2.2 wl", "0.00613 wl", "0.001 wl")).z_a == approx(
        64.6 - 26j, abs=0.1
    )


@needs_nec2c
@pytest.mark.parametrize(("model", "within"), [("textbook", 0.04), ("corrected", 0.005)])
def test_the_modes_are_the_sum_and_half_the_difference_of_the_real_currents(model, within):
    rows = np.array(printed_rows(nec2c(nf.deck(FOLD, model="wire")), "CURRENTS AND LOCATION"))
    fed, other = (complex(*row[6:8]) for row in rows if row[3] == 0)  # at y = 0
    solution = nf.solve(FOLD, model=model)
    assert solution.i_a == approx(fed + other, rel=within)
    assert solution.i_t == approx((fed - other) / 2, rel=0.1)  # a small difference of large ones


def test_half_wave_and_whole_wave():
    half = nf.solve(nf.FoldedDipole("0.5 wl", "0.005 wl", "0.0005 wl"))
    assert half.z_in == approx(half.z_half_wave)
    whole = nf.solve(nf.FoldedDipole("1 wl", "0.005 wl", "0.0005 wl"))
    assert abs(whole.z_in) < 1e-9
    assert abs(whole.gamma) == approx(1)
    assert whole.vswr > 1e9
    assert whole.gain_dbi == approx(3.9, abs=0.2)


@pytest.mark.parametrize("row", list(pd.read_csv(DATA / "nbs_yagis.csv").itertuples()))
def test_nbs_gains(row):
    directors = [
        nf.Element(f"{d} wl", f"{row.director_spacing_wl} wl") for d in row.directors_wl.split()
    ]
    fold = nf.FoldedDipole("0.45 wl", "0.02 wl", "0.003 wl")
    yagi = nf.Yagi(fold, nf.Element(f"{row.reflector_wl} wl", "0.2 wl"), directors)
    assert nf.solve(yagi, diameter="0.0085 wl").gain_dbi - 2.15 == approx(row.measured_dbd, abs=0.5)


@pytest.mark.parametrize(
    ("diameter", "metal"), [("0.2 mm", "stainless steel"), ("0.05 mm", "copper")]
)
def test_loss_agrees_with_the_real_wires(diameter, metal):
    study = nf.Study(nf.FoldedDipole("0.47 wl", "15 mm", diameter), "146 MHz", conductivity=metal)
    corrected, wire = (nf.solve(study, model=model) for model in ("corrected", "wire"))
    assert wire.efficiency < 0.95
    assert corrected.efficiency == approx(wire.efficiency, abs=0.01)
    assert corrected.gain_dbi == approx(wire.gain_dbi, abs=0.05)
    assert corrected.z_in == approx(wire.z_in, rel=0.03)


@pytest.mark.parametrize("polarisation", ["horizontal", "vertical"])
@pytest.mark.parametrize("soil", ["perfect", "average"])
def test_ground_agrees_with_the_real_wires(soil, polarisation):
    ground = nf.Ground(soil, "0.5 wl", polarisation)
    corrected, wire = (nf.solve(YAGI, ground=ground, model=m) for m in ("corrected", "wire"))
    assert corrected.z_in == approx(wire.z_in, rel=0.05)
    assert corrected.gain_dbi == approx(wire.gain_dbi, abs=0.2)


@pytest.mark.parametrize("height", [0.5, 1, 10])
def test_the_main_lobe_is_where_the_image_puts_it(height):
    solution = nf.solve(FOLD, ground=nf.Ground("perfect", f"{height} wl"))
    assert solution.elevation_deg == approx(np.degrees(np.arcsin(1 / (4 * height))), abs=0.3)
    assert solution.gain_dbi == approx(8.15, abs=0.5)


def test_thick_tubing_and_a_flat_fold_solve_as_wires():
    thick = nf.FoldedDipole("950 mm", "25 mm", "20 mm")
    assert nf.solve(thick, "146 MHz", model="wire").z_in.real == approx(297, rel=0.15)
    flat = YAGI.replace(antenna=nf.Yagi(nf.FoldedDipole("0.45 wl", "40 mm", plane="parallel")))
    wires = nf.deck(flat, model="wire").cards[:2]
    assert [each.floats[0] for each in wires] == [-0.02, 0.02]


def test_outside_its_range_a_model_warns():
    wide = nf.FoldedDipole("0.4 wl", "0.11 wl", "0.002 wl")
    assert "separation 0.11 wl is over" in nf.solve(wide, model="corrected").warnings[0]
    assert "use model auto" in nf.solve(wide).warnings[0]


folds = st.builds(
    lambda length, s, slender, ratio: (length, s, s / slender, s / slender * ratio),
    st.floats(0.1, 1.6),
    st.floats(0.002, 0.03),
    st.floats(5, 100),
    st.floats(0.4, 2),
)
models = st.sampled_from(["textbook", "corrected", "wire"])


def fold_of(sizes, model, unit, scale=1):
    """Real wires are kept equal, as NEC-2 can break down where they are not."""
    return nf.FoldedDipole(*(f"{size * scale} {unit}" for size in sizes[: 3 + (model != "wire")]))


def test_a_breakdown_is_an_error_and_not_a_number():
    fold = nf.FoldedDipole("0.125 wl", "0.015625 wl", "0.003125 wl", "0.0015625 wl")
    for metal in ("lossless", "brass"):
        with pytest.raises(nf.NecfoldError, match="breaks down"):
            nf.solve(fold, "146 MHz", model="wire", conductivity=metal)


@given(folds, models, st.floats(0.01, 100))
def test_scaling_sizes_and_wavelength_together_changes_nothing(sizes, model, scale):
    def z_in(k):
        fold = fold_of(sizes, model, "m", k)
        return nf.solve(fold, f"{299.792458 / k} MHz", model=model, segments=15).z_in

    assert z_in(scale) == approx(z_in(1), rel=1e-3, abs=1e-3)


@given(folds, models, st.sampled_from(["lossless", "brass"]))
def test_a_passive_antenna_reflects_no_more_than_it_gets(sizes, model, metal):
    fold = fold_of(sizes, model, "wl")
    try:
        solution = nf.solve(fold, "146 MHz", model=model, conductivity=metal)
    except nf.NecfoldError as error:  # as it can on a small, thin loop that hardly radiates
        assert model == "wire"
        assert "NEC-2 breaks down" in str(error)
        return
    assert abs(solution.gamma) <= 1 + 1e-12
    assert 0 <= solution.efficiency <= 1 + 1e-9


@needs_nec2c
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"model": "textbook"},
        {"model": "wire", "conductivity": "aluminium"},
        {"conductivity": "stainless steel", "diameter": "0.2 mm"},
        {"ground": nf.Ground("average", "3 m"), "conductivity": "copper"},
        {"ground": nf.Ground("perfect", "2 m", "vertical"), "model": "wire"},
    ],
)
def test_exported_decks_agree_with_nec2c(settings):
    solution = nf.solve(YAGI, **settings)
    assert max(map(len, str(solution.deck).splitlines())) <= 80
    printout = nec2c(solution.deck)
    is_wire = solution.model == "wire"
    assert (solution.z_in if is_wire else solution.z_a) == approx(printed_z(printout), rel=1e-3)
    if is_wire:
        percent = float(printout.partition("EFFICIENCY")[2].split()[1])
        assert 100 * solution.efficiency == approx(percent, abs=0.02)
        gains = [row[4] for row in printed_rows(printout, "RADIATION PATTERNS") if row[1] == 0]
        assert solution.gain_dbi == approx(max(gains), abs=0.03)


@needs_nec2c
def test_a_decks_comments_lead_to_z_in():
    solution = nf.solve(YAGI)
    text = str(solution.deck)
    assert "Z_in = 1 / (1 / (2 Z_t) + 1 / (4 (Z_a + Z_w)))" in text
    z_a = printed_z(nec2c(text)) + quoted(text, "Z_w")
    assert 1 / (1 / (2 * quoted(text, "Z_t")) + 1 / (4 * z_a)) == approx(solution.z_in, rel=1e-3)
