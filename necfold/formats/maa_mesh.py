"""A NEC-2 mesh for wires that come with none.

MININEC feeds the joint between two segments and NEC-2 the middle of one, and NEC-2 needs a fed
segment to be as long as its neighbours. So segments shrink gradually towards every short wire,
and towards every source or load that is not at a wire's centre. Their size depends only on the
place, which keeps those of close parallel wires side by side.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from necfold.errors import NecfoldError
from necfold.formats.circuits import NecPort
from necfold.nec import guidelines
from necfold.nec.deck import Card, card
from necfold.nec.geometry import MAX_SEGMENTS, Floats

PER_WAVELENGTH = (40, 20, 12)  # the first that keeps within SEGMENT_BUDGET is used
SEGMENT_BUDGET = 2000  # segments
FINEST = 800  # per wavelength, at a source or load: about MMANA's own gap
SHORTEST = 900  # per wavelength, beside a wire that is shorter still
GROWTH = 0.5  # of a segment's length, for each unit of distance from a fine one
SLENDERNESS = 4  # a segment's least length, in radii


class MaaTube(NamedTuple):
    """A straight length of one radius. A tapered wire is several, with one tag."""

    tag: int
    start: Floats
    end: Floats
    radius: float

    @property
    def length(self) -> float:
        return math.dist(self.start, self.end)

    def point(self, along: float) -> Floats:
        return self.start + (self.end - self.start) * (along / self.length)


class Spot(NamedTuple):
    """Where a source or load is: on which tube, and how many metres along it."""

    tube: int
    along: float


def mesh(
    tubes: Sequence[MaaTube], spots: Sequence[Spot], wavelength: float
) -> tuple[list[Card], dict[Spot, NecPort], int]:
    """The GW cards, the segment at each spot, and the segments per wavelength that were used."""
    for density in PER_WAVELENGTH:
        size, coarsest = wavelength / density, density == PER_WAVELENGTH[-1]
        least = sum(math.ceil(tube.length / max(size, SLENDERNESS * tube.radius)) for tube in tubes)
        if least <= SEGMENT_BUDGET or (coarsest and least <= MAX_SEGMENTS):
            edges = _SegmentSizes(tubes, spots, wavelength, size).edges()
            if sum(len(each) - 1 for each in edges) <= SEGMENT_BUDGET or coarsest:
                cards = list(chain.from_iterable(map(_cards, tubes, edges)))
                return cards, {spot: _port(spot, tubes, edges) for spot in spots}, density
    raise NecfoldError(
        f"its wires need over {MAX_SEGMENTS:,} segments, the limit; check the frequency and sizes"
    )


class _SegmentSizes:
    """How long a segment should be at each place."""

    def __init__(
        self, tubes: Sequence[MaaTube], spots: Sequence[Spot], wavelength: float, size: float
    ) -> None:
        self.tubes, self.spots, self.wavelength, self.size = tubes, spots, wavelength, size
        fed = {spot.tube for spot in spots}
        seeds = []  # each point that needs short segments, and their length there
        for index, tube in enumerate(tubes):
            if tube.length < (size if index in fed else size / 2):
                # Three segments, if there is room, keep a source away from the bends at its ends.
                room = tube.length / 3 > max(wavelength / SHORTEST, SLENDERNESS * tube.radius)
                fine = tube.length / 3 if index in fed and room else tube.length
                seeds.append((tube.point(tube.length / 2), max(fine, wavelength / SHORTEST)))
        for spot in spots:
            tube = tubes[spot.tube]
            if not math.isclose(2 * spot.along, tube.length, rel_tol=1e-3):
                fine = max(wavelength / FINEST, SLENDERNESS * tube.radius)
                inset = min(spot.along, tube.length - spot.along) / fine
                if 0.5 < inset < 2.5:  # then it is to be the middle of the first or second segment
                    fine *= inset / (0.5 if inset < 1.5 else 1.5)
                seeds.append((tube.point(spot.along), fine))
        self.points = np.array([point for point, _ in seeds]).reshape(-1, 3)
        self.fine = np.array([fine for _, fine in seeds])

    def edges(self) -> list[Floats]:
        """Where each tube's segments end, in metres along it."""
        edges = []
        for index, tube in enumerate(self.tubes):
            cuts, centred = [0.0], set()
            for along in sorted(spot.along for spot in self.spots if spot.tube == index):
                size = float(self._at(tube, np.array([along]))[0])
                count = math.ceil(tube.length / size - 1e-6) | 1
                count -= 2 * (count > 1 and tube.length / count < self._least(tube))
                central = math.isclose(2 * along, tube.length, rel_tol=1e-3)
                half = (tube.length / count if central else size) / 2
                if cuts[-1] + 2.99 * half < along < tube.length - 2.99 * half:
                    cuts += [along - half, along + half]
                    centred.add(along - half)
                elif count == 1:
                    centred.add(0.0)
            spans = pairwise([*cuts, tube.length])
            inner = ([b] if a in centred else self._fill(tube, a, b) for a, b in spans)
            edges.append(np.concatenate([[0.0], *inner]))
        return edges

    def _fill(self, tube: MaaTube, start: float, stop: float) -> Floats:
        """The far ends of segments that fill a span of a tube, each near its wanted length."""
        along = np.linspace(start, stop, min(20_001, 101 + 100 * int((stop - start) / self.size)))
        middles = np.array_split((along[1:] + along[:-1]) / 2, len(along) // 1000 + 1)
        sizes = np.concatenate([self._at(tube, each) for each in middles])
        counted = np.concatenate([[0], np.cumsum(np.diff(along) / sizes)])
        # A fine end's first segment keeps its size; the rest shrink to make a whole number.
        head, tail = (int(counted[-1] > 3 and sizes[end] < sizes.max()) for end in (0, -1))
        rest = counted[-1] - head - tail
        count = max(min(math.ceil(rest - 1e-6), int(rest * sizes.min() / self._least(tube))), 1)
        marks = [0] * head + list(np.linspace(head, head + rest, count + 1))
        return np.asarray(np.interp(marks[1:] + [counted[-1]] * tail, counted, along))

    def _least(self, tube: MaaTube) -> float:
        """The shortest segment that NEC-2's rules allow, with its extended kernel."""
        return max(
            guidelines.SHORTEST * self.wavelength, guidelines.SLENDERNESS_EXTENDED * tube.radius
        )

    def _at(self, tube: MaaTube, along: Floats) -> Floats:
        """The segment length that is wanted at each of these distances along a tube."""
        offsets, axis = self.points - tube.start, (tube.end - tube.start) / tube.length
        abreast = offsets @ axis
        aside = np.linalg.norm(offsets - abreast[:, None] * axis, axis=1)
        beyond = np.maximum(np.maximum(-abreast, abreast - tube.length), 0)
        near = GROWTH * np.hypot(aside, beyond) < self.size
        distances = np.hypot(aside[near], along[:, None] - abreast[near])
        sizes = self.fine[near] + GROWTH * np.maximum(distances - 1.5 * self.fine[near], 0)
        return np.asarray(np.maximum(sizes.min(1, initial=self.size), SLENDERNESS * tube.radius))


def _port(spot: Spot, tubes: Sequence[MaaTube], edges: list[Floats]) -> NecPort:
    """The segment that holds a spot, numbered through all the tubes of its tag."""
    tag = tubes[spot.tube].tag
    before = sum(len(edges[n]) - 1 for n in range(spot.tube) if tubes[n].tag == tag)
    return NecPort(tag, before + int(np.searchsorted(edges[spot.tube][1:-1], spot.along)) + 1)


def _cards(tube: MaaTube, edges: Floats) -> Iterator[Card]:
    """One card for each run of equal segments."""
    lengths = np.diff(edges)
    breaks = np.flatnonzero(~np.isclose(lengths[1:], lengths[:-1], 1e-6, 0)) + 1
    for first, last in pairwise([0, *breaks, len(lengths)]):
        ends = np.round([*tube.point(edges[first]), *tube.point(edges[last])], 10)
        yield card("GW", tube.tag, last - first, *ends, tube.radius)
