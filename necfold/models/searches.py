"""Figures that take several solves to find: the resonant length, and the VSWR band.

Each search is a generator, so that any solver can drive it, and drive many side by side.
"""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from necfold.errors import NecfoldError
from necfold.models.case import Case
from necfold.models.crossings import Path, Search, Seen
from necfold.models.solution import solve_case
from necfold.theory.constants import Values
from necfold.theory.matching import reflection
from necfold.units import Band, format_ohms

T = TypeVar("T")

_SHORTEST, _USUAL, _LONGEST = 0.68, 0.92, 1.24  # the search for resonance, in half waves
_MEND = "change the spacings or the driven element"
_RESONANT = 0.005  # radians of Z_in, within which a T or gamma is left as it is
_WIDEST = 0.6  # the search for a band's edge, as a share of the frequency


def finish(search: Search[T], solve: Callable[[Case], Seen] = solve_case) -> T:
    """The result of a search, with each of its cases solved in turn."""
    try:
        case = next(search)
        while True:
            case = search.send(solve(case))
    except StopIteration as end:
        result: T = end.value
        return result


def resonant_length(case: Case) -> float:
    return finish(seek_resonance(case))


def band_edges(case: Case, max_vswr: float) -> Band:
    return finish(seek_band(case, max_vswr))


def seek_resonance(case: Case) -> Search[float]:
    """The driven length (m) near half a wave at which the input reactance rises through zero.

    It is for the design frequency, so that the metal keeps its size along a band. A T or gamma
    is often matched where its reactance falls, so it takes the zero nearest to its own length.
    """
    case = case._replace(frequency=case.design_frequency)
    half_wave = case.wavelength / 2
    path = Path(lambda size: case.with_length(size * half_wave), lambda _, z: np.angle(z), 2e-7)
    shortest = max(_SHORTEST, _least_length(case) / half_wave)
    start, longest = max(_USUAL, shortest), max(_LONGEST, shortest)
    if matched := bool(case.driver.element and case.driver.span):
        start = min(max(case.driver.length / half_wave, shortest), longest)
    found = yield from (_nearest if matched else _rising)(path, start, shortest, longest)
    if math.isnan(found):
        best, z = min(path.solved.items(), key=lambda each: abs(each[1].imag))
        mend = "change its rod or capacitor, as tune does" if matched else _MEND
        mend = "shorten its sections or rod" if best == shortest > _SHORTEST else mend
        what = " (an antiresonance)" * (abs(z.imag) < 0.01 * z.real)
        raise NecfoldError(
            f"driven.length: no length from {shortest / 2:.3g} to {longest / 2:.3g} wl is resonant;"
            f" the nearest is {format_ohms(z)} ohm at {best / 2:.2f} wl{what}: {mend}"
        )
    return found * half_wave


def _rising(path: Path, start: float, shortest: float, longest: float) -> Search[float]:
    sign = 1 if (yield from path.value(start)) < 0 else -1
    ahead, behind = (longest, shortest)[::sign]
    found = yield from path.crossing(start, ahead, sign)
    if math.isnan(found):  # it may lie the other way, past a length where the reactance falls
        falling = yield from path.crossing(start, behind, sign)
        if not math.isnan(falling):
            found = yield from path.crossing(falling - sign * 1e-4, behind, -sign)
    return found


def _nearest(path: Path, start: float, shortest: float, longest: float) -> Search[float]:
    if abs(angle := (yield from path.value(start))) < _RESONANT:  # it may only touch zero
        return start
    sign = 1 if angle < 0 else -1
    above = yield from path.crossing(start, longest, sign)
    stop = shortest if math.isnan(above) else max(shortest, 2 * start - above)
    below = yield from path.crossing(start, stop, sign)
    return above if math.isnan(below) else below


def _least_length(case: Case) -> float:
    """The driven length that just leaves a tip beyond its sections and the straps of its match."""
    element, span = case.driver.element, case.driver.span or (0.0,)
    if not element:
        return 0.0
    return 2.002 * max(sum(tube.length for tube in element.sections), *map(abs, span))


def seek_band(case: Case, max_vswr: float) -> Search[Band]:
    """The frequencies (Hz) either side of the case's where the VSWR at the radio passes a limit.

    Both are the case's own if it is over the limit there. One not found within 60% is NaN.
    """
    feed, centre = case.feed, case.frequency

    def excess(ratio: Values, z: Values) -> Values:
        if feed:
            z, _ = feed.through(z, ratio * centre, case.design_frequency)
        gamma = reflection(z, feed.radio if feed else case.reference)
        return np.abs(gamma) - (max_vswr - 1) / (max_vswr + 1)

    ripple = feed.ripple(case.design_frequency) / centre if feed else math.inf
    path = Path(lambda ratio: case._replace(frequency=centre * ratio), excess, 1e-6, ripple)
    if (yield from path.value(1.0)) >= 0:
        return Band(centre, centre)
    low = yield from path.crossing(1.0, 1 - _WIDEST)
    high = yield from path.crossing(1.0, 1 + _WIDEST)
    return Band(low * centre, high * centre)
