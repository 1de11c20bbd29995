"""A design problem: some bounded numbers, and a function that builds an antenna from them.

The searches behind `tune` and `optimize` see nothing else. `StudyProblem` is the problem whose
numbers are keys of a study; `study_variables` chooses those keys and their bounds for a goal.
"""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from necfold.design.sizes import rounded, size_of
from necfold.errors import NecfoldError, located
from necfold.models.case import Case
from necfold.nec.geometry import Floats
from necfold.study import keys
from necfold.study.goal import Goal
from necfold.study.study import Study, exact_length, wavelength_of, written_case
from necfold.units import Length, Quantity

_ELEMENT = re.compile(r"(driven|reflector|directors\.\d+)\.length")
_NEXT_TO_DRIVER = ("reflector.spacing", "directors.1.spacing")
_MATCHING = ("driven.rod_length", "driven.capacitor", "hairpin.length")
_PAIRED = 0.97  # the length of two close directors, over that of one that does as much


class DesignProblem(ABC):
    """Numbers x from `low` to `high`, scaled so that a step of 1 matters about as much in each.

    The rows of `moves` are independent directions, along which finite differences are cheapest.
    """

    start: Floats
    low: Floats
    high: Floats
    moves: Floats

    @abstractmethod
    def build(self, x: Floats, like: Case | None = None) -> Case:
        """The antenna at x. Raises if it cannot be built.

        With `like` it keeps that case's model and mesh, so that its figures are smooth in x.
        """

    @abstractmethod
    def restart(self, x: Floats, number: int, rng: np.random.Generator) -> Floats:
        """A random point to search from again, which may lead to another optimum than x."""


class Variable(NamedTuple):
    """A study's key, its value as given, and its start and bounds in SI units.

    With a `scale`, x counts steps of that size from the start. With none, x runs from 1 to 2 across
    the logarithm of the range.
    """

    key: str
    given: Length | float
    start: float
    low: float
    high: float
    scale: float = 0.0

    def amount_at(self, x: float) -> float:
        if self.scale:
            return self.start + self.scale * x
        return self.low * math.pow(self.high / self.low, x - 1)

    def x_of(self, amount: float) -> float:
        if self.scale:
            return (amount - self.start) / self.scale
        return 1 + math.log(amount / self.low) / math.log(self.high / self.low)

    def exact(self, amount: float, study: Study) -> Length | float:
        """An amount as a value of the key."""
        if isinstance(self.given, Length):
            return exact_length(study, amount)
        return type(self.given)(amount)

    def written(self, amount: float, study: Study) -> Length | float:
        """The value in the unit that it was given in, with no more digits than matter."""
        if abs(amount - self.start) < 1e-9 * self.scale:
            return self.given
        if isinstance(self.given, Length):
            wavelength = wavelength_of(study)
            finest = min(2e-5, self.scale / wavelength / 500)
            return rounded(amount, self.given.unit, wavelength, finest)
        return self.exact(float(f"{amount:.5g}"), study)


class StudyProblem(DesignProblem):
    """The studies that differ from one study in some variables."""

    def __init__(self, study: Study, variables: Sequence[Variable]) -> None:
        self.study, self.variables = study, variables
        self.start, self.low, self.high = np.transpose(
            [[each.x_of(at) for at in (each.start, each.low, each.high)] for each in variables]
        )
        self._lengths, self._spacings = self._directors("length"), self._directors("spacing")
        # A spacing moves every director ahead of it. Taking the step back out of the next spacing
        # moves one alone, which leaves the coupled solver few pairs to work out again.
        self.moves = np.eye(len(variables))
        self.moves[self._spacings[:-1], self._spacings[1:]] = -1
        self._base: tuple[Floats, Study] = np.full(len(variables), np.nan), study

    def _directors(self, size: str) -> list[int]:
        """Where this size of each director is among the variables, from the back."""
        places = {each.key: place for place, each in enumerate(self.variables)}
        names = (name for name, _ in self.study.antenna.parasitics() if name != "reflector")
        return [places[key] for name in names if (key := f"{name}.{size}") in places]

    def amounts(self, x: Floats) -> dict[str, float]:
        """Each key's value at x, in SI units."""
        return {v.key: v.amount_at(at) for v, at in zip(self.variables, x.tolist(), strict=True)}

    def study_at(self, x: Floats) -> Study:
        """The study at x, unrounded. A finite difference changes only the keys that it moves."""
        base, study = self._base
        moved = [(self.variables[n], float(x[n])) for n in np.flatnonzero(x != base).tolist()]
        study = study.with_values({v.key: v.exact(v.amount_at(at), study) for v, at in moved})
        if len(moved) > 2:
            self._base = x.copy(), study
        return study

    def build(self, x: Floats, like: Case | None = None) -> Case:
        case = written_case(self.study_at(x), mesh=like.mesh if like else None)
        return case._replace(model=like.model) if like else case

    def written(self, x: Floats) -> Study:
        """The study at x, as it should be saved."""
        study, amounts = self.study_at(x), self.amounts(x)
        return self.study.with_values(
            {v.key: v.written(amounts[v.key], study) for v in self.variables}
        )

    def at_bounds(self, x: Floats) -> list[str]:
        """The keys that are at an end of their range."""
        ends = np.minimum(x - self.low, self.high - x) < 1e-3
        return [each.key for each, at_end in zip(self.variables, ends, strict=True) if at_end]

    def restart(self, x: Floats, number: int, rng: np.random.Generator) -> Floats:
        count = len(self.study.antenna.directors)
        if number % 4 < 3 and count >= 3 and len(self._lengths) == len(self._spacings) == count:
            x = self._with_director_moved(x, (number - number // 4) % (count - 2), rng)
        else:  # optima differ mostly in their spacings
            x = rng.normal(x, [2.0 if v.key.endswith(".spacing") else 0.6 for v in self.variables])
        return np.clip(x, self.low, self.high)

    def _with_director_moved(self, x: Floats, host: int, rng: np.random.Generator) -> Floats:
        """x with one director taken out, and put back just ahead of the director `host`.

        On a limited boom the best designs have directors to spare, which sit close to a neighbour.
        No descent takes one past another, so a crowded director is the likeliest to be moved.
        """
        sizes = np.array([*self.amounts(x).values()])
        gaps, lengths = sizes[self._spacings], sizes[self._lengths]
        crowding = gaps[1:-1] ** -2.0
        moved = 1 + rng.choice(len(crowding), p=crowding / crowding.sum())
        places, lengths = np.delete(gaps.cumsum(), moved), np.delete(lengths, moved)
        lengths[moved - 1] /= _PAIRED
        lengths[host] *= _PAIRED
        nearby = min(places[host] + 0.05 * wavelength_of(self.study), places[host + 1])
        sizes[self._spacings] = np.diff(np.insert(places, host + 1, nearby), prepend=0)
        sizes[self._lengths] = np.insert(lengths, host + 1, lengths[host])
        return np.array([v.x_of(size) for v, size in zip(self.variables, sizes, strict=True)])


def study_variables(study: Study, goal: Goal) -> list[Variable]:
    """What a goal lets the optimiser change, each within the bounds that a Yagi can use."""
    with located("optimize.vary"):
        return [_variable(study, key) for key in _keys(study, goal)]


def _keys(study: Study, goal: Goal) -> list[str]:
    """The keys in `vary`, one for each table of a list. With `retune`, the driven length too."""
    known = {key: each for key, each in keys.entries(study).items() if not each.shared}
    chosen = ["driven.length"] if study.retune else []
    for key in map(keys.spelled, goal.vary or ()):
        with located(key):
            keys.entry(study, key)
        numbered = re.compile(r"(\.\d+)?\.".join(map(re.escape, key.split("."))))
        chosen += filter(numbered.fullmatch, known)
    if not goal.vary:
        sizes = (key for key in known if _ELEMENT.fullmatch(key) or key.endswith(".spacing"))
        chosen += [key for key in (*sizes, *_MATCHING) if key in known and known[key].value]
    return list(dict.fromkeys(chosen))


def _variable(study: Study, key: str) -> Variable:
    given, wavelength = study[key], wavelength_of(study)
    if given is None and re.fullmatch(r"(driven|reflector|directors\.\d+)\.(other_)?diameter", key):
        given = size_of(study, key)
    if given is not None and not isinstance(given, Length | Quantity | float):
        raise NecfoldError(f"{key} is no size or amount; leave it out, or sweep it")
    start = given.metres(wavelength) if isinstance(given, Length) else given
    if not (given and start) or start == math.inf:
        raise NecfoldError(f"{key} needs a value to start from; give it one that is not zero")
    factor = 4 if key in _MATCHING else 2
    low, high, scale = start / factor, start * factor, start / 10
    if key.endswith(".spacing"):
        low, high, scale = 0.04 * wavelength, 0.45 * wavelength, 0.03 * wavelength
        if key in _NEXT_TO_DRIVER:
            ends = [(wire.start, wire.end) for wire in written_case(study).driver.wires()]
            width, _, depth = np.ptp(ends, axis=(0, 1))
            low = max(low, 2 * max(width, depth))
    elif _ELEMENT.fullmatch(key):
        low, high, scale = 0.34 * wavelength, 0.58 * wavelength, 0.01 * wavelength
    found = Variable(key, given, start, min(low, start), max(high, start), scale)
    found = found._replace(low=_nearest_allowed(study, found, found.low))
    return found._replace(high=_nearest_allowed(study, found, found.high))


def _nearest_allowed(study: Study, variable: Variable, bound: float) -> float:
    """`bound`, or the nearest value that can be built and keeps the driver in its model's range."""
    start = written_case(study)

    def fits(number: float) -> bool:
        try:
            case = written_case(study.with_values({variable.key: variable.exact(number, study)}))
        except NecfoldError:
            return False
        if case == start and abs(number - variable.start) > variable.scale:
            raise NecfoldError(f"{variable.key} changes none of the figures; leave it out")
        return _out_of_range(case) <= _out_of_range(start)

    if fits(bound):
        return bound
    inside = variable.start
    for _ in range(8):
        middle = (inside + bound) / 2
        inside, bound = (middle, bound) if fits(middle) else (inside, middle)
    return inside


def _out_of_range(case: Case) -> set[str]:
    """The keys of the driver that are outside its model's range."""
    bounds = {} if case.real_wires else case.driver.bounds(case.wavelength)
    return {key for key, each in bounds.items() if not each.low <= each.value <= each.high}
