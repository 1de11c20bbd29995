"""Which method `solve_cases` chooses, and how it checks the choice."""

import numpy as np
import pytest
from pytest import approx

import necfold as nf
from necfold.batch.solver import Accuracy, Batch, solve_cases
from necfold.models.results import COUPLED, FULL, Directions, Results
from necfold.study.study import build_case
from tests.helpers import YAGI

ESTIMATES = np.random.default_rng(0).permutation(1000) / 1000
CASE, WIRES = (build_case(YAGI.replace(model=each, segments=11)) for each in ("corrected", "wire"))


class Scripted(Batch):
    """Cases of 50 ohms, of which the coupled solver puts the `wrong` ones 1% out."""

    def __init__(self, wrong):
        self.results, self.wrong, self.solved = Results.unsolved(len(wrong)), wrong, []

    def solve(self, method, rows):
        true = Results(50 + 0j, 7.0, method=method)
        if method == COUPLED:
            z = 50 + 0.5 * self.wrong[rows]
            self.results.put(rows, true._replace(z=z, error_estimate=ESTIMATES[rows]))
        elif method == FULL:
            self.solved += rows.tolist()
            self.results.put(rows, true)


def rechecked(wrong, **options):
    solve_cases(batch := Scripted(wrong), accuracy=Accuracy.CHECKED, **options)
    assert len(batch.solved) == len(set(batch.solved))
    return batch.solved


def test_a_sound_coupled_solver_costs_the_three_worst_estimates_and_both_ends():
    assert set(rechecked(ESTIMATES > 1)) == {*np.flatnonzero(ESTIMATES > 0.9965), 0, 999}


@pytest.mark.parametrize("wrong", [ESTIMATES > 0.97, ESTIMATES >= 0, np.arange(1000) >= 997])
def test_every_wrong_row_is_solved_again(wrong):
    seen = rechecked(wrong)
    assert set(np.flatnonzero(wrong)) <= set(seen)
    assert len(seen) <= 100 + 5 * wrong.sum()


def test_a_row_that_is_wanted_in_full_is_the_check_unless_it_disagrees():
    assert rechecked(ESTIMATES > 1, check_first=[7]) == [7]
    assert len(rechecked(ESTIMATES >= 0, check_first=[7])) == 1000


@pytest.mark.parametrize(
    ("options", "methods"),
    [
        ({}, [FULL, FULL]),
        ({"accuracy": Accuracy.CHECKED}, [FULL, FULL]),
        ({"accuracy": Accuracy.ESTIMATED}, [COUPLED, FULL]),
        ({"accuracy": Accuracy.ESTIMATED, "full_solves": False}, [COUPLED, ""]),
    ],
)
def test_real_wires_are_left_to_the_engine(options, methods):
    assert solve_cases([CASE, WIRES], **options).method.tolist() == methods


def test_a_case_that_cannot_be_solved_fails_alone():
    good, bad = solve_cases([CASE, CASE._replace(frequency=1.0)]).rows()
    assert (good.failure, good.z) == ("", nf.solve(YAGI, segments=11).z_a)
    assert "beyond NEC-2" in bad.failure
    assert np.isnan(bad.z)


@pytest.mark.parametrize("accuracy", [Accuracy.FULL, Accuracy.ESTIMATED])
@pytest.mark.parametrize("plane", ["e", "h"])
def test_the_gains_in_any_directions_are_the_patterns(plane, accuracy):
    cut = nf.pattern(YAGI.replace(segments=11), plane, step=15)
    angles, seen = cut.angle_deg.to_numpy(), cut.gain_dbi.to_numpy() > -30
    directions = Directions(angles) if plane == "e" else Directions(0 * angles, angles)
    (gains,) = solve_cases([CASE], directions, accuracy).pattern
    assert gains[seen] == approx(cut.gain_dbi[seen], abs=0.02)
