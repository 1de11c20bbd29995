"""A deck's geometry: from its cards to segments, and how NEC-2 joins those.

`expand` carries out the geometry cards as NEC-2 does, and refuses those that it cannot build. The
result is a `Structure`, on which the checks and warnings work. `wire_cards` goes the other way.
Surface patches are checked and counted, but not kept. Sizes are in metres.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from necfold.nec.deck import DIGITS, Card, card

CONTACT = 1e-3  # NEC-2 joins ends that are closer than this share of a segment
_STRAIGHT = 0.9999  # the cosine at which two segments count as in line: 0.8 degrees

SEGMENT = np.dtype(
    [
        ("ends", float, (2, 3)),
        ("radius", float),
        ("tag", int),
        ("wire", int),  # numbers each GW, GA or GH card, and each copy of one
        ("line", int),
    ]
)
Floats = NDArray[np.float64]
Ints = NDArray[np.int_]
Bools = NDArray[np.bool_]
Complexes = NDArray[np.complex128]
Segments = NDArray[np.void]  # of dtype SEGMENT

MAX_SEGMENTS = 11_000  # a patch counts twice; PyNEC's matrix fails a little above this
ARBITRARY, RECTANGLE, TRIANGLE, QUADRILATERAL = range(4)  # the patch shapes of an SP card


@dataclass
class Structure:
    """Every wire segment of a model, in NEC-2's order, and the number of its patches."""

    segments: Segments
    patches: int = 0
    sections: int = 1  # how many symmetric sections NEC-2 solves as one
    needs_flattening: bool = False  # PyNEC misreads its cards, so they must be written as plain GW

    @cached_property
    def lengths(self) -> Floats:
        return np.asarray(np.linalg.norm(np.diff(self.segments["ends"], axis=1)[:, 0], axis=1))

    @cached_property
    def middles(self) -> Floats:
        return np.asarray(self.segments["ends"].mean(axis=1))

    @cached_property
    def nodes(self) -> Ints:
        """(segment, end) → a number shared by the ends that NEC-2 joins."""
        from scipy.spatial import KDTree

        ends = self.segments["ends"].reshape(-1, 3)
        reach = CONTACT * np.repeat(self.lengths, 2)
        near = KDTree(ends).query_ball_point(ends, reach, p=1)
        pairs = [(end, other) for end, others in enumerate(near) for other in others[:50]]
        return _groups(np.array(pairs, int).reshape(-1, 2), len(ends)).reshape(-1, 2)

    @cached_property
    def parts(self) -> Ints:
        """Segment → a number shared by all the metal that is joined to it."""
        return _groups(self.nodes, 2 * len(self.nodes))[self.nodes[:, 0]]

    @cached_property
    def directions(self) -> Floats:
        """Segment → its unit vector, from its first end to its second."""
        return np.asarray(np.diff(self.segments["ends"], axis=1)[:, 0] / self.lengths[:, None])

    @cached_property
    def free_ends(self) -> Bools:
        """(segment, end) → whether no other segment joins it there."""
        return np.asarray(np.bincount(self.nodes.ravel())[self.nodes] == 1)

    @cached_property
    def straight_joints(self) -> Ints:
        """Rows of two segments that meet in line, where no other does."""
        nodes = self.nodes.ravel()
        paired = np.flatnonzero(np.bincount(nodes)[nodes] == 2)
        ends = paired[np.argsort(nodes[paired], kind="stable")].reshape(-1, 2)
        outwards = self.directions[ends // 2] * np.where(ends % 2, -1, 1)[..., None]
        return np.asarray(ends[outwards.prod(axis=1).sum(axis=1) < -_STRAIGHT] // 2)

    @cached_property
    def straight_runs(self) -> Ints:
        """Segment → a number shared by those that carry on from it in a straight line."""
        return _groups(self.straight_joints, len(self.segments))

    @cached_property
    def on_ground(self) -> Bools:
        """(segment, end) → whether that end lies in the plane z = 0."""
        return np.asarray(np.abs(self.segments["ends"][..., 2]) <= CONTACT * self.lengths[:, None])

    def near_pairs(self, reach: Floats) -> Iterator[tuple[Ints, Ints]]:
        """Pairs of segments, where the second's midpoint is within `reach` of the first's.

        They come in blocks, to save memory where every segment is near every other.
        """
        from scipy.spatial import KDTree

        tree = KDTree(self.middles)
        for start in range(0, len(reach), 200):
            block = slice(start, start + 200)
            near = tree.query_ball_point(self.middles[block], reach[block])
            first = start + np.repeat(np.arange(len(near)), [len(each) for each in near])
            yield first, np.concatenate(near).astype(int)

    def tagged(self, tag: int) -> Ints:
        """The indices of a tag's segments. Tag 0 stands for all."""
        return np.flatnonzero((self.segments["tag"] == tag) | (tag == 0))

    def address(self, index: int) -> tuple[int, int]:
        """The tag and the number within it by which a card names a segment."""
        tag = int(self.segments["tag"][index])
        return tag, int(np.searchsorted(self.tagged(tag), index)) + 1

    def describe(self, index: int | np.intp) -> str:
        """The wire that a segment is on, for a message."""
        tag, line = self.segments["tag"][index], self.segments["line"][index]
        return f"wire {tag} (line {line})" if line else f"wire {tag}"


def _groups(links: Ints, count: int) -> Ints:
    """For each of `count` items, a number shared by all that the pairs in `links` connect."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(links)), (links[:, 0], links[:, 1])), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=int)


def expand(cards: Sequence[Card]) -> Structure:
    """The structure that geometry cards, up to and including GE, describe."""
    builder, padded = _StructureBuilder(), [None, *cards, None]
    with np.errstate(all="ignore"):  # an overflow is reported below, by the wire it spoils
        for index, each in enumerate(cards):
            builder.apply(each, padded[index], padded[index + 2])
        structure = Structure(builder.joined(), builder.patches, builder.sections, builder.misread)
        sizes = np.stack([structure.lengths, structure.segments["radius"]])
        far = ~(np.abs(structure.segments["ends"]) < 1e9).all(axis=(1, 2))
    for bad in np.flatnonzero(far | ~((sizes > 1e-12) & (sizes < 1e9)).all(axis=0))[:1]:
        raise cards[-1].fault(
            f"{structure.describe(bad)} has a segment of zero or absurd size; check its numbers"
            " and any GS card"
        )
    return structure


class _StructureBuilder:
    """The segments so far, as the geometry cards are applied one by one."""

    def __init__(self) -> None:
        self.blocks = [np.zeros(0, SEGMENT)]
        self.count = self.wires = self.patches = 0
        # The number of symmetric sections. A ground breaks any symmetry about z = 0.
        self.sections = self.sections_over_ground = 1
        self.misread = False  # whether PyNEC would build something else from these cards

    def joined(self) -> Segments:
        if len(self.blocks) > 1:
            self.blocks = [np.concatenate(self.blocks)]
        return self.blocks[0]

    def apply(self, card: Card, previous: Card | None, following: Card | None) -> None:
        if card.name in ("GW", "GA", "GH"):
            self._wire(card, following)
        elif card.name == "GC" and not (previous and previous.name == "GW"):
            raise card.fault("it must follow a GW card of radius 0; move or remove it")
        elif card.name in ("SP", "SM", "SC"):
            self._grow(card, 0, _patch_count(card, previous, following))
            self.sections = self.sections_over_ground = 1
        elif card.name == "GS":
            self._scale(card)
        elif card.name == "GM":
            self._move(card)
        elif card.name == "GR":
            self._rotate(card)
        elif card.name == "GX":
            self._reflect(card)
        elif card.name == "GE":
            self.sections = self.sections_over_ground if card.ints[0] else self.sections
            self.misread |= self.patches > 0 and self.sections > 2  # PyNEC solves these wrongly

    def _grow(self, card: Card, segments: int, patches: int) -> None:
        """Count the segments and patches that a card adds, before any memory is spent on them."""
        self.count += segments
        self.patches += patches
        if (size := self.count + 2 * self.patches) > MAX_SEGMENTS:
            raise card.fault(
                f"this makes {size:,} segments, over the limit of {MAX_SEGMENTS:,}; use fewer"
            )

    def _wire(self, card: Card, following: Card | None) -> None:
        tag, count = card.ints
        if count < 1:
            raise card.fault(f"a wire cannot have {count} segments; give it one or more")
        self._grow(card, count, 0)
        radius: float | Floats = card.floats[-1]
        steps = np.linspace(0, 1, count + 1)
        if card.name == "GW" and following and following.name == "GC":
            steps, radius = _taper(card, following)
        elif card.floats[-1] <= 0:
            raise card.fault(
                f"the wire's radius is {radius:g}; give a positive one as the card's last field"
            )
        points = {"GW": _straight, "GA": _arc, "GH": _helix}[card.name](card, steps)
        block = np.zeros(count, SEGMENT)
        block["ends"] = np.stack([points[:-1], points[1:]], axis=1)
        block["radius"], block["tag"], block["line"] = radius, tag, card.line
        block["wire"] = self.wires
        self.wires += 1
        self.blocks.append(block)
        self.sections = self.sections_over_ground = 1
        self.misread |= card.name == "GH" and card.floats[1] < 0

    def _scale(self, card: Card) -> None:
        (first, last), (factor,) = card.ints, card.floats
        if factor <= 0:
            raise card.fault(f"the scale is {factor:g}; give a positive one, as in GS 0 0 0.3048")
        segments = self.joined()
        chosen = np.full(len(segments), True)
        if 0 < first <= last:  # xnec2c's range of tags
            chosen = (segments["tag"] >= first) & (segments["tag"] <= last)
            self.sections = self.sections_over_ground = 1
            self.misread = True
        segments["ends"][chosen] *= factor
        segments["radius"][chosen] *= factor

    def _move(self, card: Card) -> None:
        (step, copies), (*angles, dx, dy, dz, first_tag) = card.ints, card.floats
        if copies < 0:
            raise card.fault(f"it cannot make {copies} copies; give 0 to move, or more to copy")
        if first_tag != round(first_tag):
            raise card.fault(
                f"NEC-2 would misread the range of tags {first_tag:g}; give the first tag alone"
            )
        segments = self.joined()
        found = np.flatnonzero(segments["tag"] == first_tag)
        if first_tag and not len(found):
            raise card.fault(f"no wire above it has tag {first_tag:g}; mend its last field")
        start = int(found[0]) if first_tag else 0
        matrix, shift = _rotation(*angles), np.array([dx, dy, dz])
        if copies:
            self._copy(card, segments[start:], copies, matrix, shift, step)
        else:
            segments[start:] = _transformed(segments[start:], matrix, shift, step)
        if copies or start:
            self.sections = 1
        if copies or start or angles[0] or angles[1]:
            self.sections_over_ground = 1

    def _rotate(self, card: Card) -> None:
        step, count = card.ints
        if count < 1:
            raise card.fault(f"it cannot make {count} sections; give the total, one or more")
        self._copy(card, self.joined(), count - 1, _rotation(0, 0, 360 / count), np.zeros(3), step)
        self.sections = self.sections_over_ground = count

    def _reflect(self, card: Card) -> None:
        step, planes = card.ints
        if not 0 <= planes <= 999:
            raise card.fault(f"{planes} names no planes; give three digits for x, y, z, as in 110")
        self.sections = self.sections_over_ground = 1
        for axis in (2, 1, 0):
            if f"{planes:03}"[axis] == "0":
                continue
            segments = self.joined()
            along = segments["ends"][..., axis]
            astride = (np.abs(along).sum(axis=1) <= 1e-5) | (along.prod(axis=1) < -1e-6)
            for bad in np.flatnonzero(astride)[:1]:
                raise card.fault(
                    f"{Structure(segments).describe(bad)} lies in or crosses the plane"
                    f" {'xyz'[axis]} = 0; put that wire after this card"
                )
            mirror = np.diag([-1.0 if each == axis else 1.0 for each in range(3)])
            self._copy(card, segments, 1, mirror, np.zeros(3), step)
            step *= 2
            self.sections *= 2
            self.sections_over_ground *= 1 if axis == 2 else 2

    def _copy(
        self, card: Card, block: Segments, copies: int, matrix: Floats, shift: Floats, step: int
    ) -> None:
        if not len(block) and not self.patches:
            raise card.fault("there is nothing above it to copy; move it below the wires")
        self._grow(card, len(block) * copies, self.patches * copies)
        for _ in range(copies if len(block) else 0):
            block = _transformed(block, matrix, shift, step)
            block["wire"] += self.wires - block["wire"][0]
            self.wires = int(block["wire"][-1]) + 1
            self.blocks.append(block)


def _transformed(block: Segments, matrix: Floats, shift: Floats, step: int) -> Segments:
    """A copy of the segments, turned or mirrored, then shifted, with `step` added to each tag."""
    block = block.copy()
    block["ends"] = block["ends"] @ matrix.T + shift
    block["tag"] += np.where(block["tag"] == 0, 0, step)
    return block


def _rotation(*degrees: float) -> Floats:
    """The matrix that turns about x, then y, then z."""
    matrix = np.eye(3)
    for (i, j), angle in zip(((1, 2), (2, 0), (0, 1)), map(math.radians, degrees), strict=True):
        turn = np.eye(3)
        turn[i, i] = turn[j, j] = math.cos(angle)
        turn[i, j], turn[j, i] = -math.sin(angle), math.sin(angle)
        matrix = turn @ matrix
    return matrix


def _taper(wire: Card, taper: Card) -> tuple[Floats, Floats]:
    """A GC wire's segment ends, as fractions of its length, and each segment's radius."""
    ratio, first, last = taper.floats
    if taper.ints[0]:
        raise taper.fault("its first field is NEC-4's kind of taper; give 0 0, then a length ratio")
    if wire.floats[-1] != 0:
        raise taper.fault("the GW card above it has a radius; set that to 0, or remove this card")
    if min(taper.floats) <= 0:
        raise taper.fault("its length ratio and both radii must be positive; mend them")
    edges = np.concatenate([[0], np.cumsum(ratio ** np.arange(wire.ints[1]))])
    return edges / edges[-1], np.geomspace(first, last, wire.ints[1])


def _straight(card: Card, steps: Floats) -> Floats:
    start, end = np.array(card.floats[:3]), np.array(card.floats[3:6])
    if (start == end).all():
        raise card.fault("the wire has zero length; move one end, or remove the card")
    return np.asarray(start + steps[:, None] * (end - start))


def _arc(card: Card, steps: Floats) -> Floats:
    radius, start, stop, _ = card.floats
    if not 0 < abs(stop - start) <= 360.00001 or radius == 0:
        raise card.fault("the arc is empty or overlaps; give a radius, and up to 360 degrees")
    angles = np.radians(start + steps * (stop - start))
    return np.stack([radius * np.cos(angles), 0 * angles, radius * np.sin(angles)], axis=1)


def _helix(card: Card, steps: Floats) -> Floats:
    spacing, length, a1, b1, a2, b2, radius = card.floats
    if spacing == 0 or length == 0:
        raise card.fault("NEC-2's helix needs a turn spacing and a length; make both non-zero")
    if radius >= max(map(abs, (a1, b1, a2, b2))) > 0:
        raise card.fault(
            "its wire is thicker than the helix; if these are NEC-4's fields, give NEC-2's: turn"
            " spacing, length, four helix radii and the wire's radius"
        )
    if a1 == a2:
        b1 = b2 = b1 or a1
    z = abs(length) * steps
    x = (a1 + (a2 - a1) * steps) * np.cos(2 * np.pi * z / spacing)
    y = (b1 + ((b2 or a2) - b1) * steps) * np.sin(2 * np.pi * z / spacing)
    return np.stack([x, y, z] if length > 0 else [y, x, z], axis=1)


def unchained(cards: Sequence[Card]) -> list[Card]:
    """`cards` with an SP card ahead of each further SC card, as PyNEC builds chains wrongly."""
    result: list[Card] = []
    for each in cards:
        if each.name == "SC" and [c.name for c in result[-2:]] == ["SP", "SC"]:
            head, tail = result[-2:]
            if {head.ints[1], each.ints[1]} - {RECTANGLE, QUADRILATERAL}:
                raise each.fault("only shapes 1 and 3 can be chained; give this patch an SP card")
            first, second, third, fourth = _corners(head, tail)
            if head.ints[1] == RECTANGLE:
                fourth = first + third - second
            edge = *fourth, *third
            result.append(card("SP", 0, each.ints[1], *edge, line=each.line, digits=DIGITS))
        result.append(each)
    return result


def _patch_count(card: Card, previous: Card | None, following: Card | None) -> int:
    """How many patches an SP, SM or SC card adds. Raises if they cannot be built."""
    if card.name == "SC":
        if not previous or previous.name not in ("SP", "SM") or _is_arbitrary(previous):
            raise card.fault("it must follow an SM card, or an SP card of shape 1 to 3; move it")
        return 0
    if _is_arbitrary(card):
        if card.floats[5] <= 0:
            raise card.fault("the patch has no area; give a positive one as the last field")
        return 1
    if card.name == "SM" and min(card.ints) < 1:
        raise card.fault("it needs one or more patches each way; mend its first two fields")
    if card.name == "SP" and not RECTANGLE <= card.ints[1] <= QUADRILATERAL:
        raise card.fault(f"there is no patch shape {card.ints[1]}; use 0 to 3")
    if not following or following.name != "SC":
        raise card.fault("it lacks its other corners; add an SC card after it")
    first, second, third, fourth = _corners(card, following)
    normal = np.cross(second - first, third - second)
    if not normal.any():
        raise card.fault("the patch has no area; move its corners out of line")
    if card.name == "SM":
        return card.ints[0] * card.ints[1]
    other = np.cross(third - first, fourth - first)
    flat = normal @ other > 0.9998 * np.linalg.norm(normal) * np.linalg.norm(other)
    if card.ints[1] == QUADRILATERAL and not flat:
        raise card.fault("its corners are not in order in one plane; use two triangles")
    return 1


def _is_arbitrary(card: Card) -> bool:
    return card.name == "SP" and card.ints[1] == ARBITRARY


def _corners(head: Card, tail: Card) -> list[Floats]:
    return list(np.reshape(head.floats + tail.floats, (4, 3)))


def wire_cards(structure: Structure) -> Iterator[Card]:
    """A GW card for each straight stretch of segments of one wire, length and radius."""
    segments = structure.segments
    if not len(segments):
        return
    steps = np.diff(segments["ends"], axis=1)[:, 0]
    bends = np.linalg.norm(np.diff(steps, axis=0), axis=1) > 1e-9 * structure.lengths[1:]
    breaks = bends | (np.diff(segments["wire"]) != 0) | (np.diff(segments["radius"]) != 0)
    for run in np.split(segments, np.flatnonzero(breaks) + 1):
        points = np.round([*run["ends"][0, 0], *run["ends"][-1, 1]], 12)
        fields = (run["tag"][0], len(run), *points, run["radius"][0])
        yield card("GW", *fields, line=int(run["line"][0]), digits=DIGITS)
