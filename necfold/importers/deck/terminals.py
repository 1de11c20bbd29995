"""Where a deck really feeds its antenna, behind any lines, networks and current sources."""

import cmath
import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from necfold.importers.found import no_yagi
from necfold.nec.deck import Card, card
from necfold.nec.faults import ports
from necfold.nec.geometry import Ints, Structure
from necfold.nec.prepare import PreparedRun
from necfold.nec.runs import Run

_TINY = 0.1  # wavelengths: so short a wire only holds a network's port, wherever it is


class Terminals(NamedTuple):
    fed: list[int]  # one segment, or the two of a split source
    sources: list[Card]  # at those segments, all driving the same way
    metal: Ints  # every segment but those that only hold ports
    shunt: complex  # the admittance of stubs across the terminals
    stub_ohms: float  # the line impedance of such a stub
    feeders: list[Card]  # the lines and networks between the source and the terminals


def find_terminals(prepared: PreparedRun, wavelength: float) -> Terminals:
    """The one pair of terminals of a run's antenna. Raises if it has more."""
    run, structure = prepared.run, prepared.structure
    if structure.patches:
        raise no_yagi("it has surface patches")
    sources = [index for each in run.cards("EX") for index in ports(each, structure)]
    networks = [(each, ports(each, structure)) for each in run.cards("TL", "NT")]
    uses = Counter([*sources, *(index for _, ends in networks for index in set(ends))])
    middles = structure.segments["ends"].mean(axis=1)
    sizes = np.bincount(structure.parts, structure.lengths)[structure.parts]
    holders = structure.parts[[index for _, ends in networks for index in ends]]
    spare = prepared.terminals | (np.isin(structure.parts, holders) & (sizes < _TINY * wavelength))
    fed = [index for index in uses if not spare[index]]
    split = len(fed) == 2 and len(np.unique(structure.nodes[fed])) == 3
    if not sources:
        raise no_yagi("it has no voltage or current source")
    if len(fed) != 1 and not (split and len(sources) == 2 and _aiding(run, structure, fed)):
        if len(sources) > 1:
            raise no_yagi(f"it has {len(sources)} voltage sources, not one")
        raise no_yagi(f"its lines or networks join {len(fed)} places, not one feed point")
    shunt, stub_ohms, feeders = 0j, 0.0, []
    for each, ends in networks:
        near = 0 if ends[0] in fed else 1
        if ends[near] in fed and (ends[0] == ends[1] or uses[ends[1 - near]] == 1):
            length = float(np.linalg.norm(np.subtract(*middles[ends])))
            shunt += _admittance(each, near, ends[0] == ends[1], length, wavelength)
            stub_ohms = abs(each.floats[0]) if each.name == "TL" else stub_ohms
        elif not _makes_current(each):
            feeders.append(each)
    ways = np.sign(structure.directions[fed] @ structure.directions[fed[0]]).tolist()
    direct = [card("EX", 0, 0, i + 1, 0, way or 1) for i, way in zip(fed, ways, strict=True)]
    return Terminals(fed, direct, np.flatnonzero(~spare), shunt, stub_ohms, feeders)


def _aiding(run: Run, structure: Structure, fed: list[int]) -> bool:
    """Whether two sources are equal, and drive the same way along their wires."""
    first, second = (complex(*each.floats[:2]) for each in run.cards("EX"))
    way = np.sign(np.dot(*structure.directions[fed]))
    return cmath.isclose(first, way * second, rel_tol=0.01)


def _makes_current(network: Card) -> bool:
    """Whether this is the network by which 4nec2 and EZNEC turn a voltage into a current."""
    return network.name == "NT" and not any(network.floats[i] for i in (0, 1, 2, 4, 5))


def _admittance(network: Card, near: int, looped: bool, span: float, wavelength: float) -> complex:
    """What a line or network puts across its port `near`, with nothing more at the other."""
    first, mutual, second = (complex(*network.floats[i : i + 2]) for i in (0, 2, 4))
    if network.name == "TL":
        z0, length = network.floats[:2]
        angle = 2 * math.pi * (length or span) / wavelength or 1e-9
        own = -1j / (abs(z0) * math.tan(angle))
        first, mutual, second = own + mutual, 1j / (z0 * math.sin(angle)), own + second
    if looped:
        return first + second + 2 * mutual
    here, there = (first, second) if near == 0 else (second, first)
    return here - mutual**2 / (there or 1e-12)
