"""Where an antenna is really fed, behind the devices that stand in for what NEC-2 lacks.

A current source is written as a voltage source on a tiny, far-off dummy wire (its stub), with a
gyrator network from there to the feed. A split source is two sources either side of a joint. A
dummy wire can also be a mere terminal, on which transmission lines meet.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from necfold.errors import located
from necfold.nec.deck import Card, Split
from necfold.nec.faults import all_ports, ports, segment_index
from necfold.nec.geometry import Bools, Structure
from necfold.nec.runs import Run
from necfold.units import C

_LONGEST_TERMINAL = 0.1  # wavelengths
_FAR_OFF = 50  # in the terminal's own lengths


class DeckFeed(NamedTuple):
    """A deck's feed: one source, or the two halves of a split one.

    For each source, `segments` has the index of the antenna's segment that is fed, and `excited`
    that of the segment with the EX card. They differ only for a current source.
    """

    segments: list[int]
    excited: list[int]

    def impedance(self, seen: Mapping[int, complex]) -> complex:
        """The feed's impedance in ohms, from the engine's at each EX card's segment."""
        return sum(
            seen[excited] if excited == fed else 1 / (seen[excited] or 1e-99)  # a gyrator inverts Z
            for fed, excited in zip(self.segments, self.excited, strict=True)
        )


def find_feeds(run: Run, structure: Structure, splits: Sequence[Split]) -> list[DeckFeed]:
    """The run's feeds, in NEC-2's order: that of the EX cards, with type 0 before type 5."""
    networks = run.cards("TL", "NT")
    uses = Counter(all_ports(networks, structure))
    through: dict[int, int] = {}  # from either port of a gyrator to the other
    for each in filter(is_gyrator, networks):
        first, second = ports(each, structure)
        through |= {first: second, second: first}
    cards = sorted(run.cards("EX"), key=lambda each: each.ints[0])
    sources = [(through.get(i, i) if uses[i] == 1 else i, i) for i in all_ports(cards, structure)]
    partners = {}
    for tag, segment, other_tag, other_segment in splits:
        with located("CM SPLIT FEED", ", for "):
            first = segment_index(cards[0], tag, segment, structure)
            partners[first] = segment_index(cards[0], other_tag, other_segment, structure)
    excited_at = dict(sources)
    partners = {one: two for one, two in partners.items() if {one, two} <= set(excited_at)}
    return [
        DeckFeed([fed, partners[fed]], [excited, excited_at[partners[fed]]])
        if fed in partners
        else DeckFeed([fed], [excited])
        for fed, excited in sources
        if fed not in partners.values()
    ]


def is_gyrator(network: Card) -> bool:
    """Whether the network is Y12 = ±j S alone, which turns a voltage into a current."""
    return network.name == "NT" and np.allclose(np.abs(network.floats), (0, 0, 0, 1, 0, 0), 0, 1e-8)


def find_terminals(run: Run, structure: Structure) -> Bools:
    """Segment → whether it is on a tiny far-off wire that is only there to end lines on."""
    attached = all_ports(run.cards("TL", "NT"), structure)
    terminals = np.zeros(len(structure.segments), bool)
    if not attached:
        return terminals
    parts, middles = structure.parts, structure.middles
    lengths = np.bincount(parts, structure.lengths)
    tiny = lengths < _LONGEST_TERMINAL * C / 1e6 / min(run.frequencies)
    tiny[lengths.argmax()] = False
    antenna = middles[~tiny[parts]]
    for part in np.unique(parts[attached]):
        gap = np.linalg.norm(antenna - middles[parts == part][0], axis=1).min()
        if tiny[part] and gap > _FAR_OFF * lengths[part]:
            terminals |= parts == part
    return terminals
