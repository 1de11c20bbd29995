"""From cases to results: the one place that chooses a solver, and checks the choice.

There are three methods. A full NEC solve takes any case. The coupled solver takes parallel rods,
hundreds at once. Interpolation takes a dense frequency sweep of anything. Sweeps, `tune`,
`optimize`, `tolerance` and the page say only what accuracy they need, and call `solve_cases`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache

import numpy as np

from necfold.models.case import Case
from necfold.models.coupled.solver import solve_coupled
from necfold.models.decks import build_cards
from necfold.models.full_solve import solve_cards, with_far_field
from necfold.models.limits import check_buildable, segment_count
from necfold.models.results import COUPLED, FULL, INTERPOLATED, Directions, Results
from necfold.pool.runner import Failure, Job, Runner, Stored, attempt
from necfold.study.grid import Indices

# A share of the error bound, as a row that is not checked may be worse than one that is.
_CHECKED_ERROR = 0.5
_FIRST_CHECKS = 3  # of the rows with the greatest error estimates

# A match's parts are no part of the deck, so most trials of a search for it share one solve.
_solve_cards_once = lru_cache(maxsize=256)(solve_cards)


class Accuracy(Enum):
    """How close to a full NEC solve each result must be."""

    FULL = auto()  # it is one
    CHECKED = auto()  # within the error bound, which full solves of a sample confirm
    ESTIMATED = auto()  # within it by the coupled solver's own estimate, for a search's trials
    ROUGH = auto()  # the coupled solver's whatever its estimate, so that differences are smooth


class Batch(ABC):
    """Cases by number, and their `results` so far. It solves them by whatever method it is told."""

    results: Results

    @abstractmethod
    def solve(self, method: str, rows: Indices) -> None:
        """Fill in the results of those of the rows that the method can solve."""


def solve_cases(
    cases: Sequence[Case] | Batch,
    directions: Directions | None = None,
    accuracy: Accuracy = Accuracy.FULL,
    *,
    runner: Runner | None = None,
    full_solves: bool = True,
    check_first: Sequence[int] = (),
) -> Results:
    """Solve each case by the quickest method that has the accuracy.

    Parameters
    ----------
    cases
        A list of cases; or a sweep, whose cases are too many to hold and are built by its workers.
    directions
        Where a list's gains are wanted, besides forwards and backwards.
    accuracy
        How close to a full NEC solve each result must be.
    runner
        Shares a list's full solves among its workers. Without one they are made here.
    full_solves
        False leaves unsolved whatever would need one, for a caller that cannot wait.
    check_first
        Rows that are wanted in full anyway. If they confirm the coupled solver, that is its check.

    Returns
    -------
    Results
        A row for each case. One that cannot be solved has its `failure`.
    """
    if isinstance(cases, Batch):
        batch = cases
    else:
        batch = _CaseList(cases, directions, runner, rough=accuracy is Accuracy.ROUGH)

    def solve_pending(method: str) -> None:
        if len(rows := np.flatnonzero(batch.results.pending)):
            batch.solve(method, rows)

    if accuracy is not Accuracy.FULL:
        solve_pending(COUPLED)
    if accuracy is Accuracy.CHECKED:
        if not (check_first and _confirms(batch, np.array(check_first)).all()):
            _check_coupled_rows(batch)
        solve_pending(INTERPOLATED)
    if full_solves:
        solve_pending(FULL)
    return batch.results


def is_quick(case: Case, accuracy: Accuracy = Accuracy.ESTIMATED) -> bool:
    """Whether a case can have this accuracy without a full NEC solve."""
    return bool(solve_cases([case], accuracy=accuracy, full_solves=False).method[0])


def _confirms(batch: Batch, rows: Indices) -> Indices:
    """Solve some rows in full, and say of each whether that agrees with what it had."""
    before = batch.results.take(rows)
    batch.solve(FULL, rows)
    with np.errstate(invalid="ignore"):
        return np.asarray(before.error_from(batch.results.take(rows)) <= _CHECKED_ERROR)


def _check_coupled_rows(batch: Batch) -> None:
    """Solve coupled rows in full, in rounds that grow until all of one round agree.

    A round takes the rows left that have the greatest error estimates. In case those are misjudged,
    it also takes a few spread from the first row to the last, and those beside any that has
    disagreed. So if the coupled solver is wrong throughout, every row ends up solved in full.
    """
    rows = np.flatnonzero(batch.results.method == COUPLED)
    worst_first = np.argsort(-batch.results.error_estimate[rows], kind="stable")
    done = np.zeros(len(rows), bool)
    count, beside = min(_FIRST_CHECKS, math.ceil(len(rows) / 10)), np.zeros(0, int)
    while len(left := np.flatnonzero(~done)):
        spread = left[np.linspace(0, len(left) - 1, max(2, count // 2)).astype(int)]
        chosen = np.unique([*worst_first[~done[worst_first]][:count], *spread, *beside])
        if not len(wrong := chosen[~_confirms(batch, rows[chosen])]):
            return
        done[chosen], count = True, 2 * count
        beside = np.intersect1d([wrong - 1, wrong + 1], np.flatnonzero(~done))


def solve_seconds(case: Case, method: str = FULL) -> float:
    """About how long a full solve or a coupled one takes. It only steers the sharing of work."""
    if method == COUPLED:
        return (2e-5 + 6e-7 * len(case.rods) ** 2) * (5 if case.ground else 1)
    seconds = 3e-4 + 3e-7 * segment_count(case) ** 2
    if case.ground:
        seconds = 2 * seconds + (0.05 if case.ground.constants else 0.003)
    return seconds if case.engine == "pynec" else seconds + 0.005


@dataclass(frozen=True)
class _FullSolve(Job[Results]):
    case: Case
    directions: Directions | None

    def seconds(self) -> float:
        return solve_seconds(self.case) * (2 if self.directions else 1)

    def run(self, stored: Stored | None = None) -> Results:
        check_buildable(self.case)
        result = _solve_cards_once(build_cards(self.case), self.case.engine)
        return with_far_field(self.case, result, self.directions)


@dataclass
class _CaseList(Batch):
    """Cases that are at hand. They are in no known order, so none is interpolated."""

    cases: Sequence[Case]
    directions: Directions | None
    runner: Runner | None
    rough: bool

    def __post_init__(self) -> None:
        self.results = Results.unsolved(len(self.cases), self.directions)

    def solve(self, method: str, rows: Indices) -> None:
        cases = [self.cases[row] for row in rows.tolist()]
        if method == COUPLED:
            self.results.put(rows, solve_coupled(cases, self.directions, rough=self.rough))
        elif method == FULL:
            jobs = zip(rows, (_FullSolve(case, self.directions) for case in cases), strict=True)
            here = ((row, attempt(job.run)) for row, job in jobs)
            done = self.runner.map(jobs, len(rows), "solves") if self.runner else here
            for row, result in done:
                if isinstance(result, Failure):
                    result = Results(failure=result.message)
                self.results.put(row, result)
