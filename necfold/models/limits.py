"""Where the models stop: what cannot be built is refused, and what is doubtful is warned of."""

import math
from collections.abc import Iterator
from itertools import pairwise, repeat

from necfold.antenna.layout import Rod, check_clear
from necfold.errors import NecfoldError
from necfold.models.case import Case
from necfold.models.mesh import driver_side
from necfold.models.rods import straight_rods
from necfold.nec import guidelines
from necfold.nec.geometry import MAX_SEGMENTS
from necfold.notices import Notice, notice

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
            wording = "{name} has segments of {size:.3g} wl, over {limit}; use more segments"
            yield notice("segments", wording, name=rod.name, size=size, limit=limit)
            break
    if (size := min(sizes)) < guidelines.SHORTEST * 0.999:
        rod, _ = meshed[sizes.index(size)]
        wording = "{name} has segments of {size:.2g} wl, under {limit}; use fewer"
        yield notice("segments", wording, name=rod.name, size=size, limit=guidelines.SHORTEST)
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
            yield notice(
                "segments",
                "{back} and {front} are under half a segment apart, where NEC-2 can be 5% out or"
                " far more; use at least {count} segments",
                back=back.name,
                front=front.name,
                count=math.ceil(_SLEEVE * driver.length / (front.x - back.x)) | 1,
            )
            return


def _stubby_warning(meshed: list[tuple[Rod, int]]) -> Iterator[Notice]:
    ratios = [rod.length / count / rod.radius for rod, count in meshed]
    if (ratio := min(ratios)) < guidelines.SLENDERNESS_EXTENDED * 0.999:
        rod, _ = meshed[ratios.index(ratio)]
        wording = "{name} has segments only {ratio:.2g} radii long, under 2; use fewer segments"
        yield notice("segments", wording, name=rod.name, ratio=ratio)


def is_stubby(case: Case) -> bool:
    """Whether any segment is too short beside its radius."""
    return any(_stubby_warning(_meshed(case)))


def _meshed(case: Case) -> list[tuple[Rod, int]]:
    """Each long wire of the deck, with its number of segments."""
    side = [(driver_side(case), case.mesh.side)] if case.real_wires else []
    return [*side, *zip(straight_rods(case), repeat(case.mesh.element))]
