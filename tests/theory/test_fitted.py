"""The fitted allowances for ends, tips, gaps and matches, against drivers solved as real wires."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import necfold as nf
from necfold import theory
from necfold.theory import ends, gap
from tests.helpers import ROOT, complex_column
from tests.models.references import antenna_of

WIRES = pd.read_csv(ROOT / "benchmarks" / "drivers_training.csv")
# Wire theory misses that current takes the inside of a thick bend, so those folds are left out.
LONE = WIRES[
    WIRES.elements_wl.isna()
    & ((WIRES.surface == 1) | (WIRES.diameter_wl < 0.003) | ~WIRES.family.isin(["round", "thick"]))
]


def z_in(row):
    if row.family in ("dipole", "hairpin"):
        driven = nf.Dipole(f"{row.length_wl} wl", f"{row.other_diameter_wl} wl")
        sizes = (f"{size} wl" for size in (row.match_length_wl, row.separation_wl, row.diameter_wl))
        hairpin = nf.Hairpin(*sizes) if row.family == "hairpin" else None
        return nf.solve(driven, hairpin=hairpin, model="corrected").z_in
    driven = antenna_of(row)
    if row.ends == "round":
        driven = replace(driven, ends="round")
    return nf.solve(driven, model="corrected").z_in


@pytest.mark.parametrize(
    ("family", "percent"),
    [
        ("dipole", 0.8),
        ("hairpin", 0.9),
        ("round", 0.85),
        ("thick", 0.9),
        ("long", 1.1),
        ("unequal", 1.4),
        ("three", 1.35),
        ("tee", 2.5),
        ("gamma", 1.5),
    ],
)
def test_the_mean_error_against_the_real_wires(family, percent):
    """Each limit is about a tenth over what the fit leaves, so that a small bias shows."""
    rows = LONE[LONE.family == family][:50]
    error = abs([z_in(row) for row in rows.itertuples()] / complex_column(rows) - 1)
    assert 100 * error.mean() < percent


@pytest.mark.parametrize("wires", [2, 3])
def test_any_unit_of_length_will_do(wires):
    def in_unit(unit):
        length, s, a, other, a_e, wavelength = unit * np.array([0.9, 0.06, 0.004, 0.005, 0.015, 2])
        lengths = (
            *theory.end_lengthening(length, s, a, other, wires=wires, round_ends=True),
            ends.tip_lengthening(length, a, 21),
            ends.standoff(s, a_e, ends.ENDS[wires]),
            gap.feed_gap(a, wavelength),
        )
        return (
            *np.divide(lengths, unit),
            ends.width_impedance(length, s, a_e, wavelength, True, ends.ENDS[wires]),
            gap.gap_susceptance(length, a_e, 21, a, s, wavelength, gap.FOLD_GAPS[wires]),
            *gap.hairpin_reactances(length / 9, s, a, other, wavelength, gap.HAIRPIN),
        )

    assert in_unit(1000) == approx(in_unit(1))


def test_the_feed_gap_is_a_hundredth_of_a_wave_or_two_diameters():
    assert gap.feed_gap(np.array([1, 8]), wavelength=2000) == approx([20, 32])


def test_the_hairpin_is_a_circuit_of_two_loops():
    z_a, z_h, bridge = 20 - 25j, 1 + 40j, 7.0  # the source and the bridge are in both loops
    loops = np.array([[z_a, 1j * bridge], [1j * bridge, z_h + 1j * bridge]])
    assert gap.hairpin_impedance(z_a, z_h, bridge) == approx(1 / np.linalg.inv(loops).sum())


def test_thin_wires_stand_off_by_half_their_separation():
    assert ends.standoff(0.04, 0.0, ends.ENDS[2]) == approx(0.02)
    assert ends.standoff(0.04, 0.04, ends.ENDS[2]) == 0


def test_round_ends_and_thick_bends_shorten_the_path():
    square, bent = (np.array(theory.end_lengthening(1, 0.04, 1e-3, round_ends=r)) for r in (0, 1))
    assert all(bent < square)
    # The same cross-section is thick tube on a short fold, and thin wire on a long one.
    (_, thick), (_, thin) = (theory.end_lengthening(length, 0.05, 0.006) for length in (1, 10))
    assert 0 < thin - thick < 2 * 0.006


def test_end_lengthening_gives_the_length_that_nec_solves():
    deck = nf.deck(nf.FoldedDipole("0.46 wl", "0.03 wl", "0.002 wl"), model="corrected")
    solved = 2 * deck.cards[0].floats[4]
    assert solved == approx(0.46 + theory.end_lengthening(0.46, 0.03, 0.001)[0], abs=1e-4)


def test_parallel_wires_radiate_less_by_the_square_of_their_separation():
    """The array factor is cos(ks/2 sin θ cos φ), so the loss of resistance starts as (ks)²."""
    narrow, wide = (ends.width_impedance(0.5, s, 0, 1, False, ends.ENDS[2]) for s in (0.02, 0.04))
    assert narrow.real < 0 < narrow.imag
    assert wide == approx(4 * narrow)
