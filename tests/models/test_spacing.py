"""The warning for close spacing, and the model that `auto` takes."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.special import sici

import necfold as nf
from necfold.models.solution import notices_of
from necfold.study.study import build_case
from necfold.theory.crowding import mutual_impedance
from tests.helpers import DATA, span

FLAT = nf.FoldedDipole("0.46 wl", "0.02 wl", "0.002 wl", plane="parallel")
REFLECTOR = nf.Element("0.495 wl", "0.15 wl", "0.002 wl")


def stated(solution):
    return max((each.figures.get("error", 0) for each in notices_of(solution)), default=0)


@pytest.mark.parametrize("distance", [0.03, 0.1, 0.25, 0.5, 1.0])
def test_the_short_form_follows_the_induced_emf_result(distance):
    diagonal = np.hypot(distance, 0.5)
    si, ci = sici(2 * np.pi * np.array([distance, diagonal + 0.5, diagonal - 0.5]))
    assert mutual_impedance(distance) == approx(30 * (ci - 1j * si) @ [2, -1, -1], abs=3)


@pytest.mark.parametrize(
    ("name", "by_nec2c"), [("flat_fold_error", 34.0 - 0.3j), ("near_reflector_error", 27.8 - 23j)]
)
def test_the_stated_size_is_about_right(name, by_nec2c):
    solution = nf.solve(DATA / "faults" / f"{name}.toml")
    assert stated(solution) == approx(abs(solution.z_in / by_nec2c - 1), rel=0.7)


def test_random_yagis_warn_when_they_are_off_and_seldom_otherwise():
    rng, errors, sizes = np.random.default_rng(0), [], []
    for index in range(60):
        length, s, behind, ahead = rng.uniform((0.43, 0.005, 0.05, 0.05), (0.49, 0.035, 0.25, 0.25))
        plane = ("perpendicular", "parallel")[index % 2]
        yagi = nf.Yagi(
            nf.FoldedDipole(f"{length} wl", f"{s} wl", plane=plane),
            nf.Element("0.495 wl", f"{behind} wl"),
            [nf.Element("0.44 wl", f"{ahead} wl")] * (index % 3 == 0),
        )
        model, wire = (nf.solve(yagi, diameter="0.0012 wl", model=m) for m in ("corrected", "wire"))
        errors.append(abs(model.z_in / wire.z_in - 1))
        sizes.append(stated(model))
    errors, sizes = np.array(errors), np.array(sizes)
    assert (errors > 0.06).sum() > 10
    assert sizes[errors > 0.06] == approx(errors[errors > 0.06], rel=0.7)
    assert (sizes[errors < 0.03] > 0).mean() < 1 / 3


# Rows of benchmarks/crowding_training.csv, which momwire solved as real wires. In wavelengths: the
# fold's length, separation and diameter, and its one neighbour's length, spacing and diameter.
@pytest.mark.parametrize(
    ("plane", "fold", "neighbour", "real", "words"),
    [
        (
            "parallel",
            (0.4525, 0.02227, 0.00283),
            (0.4341, 0.132, 0.003),
            168.6 - 75.3j,
            "model wire",
        ),
        (
            "parallel",
            (0.4471, 0.03249, 0.00126),
            (0.4121, 0.062, 0.00227),
            262.4 - 103.3j,
            "parallel",
        ),
        (
            "parallel",
            (0.427, 0.02018, 0.00092),
            (0.5032, -0.103, 0.00154),
            96.7 - 83.6j,
            "parallel",
        ),
        (
            "perpendicular",
            (0.462, 0.0416, 0.00118),
            (0.5069, -0.042, 0.00129),
            45.2 + 108.6j,
            "wide",
        ),
    ],
)
def test_the_stated_size_is_the_error_against_the_real_wires(plane, fold, neighbour, real, words):
    driven = nf.FoldedDipole(*(f"{size} wl" for size in fold), plane=plane)
    rod = nf.Element(*(f"{abs(size)} wl" for size in neighbour))
    yagi = nf.Yagi(driven, rod) if neighbour[1] < 0 else nf.Yagi(driven, directors=[rod])
    solution = nf.solve(yagi, "146 MHz", model="corrected")
    assert stated(solution) == approx(abs(solution.z_in / real - 1), rel=0.17)
    assert words in solution.warnings[-1]


@pytest.mark.parametrize(
    ("driven", "model", "mend"),
    [
        (nf.Dipole("0.47 wl"), "textbook", "use model auto"),
        (nf.Dipole("0.47 wl"), "wire", "use more segments"),
        (nf.FoldedDipole("0.46 wl", "0.005 wl"), "textbook", "use model auto"),
        (nf.FoldedDipole("0.46 wl", "0.005 wl"), "wire", "use more segments"),
        (nf.FoldedDipole("0.49 wl", "0.02 wl"), "wire", "use more segments"),
    ],
)
def test_a_coarsely_cut_neighbour_is_warned_of_by_what_it_does_to_z_in(driven, model, mend):
    """Model corrected's deck shows how much longer the neighbour should act."""
    yagi = nf.Yagi(driven, directors=[nf.Element("0.47 wl", "0.05 wl")])
    study = nf.Study(yagi, "146 MHz", diameter="0.0004 wl", model=model, segments=7)
    longer = 2 * nf.deck(study, model="corrected").cards[1].floats[4]
    coarse, fine = nf.solve(study), nf.solve(study.with_values({"directors.length": f"{longer} m"}))
    (warning,) = (each for each in notices_of(coarse) if each.kind == "crowded")
    assert warning.figures["error"] == approx(abs(coarse.z_in / fine.z_in - 1), rel=0.25)
    assert str(warning).endswith(mend)


def test_auto_turns_to_real_wires_where_the_manual_says():
    """Within 33 separations of an element if flat, or 17 of the ground; thick tube only nearer."""

    def model(antenna, ground=None):
        return build_case(nf.Study(antenna, "146 MHz", model="auto", ground=ground)).model

    def beside(separations, fold=FLAT):
        return model(nf.Yagi(fold, replace(REFLECTOR, spacing=f"{0.02 * separations} wl")))

    def above(separations, polarisation="horizontal"):
        ground = nf.Ground("perfect", f"{0.02 * separations} wl", polarisation)
        return model(replace(FLAT, plane="perpendicular"), ground)

    near_director = nf.Yagi(FLAT, replace(REFLECTOR, spacing="1 wl"), [REFLECTOR])
    thick = replace(FLAT, diameter="0.007 wl")
    assert {beside(32), beside(16, thick), above(16), model(near_director)} == {"wire"}
    assert {beside(34), beside(22, thick), above(18), above(16, "vertical")} == {"corrected"}


@pytest.mark.parametrize("height", ["0.06 wl", "0.1 wl"])
def test_the_stated_size_near_the_ground_is_the_error_against_the_real_wires(height):
    fold = nf.FoldedDipole("0.46 wl", "0.02 wl", "0.001 wl")
    study = nf.Study(fold, "146 MHz", ground=nf.Ground("perfect", height))
    corrected, wire = (nf.solve(study, model=model) for model in ("corrected", "wire"))
    assert stated(corrected) == approx(abs(corrected.z_in / wire.z_in - 1), rel=0.1)


def test_textbook_warns_where_ends_and_neighbours_matter_only_together():
    fold = nf.FoldedDipole("0.47 wl", "0.005 wl", "0.001 wl", plane="parallel")
    yagi = nf.Yagi(fold, replace(REFLECTOR, diameter="0.001 wl"))
    textbook, wire = (nf.solve(yagi, "146 MHz", model=model) for model in ("textbook", "wire"))
    (warning,) = textbook.warnings
    assert "ends and neighbours" in warning
    assert stated(textbook) == approx(abs(textbook.z_in / wire.z_in - 1), rel=0.4)


def test_a_fold_that_real_wires_cannot_solve_is_told_to_change_its_shape():
    unequal = replace(FLAT, other_diameter="0.003 wl")
    flat = nf.solve(nf.Yagi(unequal, replace(REFLECTOR, spacing="0.08 wl")), model="auto")
    assert flat.warnings[0].endswith("use plane perpendicular")
    ground = nf.Ground("perfect", "0.06 wl")
    low = nf.solve(replace(unequal, plane="perpendicular"), ground=ground, model="auto")
    assert low.warnings[0].endswith("use a narrower fold")


def test_a_low_upright_fold_warns_of_the_ground():
    low = nf.Study(replace(FLAT, plane="perpendicular"), ground=nf.Ground("perfect", "0.1 wl"))
    corrected, auto = (nf.solve(low, model=model) for model in ("corrected", "auto"))
    assert auto.model == "wire"
    assert stated(corrected) == approx(abs(corrected.z_in / auto.z_in - 1), rel=0.4)


@pytest.mark.parametrize(
    ("changes", "model"),
    [
        ({}, "wire"),
        ({"ends": "round"}, "wire"),
        ({"plane": "perpendicular"}, "corrected"),
        ({"other_diameter": "0.004 wl"}, "corrected"),
        ({"wires": 3}, "corrected"),
    ],
)
def test_auto_takes_real_wires_only_where_they_are_better(changes, model):
    assert nf.solve(nf.Yagi(replace(FLAT, **changes), REFLECTOR), model="auto").model == model


def test_auto_keeps_one_model_through_a_sweep():
    study = nf.Study(nf.Yagi(replace(FLAT, separation="0.01 wl"), REFLECTOR), model="auto")
    assert nf.solve(study.with_values({"reflector.spacing": "0.5 wl"})).model == "corrected"
    table = nf.sweep(study, over={"reflector.spacing": span("0.1 wl", "0.5 wl", 3)}, jobs=1)
    assert list(table.model) == ["wire"] * 3


def test_an_end_wire_in_line_with_a_thinner_segment():
    fold = nf.FoldedDipole("0.422 wl", "0.026745 wl", "0.002864 wl", plane="parallel")
    yagi = nf.Yagi(fold, nf.Element("0.4918 wl", "0.082 wl", "0.001682 wl"))
    assert nf.solve(yagi, model="wire").z_in == approx(41.6 - 70.6j, rel=0.06)  # by momwire


def test_an_open_sleeve_warns_until_its_segments_are_fine_enough():
    sleeve = nf.Yagi(nf.Dipole("0.476 wl"), directors=[nf.Element("0.38 wl", "0.003 wl")])
    study = nf.Study(sleeve, diameter="0.0002 wl", model="corrected")
    assert "at least 65 segments" in nf.solve(study).warnings[0]
    assert not nf.solve(study, segments=65).warnings
