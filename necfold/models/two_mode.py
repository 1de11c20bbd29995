"""The `textbook` and `corrected` models: an equivalent dipole, in parallel with a twin line."""

from functools import lru_cache
from typing import NamedTuple

from necfold import theory
from necfold.antenna.layout import Fold, Rod
from necfold.models.case import Case
from necfold.theory.loss import mode_impedances


class Modes(NamedTuple):
    """What a fold's shape makes of its two modes."""

    dipole: Rod
    line_length: float
    z0: float
    alpha: float


@lru_cache(maxsize=4096)
def modes_of(fold: Fold, model: str) -> Modes:
    wires = (fold.separation, fold.radius, fold.other_radius)
    z0, alpha, by_circumference, by_current = _cross_section(*wires, fold.permittivity)
    if model != "corrected":
        return Modes(Rod("driven", 0.0, fold.length, by_circumference), fold.length, z0, alpha)
    antenna, line = map(float, theory.end_lengthening(fold.length, *wires))
    dipole = Rod("driven", 0.0, fold.length + antenna, by_current)
    return Modes(dipole, fold.length + line, z0, alpha)


@lru_cache(maxsize=4096)
def _cross_section(s: float, a1: float, a2: float, permittivity: float) -> tuple[float, ...]:
    alpha = theory.current_ratio(s, a1, a2)
    radii = theory.equivalent_radius(s, a1, a2), theory.equivalent_radius(s, a1, a2, alpha)
    return tuple(map(float, (theory.line_impedance(s, a1, a2, permittivity), alpha, *radii)))


def series_impedances(case: Case) -> tuple[complex, complex]:
    """The conductors' ohms per metre in (the antenna mode, the line mode)."""
    if not case.lossy:
        return 0j, 0j
    wires = (case.fold.separation, case.fold.radius, case.fold.other_radius)
    antenna, line = mode_impedances(*wires, case.conductivity, case.frequency)
    return complex(antenna), complex(line)


def line_mode(case: Case) -> complex:
    """Z_t, in ohms."""
    modes, series = modes_of(case.fold, case.model), series_impedances(case)[1]
    return complex(
        theory.line_mode_impedance(
            modes.z0, modes.line_length, case.wavelength, case.fold.permittivity, series
        )
    )
