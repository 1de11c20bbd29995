"""The checks and warnings that the kinds of driver share.

They cover sizes outside the range over which `corrected` was fitted, what `textbook` leaves out,
and close spacing. Errors are estimated by rough closed forms, as that is done for every row.
benchmarks/crowding.py measures how true the one for close spacing is.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from necfold.antenna.layout import Jacket, Rod
from necfold.errors import NecfoldError, Notice
from necfold.models.case import Case, Terminals
from necfold.models.rods import as_segmented, uniform
from necfold.theory.crowding import Crowding, Neighbour, crowding, rough_impedance
from necfold.theory.ends import tip_lengthening

ENDS_MATTER = 0.05  # the estimated error beyond which the textbook model always warns
CROWDED = 0.04  # that beyond which close spacing is warned of, so as to catch every error over 6%
_SLACK = 0.05  # the fraction by which a size may lie outside its bounds without a warning


def check_jackets(separation: float, radii: float, jacket: Jacket | None) -> None:
    """Refuse parallel wires, whose `radii` add up to this, if they or their jackets overlap."""
    least = radii + 2 * (jacket.thickness if jacket else 0.0)
    if separation < least * (1 - 1e-9) or separation <= radii:
        raise NecfoldError(
            f"driven.separation: the wires{' or their jackets' if jacket else ''} overlap; it is"
            f" measured between their axes, so make it more than {least * 1e3:.4g} mm"
        )


def about(error: float) -> str:
    """An estimated relative error, in words."""
    if error >= 1:
        return "over 100%"
    return f"about {error:.0%}" if error >= 0.02 else "a few per cent"


def range_warnings(case: Case) -> Iterator[Notice]:
    """One warning for all the driver's sizes that lie outside the range of `corrected`."""
    outside, wavelength = [], case.wavelength
    for key, (value, low, high) in case.driver.bounds(wavelength).items():
        if not low * (1 - _SLACK) <= value <= high * (1 + _SLACK):
            way, limit = ("under", low) if value < low else ("over", high)
            size = f"{key.removeprefix('driven.')} {value / wavelength:.3g} wl"
            outside.append(f"{size} is {way} {limit / wavelength:.3g}")
    if outside:
        sizes = ", ".join(outside)
        text = f"outside the range of model corrected ({sizes}), so its error is not known"
        yield Notice("range", text)


def textbook_error(case: Case, terminals: Terminals) -> float:
    """The relative difference of `textbook`'s Z_in from `corrected`'s, without another solve."""
    solved = case.driver.equivalent("textbook")
    dipole = as_segmented(case.driver.equivalent("corrected"), case.mesh.element)
    z, angle = terminals.z_a / solved.scale, math.pi * solved.length / case.wavelength
    # A dipole's resistance grows about as l cubed, and its reactance like an open line's.
    surge = 120 * (math.log(solved.length / dipole.radius) - 1.2)
    z += complex(3 * z.real, surge * angle) * (dipole.length / solved.length - 1)
    z += 120j * math.log(dipole.radius / solved.radius) * math.cos(angle)
    corrected = case.driver.terminals(case._replace(model="corrected"), z).z_in
    return abs(terminals.z_in / corrected - 1) if 0 < abs(corrected) < math.inf else 1.0


def classical_warning(what: str, error: float) -> Notice:
    """For a driver whose textbook formula is so rough that it always warns."""
    text = f"the classical formula for {what} is off by {about(error)} here; use model auto"
    return Notice("ends", text, {"error": error})


class SpacingErrors(NamedTuple):
    """Estimates of the relative error in Z_in that close neighbours cause."""

    tips: float = 0.0  # from NEC-2's segments, which make the neighbours act a little short
    line: float = 0.0  # from the line mode's coupling, which the two-mode models leave out
    width: float = 0.0  # from the fold's width, beside a neighbour's distance

    @property
    def total(self) -> float:
        return self.line + math.hypot(self.tips, self.width)


def nearest(case: Case, length: float, radius: float) -> Crowding:
    """What the two nearest rods do to a dipole of this size in the driver's place."""
    if not case.rods:
        return Crowding(0j, 0j, 0j, 0.0)
    wavelength = case.wavelength
    resistance = rough_impedance(length / wavelength, radius / wavelength).real
    neighbours = [_in_wavelengths(rod, wavelength, case.mesh.element) for rod in case.rods[:2]]
    return crowding(resistance, neighbours)


@lru_cache(maxsize=4096)
def _in_wavelengths(rod: Rod, wavelength: float, segments: int) -> Neighbour:
    solved = uniform(rod)
    length, radius = solved.length / wavelength, solved.radius / wavelength
    lacking = float(tip_lengthening(length, radius, segments))
    return Neighbour(rod.x / wavelength, length, radius, lacking)


def spacing_warnings(case: Case, errors: SpacingErrors, flat: bool = False) -> Iterator[Notice]:
    """The warning for close spacing, worded for its greatest cause. `flat` is a fold's."""
    if (error := errors.total) <= CROWDED:
        return
    size, better = about(error), "plane perpendicular" if flat else "a narrower fold"
    better = "model wire" if case.driver.wires_sound else better
    if errors.tips >= max(errors.line, errors.width):
        mends = {"textbook": "use model auto", "wire": "use more segments"}
        mend = mends.get(case.model, "leave room to trim it")
        text = f"close spacing makes Z_in sensitive, and uncertain by {size}; {mend}"
    elif errors.width > errors.line:
        text = f"an element or the ground is near so wide a fold, for an error of {size}"
    elif flat:
        text = f"a fold parallel to the boom adds an error of {size} here; use {better}"
    else:
        text = f"the ground is near the fold, for an error of {size}; use {better}"
    yield Notice("crowded", text, {"error": error})
