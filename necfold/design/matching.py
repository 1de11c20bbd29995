"""Searches that bring a driver to resonance, or to a given impedance.

Each takes many trials of one antenna. Where full NEC solves are slow, the trials are those of the
antenna in free space, plus what a full solve of the real one last differed from that by. The search
is repeated until that correction stops changing, so it ends where full solves would have led it.
"""

import cmath
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from itertools import chain, pairwise, product
from typing import NamedTuple

import numpy as np

from necfold.antenna.drivers import Hairpin
from necfold.batch.solver import Accuracy, solve_cases
from necfold.design.problem import StudyProblem, Variable
from necfold.design.sizes import Scale, resized, size_of
from necfold.errors import NecfoldError
from necfold.models.case import Case
from necfold.models.results import Results
from necfold.models.searches import run_search, seek_resonance
from necfold.models.solution import Solution, at_terminals
from necfold.nec.geometry import Floats
from necfold.study.study import Study, design_frequency, wavelength_of, written_case
from necfold.units import Capacitance

MATCHED_VSWR = 1.02
_CLOSE = 0.002  # a reflection at which a search may stop
_SEARCH = {"diff_step": 1e-4, "xtol": 1e-4, "ftol": 1e-2, "gtol": 1e-4, "max_nfev": 25}
_MANY_RODS = 4  # from which a full solve is slow, even in free space
_MOST_CORRECTIONS = 4
_SETTLED = 1e-3  # the share of the deck's impedance by which the correction may still change
_CAPACITOR, _OTHER = "driven.capacitor", "driven.other_diameter"
# In wavelengths, where the driver gives no range of its own.
_RANGES = {"driven.length": (0.36, 0.56), "hairpin.length": (0.002, 0.2)}
_REACTANCES = (0.05, 12.0)  # of a series capacitor, over the reference
_ELEMENTS = (1.0, 0.98, 0.96, 0.94, 1.02, 0.91)  # lengths to try for a rod, over the resonant one


class Range(NamedTuple):
    """The least and the most of a size, a capacitance or a resistance, in SI units."""

    low: float
    high: float

    def clip(self, value: float) -> float:
        return min(max(value, self.low), self.high)


class FoldMatch(NamedTuple):
    """The nearest design, and the resistances of the resonant ones from `first` to `last`."""

    study: Study
    first: Study
    last: Study
    ohms: Range


TrialSolver = Callable[[Case], complex]  # gives Z_in


def solve_trial(case: Case) -> Solution:
    """By a full NEC solve, less any search for the pattern's peak."""
    return at_terminals(case, _solved(case))


def _solved(case: Case) -> Results:
    return solve_cases([case]).rows()[0]


def _in_free_space(case: Case) -> complex:
    """The deck's impedance without its ground, or NaN where that would take a full solve."""
    cases = [case._replace(ground=None, engine="pynec")]
    return complex(solve_cases(cases, accuracy=Accuracy.ESTIMATED, full_solves=False).z[0])


def _searched(study: Study, search: Callable[[Study, TrialSolver], Study]) -> Study:
    """The study that `search` finds, confirmed by a full solve."""
    case, correction = written_case(study), complex(math.nan)

    def corrected(trial: Case) -> complex:
        if cmath.isnan(z := _in_free_space(trial) + correction):
            return solve_trial(trial).z_in
        return trial.driver.terminals(trial, z).z_in

    if not case.real_wires and (case.ground or len(case.rods) >= _MANY_RODS):
        for done in range(_MOST_CORRECTIONS + 1):
            case = written_case(study)
            z = _solved(case).z
            before, correction = correction, z - _in_free_space(case)
            if abs(correction - before) < _SETTLED * abs(z):
                return study
            if cmath.isnan(correction) or done == _MOST_CORRECTIONS:
                break
            study = search(study, corrected)
    return search(study, lambda trial: solve_trial(trial).z_in)


def resonant(study: Study) -> Study:
    """The study with its driven length made resonant."""
    return _searched(study, _resonant)


def _resonant(study: Study, z_in: TrialSolver) -> Study:
    for _ in range(2):  # a thick fold's mesh can change with its length
        case = written_case(study)
        study = resized(study, {"driven.length": run_search(seek_resonance(case), z_in)})
        if written_case(study).mesh == case.mesh:
            break
    return study


def range_of(study: Study, key: str) -> Range:
    """The values of a key, in metres or farads, that a match may choose from."""
    wavelength = wavelength_of(study)
    if key == _CAPACITOR:
        unit = 1 / (2 * math.pi * design_frequency(study) * study.reference)
        return Range(*sorted(unit / share for share in _REACTANCES))
    if key == _OTHER:  # equal wires have a range of their own
        study = unequal_wires(study)
    low, high = (size * wavelength for size in _RANGES.get(key, (0, math.inf)))
    if bound := written_case(study).driver.bounds(wavelength).get(key):
        low, high = max(low, bound.low), min(high, bound.high)
    return Range(low, max(high, low * 1.001))


def within_range(study: Study) -> Study:
    """A new study, with a round separation inside its model's range if it had one outside."""
    wavelength, key = wavelength_of(study), "driven.separation"
    bound = written_case(study).driver.bounds(wavelength).get(key)
    if not bound or bound.low <= bound.value <= bound.high or 1.5 * bound.low > bound.high:
        return study
    inside = Range(1.2 * bound.low, bound.high / 1.2).clip(bound.value)
    return resized(study, {key: Scale(study[key].unit, wavelength).stock(inside)}, 1e-6)


def unequal_wires(study: Study) -> Study:
    """The study with its fold's other wire thinner than the fed one."""
    fed = _amount(study, "driven.diameter")
    return resized(study, {_OTHER: 0.7 * fed}, finest=1e-7)


def matched_fold(study: Study, key: str) -> FoldMatch:
    """The resonant study nearest to its reference as one size of its fold varies."""
    from scipy.optimize import brentq

    limits = range_of(study, key)
    now = limits.clip(_amount(study, key))
    matches = []

    def search(_: Study, z_in: TrialSolver) -> Study:
        @cache
        def design(size: float) -> Study:
            return _resonant(resized(study, {key: size}, finest=1e-6), z_in)

        @cache
        def excess(size: float) -> float:
            with suppress(NecfoldError):
                return math.log(z_in(written_case(design(size))).real / study.reference)
            return math.nan

        trials = sorted({now, *np.geomspace(*limits, 7).tolist()})
        sizes = [size for size in trials if not math.isnan(excess(size))] or [now]
        best = min(sizes, key=lambda size: abs(excess(size)))
        if pairs := [pair for pair in pairwise(sizes) if excess(pair[0]) * excess(pair[1]) <= 0]:
            nearest = min(pairs, key=lambda pair: abs(math.log(pair[0] * pair[1] / now**2)))
            best = brentq(excess, *nearest, rtol=1e-3)
        ohms = [study.reference * math.exp(excess(size)) for size in sizes]
        ends = design(sizes[0]), design(sizes[-1])  # which raises if nothing is resonant
        matches.append(FoldMatch(design(best), *ends, Range(min(ohms), max(ohms))))
        return design(best)

    _searched(study, search)
    return matches[-1]


def matched_rod(study: Study) -> Study:
    """A T or gamma with the rod and capacitor that match it, on its own element if any do."""
    keys = ("driven.rod_length", _CAPACITOR)
    if not (study.frequency or "frequency" in study.sweep):
        raise NecfoldError('frequency: missing; a capacitor needs one, such as "146 MHz"')

    def elements() -> Iterator[Study]:
        yield study
        with suppress(NecfoldError):
            bare = resonant(study.with_values({"driven.kind": "dipole"}))
            length = written_case(bare).driver.length
            yield from (resized(study, {"driven.length": length * each}) for each in _ELEMENTS)

    tried = []
    for each in elements():
        found = matched(each, {key: range_of(each, key) for key in keys})
        tried.append((solve_trial(written_case(found)).vswr, found))
        if tried[-1][0] <= MATCHED_VSWR:
            break
    return min(tried, key=lambda each: each[0])[1]


def matched(
    study: Study, ranges: Mapping[str, Range], target: complex | None = None, local: bool = False
) -> Study:
    """The study with the values of one or two keys that bring it nearest to an impedance.

    That is its reference, unless there is a `target`. The search starts from the study's own
    values, and then from others unless it is `local`.
    """
    from scipy.optimize import least_squares

    wanted = target or complex(study.reference)
    # Each key runs from 1 to 2 across its range. Only the first round tries the other starts.
    starts = ((1.55, 1.4) if key == "driven.length" else (1.5, 1.2, 1.8) for key in ranges)
    others = iter(() if local else product(*starts))

    def search(start: Study, z_in: TrialSolver) -> Study:
        problem = StudyProblem(start, [_variable(start, *each) for each in ranges.items()])

        def mismatch(x: Floats) -> list[float]:
            try:
                z = z_in(problem.build(x))
            except NecfoldError:
                return [1e3, 1e3]
            error = (z - wanted) / math.sqrt(4 * abs(z.real) * wanted.real)
            return [error.real, error.imag]

        fits = []
        for first in chain([problem.start], others):
            fits.append(
                least_squares(mismatch, first, bounds=(problem.low, problem.high), **_SEARCH)
            )
            if np.linalg.norm(fits[-1].fun) < _CLOSE:
                break
        sizes = problem.amounts(min(fits, key=lambda fit: fit.cost).x)
        if farads := sizes.pop(_CAPACITOR, None):
            start = start.with_values({_CAPACITOR: f"{farads * 1e12:.4g} pF"})
        return resized(start, sizes)

    return _searched(study, search)


def _variable(study: Study, key: str, limits: Range) -> Variable:
    start = limits.clip(_amount(study, key))
    return Variable(
        key, Capacitance(start) if key == _CAPACITOR else size_of(study, key), start, *limits
    )


def _amount(study: Study, key: str) -> float:
    """In metres or farads. No capacitor is the largest."""
    if key == _CAPACITOR:
        return float(study[key] or math.inf)
    return size_of(study, key).metres(wavelength_of(study))


def new_hairpin(reactance: float, scale: Scale, z0: float = 0.0) -> Hairpin:
    """A hairpin of round sizes, with about this reactance and line impedance."""
    separation = scale.stock(0.005 * scale.wavelength)
    diameter = scale.stock(separation / math.cosh(min(max(z0 or 300, 250), 600) / 120))
    angle = math.atan(reactance / (120 * math.acosh(separation / diameter)))
    length = scale.length(angle * scale.wavelength / (2 * math.pi))
    return Hairpin(length, scale.length(separation), scale.diameter(diameter / 2))
