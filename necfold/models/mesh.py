"""Choosing segment counts that keep NEC-2's rules, for one case or for a whole sweep."""

import math
from collections.abc import Sequence

from necfold.antenna.layout import Rod
from necfold.errors import NecfoldError
from necfold.models import rods
from necfold.models.case import Case, Mesh
from necfold.nec import guidelines
from necfold.units import parse_count

USUAL = 21  # segments on a half-wave element
MAX_PER_ELEMENT = 501
_PER_WAVELENGTH = 30  # segments on a longer one
_SHARED = (0.9, 2.1)  # the limits of a sweep's shared count, over the count of a row alone


def parse_segments(value: object) -> int:
    count = parse_count(value)
    if count % 2 == 0 or not 3 <= count <= MAX_PER_ELEMENT:
        raise NecfoldError(
            f"{count} cannot be used; give an odd number from 3 to {MAX_PER_ELEMENT}, so that the"
            " feed is at the centre"
        )
    return count


def driver_side(case: Case) -> Rod:
    """A rod that stands for the driver's long wires in the segment rules: the thickest of them."""
    return Rod("driven", 0.0, case.driver.length, case.driver.thickest)


def choose_mesh(cases: Sequence[Case], segments: int | None = None) -> Mesh:
    """One mesh that suits all of `cases`, so that a curve through them has no steps."""
    element = segments or _count([(c, rod) for c in cases for rod in rods.straight_rods(c)], USUAL)
    # The corners of real wires converge more slowly than a straight rod's tips.
    sides = [(case, driver_side(case)) for case in cases if case.real_wires]
    return Mesh(element, segments or (_count(sides, 2 * USUAL - 1) if sides else element))


def shared_mesh(cases: Sequence[Case], segments: int | None = None) -> Mesh | None:
    """`choose_mesh`, or None if that is far from what any of `cases` would have alone.

    Two segments fewer than 21 move Z_in by up to 2%, so a sweep that reaches far in frequency or
    thickness must leave each row its own mesh.
    """
    shared = choose_mesh(cases, segments)
    pairs = {
        pair for case in cases for pair in zip(choose_mesh([case], segments), shared, strict=True)
    }
    return shared if all(_SHARED[0] <= one / own <= _SHARED[1] for own, one in pairs) else None


def _count(wires: Sequence[tuple[Case, Rod]], usual: int) -> int:
    """`usual`, or more for a long rod, but never so many that segments are stubby or tiny."""
    wanted, allowed = float(usual), float(MAX_PER_ELEMENT)
    for case, rod in wires:
        size = rod.length / case.wavelength
        wanted = max(wanted, size * _PER_WAVELENGTH * usual / USUAL)
        slender = rod.length / (guidelines.SLENDERNESS_EXTENDED * rod.radius)
        allowed = min(allowed, slender, size / guidelines.SHORTEST)
    return max(3, min(math.ceil(wanted) | 1, (int(allowed) - 1) | 1))
