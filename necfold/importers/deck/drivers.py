"""Recognising a deck's feed point and its driven element.

`antenna_terminals` finds where the antenna itself is fed, behind any lines, networks and current
sources. `deck_driver` then reads the metal there as a fold, a dipole, or a dipole with a hairpin,
T or gamma match.
"""

import cmath
import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from necfold.antenna.elements import Dipole, Driven, GammaMatch, Hairpin, TeeMatch
from necfold.antenna.layout import Rod
from necfold.design.sizes import Scale, stock_keys
from necfold.errors import NecfoldError, Notice
from necfold.importers.deck.wires import DeckWires, Piece, no_yagi
from necfold.importers.found import fold_of
from necfold.nec.deck import Card, card
from necfold.nec.faults import all_ports, ports
from necfold.nec.geometry import Floats, Ints, Structure
from necfold.nec.prepare import PreparedRun
from necfold.nec.runs import Run
from necfold.units import C

_TINY = 0.1  # wavelengths: a shorter wire with a network on it is only a port, wherever it is
_ROUNDING = 0.72  # the share of the wire saved by rounder ends that a fold loses in length
_OFF_CENTRE = 0.01  # wavelengths
_WIDEST_MATCH, _LONGEST_MATCH = 0.1, 0.6  # wavelengths: from the element, and of wire in all


class DeckTerminals(NamedTuple):
    """The antenna's own terminals, and what the deck connects to them."""

    fed: list[int]  # one segment, or the two of a split source
    sources: list[Card]  # at those segments, all driving the same way
    metal: Ints  # every segment but those that only hold ports
    shunt: complex  # the admittance of stubs across the terminals
    stub_ohms: float  # the line impedance of such a stub
    has_feeder: bool  # whether lines or networks lie between the source and the terminals


def antenna_terminals(prepared: PreparedRun, wavelength: float) -> DeckTerminals:
    """The one pair of terminals of a run's antenna. Raises if it has more."""
    run, structure = prepared.run, prepared.structure
    if structure.patches:
        raise no_yagi("it has surface patches")
    sources = all_ports(run.cards("EX"), structure)
    networks = [(each, ports(each, structure)) for each in run.cards("TL", "NT")]
    uses = Counter([*sources, *(index for _, ends in networks for index in set(ends))])
    sizes = np.bincount(structure.parts, structure.lengths)[structure.parts]
    holders = structure.parts[[index for _, ends in networks for index in ends]]
    port_wires = prepared.terminals | (
        np.isin(structure.parts, holders) & (sizes < _TINY * wavelength)
    )
    fed = [index for index in uses if not port_wires[index]]
    split = len(fed) == 2 and len(np.unique(structure.nodes[fed])) == 3
    if not sources:
        raise no_yagi("it has no voltage or current source")
    if len(fed) != 1 and not (split and len(sources) == 2 and _aiding(run, structure, fed)):
        if len(sources) > 1:
            raise no_yagi(f"it has {len(sources)} voltage sources, not one")
        raise no_yagi(f"its lines or networks join {len(fed)} places, not one feed point")
    shunt, stub_ohms, has_feeder = 0j, 0.0, False
    for each, ends in networks:
        near = 0 if ends[0] in fed else 1
        if ends[near] in fed and (ends[0] == ends[1] or uses[ends[1 - near]] == 1):
            length = float(np.linalg.norm(np.subtract(*structure.middles[ends])))
            shunt += _admittance(each, near, ends[0] == ends[1], length, wavelength)
            stub_ohms = abs(each.floats[0]) if each.name == "TL" else stub_ohms
        elif not _makes_current(each):
            has_feeder = True
    ways = np.sign(structure.directions[fed] @ structure.directions[fed[0]]).tolist()
    direct = [card("EX", 0, 0, i + 1, 0, way or 1) for i, way in zip(fed, ways, strict=True)]
    return DeckTerminals(fed, direct, np.flatnonzero(~port_wires), shunt, stub_ohms, has_feeder)


def _aiding(run: Run, structure: Structure, fed: list[int]) -> bool:
    """Whether two sources are equal, and drive the same way along their wires."""
    first, second = (complex(*each.floats[:2]) for each in run.cards("EX"))
    way = np.sign(np.dot(*structure.directions[fed]))
    return cmath.isclose(first, way * second, rel_tol=0.01)


def _makes_current(network: Card) -> bool:
    """Whether this is the network by which 4nec2 and EZNEC turn a voltage into a current."""
    return network.name == "NT" and not any(network.floats[i] for i in (0, 1, 2, 4, 5))


def _admittance(network: Card, near: int, looped: bool, span: float, wavelength: float) -> complex:
    """The admittance of a line or network at its port `near`, with its other port open.

    If it is `looped`, both ports are on one segment. `span` is the distance between the ports.
    """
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


class DeckDriver(NamedTuple):
    """A driven element as its deck draws it."""

    element: Piece  # its straight element, or all of a fold about its centre
    rod: Rod  # the same as one straight rod
    kept: Driven | None = None  # the study's driver, or None if a fold is to replace it
    hairpin: Hairpin | None = None
    match: Ints = np.zeros(0, int)  # the segments of a match, which may carry lumped loads
    fed_side: Floats = np.zeros(3)  # from a fold's centre to its fed wire, or to an outer one
    notes: tuple[Notice, ...] = ()


def deck_driver(driven: Piece, wires: DeckWires, scale: Scale, keep: bool) -> DeckDriver:
    """The driver that a piece of metal makes. Unless asked to `keep` it, only a fold is kept."""
    if wires.joints(driven.segments).min() > 1:
        return _fold(driven, wires, scale)
    element = wires.lines(driven)[0]
    rest = np.setdiff1d(driven.segments, element.segments)
    if len(rest):
        return _matched(element, wires.piece(rest), wires, scale, keep)
    _check_centre_fed(element, wires)
    rod = wires.rod(element)
    dipole = Dipole(scale.length(rod.length), **stock_keys(rod, scale)) if keep else None
    return DeckDriver(element, rod, dipole)


def _unknown(driven: Piece) -> NecfoldError:
    return no_yagi(
        f"the driven element, {driven.name}, is neither straight, a narrow fold, nor a hairpin, T"
        " or gamma match"
    )


def _check_centre_fed(element: Piece, wires: DeckWires) -> None:
    reach = max(_OFF_CENTRE * wires.wavelength, 1.001 * wires.lengths[wires.fed].max())
    if abs(wires.spans[wires.fed].mean() - element.middle) > reach:
        raise no_yagi("its source is not at the centre of an element")


def _fold(driven: Piece, wires: DeckWires, scale: Scale) -> DeckDriver:
    """A closed loop as a folded dipole of two or three wires."""
    sides = [line for line in wires.lines(driven) if line.length > driven.length / 2]
    sides.sort(key=lambda side: wires.fed[0] not in side.segments)
    if len(sides) not in (2, 3) or wires.fed[0] not in sides[0].segments:
        raise _unknown(driven)
    _check_centre_fed(driven, wires)
    first, *others = sides
    offsets = [first.across - side.across for side in others]
    separation = float(np.linalg.norm(offsets[0]))
    if len(others) == 2 and np.linalg.norm(sum(offsets)) > 0.05 * separation:
        raise no_yagi("its three-wire fold is not in one plane and evenly about the fed wire")
    # `link` is the wire that joins two neighbouring sides at one end, and `bulge` how far that
    # end reaches beyond the straight sides.
    straight = sum(side.length for side in others) / len(others)
    long = sum(side.length for side in sides)
    link = (wires.lengths[driven.segments].sum() - long) / (2 * len(others))
    link += (first.length - straight) / 2
    bulge = (driven.length - straight) / 2
    if not (0 < separation < driven.length / 4 and link < 2 * bulge + 1.05 * separation):
        raise _unknown(driven)
    ends, length, notes = _ends(driven.length, separation, float(link), bulge, len(sides))
    radius, other = (
        wires.radius(np.concatenate([side.segments for side in each])) for each in ([first], others)
    )
    rod = Rod("driven", 0.0, length, radius, jacket=wires.jacket(driven.segments))
    fold = fold_of(rod, separation, other, scale, ends=ends, wires=len(sides))
    centre = np.mean([side.across for side in sides], axis=0)
    return DeckDriver(
        driven._replace(across=centre), rod, fold, fed_side=offsets[0] / 2, notes=notes
    )


def _ends(
    length: float, separation: float, link: float, bulge: float, count: int
) -> tuple[str, float, tuple[Notice, ...]]:
    """Whichever of round and square a fold's ends are nearer, and the length that then suits."""
    saved = 2 * bulge + separation - link  # wire at each end, compared with a square end
    saved_if_round = (2 - math.pi / 2) * separation
    if saved < 0.02 * separation:
        return "square", length, ()
    if count == 2 and abs(link / separation - math.pi / 2) < 0.05 and bulge > 0.4 * separation:
        return "round", length - 2 * bulge + separation, ()  # chords of a half circle
    ends = "round" if count == 2 and saved > saved_if_round / 2 else "square"
    change = _ROUNDING * ((saved_if_round if ends == "round" else 0) - saved)
    mm = change * 1e3
    text = f"The fold's ends were made {ends}, and its length changed by {mm:+.1f} mm to suit."
    return ends, length + change, (Notice("ends", text),)


def _matched(
    element: Piece, match: Piece, wires: DeckWires, scale: Scale, keep: bool
) -> DeckDriver:
    """A straight element with a loop of wire on it: a hairpin, or the rod of a T or gamma."""
    wavelength = scale.wavelength
    depth = float(np.linalg.norm(wires.offsets[match.segments] - element.across, axis=2).max())
    path = float(wires.lengths[match.segments].sum())
    tips = (wires.joints(np.concatenate([element.segments, match.segments])) == 1).sum()
    inside = element.low < match.low and match.high < element.high
    small = depth < _WIDEST_MATCH * wavelength and path < _LONGEST_MATCH * wavelength
    if tips != 2 or not (inside and small):
        raise _unknown(element)
    direct = wires.fed[0] in element.segments  # a hairpin's source is on the element; a T's is not
    if direct:
        _check_centre_fed(element, wires)
    rod = wires.rod(element, gap=match.length if direct else 0)
    drawn = DeckDriver(element, rod, match=match.segments)
    if not keep:
        return drawn
    # One path, which leaves the element at right angles and comes back.
    joints = wires.joints(match.segments)
    simple = (
        (joints == 1).sum() == 2 and joints.max() == 2 and len(wires.pieces(match.segments)) == 1
    )
    reach = sorted(abs(end - element.middle) for end in (match.low, match.high))
    centred = reach[1] - reach[0] < 0.1 * match.length
    loads = [wires.lumped[index] for index in match.segments.tolist() if index in wires.lumped]
    keys = {"length": scale.length(rod.length), **stock_keys(rod, scale)}
    if simple and direct and centred and not loads:
        legs = (path - match.length) / 2  # a round end makes them shorter than the depth
        radius = wires.radius(match.segments)
        hairpin = Hairpin(scale.length(legs), scale.length(match.length), scale.diameter(radius))
        return drawn._replace(kept=Dipole(**keys), hairpin=hairpin)
    bars = wires.lines(match)
    reactance = sum(loads, 0j).imag
    one_sided = reach[0] < max(0.1 * match.length, 0.002 * wavelength)
    if direct or not (simple and bars and (centred or one_sided)) or not reactance <= 0:
        raise no_yagi(
            f"the match on {element.name} is no plain hairpin, T or gamma, so --keep-driver cannot"
            " keep it"
        )
    if centred:
        _check_centre_fed(element, wires)
    keys |= {
        "separation": scale.length(float(np.linalg.norm(bars[0].across - element.across))),
        "rod_length": scale.length(match.length),
        "rod_diameter": scale.diameter(wires.radius(bars[0].segments)),
    }
    if reactance:  # a T has one on each side
        farads = (2 if centred else 1) * wavelength / (2 * math.pi * C * -reactance)
        keys["capacitor"] = f"{farads * 1e12:.5g} pF"
    return drawn._replace(kept=(TeeMatch if centred else GammaMatch)(**keys))
