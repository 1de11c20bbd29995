"""Recognising a Yagi in a deck, on any axis.

1. Find the antenna's terminals, and from them the direction of the elements.
2. Divide the metal into the driver, the parasitic elements, and any boom or mast.
3. Find the boom's line, and each element's place on it and its tubing.
4. Solve the deck to learn which way is forward, and to check the study against it later.
"""

import math
from dataclasses import replace

import numpy as np

from necfold.antenna.drivers import Dipole, FoldedDipole
from necfold.antenna.ground import SOILS, Ground
from necfold.batch.deck_files import DeckInput
from necfold.design.matching import new_hairpin
from necfold.design.sizes import Scale
from necfold.errors import NecfoldError
from necfold.files import PathLike
from necfold.formats.registry import load_file
from necfold.importers.deck.comparison import beam_of_deck
from necfold.importers.deck.drivers import DeckDriver, DeckTerminals, antenna_terminals, deck_driver
from necfold.importers.deck.wires import PARALLEL, SQUARE, DeckWires, Piece, no_yagi
from necfold.importers.found import FoundYagi, check_apart, check_lengths, facing_beam
from necfold.nec.deck import Card, card
from necfold.nec.geometry import Floats, Ints
from necfold.nec.runs import Run
from necfold.notices import Notice, notice
from necfold.theory.constants import MU0
from necfold.units import C

# In wavelengths: how far off the boom an element is still exactly on it, and is nearly so.
_EXACT, _ALIGNED = 0.001, 0.02
_FLAT = 0.7  # the cosine of 45 degrees


def yagi_in_deck(path: PathLike, frequency: float | None, keep: bool) -> FoundYagi:
    """The Yagi of a deck's first run, at `frequency` or the middle of its own."""
    file = DeckInput(load_file(path), frequencies=(frequency / 1e6,) if frequency else ())
    parsed, prepared = file.parse(), file.open()
    first = prepared.runs[0]
    run = first.run
    notes = [notice("deck", "Of the deck: {what}.", what=str(n)) for n in prepared.notices]
    if len(prepared.runs) > 1 and not parsed.at:
        notes.append(notice("runs", "The first of its {n} runs was read.", n=len(prepared.runs)))
    if len(set(run.frequencies)) > 1:
        notes.append(notice("frequency", "The frequency is the middle of its sweep."))
    frequency = (min(run.frequencies) + max(run.frequencies)) * 1e6 / 2
    scale = Scale("mm", C / frequency)

    terminals = antenna_terminals(first, scale.wavelength)
    wires = DeckWires(first, parsed.jackets, terminals.fed, scale.wavelength)
    driven, parasitics = _elements(wires, terminals.metal, notes)
    driver = deck_driver(driven, wires, scale, keep)
    element, pieces = driver.element, [driven, *parasitics]
    for piece in pieces:
        for index in wires.lumped.keys() & set(np.setdiff1d(piece.segments, driver.match).tolist()):
            raise no_yagi(f"it has a lumped load on {wires.structure.describe(index)}")
    check_lengths([each.length for each in (element, *parasitics)], frequency)
    boom = _boom(element, parasitics, wires, 2 * float(np.linalg.norm(driver.fed_side)), notes)
    rods = [wires.rod(part, float((part.across - element.across) @ boom)) for part in parasitics]
    check_apart([driver.rod, *rods])
    notes += [*driver.notes, *wires.notes([element, *parasitics])]
    if any(rod.sections for rod in (driver.rod, *rods)):
        notes.append(notice("leeson", "To check it, the deck's tapers had Leeson's correction."))
    found = FoundYagi(scale, driver.kept or driver.rod, rods, notes, hairpin=driver.hairpin)
    metal = np.concatenate([each.segments for each in (element, *parasitics)])
    found.conductivity, found.reference = wires.conductivity(metal), prepared.deck.reference
    centre = (parasitics or [element])[0]
    height = float((centre.across + centre.middle * wires.along)[2])
    if grounds := _ground_card(run, notes):
        found.ground = _ground(grounds[0], height, wires.along, boom, frequency)
    _read_networks(found, driver, terminals)

    cards = [*run.geometry, *grounds, *run.cards("EK", "KH", "LD"), *terminals.sources]
    try:
        beam = beam_of_deck(cards, wires, pieces, boom, height)
    except NecfoldError as error:
        wording = "The study was not checked against the deck, which was not solved: {why}."
        found.warnings.append(notice("unchecked", wording, why=str(error)))
        beam = None
    way, found.rods = facing_beam(driver.rod, rods, frequency, beam)
    if beam:
        if way < 0:
            beam = beam._replace(gain_dbi=beam.back_dbi, back_dbi=beam.gain_dbi)
        found.deck_beam = beam._replace(z=1 / (1 / beam.z + found.stub))
    _set_fold_plane(found, driver.fed_side, way * boom)
    return found


def _read_networks(found: FoundYagi, driver: DeckDriver, terminals: DeckTerminals) -> None:
    """A shorted stub across a dipole that is kept becomes its hairpin. The rest is left out."""
    dipole = isinstance(driver.kept, Dipole) and not driver.hairpin
    shunt = terminals.shunt
    if dipole and shunt.imag < 0 and abs(shunt.real) < -0.1 * shunt.imag:
        wording = "Its stub of +j{ohms:.1f} ohm became a hairpin, on a dipole recut to suit."
        found.notes.append(notice("stub", wording, ohms=-1 / shunt.imag))
        found.hairpin = new_hairpin(-1 / shunt.imag, found.scale, terminals.stub_ohms)
        found.stub = shunt
    if terminals.has_feeder or shunt != found.stub:
        wording = "The lines or networks at its feed were left out; figures are at the antenna."
        (found.warnings if driver.kept else found.notes).append(notice("feeder", wording))
        found.reference = None


def _set_fold_plane(found: FoundYagi, fed_side: Floats, forward: Floats) -> None:
    """Lay a fold flat if it is nearer that than upright."""
    if not (isinstance(found.driver, FoldedDipole) and (found.rods or found.ground)):
        return
    lean = float(fed_side @ forward / np.linalg.norm(fed_side))
    flat = abs(lean) > _FLAT
    if 0.1 < abs(lean) < 0.995:
        wording = "Its fold is at {degrees:.0f} degrees to the boom, and was turned to {now}."
        degrees = float(np.degrees(np.arccos(abs(lean))))
        found.notes.append(notice("plane", wording, degrees=degrees, now=0 if flat else 90))
    if flat and lean > 0 and found.rods and found.driver.wires == 2:
        found.unlike = "its fold is fed on the front wire, and a study's on the back"
    if flat:
        found.driver = replace(found.driver, plane="parallel")


def _elements(wires: DeckWires, metal: Ints, notes: list[Notice]) -> tuple[Piece, list[Piece]]:
    """The driven element and the parasitic ones, less any boom or mast."""
    fed = wires.fed[0]
    (whole,) = (piece for piece in wires.pieces(metal) if fed in piece.segments)
    loop = wires.loop_through(fed)
    # A boom lies in the plane of symmetry, where it carries no current even if it is bonded.
    longest = wires.lines(whole)[0]
    central = (np.abs(wires.spans[metal] - longest.middle) < _EXACT * wires.wavelength).all(axis=1)
    supports = np.setdiff1d(metal[central & ~wires.parallel[metal]], loop)
    pieces = wires.pieces(np.setdiff1d(metal, supports))
    (driven,) = (piece for piece in pieces if fed in piece.segments)
    parasitics, left_out = [], wires.pieces(supports)
    for piece in (each for each in pieces if each is not driven):
        if wires.parallel[piece.segments].all():
            parasitics.append(piece)
        elif (np.abs(wires.structure.directions[piece.segments] @ wires.along) < SQUARE).all():
            left_out.append(piece)
        else:
            raise no_yagi(f"{piece.name} is not straight and parallel to the driven element")
    if left_out:
        names = ", ".join(each.name for each in left_out[:4]) + (", ..." if left_out[4:] else "")
        wording = "A boom or mast was left out: {names}. Add a [boom] table for its correction."
        notes.append(notice("boom", wording, names=names))
    return driven, parasitics


def _boom(
    element: Piece, parasitics: list[Piece], wires: DeckWires, depth: float, notes: list[Notice]
) -> Floats:
    """A unit vector along the line of the elements' centres, in either direction.

    The driver may lie further off that line by `depth`, the width of its fold.
    """
    if not parasitics:  # any level direction will do
        level = np.cross(wires.along, (0, 0, 1) if abs(wires.along[2]) < 0.9 else (0, 1, 0))
        return np.asarray(level / np.linalg.norm(level))
    origin = parasitics[0].across if len(parasitics) > 1 else element.across
    span = max((part.across - origin for part in parasitics), key=np.linalg.norm)
    if np.linalg.norm(span) < _EXACT * wires.wavelength:
        raise no_yagi("its elements are in line, not side by side")
    boom: Floats = span / np.linalg.norm(span)
    axis = np.eye(3)[np.abs(boom).argmax()] * np.sign(boom[np.abs(boom).argmax()])
    if len(parasitics) == 1 and np.linalg.norm(span - (span @ axis) * axis) <= depth * 1.001:
        boom = axis if abs(axis @ wires.along) < 1e-6 else boom
    farthest = 0.0
    for part in (*parasitics, element):
        offset = part.across - parasitics[0].across
        aside = np.linalg.norm(offset - (offset @ boom) * boom)
        off = float(np.hypot(aside, part.middle - parasitics[0].middle))
        # A fold is often drawn with one wire, rather than its middle, on the boom.
        if off > _ALIGNED * wires.wavelength + (depth if part is element else 0):
            raise no_yagi(f"{part.name} is not centred on one straight boom with the others")
        farthest = max(farthest, off)
    if farthest > _EXACT * wires.wavelength:
        wording = "Elements were moved by up to {mm:.3g} mm, to centre them on one boom."
        notes.append(notice("aligned", wording, mm=farthest * 1e3))
    return boom


def _ground_card(run: Run, notes: list[Notice]) -> list[Card]:
    """The run's ground, if it has one, as a study would solve it."""
    if not run.has_ground:
        return []
    (ground,), second = run.cards("GN"), run.cards("GD")
    if ground.ints[0] == 1 and run.has_mininec_soil:
        notes.append(notice("ground", "Its MININEC ground became a real one of the same soil."))
        return [card("GN", 2, 0, 0, 0, *second[0].floats[:2])]
    if ground.ints[1] or second or ground.floats[2]:
        notes.append(notice("ground", "Its radials or second ground were left out."))
    return [card("GN", ground.ints[0], 0, 0, 0, *ground.floats[:2])]


def _ground(ground: Card, height: float, along: Floats, boom: Floats, hertz: float) -> Ground:
    """A GN card as a study's ground, by its soil's name if it has one."""
    upright = abs(along[2]) > PARALLEL
    if abs(boom[2]) > SQUARE or not (upright or abs(along[2]) < SQUARE):
        raise no_yagi("it is tilted over its ground")
    placing = (f"{height:.7g} m", "vertical" if upright else "horizontal")
    permittivity, conductivity = ground.floats[:2]
    if ground.ints[0] == 1:
        return Ground("perfect", *placing)
    if conductivity < 0:  # the imaginary part of the permittivity
        conductivity = float(f"{-conductivity * 2 * math.pi * hertz / (MU0 * C**2):.6g}")
    for name, constants in SOILS.items():
        if constants == (permittivity, conductivity):
            return Ground(name, *placing)
    return Ground(None, *placing, permittivity, conductivity or 1e-12)
