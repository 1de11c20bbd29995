"""The deck that each model solves."""

import math

from necfold import theory
from necfold.antenna.layout import Rod
from necfold.models.case import Case
from necfold.models.mesh import straight_rods
from necfold.models.two_mode import line_mode, modes_of, series_impedances
from necfold.nec.deck import Card, Deck, card
from necfold.theory.constants import MU0
from necfold.theory.loss import wire_impedance
from necfold.units import format_ohms

NOT_Z_IN = "impedance at the source is Z_a, NOT the input impedance"
FOLD_WIRES = ("driven", "driven.other", "driven.end", "driven.end")
_THICK_SKIN_DEPTHS = 10  # below this radius, NEC-2 engines disagree on what LD 5 means


def wire_names(case: Case) -> list[str]:
    """The name of each tag in the deck, from tag 1."""
    return [*(FOLD_WIRES if case.model == "wire" else ()), *(r.name for r in straight_rods(case))]


def build_deck(case: Case) -> Deck:
    """The deck with comments that say what it models and how to use its result."""
    return Deck(build_cards(case), tuple(_comments(case)))


def build_cards(case: Case) -> tuple[Card, ...]:
    """The cards: geometry, set-up, and the gains forwards and backwards."""
    cards = _fold_wires(case) if case.model == "wire" else []
    for rod in straight_rods(case):
        cards.append(_rod_wire(len(cards) + 1, case.mesh.element, rod))
    loads = _loads(case, cards) if case.lossy else []
    feed = card("EX", 0, 1, cards[0].ints[1] // 2 + 1, 0, 1)
    cards += [*_ground(case), card("EK", 0), *loads, feed]
    cards.append(card("FR", 0, 1, 0, 0, case.frequency / 1e6, digits=10))
    # Over ground, search the elevations finely enough to find the top of the narrowest lobe.
    steps = round(min(max(180, 90 * case.height / case.wavelength), 4500)) if case.ground else 0
    angles = (90, 0, -90 / steps if steps else 0, 180)
    cards.append(card("RP", 0, steps + 1, 2, 1000, *angles))
    if case.lossy:  # directive gain: its ratio to the power gain is the efficiency
        cards.append(card("RP", 0, steps + 1, 1, 1010, *angles))
    return tuple(cards)


def _rod_wire(tag: int, count: int, rod: Rod, z: float = 0.0) -> Card:
    return card("GW", tag, count, rod.x, -rod.length / 2, z, rod.x, rod.length / 2, z, rod.radius)


def _fold_wires(case: Case) -> list[Card]:
    fold, half = case.fold, case.fold.separation / 2
    x, z = (half, 0.0) if fold.flat else (0.0, half)
    return [
        _rod_wire(1, case.mesh.side, Rod("driven", -x, fold.length, fold.radius), -z),
        _rod_wire(2, case.mesh.side, Rod("driven", x, fold.length, fold.other_radius), z),
        *(
            card("GW", tag, case.mesh.end, -x, y, -z, x, y, z, fold.end_radius)
            for tag, y in ((3, -fold.length / 2), (4, fold.length / 2))
        ),
    ]


def _ground(case: Case) -> list[Card]:
    if not case.ground:
        return [card("GE", 0)]
    soil = case.ground.constants
    return [
        card("GM", 0, 0, 90 * case.vertical, 0, 0, 0, 0, case.height),
        card("GE", 1),
        card("GN", 2, 0, 0, 0, *soil) if soil else card("GN", 1),
    ]


def _loads(case: Case, wires: list[Card]) -> list[Card]:
    loads, omega = [], 2 * math.pi * case.frequency
    skin_depth = math.sqrt(2 / (omega * MU0 * case.conductivity))
    for wire in wires:
        tag, radius = wire.ints[0], wire.floats[-1]
        if tag == 1 and case.model != "wire":
            z = series_impedances(case)[0]
        elif radius < _THICK_SKIN_DEPTHS * skin_depth:
            z = complex(wire_impedance(radius, case.conductivity, case.frequency))
        else:
            loads.append(card("LD", 5, tag, 0, 0, case.conductivity))
            continue
        loads.append(card("LD", 2, tag, 0, 0, z.real, z.imag / omega))
    return loads


def _comments(case: Case) -> list[str]:
    fold = case.fold
    what = f"driving a {len(case.rods) + 1}-element Yagi" if case.rods else "alone"
    lines = [
        f"necfold, {case.model} model: a folded dipole {what}, at {case.frequency / 1e6:.9g} MHz.",
        f"Fold: length {fold.length:.6g} m and separation {fold.separation:.6g} m between axes,"
        f" diameters {2 * fold.radius:.6g} m (fed) and {2 * fold.other_radius:.6g} m.",
        f"Elements lie along {'z' if case.vertical else 'y'}; forward is +x.",
    ]
    if case.model == "wire":
        return [*lines, "Tags 1 to 4 are the real loop, so the impedance at the source is Z_in."]
    modes = modes_of(fold, case.model)
    lines += [
        f"Tag 1 is the equivalent dipole, of radius a_e = {modes.dipole.radius:.6g} m, so the"
        f" {NOT_Z_IN}. At this frequency:",
        f"Z_in = 1 / (1 / (2 Z_t) + 1 / ({theory.step_up(modes.alpha):.6g} Z_a))",
        f"Z_t = {format_ohms(line_mode(case), 3)} ohm, from j Z0 tan(k l / 2)",
        f"Z0 = {modes.z0:.6g} ohm, l = {modes.line_length:.6g} m,"
        f" k = 2 pi sqrt({fold.permittivity:g}) / wavelength",
    ]
    if case.model == "corrected":
        lines.append("Tag 1 and l are longer than the metal, to allow for the fold's ends.")
    if case.lossy:
        lines.append("LD 2 on tag 1 is the loss of the two real wires at this frequency.")
    return lines
