"""Fitting a case to what NEC-2 can solve: its segment counts, its limits, and its best model.

What cannot be built is refused, and what is doubtful is warned of.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise, repeat

from necfold.antenna.layout import Rod, check_clear
from necfold.errors import NecfoldError, Notice
from necfold.models.case import MODELS, Case, Mesh
from necfold.models.rods import straight_rods
from necfold.nec import guidelines
from necfold.nec.geometry import MAX_SEGMENTS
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
    element = segments or _count([(c, rod) for c in cases for rod in straight_rods(c)], USUAL)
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


_SLEEVE = 0.4  # segments: neighbours nearer than this need theirs to be aligned


def segment_count(case: Case) -> int:
    """The number of segments in the case's deck."""
    real = case.driver.solved_wires(case.mesh.side) if case.real_wires else []
    straight = len(case.rods) + (0 if case.real_wires else 1)
    return sum(wire.segments for wire in real) + case.mesh.element * straight


def check_buildable(case: Case) -> None:
    """Refuse a case whose deck the engine could not solve."""
    driver, meshed, wavelength = case.driver, _meshed(case), case.wavelength
    if case.rods:
        outline = Rod("driven", 0.0, driver.length, driver.thickest + driver.reach(0))
        check_clear(outline, case.rods, "")
    for rod, count in meshed:
        size = rod.length / wavelength
        if not 1e-3 <= size <= 50:
            raise NecfoldError(
                f"{rod.name}.length: {size:.3g} wavelengths is beyond NEC-2 (0.001 to 50); check"
                " its unit and the frequency"
            )
        if rod.length / count <= 0.7 * rod.radius:
            raise NecfoldError(
                f"{rod.name}: it is too thick for {count} segments, each shorter than its radius;"
                " check its diameter and length, or use fewer segments"
            )
    driver.check()
    if segment_count(case) > MAX_SEGMENTS:
        raise NecfoldError(
            f"segments: {segment_count(case):,} in all is over the limit of {MAX_SEGMENTS:,};"
            " use fewer"
        )
    if case.rods and not case.real_wires:
        why = " (as its thicker equivalent dipole)"
        check_clear(driver.equivalent(case.model), case.rods[:2], why)
    if case.ground:
        depth = driver.reach(2) + max(rod.radius for rod, _ in meshed)
        if case.vertical:
            depth = max(rod.length / 2 + rod.radius for rod, _ in meshed)
        if case.height <= depth:
            raise NecfoldError(
                f"ground.height: the antenna touches the ground; raise it above {depth:.4g} m"
            )


def segment_warnings(case: Case) -> Iterator[Notice]:
    """NEC-2's segment rules, each at most once."""
    meshed, wavelength = _meshed(case), case.wavelength
    sizes = [rod.length / count / wavelength for rod, count in meshed]
    for (rod, _), size in zip(meshed, sizes, strict=True):
        limit = guidelines.LONGEST_AT_FEED if rod.name == "driven" else guidelines.LONGEST
        if size > limit:
            text = f"{rod.name} has segments of {size:.3g} wl, over {limit}; use more segments"
            yield Notice("segments", text)
            break
    if (size := min(sizes)) < guidelines.SHORTEST * 0.999:
        rod, _ = meshed[sizes.index(size)]
        text = f"{rod.name} has segments of {size:.2g} wl, under {guidelines.SHORTEST}; use fewer"
        yield Notice("segments", text)
    yield from _stubby_warning(meshed)
    if case.rods:
        yield from _sleeve_warning(case)


def _sleeve_warning(case: Case) -> Iterator[Notice]:
    """Close wires need aligned segments: a quarter of a segment apart, Z_in is 5% out without."""
    driver, behind = case.driver, int(case.rods[0].x < 0)
    row = [*case.rods[:behind], Rod("driven", 0.0, driver.length, 0.0), *case.rods[behind:]]
    least = _SLEEVE * driver.length / case.mesh.element
    for back, front in pairwise(row):
        if front.x - back.x < least and not math.isclose(back.length, front.length, rel_tol=0.01):
            count = math.ceil(_SLEEVE * driver.length / (front.x - back.x)) | 1
            yield Notice(
                "segments",
                f"{back.name} and {front.name} are under half a segment apart, where NEC-2 can be"
                f" 5% out or far more; use at least {count} segments",
            )
            return


def _stubby_warning(meshed: list[tuple[Rod, int]]) -> Iterator[Notice]:
    ratios = [rod.length / count / rod.radius for rod, count in meshed]
    if (ratio := min(ratios)) < guidelines.SLENDERNESS_EXTENDED * 0.999:
        rod, _ = meshed[ratios.index(ratio)]
        text = f"{rod.name} has segments only {ratio:.2g} radii long, under 2; use fewer segments"
        yield Notice("segments", text)


def is_stubby(case: Case) -> bool:
    """Whether any segment is too short beside its radius."""
    return any(_stubby_warning(_meshed(case)))


def _meshed(case: Case) -> list[tuple[Rod, int]]:
    """Each long wire of the deck, with its number of segments."""
    side = [(driver_side(case), case.mesh.side)] if case.real_wires else []
    return [*side, *zip(straight_rods(case), repeat(case.mesh.element))]


AUTO = "auto"
_MOST_FINE = 900  # the most segments in a deck that is cut finer to check another against


def best_model(cases: Iterable[Case]) -> str:
    """One model for all of `cases`, whose own models and meshes do not matter.

    Real wires are taken where any case is better so, unless NEC-2 would be wrong for another.
    """
    cases = list(cases)
    wanted = any(case.driver.prefers_wires(case) for case in cases)
    return "wire" if wanted and all(case.driver.wires_sound for case in cases) else "corrected"


def holds(case: Case) -> bool:
    """Whether the case's model is accurate enough to check the other models against."""
    return case.driver.wires_hold if case.real_wires else case.model == "corrected"


def rivals(case: Case) -> list[Case]:
    """The same antenna under each other model that can be built, with the most accurate first."""
    found = []
    for model in (each for each in reversed(MODELS) if each != case.model):
        with suppress(NecfoldError):
            other = _finely_meshed(case._replace(model=model))
            check_buildable(other)
            found.append(other)
    return sorted(found, key=holds, reverse=True)


def _finely_meshed(case: Case) -> Case:
    """Real wires have their other elements cut as finely as the driver, where that is cheap."""
    case = case._replace(mesh=choose_mesh([case]))
    fine = case._replace(mesh=Mesh(max(case.mesh), case.mesh.side))
    return case if is_stubby(fine) or segment_count(fine) > _MOST_FINE else fine
