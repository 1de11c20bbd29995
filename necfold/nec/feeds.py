"""Where an antenna is really fed, behind the devices that stand in for what NEC-2 lacks.

A current source is written as a voltage on a far-off stub, and a network that turns it into a
current. A split source is two sources either side of a joint. A far-off stub can also be a mere
terminal, where lines meet.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from necfold.errors import located
from necfold.nec.deck import Card, Split
from necfold.nec.faults import ports, segment_index
from necfold.nec.geometry import Ints, Structure
from necfold.nec.runs import Run
from necfold.units import C

_LONGEST_TERMINAL = 0.1  # wavelengths
_FAR_OFF = 50  # in the terminal's own lengths


class Source(NamedTuple):
    """The index of a fed segment, and of the one with its EX card: a stub, for a current source."""

    segment: int
    excited: int


class Feed(NamedTuple):
    """One source, or the two halves of a split one."""

    sources: tuple[Source, ...]

    @property
    def segments(self) -> list[int]:
        return [each.segment for each in self.sources]

    def moved(self, places: Ints) -> "Feed":
        """The same feed, where each segment has a new index."""
        return Feed(tuple(Source(*places[list(each)].tolist()) for each in self.sources))

    def impedance(self, seen: Mapping[int, complex]) -> complex:
        """The feed's impedance, from what the engine saw at each EX card's segment."""
        return sum(
            seen[each.excited]
            if each.excited == each.segment
            else 1 / (seen[each.excited] or 1e-99)
            for each in self.sources
        )


def find_feeds(run: Run, structure: Structure, splits: Sequence[Split] = ()) -> list[Feed]:
    """The run's feeds, in NEC-2's order: that of the EX cards, with type 0 before type 5."""
    networks = run.cards("TL", "NT")
    uses = Counter(index for each in networks for index in ports(each, structure))
    through: dict[int, int] = {}
    for each in filter(is_gyrator, networks):
        first, second = ports(each, structure)
        through |= {first: second, second: first}
    cards = sorted(run.cards("EX"), key=lambda each: each.ints[0])
    excited = [index for each in cards for index in ports(each, structure)]
    sources = [Source(through.get(i, i) if uses[i] == 1 else i, i) for i in excited]
    partners = {}
    for split in splits:
        with located("CM SPLIT FEED", ", for "):
            first = segment_index(cards[0], split.tag, split.segment, structure)
            partners[first] = segment_index(
                cards[0], split.other_tag, split.other_segment, structure
            )
    fed = {each.segment: each for each in sources}
    partners = {first: second for first, second in partners.items() if {first, second} <= set(fed)}
    return [
        Feed((each, fed[partners[each.segment]]) if each.segment in partners else (each,))
        for each in sources
        if each.segment not in partners.values()
    ]


def is_gyrator(network: Card) -> bool:
    """Whether its second port's current is its first port's voltage, turned a quarter cycle."""
    return network.name == "NT" and np.allclose(np.abs(network.floats), (0, 0, 0, 1, 0, 0), 0, 1e-8)


def find_terminals(run: Run, structure: Structure) -> NDArray[np.bool_]:
    """Segment → whether it is on a tiny far-off wire that is only there to end lines on."""
    attached = [index for each in run.cards("TL", "NT") for index in ports(each, structure)]
    terminals = np.zeros(len(structure.segments), bool)
    if not attached:
        return terminals
    parts, middles = structure.parts, structure.segments["ends"].mean(axis=1)
    lengths = np.bincount(parts, structure.lengths)
    tiny = lengths < _LONGEST_TERMINAL * C / 1e6 / min(run.frequencies)
    tiny[lengths.argmax()] = False
    antenna = middles[~tiny[parts]]
    for part in np.unique(parts[attached]):
        gap = np.linalg.norm(antenna - middles[parts == part][0], axis=1).min()
        if tiny[part] and gap > _FAR_OFF * lengths[part]:
            terminals |= parts == part
    return terminals
