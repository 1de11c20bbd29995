"""NEC-2's modelling rules. A deck that breaks one is solved, with a warning."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from necfold.nec.faults import loaded_segments, ports
from necfold.nec.feeds import Feed, is_gyrator
from necfold.nec.geometry import CONTACT, Ints, Structure
from necfold.nec.overlaps import describe_overlaps
from necfold.nec.runs import VOLTAGE_SOURCES, Run
from necfold.nec.tapers import LEAST_STEP, step_notices
from necfold.notices import Notice, notice
from necfold.units import C

_SPLIT = (
    "{wire} has sources on adjoining segments, each with its own row; if they are one split"
    " source, its impedance is the sum of theirs"
)
_SHARED_STUB = (
    "the source on {wire} drives a current source and another network, so its impedance is not"
    " the antenna's; give each current source a stub of its own"
)
_COARSE = (
    "its step of {step:g}° can miss the lobes, which are {lobes:.2g}° apart at this height; use a"
    " finer one, or --table pattern --cut elevation"
)
_SYMMETRY = (
    "after GX or GR, NEC-2 gives every section the first one's loads and ignores the rest; to"
    " load them differently, write the wires out"
)


LONGEST = 0.1  # a segment's length, in wavelengths
LONGEST_AT_FEED = 0.05
SHORTEST = 0.001
SLENDERNESS = 8  # a segment's least length over radius
SLENDERNESS_EXTENDED = 2  # the same with the extended kernel, or at a bend, where that is not used


_LEAST_RATIO = 1.2  # of the radii of two wires side by side
_LEAST_GAP = 0.3  # between a tip and a wire beside it, in that wire's segments
_CLOSE = 0.02  # wavelengths
_MOST_TIPS = 500
_PARALLEL = 0.98  # a cosine
_LEAST_RUN = 0.03  # wavelengths side by side

_MENDS = {
    "inside": "NEC-2 cannot model that, so doubt the result: part them, or remove one",
    "crossing": "to join them, end a segment of each there",
}
_UNEQUAL = (
    "{wire} {how} {other}, and their diameters are unequal ({one:.4g} and {two:.4g} mm); NEC-2 can"
    " be far off there, so doubt the impedance and the gain"
)
_AIMED = (
    "{wire} points at the centre of a segment of the thinner {other}, where the extended kernel can"
    " be wrong several times over; move either {mm:.3g} mm out of line, or change the segments"
)
_STAGGERED = (
    "{wire} ends {mm:.3g} mm beside {other}, whose segments are too long to follow that; make"
    " them under {most:.3g} mm"
)


_LEAST_RADII = 3  # from a level wire's axis down to any ground
_LOWEST = 0.15  # wavelengths; there reflection coefficients are 7% off, and MININEC's ground 1.5 dB
_LEAST_LOW_WIRE = 0.1  # wavelengths of it
_LEVEL = 0.5  # the sine of a segment's slope

_STANDS = (
    "{wire} stands on real ground, where NEC-2's impedance means nothing; use radials above it, or"
    " MININEC's ground (type 3) with a load for the loss"
)
_LIES = "{wire} is under {radii} radii above the ground, too near for NEC-2; raise it"
_LOW = (
    "{wire} runs {height:.2g} wl above a ground of {kind}, which is far off under {lowest} wl; use"
    " Sommerfeld's (type 2)"
)


def run_notices(
    run: Run,
    structure: Structure,
    feeds: Sequence[Feed],
    terminals: NDArray[np.bool_],
    overlaps: Ints,
) -> Iterator[Notice]:
    """The modelling slips in one run. Terminals are not part of the antenna, and have none."""
    antenna = Structure(structure.segments[~terminals]) if terminals.any() else structure
    if len(antenna.segments):
        yield from segment_slips(run, antenna)
        yield from overlap_notices(structure, overlaps)
        yield from step_notices(run, structure)
        wavelength = C / 1e6 / max(run.frequencies)
        yield from wire_notices(antenna, wavelength)
        yield from aimed_notices(antenna, wavelength) if run.cards("EK") else ()
        yield from ground_notices(run, antenna)
        yield from _source_slips(run, structure, feeds)
        yield from _load_slips(run, structure)
        yield from _pattern_slips(run, antenna)


def _source_slips(run: Run, structure: Structure, feeds: Sequence[Feed]) -> Iterator[Notice]:
    lines = {index for each in run.cards("TL", "NT") for index in ports(each, structure)}
    free = structure.free_ends & ~(structure.on_ground & (run.geometry[-1].ints[0] > 0))
    sources = run.cards("EX")
    for source in sources:
        if source.ints[0] not in VOLTAGE_SOURCES:
            continue
        (index,) = ports(source, structure)
        if free[index].any() and index not in lines and not structure.patches:
            yield source.notice(
                "cards",
                "the source is on a free end, where little current flows; move it along the"
                " wire, or join that end (to the ground with GE 1)",
            )
        if len(sources) > 1 and not any(source.floats[:2]):
            wording = "NEC-2 turns a source of 0 V into 1 V; remove it, or give 1e-10"
            yield source.notice("cards", wording)
        if source.ints[3] % 10 > 1:
            wording = "its fourth field is ignored; if it is NEC-5's segment end, beware"
            yield source.notice("cards", wording)
    stubs = {
        index for each in filter(is_gyrator, run.cards("NT")) for index in ports(each, structure)
    }
    for fed in (each for feed in feeds for each in feed.sources):
        if fed.excited == fed.segment and fed.segment in stubs:
            yield notice("cards", _SHARED_STUB, wire=structure.describe(fed.segment))
    whole = [feed.segments[0] for feed in feeds[:100] if len(feed.sources) == 1]
    for first, second in combinations(whole, 2):
        shared = np.intersect1d(structure.nodes[first], structure.nodes[second])
        if np.count_nonzero(structure.nodes == shared[:1, None, None]) == 2:
            yield notice("split", _SPLIT, wire=structure.describe(first))
            return


def _load_slips(run: Run, structure: Structure) -> Iterator[Notice]:
    loads = run.cards("LD")
    for load in loads:
        first, last = load.ints[2:]
        if first and len(loaded_segments(load, structure)) < last - first + 1:
            wording = "there is no segment {last}; only the segments that exist are loaded"
            yield load.notice("cards", wording, last=last)
        if load.ints[0] == 5 and load.floats[1] > 1.01:
            wording = "NEC-2 ignores the permeability, {mu:g}; divide the conductivity by it"
            yield load.notice("cards", wording, mu=load.floats[1])
    if structure.sections > 1 and loads:
        values = np.zeros((len(structure.segments), 4))
        for load in loads:
            values[loaded_segments(load, structure)] += (1, *load.floats)
        sections = values.reshape(structure.sections, -1, 4)
        if not np.allclose(sections, sections[0], atol=0):
            yield loads[0].notice("cards", _SYMMETRY)


def _pattern_slips(run: Run, antenna: Structure) -> Iterator[Notice]:
    patterns = [each for each in run.all_requests if each.name == "RP" and each.ints[0] != 1]
    directive = patterns and all(each.ints[3] // 10 % 10 for each in patterns)
    if directive and run.cards("LD", "TL", "NT"):
        wording = "it asks for directive gain, which leaves out losses (XNDA's D digit)"
        yield patterns[0].notice("pattern", wording)
    grounds = [each.name for each in run.cards("GN", "GD")]
    if patterns and grounds == ["GN", "GD"] and not any(each.ints[0] for each in patterns):
        wording = "its second medium is not seen by a pattern of mode 0; use RP 2 or RP 3"
        yield run.cards("GD")[0].notice("pattern", wording)
    screens = [each for each in run.cards("GN") if each.ints[1]]
    if patterns and screens and all(each.ints[0] < 4 for each in patterns):
        yield screens[0].notice(
            "pattern", "its radials are seen only by patterns of modes 4 to 6; use RP 4"
        )
    cuts = [each for each in patterns if each.ints[1] > 1 and each.floats[2]]
    if cuts and run.has_ground:
        finest = min(cuts, key=lambda each: abs(each.floats[2]))
        height = float(antenna.segments["ends"][..., 2].mean()) * max(run.frequencies) * 1e6 / C
        step, lobes = abs(finest.floats[2]), float(np.degrees(0.5 / max(height, 1e-9)))
        if step > lobes / 2:
            yield finest.notice("pattern", _COARSE, step=step, lobes=lobes)


def segment_slips(run: Run, structure: Structure) -> Iterator[Notice]:
    """Each broken segment rule. Its figure `grave` says whether the result is past trusting."""
    lengths, highest = structure.lengths, max(run.frequencies)
    longest, shortest = lengths * highest * 1e6 / C, lengths * min(run.frequencies) * 1e6 / C
    typical, most, least = float(np.median(longest)), float(longest.max()), float(shortest.min())

    def slip(wording: str, grave: bool, size: float = 0, index: np.intp | int = 0) -> Notice:
        wire = structure.describe(int(index))
        return notice("segments", wording, grave=grave, size=size, wire=wire, mhz=highest)

    if highest >= 1e5 and typical > 100:
        yield slip("the frequency, {mhz:g} MHz, looks as if it were in Hz; FR takes MHz", True)
    elif typical > 2:
        wording = "segments of {size:.3g} wl make the sizes look like millimetres; NEC-2 takes"
        yield slip(wording + " metres: add GS 0 0 0.001 above GE", True, typical)
    elif most > LONGEST * (1 + CONTACT):
        wording = "{wire} has segments too long, {size:.3g} wl at {mhz:g} MHz; use more, to get"
        yield slip(f"{wording} under {LONGEST}", True, most, longest.argmax())
    if least < SHORTEST * (1 - CONTACT):
        wording = "{wire} has segments too short, {size:.2g} wl; make them at least"
        yield slip(f"{wording} {SHORTEST}", least < SHORTEST / 10, least, shortest.argmin())
    ratios, radii = lengths / structure.segments["radius"], structure.segments["radius"]
    # The extended kernel is used only at a free end, or where a like segment carries straight on.
    joints = structure.straight_joints
    even = joints[np.isclose(radii[joints[:, 0]], radii[joints[:, 1]], atol=0)]
    plain_ends = structure.free_ends.sum(axis=1) + np.bincount(even.ravel(), minlength=len(radii))
    helped = (plain_ends == 2) & (not run.cards("EK"))
    broken = ratios < np.where(helped, SLENDERNESS, SLENDERNESS_EXTENDED) * (1 - CONTACT)
    if broken.any():
        worst = np.where(broken, ratios, np.inf).argmin()
        ratio, mends = float(ratios[worst]), [_add_ek(structure, worst)] * bool(helped[worst])
        mends += [f"make them at least {SLENDERNESS_EXTENDED}"] * (ratio < SLENDERNESS_EXTENDED)
        wording = "{wire} has segments only {size:.2g} radii long; " + " and ".join(mends)
        yield slip(wording, ratio < 1, ratio, worst)


def _add_ek(structure: Structure, index: np.intp) -> str:
    written = structure.segments["line"][index]  # or else it came from a file that has no cards
    return "add an EK card" if written else "add an EK card to what necfold deck writes"


def overlap_notices(structure: Structure, overlaps: Ints) -> Iterator[Notice]:
    for each in describe_overlaps(structure, overlaps):
        if each.kind in _MENDS:
            yield each._replace(wording=f"{each.wording}; {_MENDS[each.kind]}")


def wire_notices(structure: Structure, wavelength: float) -> Iterator[Notice]:
    """The worst place of each kind."""
    yield from _unjoined(structure)
    yield from _staggered(structure)
    diameters = 2e3 * structure.segments["radius"]
    if diameters.max() < LEAST_STEP * diameters.min():
        return
    for how, pairs in (
        ("runs close to", _close(structure, wavelength)),
        ("joins", _bends(structure)),
    ):
        ratios = diameters[pairs].max(axis=1) / diameters[pairs].min(axis=1)
        if ratios.max(initial=0) >= LEAST_STEP:
            pair = np.sort(pairs[ratios.argmax()])
            (wire, other), (one, two) = map(structure.describe, pair), diameters[pair].tolist()
            yield notice("unequal", _UNEQUAL, how=how, wire=wire, other=other, one=one, two=two)
            return


def aimed_notices(structure: Structure, wavelength: float) -> Iterator[Notice]:
    """The first wire whose axis just misses the centre of a thinner wire's segment.

    The extended kernel takes that centre to lie inside the thicker wire, however far off it is.
    """
    middles, radii = structure.segments["ends"].mean(axis=1), structure.segments["radius"]
    for index in np.flatnonzero(radii > 1.01 * radii.min()).tolist():
        axis, offsets = structure.directions[index], middles - middles[index]
        along, square = offsets @ axis, (offsets**2).sum(axis=1)
        miss, thickness = square - along**2, radii[index] ** 2
        inside = (miss > 1e-4 * thickness) & (miss + radii**2 < thickness)
        inside &= (square < wavelength**2) & (np.abs(structure.directions @ axis) < _PARALLEL)
        for other in np.flatnonzero(inside)[:1]:
            wire, name = structure.describe(index), structure.describe(other)
            yield notice("unequal", _AIMED, wire=wire, other=name, mm=1e3 * radii[index])
            return


def _bends(structure: Structure) -> Ints:
    """Rows of the thinnest and the thickest segment at each joint that is not a straight one."""
    nodes, radii = structure.nodes.ravel(), np.repeat(structure.segments["radius"], 2)
    order = np.lexsort((radii, nodes))
    starts = np.flatnonzero(np.diff(nodes[order], prepend=-1))
    pairs = np.stack([order[starts], order[np.append(starts[1:], len(order)) - 1]], axis=1) // 2
    return np.asarray(pairs[np.diff(structure.straight_runs[pairs])[:, 0] != 0])


def _close(structure: Structure, wavelength: float) -> Ints:
    """Rows of two segments of unequal radius that run side by side, if enough of them do."""
    from scipy.spatial import KDTree

    middles, lengths = structure.segments["ends"].mean(axis=1), structure.lengths
    radii, found = structure.segments["radius"], [np.zeros((0, 2), int)]
    tree, reach = KDTree(middles), np.hypot(_CLOSE * wavelength, lengths / 2)
    for start in range(0, len(radii), 200):  # in blocks, as a small antenna is close everywhere
        near = tree.query_ball_point(middles[start : start + 200], reach[start : start + 200])
        one = start + np.repeat(np.arange(len(near)), [len(each) for each in near])
        two = np.concatenate(near).astype(int)
        offsets, axes = middles[two] - middles[one], structure.directions[one]
        along = np.abs((offsets * axes).sum(axis=1))
        beside = (
            (np.abs((axes * structure.directions[two]).sum(axis=1)) > _PARALLEL)
            & (along <= 0.501 * lengths[one])
            & (np.linalg.norm(np.cross(offsets, axes), axis=1) < _CLOSE * wavelength)
            & (np.abs(np.log(radii[one] / radii[two])) >= np.log(_LEAST_RATIO))
        )
        first = np.unique(one[beside], return_index=True)[1]
        found.append(np.stack([one[beside][first], two[beside][first]], axis=1))
    pairs = np.concatenate(found)
    return pairs if lengths[pairs[:, 0]].sum() > 2 * _LEAST_RUN * wavelength else pairs[:0]


def _staggered(structure: Structure) -> Iterator[Notice]:
    """The first tip beside a parallel wire that is much nearer than a segment's length."""
    ends, lengths, axes = structure.segments["ends"], structure.lengths, structure.directions
    inner = ~structure.free_ends.any(axis=1)
    for index, end in np.argwhere(structure.free_ends)[:_MOST_TIPS]:
        offsets = ends[index, end] - ends[:, 0]
        along, gaps = (offsets * axes).sum(axis=1), np.linalg.norm(np.cross(offsets, axes), axis=1)
        beside = inner & (along >= 0) & (along <= lengths) & (abs(axes @ axes[index]) > _PARALLEL)
        beside &= (gaps > structure.segments["radius"]) & (gaps < _LEAST_GAP * lengths)
        for other in np.flatnonzero(beside)[:1]:
            wire, name, mm = structure.describe(index), structure.describe(other), 1e3 * gaps[other]
            yield notice("staggered", _STAGGERED, wire=wire, other=name, mm=mm, most=2 * mm)
            return


def _unjoined(structure: Structure) -> Iterator[Notice]:
    """The first wires whose ends touch although NEC-2 leaves them unjoined."""
    from scipy.spatial import KDTree

    nodes, radii = structure.nodes.ravel(), np.repeat(structure.segments["radius"], 2)
    wires = np.repeat(structure.segments["wire"], 2)
    ends = structure.segments["ends"].reshape(-1, 3)
    tree = KDTree(ends)
    for end in np.flatnonzero(structure.free_ends).tolist():
        joined = wires[nodes == nodes[end ^ 1]]  # at the segment's other end
        for other in tree.query_ball_point(ends[end], radii[end] + radii.max()):
            gap = float(np.linalg.norm(ends[end] - ends[other]))
            if wires[other] not in joined and gap < radii[end] + radii[other]:
                yield notice(
                    "unjoined",
                    "{wire} ends {mm:.3g} mm from {other}: they touch, but NEC-2 does not join"
                    " them; give both the same point, or part them",
                    wire=structure.describe(end // 2),
                    other=structure.describe(other // 2),
                    mm=gap * 1e3,
                )
                return


def ground_notices(run: Run, antenna: Structure) -> Iterator[Notice]:
    if not run.has_ground:
        return
    (ground,), heights = run.cards("GN"), antenna.segments["ends"][..., 2].mean(axis=1)
    kind, radials = ground.ints[:2]
    standing = antenna.on_ground.any(axis=1) & (run.geometry[-1].ints[0] > 0)
    if kind != 1 and not radials and standing.any():
        yield notice("ground", _STANDS, wire=antenna.describe(int(standing.argmax())))
    level = (np.abs(antenna.directions[:, 2]) < _LEVEL) & ~standing
    lying = level & (heights < _LEAST_RADII * antenna.segments["radius"])
    if lying.any():
        yield notice(
            "ground", _LIES, wire=antenna.describe(int(lying.argmax())), radii=_LEAST_RADII
        )
    wavelength = C / 1e6 / min(run.frequencies)
    low = level & (heights < _LOWEST * wavelength)
    rough = (kind == 0 and not radials) or (kind == 1 and run.has_mininec_soil)
    if rough and antenna.lengths[low].sum() > _LEAST_LOW_WIRE * wavelength:
        lowest = int(np.where(low, heights, np.inf).argmin())
        yield notice(
            "ground",
            _LOW,
            wire=antenna.describe(lowest),
            height=float(heights[lowest] / wavelength),
            kind="MININEC's kind" if kind else "reflection coefficients (type 0)",
            lowest=_LOWEST,
        )
