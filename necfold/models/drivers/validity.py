"""The warning for close spacing, with its size. benchmarks/crowding.py measures how true it is."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from necfold.antenna.layout import Rod
from necfold.models.case import Case, about
from necfold.models.rods import uniform
from necfold.notices import Notice, notice
from necfold.theory.crowding import Crowding, Neighbour, crowding, rough_impedance
from necfold.theory.ends import tip_lengthening

CROWDED = 0.04  # the estimate beyond which it warns, so as to catch every error over 6%
_NONE = Crowding(0j, 0j, 0j, 0.0)


class Doubt(NamedTuple):
    """Estimates of error, as shares of Z_in."""

    tips: float = 0.0  # from what the neighbours' segments lack in NEC-2
    line: float = 0.0  # from the line mode's coupling, which the two-mode models leave out
    width: float = 0.0  # from the fold's width, beside a neighbour's distance

    @property
    def total(self) -> float:
        return self.line + math.hypot(self.tips, self.width)


def nearest(case: Case, length: float, radius: float) -> Crowding:
    """What the two nearest rods do to a dipole of this size in the driver's place."""
    if not case.rods:
        return _NONE
    wavelength = case.wavelength
    resistance = rough_impedance(length / wavelength, radius / wavelength).real
    return crowding(
        resistance, [_seen(rod, wavelength, case.mesh.element) for rod in case.rods[:2]]
    )


@lru_cache(maxsize=4096)
def _seen(rod: Rod, wavelength: float, segments: int) -> Neighbour:
    solved = uniform(rod)
    length, radius = solved.length / wavelength, solved.radius / wavelength
    return Neighbour(
        rod.x / wavelength, length, radius, float(tip_lengthening(length, radius, segments))
    )


def doubt_notices(case: Case, doubt: Doubt, flat: bool = False) -> Iterator[Notice]:
    if (error := doubt.total) <= CROWDED:
        return
    size, better = about(error), "plane perpendicular" if flat else "a narrower fold"
    better = "model wire" if case.driver.wires_sound else better
    if doubt.tips >= max(doubt.line, doubt.width):
        mends = {"textbook": "use model auto", "wire": "use more segments"}
        mend = mends.get(case.model, "leave room to trim it")
        wording = f"close spacing makes Z_in sensitive, and uncertain by {size}; {mend}"
    elif doubt.width > doubt.line:
        wording = f"an element or the ground is near so wide a fold, for an error of {size}"
    elif flat:
        wording = f"a fold parallel to the boom adds an error of {size} here; use {better}"
    else:
        wording = f"the ground is near the fold, for an error of {size}; use {better}"
    yield notice("crowded", wording, error=error)
