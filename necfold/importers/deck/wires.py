"""A deck's segments as pieces of metal: where they lie, and what they are made of.

Places are measured along the Yagi's elements and across them, so the Yagi may lie on any axis.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, dijkstra

from necfold.antenna.elements import MAX_SECTIONS
from necfold.antenna.layout import Jacket, Rod
from necfold.errors import NecfoldError, Notice
from necfold.formats.circuits import Rlc
from necfold.formats.wire_model import JacketedSegments
from necfold.nec.deck import Card
from necfold.nec.faults import loaded_segments
from necfold.nec.geometry import Floats, Ints
from necfold.nec.prepare import PreparedRun
from necfold.theory.constants import MU0
from necfold.theory.insulation import jacket_inductance
from necfold.theory.taper import Tube
from necfold.units import C

T = TypeVar("T")

PARALLEL = 0.9998  # the cosine of about 1 degree
SQUARE = 0.02  # the cosine of about 89 degrees
_LONG = 0.2  # wavelengths of straight wire that show a source to be on an element
_ALIKE = 0.01  # radii that differ by less are one stock
_MOSTLY = 0.85  # of a wire's length; the rest may be a feed wire or a clamp
_PLASTIC = 2.3  # the permittivity given to insulation of which only the effect is known
_LEAST_FACTOR = 0.01  # a smaller jacket factor P is only the metal's own inductance


def no_yagi(why: str) -> NecfoldError:
    """The error that refuses a deck."""
    return NecfoldError(f"this is no Yagi that a study can hold: {why}; use necfold run on it")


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


class DeckWires:
    """A structure whose elements are parallel to the one that the segments `fed` drive.

    NEC-2 holds an insulated wire as a thicker bare one with a load. That is undone here, so `radii`
    are those of the real metal.
    """

    def __init__(
        self,
        run: PreparedRun,
        jackets: Sequence[JacketedSegments],
        fed: list[int],
        wavelength: float,
    ) -> None:
        self.structure, self.wavelength = run.structure, wavelength
        self.lengths, ends = run.structure.lengths, run.structure.segments["ends"]
        self.fed, self.along = fed, self._along(fed[0])
        self.parallel = self._parallel_to(self.along)
        self.spans: Floats = ends @ self.along  # (segment, end) → the place along the elements
        self.offsets: Floats = ends - self.spans[..., None] * self.along  # and across them
        self.radii = run.structure.segments["radius"].copy()
        self.jackets: dict[int, Jacket] = {}
        self.lumped: dict[int, complex] = {}  # segment → the ohms of its lumped loads
        self._siemens = np.full(len(self.radii), math.inf)
        self._guessed: set[int] = set()  # segments whose insulation was inferred from a load
        for each in jackets:
            self.radii[list(each.segments)] = each.radius
            self.jackets |= dict.fromkeys(each.segments, Jacket(each.thickness, each.permittivity))
        for load in run.run.cards("LD"):
            self._read_load(load)

    def piece(self, segments: Ints) -> Piece:
        spans = self.spans[segments]
        across = np.average(self.offsets[segments].mean(axis=1), 0, self.lengths[segments])
        name = self.structure.describe(segments[0])
        return Piece(name, segments, float(spans.min()), float(spans.max()), across)

    def pieces(self, segments: Ints) -> list[Piece]:
        """`segments`, divided where they are not joined."""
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

    def rod(self, line: Piece, x: float = 0.0, gap: float = 0.0) -> Rod:
        """A straight element. Its middle `gap` is taken to be like the metal on either side."""
        left, right = (list(self._tubes(line, side, gap)) for side in (-1, 1))
        slack = (0.002 * line.length, 0)
        if len(left) != len(right) or not np.allclose(left, right, 2 * _ALIKE, slack):
            raise no_yagi(f"{line.name} has a stepped diameter that differs on its two sides")
        *sections, tip = _fewer(right)
        jacket = self.jacket(line.segments)
        return Rod(line.name, x, line.length, tip.radius, tuple(sections), jacket)

    def radius(self, segments: Ints) -> float:
        """The radius of a wire that should have only one."""
        radius: float = self._commonest(self.radii[segments].tolist(), segments)
        alike = np.isclose(self.radii[segments], radius, _ALIKE, 0)
        if np.average(alike, weights=self.lengths[segments]) < _MOSTLY:
            name = self.structure.describe(segments[0])
            raise no_yagi(f"{name} has a stepped diameter, and is not a straight element")
        return radius

    def jacket(self, segments: Ints) -> Jacket | None:
        """The insulation of most of these segments' length."""
        return self._commonest([self.jackets.get(each) for each in segments.tolist()], segments)

    def conductivity(self, metal: Ints) -> float:
        """The conductivity of most of these segments' length, in S/m."""
        return float(f"{self._commonest(self._siemens[metal].tolist(), metal):.5g}")

    def notes(self, elements: Sequence[Piece]) -> Iterator[Notice]:
        """What was assumed about these elements."""
        metal = np.concatenate([each.segments for each in elements])
        if not np.allclose(self._siemens[metal], self.conductivity(metal), _ALIKE):
            yield Notice("metals", "Its commonest conductivity was given to every element.")
        if self._guessed & set(metal.tolist()):
            yield Notice(
                "insulation",
                f"Its inductance per metre was taken for insulation of permittivity {_PLASTIC}, on"
                " wire made thinner to act the same.",
            )
        for each in elements:
            if len({self.jackets.get(index) for index in each.segments.tolist()}) > 1:
                text = f"All of {each.name} was given the insulation that most of it has."
                yield Notice("part insulated", text)
                break

    def _read_load(self, load: Card) -> None:
        """Take an LD card for the wires' conductivity, their insulation, or a lumped load."""
        loaded, omega = loaded_segments(load, self.structure), 2 * math.pi * C / self.wavelength
        if load.ints[0] == 5:  # keep the deck's loss, on the real radius
            thickened = self.structure.segments["radius"] / self.radii
            self._siemens[loaded] = load.floats[0] * thickened[loaded] ** 2
        elif load.ints[0] == 2 and not load.floats[2]:
            self._read_per_metre(load, loaded, omega)
        elif any(load.floats):
            mhz = C / self.wavelength / 1e6
            for index in loaded.tolist():
                self.lumped[index] = self.lumped.get(index, 0) + _ohms(load, mhz)

    def _read_per_metre(self, load: Card, loaded: Ints, omega: float) -> None:
        """LD 2: its resistance is skin effect, and any further inductance is insulation."""
        ohms, henries = load.floats[:2]
        factor = (henries - ohms / omega) / float(jacket_inductance(1.0))
        for index in loaded.tolist():
            if _LEAST_FACTOR < factor < 2 and index not in self.jackets:
                self.radii[index] *= math.exp(-factor)
                thickness = self.radii[index] * math.expm1(factor / (1 - 1 / _PLASTIC))
                self.jackets[index] = Jacket(float(thickness), _PLASTIC)
                self._guessed.add(index)
        if ohms > 0:
            self._siemens[loaded] = omega * MU0 / 2 / (2 * math.pi * self.radii[loaded] * ohms) ** 2

    def _tubes(self, line: Piece, side: int, gap: float) -> Iterator[Tube]:
        """One half's tubes, from the centre."""
        reach = (side * (self.spans[line.segments] - line.middle)).max(axis=1)
        outer = np.flatnonzero(reach > gap / 2 + 1e-4 * line.length)
        outer = outer[np.argsort(reach[outer])]
        radii, start = self.radii[line.segments[outer]].tolist(), 0.0
        for end, radius, following in zip(reach[outer], radii, [*radii[1:], 0], strict=True):
            if not math.isclose(radius, following, rel_tol=_ALIKE):
                yield Tube(float(end - start), radius)
                start = end

    def _commonest(self, values: list[T], segments: Ints) -> T:
        """Of one value for each segment, that which covers the greatest length."""
        totals: Counter[T] = Counter()
        for value, length in zip(values, self.lengths[segments].tolist(), strict=True):
            totals[value] += length
        return totals.most_common(1)[0][0]

    def _graph(self, segments: Ints) -> object:
        size, nodes = 2 * len(self.lengths), self.structure.nodes[segments]
        return coo_array((self.lengths[segments], tuple(nodes.T)), shape=(size, size)).tocsr()

    def _joined(self, segments: Ints) -> list[Ints]:
        groups = connected_components(self._graph(segments), directed=False)[1]
        labels = groups[self.structure.nodes[segments, 0]]
        return [segments[labels == label] for label in dict.fromkeys(labels.tolist())]

    def _parallel_to(self, direction: Floats) -> NDArray[np.bool_]:
        return np.asarray(np.abs(self.structure.directions @ direction) > PARALLEL)

    def _along(self, fed: int) -> Floats:
        """The elements' direction: the source's, or for a source on a strap, most of its loop's."""
        direction: Floats = self.structure.directions[fed]
        runs = self._joined(np.flatnonzero(self._parallel_to(direction)))
        if next(self.lengths[run].sum() for run in runs if fed in run) > _LONG * self.wavelength:
            return direction
        near = self.structure.directions[self.loop_through(fed)[:500]]
        totals = [self.lengths[self._parallel_to(each)].sum() for each in near]
        return np.asarray(near[np.argmax(totals)])


def _fewer(tubes: list[Tube]) -> list[Tube]:
    """Join the most alike of a smooth taper's tubes, until a study can hold them."""
    while len(tubes) > MAX_SECTIONS + 1:
        at = int(np.abs(np.diff(np.log([tube.radius for tube in tubes]))).argmin())
        lengths, radii = zip(*tubes[at : at + 2], strict=True)
        tubes[at : at + 2] = [Tube(sum(lengths), math.exp(np.average(np.log(radii), 0, lengths)))]
    return tubes


def _ohms(load: Card, mhz: float) -> complex:
    """The impedance of a lumped load. It is NaN for a distributed one, which no study can hold."""
    if circuit := {0: "series", 1: "parallel"}.get(load.ints[0]):
        return Rlc(circuit, *load.floats).impedance(mhz)
    return complex(*load.floats[:2]) if load.ints[0] == 4 else complex(math.nan)
