"""Everything that the page shows of one design."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from necfold.models.case import Case
from necfold.models.coupled.cases import cut, estimate_all
from necfold.models.coupled.risk import GAIN_PROMISE_DB, Z_PROMISE
from necfold.models.decks import lobe_step
from necfold.models.radiation import pattern_columns
from necfold.models.solution import Solution, combine, solve_case
from necfold.output.band import about, swept_band, wanted_band
from necfold.study.study import Study, as_cut, build_case, design_frequency
from necfold.units import Band

_BAND = 0.03  # either side of the design frequency, where the study names no band
_POINTS, _WHOLE_POINTS = 31, 11
_CIRCLE = np.arange(-180.0, 181)


class Cut(NamedTuple):
    angle_deg: NDArray[np.floating]
    gain_dbi: NDArray[np.floating]


class Snapshot(NamedTuple):
    study: Study
    solution: Solution
    band: list[Solution]
    cuts: dict[str, Cut]
    confirmed: bool  # the solution and the cuts are from a whole solve


def starting_point(study: Study) -> tuple[Study, str]:
    """The study with a driver that can be moved, and what to say of that."""
    note = "The study's retune has set the driven length once, and is off while you move things."
    return as_cut(study), note * study.retune


def band_of(study: Study) -> Band:
    """The study's frequency sweep, or else a little more than its goal's band."""
    centre, wanted = design_frequency(study), wanted_band(study)
    band = swept_band(study) or (wanted.widened(0.5) if wanted else about(centre, _BAND))
    return about(centre, _BAND / 6).joined(band)


def quick(study: Study, band: Band) -> Snapshot | None:
    """By the fast path, or None where that does not apply. Raises for an impossible design."""
    case = build_case(study)
    solution, *curve = _estimated([case, *_across(case, band, _POINTS)])
    if not solution:
        return None
    cuts = {}
    for plane in "eh":
        over = _CIRCLE
        if case.ground and (plane == "e") == case.vertical:
            over = np.linspace(0, 180, 1 + round(180 / lobe_step(case)))
        if (gains := cut(case, plane, over)) is None:
            return None
        cuts[plane] = Cut(over, gains)
    return Snapshot(study, solution, list(filter(None, curve)), cuts, False)


def whole(study: Study, band: Band) -> Snapshot:
    """By whole solves. The curves stay the fast path's if it agrees at the design frequency."""
    case = build_case(study)
    solution, cases = solve_case(case), _across(case, band, _POINTS)
    guess, *guesses = _estimated([case, *cases])
    if guess and _agree(guess, solution):
        curve = [known or solve_case(each) for each, known in zip(cases, guesses, strict=True)]
    else:
        curve = list(map(solve_case, _across(case, band, _WHOLE_POINTS)))
    columns = {plane: pattern_columns(solution, plane, None) for plane in "eh"}
    cuts = {plane: Cut(each["angle_deg"], each["gain_dbi"]) for plane, each in columns.items()}
    return Snapshot(study, solution, curve, cuts, True)


def _estimated(cases: list[Case]) -> list[Solution | None]:
    pairs = zip(cases, estimate_all(cases), strict=True)
    return [combine(case, estimate.response) if estimate else None for case, estimate in pairs]


def _across(case: Case, band: Band, count: int) -> list[Case]:
    return [case._replace(frequency=hertz) for hertz in np.linspace(*band, count).tolist()]


def _agree(fast: Solution, plain: Solution) -> bool:
    close = abs(fast.z_a - plain.z_a) <= Z_PROMISE * abs(plain.z_a)
    return close and abs(fast.gain_dbi - plain.gain_dbi) <= GAIN_PROMISE_DB
