"""Figures that take several solves to find: the resonant length, and the VSWR band."""

import math
from collections.abc import Callable, Iterable
from functools import cache
from itertools import pairwise

from necfold.errors import NecfoldError
from necfold.models.case import Case
from necfold.models.solution import solve_case
from necfold.units import format_ohms

_LENGTHS = (0.34, 0.62)  # the search for resonance, in wavelengths
_LENGTH_STEP = 0.01
_BAND_STEPS = [0.002 * 2**n for n in range(3)] + [0.015 * n for n in range(1, 41)]


def resonant_length(case: Case) -> float:
    """The driven length (m) near half a wave at which the input reactance rises through zero.

    It is for the design frequency, so that the metal keeps its size along a band.
    """
    case = case._replace(frequency=case.design_frequency)
    wavelength = case.wavelength

    @cache
    def z_in(size: float) -> complex:
        return solve_case(case.with_length(size * wavelength)).z_in

    def reactance(size: float) -> float:
        return z_in(size).imag

    start = 0.46
    direction = 1 if reactance(start) < 0 else -1
    count = round(abs(_LENGTHS[direction > 0] - start) / _LENGTH_STEP)
    sizes = [start + direction * _LENGTH_STEP * n for n in range(count + 1)]
    found = _first_root(reactance, sizes, 1e-7)
    if math.isnan(found):
        best = min(sizes, key=lambda size: abs(reactance(size)))
        raise NecfoldError(
            f"driven.length: no length from {min(sizes):.2f} to {max(sizes):.2f} wl is resonant;"
            f" the nearest is {format_ohms(z_in(best))} ohm at {best:.2f} wl: change the spacings"
            " or the fold"
        )
    return found * wavelength


def band_edges(case: Case, max_vswr: float) -> tuple[float, float]:
    """The frequencies (Hz) either side of the case's where the VSWR at the radio passes a limit.

    Both are the case's own if it is over the limit there. One not found within 60% is NaN.
    """

    @cache
    def excess(ratio: float) -> float:
        return solve_case(case._replace(frequency=case.frequency * ratio)).vswr_radio - max_vswr

    if excess(1.0) >= 0:
        return case.frequency, case.frequency
    low, high = (
        _first_root(excess, [1.0, *(1 + side * step for step in _BAND_STEPS)], 1e-6)
        for side in (-1, 1)
    )
    return low * case.frequency, high * case.frequency


def _first_root(function: Callable[[float], float], points: Iterable[float], xtol: float) -> float:
    from scipy.optimize import brentq

    for near, far in pairwise(points):
        if function(near) * function(far) <= 0:
            return float(brentq(function, near, far, xtol=xtol))
    return math.nan
