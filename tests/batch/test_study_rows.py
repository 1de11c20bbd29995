import numpy as np
import pytest
from pytest import approx

import necfold as nf
from necfold.batch.study_rows import Block
from tests.helpers import DATA, FOLD, YAGI, complex_column, nec2c, needs_nec2c, printed_z, span


def test_a_grid_has_every_combination_with_the_last_key_fastest():
    over = {"reflector.spacing": span("0.1 wl", "0.3 wl", 3), "frequency": ["144 MHz", "148 MHz"]}
    table = nf.sweep(YAGI, over=over)
    assert list(table.columns[:17]) == [
        *("source", "reflector.spacing_wl", "frequency_mhz", "model", "za_re", "za_im", "zt_re"),
        *("zt_im", "zin_re", "zin_im", "z0_ohm", "ae_m", "gamma_mag", "gamma_deg", "vswr"),
        *("gain_dbi", "front_back_db"),
    ]
    assert list(table.columns[-3:]) == ["status", "warnings", "error"]
    assert list(table["reflector.spacing_wl"]) == [0.1, 0.1, 0.2, 0.2, 0.3, 0.3]
    assert list(table.frequency_mhz) == [144, 148] * 3


def test_the_metal_keeps_its_size_along_a_frequency_sweep():
    row = nf.sweep(FOLD, "100 MHz", {"frequency": ["110 MHz"]})
    longer = nf.FoldedDipole("0.495 wl", "0.006743 wl", "0.0011 wl")
    assert complex_column(row)[0] == approx(nf.solve(longer).z_in, rel=1e-5)


def test_every_director_at_once_and_mixed_units():
    two = YAGI.replace(antenna=nf.Yagi(FOLD, None, [nf.Element("0.43 wl", "0.1 wl")] * 2))
    table = nf.sweep(two, over={"directors.spacing": ["300 mm", "0.4 m"]})
    assert list(table["directors.spacing_mm"]) == approx([300, 400])
    each = two.with_values({"directors.1.spacing": "0.4 m", "directors.2.spacing": "0.4 m"})
    assert complex_column(table)[1] == approx(nf.solve(each).z_in)


def test_a_point_that_cannot_be_built_is_a_failed_row():
    table = nf.sweep(YAGI, over={"driven.separation": ["-1 mm", "5 mm", "40 mm"]})
    assert list(table.status) == ["failed", "failed", "ok"]
    assert "touch" in table.error[1]
    assert table.zin_re.isna().tolist() == [True, True, False]


def test_the_segment_count_stays_fixed_along_a_sweep():
    table = nf.sweep(FOLD, over={"driven.length": span("0.45 wl", "1.4 wl", 5)})
    assert complex_column(table, "za")[0] == approx(nf.solve(FOLD, segments=43).z_a)
    assert not table.warnings.str.contains("segments").any()


def test_points_that_share_a_deck_share_a_solve(solves):
    over = {"reference": span(50, 600, 300), "feed.length": ["1 m", "2 m", "3 m"]}
    table = nf.sweep(YAGI, over=over, feed=nf.Feed())
    assert len(solves) == 1
    assert (table.vswr.nunique(), table.zradio_re.nunique()) == (300, 3)


def test_height_can_be_swept():
    table = nf.sweep(
        FOLD, over={"ground.height": ["0.5 wl", "1 wl"]}, ground=nf.Ground("perfect", "1 wl")
    )
    assert list(table.elevation_deg) == approx([30, 14.5], abs=0.3)


def test_retuning_makes_every_point_resonant():
    table = nf.sweep(YAGI, over={"directors.1.spacing": ["0.1 wl", "0.25 wl"]}, retune=True)
    values = {"directors.1.spacing": "0.25 wl", "driven.length": f"{table.tuned_length_wl[1]} wl"}
    assert abs(nf.solve(YAGI.with_values(values)).z_in.imag) < 0.05
    assert table.zin_im.abs().max(skipna=False) < 0.05


def test_the_band_edges_are_at_the_limit():
    row = nf.run(YAGI.replace(bandwidth_vswr=2, reference=170)).iloc[0]
    edges = {"frequency": [f"{row.band_low_mhz} MHz", f"{row.band_high_mhz} MHz"]}
    assert list(nf.sweep(YAGI, over=edges, reference=170).vswr) == approx([2, 2], abs=1e-3)
    assert row.bandwidth_mhz == approx(row.band_high_mhz - row.band_low_mhz)
    assert nf.run(YAGI.replace(bandwidth_vswr=2, reference=20)).bandwidth_mhz[0] == 0


@pytest.mark.parametrize(
    ("over", "message"),
    [
        ({}, "empty"),
        ({"frequency": span("1 MHz", "2 MHz", 0)}, "empty"),
        ({"frequency": span("1 MHz", "2 MHz", 10**12)}, "limit of 1,000,000"),
        ({"reference": range(1, 2000), "driven.permittivity": range(1, 2000)}, "limit"),
        ({"driven.length": np.array([0.4, 0.5])}, "no unit"),
        ({"diameter": ["0.001 wl"]}, "every element has its own"),
    ],
)
def test_bad_sweeps(over, message):
    with pytest.raises(nf.NecfoldError, match=message):
        nf.sweep(FOLD, "146 MHz", over)


def test_text_keys_can_be_swept():
    over = {"model": ["textbook", "wire"], "driven.plane": ["perpendicular", "parallel"]}
    table = nf.sweep(YAGI, over=over)
    assert list(table.columns[:4]) == ["source", "model", "driven.plane", "frequency_mhz"]
    assert list(table.model) == ["textbook", "textbook", "wire", "wire"]
    for _, row in table.iterrows():
        alone = nf.solve(YAGI.with_values({key: row[key] for key in over}))
        assert complex(row.zin_re, row.zin_im) == alone.z_in


def test_the_bands_limit_can_be_swept():
    table = nf.sweep(FOLD, "146 MHz", {"bandwidth_vswr": [0.5, 2, 3]}, segments=11)
    assert list(table.status) == ["failed", "ok", "ok"]
    assert 0 < table.bandwidth_mhz[1] < table.bandwidth_mhz[2]


def test_a_far_frequency_leaves_the_other_rows_alone():
    table = nf.run(DATA / "faults" / "wide_sweep.toml")
    (z,) = complex_column(table[table.frequency_mhz == 146])
    assert z == approx(nf.solve(DATA / "faults" / "wide_sweep.toml").z_in)


def test_rows_keep_their_places_however_the_work_is_ordered(solves):
    over = {"reference": [50, 300], "frequency": ["150 MHz", "140 MHz", "146 MHz"]}
    table = nf.sweep(YAGI, over=over | {"reflector.spacing": ["0.3 wl", "0.1 wl"]})
    assert len(solves) == 6
    for _, row in table.iterrows():
        values = {"reflector.spacing": f"{row['reflector.spacing_wl']} wl"}
        study = YAGI.with_values(values | {"reference": row.reference_ohm})
        assert nf.sweep(study, over={"frequency": [f"{row.frequency_mhz} MHz"]}).vswr[0] == row.vswr


def test_a_crash_fails_only_the_row_that_caused_it(monkeypatch):
    run = Block.run

    def fragile(block, stored):
        if any(str(point[0]) == "0.2 wl" for point in block.points):
            raise nf.NecfoldError("the engine crashed")
        return run(block, stored)

    monkeypatch.setattr(Block, "run", fragile)
    for fast in (False, True):
        table = nf.sweep(YAGI, over={"reflector.spacing": span("0.1 wl", "0.3 wl", 3)}, fast=fast)
        assert list(table.error) == ["", "the engine crashed", ""]
        assert list(table.zin_re.isna()) == [False, True, False]


@needs_nec2c
def test_each_engine_keeps_its_own_results(tmp_path):
    nf.run(YAGI, resume=tmp_path / "r")
    table = nf.sweep(YAGI, over={"engine": ["pynec", "nec2c"]}, resume=tmp_path / "r")
    assert list(table.engine) == ["pynec", "nec2c"]
    ours, theirs = complex_column(table, "za")
    assert theirs == approx(printed_z(nec2c(nf.deck(YAGI))), rel=1e-4)
    assert ours != theirs


def test_auto_is_one_model_for_the_whole_grid():
    study = YAGI.replace(model="auto", segments=11).with_values({"driven.plane": "parallel"})
    over = {"directors.1.spacing": ["0.03 wl", "0.4 wl"], "reflector.spacing": ["0.3 wl"]}
    table = nf.sweep(study, over=over | {"driven.plane": ["perpendicular", "parallel"]})
    far = {key: values[-1] for key, values in over.items()} | {"driven.plane": "perpendicular"}
    assert nf.solve(study.with_values(far)).model == "corrected"
    assert set(table.model) == {"wire"}
    assert list(nf.sweep(YAGI, over={"model": ["auto"], **over}).model) in (
        ["wire"] * 2,
        ["corrected"] * 2,
    )


@pytest.mark.parametrize("fast", [False, True])
def test_a_row_says_where_the_peak_is(fast):
    study = DATA / "faults" / "fold_on_harmonic.toml"
    table = nf.sweep(study, over={"reference": span(50, 300, 20)}, fast=fast)
    assert set(table.warnings) == {" | ".join(nf.solve(study).warnings)}
    assert "the peak lies elsewhere" in table.warnings[0]


def test_a_goal_that_limits_the_lobes_brings_their_columns():
    assert "side_lobe_db" not in nf.run(YAGI.replace(optimize=nf.Goal(max_vswr=2)))
    assert nf.run(YAGI.replace(optimize=nf.Goal(max_side_lobe_db=-15))).side_lobe_db[0] < -10


def test_rows_along_a_band_share_one_retuning(solves):
    table = nf.sweep(YAGI, over={"frequency": span("140 MHz", "152 MHz", 25)}, retune=True)
    assert table.tuned_length_wl.nunique() == 1
    assert abs(table.zin_im[12]) < 0.05 < table.zin_im[13]
    assert len(solves) < 45
