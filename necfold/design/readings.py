"""The figures of many cases at once: by the coupled solver where it applies, or by whole solves."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from necfold.batch.guard import agrees, guard
from necfold.batch.sweeps.answers import solve_seconds
from necfold.design.outcome import Figures
from necfold.errors import NecfoldError, located
from necfold.models.case import Case
from necfold.models.coupled.cases import estimate_all
from necfold.models.coupled.rods import Floats
from necfold.models.coupled.solver import Look
from necfold.models.decks import build_cards
from necfold.models.limits import check_buildable
from necfold.models.lobes import AZIMUTHS, lobes_of, solve_cut
from necfold.models.response import Response, respond
from necfold.models.solution import combine
from necfold.pool.jobs import Failure, Job, Stored
from necfold.pool.runner import Runner

# Whole solves; the coupled solver, held to its promise; or the same unchecked, for a search.
Method = Literal["whole", "guarded", "rough"]


class Readings(NamedTuple):
    """A row for each case. `figures` has those of `Figures`, and `cuts` any for the lobes."""

    figures: dict[str, Floats]
    phase: Floats  # of the input impedance, in radians
    cuts: Floats
    touchiness: Floats  # the coupled solver's; NaN for a whole solve

    def worst(self, count: int) -> dict[str, Floats]:
        """Each figure's worst in each band of `count` rows."""
        return {
            name: (np.max if name in ("vswr", "side_lobe_db") else np.min)(
                values.reshape(-1, count), axis=1
            )
            for name, values in self.figures.items()
        }

    def summary(self) -> Figures:
        """The worst of all rows."""
        return Figures.of({k: float(v[0]) for k, v in self.worst(len(self.cuts)).items()})


class _Answer(NamedTuple):
    response: Response
    cut: Floats
    touchiness: float = math.nan


@dataclass(frozen=True)
class _WholeSolve(Job[_Answer]):
    case: Case
    lobes: bool

    def seconds(self) -> float:
        return solve_seconds(self.case) * (1 + self.lobes)

    def run(self, stored: Stored | None = None) -> _Answer:
        with located(f"at {self.case.frequency / 1e6:.6g} MHz"):
            check_buildable(self.case)
            response = respond(build_cards(self.case), self.case.engine)
        cut = solve_cut(self.case, response.elevation_deg) if self.lobes else np.zeros(0)
        return _Answer(response, cut)


def over(frequencies: Sequence[float | None], cases: Iterable[Case]) -> list[Case]:
    """Each case at each of `band_frequencies`."""
    return [
        case._replace(frequency=hertz) if hertz else case for case in cases for hertz in frequencies
    ]


def read(cases: Sequence[Case], runner: Runner, method: Method, lobes: bool) -> Readings:
    answers: dict[int, _Answer] = {}

    def solve_whole(places: Sequence[int]) -> None:
        jobs = ((place, _WholeSolve(cases[place], lobes)) for place in places)
        for place, answer in runner.map(jobs, len(places), "solves"):
            if isinstance(answer, Failure):
                raise NecfoldError(answer.message)
            answers[place] = answer

    def recheck(chosen: list[int]) -> list[bool]:
        fast = {places[n]: answers[places[n]].response for n in chosen}
        solve_whole(list(fast))
        return [agrees(response, answers[place].response) for place, response in fast.items()]

    if method != "whole":
        look = Look(AZIMUTHS) if lobes else None
        estimates = estimate_all(cases, look=look, rough=method == "rough")
        answers |= {
            n: _Answer(e.response, e.pattern, e.touchiness) for n, e in enumerate(estimates) if e
        }
        if method == "guarded":
            places = list(answers)
            guard([each.risk for each in estimates if each], recheck)
    if left := [place for place in range(len(cases)) if place not in answers]:
        solve_whole(left)
    solved = [combine(case, answers[place].response) for place, case in enumerate(cases)]
    cuts = np.array([answers[place].cut for place in range(len(cases))])
    figures = {
        name: np.array([getattr(each, "vswr_radio" if name == "vswr" else name) for each in solved])
        for name in ("vswr", "gain_dbi", "realised_gain_dbi", "front_back_db")
    }
    figures |= lobes_of(cuts)._asdict() if lobes else {}
    touchiness = np.array([answers[place].touchiness for place in range(len(cases))])
    return Readings(figures, np.angle([each.z_in for each in solved]), cuts, touchiness)
