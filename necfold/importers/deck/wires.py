"""A deck's segments, seen as pieces of metal along and across a Yagi's elements."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, dijkstra

from necfold.nec.geometry import Floats, Ints, Structure

PARALLEL = 0.9998  # the cosine of about a degree
SQUARE = 0.02  # and the cosine of as much short of a right angle
_LONG = 0.2  # wavelengths of straight wire that show a source to be on an element


class Piece(NamedTuple):
    """Segments that are joined. `low` and `high` bound them along the elements."""

    name: str
    segments: Ints
    low: float
    high: float
    across: Floats  # its centre, less the part along the elements

    @property
    def length(self) -> float:
        return self.high - self.low

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2


class Wires:
    """A structure whose elements are parallel to the one that segment `fed` drives."""

    def __init__(self, structure: Structure, fed: int, wavelength: float) -> None:
        self.structure, self.wavelength = structure, wavelength
        self.lengths, self.radii = structure.lengths, structure.segments["radius"]
        ends = structure.segments["ends"]
        self.directions = structure.directions
        self.along = self._along(fed)
        self.parallel = self._parallel_to(self.along)
        self.spans: Floats = ends @ self.along  # (segment, end) → the place along the elements
        self.offsets: Floats = ends - self.spans[..., None] * self.along  # and across them

    def piece(self, segments: Ints) -> Piece:
        spans = self.spans[segments]
        across = np.average(self.offsets[segments].mean(axis=1), 0, self.lengths[segments])
        name = self.structure.describe(segments[0])
        return Piece(name, segments, float(spans.min()), float(spans.max()), across)

    def pieces(self, segments: Ints) -> list[Piece]:
        """`segments`, parted where they are not joined."""
        return [self.piece(each) for each in self._joined(segments)]

    def lines(self, piece: Piece) -> list[Piece]:
        """A piece's straight runs along the elements, longest first."""
        runs = self.pieces(piece.segments[self.parallel[piece.segments]])
        return sorted(runs, key=lambda run: -run.length)

    def joints(self, segments: Ints) -> Ints:
        """How many of `segments` meet at each of their nodes."""
        return np.unique(self.structure.nodes[segments], return_counts=True)[1]

    def loop_through(self, segment: int) -> Ints:
        """The shortest closed path through a segment, or only the segment if there is none."""
        nodes = self.structure.nodes
        others = np.flatnonzero(np.arange(len(nodes)) != segment)
        graph = self._graph(others)
        first, second = dijkstra(graph, directed=False, indices=nodes[segment])
        shortest = first[nodes[segment, 1]]
        on_path = np.isfinite(shortest) & (first + second <= shortest * (1 + 1e-9))
        return np.union1d(np.flatnonzero(on_path[nodes].all(axis=1)), [segment])

    def _graph(self, segments: Ints) -> object:
        size, nodes = 2 * len(self.lengths), self.structure.nodes[segments]
        return coo_array((self.lengths[segments], tuple(nodes.T)), shape=(size, size)).tocsr()

    def _joined(self, segments: Ints) -> list[Ints]:
        groups = connected_components(self._graph(segments), directed=False)[1]
        labels = groups[self.structure.nodes[segments, 0]]
        return [segments[labels == label] for label in dict.fromkeys(labels.tolist())]

    def _parallel_to(self, direction: Floats) -> np.ndarray[tuple[int], np.dtype[np.bool_]]:
        return np.asarray(np.abs(self.directions @ direction) > PARALLEL)

    def _along(self, fed: int) -> Floats:
        """The source's direction, unless it is on a strap: then the commonest one near it."""
        direction: Floats = self.directions[fed]
        runs = self._joined(np.flatnonzero(self._parallel_to(direction)))
        if next(self.lengths[run].sum() for run in runs if fed in run) > _LONG * self.wavelength:
            return direction
        near = self.directions[self.loop_through(fed)[:500]]
        totals = [self.lengths[self._parallel_to(each)].sum() for each in near]
        return np.asarray(near[np.argmax(totals)])
